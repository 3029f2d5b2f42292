"""The lines of the account that name the rows that are left out."""

import textwrap
from collections.abc import Iterable, Sequence

from ..util.messages import log_note
from .account import keep, record
from .cells import SkippedRow, quoted

_MOST_QUOTED = 20
_LONGEST_NOTE = 500


def record_skipped(skipped: Sequence[SkippedRow], name: str) -> None:
    """Name all that is left out: the first rows with their text, and the rest by their numbers."""
    if not skipped:
        return
    rows = sorted(skipped)
    lines = [f"Note: left out of {name}:"]
    lines += [f"{x.place}, {x.kind}: {quoted(x.text, 200)}" for x in rows[:_MOST_QUOTED]]
    record("\n  ".join(lines))
    numbers: dict[tuple[bool, str], list[int]] = {}
    for row in rows[_MOST_QUOTED:]:
        numbers.setdefault((row.is_column, row.kind), []).append(row.number)
    for (is_column, kind), group in numbers.items():
        noun = "column" if is_column else "row"
        record_rows(f"also left out of {name} ({kind}):", group, noun)


def record_rows(text: str, numbers: Iterable[int], noun: str = "row") -> None:
    """Record a note that ends in these numbers. Only the account has all of a long list."""
    line = f"{text} {as_ranges(numbers, noun)}."
    log_note(f"Note: {textwrap.shorten(line, _LONGEST_NOTE)}")
    keep(line)


def as_ranges(numbers: Iterable[int], noun: str = "row") -> str:
    """Rising numbers in few words, as in "rows 2, 5-9, 12-40 in steps of 4"."""
    runs: list[list[int]] = []
    for number in numbers:
        run = runs[-1] if runs else []
        if len(run) == 1 or (run and number - run[-1] == run[1] - run[0]):
            run.append(number)
        elif len(run) == 2 and run[1] - run[0] > 1:
            runs.append([run.pop(), number])
        else:
            runs.append([number])
    is_one = len(runs) == 1 and len(runs[0]) == 1
    return f"{noun}{'' if is_one else 's'} {', '.join(map(_run_text, runs))}"


def _run_text(run: Sequence[int]) -> str:
    """Evenly spaced numbers."""
    if len(run) > 1 and run[1] - run[0] == 1:
        return f"{run[0]}-{run[-1]}"
    if len(run) > 6:
        return f"{run[0]}-{run[-1]} in steps of {run[1] - run[0]}"
    return ", ".join(map(str, run))
