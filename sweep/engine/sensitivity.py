"""Indices and quantiles from a result's samples.

Where any sample has no solution the statistics are NaN, and flagged: dropping it would void Sobol
indices, and would bias quantiles to the unsafe side.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from earthsweep.kernels import status

from ..messages import InputError
from ..study.sampling import MORRIS_LEVELS, probabilities, unit_problem
from ..study.study import Study, Sweep
from .labels import flag_attributes, variable_attributes
from .scheduling import progress_bar

MOST_ANALYSES = 100_000
# The bootstrap holds 100 copies of its samples, so it is given no more base samples than this.
_BOOTSTRAP_BASE = 2**15

Analysis = Callable[[NDArray[Any]], list[Any]]


class Statistic(NamedTuple):
    suffix: str
    long_name: str
    has_units: bool


_STATISTICS = {
    "sobol": (
        Statistic("S1", "first-order Sobol index", False),
        Statistic("ST", "total Sobol index", False),
        Statistic("S1_conf", "95% half-width of the first-order Sobol index", False),
        Statistic("ST_conf", "95% half-width of the total Sobol index", False),
    ),
    "morris": (
        Statistic("mu_star", "mean absolute elementary effect", True),
        Statistic("sigma", "standard deviation of the elementary effects", True),
        Statistic("mu_star_conf", "95% half-width of the mean absolute elementary effect", True),
    ),
    "monte_carlo": (Statistic("quantile", "quantile", True),),
}


def check_size(study: Study) -> None:
    """Refuse more analyses than their statistics could be held in memory for."""
    if (count := _analysis_count(study)) > MOST_ANALYSES:
        raise InputError(
            f"[sampling] would run {count:,} analyses, one for each output at each point of the "
            f"axes, and the limit is {MOST_ANALYSES:,}. Shorten the axes, or list fewer outputs."
        )


def statistics(study: Study, samples: xr.Dataset | None, shown: bool = False) -> xr.Dataset:
    """The variables to add to a sampled result; with no samples, blanks of the same form."""
    sampling: Any = study.sampling
    if sampling.method == "monte_carlo":
        dim, levels = "quantile", sorted(set(sampling.quantiles))
    else:
        dim, levels = "parameter", list(study.uncertain)
    analysis = _analysis(study, levels)
    variables: dict[str, Any] = {}
    with progress_bar("Analysing", _analysis_count(study), shown, unit=" analyses") as advance:
        for sweep in _sampled(study):
            variables |= _failures(study, sweep, samples)
            for output in sweep.outputs:
                name, kinds = sweep.prefix + output, _STATISTICS[sampling.method]
                sizes = _axes(sweep, output)
                results = np.full((len(kinds), *sizes.values(), len(levels)), np.nan)
                for index in np.ndindex(*sizes.values()) if samples is not None else ():
                    values = _read(samples, name, sizes, index).astype(float)
                    if np.isfinite(values).all():
                        results[(slice(None), *index)] = analysis(values)
                    advance(1)
                for kind, array in zip(kinds, results, strict=True):
                    attributes = _attributes(sweep, output, kind)
                    variables[f"{name}_{kind.suffix}"] = ((*sizes, dim), array, attributes)
    coordinates: dict[str, Any] = {
        "parameter": ("parameter", list(study.uncertain), {"long_name": "uncertain parameter"})
    }
    if dim == "quantile":
        coordinates[dim] = (dim, levels, {"long_name": "quantile", "units": "1"})
    return xr.Dataset(variables, coordinates)


def _sampled(study: Study) -> list[Sweep]:
    return [sweep for sweep in study.sweeps if "sample" in sweep.sizes]


def _axes(sweep: Sweep, output: str) -> dict[str, int]:
    sizes = zip(sweep.dims_of(output), sweep.shape_of(output), strict=True)
    return {dim: size for dim, size in sizes if dim != "sample"}


def _analysis_count(study: Study) -> int:
    return sum(
        math.prod(_axes(sweep, output).values())
        for sweep in _sampled(study)
        for output in sweep.outputs
    )


def _read(samples: Any, name: str, sizes: dict[str, int], index: tuple[int, ...]) -> NDArray[Any]:
    return samples.variables[name].isel(dict(zip(sizes, index, strict=True))).to_numpy()


def _attributes(sweep: Sweep, output: str, kind: Statistic) -> dict[str, Any]:
    attributes = variable_attributes(sweep, output)
    if kind.suffix != "quantile":
        attributes.pop("symbol", None)
    return attributes | {
        "long_name": f"{kind.long_name} of the {attributes['long_name']}",
        "units": attributes["units"] if kind.has_units else "1",
        "statistic": kind.suffix,
        "ancillary_variables": f"{sweep.prefix}analysis_status",
    }


def _failures(study: Study, sweep: Sweep, samples: xr.Dataset | None) -> dict[str, Any]:
    """Each analysis's flag, its share of failed samples, and the ranges that those came from."""
    sizes = _axes(sweep, "status")
    shape, dims = tuple(sizes.values()), tuple(sizes)
    flags, share = np.zeros(shape, np.uint8), np.zeros(shape)
    ranges = np.full((2, *shape, len(study.uncertain)), np.nan)
    for index in np.ndindex(*shape) if samples is not None else ():
        codes = _read(samples, f"{sweep.prefix}status", sizes, index)
        failed = codes >= status.NO_SOLUTION
        worst = codes.max()
        flags[index] = status.OK if worst == status.SELF_SUPPORTING > codes.min() else worst
        share[index] = failed.mean()
        for column, name in enumerate(study.uncertain if failed.any() else ()):
            drawn = study.values[name].data[failed]
            ranges[(slice(None), *index, column)] = drawn.min(), drawn.max()

    origin = {key: variable_attributes(sweep, "status")[key] for key in ("model", "source")}
    origin["parameters"] = " ".join(sweep.values)
    flagged = flag_attributes("worst status among the samples") | origin
    shared = {"long_name": "share of samples without a solution", "units": "1"} | origin
    variables = {"analysis_status": (dims, flags, flagged), "failed_share": (dims, share, shared)}
    for end, word, array in (("low", "least", ranges[0]), ("high", "greatest", ranges[1])):
        long_name = f"{word} value among samples without a solution, in the parameter's own unit"
        attributes = {"long_name": long_name, "units": "1"} | origin
        variables[f"failed_{end}"] = ((*dims, "parameter"), array, attributes)
    return {sweep.prefix + name: variable for name, variable in variables.items()}


