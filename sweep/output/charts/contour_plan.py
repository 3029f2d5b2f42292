"""The axes and the levels of a contour plot, for the printed chart and for the explorer."""

import math
from typing import NamedTuple

import numpy as np

from ...util.arrays import Array, Mask
from .layout import Layout
from .plan import Span, within_limits


class ContourAxis(NamedTuple):
    """One axis of a contour plot."""

    # The indices of the nodes that it can show, by rising value.
    order: Array
    span: Span
    # Which of those nodes belong to a cell within the span.
    in_view: Mask


def contour_axis(layout: Layout, letter: str) -> ContourAxis:
    """The axis "x" or "y" of a contour plot. A logarithmic one starts above zero."""
    levels = layout.view.levels(layout.contour_dim(letter))
    order = np.argsort(levels)
    order = order[np.isfinite(levels[order])]
    if letter in layout.spec.log:
        order = order[levels[order] > 0]
    nodes = levels[order]
    low, high = within_limits((float(nodes[0]), float(nodes[-1])), layout.limits(letter))
    cells = (nodes[1:] > low) & (nodes[:-1] < high)
    return ContourAxis(order, (low, high), np.append(cells, False) | np.append(False, cells))


class ContourRule(NamedTuple):
    """The numbers by which `contour_levels` chooses."""

    # Values that differ by less than this share are one value, and have no contours.
    flat_share: float = 1e-12
    # Positive values that span more than this factor get these marks in each decade.
    wide_factor: float = 10
    decade_marks: tuple[float, ...] = (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8)
    # Over more than this factor, there is room only for the powers of ten.
    vast_factor: float = 1e9
    # Other values get at most so many even steps, each a power of ten times a round factor.
    most_steps: int = 20
    round_factors: tuple[float, ...] = (1, 2, 5, 10)
    # Values soar beside a limit, where even steps would crowd too closely to be labelled. So
    # where some points have no value, those stop at this quantile, and a few wider ones go on.
    quantile_beside_gaps: float = 0.95
    most_wide_steps: int = 5


CONTOUR_RULE = ContourRule()


def is_flat(known: Array) -> bool:
    """Whether these finite values leave nothing to contour."""
    return known.size == 0 or bool(np.ptp(known) <= CONTOUR_RULE.flat_share * np.abs(known).max())


class ContourLevels(NamedTuple):
    """The levels of a panel's contours."""

    levels: list[float]
    # The level above which even steps become wider ones, if they do.
    wider_above: float | None = None


def contour_levels(values: Array) -> ContourLevels:
    """Round levels between the least and the greatest finite value, which must not be flat."""
    rule = CONTOUR_RULE
    known = values[np.isfinite(values)].astype(float)
    low, high = float(known.min()), float(known.max())
    if high > rule.wide_factor * low > 0 and not _starts_at_rounded_zero(known):
        marks = (1,) if high > rule.vast_factor * low else rule.decade_marks
        powers = range(math.floor(math.log10(low)), math.floor(math.log10(high)) + 1)
        chosen = ContourLevels([mark * 10.0**power for power in powers for mark in marks])
    else:
        has_gaps = known.size < values.size
        usual = float(np.quantile(known, rule.quantile_beside_gaps)) if has_gaps else high
        chosen = _even_levels(low, high if is_flat(np.array([low, usual])) else usual, high)
    # Without the noise of their last digits, so that 0.3 is not above 0.3.
    rounded = (float(f"{level:.15g}") for level in chosen.levels)
    return chosen._replace(levels=[level for level in rounded if low < level < high])


def _starts_at_rounded_zero(positive: Array) -> bool:
    """Whether the least value is zero but for rounding, and so lies far below all true ones."""
    true_values = positive[positive > CONTOUR_RULE.flat_share * positive.max()]
    return bool(true_values.min() > CONTOUR_RULE.vast_factor * positive.min())


def _even_levels(low: float, usual: float, high: float) -> ContourLevels:
    """Even levels up to ``usual``, and from there to ``high`` wider ones if need be."""
    step = _round_step(usual - low, CONTOUR_RULE.most_steps)
    wide_step = _round_step(high - usual, CONTOUR_RULE.most_wide_steps) if usual < high else step
    if wide_step <= step:
        return ContourLevels(_multiples(step, low, high))
    close = _multiples(step, low, usual)
    wide = [level for level in _multiples(wide_step, usual, high) if level > close[-1] + step / 2]
    return ContourLevels(close + wide, wider_above=close[-1])


def _round_step(length: float, count: int) -> float:
    """The least round step of which so many cover a length."""
    least_step = length / count
    power = 10.0 ** math.floor(math.log10(least_step))
    steps = (factor * power for factor in CONTOUR_RULE.round_factors)
    return next((step for step in steps if step >= least_step), least_step)


def _multiples(step: float, low: float, high: float) -> list[float]:
    """The multiples of a step that cover a range."""
    return [count * step for count in range(math.floor(low / step), math.ceil(high / step) + 1)]
