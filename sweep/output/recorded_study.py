"""What the study inside a result says of its points, read without building the study."""

import functools
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from ..inputs.values import expand_range
from ..schema.labels import IN_COORDINATES
from ..schema.units import SI
from ..util.arrays import Array

# A table of a study file, as TOML gives it.
Table = Mapping[str, Any]
_RANGE_KEYS = ("start", "stop", "step", "count")


@dataclass(frozen=True)
class RecordedStudy:
    """The part of a study that a dataset can be held against."""

    title: str
    # The models' names in the study, and what computes each.
    models: list[str]
    methods: list[str]
    system: str
    # The values of each fixed input and each axis. A fixed one has no dimension.
    values: dict[str, Array]
    # The columns of the table of walls by title, or None if only the coordinates have them.
    walls: dict[str, Array] | None
    # Inputs whose values only the coordinates have: long axes, and the arrays of `evaluate`.
    unlisted: set[str]
    uncertain: set[str]
    # Every parameter and defined name, formulas and the one that is solved for included.
    names: set[str]
    # Those of them that are the user's own, and no parameters.
    defined: set[str]
    sampling: Table


def recorded_study(result: xr.Dataset) -> RecordedStudy | None:
    """The study in the result's attribute ``study``, or None if that is missing or is no study."""
    text = result.attrs.get("study")
    if not isinstance(text, str):
        return None
    try:
        return _parsed(text)
    except (ValueError, KeyError, TypeError, AttributeError):
        # Its user has put something else there.
        return None


@functools.lru_cache(maxsize=2)
def _parsed(text: str) -> RecordedStudy:
    """The study of this text. An explorer asks once for each output."""
    document = tomllib.loads(text)
    models = document["models"]
    methods = list(models)
    entries = document["parameters"] | document.get("define", {})
    if isinstance(models, dict):
        methods = [table["model"] for table in models.values()]
        entries = _own_entries(models) | entries
    solved = document.get("solve", {}).get("parameter", "")
    values = {}
    unlisted = set()
    uncertain = set()
    for name, entry in entries.items():
        given = entry.get("value", entry) if isinstance(entry, dict) else entry
        if name == solved:
            continue
        if given == IN_COORDINATES:
            unlisted.add(name)
        elif not isinstance(given, dict):
            values[name] = np.asarray(given)
        elif "distribution" in given:
            uncertain.add(name)
        elif "start" in given:
            values[name] = expand_range(name, {x: given[x] for x in _RANGE_KEYS if x in given})
        elif name == "deflection":
            values |= {f"deflection_{column}": np.asarray(x) for column, x in given.items()}
    cases = document.get("cases", {})
    walls = None
    if cases != IN_COORDINATES:
        walls = {title: np.asarray(column) for title, column in cases.items()}
    return RecordedStudy(
        title=document.get("title", ""),
        models=list(models),
        methods=methods,
        system=document.get("units", SI),
        values=values,
        walls=walls,
        unlisted=unlisted,
        uncertain=uncertain,
        names={*entries, *(walls or ()), solved},
        defined=set(document.get("define", {})),
        sampling=document.get("sampling", {}),
    )


def _own_entries(models: Mapping[str, Table]) -> dict[str, Any]:
    """The named models' own values and formulas, by their names in the result."""
    return {
        f"{name}_{parameter}": entry
        for name, table in models.items()
        for parameter, entry in table.items()
        if parameter != "model"
    }
