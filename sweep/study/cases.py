"""A study's tables of walls and of layers, as values along the dimension ``case``."""

import functools
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from ..inputs.shadowing import lacked_a_parameter, newer_parameters
from ..inputs.values import Values
from ..models.catalogue import MODELS
from ..models.lookup import names_taken
from ..models.model import Model
from ..models.shared.named import input_name
from ..reader.account import keep_places, record
from ..reader.borehole_names import Naming
from ..reader.boreholes import read_strata
from ..reader.newer_columns import NewerColumns
from ..reader.places import places_under_walls, without_names
from ..reader.sources import Source, source_of
from ..reader.walls import case_coordinate, label_name, read_cases
from ..schema.labels import Label
from ..schema.quantities import PARAMETERS, Parameter
from ..util.arrays import Array
from ..util.messages import InputError, collecting_warnings, log_note, silently, warn
from .borehole_join import borehole_of_each_wall, stated_column

# A log that ends within this of the heel reaches it.
_DEPTH_TOLERANCE = 1e-9


@dataclass(frozen=True)
class TableInputs:
    """What the tables give. Along ``case``, NaN is a value that one wall leaves out."""

    values: dict[str, Values] = field(default_factory=dict)
    # The walls' numbers, as ``case``, and the columns that are no inputs.
    labels: dict[str, Label] = field(default_factory=dict)
    # The defined names among the values, with the units that their columns have.
    defined: dict[str, Parameter] = field(default_factory=dict)
    # The names whose values come from a borehole log.
    logged: frozenset[str] = frozenset()
    # Where the log under each wall ends.
    logged_to: Values | None = None

    @property
    def sizes(self) -> dict[str, int]:
        """The axis ``case`` and its length, if there are walls."""
        return {"case": len(self.labels["case"].data)} if self.labels else {}

    @property
    def label_columns(self) -> list[Label]:
        """The labels other than the walls' numbers."""
        return [label for name, label in self.labels.items() if name != "case"]

    def columns(self) -> dict[str, list[object]]:
        """The table of walls, by title."""
        columns = {str(label.attributes["long_name"]): label.data for label in self.label_columns}
        columns |= {name: values.data for name, values in self.values.items() if values.dims}
        return {title: column.tolist() for title, column in columns.items()}


def read_tables(
    cases: object,
    strata: object,
    models: Sequence[Model],
    definable: Mapping[str, Parameter],
    in_study: Mapping[str, object],
    folder: Path,
    asked_for: Collection[str],
) -> TableInputs:
    """Read the table of walls and the table of layers, either of which may be None.

    ``definable`` has the user's own names that a column may give. The names ``in_study`` have their
    values already, and those ``asked_for`` are used by outputs, formulas or [solve].
    """

    def read(was_refused: Callable[[], bool]) -> TableInputs:
        """The walls, joined to their layers."""
        tables = TableInputs()
        if cases is not None:
            newer = NewerColumns(newer_parameters(models), was_refused)
            columns, labels, defined = read_cases(
                source_of(cases, "cases"), models, definable, in_study, folder, asked_for, newer
            )
            values = {name: Values(("case",), column) for name, column in columns.items()}
            tables = TableInputs(values, labels, defined)
        key = None if cases is None else source_of(cases, "cases").borehole
        if cases is not None and strata is not None:
            _warn_of_two_tops(source_of(cases, "cases"), source_of(strata, "strata"))
        if strata is not None:
            tables = _with_strata(tables, key, strata, models, in_study, folder, was_refused)
        elif key is not None:
            warn("borehole in cases has no effect, because the study has no strata.")
        return tables

    @functools.cache
    def was_refused() -> bool:
        """Whether 0.2.0 would have refused the study, whose titles it read without newer names."""
        try:
            with silently(), collecting_warnings():
                as_released = read(lambda: False)
        except InputError:
            return True
        given = {*in_study, *as_released.values}
        # A name that a formula reads from a column is the user's own, whatever it spells.
        has_newer = not newer_parameters(models).isdisjoint(given - as_released.defined.keys())
        return has_newer or lacked_a_parameter(models, given)

    return read(was_refused)


def _warn_of_two_tops(cases: Source, strata: Source) -> None:
    """Warn if the walls and the log each have a ``top_level``, and not the same."""
    if cases.top_level is None or strata.top_level is None:
        return
    if str(cases.top_level).removesuffix(".0") != str(strata.top_level).removesuffix(".0"):
        warn(
            f"top_level is {cases.top_level} in cases and {strata.top_level} in strata. The first "
            "places only the water, and the layers of every wall start at the second."
        )


