"""Sweeps and point-by-point evaluation, in memory."""

import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

import xarray as xr

from .engine import in_memory
from .engine.executors.choice import Scheduler, open_executor
from .engine.memory_limits import explains_shortage
from .models.model import Model
from .study.arguments import crossed_study, pointwise_study
from .util.messages import log_note

if TYPE_CHECKING:
    import pandas as pd

# A file, a DataFrame, a dict of columns, or a dict that names a file and says how to read it.
InputTable: TypeAlias = "str | Path | pd.DataFrame | Mapping[str, object]"
# The name of one of our models, what `model` made, or a bare function.
AnyModel: TypeAlias = str | Model | Callable[..., object]
# By name: ``model``, and the single values and formulas that are its own.
NamedModels: TypeAlias = Mapping[str, Mapping[str, object]]

# A sweep that takes longer than this ends with a summary of its statuses.
_LONG_SECONDS = 2
_IF_SHORT_OF_MEMORY = "Use fewer workers, outputs or points, or use run, which streams to disk."


@explains_shortage(_IF_SHORT_OF_MEMORY)
def sweep(
    model: AnyModel | Sequence[AnyModel] | NamedModels,
    *,
    outputs: Sequence[str] | None = None,
    units: str = "si",
    cases: "InputTable | None" = None,
    strata: "InputTable | None" = None,
    define: Mapping[str, object] | None = None,
    solve: Mapping[str, object] | None = None,
    sampling: Mapping[str, object] | None = None,
    scheduler: "Scheduler | None" = None,
    workers: int | None = None,
    progress: bool = True,
    **parameters: object,
) -> xr.Dataset:
    """Compute one or more models at every combination of the parameters.

    Parameters
    ----------
    model
        A model's name, a model or a function of your own, or a list of those. With several,
        variables are named ``<model>_<output>``. Or a dict of named models, each with single
        values or formulas of its own: ``{"front": {"model": "layered", "side": "passive"}}``.
    outputs
        The outputs to compute besides ``status``. By default, all but those that run down the
        wall, such as ``pressure``.
    units
        ``"si"`` (m, kPa, kN/m3) or ``"us"`` (ft, psf, pcf), for bare numbers and the result.
    cases
        Walls to cross with the axes: a CSV, TSV or XLSX file, a DataFrame or a dict of columns.
        Or ``{"file": ...}``, with any of ``sheet``, ``columns``, ``where`` and ``blank``. A column
        is in ``units`` unless it states its own.
    strata
        A borehole table, given like ``cases``, with the layers of a model that takes them.
    define
        Your own quantities, by name: values, axes, distributions, or ``{"formula": "..."}``.
    solve
        ``{"parameter": ..., "output": ..., "value": ..., "low": ..., "high": ...}``: at each point,
        the first value of the parameter at which the output reaches the value. ``value`` is in the
        output's unit, and ``low`` and ``high`` are in the parameter's.
    sampling
        ``{"method": "sobol" | "morris" | "monte_carlo", "n": ..., "seed": ...}``, for parameters
        that are distributions.
    scheduler
        A ``distributed.Client``, an address or ``"threads"``. By default the active client, if any.
    workers
        The number of local threads. By default, one for each core.
    progress
        Whether long work shows a bar and a closing summary on standard error.
    **parameters
        Numbers in ``units``, with angles in degrees and seismic coefficients in g, or text such as
        ``"25 ft"``. Each sequence or range table is a dimension, in the order given, and each
        scalar is a scalar coordinate. ``earthsweep models MODEL`` lists a model's parameters.

    Returns
    -------
    xarray.Dataset
        The outputs and ``status``. Each variable states its unit in the attribute ``units``.

    Raises
    ------
    InputError
        A ``ValueError``, before any work, for a value that is wrong by itself. A combination
        without a solution never raises: it is NaN, and ``status`` says why.
    RunError
        If memory runs out, a thread cannot start, or a function of your own fails.
    """
    study = crossed_study(
        model,
        parameters,
        outputs=outputs,
        cases=cases,
        define=define,
        solve=solve,
        strata=strata,
        sampling=sampling,
        units=units,
    )
    in_memory.check_fits(study)
    if sampling is not None:
        from .engine.statistics import check_size

        check_size(study)
    start = time.monotonic()
    with open_executor(scheduler, workers) as executor:
        result = in_memory.compute(study, executor, progress)
    was_long = time.monotonic() - start > _LONG_SECONDS
    if progress and (was_long or sampling is not None):
        from .output.console import failed_samples, status_counts

        log_note("\n".join(status_counts(result, {}) + failed_samples(result)))
    return result


@explains_shortage(_IF_SHORT_OF_MEMORY)
def evaluate(
    model: AnyModel | Sequence[AnyModel] | NamedModels,
    *,
    outputs: Sequence[str] | None = None,
    units: str = "si",
    strata: "InputTable | None" = None,
    define: Mapping[str, object] | None = None,
    workers: int | None = None,
    progress: bool = True,
    **parameters: object,
) -> xr.Dataset:
    """Compute one or more models point by point, on local threads.

    Each point has the same bits as it would in `sweep`.

    Parameters
    ----------
    model
        A model's name, a model or a function of your own, or a list of those. With several,
        variables are named ``<model>_<output>``. Or a dict of named models, each with single
        values or formulas of its own: ``{"front": {"model": "layered", "side": "passive"}}``.
    outputs
        The outputs to compute besides ``status``. By default, all but those that run down the
        wall, such as ``pressure``.
    units
        ``"si"`` (m, kPa, kN/m3) or ``"us"`` (ft, psf, pcf), for bare numbers and the result.
    strata
        A borehole table with the layers, as in `sweep`.
    define
        Your own quantities, by name: values, or ``{"formula": "..."}``.
    workers
        The number of threads. By default, one for each core.
    progress
        Whether long work shows a bar on standard error.
    **parameters
        Numbers in ``units``, with angles in degrees and seismic coefficients in g, or text such as
        ``"25 ft"``. Arrays of numbers or words broadcast as in NumPy, on the dimension ``point``,
        or on ``dim_0``, ``dim_1`` and so on. DataArrays broadcast by name, and keep their
        dimensions and coordinates.

    Returns
    -------
    xarray.Dataset
        The outputs and ``status``. Each variable states its unit in the attribute ``units``.

    Raises
    ------
    InputError, RunError
        As in `sweep`.
    """
    study = pointwise_study(
        model, parameters, outputs=outputs, strata=strata, define=define, units=units
    )
    in_memory.check_fits(study)
    with open_executor("threads", workers) as executor:
        return in_memory.compute(study, executor, progress)
