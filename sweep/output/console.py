"""What a run prints when it ends: its statuses, why statistics are missing, and its rankings."""

from collections.abc import Hashable, Mapping, Sequence

import numpy as np
import xarray as xr
from tabulate import tabulate

from earthsweep.kernels import status

from ..engine.results import count_statuses
from ..schema.result import (
    ANALYSIS_STATUS,
    FAILED_SHARE,
    failure_range,
    find_statistic,
    is_users_own,
    short_name,
    statistic_name,
    statistic_of,
    subject_of,
)
from ..util.arrays import Array, contiguous_steps, rectangles
from ..util.text import count_of
from .sampling_notes import design_notes, group_notes
from .uncertain import (
    NOT_TAKEN,
    OTHER_PARAMETER,
    PARAMETER,
    Parameters,
    at_largest_size,
    is_second_order,
    with_named_pairs,
)
from .wording import short_text

_VALUES_AT_ONCE = 2**24
_MOST_LISTED = 12
# For each statistic that ranks the parameters: the columns of its table.
_RANKED_COLUMNS = {"ST": ("ST", "S1"), "mu_star": ("mu_star", "sigma")}
_MOMENT_TITLES = {"mean": "mean", "mean_conf": "+/- (95%)", "sd": "sd", "beta": "beta"}
# A smaller index is what rounding left of zero.
_LEAST_SHOWN = 1e-12

# An index on each of a variable's axes.
Point = dict[Hashable, int]


def status_counts(result: xr.Dataset, known: Mapping[str, Array]) -> list[str]:
    """A line for each model: how many points have each status, unless that is ``known`` already."""
    statuses = _variables_of_kind(result, "status")
    if "sample" not in result.dims:
        statuses += _variables_of_kind(at_largest_size(result), ANALYSIS_STATUS)
    lines = []
    for variable in statuses:
        name = str(variable.name)
        counts = known[name] if name in known else _count(variable)
        named = zip(counts, status.NAMES, strict=True)
        tally = ", ".join(f"{count:,} {word}" for count, word in named if count)
        if "missing" in variable.attrs:
            tally += ", but some statistics are NaN"
        noun = "point" if short_name(variable) == "status" else "sampled point"
        lines.append(f"{variable.attrs['model']}: {count_of(variable.size, noun)}: {tally}")
    return lines


def _count(statuses: xr.DataArray) -> Array:
    """How many points have each status, reading a bounded number at a time."""
    counts = np.zeros(len(status.NAMES), np.int64)
    for piece in rectangles(statuses.shape, contiguous_steps(statuses.shape, _VALUES_AT_ONCE)):
        counts += count_statuses(statuses.variable[piece].to_numpy())
    return counts


def failed_samples(result: xr.Dataset) -> list[str]:
    """Lines that say why statistics are NaN: samples without a solution, or without a value."""
    statistics = (x for x in result.data_vars.values() if statistic_of(x))
    causes = list(dict.fromkeys(x.attrs["missing"] for x in statistics if "missing" in x.attrs))
    lines = _unsolved_samples(at_largest_size(result)) + causes[:_MOST_LISTED]
    if len(causes) > _MOST_LISTED:
        lines.append(f"{len(causes) - _MOST_LISTED:,} more are in the attributes named missing.")
    return lines


def _unsolved_samples(result: xr.Dataset) -> list[str]:
    """A line for each analysis that has samples without a solution, and where they came from."""
    lines = []
    for shares in _variables_of_kind(result, FAILED_SHARE):
        failing = np.argwhere(shares.to_numpy() > 0)
        for index in failing[:_MOST_LISTED]:
            point = dict(zip(shares.dims, index, strict=True))
            lows, highs = (end[point].to_numpy() for end in failure_range(result, shares))
            ranges = zip(
                result[failure_range(result, shares)[0].dims[-1]].to_numpy(),
                lows,
                highs,
                strict=True,
            )
            drawn = ", ".join(f"{name} {low:.4g} to {high:.4g}" for name, low, high in ranges)
            lines.append(
                f"{_place(shares, point)}: {100 * float(shares[point]):.3g}% of the samples have "
                f"no solution, so its outputs' statistics are NaN. They had {drawn}."
            )
        if len(failing) > _MOST_LISTED:
            lines.append(f"{len(failing) - _MOST_LISTED:,} more are in {shares.name}.")
    return lines


