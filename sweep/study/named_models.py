"""Reading [models.NAME]: each model's name, what computes it, and its own values."""

import contextlib
import keyword
import re
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from ..inputs.formula_parser import parse
from ..inputs.unit_objects import without_pint
from ..inputs.values import as_array
from ..models.catalogue import MODELS
from ..models.lookup import find_models, parameter_for_models, with_canonical_names
from ..models.model import Model
from ..models.shared.named import NamedModel, with_name
from ..schema.quantities import TABLES
from ..schema.spelling import normalised_name, parameter_named
from ..schema.units import SI
from ..util.messages import InputError

_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]{0,29}")
# With such a name, a model's variables would pass for those that a result has of its own.
_OF_RESULTS = re.compile(r"(.*_)?(analysis|failed|governing|status|reason)|deflection(_.*)?")
_EXAMPLE = 'as in [models.back] with model = "layered", or {"back": {"model": "layered"}}'


def models_of_study(given: object, units: object = SI) -> tuple[Model, ...]:
    """The models for a table of names, or for anything that `find_models` takes."""
    if not isinstance(given, Mapping):
        return find_models(given, units)
    tables = named_tables(given)
    methods: dict[str, Model] = {}
    for name, table in tables.items():
        with in_table_of(name):
            methods[name] = _one_method(table["model"], units)
    # Different functions must still agree with one another, as they must in a list.
    find_models(list({(x.name, x.fingerprint): x for x in methods.values()}.values()), units)
    models = []
    for name, table in tables.items():
        with in_table_of(name):
            models.append(_read_model(name, methods[name], table))
    return tuple(models)


def named_tables(given: Mapping[object, object]) -> dict[str, dict[str, object]]:
    """A copy of each model's table, by its checked name. Each has the key ``model``."""
    if not given:
        raise InputError(f"models is empty. Give each model a table, {_EXAMPLE}.")
    tables: dict[str, dict[str, object]] = {}
    for typed, table in given.items():
        if not isinstance(table, Mapping):
            raise InputError(f"In models, {typed} must be a table, {_EXAMPLE}.")
        name = _checked_name(typed, list(tables))
        keys = [key for key in table if normalised_name(str(key)) == "model"]
        if len(keys) != 1:
            raise InputError(f"[models.{name}] needs one key model, {_EXAMPLE}.")
        tables[name] = {"model" if key in keys else str(key): x for key, x in table.items()}
    return tables


@contextlib.contextmanager
def in_table_of(name: str) -> Iterator[None]:
    """Add to any InputError the model whose table it is about."""
    try:
        yield
    except InputError as error:
        raise InputError(f"In [models.{name}]: {error}") from None


def formula_text(entry: object) -> object | None:
    """What an entry has under the key ``formula``, or None if it has no such key."""
    if isinstance(entry, Mapping):
        for key, text in entry.items():
            if normalised_name(str(key)) == "formula":
                found: object = text
                return found
    return None


def _checked_name(name: object, others: Sequence[str]) -> str:
    """The name, if a formula and a file can hold it and no other model has it."""
    if not isinstance(name, str) or not _NAME.fullmatch(name) or keyword.iskeyword(name):
        raise InputError(
            f"{name!r} cannot name a model. A name has up to 30 of the letters a to z, digits and "
            "underscores, starts with a letter, and is no keyword."
        )
    if _OF_RESULTS.fullmatch(name.casefold()):
        raise InputError(f"{name} cannot name a model, because results need it. Choose another.")
    for other in others:
        if normalised_name(other) == normalised_name(name):
            raise InputError(
                f"The models {other} and {name} differ only by case or underscores. Rename one."
            )
    return name


def _one_method(given: object, units: object) -> Model:
    """What the key ``model`` stands for."""
    if isinstance(given, Mapping | list | tuple):
        raise InputError("model must be one model. Give each other one a table of its own.")
    (method,) = find_models(given, units)
    return method


def _read_model(name: str, method: Model, table: Mapping[str, object]) -> NamedModel:
    """The model under its name, with its own entries under their canonical names."""
    if name in MODELS and name != method.name:
        raise InputError(f"{name} is another of our models, so it cannot name {method.name}.")
    typed = {key: entry for key, entry in table.items() if key != "model"}
    for key in typed:
        _check_is_not_shared(key)
    entries = with_canonical_names(typed, [method])
    linked = []
    for parameter, entry in entries.items():
        alternative = method.parameters[parameter].instead_of if parameter != "side" else ""
        if alternative in entries:
            raise InputError(f"Give {alternative} or {parameter}, not both.")
        own_name = f"{name}_{parameter}"
        text = formula_text(entry)
        if text is None:
            _check_is_single(method, parameter, entry, own_name)
        elif not parameter_for_models(parameter, [method]).is_number:
            raise InputError(f"{parameter} is no plain number, so it cannot be a formula.")
        elif parse(own_name, text).tree == own_name:
            if entry != {"formula": text}:
                raise InputError(f"{parameter} takes only a formula. Describe {own_name} instead.")
            linked.append(parameter)
    return with_name(method, name, entries, linked)


def _check_is_not_shared(key: str) -> None:
    """Refuse a key that all the models of a study must have in common."""
    name = parameter_named(key) or normalised_name(key)
    if name in TABLES:
        raise InputError(f"{key} is the same for every model, so give it in [parameters].")
    if name in ("strata", "cases", "outputs", "units", "title"):
        raise InputError(
            f"{key} is the same for every model, so give it at the top of the study, above any "
            "[models.NAME]."
        )


def _check_is_single(method: Model, parameter: str, entry: object, own_name: str) -> None:
    """Refuse an axis or a distribution, and say where to put it."""
    quantity = parameter_for_models(parameter, [method])
    if not isinstance(entry, Mapping):
        plain = without_pint(quantity, entry) if quantity.is_number else entry
        if np.ndim(as_array(quantity, plain)) == 0:
            return
    if quantity.is_number:
        advice = (
            f"Put an axis or a distribution in [define], as {own_name}, and write "
            f'{parameter} = {{ formula = "{own_name}" }} here.'
        )
    else:
        advice = "Put the list in [parameters], or name one model for each value."
    raise InputError(f"{parameter} must be a single value or a formula. {advice}")
