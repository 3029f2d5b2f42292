"""Indices, moments and quantiles, from the sums that workers made of their samples.

Where any sample has no value the statistics are NaN, and flagged: dropping it would void Sobol
indices, and would bias quantiles to the unsafe side.
"""

import math
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import NDArray
from scipy.special import ndtri, stdtrit

from earthsweep.kernels import status

from ..messages import InputError
from ..models.common.calling import Arrays
from ..study.designs import Design
from ..study.study import Study, Sweep
from .labels import distribution_text, flag_attributes, variable_attributes

MOST_ANALYSES = 100_000
_NORMAL_95 = float(ndtri(0.975))


class Statistic(NamedTuple):
    suffix: str
    long_name: str
    has_units: bool = True
    # The dimension that it adds, if any.
    dim: str = "parameter"


_STATISTICS = {
    "sobol": (
        Statistic("S1", "first-order Sobol index", False),
        Statistic("ST", "total Sobol index", False),
        Statistic("S1_conf", "95% half-width of the first-order Sobol index", False),
        Statistic("ST_conf", "95% half-width of the total Sobol index", False),
    ),
    "morris": (
        Statistic("mu_star", "mean absolute elementary effect"),
        Statistic("sigma", "standard deviation of the elementary effects"),
        Statistic("mu_star_conf", "95% half-width of the mean absolute elementary effect"),
    ),
    "monte_carlo": (
        Statistic("quantile", "quantile", dim="quantile"),
        Statistic("mean", "mean", dim=""),
        Statistic("sd", "standard deviation", dim=""),
        Statistic("mean_conf", "95% half-width of the mean", dim=""),
    ),
}


def check_size(study: Study) -> None:
    """Refuse more analyses than their statistics could be held in memory for."""
    count = sum(
        math.prod(_axes(sweep, name).values())
        for sweep in _sampled(study)
        for name, variable in sweep.variables.items()
        if not variable.is_status
    )
    if count > MOST_ANALYSES:
        raise InputError(
            f"[sampling] would run {count:,} analyses, one for each output at each point of the "
            f"axes, and the limit is {MOST_ANALYSES:,}. Shorten the axes, or list fewer outputs."
        )


def statistics(study: Study, totals: Arrays | None) -> xr.Dataset:
    """The variables to add to a sampled result; with no totals, blanks of the same form."""
    design: Any = study.design
    kinds, names = _STATISTICS[design.method], [*design.distributions]
    lengths = {"parameter": (len(names),), "quantile": (len(design.quantiles),), "": ()}
    sampled = {name for sweep in _sampled(study) for name in sweep.variables}
    variables: dict[str, Any] = {}
    for sweep in _sampled(study):
        for name in (name for name, variable in sweep.variables.items() if variable.is_status):
            variables |= _failures(study, sweep, name, totals)
        for name, variable in sweep.variables.items():
            if variable.is_status:
                continue
            sizes = _axes(sweep, name)
            if totals is None:
                arrays = [np.full((*sizes.values(), *lengths[x.dim]), np.nan) for x in kinds]
            else:
                arrays = _analysed(design, name, totals, name in study.definitions)
            flags = variable.status
            flags = flags.removesuffix("status") + "analysis_status" if flags in sampled else flags
            for kind, array in zip(kinds, arrays, strict=True):
                attributes = _attributes(variable_attributes(study, name, variable), kind, flags)
                dims = (*sizes, *filter(None, [kind.dim]))
                variables[f"{name}_{kind.suffix}"] = (dims, array, attributes)
    coordinates: dict[str, Any] = {"parameter": ("parameter", names, _parameter_attributes(study))}
    if design.method == "monte_carlo":
        attributes = {"long_name": "quantile", "units": "1"}
        coordinates["quantile"] = ("quantile", [*design.quantiles], attributes)
    return xr.Dataset(variables, coordinates)


def _sampled(study: Study) -> list[Sweep]:
    return [sweep for sweep in study.sweeps if "sample" in sweep.sizes and not sweep.is_auxiliary]


def _axes(sweep: Sweep, name: str) -> dict[str, int]:
    return {dim: size for dim, size in sweep.sizes_of(name).items() if dim != "sample"}


def _parameter_attributes(study: Study) -> dict[str, str]:
    design: Any = study.design
    parts = [f"{name}: {distribution_text(study, name)}" for name in design.distributions]
    parts += [f"rank correlation of {a} and {b}: {x:g}" for a, b, x in design.correlation]
    return {"long_name": "uncertain parameter", "distributions": "; ".join(parts)}


def _attributes(own: dict[str, Any], kind: Statistic, flags: str) -> dict[str, Any]:
    if kind.suffix != "quantile":
        own.pop("symbol", None)
    subject = own["long_name"] if own["long_name"] == own["output"] else f"the {own['long_name']}"
    return own | {
        "long_name": f"{kind.long_name} of {subject}",
        "units": own["units"] if kind.has_units else "1",
        "statistic": kind.suffix,
        **({"ancillary_variables": flags} if flags else {}),
    }


