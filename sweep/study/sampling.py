"""The [sampling] table, checked and made into a design."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from ..models.model import Model
from ..sampling.design import Design
from ..sampling.method import BY_INPUT, BY_PAIR, BY_SIZE
from ..sampling.registry import METHODS
from ..schema.quantities import Parameter
from ..schema.sections import SamplingSpec, validate_section
from ..util.messages import InputError, either, log_note
from .correlation import with_correlation
from .distributions import read_distributions
from .groups import check_correlated_within, read_groups

# A Sobol sequence of 30 bits has a few more points than this.
LARGEST_N = 1_000_000_000
_MOST_UNCERTAIN = 250
_MOST_SIZES = 100
# Of the drawn values in one base sample, of which a worker holds several at once.
_MOST_IN_BASE_SAMPLE = 2_000_000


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
    sizes = sorted(set(spec.n)) if isinstance(spec.n, list) else [spec.n]
    _check_sampling(spec, sizes, len(tables))
    _check_options(spec)
    notes = [note for note in map(METHODS[spec.method].note_on, sizes) if note]
    if notes:
        log_note(f"Note: {notes[-1]}")

    distributions = read_distributions(quantities, tables, models)
    design = Design(
        method=spec.method,
        n=sizes[-1],
        seed=spec.seed,
        distributions=distributions.by_name,
        quantiles=tuple(sorted(set(spec.quantiles))),
        keeps_samples=bool(spec.keep_samples),
        sizes=tuple(sizes) if isinstance(spec.n, list) else (),
        replicates=spec.replicates or Design.replicates,
        second_order=bool(spec.second_order),
        groups=read_groups(spec.groups or {}, distributions.by_name),
        levels=spec.levels or Design.levels,
    )
    _check_design(design)
    if spec.keep_samples is None:
        design = replace(design, keeps_samples=design.is_small)
    if spec.correlation:
        design = with_correlation(design, spec.correlation)
        check_correlated_within(design)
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


def check_dimensions(design: Design, taken: Collection[str]) -> None:
    """Refuse a study whose own names include a dimension that its statistics need."""
    needs = {}
    if design.sizes:
        needs[BY_SIZE] = "A list of n"
    if design.second_order:
        needs[BY_PAIR] = "second_order"
    if design.groups:
        needs[BY_INPUT] = "groups"
    for dim, option in needs.items():
        if dim in taken:
            raise InputError(
                f"{option} in [sampling] gives the result a dimension {dim}, but the study has "
                f"its own {dim}. Give yours another name."
            )


def _check_options(spec: SamplingSpec) -> None:
    """Refuse an option that the method does not have, and an odd number of levels."""
    is_asked_for = {
        "replicates": spec.replicates not in (None, 1),
        "second_order": bool(spec.second_order),
        "groups": bool(spec.groups),
        "levels": spec.levels is not None,
    }
    for key, is_asked in is_asked_for.items():
        if is_asked and key not in METHODS[spec.method].options:
            methods = either([f'"{name}"' for name, x in METHODS.items() if key in x.options])
            message = f'{key} in [sampling] needs method = {methods}, not "{spec.method}".'
            if key == "replicates":
                message += " That method's samples are independent already: raise n instead."
            raise InputError(message)
    if spec.levels is not None and spec.levels % 2:
        raise InputError(
            f"levels = {spec.levels} in [sampling] must be an even number, or the steps would not "
            "reach every level equally often."
        )


def _check_design(design: Design) -> None:
    """Refuse pairs where there are none, and a base sample that is too large to draw."""
    if design.second_order and len(design.factors) < 2:
        raise InputError(
            "second_order in [sampling] needs at least two distributions that are not in one group."
        )
    if design.group * len(design.distributions) > _MOST_IN_BASE_SAMPLE:
        raise InputError(
            f"replicates = {design.replicates} in [sampling] is too many for "
            f"{len(design.distributions)} distributions. Lower it, and raise n."
        )


def _check_sampling(spec: SamplingSpec, sizes: Sequence[int], uncertain: int) -> None:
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
    if sizes[-1] > LARGEST_N:
        raise InputError(
            f"n = {sizes[-1]:,} in [sampling] is over the limit of {LARGEST_N:,}. Lower n."
        )
    if len(sizes) > _MOST_SIZES:
        raise InputError(
            f"n in [sampling] lists {len(sizes):,} sizes, and the limit is {_MOST_SIZES}. "
            "Sizes that double show convergence best."
        )
