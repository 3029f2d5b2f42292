"""One parameter's values: expanding ranges, and checking type and range."""

import itertools
import math
import numbers
import sys
from collections.abc import Iterable, Mapping, Sized
from fractions import Fraction
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ..schema.quantities import Parameter, Quantity
from ..schema.spelling import did_you_mean, match_name, normalised_name
from ..schema.units import GRADES, SIZE_UNITS, normalised_unit
from ..util.arrays import Array, Floats, Mask
from ..util.messages import InputError, log_note
from .number_text import NotANumberError, converter, split_unit, to_number, unit_in_text

LONGEST_AXIS = 10_000_000
# A size must lie between these, so that its products and ratios cannot overflow.
_TINY = 1e-30
_HUGE = 1e30
_SIZES_WITHOUT_LIMITS = (
    "displacement",
    "displacement_active",
    "displacement_passive",
    "pile_width",
)
# Every whole number below this is exact as a float.
_EXACT_INTEGERS = 2**53
_FLAGS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}

_Other = TypeVar("_Other")


class Values(NamedTuple):
    """An array and the names of its axes."""

    dims: tuple[str, ...]
    data: Array


def as_array(parameter: Parameter, given: object) -> Array:
    """An array of floats, words or flags, from a scalar, a sequence or a range table."""
    name = parameter.name
    given = _expanded(parameter, given)
    if has_masked(given):
        raise InputError(f"{name} has masked values; allowed: {parameter.allowed}.")
    try:
        array = np.asarray(given)
    except ValueError:
        raise InputError(f"{name} is a list of lists of different lengths.") from None
    if array.size == 0:
        raise InputError(f"{name} is empty: give at least one value ({parameter.allowed}).")
    if not parameter.is_number:
        return _as_words(parameter, array)
    if array.dtype.kind not in "iuf" or isinstance(given, list | tuple):
        array = _from_items(parameter, np.asarray(given, object))
    try:
        return array.astype(np.float64, copy=False)
    except OverflowError:
        raise InputError(f"{name} has a number that is too large ({parameter.allowed}).") from None


def _expanded(parameter: Parameter, given: object) -> object:
    """The values of a range table, a `range` or an iterator. Anything else stays as it is."""
    if isinstance(given, Mapping):
        return expand_typed_range(parameter, given)
    if isinstance(given, range):
        # The whole of a huge range has a length that overflows.
        _check_length(parameter.name, len(given[: LONGEST_AXIS + 1]))
        return np.arange(given.start, given.stop, given.step)
    if isinstance(given, set | frozenset):
        raise InputError(f"{parameter.name} is a set, which has no order: give a list.")
    if isinstance(given, Iterable) and not isinstance(given, Sized):
        items = list(itertools.islice(given, LONGEST_AXIS + 1))
        _check_length(parameter.name, len(items))
        return items
    return given


def has_masked(given: object) -> bool:
    """Whether an array, or a list of arrays, hides values that NumPy's conversion would expose."""
    if isinstance(given, list | tuple) and given and not np.isscalar(given[0]):
        return any(np.ma.is_masked(item) for item in given)
    return bool(np.ma.is_masked(given))


def check_range(parameter: Parameter, array: Array, model: str) -> None:
    """Refuse a value that is wrong by itself. ``model`` names whose range it is."""
    if not array.size:
        return
    if parameter.is_number:
        _check_numbers(parameter, array, model)
    elif parameter.words and not _are_among(array, parameter.words):
        unknown = array[~np.isin(array, parameter.words)].flat[0]
        raise InputError(
            f"{parameter.name} = '{unknown}' does not suit {model}. Choose {parameter.allowed}."
        )


def _check_numbers(parameter: Parameter, array: Array, model: str) -> None:
    """Refuse a number that is out of range, is not whole where it must be, or could overflow."""
    least = float(array.min())
    greatest = float(array.max())
    wrong = [x for x in (least, greatest) if not (math.isfinite(x) and parameter.allows(x, x))]
    if parameter.whole and not wrong:
        wrong = list(array[array % 1 != 0][:1])
    if wrong:
        units = "" if parameter.units == "1" else f" ({parameter.units})"
        raise InputError(
            f"{parameter.name} = {wrong[0]:.12g} is out of range for {model}: "
            f"{parameter.allowed}{units}."
        )
    if _is_size(parameter) and (greatest > _HUGE or least < _smallest_size(parameter)):
        problem = f"{greatest:g} is too large" if greatest > _HUGE else f"{least:g} is too small"
        raise InputError(f"{parameter.name} = {problem} to compute with, in {parameter.units}.")


