"""Why statistics are missing or in doubt, in words: one line a cause, however many points it has.

Samples without a solution are not among the causes, because the analysis's status states them.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..models.shared.named import prefix_of
from ..sampling.design import Design
from ..sampling.estimate import Estimate
from ..sampling.method import BY_QUANTILE, BY_SIZE
from ..sampling.sums import Gaps
from ..study.study import Study, Variable
from ..util.arrays import Floats, Mask

_MOST_NAMED = 6
# Each height, and the force that it is the height of.
_FORCES = {
    "thrust_height": "thrust",
    "seismic_height": "seismic_thrust",
    "water_height": "water_thrust",
    "total_height": "total_horizontal",
}


class Cause(NamedTuple):
    """A reason to distrust statistics, or for them to be NaN."""

    # What it does to the variables named by {names}.
    effect: str
    # What was seen at a point, with {figure} for a finding's number there.
    evidence: str
    advice: str
    # Whether it makes statistics NaN, and does not just cast doubt on them.
    voids: bool = True
    is_warned_of: bool = True


class Finding(NamedTuple):
    """A cause, as it touches one variable."""

    cause: Cause
    name: str
    points: Mask
    # The first of those points, in words, and the cause's figure there.
    place: str
    figure: float


_VOID = "Statistics of {names} are NaN"
_NO_VALUE = "{figure:.3g}% of the samples have a solution but no value"
_UNDEFINED = Cause(
    _VOID,
    _NO_VALUE,
    "A formula is undefined there, as 0/0 and the root or logarithm of a negative number are. "
    "Say what counts there, as in where(x > 0, sqrt(x), 0).",
)
_INFINITE = Cause(
    _VOID,
    "{figure:.3g}% of the samples are infinite",
    "The likely cause is a division by zero, such as by the thrust of soil that stands by itself. "
    "Say what counts there, as in where(thrust > 0, ..., 0), or cap the value with min.",
)
_OUTSIDE_WINDOW = Cause(
    "Quantiles of {names} are NaN",
    "a quantile lies outside the sorted values that were kept for it",
    "That is a very rare chance. Use another seed.",
)
_OVERFLOW = Cause(
    _VOID,
    "the samples span {figure:.3g}, and sums of their powers are beyond floating point",
    "Scale the formula, or take its log.",
)
_NO_SIGN = Cause(
    "Sigma of {names} is NaN for a group",
    "its members step up and down at once, so that its effect has a size but no sign",
    "Rank groups by mu star.",
    is_warned_of=False,
)
_RARE_ADVICE = "Raise n, or analyse a smooth quantity, such as the margin behind a comparison."
_UNSEEN = Cause(
    "Indices of {names} are NaN",
    "it varied, but in too few samples to give a variance",
    f"The event is too rare for this n. {_RARE_ADVICE}",
)
_FEW = Cause(
    "Statistics of {names} rest on a few samples, and their intervals are not reliable",
    "the variance comes from about {figure:.0f} of the samples",
    f"The cause is a rare event or a long tail. {_RARE_ADVICE}",
    voids=False,
)
_NEVER_SWITCHED = Cause(
    "Indices of {names} are 0 only because no sample differed",
    "every sample fell on the same side of its condition",
    f"The other side may be rare and not impossible. {_RARE_ADVICE}",
    voids=False,
)
_ROUNDING = Cause(
    "Indices of {names} are 0, because rounding is not ranked",
    "the samples span {figure:.2g}, which the rounding of the formula's terms can explain",
    "It is taken as constant there.",
    voids=False,
)


class Analysis(NamedTuple):
    """One variable's statistics, with what is needed to judge them."""

    name: str
    variable: Variable
    # The axes of its points, which end in that of a list of n.
    dims: tuple[str, ...]
    estimate: Estimate
    # At each point: the greatest sample less the least, and the columns of `Gaps`.
    span: Floats
    gaps: Floats
    # The evaluations behind each point, in a shape that broadcasts with ``gaps``.
    evaluations: Floats


class _Check(NamedTuple):
    """A cause, the points at which it holds, and its figure at each."""

    cause: Cause
    # None if the method does not look for this cause.
    points: Mask | None
    figures: Floats


def findings_of(study: Study, design: Design, analysis: Analysis) -> list[Finding]:
    """All that must be said of one variable's statistics."""
    checks = [
        *_gap_checks(study, analysis),
        *_unexplained_checks(design, analysis),
        *_trust_checks(analysis),
    ]
    findings = []
    for cause, points, figures in checks:
        if points is not None and points.any():
            first = np.unravel_index(np.argmax(points), points.shape)
            indices = zip(analysis.dims, first, strict=True)
            place = ", ".join(_setting(study, dim, int(index)) for dim, index in indices)
            findings.append(Finding(cause, analysis.name, points, place, float(figures[first])))
    has_groups = len(design.factors) < len(design.distributions)
    if has_groups and not all(statistic.is_for_groups for statistic in design.statistics):
        everywhere = np.ones(analysis.span.shape, bool)
        findings.append(Finding(_NO_SIGN, analysis.name, everywhere, place="", figure=0.0))
    return findings


