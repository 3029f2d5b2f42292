"""Samples of uncertain parameters. They are drawn once, here, so no scheduler can matter."""

import hashlib
import math
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from ..messages import InputError, say
from ..models.common.vocabulary import Parameter
from .specs import DistributionSpec, SamplingSpec

MOST_SAMPLED_VALUES = 20_000_000
MORRIS_LEVELS = 4
# Morris's outer levels leave out this share of a tail, unless a bound has cut off more.
_TAIL = 0.005

_KEYS = {
    "uniform": ("low", "high"),
    "normal": ("mean", "sd"),
    "lognormal": ("mean", "sd"),
    "triangular": ("low", "mode", "high"),
}


def unit_problem(names: tuple[str, ...]) -> dict[str, Any]:
    """SALib's description of the unit cube, whose coordinates are probabilities."""
    return {"num_vars": len(names), "names": list(names), "bounds": [[0.0, 1.0]] * len(names)}


def probabilities(sampling: SamplingSpec, names: tuple[str, ...]) -> NDArray[Any]:
    """The design: one row a sample, one column a parameter."""
    n, count = sampling.n, len(names)
    size = n * count * {"sobol": count + 2, "morris": count + 1, "monte_carlo": 1}[sampling.method]
    if size > MOST_SAMPLED_VALUES:
        raise InputError(
            f"n = {n:,} in [sampling] draws {size:,} values (samples times uncertain parameters), "
            f"and the limit is {MOST_SAMPLED_VALUES:,}. Lower n."
        )
    if sampling.method == "monte_carlo":
        return np.random.default_rng(sampling.seed).random((n, count))
    if sampling.method == "morris":
        from SALib.sample import morris

        return morris.sample(unit_problem(names), n, num_levels=MORRIS_LEVELS, seed=sampling.seed)
    if n & (n - 1):
        say(f"Note: Sobol indices converge best if n is a power of 2, like {1 << n.bit_length()}.")
    from SALib.sample import sobol

    with warnings.catch_warnings(action="ignore", category=UserWarning):
        return sobol.sample(unit_problem(names), n, calc_second_order=False, seed=sampling.seed)


def check_support(parameter: Parameter, spec: DistributionSpec, model: str) -> None:
    """Refuse a distribution that could draw a value outside the parameter's range."""
    if not parameter.is_number:
        raise InputError(f"{parameter.name} is {parameter.allowed}, so it has no distribution.")
    low, high = _support(spec)
    # A lognormal comes close to zero but never reaches it.
    if not parameter.allows(math.ulp(0) if spec.low is None and low == 0 else low, high):
        raise InputError(
            f"The {spec.distribution} distribution of {parameter.name} reaches from {low:g} to "
            f"{high:g}, outside its range for {model} ({parameter.allowed}). "
            "Give it bounds inside that range, with low and high."
        )


def draw(
    sampling: SamplingSpec, distributions: Mapping[str, DistributionSpec]
) -> tuple[dict[str, NDArray[Any]], str]:
    """Each parameter's samples, and a hash of their design that any processor would give."""
    design = probabilities(sampling, tuple(distributions))
    samples = {}
    for column, (name, spec) in enumerate(distributions.items()):
        tail = _TAIL if sampling.method == "morris" else 0.0
        samples[name] = _quantiles(name, spec, design[:, column], tail).clip(*_support(spec))
    return samples, hashlib.sha256(design.astype("<f4", order="C").data).hexdigest()


def check_keys(name: str, spec: DistributionSpec) -> None:
    """Refuse missing, stray or disordered numbers."""
    where, needed = f"The {spec.distribution} distribution of {name}", _KEYS[spec.distribution]
    given = spec.model_dump(exclude_none=True, exclude={"distribution"})
    if missing := [key for key in needed if key not in given]:
        raise InputError(f"{where} needs {' and '.join(missing)}.")
    if stray := [key for key in given if key not in (*needed, "low", "high")]:
        raise InputError(f"{where} takes no {stray[0]}; it takes {', '.join(needed)}.")
    low, high = _support(spec)
    if not low < high:
        raise InputError(f"{where} needs low below high.")
    if not low <= given.get("mode", low) <= high:
        raise InputError(f"{where} needs mode between low and high.")
    if spec.distribution == "lognormal" and given["mean"] <= 0:
        raise InputError(f"{where} needs a mean above 0.")


def _support(spec: DistributionSpec) -> tuple[float, float]:
    floor = 0.0 if spec.distribution == "lognormal" else -math.inf
    return (
        floor if spec.low is None else max(spec.low, floor),
        math.inf if spec.high is None else spec.high,
    )


def _quantiles(
    name: str, spec: DistributionSpec, shares: NDArray[Any], tail: float
) -> NDArray[Any]:
    """Bounds truncate the distribution; mean and sd are the variable's own, before truncation."""
    low, high = _support(spec)
    given = spec.model_dump()
    if spec.distribution == "uniform":
        return low + (high - low) * shares
    if spec.distribution == "triangular":
        return stats.triang.ppf(shares, (given["mode"] - low) / (high - low), low, high - low)
    mean, sd = given["mean"], given["sd"]
    if spec.distribution == "lognormal":
        variance = math.log1p((sd / mean) ** 2)
        whole = stats.lognorm(math.sqrt(variance), scale=mean * math.exp(-variance / 2))
    else:
        whole = stats.norm(mean, sd)
    below, inside = whole.cdf(low), whole.cdf(high) - whole.cdf(low)
    if inside < 1e-6:
        raise InputError(f"low and high leave next to nothing of the distribution of {name}.")
    if tail:
        shares = shares.clip(tail - below / inside, 1 - tail + whole.sf(high) / inside)
    return whole.ppf(below + inside * shares)