def _analysis(study: Study, levels: list[Any]) -> Analysis:
    """A function from one point's samples to its statistics, in the order of `_STATISTICS`."""
    sampling: Any = study.sampling
    if sampling.method == "monte_carlo":
        return lambda values: [np.quantile(values, levels)]
    # SALib takes a seed of zero as no seed.
    problem, seed = unit_problem(study.uncertain), sampling.seed + 1
    if sampling.method == "sobol":
        return lambda values: _sobol(problem, values, seed)
    from SALib.analyze import morris

    design = probabilities(sampling, study.uncertain)

    def screen(values: NDArray[Any]) -> list[Any]:
        found = morris.analyze(problem, design, values, num_levels=MORRIS_LEVELS, seed=seed)
        return [found[kind.suffix] for kind in _STATISTICS["morris"]]

    return screen


def _sobol(problem: dict[str, Any], values: NDArray[Any], seed: int) -> list[Any]:
    from SALib.analyze import sobol

    def analyse(part: NDArray[Any], resamples: int) -> Any:
        return sobol.analyze(problem, part, False, num_resamples=resamples, seed=seed)

    if np.ptp(values) <= 1e-12 * np.abs(values).max():
        return [np.zeros(problem["num_vars"])] * 4
    head = values[: _BOOTSTRAP_BASE * (problem["num_vars"] + 2)]
    spread = analyse(head, 100)
    indices = spread if len(head) == len(values) else analyse(values, 2)
    # A bootstrap interval shrinks as the root of the number of samples.
    shrink = math.sqrt(len(head) / len(values))
    return [indices["S1"], indices["ST"], shrink * spread["S1_conf"], shrink * spread["ST_conf"]]
