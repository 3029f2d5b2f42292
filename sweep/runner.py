"""Running a study file: its result, then its charts, its tables, its sheets and its report."""

import contextlib
import functools
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import xarray as xr

from .engine.dataset import blank_result
from .engine.executors.choice import Executor, Scheduler, open_executor
from .engine.executors.client_output import ClientOutput
from .engine.executors.local import thread_count
from .engine.memory_limits import explaining_shortage, explains_shortage
from .engine.slow_walls import check_count
from .models.lookup import own_models
from .models.model import Model
from .output import console
from .output.tables import writing as tables
from .output.tables.planning import plan_formats
from .reader.places import INPUT_ROWS
from .schema.sections import ChartSpec, ReportSpec, SheetSpec, TableSpec
from .store.dry_run import describe_run
from .store.embedded_study import load_study_or_result
from .store.folder import StoredRun
from .store.manifest import Manifest
from .store.opening import open_result
from .store.reading import study_hash_of
from .store.writing import OpenExecutor
from .study.examples import supersedes
from .study.file import StudyFile
from .study.study import Study
from .util.atomic import as_path, is_among, refuse_to_replace
from .util.library_locks import PROCESS_SETTINGS
from .util.messages import InputError, RunError, log_note
from .util.text import duration_text

_IF_SHORT_OF_MEMORY = "Finished work is kept: run it again with fewer workers or more memory."


@explains_shortage(_IF_SHORT_OF_MEMORY)
def run(
    study: str | Path,
    out: str | Path | None = None,
    *,
    parameters: Mapping[str, object] | None = None,
    models: Sequence[Model | Callable[..., object]] | None = None,
    scheduler: "Scheduler | None" = None,
    workers: int | None = None,
    overwrite: bool = False,
    extend: bool = False,
    progress: bool = True,
) -> xr.Dataset:
    """Run a study into a folder, or finish one that was stopped, and return its result lazily.

    A result that is not whole is computed again.

    Parameters
    ----------
    study
        A study file, the name of a shipped study, or a stored result or its folder to run again.
    out
        The folder for the result, the charts and the tables. By default ``results/<study>``.
    parameters
        Values that replace the study's own, given as in `sweep`. Bare numbers are in the study's
        units, with angles in degrees.
    models
        Your own models that the study names: what `model` made, or bare functions.
    scheduler
        A ``distributed.Client``, an address or ``"threads"``. By default the study's
        ``[cluster]``, or else the active client, if any.
    workers
        The number of local threads. By default, one for each core.
    overwrite
        Whether to replace the result of a different study.
    extend
        Whether to reuse the folder's result, and compute only the axis values or walls that the
        study adds to it. Any other difference is refused, or with ``overwrite`` is computed afresh.
    progress
        Whether to show a bar for long work, and a closing summary, on standard error.

    Returns
    -------
    xarray.Dataset
        The result, as `open` gives it.

    Raises
    ------
    InputError
        Before any work, for a mistake in the study or a grid that does not fit the disk.
    RunError
        If the work cannot be finished. What was computed is kept for the next call.
    """
    changes = {} if parameters is None else parameters
    file = load_study_or_result(study, changes, storage={}, supplied=own_models(models))
    job = Job(file, out, extend)
    report = job.run(scheduler, workers, overwrite, progress)
    if progress:
        for ranking in report.rankings:
            log_note(ranking)
    return open_result(job.stored.path, chunked=True)


class Report(NamedTuple):
    """What a finished run has to tell."""

    # The result, then each chart, table and file of sheets, and then the [report].
    written: list[Path]
    # Tables, as text, that rank a sampled study's parameters.
    rankings: list[str]


class _Product(NamedTuple):
    """A chart, a table, a file of sheets or the [report], checked and ready to write."""

    paths: list[Path]
    write: Callable[[], None]


