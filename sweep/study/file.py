"""Reading a study file: the study, and what the file says to do with its result."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeVar

import tomli_w

from ..models.model import Model
from ..reader.sources import source_of
from ..reader.text import decode, read_bytes
from ..schema.sections import (
    ChartSpec,
    ClusterSpec,
    ReportSpec,
    SheetSpec,
    StorageSpec,
    TableSpec,
    file_stem,
    validate_section,
)
from ..schema.spelling import did_you_mean, match_name, parameter_named
from ..schema.units import SI
from ..util.atomic import as_path
from ..util.library_locks import PROCESS_SETTINGS
from ..util.messages import InputError, collecting_warnings
from .arguments import crossed_study
from .changes import parameters_of, with_changes
from .examples import shipped_studies
from .own_models import with_supplied
from .reasons import with_reasons
from .study import Study
from .toml_text import parse_study, warn_of_decimal_commas

# In bytes.
LARGEST_STUDY = 2_000_000
_KEYS = (
    "title",
    "model",
    "models",
    "outputs",
    "units",
    "cases",
    "strata",
    "deflection",
    "parameters",
    "define",
    "solve",
    "sampling",
    "storage",
    "cluster",
    "chart",
    "table",
    "sheet",
    "report",
)

_Product = TypeVar("_Product", ChartSpec, TableSpec, SheetSpec)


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
    report: ReportSpec | None = None
    sheets: tuple[SheetSpec, ...] = ()


def load_study(
    source: str | Path,
    changes: Mapping[str, object],
    storage: Mapping[str, object],
    units: str | None = None,
    supplied: Sequence[Model] = (),
) -> StudyFile:
    """Read a study file or a shipped study. `study_from_document` describes the other arguments."""
    path = _locate(source)
    # Text copied from a web page has no-break spaces, which TOML does not allow between keys.
    text = decode(read_bytes(path, LARGEST_STUDY), path).replace("\xa0", " ")
    document = parse_study(text, path)
    with collecting_warnings() as warnings:
        warn_of_decimal_commas(text, document, path, changes)
    loaded = study_from_document(document, path, changes, storage, units, supplied)
    study = replace(loaded.study, warnings=(*warnings, *loaded.study.warnings))
    return replace(loaded, study=study)


def study_from_document(
    document: Mapping[str, object],
    path: Path,
    changes: Mapping[str, object],
    storage: Mapping[str, object],
    units: str | None,
    supplied: Sequence[Model] = (),
) -> StudyFile:
    """The study in a parsed document, whose tables lie in the folder of ``path``.

    ``changes`` override its parameters and defined names, ``storage`` its [storage], and ``units``
    its system of units. It may name the user's own models that are ``supplied``.
    """
    document = _with_canonical_keys(document)
    if ("model" in document) == ("models" in document):
        raise InputError(f'{path.name} needs either model = "..." or models = [...].')
    model = with_supplied(document.get("model", document.get("models")), supplied)
    document["parameters"] = parameters_of(document)
    title = document.get("title", "")
    if not isinstance(title, str):
        raise InputError(f"title = {title!r} must be text in quotes.")
    in_file = validate_section(StorageSpec, document.get("storage", {}), "[storage]")
    stored_as = validate_section(StorageSpec, {**in_file.model_dump(), **storage}, "the flags")
    charts = _products(ChartSpec, document.get("chart", []), "chart", path.stem)
    tables = _products(TableSpec, document.get("table", []), "table", path.stem)
    _check_labels(tables)
    sheets = _products(SheetSpec, document.get("sheet", []), "sheet", "sheets")
    report = _report(document["report"]) if "report" in document else None
    _check_pdf_names(charts, tables, sheets, report)

    # Reading formulas and workbooks changes the warning filters.
    with PROCESS_SETTINGS:
        changed = with_changes(document, changes, model)
        files_read = _files_read(path, changed.tables)
        study = crossed_study(
            changed.model,
            changed.parameters,
            outputs=document.get("outputs"),
            cases=changed.tables.get("cases"),
            strata=changed.tables.get("strata"),
            units=units or document.get("units", SI),
            define=changed.define,
            solve=document.get("solve"),
            sampling=document.get("sampling"),
            folder=path.parent,
        )
    study = replace(study, title=title, charts=_charts_text(charts), **stored_as.model_dump())
    if report is not None or sheets or any(map(_has_footnotes, tables)):
        study = with_reasons(study)
    cluster = None
    if "cluster" in document:
        cluster = validate_section(ClusterSpec, document["cluster"], "[cluster]")
    return StudyFile(path.stem, study, charts, tables, cluster, files_read, report, sheets)


def _charts_text(charts: tuple[ChartSpec, ...]) -> str:
    """The charts as TOML, for the result to hold."""
    if not charts:
        return ""
    return tomli_w.dumps({"chart": [chart.model_dump(exclude_defaults=True) for chart in charts]})


def _locate(source: str | Path) -> Path:
    """The file of this path, or else the shipped study of this name."""
    if isinstance(source, Mapping):
        raise InputError("run takes a study file or its name. For values in Python, use sweep.")
    path = as_path("study", source)
    if path.is_file():
        return path
    shipped = shipped_studies()
    if str(source) in shipped:
        return shipped[str(source)]
    raise InputError(
        f"There is no study file '{source}', and no shipped study of that name."
        f"{did_you_mean(path.stem, shipped)} 'earthsweep examples' lists them."
    )


def _with_canonical_keys(document: Mapping[str, object]) -> dict[str, object]:
    """The document with its top-level keys in our spelling. Refuses any other key."""
    renamed = {}
    for typed, entry in document.items():
        if parameter_named(typed):
            raise InputError(f"'{typed}' is a parameter, so it belongs under [parameters].")
        key = match_name("key", typed, _KEYS)
        if key in renamed:
            raise InputError(f"The key {key} is given twice, in different spellings.")
        renamed[key] = entry
    return renamed


def _files_read(path: Path, table_sources: Mapping[str, object]) -> tuple[Path, ...]:
    """The study's own file, and the file of each table that has one."""
    files = [path]
    for key, source in table_sources.items():
        file = source_of(source, key).path
        if file is not None:
            files.append(path.parent / file)
    return tuple(files)


