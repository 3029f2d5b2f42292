"""Reading the [solve] table."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from ..inputs.shadowing import as_released
from ..inputs.unit_objects import pint_quantity, without_pint
from ..inputs.values import number_from_text
from ..models.lookup import parameter_for_models, with_canonical_names
from ..models.model import Model
from ..models.shared.named import is_replaced, owners_of_values
from ..schema.quantities import TABLES, Parameter, Quantity
from ..schema.sections import SolveSpec, validate_section
from ..schema.spelling import normalised_name
from ..util.messages import InputError
from .definitions import check_name
from .names import Names
from .study import Definition, Solve


class SolveTable(NamedTuple):
    """A checked [solve] table."""

    # Its output still has the name that was typed.
    question: Solve
    # The name that is solved for.
    definition: Definition
    # The table as the result records it, with its numbers converted.
    record: Mapping[str, object]


def read_solve(
    table: object,
    models: Sequence[Model],
    definitions: Mapping[str, Definition],
    undefined: Collection[str],
) -> SolveTable:
    """Check the table. The ``undefined`` names, which only formulas use, may be solved for too."""
    table, in_pint = _without_pint_quantities(table)
    spec = validate_section(SolveSpec, table, "[solve]")
    names = Names(models, definitions)
    if spec.parameter in undefined:
        check_name(spec.parameter, as_released(models))
        definition = Definition(Parameter(spec.parameter, spec.parameter))
    else:
        definition = _definition_of_unknown(spec.parameter, models, definitions)
        names.warn_of_spelling(spec.parameter, "[solve]")

    unknown = definition.quantity
    target = _quantity_of_output(spec.output, names, definitions)
    value = _finite_number("value", in_pint.get("value", spec.value), target)
    low = _finite_number("low", in_pint.get("low", spec.low), unknown)
    high = _finite_number("high", in_pint.get("high", spec.high), unknown)
    question = Solve(unknown.name, spec.output, value, low, high)
    _check_bounds(question, models)

    if spec.worst:
        notes = {**definition.notes, "worst": spec.worst}
        definition = replace(definition, worst=spec.worst, notes=notes)
    record = spec.model_dump(exclude_none=True) | {"value": value, "low": low, "high": high}
    return SolveTable(question, definition, record)


def _without_pint_quantities(table: object) -> tuple[object, dict[str, object]]:
    """The table with a placeholder for each of pint's quantities, and those quantities by key.

    They cannot be converted until the rest of the table says what they measure.
    """
    if not isinstance(table, Mapping):
        return table, {}
    in_pint = {
        normalised_name(str(key)): entry
        for key, entry in table.items()
        if pint_quantity(entry) is not None
    }
    plain = {
        key: 0.0 if normalised_name(str(key)) in in_pint else entry for key, entry in table.items()
    }
    return plain, in_pint


def _definition_of_unknown(
    typed: str, models: Sequence[Model], definitions: Mapping[str, Definition]
) -> Definition:
    """The definition of the parameter or the defined name that is solved for."""
    if owner := owners_of_values(models).get(typed):
        model, own = owner
        raise InputError(
            f"{typed} is given in [models.{model.name}], so it cannot be solved for. To solve for "
            f'it, write {own} = {{ formula = "{typed}" }} there.'
        )
    name = typed if typed in definitions else _parameter_name(typed, models)
    if name in definitions:
        if definitions[name].formula is not None:
            raise InputError(f"{name} is a formula, so it cannot be solved for.")
        return definitions[name]
    if name not in TABLES:
        parameter = parameter_for_models(name, models)
        if parameter.is_number and not parameter.whole:
            return Definition(parameter)
    raise InputError(f"{name} does not vary smoothly, so it cannot be solved for.")


def _parameter_name(typed: str, models: Sequence[Model]) -> str:
    """The canonical name of a parameter that one of the models must take."""
    try:
        (name,) = with_canonical_names({typed: None}, models)
    except InputError as error:
        raise InputError(f"In [solve]: {error}") from None
    return name


def _quantity_of_output(
    typed: str, names: Names, definitions: Mapping[str, Definition]
) -> Quantity:
    """What the output measures, which gives the unit of the target value."""
    name = names.find(typed) or typed
    if name in names.outputs:
        model, output = names.outputs[name]
        return model.output(output)
    if name in definitions:
        return definitions[name].quantity
    return Parameter("value", "")


def _finite_number(key: str, entry: object, quantity: Quantity) -> float:
    """One of the table's numbers, in the quantity's unit."""
    number = float(number_from_text(quantity, without_pint(quantity, entry), f"In [solve], {key}"))
    if not math.isfinite(number):
        raise InputError(f"{key} in [solve] must be a finite number.")
    return number


def _check_bounds(solve: Solve, models: Sequence[Model]) -> None:
    """Refuse bounds that are out of order, or outside the parameter's range in any model."""
    if not solve.low < solve.high or math.isinf(solve.high - solve.low):
        raise InputError("[solve] needs low below high.")
    for model in models:
        parameter = model.parameters.get(solve.parameter)
        if parameter is None or is_replaced(model, solve.parameter):
            continue
        if not parameter.low <= solve.low < solve.high <= parameter.high:
            raise InputError(
                f"low and high in [solve] must lie in the range of {solve.parameter} for "
                f"{model.name}: {parameter.allowed}."
            )