def _failures(study: Study, sweep: Sweep, name: str, totals: Arrays | None) -> dict[str, Any]:
    """Each analysis's flag, its share of failed samples, and the ranges that those came from."""
    design: Any = study.design
    sizes, count = _axes(sweep, name), len(design.distributions)
    shape, dims = tuple(sizes.values()), tuple(sizes)
    peaks = np.zeros((*shape, 2 + 2 * count)) if totals is None else totals[f"peaks:{name}"]
    share = np.zeros(shape) if totals is None else totals[f"sums:{name}"][..., 0] / design.size
    worst, best = peaks[..., 0], -peaks[..., 1]
    flags = np.where((worst == status.SELF_SUPPORTING) & (best < worst), status.OK, worst)
    ranges = np.where(share[..., np.newaxis] > 0, peaks[..., 2:], np.nan)

    own = variable_attributes(study, name, sweep.variables[name])
    origin = {key: own[key] for key in ("model", "source", "parameters")}
    flagged = flag_attributes("worst status among the samples") | origin
    shared = {"long_name": "share of samples without a solution", "units": "1"} | origin
    variables: dict[str, Any] = {"analysis_status": (dims, flags.astype(np.uint8), flagged)}
    variables["failed_share"] = (dims, share, shared)
    for end, word, array in (
        ("low", "least", -ranges[..., :count]),
        ("high", "greatest", ranges[..., count:]),
    ):
        long_name = f"{word} value among samples without a solution, in the parameter's own unit"
        attributes = {"long_name": long_name, "units": "1"} | origin
        variables[f"failed_{end}"] = ((*dims, "parameter"), array, attributes)
    return {name.removesuffix("status") + key: variable for key, variable in variables.items()}


def _analysed(design: Design, name: str, totals: Arrays, is_formula: bool) -> list[NDArray[Any]]:
    """The statistics, in the order of `_STATISTICS`."""
    means, peaks = totals[f"sums:{name}"] / design.n, totals[f"peaks:{name}"]
    greatest, least, origin = peaks[..., :1], -peaks[..., 1:2], peaks[..., 2:]
    with np.errstate(all="ignore"):
        if design.method == "sobol":
            is_constant = greatest - least <= 1e-12 * np.maximum(abs(greatest), abs(least))
            found = [np.where(is_constant, 0.0, x) for x in _sobol(means, design.n)]
        elif design.method == "morris":
            found = _morris(means, origin, design.n)
        else:
            found = _moments(means, origin, design.n, is_formula)
        found = [np.where(np.isfinite(greatest - least), x, np.nan) for x in found]
    if design.method != "monte_carlo":
        return found
    # An infinite factor of safety has no mean, but leaves the lower quantiles as they are.
    levels = np.where(np.isnan(greatest), np.nan, totals[f"quantiles:{name}"])
    return [levels, *(x[..., 0] for x in found)]


def _sobol(means: NDArray[Any], n: int) -> list[NDArray[Any]]:
    """Saltelli's (2010) and Jansen's estimators, as SALib has them.

    Each is the mean of some u over the variance, which is the mean of v. By the delta method its
    own variance is that of (u - index v)/variance, over n.
    """
    a, centre, square, centre2, centre_square, square2 = np.split(means[..., :6], 6, axis=-1)
    own = np.split(means[..., 6:], 13, axis=-1)
    # Each of these is of the change AB - A, of B times it, and of its square.
    plain, by_centre, by_square, squared = (np.array(own[i : i + 3]) for i in range(0, 12, 3))
    count = plain.shape[-1]
    variance = square - centre**2
    by_v = by_square - 2 * centre * by_centre + centre**2 * plain
    v_squared = square2 - 4 * centre * centre_square + 4 * centre**2 * centre2
    v_squared += 2 * centre**2 * square - 3 * centre**4
    # SALib measures B from the mean of all the outputs.
    mean = (2 * centre + (a + plain[0]).sum(-1, keepdims=True)) / (count + 2)
    first = (
        plain[1] - mean * plain[0],
        by_v[1] - mean * by_v[0],
        squared[1] - 2 * mean * own[12] + mean**2 * squared[0],
    )
    total = (plain[2] / 2, by_v[2] / 2, squared[2] / 4)
    indices, widths = [], []
    for u, u_v, u_squared in (first, total):
        index = u / variance
        spread = np.maximum(u_squared - 2 * index * u_v + index**2 * v_squared, 0)
        indices.append(np.where(variance > 0, index, 0.0))
        widths.append(np.where(variance > 0, _NORMAL_95 * np.sqrt(spread / n) / variance, 0.0))
    return indices + widths


def _deviation(mean: NDArray[Any], square: NDArray[Any], n: int) -> NDArray[Any]:
    return np.sqrt(np.maximum(square - mean**2, 0) * n / (n - 1))


def _morris(means: NDArray[Any], origin: NDArray[Any], n: int) -> list[NDArray[Any]]:
    effect, size, effect2, size2 = np.split(means, 4, axis=-1)
    width = _NORMAL_95 * _deviation(size, size2, n) / math.sqrt(n)
    return [abs(origin) + size, _deviation(effect, effect2, n), width]


def _moments(means: NDArray[Any], origin: Any, n: int, is_formula: bool) -> list[NDArray[Any]]:
    """A formula that is only ever 0 or 1 has a probability as its mean.

    Its interval is the longer arm of Wilson's, which does not vanish when no sample fails.
    """
    shift, square, others = np.split(means, 3, axis=-1)
    mean, deviation = origin + shift, _deviation(shift, square, n)
    is_probability, spread = (others == 0) & is_formula, _NORMAL_95**2 / n
    mean = np.where(is_probability, np.round(mean * n) / n, mean)
    width = stdtrit(n - 1, 0.975) * deviation / math.sqrt(n)
    arm = spread * abs(0.5 - mean) + np.sqrt(spread * (mean * (1 - mean) + spread / 4))
    return [
        mean,
        deviation,
        np.where(is_probability, arm / (1 + spread), width),
    ]