def _products(spec: type[_Product], tables: object, kind: str, stem: str) -> tuple[_Product, ...]:
    """The checked [[chart]], [[table]] or [[sheet]] sections, each with a file name of its own."""
    if not isinstance(tables, list):
        tables = [tables]
    products: dict[str, _Product] = {}
    for number, table in enumerate(tables, 1):
        product = validate_section(spec, table, f"[[{kind}]] number {number}")
        default_name = stem if number == 1 else f"{stem}_{number}"
        name = file_stem(product.name or default_name)
        # Some file systems ignore case.
        if name.casefold() in products:
            raise InputError(f"Two of [[{kind}]] have the name '{name}', and would share a file.")
        products[name.casefold()] = product.model_copy(update={"name": name})
    return tuple(products.values())


def _check_labels(tables: Sequence[TableSpec]) -> None:
    """Refuse a label that two tables have, since a reference would find only one of them."""
    labels = [table.label for table in tables if table.label]
    for label in labels:
        if labels.count(label) > 1:
            raise InputError(f"Two of [[table]] have label = '{label}'. Give each its own.")


def _has_footnotes(table: TableSpec) -> bool:
    """Whether a table is for print, and so says why each marked value has its mark."""
    return table.headings == "symbols" or not {"pdf", "tex"}.isdisjoint(table.suffixes)


def _report(table: object) -> ReportSpec:
    """The checked [report] section, with a name that a file can have."""
    report = validate_section(ReportSpec, table, "[report]")
    return report.model_copy(update={"name": file_stem(report.name or ReportSpec().name)})


def _check_pdf_names(
    charts: Sequence[ChartSpec],
    tables: Sequence[TableSpec],
    sheets: Sequence[SheetSpec],
    report: ReportSpec | None,
) -> None:
    """Refuse two products that would write one file. PDF is the only format that they share."""
    writers = [("a [[chart]]", chart.name) for chart in charts if "pdf" in chart.suffixes]
    writers += [("a [[table]]", table.name) for table in tables if "pdf" in table.suffixes]
    writers += [("a [[sheet]]", sheet.name) for sheet in sheets]
    if report is not None:
        writers.append(("the [report]", report.name))
    taken: dict[str, str] = {}
    for writer, name in writers:
        if name.casefold() in taken:
            raise InputError(
                f"Both {taken[name.casefold()]} and {writer} would write {name}.pdf. "
                "Give one of them another name."
            )
        taken[name.casefold()] = writer