def outside_range(parameter: Parameter, array: Array) -> Mask:
    """Where computed values are ones that `check_range` would refuse."""
    with np.errstate(invalid="ignore"):
        fits = np.isfinite(array) & parameter.allows(array, array)
        if parameter.whole:
            fits &= array % 1 == 0
    if _is_size(parameter):
        fits &= (array <= _HUGE) & (array >= _smallest_size(parameter))
    return np.asarray(~fits)


def _smallest_size(parameter: Parameter) -> float:
    """The least value of a size. One that may not be zero may not be next to zero either."""
    return _TINY if parameter.above_low else 0.0


def _is_size(parameter: Parameter) -> bool:
    return parameter.units in SIZE_UNITS and parameter.name not in _SIZES_WITHOUT_LIMITS


def number_from_text(quantity: Quantity, given: _Other, where: str = "") -> float | _Other:
    """Text as a number in the quantity's unit. Anything else stays as it is."""
    try:
        return to_number(given, quantity) if isinstance(given, str) else given
    except NotANumberError as error:
        raise InputError(f"{where or quantity.name} = {str(given)!r} {error}") from None


def _from_items(parameter: Parameter, items: Array) -> Array:
    """Numbers from a mixture of numbers and text with units."""
    converted = {
        item: number_from_text(parameter, item) for item in items.flat if isinstance(item, str)
    }
    for item in items.flat:
        if isinstance(item, str):
            # A bare number in quotes is more likely a column that was read wrongly.
            is_wrong = split_unit(item) == (converted[item], "")
        else:
            is_wrong = not _is_number(item)
        if is_wrong:
            raise InputError(f"{parameter.name} = {item!r} is not a number ({parameter.allowed}).")
    if not converted:
        return items
    return np.array([converted.get(item, item) for item in items.flat]).reshape(items.shape)


def _is_number(item: object) -> bool:
    return isinstance(item, numbers.Real) and not isinstance(item, bool)


def _as_words(parameter: Parameter, array: Array) -> Array:
    """The parameter's own words, or booleans, for the spellings in the array."""
    if parameter.is_flag and array.dtype == bool:
        return array
    text = array.astype(str, copy=False)
    meanings: Mapping[str, str | bool]
    if parameter.is_flag:
        meanings = _FLAGS
    elif _are_among(text, parameter.words):
        return text
    else:
        meanings = {normalised_name(word): word for word in parameter.words}
    spellings, positions = np.unique(text, return_inverse=True)
    for spelling in spellings:
        if normalised_name(spelling) not in meanings:
            hint = did_you_mean(spelling, parameter.words or ("true", "false"))
            raise InputError(
                f"{parameter.name} = '{spelling}' is not allowed.{hint} Choose {parameter.allowed}."
            )
    meant = np.array([meanings[normalised_name(spelling)] for spelling in spellings])
    return meant[positions.ravel()].reshape(text.shape)


def _are_among(text: Array, words: tuple[str, ...]) -> bool:
    """Whether the array holds only these words. For one word, NumPy's own test is slow."""
    if text.size == 1:
        return text.item() in words
    return bool(np.isin(text, words).all())


def check_axis_length(name: str, given: object) -> None:
    """Refuse a list or an array that is too long to be an axis, before it is converted."""
    is_flat = isinstance(given, list | tuple) or getattr(given, "ndim", 0) == 1
    if is_flat and isinstance(given, Sized) and len(given) > LONGEST_AXIS:
        raise InputError(
            f"{name} has {len(given):,} values, and the most for one axis is {LONGEST_AXIS:,}. "
            "Give fewer, or use evaluate, which takes any number of points."
        )