def rankings(result: xr.Dataset) -> list[str]:
    """For each model's first output and each formula, ranked indices or moments and quantiles."""
    result = at_largest_size(result)
    tables = []
    seen = set()
    for variable in result.data_vars.values():
        statistic = statistic_of(variable)
        owner = variable.name if is_users_own(variable) else variable.attrs.get("model")
        if statistic not in (*_RANKED_COLUMNS, "quantile") or owner in seen:
            continue
        seen.add(owner)
        # The last axis is of the parameters or the quantiles.
        indices = np.ndindex(*variable.shape[:-1])
        points = [dict(zip(variable.dims[:-1], index, strict=True)) for index in indices]
        if statistic == "quantile":
            tables.append(_spread(result, variable, points[:_MOST_LISTED]))
        else:
            tables += [_ranked(result, variable, point) for point in points[:_MOST_LISTED]]
        if len(points) > _MOST_LISTED:
            tables.append(f"{len(points) - _MOST_LISTED:,} more points are in {variable.name}.")
    if tables:
        tables.append("\n".join([*design_notes(result), *group_notes(Parameters(result))]))
    return list(filter(None, tables))


def _spread(result: xr.Dataset, quantiles: xr.DataArray, points: list[Point]) -> str:
    """A table of an output's moments and quantiles, with a row for each point."""
    subject = subject_of(quantiles)
    header = [subject]
    variables = []
    for statistic, title in _MOMENT_TITLES.items():
        # A name of the user's may have taken a statistic's place.
        name = find_statistic(result, subject, statistic)
        if name is not None:
            header.append(title)
            variables.append(result[name])
    header += [f"{100 * level:g}%" for level in result["quantile"].to_numpy()]
    variables.append(quantiles)
    rows = [
        [_place(quantiles, point), *np.hstack([variable[point] for variable in variables])]
        for point in points
    ]
    return tabulate(rows, header, floatfmt=".4g")


def _ranked(result: xr.Dataset, ranking: xr.DataArray, point: Point) -> str:
    """A table of the parameters at one point, with the most influential first."""
    subject = subject_of(ranking)
    heading = f"{subject}, {_place(ranking, point)}"
    if ranking[point].isnull().any():
        if "missing" in ranking.attrs:
            return f"{heading}: no indices. The attribute missing of {ranking.name} says why."
        return f"{heading}: no indices, because some samples have no solution."
    statistics = _RANKED_COLUMNS[statistic_of(ranking)]
    lines = [heading, _ranking_table(result, subject, statistics, point)]
    if find_statistic(result, subject, "S2") and result.sizes.get(OTHER_PARAMETER, 0) > 1:
        lines.append(_ranking_table(with_named_pairs(result), subject, ["S2"], point))
    return "\n".join(lines)


def _ranking_table(
    result: xr.Dataset, subject: str, statistics: Sequence[str], point: Point
) -> str:
    """These statistics and their half-widths, in the order of the first.

    Inputs that are not taken come last, and have no rank. Of pairs, only the strongest are listed.
    """
    columns = {}
    for statistic in statistics:
        titles = {statistic: statistic, f"{statistic}_conf": f"{statistic} +/- (95%)"}
        for own, title in titles.items():
            name = find_statistic(result, subject, own)
            if name is not None:
                columns[title] = result[name][point].to_numpy()
    parameters = Parameters(result)
    leading = result[statistic_name(subject, statistics[0])]
    order = np.argsort(-columns[statistics[0]], kind="stable")
    taken = [index for index in order if parameters.is_taken(parameters.names[index], leading)]
    is_of_pairs = is_second_order(leading)
    rows = [
        [str(rank), parameters.names[index], *(_index_text(x[index]) for x in columns.values())]
        for rank, index in enumerate(taken[:_MOST_LISTED] if is_of_pairs else taken, start=1)
    ]
    if not is_of_pairs:
        rows += [["-", parameters.names[i], NOT_TAKEN] for i in sorted(set(order) - set(taken))]
    header = ["rank", "pair" if is_of_pairs else PARAMETER, *columns]
    rows = [row + [""] * (len(header) - len(row)) for row in rows]
    alignments = ["right", "left", *["right"] * len(columns)] if rows else None
    table = tabulate(rows, header, colalign=alignments, disable_numparse=True)
    if len(taken) > len(rows):
        table += f"\n{len(taken) - len(rows):,} weaker pairs are in {leading.name}."
    return table


def _index_text(value: float) -> str:
    """An index or a half-width to four places, or with an exponent if they show none of it."""
    if _LEAST_SHOWN <= abs(value) < 0.5e-4:
        return f"{value:.0e}"
    return f"{value:z.4f}"


def _variables_of_kind(result: xr.Dataset, kind: str) -> list[xr.DataArray]:
    """Each model's variable of this kind. A user's own of the same name is none."""
    variables = result.data_vars.values()
    return [x for x in variables if short_name(x) == kind and not is_users_own(x)]


def _place(variable: xr.DataArray, point: Point) -> str:
    """A variable's model and one point of its axes, such as 'slip_line at kh = 0.2'."""
    owner = str(variable.attrs.get("model", "formula"))
    settings = (f"{dim} = {short_text(variable[dim][index])}" for dim, index in point.items())
    return f"{owner} at {', '.join(settings)}" if point else owner
