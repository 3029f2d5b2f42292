"""The notes on how a study was sampled: its size and seed, its groups, and what is not taken."""

import functools
import tomllib
from collections.abc import Mapping
from typing import Any

import xarray as xr

from ..schema.result import is_users_own, statistic_of, subject_of
from .claims import is_certain
from .sampled_view import INDICES
from .uncertain import PARAMETER, Parameters, size_name
from .view import View

# Each method's name, and what its n counts.
_METHODS = {
    "sobol": ("Sobol's method", "base points"),
    "morris": ("Morris's method", "trajectories"),
    "monte_carlo": ("Monte Carlo", "samples"),
}


def sampling_notes(view: View) -> list[str]:
    """What a reader needs to repeat a sampled study, and to read its indices. Others have none."""
    notes = design_notes(view.result)
    indices = [view.result[x] for x in view.names if statistic_of(view.result[x]) in INDICES]
    if indices:
        parameters = Parameters(view.result)
        notes += group_notes(parameters)
        notes += dict.fromkeys(filter(None, (not_taken_note(parameters, x) for x in indices)))
    return notes


def design_notes(result: xr.Dataset) -> list[str]:
    """The method, n, the replicates and the seed, and which of several sizes is shown."""
    if not is_certain(result):
        return []
    table = _sampling_table(str(result.attrs.get("study", "")))
    if not table.keys() >= {"method", "n"} or table["method"] not in _METHODS:
        # A dataset may have lost its study, and kept what its coordinate says.
        stated = result[PARAMETER].attrs.get("sampling") if PARAMETER in result.coords else None
        return [str(stated)] if stated else []
    sizes = table["n"] if isinstance(table["n"], list) else [table["n"]]
    method, counted = _METHODS[table["method"]]
    replicates = table.get("replicates", 1)
    settings = [
        method,
        f"n = {', '.join(map(str, sizes))} {counted}",
        "1 replicate" if replicates == 1 else f"{replicates} replicates of n points each",
    ]
    if "levels" in table:
        settings.append(f"{table['levels']} levels")
    notes = [f"Sampling: {'; '.join(settings)}; seed = {table.get('seed', 0)}."]
    name = size_name(result)
    if name is not None and result[name].size == 1 and len(sizes) > 1:
        shown = result[name].item()
        which = "the largest size, " if shown == max(sizes) else ""
        notes.append(f"The statistics are those of {which}n = {shown}.")
    return notes


@functools.lru_cache(maxsize=4)
def _sampling_table(study: str) -> Mapping[str, Any]:
    """The table [sampling] of an embedded study. It is empty if there is none to read."""
    try:
        table = tomllib.loads(study).get("sampling")
    except tomllib.TOMLDecodeError:
        return {}
    return table if isinstance(table, dict) else {}


def group_notes(parameters: Parameters) -> list[str]:
    """The note that gives each group's members, if there are groups."""
    groups = [f"{name} ({', '.join(members)})" for name, members in parameters.groups.items()]
    return [f"Groups, each ranked as one: {'; '.join(groups)}."] if groups else []


def not_taken_note(parameters: Parameters, index: xr.DataArray) -> str:
    """The sentence that names the uncertain inputs which an index's model ignores, or nothing."""
    ignored = [name for name in parameters.singles if not parameters.is_taken(name, index)]
    if not ignored:
        return ""
    owner = subject_of(index) if is_users_own(index) else index.attrs.get("model", "The model")
    return f"{owner} does not take {' or '.join(ignored)}."