def _check_length(name: str, count: int) -> None:
    """Refuse a range or an iterator that is too long to be an axis."""
    if count > LONGEST_AXIS:
        raise InputError(
            f"{name} has over {LONGEST_AXIS:,} values, the most for one axis. Use a larger step."
        )


def expand_typed_range(quantity: Quantity, table: Mapping[str, object]) -> Floats:
    """The values of a range whose numbers may have units.

    If they share one unit, the steps are even in that one.
    """
    name = quantity.name
    measures = {key: x for key, x in table.items() if normalised_name(str(key)) != "count"}
    texts = {key: x for key, x in measures.items() if isinstance(x, str)}
    converted = {key: number_from_text(quantity, x, f"{key} of {name}") for key, x in texts.items()}

    # The numbers before their units, and those units by their normalised spellings.
    magnitudes = {}
    units = {}
    for key, text in texts.items():
        if parts := split_unit(text):
            magnitudes[key], unit = parts
            units[normalised_unit(unit)] = unit
    others = [x for key, x in measures.items() if key not in magnitudes]
    # Zero needs no unit.
    if len(units) == 1 and all(_is_number(x) and x == 0 for x in others):
        (unit,) = units.values()
        steps = expand_range(name, {**table, **magnitudes})
        convert = converter(unit, quantity)
        return np.array([convert(repr(x)) for x in steps.tolist()])

    for key, text in texts.items():
        if normalised_name(key) == "step" and normalised_unit(unit_in_text(text)) in GRADES:
            raise InputError(
                f"The range {name} steps by a grade, so its ends must be such grades too."
            )
    return expand_range(name, {**table, **converted})


def expand_range(name: str, table: Mapping[str, Any]) -> Floats:
    """The values of a range table.

    They are the decimals that a person would type, free of the error that repeated steps add.
    """
    keys = ("start", "stop", "step", "count", "distribution")
    given = {match_name(f"key of the range {name}:", key, keys): x for key, x in table.items()}
    if set(given) not in ({"start", "stop", "step"}, {"start", "stop", "count"}):
        raise InputError(f"The range {name} needs start, stop, and one of step and count.")
    for key, value in given.items():
        if not _is_number(value) or not abs(value) <= sys.float_info.max:
            raise InputError(f"{key} = {value!r} in the range {name} is not a finite number.")
    start = _as_typed(given["start"])
    span = _as_typed(given["stop"]) - start
    if "step" in given:
        step = _checked_step(name, given, span)
        count = span // step + 1
    else:
        count = _checked_count(name, given["count"], span)
        step = span / max(count - 1, 1)
    _check_length(name, count)

    # Each value is one division of whole numbers, and so is rounded only once.
    scale = math.lcm(start.denominator, step.denominator)
    first = int(start * scale)
    stride = int(step * scale)
    if max(scale, abs(first) + count * abs(stride)) < _EXACT_INTEGERS:
        return (first + stride * np.arange(count)) / scale
    return np.fromiter(((first + stride * i) / scale for i in range(count)), float, count)


def _as_typed(number: float) -> Fraction:
    """The shortest decimal that gives this float, exactly."""
    return Fraction(repr(float(number)))


def _checked_step(name: str, given: Mapping[str, float], span: Fraction) -> Fraction:
    """The step of a range. Refuses one that does not lead from start towards stop."""
    step = _as_typed(given["step"])
    if step == 0:
        raise InputError(f"step = 0 in the range {name} would never reach stop.")
    if span * step < 0:
        direction = "backward" if span < 0 else "forward"
        raise InputError(
            f"The range {name} runs {direction}, from start = {given['start']} to stop = "
            f"{given['stop']}, so it needs step = {-given['step']}."
        )
    if 0 < abs(span) < abs(step):
        log_note(f"Note: step = {given['step']} passes stop, so the range {name} has one value.")
    return step


def _checked_count(name: str, given: float, span: Fraction) -> int:
    """The count of a range. Refuses one that cannot hold both its ends."""
    exact = _as_typed(given)
    is_enough = exact == 1 if span == 0 else exact >= 2
    if exact.denominator != 1 or not is_enough:
        raise InputError(
            f"count = {given} in the range {name} must be a whole number: "
            "1 if start equals stop, and otherwise at least 2."
        )
    return int(exact)
