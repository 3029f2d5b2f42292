"""Study files."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ..atomic import as_path
from ..messages import InputError
from ..models.common.systems import SI, US
from ..models.common.vocabulary import PARAMETERS, is_parameter
from ..parameters.names import canonical, choose, find_models, parameter_named, plain, suggestion
from ..reader.frames import cells_of
from ..reader.sources import LABEL, TABLE_PARAMETERS, Source, StoredColumns, source_of
from ..reader.text import decode, read_bytes
from .building import IN_COORDINATES, crossed_study
from .shipped import shipped_studies
from .specs import ChartSpec, ClusterSpec, StorageSpec, TableSpec, file_stem, validated
from .study import Study

LARGEST_STUDY = 2_000_000
_KEYS = (
    *(
        "title",
        "model",
        "models",
        "outputs",
        "units",
        "cases",
        "strata",
        "deflection",
        "parameters",
    ),
    *("sampling", "storage", "cluster", "chart", "table"),
)


@dataclass(frozen=True)
class StudyFile:
    """A study, and what its file says about where to run it and what to draw."""

    name: str
    study: Study
    charts: tuple[ChartSpec, ...]
    tables: tuple[TableSpec, ...]
    cluster: ClusterSpec | None
    # The files that were read.
    inputs: tuple[Path, ...]


def load_study(
    source: str | Path,
    changes: Mapping[str, Any],
    storage: Mapping[str, Any],
    units: str | None = None,
) -> StudyFile:
    """Read a study file, a shipped study or the study inside a result, with these changes."""
    path = _locate(source)
    raw = _stored_study(path) if path.suffix == ".nc" else _parse(path)
    document = _top_level(raw)
    if ("model" in document) == ("models" in document):
        raise InputError(f'{path.name} needs either model = "..." or models = [...].')
    model = document.get("model", document.get("models"))
    parameters, title = document.get("parameters", {}), document.get("title", "")
    if not isinstance(parameters, dict):
        raise InputError("parameters must be a table, headed [parameters].")
    if not isinstance(title, str):
        raise InputError(f"title = {title!r} must be text in quotes.")

    stored = validated(StorageSpec, document.get("storage", {}), "[storage]")
    stored = stored.model_copy(update=storage)
    cluster = document.get("cluster")
    charts = _products(ChartSpec, document.get("chart", []), "chart", path.stem)
    tables = _products(TableSpec, document.get("table", []), "table", path.stem)
    own_units = document.get("units", SI)
    if path.suffix == ".nc" and units and choose("units", units, (SI, US)) != own_units:
        raise InputError(
            f"{path} holds its numbers in {own_units} units, which --units cannot change."
        )
    tables_named, parameters = _with_changes(document, parameters, changes, model)
    files = (source_of(x, key).path for key, x in tables_named.items())
    cases, strata = tables_named.get("cases"), tables_named.get("strata")
    inputs = (path, *(path.parent / file for file in files if file is not None))
    study = crossed_study(
        model,
        parameters,
        outputs=document.get("outputs"),
        cases=cases,
        strata=strata,
        units=units or own_units,
        sampling=document.get("sampling"),
        folder=path.parent,
    )
    return StudyFile(
        path.stem,
        replace(study, title=title, dtype=stored.dtype, compression=stored.compression),
        charts,
        tables,
        None if cluster is None else validated(ClusterSpec, cluster, "[cluster]"),
        inputs,
    )


def _locate(source: str | Path) -> Path:
    if isinstance(source, Mapping):
        raise InputError("run takes a study file or its name. For values in Python, use sweep.")
    path, shipped = as_path("study", source), shipped_studies()
    if path.is_file():
        return path
    if str(source) in shipped:
        return shipped[str(source)]
    raise InputError(
        f"There is no study file '{source}', and no shipped study of that name."
        f"{suggestion(path.stem, shipped)} 'earthsweep examples' lists them."
    )


def _parse(path: Path) -> dict[str, Any]:
    try:
        # Text copied from a web page has no-break spaces, which TOML does not allow between keys.
        return tomllib.loads(decode(read_bytes(path, LARGEST_STUDY), path).replace("\xa0", " "))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path} is not valid TOML: {error}.") from None


def _top_level(raw: Mapping[str, Any]) -> dict[str, Any]:
    document = {}
    for typed, entry in raw.items():
        if parameter_named(typed):
            raise InputError(f"'{typed}' is a parameter, so it belongs under [parameters].")
        key = choose("key", typed, _KEYS)
        if key in document:
            raise InputError(f"The key {key} is given twice, in different spellings.")
        document[key] = entry
    return document


def _stored_study(path: Path) -> dict[str, Any]:
    """The study that made a result, with its long lists read back from the coordinates."""
    from .. import netcdf

    try:
        with netcdf.read(path) as result:
            document = tomllib.loads(result.attrs["study"])
            for name, entry in document["parameters"].items():
                if entry == IN_COORDINATES:
                    if result[name].dims != (name,):
                        raise InputError(f"{path} came from evaluate, which no study can repeat.")
                    document["parameters"][name] = result[name].to_numpy()
            if "cases" in document:
                document["cases"] = _stored_cases(result)
            return document
    except InputError:
        raise
    except (OSError, KeyError, ValueError):
        raise InputError(f"{path} is not a result of earthsweep.") from None


def _stored_cases(result: Any) -> Source:
    """What was a label stays one, whatever its title reads like."""
    along = {name: x for name, x in result.coords.items() if x.dims == ("case",) and name != "case"}
    roles = [name if is_parameter(name, x.attrs) else LABEL for name, x in along.items()]
    columns = StoredColumns(
        (x.attrs["long_name"] if role == LABEL else role, cells_of(x.to_numpy()))
        for role, x in zip(roles, along.values(), strict=True)
    )
    return Source(columns, columns=dict(enumerate(roles, 1)), blank="default")


def _with_changes(
    document: Mapping[str, Any], parameters: Mapping[str, Any], changes: Any, model: Any
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The tables that the study reads, and its parameters. A change's path is from here."""
    if not isinstance(changes, Mapping):
        raise InputError("parameters must be a dict of names and values.")
    tables = {key: document[key] for key in ("cases", *TABLE_PARAMETERS) if key in document}
    for key in (key for key in parameters if plain(key) in TABLE_PARAMETERS):
        if plain(key) in tables:
            raise InputError(f"{key} is given twice.")
        tables[plain(key)] = parameters[key]
    for key in (key for key in changes if plain(str(key)) in TABLE_PARAMETERS):
        tables[plain(key)] = source_of(changes[key], plain(key)).from_here()
    own, changed = (
        {key: x for key, x in entries.items() if plain(str(key)) not in TABLE_PARAMETERS}
        for entries in (parameters, changes)
    )
    own |= {"deflection": tables["deflection"]} if "deflection" in tables else {}
    return tables, _changed(own, changed, model)


