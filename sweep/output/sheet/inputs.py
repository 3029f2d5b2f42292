"""The inputs that mattered to one wall, and where each came from."""

import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr

from ...models.model import Model
from ...models.shared.extents import Extents
from ...schema.quantities import GIVEN_COEFFICIENTS, PARAMETERS, PARTIAL_FACTORS, TABLES, Parameter
from ...schema.result import inputs_without_effect, is_input
from ..tables.printed import DASH
from ..wording import one_line
from .entries import Entry, entry_of, setting_of, unit_of, value_text
from .parts import Part
from .sources import input_sources
from .working_steps import Table

# By the attribute ``origin``. Any other input was given.
_ORIGINS = {"default": "default", "formula": "computed", "solved": "computed"}
# Left at its default of zero, such a load is simply not there.
_LOCAL_LOADS = ("strip_load", "line_load", "point_load")
_DESIGN_VALUES = (
    "The strengths above are unfactored. The drawing and any working have design values."
)


class Inputs(NamedTuple):
    """All that a sheet says of its inputs."""

    # Those that were given or computed, but for the layers' own.
    entries: list[Entry]
    # The layers, and a measured deflection.
    tables: list[Table]
    # Each note's label and text.
    notes: list[tuple[str, str]]


def inputs_of(
    point: xr.Dataset, parts: Sequence[Part], read_by_formulas: Collection[str]
) -> Inputs:
    """The inputs that could change a model's values at this point, or that a formula reads."""
    variables = _input_variables(point, parts)
    mattering = set(read_by_formulas)
    absent: dict[str, str] = {}
    for part in parts:
        mattering.update(_mattering(point, part))
        absent |= _left_out(part, variables)
    sources = {name: one_line(text) for name, text in input_sources(point).items()}
    layers = _layers(variables, parts)
    in_layers = {name for layer in layers.values() for name in layer.values()}

    # Each file and row is named once, under the list, and has a number in it.
    places: list[str] = []
    entries = []
    defaults = []
    idle = []
    for name, variable in variables.items():
        origin = _origin_of(variable)
        if name in in_layers or (_is_blank(variable) and origin != "computed"):
            continue
        if name not in mattering and "origin" not in variable.attrs:
            idle.append(setting_of(name, variable))
        elif origin == "default":
            if name in mattering:
                defaults.append(setting_of(name, variable))
        else:
            if name in sources:
                if sources[name] not in places:
                    places.append(sources[name])
                origin += f" [{places.index(sources[name]) + 1}]"
            entries.append(entry_of(name, variable, value_text(variable), origin))

    has_overrides = any(key != holder for part in parts for key, holder in part.holders.items())
    by_default = (
        "By default, where a model has no value of its own" if has_overrides else "By default"
    )
    texts = {
        "From": [f"[{number}] {place}" for number, place in enumerate(places, 1)],
        by_default: defaults,
        "Not given": [f"{name} ({meaning})" for name, meaning in absent.items()],
        "Given, with no effect on this wall": idle,
    }
    notes = [(label, f"{'; '.join(own)}.") for label, own in texts.items() if own]
    if any(_has_factors(part) for part in parts):
        notes.append(("Partial factors", _DESIGN_VALUES))
    tables = [*_layer_table(layers, variables, mattering, sources), *_deflection_table(point)]
    return Inputs(entries, tables, notes)


def _input_variables(point: xr.Dataset, parts: Sequence[Part]) -> dict[str, xr.Variable]:
    """The parameters and the defined names, with the root and the parameters that rest on it."""
    computed = {part.holders[name] for part in parts for name in _parameters_of(part)}
    found = {}
    for name, variable in point.variables.items():
        is_given = name in point.coords and is_input(name, variable)
        is_solved = variable.attrs.get("origin") == "solved" or name in computed
        if (is_given or is_solved) and name not in TABLES and not variable.ndim:
            found[str(name)] = variable
    return found


def _parameters_of(part: Part) -> list[str]:
    """The part's parameters. What a user's own model takes is not known apart from its formulas."""
    return list(part.holders) if part.model is not None else []


def _has_factors(part: Part) -> bool:
    return any(part.inputs.get(name, 1) != 1 for name in PARTIAL_FACTORS)


def _origin_of(variable: xr.Variable) -> str:
    return _ORIGINS.get(variable.attrs.get("origin", ""), "given")


def _is_blank(variable: xr.Variable) -> bool:
    return variable.dtype.kind == "f" and bool(np.isnan(variable.values))