def _with_strata(
    walls: TableInputs,
    borehole_key: str | None,
    source: object,
    models: Sequence[Model],
    in_study: Mapping[str, object],
    folder: Path,
    was_refused: Callable[[], bool],
) -> TableInputs:
    """The walls with their layers. What the study or the walls give overrides the strata.

    ``borehole_key`` is the key ``borehole`` of the table of walls.
    """
    layered = [model for model in models if "thickness_1" in model.parameters and not model.is_own]
    if not layered:
        names = [model.name for model in MODELS.values() if "thickness_1" in model.parameters]
        raise InputError(
            f"strata gives the model {' or '.join(names)} its layers, and this study has no such "
            "model."
        )
    # The table is read for the model that takes the most of a layer's properties.
    model = max(layered, key=lambda model: sum(x.layer == 1 for x in model.parameters.values()))
    taken = set(names_taken(models)) - walls.defined.keys()
    entries = {**in_study, **dict.fromkeys(walls.values)}
    given = {name: entry for name, entry in entries.items() if name in taken}
    log_source = source_of(source, "strata")
    by_title = {str(x.attributes["long_name"]): x.data.tolist() for x in walls.label_columns}
    stated = None if borehole_key is None else stated_column(by_title, borehole_key)
    distinct = {title: set(cells) for title, cells in by_title.items()}
    strata = read_strata(log_source, model, given, folder, was_refused, distinct, stated)
    if stated is None and log_source.borehole in by_title:
        stated = log_source.borehole

    labels = walls.labels
    dims: tuple[str, ...] = ("case",)
    # A wall's borehole must be in the log, even if that has only one.
    of_walls = borehole_of_each_wall(by_title, strata.namings, stated) if labels else None
    boreholes: int | slice | list[int]
    if len(strata.end_depths) == 1:
        dims = ()
        boreholes = 0
    elif of_walls is not None:
        boreholes = of_walls
    else:
        # Without a table of walls, each borehole is one.
        labels = _borehole_labels(strata.namings[0], models)
        boreholes = slice(None)

    overridden = [name for name in strata.values if _is_overridden(name, given)]
    if overridden:
        record(f"Note: the study overrides the strata in {', '.join(overridden)}.")
    logged = {
        name: Values(dims, np.asarray(column[boreholes]))
        for name, column in strata.values.items()
        if name not in overridden
    }
    keep_places("strata", without_names(places_under_walls(strata.places, boreholes), overridden))
    is_resized = any(name.startswith("thickness_") for name in given)
    return replace(
        walls,
        values=walls.values | logged,
        labels=labels,
        logged=frozenset(logged),
        logged_to=None if is_resized else Values(dims, np.asarray(strata.end_depths[boreholes])),
    )


def _is_overridden(name: str, given: Collection[str]) -> bool:
    """Whether a log's value is given elsewhere too, as gamma_sat_2 is by gamma_sub_2."""
    if name in given or PARAMETERS[name].instead_of in given:
        return True
    return any(PARAMETERS[other].instead_of == name for other in given if other in PARAMETERS)


def _borehole_labels(naming: Naming, models: Sequence[Model]) -> dict[str, Label]:
    """The labels of one wall for each borehole."""
    names = Label(("case",), np.array(naming.names, object), {"long_name": naming.title})
    return case_coordinate(len(naming.names)) | {label_name(naming.title, (), models): names}


def note_what_tables_lack(
    tables: TableInputs,
    values: Mapping[str, Values],
    defaults: Collection[str],
    models: Sequence[Model],
) -> None:
    """Say what the tables did not give, in case a label was meant to."""
    if tables.label_columns and defaults:
        settings = [f"{x} = {_default_text(values[x].data)}" for x in values if x in defaults]
        takes_water = any("water_depth" in model.parameters for model in models)
        if takes_water and not any(input_name(x, "water_depth") in values for x in models):
            settings.append("and no water")
        log_note(f"Note: left at their defaults: {', '.join(settings)}.")
    if tables.logged_to is not None:
        layered = [model for model in models if "thickness_1" in model.parameters]
        names = [input_name(model, "H") for model in layered]
        heights = max((values[x] for x in names if x in values), key=lambda x: x.data.max())
        heel = heights.data if heights.dims == ("case",) else heights.data.max()
        ends = tables.logged_to.data
        deepest = max(models, key=lambda model: model.soil_depth)
        if (ends < deepest.soil_depth * heel - _DEPTH_TOLERANCE).any():
            units = models[0].parameters.get("H", PARAMETERS["H"]).units
            where = "above the heel"
            if not (ends < heel - _DEPTH_TOLERANCE).any():
                where = f"and {deepest.name} counts the soil down to {deepest.soil_depth:g} H"
            record(
                f"Note: the strata end at a depth of {np.nanmin(ends):g} {units}, {where}. "
                "Their last layer is taken to go on."
            )


def _default_text(default: Array) -> str:
    if default.ndim:
        return "..."
    return f"{default:g}" if default.dtype.kind == "f" else str(default)
