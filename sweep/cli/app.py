"""The subcommands, and the mapping from errors to exit codes.

Each command imports what it needs when it runs, so that ``--help`` answers at once.
"""

import json
import shutil
import signal
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .. import __version__
from ..engine.memory_limits import explaining_shortage
from ..util.atomic import refuse_to_replace
from ..util.file_types import PICTURE_FORMATS, format_of
from ..util.messages import InputError, RunError, log_note, silence_other_logs
from . import showing
from .assignments import parse_assignments

if TYPE_CHECKING:
    from ..models.model import Model

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


Units = Annotated[
    str | None,
    typer.Option(help="Of bare numbers and results: si (m, kPa, kN/m3) or us (ft, psf, pcf)."),
]
ModelFiles = Annotated[
    list[Path] | None,
    typer.Option(
        "--models", metavar="FILE.py", help="Run this file for your own models. Repeatable."
    ),
]


def _supplied(model_files: list[Path] | None) -> "tuple[Model, ...]":
    """The user's own models, from the files of --models."""
    if not model_files:
        return ()
    from .model_files import models_in

    return models_in(model_files)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"earthsweep {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Print the version.")
    ] = False,
) -> None:
    """Lateral earth-pressure methods, swept over parameter grids.

    Units are degrees, m, kPa and kN/m3, unless --units or a value such as H=25ft says otherwise.
    Exit codes: 0 done, 1 failed, 2 bad input.
    """


@app.command()
def run(
    study: Annotated[str, typer.Argument(help="A study file, or a shipped study's name.")],
    out: Annotated[Path | None, typer.Option(help="The folder; by default results/STUDY.")] = None,
    changes: Annotated[
        list[str] | None,
        typer.Option(
            "--set",
            metavar="NAME=VALUE",
            help="Replace a value: 30, or 0,0.1,0.2, or start:stop:step. Repeatable.",
        ),
    ] = None,
    units: Units = None,
    model_files: ModelFiles = None,
    workers: Annotated[
        int | None, typer.Option(help="Local threads; by default all cores.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(help="A dask scheduler's address, or 'threads' to stay local.")
    ] = None,
    scheduler_file: Annotated[Path | None, typer.Option(help="A dask scheduler's file.")] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Print the grid, size, time and job script, and stop.")
    ] = False,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace a different study's result.")
    ] = False,
    extend: Annotated[
        bool, typer.Option("--extend", help="Compute only the axis values or walls that are new.")
    ] = False,
    float32: Annotated[bool, typer.Option("--float32", help="Store 4 bytes a value.")] = False,
    compress: Annotated[bool, typer.Option("--compress", help="Compress the result.")] = False,
    stored_as: Annotated[
        str | None, typer.Option("--format", help="netcdf, or zarr for workers to write at once.")
    ] = None,
) -> None:
    """Run a study, or finish one that was stopped."""
    from ..engine.slow_walls import check_count
    from ..runner import Job
    from ..store.embedded_study import load_study_or_result

    if scheduler and scheduler_file:
        raise InputError("Give --scheduler or --scheduler-file, not both.")
    storage: dict[str, object] = {}
    if float32:
        storage["dtype"] = "float32"
    if compress:
        storage["compression"] = True
    if stored_as:
        storage["format"] = stored_as
    supplied = _supplied(model_files)
    file = load_study_or_result(study, parse_assignments(changes), storage, units, supplied)
    job = Job(file, out, extend)
    if dry_run:
        job.plan_extension(overwrite, checks_values=False)
        print(job.dry_run(workers, scheduler or scheduler_file), flush=True)
        check_count(job.file.study)
        job.stored.check_disk()
        return
    try:
        report = job.run(scheduler or scheduler_file, workers, overwrite, progress=True)
    except KeyboardInterrupt:
        raise RunError("Stopped. Run the same command again to finish.") from None
    for ranking in report.rankings:
        print(ranking, end="\n\n")
    for path in report.written:
        print(path)