def _mattering(point: xr.Dataset, part: Part) -> list[str]:
    """The holders of the inputs that could change this part's values or its status."""
    idle = inputs_without_effect(part.flags)
    if part.model is None or part.wall is None:
        return [holder for holder in part.holders.values() if holder not in idle]
    extents = Extents(_as_known(part), {})
    holders = []
    for name in part.inputs.keys() - TABLES:
        holder = part.holders[name]
        is_absent_load = name in _LOCAL_LOADS and _origin_of(point.variables[holder]) == "default"
        if not is_absent_load and _matters(part.model, name, extents):
            holders.append(holder)
    return holders


def _as_known(part: Part) -> dict[str, tuple[tuple[str, ...], np.ndarray]]:
    """The part's inputs as `Extents` takes them."""
    return {name: ((), value) for name, value in part.inputs.items() if name not in TABLES}


def _matters(model: Model, name: str, extents: Extents) -> bool:
    return all(condition.holds(extents).any() for condition in model.matters.get(name, ()))


def _left_out(part: Part, variables: Mapping[str, xr.Variable]) -> dict[str, str]:
    """What it meant to leave out each optional input that would have mattered."""
    if part.model is None or part.wall is None:
        return {}
    absent = {}
    for parameter in part.model.left_out(part.inputs):
        # What a layer leaves out is plain from the table of layers, and where K is from, from
        # the working.
        is_of_layers = parameter.name.endswith("_i") or f"{parameter.name}_1" in variables
        extents = Extents(_as_known(part), {parameter.name: (parameter.low, parameter.high)})
        if is_of_layers or parameter.name in GIVEN_COEFFICIENTS:
            continue
        if _matters(part.model, parameter.name, extents):
            absent[parameter.name] = parameter.if_absent
    return absent


def _layers(
    variables: Mapping[str, xr.Variable], parts: Sequence[Part]
) -> dict[int, dict[str, str]]:
    """By its number, each layer's properties with the names of their inputs."""
    shared = {name for part in parts if part.model for name, x in part.holders.items() if x == name}
    layers: dict[int, dict[str, str]] = {}
    for name, variable in variables.items():
        parameter: Parameter | None = PARAMETERS.get(name)
        if name in shared and parameter and parameter.layer and not _is_blank(variable):
            layers.setdefault(parameter.layer, {})[re.sub(r"_\d+$", "", name)] = name
    return dict(sorted(layers.items()))


def _layer_table(
    layers: Mapping[int, Mapping[str, str]],
    variables: Mapping[str, xr.Variable],
    mattering: Collection[str],
    sources: Mapping[str, str],
) -> list[Table]:
    """The table of the layers that mattered, with the properties that mattered in any of them."""
    reached = {n: own for n, own in layers.items() if any(x in mattering for x in own.values())}
    if not reached:
        return []
    units = {
        column: unit_of(variables[name])
        for own in reached.values()
        for column, name in own.items()
        if name in mattering
    }
    columns = sorted(units, key=lambda column: column != "thickness")
    rows = []
    for number, own in reached.items():
        origins = {}
        for column in columns:
            if column in own:
                origin = _origin_of(variables[own[column]])
                place = sources.get(own[column])
                origins[column] = f"{origin}: {place}" if place else origin
        cells = [value_text(variables[own[x]]) if x in own else DASH for x in columns]
        rows.append([str(number), _origins_text(origins), *cells])
    sentences = []
    if any(x not in own for own in reached.values() for x in columns if x != "thickness"):
        sentences.append("At a dash, a layer has no value of its own.")
    if len(reached) < len(layers):
        others = ", ".join(str(number) for number in layers if number not in reached)
        sentences.append(f"Layers with no effect on this wall are left out: {others}.")
    title = " ".join(sentences)
    headings = ["Layer", "Origin", *columns]
    return [Table(title, headings, ["", "", *(units[x] for x in columns)], rows, word_columns=2)]


def _origins_text(origins: Mapping[str, str]) -> str:
    """The origin of most of a layer's properties, and then that of each other one."""
    ((usual, _),) = Counter(origins.values()).most_common(1)
    others = (f"{name} {origin}" for name, origin in origins.items() if origin != usual)
    return "; ".join([usual, *others])


def _deflection_table(point: xr.Dataset) -> list[Table]:
    """The readings of a measured deflection, if the wall has one."""
    if "deflection_depth" not in point.variables:
        return []
    columns = [point.variables[f"deflection_{name}"] for name in ("depth", "movement")]
    rows = [[value_text(column[i]) for column in columns] for i in range(columns[0].size)]
    units = [unit_of(column) for column in columns]
    place = input_sources(point).get("deflection")
    title = f"The deflection, given: {one_line(place)}" if place else "The deflection, given"
    return [Table(title, ["depth", "movement"], units, rows, word_columns=0)]
