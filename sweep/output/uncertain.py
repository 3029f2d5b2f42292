"""What a sampled result's statistics lie along: its sizes, parameters, groups and pairs."""

import contextlib
import json
from collections.abc import Collection, Mapping, Sequence

import numpy as np
import xarray as xr

from ..schema.quantities import PARAMETERS
from ..schema.result import inputs_read, statistic_of, subject_of
from ..util.messages import InputError
from .select import find_analysed, levels_to_select, select

PARAMETER = "parameter"
OTHER_PARAMETER = "other_parameter"
NOT_TAKEN = "not taken"
_SECOND_ORDER = ("S2", "S2_conf")
_ONCE = "each pair is given once, and no parameter is paired with itself"


def statistics_in(result: xr.Dataset) -> list[xr.DataArray]:
    """The result's statistics. Only a sampled result has any."""
    return [variable for variable in result.data_vars.values() if statistic_of(variable)]


def subjects_named(result: xr.Dataset, name: str) -> list[str]:
    """The outputs with statistics that a user's name stands for. It may stand for none."""
    subjects = {subject_of(variable) for variable in statistics_in(result)}
    with contextlib.suppress(InputError):
        return [found for found in find_analysed(result, name) if found in subjects]
    return []


def size_name(result: xr.Dataset) -> str | None:
    """The coordinate of the sizes of a study with a list of n."""
    coordinates = result.coords.variables.items()
    return next((str(name) for name, x in coordinates if x.attrs.get("sampling") == "n"), None)


def at_largest_size(result: xr.Dataset, placed: Collection[str | None] = ()) -> xr.Dataset:
    """The result at its largest n, unless n is among the names that the user ``placed``."""
    name = size_name(result)
    if name not in result.dims or name in names_of(result, placed):
        return result
    return result.isel({name: int(result[name].to_numpy().argmax())})


def names_of(result: xr.Dataset, typed: Collection[str | None]) -> set[str]:
    """The coordinates and dimensions that some of a user's names stand for."""
    names = set()
    for name in filter(None, typed):
        with contextlib.suppress(InputError):
            names.add(levels_to_select(result, name)[0])
    return names


def is_second_order(variable: xr.DataArray) -> bool:
    """Whether the variable is a second-order index, or the half-width of one."""
    return statistic_of(variable) in _SECOND_ORDER


class Parameters:
    """The entries of the coordinate ``parameter``. Each is an input, a group or a pair of those."""

    def __init__(self, result: xr.Dataset) -> None:
        self._result = result
        coordinate = result.coords.get(PARAMETER)
        attributes = {} if coordinate is None else coordinate.attrs
        self.names = [] if coordinate is None else [str(x) for x in coordinate.to_numpy().flat]
        self._symbols: dict[str, str] = json.loads(attributes.get("symbols", "{}"))
        self._members: dict[str, list[str]] = json.loads(attributes.get("members", "{}"))
        self._pairs: dict[str, list[str]] = json.loads(attributes.get("pairs", "{}"))

    def parts(self, name: str) -> list[str]:
        """The two names of a pair, or else the name itself."""
        return self._pairs.get(name, [name])

    def members(self, name: str) -> list[str]:
        """The inputs of a group, or else the input itself."""
        return self._members.get(name, [name])

    @property
    def singles(self) -> list[str]:
        """The inputs and groups that stand alone or in a pair."""
        others = self._result.coords.get(OTHER_PARAMETER, xr.DataArray([])).to_numpy().flat
        parts = (part for name in (*self.names, *map(str, others)) for part in self.parts(name))
        return list(dict.fromkeys(parts))

    @property
    def groups(self) -> dict[str, list[str]]:
        """The members of each group."""
        return {name: self.members(name) for name in self.singles if self.members(name) != [name]}

    def symbol(self, name: str) -> str:
        """An input's symbol, or "" if it has none or shares it with another."""
        symbols = [self._own_symbol(other) for other in self.singles]
        own = self._own_symbol(name)
        is_ambiguous = symbols.count(own) > 1 or (own != name and own in self.singles)
        return "" if is_ambiguous else own

    def _own_symbol(self, name: str) -> str:
        if name in self._symbols:
            return self._symbols[name]
        # Release 0.2.0 stored no symbols here, and its samples may not have been kept.
        if name in self._result.coords:
            return str(self._result[name].attrs.get("symbol", ""))
        return PARAMETERS[name].symbol if name in PARAMETERS else ""

    def long_name(self, name: str) -> str:
        """What an input is, in words if those are known."""
        if name in self._result.coords:
            return str(self._result[name].attrs.get("long_name", name))
        is_ours = name in PARAMETERS and PARAMETERS[name].symbol == self._own_symbol(name)
        return PARAMETERS[name].long_name if is_ours else name

    def is_taken(self, name: str, variable: xr.DataArray) -> bool:
        """Whether a variable reads this input, any member of this group, or both of this pair."""
        read = inputs_read(variable)
        if read is None:
            return True
        return all(set(self.members(part)).intersection(read) for part in self.parts(name))