@app.command()
def calc(
    model: Annotated[str, typer.Argument(help="A name from 'earthsweep models'.")],
    values: Annotated[list[str] | None, typer.Argument(metavar="NAME=VALUE...")] = None,
    units: Units = None,
    model_files: ModelFiles = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON: an object a case.")] = False,
    plot: Annotated[Path | None, typer.Option(help="Draw the wall to a PNG, SVG or PDF.")] = None,
    sheet: Annotated[
        Path | None, typer.Option(help="Write a calculation sheet for each case, as a PDF.")
    ] = None,
) -> None:
    """Compute one wall, or a few side by side: calc coulomb phi=30 kh=0.2 kv=0.06,-0.06"""
    from .. import calc_report
    from ..calc import calculate_each

    arguments = parse_assignments(values)
    if plot:
        _check_path(plot, PICTURE_FORMATS, "--plot", arguments)
    if sheet:
        _check_path(sheet, ["pdf"], "--sheet", arguments)
        if plot and plot.resolve() == sheet.resolve():
            raise InputError("--plot and --sheet name the same file.")
    cases = calculate_each(model, arguments, units or "si", _supplied(model_files))
    if plot and len(cases) > 1:
        raise InputError("--plot draws one wall, so give one value of each parameter.")
    objects = [calc_report.as_json(case) for case in cases]
    if not as_json:
        text = calc_report.as_text(cases)
    elif len(cases) == 1:
        text = json.dumps(objects[0])
    else:
        text = json.dumps(objects)
    print(text, flush=True)
    if plot:
        from ..output.figure_style import save

        save(calc_report.as_drawing(cases[0]), plot)
    if sheet:
        calc_report.write_sheets(cases, sheet)


def _check_path(
    path: Path, formats: Sequence[str], flag: str, arguments: dict[str, object]
) -> None:
    """Refuse a flag's file if it has none of these formats, or would replace an input table."""
    from ..reader.sources import TABLE_PARAMETERS, source_of

    format_of(path, formats)
    tables = [source_of(value, key) for key, value in arguments.items() if key in TABLE_PARAMETERS]
    inputs = [table.path for table in tables if table.path]
    refuse_to_replace(path, inputs, f"Choose another name for {flag}.")


app.command()(showing.chart)
app.command()(showing.table)
app.command()(showing.sheet)


@app.command()
def models(
    model: Annotated[str | None, typer.Argument(help="A model's name.")] = None,
    model_files: ModelFiles = None,
) -> None:
    """List the models, or describe one."""
    from ..models.descriptions import describe_model, list_models
    from ..models.lookup import find_models
    from ..study.own_models import with_supplied

    supplied = _supplied(model_files)
    if model is None:
        print(list_models(own=supplied))
    else:
        (found,) = find_models(with_supplied(model, supplied))
        print(f"{found.name}: {describe_model(found)}")


@app.command()
def examples(name: Annotated[str | None, typer.Argument(help="A study to copy.")] = None) -> None:
    """List the shipped studies, or copy one here to edit."""
    from ..study.examples import files_of, shipped_studies, title_of

    studies = shipped_studies()
    if name is None:
        width = max(map(len, studies))
        for key, path in studies.items():
            print(f"{key:{width}}  {title_of(path)}")
        return
    from ..schema.spelling import match_name

    files = files_of(studies[match_name("study", name.removesuffix(".toml"), studies)])
    for file in files:
        if Path(file.name).exists():
            raise InputError(f"{file.name} already exists here, and is left as it is.")
    for file in files:
        print(shutil.copyfile(file, file.name))


@app.command()
def verify() -> None:
    """Recompute the published figures and the classical limits, and check the strict bounds."""
    from ..verification import bounds
    from ..verification.findings import check_all, report

    figures = check_all()
    brackets = bounds.check_brackets()
    print(report(figures), end="\n\n")
    print(bounds.report(brackets))
    passed = [figure.passed for figure in figures] + [bracket.passed for bracket in brackets]
    if not all(passed):
        raise RunError(
            f"{passed.count(False)} of {len(passed)} figures differ without an explanation."
        )


def main() -> None:
    """Run the command. A user's mistake gets a message, not a traceback."""
    warnings.formatwarning = lambda message, *_, **__: f"Warning: {message}\n"
    # Dask logs a traceback for each fault that it also raises, and those get a message below.
    silence_other_logs()
    # A queue ends a job with SIGTERM. Treated as Ctrl-C, it also cancels any workers.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        with explaining_shortage("Allow it more memory, or give it less to do."):
            app(prog_name="earthsweep")
    except (InputError, RunError, OSError) as error:
        if isinstance(error, OSError) and error.filename:
            log_note(f"Error: {error.filename}: {error.strerror}")
        else:
            log_note(f"Error: {error}")
        sys.exit(2 if isinstance(error, InputError) else 1)