def _gap_checks(study: Study, analysis: Analysis) -> list[_Check]:
    """Look for samples that have a solution, but are no finite number."""
    percents = Gaps.from_columns(100 * analysis.gaps / analysis.evaluations)
    by_cause = {_UNDEFINED: percents.undefined, _INFINITE: percents.infinite}
    is_asked_for = analysis.name in study.definitions or "outputs" in study.record
    for output, percent in zip(analysis.variable.outputs, percents.absent, strict=True):
        by_cause[_absence(study, output, is_asked_for)] = percent
    return [_Check(cause, percent > 0, percent) for cause, percent in by_cause.items()]


def _unexplained_checks(design: Design, analysis: Analysis) -> list[_Check]:
    """Look for statistics that are NaN although every sample is finite."""
    estimate = analysis.estimate
    shape = analysis.span.shape
    lacks_quantile = np.zeros(shape, bool)
    lacks_other = np.zeros(shape, bool)
    for statistic in design.statistics:
        # The reliability index is NaN only where its mean is.
        if statistic.needs_comparison:
            continue
        values = estimate.statistics[statistic.suffix]
        if not statistic.is_for_groups:
            values = values[..., [len(members) == 1 for members in design.factors.values()]]
        lacks = np.isnan(values).any(tuple(range(len(shape), values.ndim)))
        if statistic.dim == BY_QUANTILE:
            lacks_quantile |= lacks
        else:
            lacks_other |= lacks
    unexplained = ~analysis.gaps.any(-1)
    if estimate.is_unseen is not None:
        unexplained = unexplained & ~estimate.is_unseen
    return [
        _Check(_OUTSIDE_WINDOW, unexplained & lacks_quantile, analysis.span),
        _Check(_OVERFLOW, unexplained & lacks_other, analysis.span),
    ]


def _trust_checks(analysis: Analysis) -> list[_Check]:
    """Pass on what the method itself has found."""
    estimate = analysis.estimate
    checks = [_Check(_UNSEEN, estimate.is_unseen, analysis.span)]
    if estimate.few is not None:
        checks.append(_Check(_FEW, ~np.isnan(estimate.few), estimate.few))
    checks.append(_Check(_NEVER_SWITCHED, estimate.never_switched, analysis.span))
    checks.append(_Check(_ROUNDING, estimate.is_rounding, analysis.span))
    return checks


def _absence(study: Study, name: str, is_asked_for: bool) -> Cause:
    """The cause that a model's output has no value although the wall has a solution."""
    prefix = ""
    if prefix_of(study.models[0], study.models):
        prefixes = (f"{model.name}_" for model in study.models)
        # One model's name may start with another's.
        prefix = max((x for x in prefixes if name.startswith(x)), key=len)
    force = _FORCES.get(name.removeprefix(prefix))
    if force is None:
        why = f"{name} does not exist for every wall, such as one whose soil stands by itself."
        condition = f"{prefix}K > 0"
    else:
        why = f"{name} does not exist where {prefix}{force} is 0."
        # Shaking can lower a thrust.
        comparison = "!=" if force == "seismic_thrust" else ">"
        condition = f"{prefix}{force} {comparison} 0"
    advice = f"{why} Say in a formula what counts there, as in where({condition}, ..., 0)."
    return Cause(_VOID, _NO_VALUE, advice, is_warned_of=is_asked_for)


def _setting(study: Study, dim: str, index: int) -> str:
    """A place on one axis in words, such as 'kh = 0.2'."""
    if dim == BY_SIZE and study.design is not None and study.design.sizes:
        return f"{dim} = {study.design.sizes[index]}"
    levels = study.values.get(dim) or study.labels.get(dim)
    level = index if levels is None else levels.data[index]
    return f"{dim} = {level:.6g}" if isinstance(level, float) else f"{dim} = {level}"


def listed(names: Sequence[str]) -> str:
    """The names as in 'a, b and c', cut short if there are many."""
    if len(names) > _MOST_NAMED:
        names = [*names[: _MOST_NAMED - 1], f"{len(names) - _MOST_NAMED + 1} more"]
    return names[0] if len(names) == 1 else f"{', '.join(names[:-1])} and {names[-1]}"


def lines_of(findings: Sequence[Finding]) -> list[str]:
    """A line for each cause, which names its variables, and gives the first place and figure."""
    by_cause: dict[Cause, list[Finding]] = {}
    for finding in findings:
        by_cause.setdefault(finding.cause, []).append(finding)
    lines = []
    for cause, own in by_cause.items():
        first = own[0]
        where = []
        if len(own) > 1:
            where.append(f"for {first.name}")
        if first.place:
            where.append(f"at {first.place}")
        count = np.count_nonzero(first.points)
        if count > 1 and first.place:
            where.append(f"(the first of {count:,} such points)")
        evidence = cause.evidence.format(figure=first.figure)
        if where:
            evidence = f"{' '.join(where)}, {evidence}"
        effect = cause.effect.format(names=listed([finding.name for finding in own]))
        line = f"{effect}: {evidence}. {cause.advice}"
        # A wall's name may hold a line break.
        lines.append(" ".join(line.splitlines()))
    return lines
