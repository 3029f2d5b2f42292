"""The steps of a working, as plain data, and the way in which they write numbers.

Their texts are those of a printed table: `printed.symbol` sets off each symbol from the words.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

from ...schema.units import unit_in
from ...util.text import format_number
from ..tables.printed import MINUS, symbol
from ..wording import unit_sign, with_unit

# The significant digits of a computed number, and the most of one that may have been typed.
DIGITS = 4
_TYPED_DIGITS = 6
_MOST_DECIMALS = 12


class Sentence(NamedTuple):
    """Words that explain the steps around them."""

    text: str


class Equation(NamedTuple):
    """An equation on a line of its own."""

    text: str


class Table(NamedTuple):
    """A table of text. The numbers of a column all have the same decimals."""

    title: str
    # These two have one text a column.
    headings: list[str]
    units: list[str]
    rows: list[list[str]]
    # How many of the first columns hold words.
    word_columns: int = 1
    # The indices of the rows that are sums.
    sums: frozenset[int] = frozenset()


Step = Sentence | Equation | Table


def with_symbols(text: str) -> str:
    """Our own text, with each piece between backticks set off as a symbol."""
    pieces = text.split("`")
    return "".join(symbol(piece) if index % 2 else piece for index, piece in enumerate(pieces))


def sentence(text: str) -> Sentence:
    """The sentence of a text that has its symbols between backticks."""
    return Sentence(with_symbols(text))


def equation(*sides: str) -> Equation:
    """The equation of these sides, which have their symbols between backticks."""
    return Equation(with_symbols(" = ".join(sides)))


def decimals_for(values: Iterable[float], digits: int = DIGITS) -> int:
    """The decimals that give the largest of these numbers so many significant digits."""
    largest = max((abs(value) for value in values if math.isfinite(value)), default=0.0)
    if largest == 0:
        return 0
    return min(max(digits - 1 - math.floor(math.log10(largest)), 0), _MOST_DECIMALS)


def fixed(value: float, decimals: int) -> str:
    """A number with so many decimals. What rounds to zero has no sign, and NaN is blank."""
    if math.isnan(value):
        return ""
    return f"{value:z.{decimals}f}".replace("-", MINUS)


def rounded(value: float, digits: int = DIGITS) -> str:
    """A computed number, with at least so many significant digits."""
    return fixed(value, decimals_for([value], digits))


def factor(value: float) -> str:
    """A computed number that follows a sign: a negative one is in brackets."""
    return f"({rounded(value)})" if value < 0 else rounded(value)


def typed(value: float) -> str:
    """An input as it was typed, unless its digits run on."""
    return format_number(value, _TYPED_DIGITS).replace("-", MINUS)


def unit_text(system: str, si_unit: str) -> str:
    """The printed unit that this system has in the place of an SI one."""
    return unit_sign(unit_in(system, si_unit))


def amount(value: float, system: str, si_unit: str) -> str:
    """A computed number with its unit."""
    return with_unit(rounded(value), unit_in(system, si_unit))
