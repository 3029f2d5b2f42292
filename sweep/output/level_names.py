"""Words for the positions on a view's dimensions, as legends and headings print them."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import xarray as xr

from ..schema.result import is_input, units_of
from ..util.arrays import Array
from .view import SERIES, View
from .wording import level_text, short_text

# A point of an unnumbered list is named by its coordinates, if it has no more than this many.
_MOST_SETTINGS = 4


def level_names(view: View, dim: str, indices: Sequence[int]) -> list[str]:
    """Values of a dimension, in words. A point of a list goes by what tells it apart."""
    texts = _level_texts(view.levels(dim), indices)
    if dim == SERIES or dim in view.named_by:
        return texts
    own = {name: x for name, x in view.result.coords.items() if x.dims == (dim,)}
    if dim in own or not 0 < len(own) <= _MOST_SETTINGS:
        return _with_wall_names(texts, view.result, dim, indices)
    columns = {name: coordinate.to_numpy() for name, coordinate in own.items()}
    details = (
        ", ".join(f"{name} {short_text(values[index])}" for name, values in columns.items())
        for index in indices
    )
    return [f"{text} ({detail})" for text, detail in zip(texts, details, strict=True)]


def point_names(view: View, dim: str) -> list[str]:
    """The number of each point of a list, with its name if it has one. It may be enveloped."""
    indices = range(view.selected.sizes[dim])
    levels = view.selected[dim].to_numpy()
    names = _with_wall_names(_level_texts(levels, indices), view.selected, dim, indices)
    if view.has_repeats(dim):
        for index in np.flatnonzero(view.selected.indexes[dim].duplicated(keep=False)):
            names[index] += _which_of(levels == levels[index], int(index))
    return names


def which_point(view: View, dim: str, index: int) -> str:
    """Text such as " (case 3)", where the value that is shown does not tell the points apart."""
    if dim not in view.named_by and not view.has_repeats(dim):
        return ""
    levels = view.levels(dim)
    is_alike = levels == levels[index]
    if np.count_nonzero(is_alike) <= 1:
        return ""
    if view.has_repeats(dim):
        return _which_of(is_alike, index)
    return f" ({dim} {level_text(view.result[dim][index])})"


def _which_of(is_alike: Array, index: int) -> str:
    """Text such as " (2 of 3)", for one of several positions that have the same value."""
    return f" ({np.count_nonzero(is_alike[: index + 1])} of {np.count_nonzero(is_alike)})"


def setting_text(view: View, dim: str, index: int) -> str:
    """One position as a setting, such as 'H = 5 m'."""
    (name,) = level_names(view, dim, [index])
    if dim == SERIES:
        return name
    coordinate = view.coordinate(dim)
    text = f"{coordinate.name} = {name} {units_of(coordinate)}".rstrip()
    return text + which_point(view, dim, index)


def inputs_at(view: View, dim: str, indices: Sequence[int]) -> list[str]:
    """At each of these positions, the other inputs that go with it, such as a wall's."""
    inputs = [(name, x.to_numpy(), units_of(x)) for name, x in view.inputs_along(dim).items()]
    return [
        "; ".join(f"{name} = {amount_text(values[index], units)}" for name, values, units in inputs)
        for index in indices
    ]


def amount_text(value: object, units: str) -> str:
    """A value with its unit, such as '5 m'. One that a wall leaves out has no unit."""
    if pd.isna(value):
        return short_text(value)
    return f"{short_text(value)} {units}".rstrip()


def _with_wall_names(
    texts: list[str], result: xr.Dataset, dim: str, indices: Sequence[int]
) -> list[str]:
    """The numbers of walls, each followed by its first label in brackets."""
    labels = [
        coordinate.to_numpy()
        for name, coordinate in result.coords.items()
        if coordinate.dims == (dim,) and name != dim and not is_input(name, coordinate)
    ]
    if dim != "case" or not labels:
        return texts
    names = (short_text(labels[0][index]) for index in indices)
    return [f"{text} ({name})" if name else text for text, name in zip(texts, names, strict=True)]


def _level_texts(levels: Array, indices: Sequence[int]) -> list[str]:
    """Some levels as text, with all their digits if rounding would make two alike."""
    text_of = level_text if _are_crowded(levels) else short_text
    return [text_of(levels[index]) for index in indices]


def _are_crowded(levels: Array) -> bool:
    """Whether rounding could give two values the same name."""
    if levels.dtype.kind != "f":
        return False
    distinct = np.unique(levels[np.isfinite(levels)])
    return bool((np.diff(distinct) < 1e-5 * abs(distinct[1:])).any())
