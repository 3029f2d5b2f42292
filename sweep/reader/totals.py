"""Telling a table's records from the rows that give their total, mean, greatest or least.

A name alone never makes a summary of a row that could be a record: its numbers must fit too.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from statistics import fmean
from typing import NamedTuple

from ..inputs.number_text import split_unit
from .cells import Row, SkippedRow, is_broken, is_named_like, is_number, is_value

Aggregate = Callable[[Sequence[float]], float]

TOTAL_WORDS = r"(?:grand |sub[ -]?)?totals?|sum|summe|gesamt|Σ|∑|[合总小共] ?计"
# The words that name each kind of summary, and the function that gives it.
_SUMMARIES: dict[str, Aggregate] = {
    TOTAL_WORDS: sum,
    r"average|avg|mean|平均值?": fmean,
    r"max|maximum|最大值?": max,
    r"min|minimum|最小值?": min,
}
# A quick test, which spares most rows the others.
_ANY_SUMMARY = re.compile("tot|sum|gesamt|σ|∑|计|av[eg]|mean|平均|m(?:ax|in)|最")
# In soil mechanics, Total may be the kind of analysis.
_STRESS_KINDS = re.compile("effective|drained", re.IGNORECASE)
_FEET_AND_INCHES = re.compile(r"(\d+) ?(?:'|ft)[ -]*(\d+\.?\d*) ?(?:\"|''|in)")
_MOST_COMPARED = 50


class SplitRows(NamedTuple):
    """A table's records, and the rows that sum them up."""

    records: list[Row]
    summaries: list[SkippedRow]
    # The summaries that could be records.
    doubtful_summaries: list[Row]
    # The records that could be summaries.
    doubtful_records: list[Row]


class _Summary(NamedTuple):
    """The cell that names a row as a summary, and the function that gives such a row."""

    name: str
    aggregate: Aggregate
    column: int = 0
    # The name without the word for the summary.
    rest: str = ""


class _Verdict(NamedTuple):
    """Whether a row is a summary, and whether that is beyond doubt."""

    is_summary: bool
    is_sure: bool


_RECORD = _Verdict(is_summary=False, is_sure=True)
_LIKELY_RECORD = _Verdict(is_summary=False, is_sure=False)


def split_totals(rows: Sequence[Row], known: Sequence[int], is_file: bool) -> SplitRows:
    """Take the summaries out of the rows, by their names and the ``known`` columns' numbers."""
    named = {i: summary for i, row in enumerate(rows) if (summary := _summary_in(row))}
    last = len(rows) - 1
    if is_file and last > 0 and last not in named and _lacks_name(rows[last], rows[:last], known):
        named[last] = _Summary("", sum)
    split = SplitRows([], [], [], [])
    records = split.records
    # Where the records since the last summary start.
    group_start = 0
    for index, row in enumerate(rows):
        summary = named.get(index)
        if summary is None or not records:
            records.append(row)
            continue
        # A summary ends the table, or one of several groups that each end so.
        ends_group = last in named or bool(split.summaries)
        verdict = _judge(row, summary, records, group_start, known, is_file, ends_group)
        if verdict.is_summary:
            kind = "a total" if summary.aggregate is sum else "a summary"
            split.summaries.append(SkippedRow(row.number, kind, row.text))
            group_start = len(records)
        else:
            records.append(row)
        if not verdict.is_sure:
            (split.doubtful_summaries if verdict.is_summary else split.doubtful_records).append(row)
    return split


def _judge(
    row: Row,
    summary: _Summary,
    records: Sequence[Row],
    group_start: int,
    known: Sequence[int],
    is_file: bool,
    ends_group: bool,
) -> _Verdict:
    """Whether a row that is named like a summary, or not named at all, is one."""
    says_only_total = summary.aggregate is sum and bool(summary.name) and not summary.rest
    sample = records[:_MOST_COMPARED]
    # A row that lacks what every record has is no record.
    is_whole = all(_has_entry(row, i) for i in known if all(_has_entry(x, i) for x in sample))
    if says_only_total and any(_STRESS_KINDS.search(other.text) for other in sample):
        return _RECORD
    if says_only_total and not is_whole:
        return _Verdict(is_summary=True, is_sure=True)
    # Soils in memory are often listed as least, greatest and mean.
    if not is_file and summary.aggregate is not sum:
        return _RECORD
    if is_whole and _is_named_as_record(row, summary, records):
        return _RECORD

    numbers = _numbers(row, known)
    if not numbers and any(is_value(row.cells[i]) and not is_broken(row.cells[i]) for i in known):
        return _RECORD
    groups = (records[group_start:], records)
    fitting = [above for above in groups if _sums_up(numbers, above, summary.aggregate)]
    if fitting and not is_whole:
        return _Verdict(is_summary=True, is_sure=True)
    if fitting and summary.aggregate is sum and _count_sums(numbers, fitting[0]) > 1:
        return _Verdict(is_summary=True, is_sure=True)
    if fitting and not summary.name and _count_means(numbers, fitting[0]) == 0:
        return _LIKELY_RECORD
    if fitting:
        return _Verdict(is_summary=ends_group, is_sure=False)
    if not says_only_total:
        return _RECORD
    # A total may weight its means, or add only a label such as the length.
    everything = _numbers(row, range(len(row.cells)))
    is_total = not numbers or any(_count_sums(everything, above) for above in groups)
    return _Verdict(is_summary=is_file and is_total and ends_group, is_sure=False)