def select_parameters(
    result: xr.Dataset, selection: Mapping[str, object]
) -> tuple[xr.Dataset, dict[str, object]]:
    """The result with the selected parameters, still on their axes, and the rest of a selection."""
    others = {}
    for typed, wanted in selection.items():
        if names_of(result, [typed]) & {PARAMETER, OTHER_PARAMETER}:
            result = select(result, {typed: [wanted] if isinstance(wanted, str) else wanted})
        else:
            others[typed] = wanted
    return result, others


def has_pairs(result: xr.Dataset, names: Sequence[str]) -> bool:
    """Whether any of these variables lies on both axes of parameters."""
    return any({PARAMETER, OTHER_PARAMETER} <= set(result[name].dims) for name in names)


def _pair_places(result: xr.Dataset) -> list[tuple[int, int]]:
    """The first place of each pair, on the two axes of parameters."""
    places: dict[frozenset[str], tuple[int, int]] = {}
    for row, first in enumerate(result[PARAMETER].to_numpy()):
        for column, second in enumerate(result[OTHER_PARAMETER].to_numpy()):
            if first != second:
                places.setdefault(frozenset((first, second)), (row, column))
    return list(places.values())


def in_one_triangle(result: xr.Dataset) -> xr.Dataset:
    """The result with each pair's index only once, on the two axes of parameters."""
    is_first = np.zeros((result.sizes[PARAMETER], result.sizes[OTHER_PARAMETER]), bool)
    for place in _pair_places(result):
        is_first[place] = True
    mask = xr.DataArray(is_first, dims=(PARAMETER, OTHER_PARAMETER))
    masked = {}
    for variable in filter(is_second_order, statistics_in(result)):
        missing = f"{_ONCE}. {variable.attrs.get('missing', '')}".strip()
        masked[variable.name] = variable.where(mask).assign_attrs(variable.attrs, missing=missing)
    return result.assign(masked)


def along_pairs(result: xr.Dataset, with_singles: bool = False) -> xr.Dataset:
    """The result with each pair once along ``parameter``, beside which ``other_parameter`` lies.

    The single parameters may come first. Only a second-order index means anything at a pair.
    """
    places = _pair_places(result)
    if with_singles:
        places = [(row, 0) for row in range(result.sizes[PARAMETER])] + places
    if not places:
        raise InputError("Second-order indices need a pair of different parameters.")
    rows, columns = (xr.Variable(PARAMETER, list(own)) for own in zip(*places, strict=True))
    unindexed = result.drop_indexes([PARAMETER, OTHER_PARAMETER])
    return unindexed.isel({PARAMETER: rows, OTHER_PARAMETER: columns})


def with_named_pairs(result: xr.Dataset, with_singles: bool = False) -> xr.Dataset:
    """As `along_pairs`, but ``parameter`` names both of a pair, as in 'c x phi'."""
    singles = result[PARAMETER].to_numpy().tolist() if with_singles else []
    paired = along_pairs(result, with_singles)
    firsts, seconds = (paired[x].to_numpy()[len(singles) :] for x in (PARAMETER, OTHER_PARAMETER))
    pairs = {f"{a} x {b}": [str(a), str(b)] for a, b in zip(firsts, seconds, strict=True)}
    attributes = result[PARAMETER].attrs | {"pairs": json.dumps(pairs)}
    names = xr.Variable(PARAMETER, [*singles, *pairs], attributes)
    return paired.drop_vars([PARAMETER, OTHER_PARAMETER]).assign_coords({PARAMETER: names})
