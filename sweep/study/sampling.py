"""The [sampling] table, checked and made into a design."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from ..models.model import Model
from ..sampling.design import Design
from ..sampling.registry import METHODS
from ..schema.quantities import Parameter
from ..schema.sections import SamplingSpec, validate_section
from ..util.messages import InputError, either, log_note
from .correlation import with_correlation
from .distributions import read_distributions

# A Sobol sequence of 30 bits has a few more points than this.
LARGEST_N = 1_000_000_000
_MOST_UNCERTAIN = 250


class Sampling(NamedTuple):
    """A study's design, and what the study's record keeps of it."""

    design: Design
    # Each distribution's table by its name, and [sampling] itself.
    distribution_tables: dict[str, dict[str, Any]]
    table: dict[str, Any]


def read_design(
    sampling: object,
    quantities: Sequence[Parameter],
    tables: Mapping[str, Any],
    models: Sequence[Model],
) -> Sampling:
    """Check [sampling] and the ``tables`` of the uncertain ``quantities``, and make the design."""
    if sampling is None:
        methods = either([f'"{name}"' for name in METHODS])
        raise InputError(
            f"{next(iter(tables))} is a distribution, so the study needs [sampling], "
            f"with method = {methods}, and n."
        )
    spec = validate_section(SamplingSpec, sampling, "[sampling]")
    _check_sampling(spec, len(tables))
    note = METHODS[spec.method].note_on(spec.n)
    if note:
        log_note(f"Note: {note}")

    distributions = read_distributions(quantities, tables, models)
    design = Design(
        method=spec.method,
        n=spec.n,
        seed=spec.seed,
        distributions=distributions.by_name,
        quantiles=tuple(sorted(set(spec.quantiles))),
        keeps_samples=bool(spec.keep_samples),
    )
    if spec.keep_samples is None:
        design = replace(design, keeps_samples=design.is_small)
    if spec.correlation:
        design = with_correlation(design, spec.correlation)
    return Sampling(design, distributions.tables, spec.model_dump(exclude_none=True))


def check_noise(design: Design, sampled_models: Sequence[Model]) -> None:
    """Refuse a method that would take the jitter of one of these models for sensitivity."""
    for model in sampled_models:
        if model.noise and not design.sampler.takes_noise:
            methods = either([f'"{name}"' for name, x in METHODS.items() if x.takes_noise])
            raise InputError(
                f'method = "{design.method}" in [sampling] cannot be used with {model.name}: '
                f"{model.noise}, and that noise would steer the indices. Use method = {methods}, "
                "or sweep the parameters."
            )


def _check_sampling(spec: SamplingSpec, uncertain: int) -> None:
    """Refuse an unknown method, no distribution or too many, or too many samples."""
    if spec.method not in METHODS:
        methods = either([repr(name) for name in METHODS])
        raise InputError(f"method = {spec.method!r} in [sampling]: Input should be {methods}.")
    if not uncertain:
        raise InputError("[sampling] needs at least one parameter that is a distribution.")
    if uncertain > _MOST_UNCERTAIN:
        raise InputError(
            f"This study has {uncertain:,} distributions, and the limit of [sampling] is "
            f"{_MOST_UNCERTAIN}. Give single values to those that matter least."
        )
    if spec.n > LARGEST_N:
        raise InputError(
            f"n = {spec.n:,} in [sampling] is over the limit of {LARGEST_N:,}. Lower n."
        )