def _has_entry(row: Row, column: int) -> bool:
    return row.cells[column] not in ("", "-", "–", "—")


def _summary_in(row: Row) -> _Summary | None:
    """The summary that a row's first cell of words names, if any."""
    if not _ANY_SUMMARY.search("\t".join(row.cells).lower()):
        return None
    first = next((cell for cell in row.cells if cell and not is_value(cell)), "")
    for words, aggregate in _SUMMARIES.items():
        rest, count = re.subn(rf"(?i)(?<![a-z])({words})(?![a-z])", "", first)
        if count:
            return _Summary(first, aggregate, row.cells.index(first), rest.strip(" :：.,()[]-"))
    return None


def _is_named_as_record(row: Row, summary: _Summary, records: Sequence[Row]) -> bool:
    """Whether the row has a name of its own like the records', as in "Sta 11+00 (max)"."""
    names = {summary.column: summary.rest}
    if summary.aggregate is not sum:
        names |= dict(enumerate(row.cells[: summary.column]))
    recent = records[-_MOST_COMPARED:]
    for column, name in names.items():
        is_new = bool(name) and all(other.cells[column] != name for other in recent)
        if is_new and is_named_like(name, column, records):
            return True
    return False


def _lacks_name(row: Row, above: Sequence[Row], known: Sequence[int]) -> bool:
    """Whether the first column names every row but this one."""
    return 0 not in known and not row.cells[0] and all(other.cells[0] for other in above)


def _numbers(row: Row, columns: Sequence[int]) -> dict[int, float]:
    """By column, the numbers that a row has in these, without their units."""
    found = {}
    for column in columns:
        text = row.cells[column].replace(",", ".")
        if is_number(text):
            found[column] = float(text)
        elif feet := _FEET_AND_INCHES.fullmatch(text):
            found[column] = float(feet[1]) + float(feet[2]) / 12
        elif is_value(text) and (parts := split_unit(text)):
            found[column] = parts[0]
    return found


def _column(rows: Sequence[Row], column: int) -> list[float]:
    return [x for row in rows for x in _numbers(row, [column]).values()] or [0.0]


def _is_close(value: float, expected: float) -> bool:
    return abs(expected - value) <= 0.01 * abs(value)


def _count_sums(numbers: Mapping[int, float], above: Sequence[Row]) -> int:
    """In how many columns a row has the sum of the rows above. Zeros show nothing."""
    return sum(x != 0 and _is_close(x, sum(_column(above, i))) for i, x in numbers.items())


def _count_means(numbers: Mapping[int, float], above: Sequence[Row]) -> int:
    """In how many columns a row has the mean of the rows above, and none of their own values."""
    columns = ((value, _column(above, column)) for column, value in numbers.items())
    return sum(_is_close(x, fmean(values)) and x not in values for x, values in columns)


def _sums_up(numbers: Mapping[int, float], above: Sequence[Row], aggregate: Aggregate) -> bool:
    """Whether a row's numbers are this aggregate of the rows above, to 1%.

    A total may also repeat or average the columns that cannot be added.
    """
    if len(above) < 2:
        return False
    has_evidence = False
    for column, value in numbers.items():
        values = _column(above, column)
        fitting = [f for f in _SUMMARIES.values() if _is_close(value, f(values))]
        if aggregate in fitting:
            # A column of zeros fits every aggregate.
            has_evidence = has_evidence or any(values)
        elif aggregate is not sum or not fitting:
            return False
    return has_evidence or not numbers
