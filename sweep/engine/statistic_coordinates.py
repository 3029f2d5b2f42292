"""The coordinates of the dimensions that a sampled study's statistics add."""

import json

import numpy as np
import xarray as xr

from ..models.lookup import parameter_for_models
from ..sampling.design import Design
from ..sampling.method import BY_INPUT, BY_PAIR, BY_PARAMETER, BY_QUANTILE, BY_SIZE
from ..schema.result import Role
from ..study.study import Study
from .study_text import distribution_text


def statistic_coordinates(study: Study, design: Design) -> dict[str, xr.Variable]:
    """The coordinate of each dimension that the design's statistics and failures have."""
    factors = list(design.factors)
    attributes = _parameter_attributes(study, design)
    coordinates = {BY_PARAMETER: xr.Variable(BY_PARAMETER, factors, attributes)}
    if design.second_order:
        attributes = {key: attributes[key] for key in ("symbols", "members", "sampling")}
        attributes["long_name"] = "other uncertain parameter"
        coordinates[BY_PAIR] = xr.Variable(BY_PAIR, factors, attributes)
    if design.groups:
        attributes = {"long_name": "uncertain input", "sampling": _sampling_text(design)}
        coordinates[BY_INPUT] = xr.Variable(BY_INPUT, list(design.distributions), attributes)
    if design.sampler.gives_quantiles:
        attributes = {"long_name": "quantile", "units": "1"}
        coordinates[BY_QUANTILE] = xr.Variable(BY_QUANTILE, list(design.quantiles), attributes)
    if design.sizes:
        attributes = {
            "long_name": "number of base samples",
            "units": "1",
            "symbol": "n",
            "role": Role.LABEL.value,
            "sampling": "n",
        }
        coordinates[BY_SIZE] = xr.Variable(BY_SIZE, np.array(design.sizes, np.int64), attributes)
    return coordinates


def dimension_of_inputs(design: Design) -> str:
    """The dimension that lists every distribution on its own."""
    return BY_INPUT if design.groups else BY_PARAMETER


def _parameter_attributes(study: Study, design: Design) -> dict[str, str]:
    """What the list of parameters and groups says of them, and of their sampling."""
    texts = [f"{name}: {distribution_text(study, name)}" for name in design.distributions]
    for first, second, rank in design.correlation:
        texts.append(f"rank correlation of {first} and {second}: {rank:g}")
    groups = dict(design.groups)
    symbols = {name: "" if name in groups else _symbol(study, name) for name in design.factors}
    return {
        "long_name": "uncertain parameter",
        "distributions": "; ".join(texts),
        "symbols": json.dumps(symbols, ensure_ascii=False),
        "members": json.dumps(design.factors, ensure_ascii=False),
        "sampling": _sampling_text(design),
    }


def _symbol(study: Study, name: str) -> str:
    """The symbol of a parameter or a defined name, or ""."""
    if name in study.definitions:
        return study.definitions[name].quantity.symbol
    return parameter_for_models(name, study.models).symbol


def _sampling_text(design: Design) -> str:
    """A sentence with the method, n, the replicates or the levels, and the seed."""
    settings = ["n = " + ", ".join(map(str, design.by_size))]
    if "replicates" in design.sampler.options:
        noun = "replicate" if design.replicates == 1 else "replicates"
        settings.append(f"{design.replicates} {noun}")
    if "levels" in design.sampler.options:
        settings.append(f"{design.levels} levels")
    return f"Sampled by {design.sampler.title} with {', '.join(settings)} and seed {design.seed}."