class Job:
    """A study file and its folder, checked as far as they can be before any work."""

    def __init__(self, file: StudyFile, out: str | Path | None, extend: bool = False) -> None:
        self.file = file
        self._extend = extend
        self.out = Path("results", file.name) if out is None else as_path("out", out)
        form = _form_of_result(file.study)
        self.stored = StoredRun(file.study, self.out)
        products = self._plan_products(form)
        self._product_paths = [path for product in products for path in product.paths]
        if not extend:
            self._protect_source()

    def _protect_source(self) -> None:
        """Refuse to replace the result that the study was read from with a different one."""
        inputs = self.file.inputs
        if any(is_among(path, inputs) for path in self.stored.results()):
            for path in self.stored.other_studies():
                advice = f"Choose another --out.{self.stored.advice_to_extend()}"
                refuse_to_replace(path, inputs, advice)

    def plan_extension(self, overwrite: bool, checks_values: bool) -> None:
        """If the job is to extend the folder's result, find what is new, or refuse."""
        if self._extend:
            self.stored.plan_extension(overwrite, checks_values)
            if not self.stored.has_grown:
                self._protect_source()

    def dry_run(self, workers: int | None, scheduler: "Scheduler | None" = None) -> str:
        """Describe the grid, the size, the time and any job script. Nothing is written."""
        threads = thread_count(workers)
        job_script = []
        if scheduler is None and self.file.cluster is not None:
            from .engine.executors.batch_queue import preview_queue

            cores, script = preview_queue(self.file.cluster, self._client_output())
            threads = workers or cores
            job_script.append(script)
        with self._explaining_disk_errors():
            return "\n\n".join([describe_run(self.stored, threads), *job_script])

    def run(
        self, scheduler: "Scheduler | None", workers: int | None, overwrite: bool, progress: bool
    ) -> Report:
        """Finish the result, and write its charts and tables."""
        start = time.monotonic()
        # A bad count is refused before the folder is touched.
        thread_count(workers)
        check_count(self.file.study)
        open_chosen_executor = functools.partial(self._open_executor, scheduler, workers)
        with self._explaining_disk_errors():
            # What an extension needs is known only once the old result is safe from other runs.
            may_extend = self._extend and self.out.is_dir()
            if not may_extend and not self.stored.is_finished():
                self.stored.check_disk()
            with self.stored.locked():
                self.plan_extension(overwrite, checks_values=True)
                if may_extend and not self.stored.is_finished():
                    self.stored.check_disk()
                manifest = Manifest(self.out)
                self._complete_result(manifest, open_chosen_executor, overwrite, progress)
                with open_result(self.stored.path, chunked=False) as result:
                    products = self._write_products(result, manifest)
                    if progress:
                        self._log_summary(result, start)
                    return Report([self.stored.path, *products], console.rankings(result))

    def _open_executor(
        self, scheduler: "Scheduler | None", workers: int | None
    ) -> contextlib.AbstractContextManager[Executor]:
        """The executor that the caller names, or failing that the study's [cluster]."""
        if scheduler is None and self.file.cluster is not None:
            from .engine.executors.batch_queue import queued_cluster

            return queued_cluster(self.file.cluster, self._client_output())
        return open_executor(scheduler, workers)

    def _client_output(self) -> ClientOutput | None:
        """The work whose blocks pass through this process, unless workers write their own."""
        if not self.stored.format.is_written_by_client:
            return None
        return ClientOutput(self.file.study, self.stored.grids)

    def _complete_result(
        self, manifest: Manifest, executor: OpenExecutor, overwrite: bool, progress: bool
    ) -> None:
        """Finish the result, and clear away the charts and tables of any that it replaces."""
        stored = self.stored
        other_studies = stored.other_studies()
        old_results = other_studies or stored.results()
        old_path = old_results[0] if old_results else stored.path
        old_hash = study_hash_of(old_path)
        overwrite = overwrite or supersedes(self.file.inputs[0], old_hash)
        is_replacing = (overwrite or stored.has_grown) and bool(other_studies)
        old_time = old_path.stat().st_mtime if is_replacing else 0

        stored.complete(executor, overwrite, progress)

        # The manifest can be older than the result, after a kill or if the user deleted a result.
        if is_replacing or manifest.study_hash not in (stored.study_hash, old_hash):
            if overwrite and not stored.has_grown:
                manifest.delete_files(keep=self.file.inputs)
            manifest.clear()
        if is_replacing:
            manifest.note_leftovers(old_time, current=[*self._product_paths, *self.file.inputs])
        manifest.add(stored.study_hash, paths=())

    def _write_products(self, result: xr.Dataset, manifest: Manifest) -> list[Path]:
        """Write and record each chart and table, and return their files."""
        # The study may have a new title since its result was stored.
        title = self.file.study.title or result.attrs["models"].replace(" ", ", ")
        result = result.assign_attrs(title=title)
        # Its tables may have been renamed, or their rows moved, too.
        if self.file.study.input_rows:
            result = result.assign_attrs({INPUT_ROWS: self.file.study.input_rows})
        written = []
        for product in self._plan_products(result):
            with PROCESS_SETTINGS:
                product.write()
            manifest.add(self.stored.study_hash, product.paths)
            written += product.paths
        return written

    def _plan_products(self, result: xr.Dataset) -> list[_Product]:
        """Each chart, table and [[sheet]], and the [report], checked against the result's form."""
        specs: list[ChartSpec | TableSpec] = [*self.file.charts, *self.file.tables]
        products = [self._plan_product(result, spec) for spec in specs]
        products += [self._plan_sheets(result, spec) for spec in self.file.sheets]
        if self.file.report is not None:
            products.append(self._plan_report(result, self.file.report))
        return products

    def _plan_sheets(self, result: xr.Dataset, spec: SheetSpec) -> _Product:
        """Check a [[sheet]]. Only a study that has one pays for importing reportlab."""
        from .output.sheet.writing import checked_sheets, write_sheets

        path = self.out / f"{spec.name}.pdf"
        try:
            with PROCESS_SETTINGS:
                planned = checked_sheets(result, spec)
            refuse_to_replace(path, self.file.inputs, "Give it another name, or another --out.")
        except InputError as error:
            raise InputError(f"In the sheet '{spec.name}': {error}") from None
        return _Product([path], functools.partial(write_sheets, planned, path))

    def _plan_report(self, result: xr.Dataset, spec: ReportSpec) -> _Product:
        """Check the [report]. Only a study that has one pays for importing reportlab."""
        from .output.report.planning import plan_report
        from .output.report.writing import write_report

        file = self.file
        path = self.out / f"{spec.name}.pdf"
        try:
            with PROCESS_SETTINGS:
                planned = plan_report(result, spec, file.charts, file.tables, file.study.models)
            refuse_to_replace(path, file.inputs, "Give it another name, or another --out.")
        except InputError as error:
            raise InputError(f"In [report]: {error}") from None
        return _Product([path], functools.partial(write_report, planned, path))

    def _plan_product(self, result: xr.Dataset, spec: ChartSpec | TableSpec) -> _Product:
        """Check one chart or table. An error says which it is about."""
        paths = [self.out / f"{spec.name}.{suffix}" for suffix in spec.suffixes]
        try:
            if isinstance(spec, ChartSpec):
                product = _plan_chart(result, spec, paths)
            else:
                product = _plan_table(result, spec, paths)
            for path in paths:
                refuse_to_replace(path, self.file.inputs, "Give it another name, or another --out.")
        except InputError as error:
            kind = "chart" if isinstance(spec, ChartSpec) else "table"
            raise InputError(f"In the {kind} '{spec.name}': {error}") from None
        return product

    def _log_summary(self, result: xr.Dataset, start: float) -> None:
        """Say how many points have each status, and how long it has been since ``start``."""
        lines = console.status_counts(result, self.stored.status_counts)
        lines += console.failed_samples(result)
        lines.append(f"Done in {duration_text(time.monotonic() - start)}.")
        log_note("\n".join(lines))

    @contextlib.contextmanager
    def _explaining_disk_errors(self) -> Iterator[None]:
        """Turn an OSError into a RunError that says how to go on."""
        try:
            # To the system a lack of memory can be an OSError too.
            with explaining_shortage(_IF_SHORT_OF_MEMORY):
                yield
        except OSError as error:
            raise RunError(
                f"Cannot write to {error.filename or self.out} ({error.strerror or error}). "
                "Finished work is kept: fix the cause and run the same command again."
            ) from error


def _form_of_result(study: Study) -> xr.Dataset:
    """A dataset with the variables that the result will have, and no values."""
    form = blank_result(study)
    if study.design is None:
        return form
    from .engine.statistics import check_size, statistics

    check_size(study)
    return form.merge(statistics(study, None), combine_attrs="override")


def _plan_chart(result: xr.Dataset, spec: ChartSpec, paths: Sequence[Path]) -> _Product:
    """Check a chart. Only a study that has one pays for importing Matplotlib."""
    from .output.charts import writing as charts

    with PROCESS_SETTINGS:
        planned = charts.plan_chart(result, spec)
        charts.check_paths(planned, paths)
    return _Product(list(paths), functools.partial(charts.write_chart, planned, paths))


def _plan_table(result: xr.Dataset, spec: TableSpec, paths: Sequence[Path]) -> _Product:
    """Check a table."""
    with PROCESS_SETTINGS:
        planned = plan_formats(result, spec)
        tables.check_paths(planned, paths)
    return _Product(list(paths), functools.partial(tables.write_table, planned, paths))
