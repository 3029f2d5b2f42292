"""Reading the user's own quantities and formulas: [define], and parameters that are formulas."""

import keyword
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeGuard

from ..inputs.formula_parser import KEYWORDS, Formula, parse
from ..inputs.number_text import looks_like_unit, unit_in_text, unit_of_defined
from ..inputs.shadowing import as_released, parameter_or_own_name
from ..inputs.unit_objects import PURE_KEYS, quantities_in, unit_text
from ..models.lookup import names_taken, parameter_for_models
from ..models.model import Model
from ..models.shared.named import owners_of_values
from ..schema import units
from ..schema.quantities import TABLES, Parameter
from ..schema.reserved import PATTERN_OF_RESULTS, STATISTICS, TAKEN_BY_RESULTS
from ..schema.spelling import match_name, normalised_name, unknown_name_error
from ..util.messages import InputError
from .named_models import in_table_of
from .names import output_names
from .study import Definition

MOST_FORMULAS = 100
# The keys of a definition that describe it, and do not give its value.
NOTES = ("long_name", "units", "worst")
_KEY_SPELLINGS = {normalised_name(key): key for key in (*NOTES, "formula", "value")}
# A letter, and then up to 59 letters, digits and underscores.
_NAME = re.compile(r"[^\W\d_]\w{0,59}")
_WORD = re.compile(r"[^\W\d]\w*")


class Definitions(NamedTuple):
    """What a study defines."""

    # Their formulas still have the names that were typed.
    by_name: dict[str, Definition]
    # The value, list, range or distribution of each that has one.
    entries: dict[str, object]


def table_with_key(entry: object, key: str) -> Mapping[str, object] | None:
    """The entry, if it is a table that has this key in any spelling."""
    if not isinstance(entry, Mapping):
        return None
    spellings = [normalised_name(str(typed)) for typed in entry]
    return entry if normalised_name(key) in spellings else None


def formulas_in(definitions: Mapping[str, Definition]) -> dict[str, Formula]:
    """The formulas of those definitions that have one."""
    return {name: x.formula for name, x in definitions.items() if x.formula is not None}


def is_name(item: object) -> TypeGuard[str]:
    """Whether this is text in the form of a name, and so is no number."""
    return isinstance(item, str) and bool(_NAME.fullmatch(item))


def names_in_distribution(entry: object) -> list[tuple[str, str]]:
    """Each key of a distribution with a name that stands under it. Other entries have none."""
    uses = []
    for key, numbers in (table_with_key(entry, "distribution") or {}).items():
        if normalised_name(str(key)) != "distribution":
            uses += [(key, text) for text in texts_in(numbers) if is_name(text)]
    return uses


def quantity_of(
    name: str, definitions: Mapping[str, Definition], models: Sequence[Model]
) -> Parameter:
    """What a parameter or a defined name measures."""
    if name in definitions:
        return definitions[name].quantity
    return parameter_for_models(name, models)


def read_definitions(
    define: object, given: Mapping[str, object], models: Sequence[Model]
) -> Definitions:
    """Read the formulas among the ``given`` parameters, [define], and named models' own values."""
    if define is None:
        define = {}
    if not isinstance(define, Mapping):
        raise InputError("define must be a table of names, headed [define].")
    definitions = {}
    entries: dict[str, object] = {}
    for name, entry in given.items():
        if table_with_key(entry, "formula"):
            definitions[name] = _parameter_formula(name, entry, models)
    for name, entry in define.items():
        check_name(name, models)
        definition, value = _read_definition(Parameter(name, name), entry)
        if not definition.notes.get("units"):
            unit = _unit_of_value(name, value, models, define)
            definition = replace(definition, quantity=replace(definition.quantity, units=unit))
        definitions[name] = definition
        if value is not None:
            entries[name] = value
    for name, (model, parameter) in owners_of_values(models).items():
        entry = model.entries[parameter]
        if table_with_key(entry, "formula"):
            with in_table_of(model.name):
                definitions[name] = _formula_for(name, entry, parameter_for_models(name, models))
        else:
            entries[name] = entry
    if len(formulas_in(definitions)) > MOST_FORMULAS:
        raise InputError(f"A study may have {MOST_FORMULAS} formulas.")
    return Definitions(definitions, entries)


def _parameter_formula(name: str, entry: object, models: Sequence[Model]) -> Definition:
    """The definition of a parameter that is given as a formula."""
    if name in TABLES or not parameter_for_models(name, models).is_number:
        raise InputError(f"{name} is no plain number, so it cannot be a formula.")
    quantity = next(model.parameters[name] for model in models if name in model.parameters)
    return _formula_for(name, entry, quantity)


def _formula_for(name: str, entry: object, quantity: Parameter) -> Definition:
    """The definition of a formula under this name, which gives a parameter in its own unit."""
    definition, _ = _read_definition(replace(quantity, name=name), entry)
    if definition.quantity.units != quantity.units:
        raise InputError(f"The formula for {name} must give {quantity.units}: drop its units.")
    return definition


