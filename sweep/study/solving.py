"""The [solve] table."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from ..messages import InputError
from ..models.common.model import Model
from ..models.common.vocabulary import TABLES, Parameter
from ..parameters.names import as_taken, canonical
from ..parameters.values import typed_number
from .definitions import Definition, Names, read_definitions
from .specs import SolveSpec, validated
from .study import Solve


def read_solve(
    table: Any, models: Sequence[Model], definitions: Mapping[str, Definition]
) -> tuple[Solve, Definition, dict[str, Any]]:
    """The question, what is solved for, and the table with its numbers converted."""
    spec, names = validated(SolveSpec, table, "[solve]"), Names(models, definitions)
    definition = _unknown(spec.parameter, models, definitions, names)
    quantity = definition.quantity
    output = names.find(spec.output) or spec.output
    measured: Any = (
        definitions[output].quantity if output in definitions else Parameter("value", "")
    )
    if output in names.outputs:
        model, name = names.outputs[output]
        measured = model.output(name)
    numbers = {}
    for key, of in (("value", measured), ("low", quantity), ("high", quantity)):
        numbers[key] = float(typed_number(of, getattr(spec, key), f"In [solve], {key}"))
        if not math.isfinite(numbers[key]):
            raise InputError(f"{key} in [solve] must be a finite number.")
    solve = Solve(quantity.name, spec.output, **numbers)
    if not solve.low < solve.high or math.isinf(solve.high - solve.low):
        raise InputError("[solve] needs low below high.")
    for model in models:
        allowed = model.parameters.get(quantity.name)
        if allowed is not None and not allowed.low <= solve.low < solve.high <= allowed.high:
            raise InputError(
                f"low and high in [solve] must lie in the range of {quantity.name} for "
                f"{model.name}: {allowed.allowed}."
            )
    if spec.worst:
        definition = replace(
            definition, worst=spec.worst, notes={**definition.notes, "worst": spec.worst}
        )
    return solve, definition, spec.model_dump(exclude_none=True) | numbers


def _unknown(
    typed: str, models: Sequence[Model], definitions: Mapping[str, Definition], names: Names
) -> Definition:
    """A parameter, a defined name, or a name that only formulas use."""
    in_formulas = any(x.formula and typed in x.formula.places for x in definitions.values())
    if names.find(typed) is None and in_formulas:
        return read_definitions({typed: {}}, {}, models)[0][typed]
    try:
        (name,) = [typed] if typed in definitions else canonical({typed: None}, models)
    except InputError as error:
        raise InputError(f"In [solve]: {error}") from None
    if name in definitions:
        if definitions[name].formula is not None:
            raise InputError(f"{name} is a formula, so it cannot be solved for.")
        return definitions[name]
    if name in TABLES or not as_taken(name, models).is_number or as_taken(name, models).whole:
        raise InputError(f"{name} does not vary smoothly, so it cannot be solved for.")
    return Definition(as_taken(name, models))
