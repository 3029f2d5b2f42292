"""Reading back the study that a stored result holds, so that the result can be run again."""

import functools
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import xarray as xr

from .. import __version__
from ..models.model import Model
from ..reader.account import only_table, without_table
from ..reader.dataframe import cells_of
from ..reader.places import INPUT_ROWS, as_text, from_text, without_names
from ..reader.sources import LABEL, Source, StoredColumns
from ..reader.unread_columns import column_warnings
from ..schema.labels import IN_COORDINATES
from ..schema.quantities import PARAMETERS
from ..schema.result import TABLES_READ, Role, is_computed_input, is_input
from ..schema.spelling import match_name, normalised_name, parameter_named
from ..schema.units import SI, US
from ..study.examples import shipped_studies
from ..study.file import StudyFile, load_study, study_from_document
from ..study.reasons import reasons_in, with_reasons
from ..util.atomic import as_path
from ..util.library_locks import PROCESS_SETTINGS
from ..util.messages import InputError, log_note, silently, warn
from .formats import format_at, is_named_as_result, results_in
from .functions import change_since_result
from .reading import input_warnings, locate_result, read_result

# The tables of a study file, as TOML gives them.
Document = dict[str, Any]


class _EmbeddedStudy(NamedTuple):
    """What a result says about the study that made it."""

    document: Document
    # The warnings about its input, or None if the result does not say which those are.
    warnings: tuple[str, ...] | None
    is_of_this_release: bool
    # The charts that the study had. They are passed on to a new result, and are not drawn.
    charts: str
    # Its variables of reasons. The document names none that only a table asked for.
    reasons: list[str]
    # How its tables were read, from files that may since have gone.
    account: tuple[str, ...]
    input_rows: str


def load_study_or_result(
    source: str | Path,
    changes: Mapping[str, object],
    storage: Mapping[str, object],
    units: str | None = None,
    supplied: Sequence[Model] = (),
) -> StudyFile:
    """Read a study file, a shipped study or the study inside a result, with these changes.

    The study may name the user's own models that are ``supplied``.
    """
    result = _result_at(source)
    if result is None:
        return load_study(source, changes, storage, units, supplied)
    if change := change_since_result(result, supplied):
        log_note(f"Note: since {result} was computed, {change}.")
    return load_embedded_study(result, changes, storage, units, supplied)


def load_embedded_study(
    path: Path,
    changes: Mapping[str, object],
    storage: Mapping[str, object],
    units: str | None = None,
    supplied: Sequence[Model] = (),
) -> StudyFile:
    """Read the study inside a result. Without changes, it keeps the result's warnings.

    It gets the ``supplied`` functions as they are now, which need not be those behind the result.
    """
    # Reading formulas changes the warning filters.
    with PROCESS_SETTINGS:
        embedded = _read(path)
        _check_units(path, embedded.document, units)
        read = functools.partial(
            study_from_document, embedded.document, path, changes, storage, units, supplied
        )
        if changes or embedded.warnings is None:
            file = read()
            changed = {parameter_named(str(name)) or name for name in changes}
            kept = column_warnings(embedded.warnings or (), changed)
            for text in kept:
                warn(text)
            study = replace(file.study, warnings=(*kept, *file.study.warnings))
            return _as_stored(replace(file, study=study), embedded, changes)
        # A stored study has lost the spellings and units that were typed. Read again it would miss
        # some warnings and draw false ones, so only another release can have any to add.
        if embedded.is_of_this_release:
            with silently():
                file = read()
            issued: tuple[str, ...] = ()
        else:
            file = read()
            issued = file.study.warnings
    for text in embedded.warnings:
        if text not in issued:
            warn(text)
    warnings = tuple(dict.fromkeys([*embedded.warnings, *issued]))
    file = replace(file, study=replace(file.study, warnings=warnings))
    return _as_stored(file, embedded, changes)


def _as_stored(
    file: StudyFile, embedded: _EmbeddedStudy, changes: Mapping[str, object]
) -> StudyFile:
    """The study with the charts, the account and the reasons that its result has."""
    account = _continued_account(embedded.account, file.study.account, changes)
    changed = {x for name in map(str, changes) for x in (name, parameter_named(name) or name)}
    input_rows = as_text(without_names(from_text(embedded.input_rows), changed))
    study = replace(file.study, charts=embedded.charts, account=account, input_rows=input_rows)
    if not reasons_in(study).keys() >= set(embedded.reasons):
        study = with_reasons(study)
    return replace(file, study=study)


