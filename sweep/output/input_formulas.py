"""What a formula of inputs rests on. A result stores it as a coordinate, with only its own text."""

import xarray as xr

from ..inputs.formula_parser import parse
from ..schema.quantities import PARAMETERS
from ..schema.result import is_computed_input, is_input
from ..schema.spelling import parameter_named
from ..util.library_locks import PROCESS_SETTINGS
from ..util.messages import InputError


def provenance_of(result: xr.Dataset, name: str) -> dict[str, str]:
    """The attributes ``formulas`` and ``parameters``, as a formula of outputs has them.

    ``parameters`` is left out unless the dataset still has every input that is read.
    """
    reads = [name]
    statements = []
    is_complete = True
    # The list grows as each formula's own inputs come to light.
    for read in reads:
        if not is_computed_input(result[read]):
            continue
        text = str(result[read].attrs["formula"])
        statements.append(f"{read} = {text}")
        found = _inputs_of(result, read, text)
        if found is None:
            is_complete = False
        else:
            reads += [x for x in dict.fromkeys(found) if x not in reads]
    attributes = {"formulas": "; ".join(reversed(statements))}
    if is_complete:
        attributes["parameters"] = " ".join(reads)
    return attributes


def _inputs_of(result: xr.Dataset, name: str, text: str) -> list[str] | None:
    """The coordinates that one formula reads, or None if any is not to be found."""
    try:
        # Reading a formula changes the warning filters.
        with PROCESS_SETTINGS:
            typed_names = parse(name, text).places
    except InputError:
        return None
    inputs = {str(key) for key, x in result.coords.variables.items() if is_input(key, x)}
    found = []
    for typed in typed_names:
        meant = typed if typed in inputs else parameter_named(typed)
        if meant is None:
            return None
        found += [meant] if meant in inputs else _as_ratio(meant)
    return found if inputs.issuperset(found) else None


def _as_ratio(name: str) -> list[str]:
    """The two inputs whose product gives this parameter, as kv_ratio and kh give kv, or itself."""
    for parameter in PARAMETERS.values():
        if parameter.instead_of == name and parameter.ratio_to:
            return [parameter.name, parameter.ratio_to]
    return [name]