def _changed(parameters: dict[str, Any], changes: Mapping[str, Any], model: Any) -> dict[str, Any]:
    """A change keeps its axis's place, and displaces its alternative, such as delta_ratio."""
    models = find_models(model)
    merged = canonical(parameters, models)
    changes = canonical(changes, models)
    for name, entry in changes.items():
        if name in PARAMETERS and PARAMETERS[name].instead_of in changes:
            raise InputError(f"Give {PARAMETERS[name].instead_of} or {name}, not both.")
        for other in PARAMETERS.values():
            if other.name == name:
                merged.pop(other.instead_of, None)
            elif other.instead_of == name:
                merged.pop(other.name, None)
        merged[name] = entry
    return merged


def _products(spec: Any, tables: Any, kind: str, stem: str) -> tuple[Any, ...]:
    products: dict[str, Any] = {}
    for number, table in enumerate(tables if isinstance(tables, list) else [tables], 1):
        product = validated(spec, table, f"[[{kind}]] number {number}")
        name = file_stem(product.name or (stem if number == 1 else f"{stem}_{number}"))
        if name.casefold() in products:
            raise InputError(f"Two of [[{kind}]] have the name '{name}', and would share a file.")
        products[name.casefold()] = product.model_copy(update={"name": name})
    return tuple(products.values())
