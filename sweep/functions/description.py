"""What `inspect.signature` and `help` show of a function."""

import inspect
from collections.abc import Collection, Mapping, Sequence

from ..models.model import Model
from ..schema.quantities import MOST_STRATA, Parameter, for_listing
from ..util.arrays import Arrays

_CODES = {
    "status": "0 ok, 1 self_supporting, 2 caution; from 3 on there is no value",
    "reason": "the code behind the status",
}


def signature_of(
    model: Model, positional: Sequence[str], fixed: Collection[str]
) -> inspect.Signature:
    """Return the signature: the ``positional`` names, and then the other open ones by keyword."""
    entries = [inspect.Parameter(x, inspect.Parameter.POSITIONAL_OR_KEYWORD) for x in positional]
    for parameter in _open_parameters(model, [*positional, *fixed]):
        default = inspect.Parameter.empty if _is_required(model, parameter) else parameter.default
        kind = inspect.Parameter.KEYWORD_ONLY
        entries.append(inspect.Parameter(parameter.name, kind, default=default))
    return inspect.Signature(entries)


def _open_parameters(model: Model, taken: Collection[str]) -> list[Parameter]:
    """Return the parameters that are not taken, nor alternatives to any that is."""
    excluded = {*taken, *(x.instead_of for x in model.parameters.values() if x.name in taken)}
    if "deflection" in taken:
        excluded.update(model.deflection_replaces)
    parameters = model.parameters.values()
    return [x for x in parameters if x.name not in excluded and x.instead_of not in taken]


def _is_required(model: Model, parameter: Parameter) -> bool:
    """Whether every call needs this parameter, with no other that could stand for it."""
    if parameter.default is not None or parameter.if_absent or parameter.instead_of:
        return False
    return not any(other.instead_of == parameter.name for other in model.parameters.values())


def docstring_of(
    model: Model,
    outputs: Sequence[str],
    positional: Sequence[str],
    fixed: Arrays,
    fixed_arrays: Mapping[str, object],
) -> str:
    """Return the text for `help`, with each parameter's meaning, unit, range and default."""
    lines = [f"{model.name}: {model.summary}".removesuffix(": "), ""]
    lines += [text for text in (model.source, model.caveat) if text]
    lines += [
        "Arguments are numbers or arrays that broadcast. A NaN or a value out of range gives NaN.",
        "",
        "Parameters",
        "----------",
    ]
    parameters = [model.parameters[name] for name in positional if name in model.parameters]
    others = _open_parameters(model, [*positional, *fixed, *fixed_arrays])
    for parameter in (*parameters, *for_listing(others)):
        lines += [parameter.name, f"    {_described(parameter)}"]
    if any(parameter.layer for parameter in others):
        lines += ["", f"A layer's number i runs from 1 to {MOST_STRATA}."]

    lines += ["", "Returns", "-------"]
    for name in outputs:
        if name in _CODES:
            lines += [name, f"    {_CODES[name]}"]
        else:
            output = model.output(name)
            lines += [name, f"    {_with_unit(output.long_name, output.units)}"]
    if fixed or fixed_arrays:
        lines += ["", "Fixed", "-----"]
        lines += [f"{name} = {array.item()!r}" for name, array in fixed.items() if not array.ndim]
        arrays = [*(name for name, array in fixed.items() if array.ndim), *fixed_arrays]
        lines += [f"{name}: an array" for name in arrays]
    return "\n".join(lines)


def _described(parameter: Parameter) -> str:
    """Return a parameter's meaning, its range, and what leaving it out means."""
    text = f"{_with_unit(parameter.long_name, parameter.units)}: {parameter.allowed}."
    if parameter.default is not None:
        return f"{text} By default {parameter.default!r}."
    if parameter.instead_of:
        return f"{text} Instead of {parameter.instead_of}."
    if parameter.if_absent:
        return f"{text} If it is left out: {parameter.if_absent}."
    return text


def _with_unit(long_name: str, units: str) -> str:
    return long_name if units == "1" else f"{long_name} ({units})"
