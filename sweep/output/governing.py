"""The coordinate ``governing_<dimension>`` of an envelope, which says which case is the worst."""

import json

import numpy as np
import pandas as pd
import xarray as xr

from ..schema.result import Role, is_input, short_name, units_of
from ..util.arrays import Array
from .wording import level_text, short_text

# Its attributes: the variable that it holds for, the dimension, and the walls' names as JSON.
GOVERNS = "governs"
OVER = "envelope_over"
_WALL_NAMES = "case_names"
# Names are kept in an attribute, which every program that opens the file has to read.
_MOST_NAMES = 10_000
_INHERITED = ("units", "stated_units", "symbol")


def governing_name(variable: xr.DataArray, dim: str) -> str:
    """The name of the coordinate, with the model's name first if the variable has it there."""
    return f"{prefix_of(variable)}governing_{dim}"


def prefix_of(variable: xr.DataArray) -> str:
    """The model's name and an underscore, if they begin the variable's name, or else ""."""
    return str(variable.name).removesuffix(short_name(variable))


def is_governing(variable: xr.DataArray) -> bool:
    """Whether this is such a coordinate, and not something that took over its attributes."""
    given = variable.attrs
    if GOVERNS not in given or OVER not in given:
        return False
    short = f"governing_{given[OVER]}"
    return variable.name in (short, f"{given.get('model')}_{short}")


def governing_names(result: xr.Dataset) -> list[str]:
    """The names of those that a dataset has, as coordinates or as variables."""
    marked = (str(name) for name, x in result.variables.items() if GOVERNS in x.attrs)
    return [name for name in marked if is_governing(result[name])]


def governing_attributes(result: xr.Dataset, subject: str, dim: str) -> dict[str, str]:
    """The attributes of the coordinate that says which case along ``dim`` governs ``subject``."""
    attributes = {
        "long_name": f"{dim} of the case that governs {subject}",
        "role": Role.LABEL.value,
        "output": f"governing_{dim}",
        GOVERNS: subject,
        OVER: dim,
    }
    attributes |= {key: text for key, text in result[dim].attrs.items() if key in _INHERITED}
    if "model" in result[subject].attrs:
        attributes["model"] = result[subject].attrs["model"]
    if names := _wall_names(result, dim):
        attributes[_WALL_NAMES] = json.dumps(names, ensure_ascii=False)
    return attributes


def _wall_names(result: xr.Dataset, dim: str) -> dict[str, str]:
    """Each wall's first label, by the wall's number. The envelope removes the labels."""
    if dim != "case" or result.sizes[dim] > _MOST_NAMES:
        return {}
    for name, coordinate in result.coords.items():
        is_label = coordinate.dims == (dim,) and name != dim and not is_input(name, coordinate)
        if is_label and not is_governing(coordinate):
            numbers = map(level_text, result[dim].to_numpy())
            return dict(zip(numbers, map(short_text, coordinate.to_numpy()), strict=True))
    return {}


def case_levels(result: xr.Dataset, dim: str) -> Array:
    """A dimension's values as floats or as text, which both have a way to say "none"."""
    levels = result[dim].to_numpy()
    if levels.dtype.kind in "fiu":
        return levels.astype(float)
    return np.array([level_text(level) for level in levels], str)


def no_case(cases: Array | xr.DataArray | xr.Variable) -> float | str:
    """What stands where no case governs: NaN among numbers, and nothing among texts."""
    return np.nan if cases.dtype.kind == "f" else ""


def first_level(governs: xr.Variable, levels: Array, dim: str) -> xr.Variable:
    """The first level along ``dim`` at which ``governs`` is true, if it is true at any."""
    choices = np.append(levels, no_case(levels))

    def chosen(flags: Array) -> Array:
        index = np.where(flags.any(-1), flags.argmax(-1), len(levels))
        return np.asarray(choices[index], choices.dtype)

    found: xr.Variable = xr.apply_ufunc(
        chosen,
        _in_one_chunk(governs, dim),
        input_core_dims=[[dim]],
        dask="parallelized",
        output_dtypes=[choices.dtype],
    )
    return found


def in_first_case(governs: xr.Variable, earlier: xr.Variable, dim: str) -> xr.Variable:
    """The cases of an earlier envelope, at the first level along ``dim`` that governs."""
    empty = no_case(earlier)

    def chosen(flags: Array, cases: Array) -> Array:
        flags, cases = np.broadcast_arrays(flags, cases)
        first = np.take_along_axis(cases, flags.argmax(-1)[..., None], -1)[..., 0]
        return np.where(flags.any(-1), first, empty).astype(cases.dtype)

    found: xr.Variable = xr.apply_ufunc(
        chosen,
        _in_one_chunk(governs, dim),
        _in_one_chunk(earlier, dim),
        input_core_dims=[[dim], [dim]],
        dask="parallelized",
        dask_gufunc_kwargs={"allow_rechunk": True},
        output_dtypes=[earlier.dtype],
    )
    return found


def _in_one_chunk(variable: xr.Variable, dim: str) -> xr.Variable:
    """A lazy variable with all of ``dim`` in each chunk, and with chunks of a bounded size."""
    if variable.chunks is None or len(variable.chunksizes[dim]) == 1:
        return variable
    return variable.chunk({own: -1 if own == dim else "auto" for own in variable.dims})


def case_words(cases: Array, coordinate: xr.DataArray) -> Array:
    """Each case as text, such as '-0.5' or '3 (north wall)'. It is empty where none governs."""
    names = json.loads(coordinate.attrs.get(_WALL_NAMES, "{}"))
    codes, levels = pd.factorize(cases.ravel())
    texts = []
    for level in levels:
        text = level_text(level)
        texts.append(f"{text} ({names[text]})" if names.get(text) else text)
    # The code of NaN is -1.
    words: Array = np.array([*texts, ""], object)[codes]
    return words.reshape(cases.shape)


def case_settings(cases: Array, coordinate: xr.DataArray) -> Array:
    """As `case_words`, with the dimension's name and unit, as in 'H = 5 m'."""
    words = case_words(cases, coordinate)
    unit = f" {units_of(coordinate)}".rstrip()
    settings = np.asarray(f"{coordinate.attrs[OVER]} = " + words + unit, object)
    return np.where(words == "", words, settings)