def _continued_account(
    stored: tuple[str, ...], fresh: tuple[str, ...], changes: Mapping[str, object]
) -> tuple[str, ...]:
    """A result's account, with what the changes do to its tables.

    The rest of the ``fresh`` one only says that the stored values were read back.
    """
    changed = [parameter_named(str(name)) or normalised_name(str(name)) for name in changes]
    of_log = [x for x in changed if x == "water_depth" or (x in PARAMETERS and PARAMETERS[x].layer)]
    lines = stored
    if of_log and only_table(stored, "strata"):
        lines += (f"strata: a later run set {', '.join(of_log)}, whatever the log gave.",)
    if "strata" in changed:
        # The stored layers override those of a new log, so their account still holds.
        lines += only_table(fresh, "strata")
    if "deflection" in changed:
        lines = without_table(lines, "deflection") + only_table(fresh, "deflection")
    return lines


def _result_at(source: object) -> Path | None:
    """The result that the source names, itself or by its run's folder, if it names one."""
    if isinstance(source, Mapping):
        # `load_study` refuses this, with advice.
        return None
    path = as_path("study", source)
    if is_named_as_result(path) and (path.is_file() or path.is_dir()):
        return locate_result(path)
    if path.is_dir() and results_in(path) and str(source) not in shipped_studies():
        return locate_result(path)
    return None


def _check_units(path: Path, document: Document, units: str | None) -> None:
    """Refuse to read a result's numbers in another system of units."""
    stored_units = document.get("units", SI)
    if units and match_name("units", units, (SI, US)) != stored_units:
        raise InputError(
            f"{path} holds its numbers in {stored_units} units, which --units cannot change."
        )


def _read(path: Path) -> _EmbeddedStudy:
    """The study that made a result.

    Long lists are read back from the coordinates. Only those need be whole, so that a damaged
    result can be computed again from its own study.
    """
    try:
        with read_result(path, whole=False) as result:
            document = tomllib.loads(result.attrs["study"])
            _restore_long_lists(document["parameters"], result, path)
            _restore_long_lists(document.get("define", {}), result, path)
            document["storage"]["format"] = format_at(path).name
            if "cases" in document:
                document["cases"] = _stored_cases(result)
            return _EmbeddedStudy(
                document,
                warnings=input_warnings(result.attrs),
                is_of_this_release=result.attrs.get("earthsweep_version") == __version__,
                charts=result.attrs.get("charts", ""),
                account=tuple(result.attrs.get(TABLES_READ, "").splitlines()),
                input_rows=result.attrs.get(INPUT_ROWS, ""),
                reasons=[
                    str(name)
                    for name, variable in result.data_vars.items()
                    if variable.attrs.get("role") == Role.REASON
                ],
            )
    except InputError:
        raise
    except (OSError, KeyError, ValueError):
        raise InputError(f"{path} is not a result of earthsweep.") from None


def _restore_long_lists(table: Document, result: xr.Dataset, path: Path) -> None:
    """Put back into a table the values that were too many to store as text."""
    for name, entry in table.items():
        if isinstance(entry, dict):
            if entry.get("value") == IN_COORDINATES:
                entry["value"] = _axis(result, name, path).to_numpy()
        elif entry == IN_COORDINATES:
            table[name] = _axis(result, name, path).to_numpy()


def _axis(result: xr.Dataset, name: str, path: Path) -> xr.DataArray:
    """The coordinate of that name, which must be an axis of its own."""
    if result[name].dims != (name,):
        raise InputError(f"{path} came from evaluate, which no study can repeat.")
    return result[name]


def _stored_cases(result: xr.Dataset) -> Source:
    """The result's table of walls. What was a label stays one, whatever its title reads like."""
    roles = []
    columns = []
    for name, coordinate in result.coords.items():
        if coordinate.dims != ("case",) or name == "case" or is_computed_input(coordinate):
            continue
        cells = cells_of(coordinate.to_numpy())
        if is_input(name, coordinate):
            roles.append(str(name))
            columns.append((str(name), cells))
        else:
            roles.append(LABEL)
            columns.append((coordinate.attrs["long_name"], cells))
    return Source(StoredColumns(columns), columns=dict(enumerate(roles, 1)), blank="default")