def _read_definition(quantity: Parameter, entry: object) -> tuple[Definition, object]:
    """The definition, and its value, list, range or distribution, or None if it has none."""
    name = quantity.name
    if entry is None:
        raise InputError(f"{name} in [define] needs a value or a formula.")
    if not isinstance(entry, Mapping):
        return Definition(quantity), entry

    known: dict[str, object] = {}
    # The keys of a range or a distribution.
    others: dict[object, object] = {}
    for typed, item in entry.items():
        key = _KEY_SPELLINGS.get(normalised_name(str(typed)))
        if key is None:
            others[typed] = item
        else:
            known[key] = item
    if others and ("formula" in known or "value" in known):
        raise unknown_name_error(f"key of {name}:", next(iter(others)), ("formula", *NOTES))
    if "formula" in known and "value" in known:
        raise unknown_name_error(f"key of {name}:", "value", ("formula", *NOTES))

    notes = _notes(name, known)
    quantity = replace(
        quantity,
        long_name=notes.get("long_name") or quantity.long_name,
        units=notes.get("units") or quantity.units,
    )
    worst = ""
    if "worst" in notes:
        worst = match_name(f"worst of {name}:", notes["worst"], ("low", "high"))
    formula = parse(name, known["formula"]) if "formula" in known else None
    return Definition(quantity, formula, worst, notes), known.get("value", others or None)


def _notes(name: str, table: Mapping[str, object]) -> dict[str, str]:
    """The keys that describe a definition. Each must be text."""
    notes = {}
    for key in NOTES:
        if key in table:
            text = table[key]
            if not isinstance(text, str):
                raise InputError(f"{key} = {text!r} of {name} must be text in quotes.")
            notes[key] = text
    return notes


def _unit_of_value(
    name: str, value: object, models: Sequence[Model], defined: Collection[str]
) -> str:
    """The unit of a defined name, from a value such as "300 kN/m". It is "1" if there is none."""
    system = models[0].system
    if isinstance(value, Mapping):
        value = [x for key, x in value.items() if normalised_name(str(key)) not in PURE_KEYS]
    in_pint = next(quantities_in(value), None)
    if in_pint is not None:
        return unit_of_defined(name, unit_text(in_pint), system)
    for text in texts_in(value):
        unit = unit_in_text(text)
        if units.si_unit_of(unit):
            return unit_of_defined(name, unit, system)
        if looks_like_unit(unit):
            names = {*names_taken(models), *output_names(models), *defined, *KEYWORDS}
            # "0.5 H" is a formula that lacks its key, and no length in a unit called H.
            if any(word in names and not units.is_unit(word) for word in _WORD.findall(unit)):
                raise InputError(
                    f"{name} = {text!r} is not a number. Write a formula as "
                    '{ formula = "0.5*H" }, or a unit of your own as { value = 5, units = "..." }.'
                )
            return unit_of_defined(name, unit, system)
    return "1"


def texts_in(value: object) -> Iterator[str]:
    """Each text in a value, a list, a range or a distribution."""
    if isinstance(value, str):
        yield value
    elif isinstance(value, Mapping):
        yield from texts_in(list(value.values()))
    elif isinstance(value, list | tuple):
        for item in value:
            yield from texts_in(item)


def check_name(name: object, models: Sequence[Model]) -> None:
    """Refuse a name that a formula could not hold, or that a parameter or the result has."""
    if not isinstance(name, str) or not _fits_in_a_formula(name):
        raise InputError(
            f"{name!r} in [define] cannot be used in a formula. A name has letters, digits and "
            "underscores, starts with a letter, and is no function or keyword."
        )
    taken = names_taken(models)
    meant = name if name in taken else parameter_or_own_name(name)
    if meant in taken:
        raise InputError(f"{name} in [define] is the parameter {meant}. Give it in [parameters].")
    is_released_output = any(name in model.outputs for model in as_released(models))
    is_output = is_released_output or name in output_names(models)
    if is_output or name in TAKEN_BY_RESULTS or re.fullmatch(PATTERN_OF_RESULTS, name):
        raise InputError(f"{name} in [define] is a name that the result needs. Choose another.")


def _fits_in_a_formula(name: str) -> bool:
    is_reserved = keyword.iskeyword(name) or name in KEYWORDS
    return bool(_NAME.fullmatch(name)) and name.isidentifier() and not is_reserved


def check_statistics(
    defined: Collection[str], of_own_models: Collection[str], analysed: Collection[str]
) -> None:
    """Refuse a defined name, or one of a user's model, that a sampled study gives a statistic."""
    statistics = {f"{name}_{suffix}" for name in analysed for suffix in STATISTICS}
    for name in defined:
        if name in statistics:
            raise InputError(f"{name} in [define] is the name of a statistic. Choose another.")
    for name in of_own_models:
        if name in statistics:
            raise InputError(f"{name} of your model is the name of a statistic. Choose another.")
