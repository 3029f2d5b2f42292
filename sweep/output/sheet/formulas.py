"""The user's formulas at one point, each with its numbers put in and its value."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr

from ...inputs import formula_eval
from ...inputs.formula_parser import UNSOLVED, Formula, parse
from ...schema.quantities import PARAMETERS, PROFILES
from ...schema.result import Role, is_input, units_of
from ...schema.spelling import normalised_name, parameter_named
from ...util.library_locks import PROCESS_SETTINGS
from ..tables.printed import MINUS
from ..wording import one_line, with_unit
from .entries import computed_text, value_text
from .parts import Part

# How far a stored value may differ from the formula's: as a share of itself, and in the last
# places of the largest number that the formula reads.
_AGREEMENT = 1e-5
_ROUNDING = 1000
_NAME = re.compile(r"(?<![\w.])[^\W\d]\w*")


class Line(NamedTuple):
    """One formula: its long name, and its sides from the name to the value."""

    meaning: str
    sides: list[str]


class Formulas(NamedTuple):
    """All that a sheet says of the formulas."""

    lines: list[Line]
    # Every name that they read, with the inputs that give it.
    reads: set[str]
    # Sentences on the stored values that their formulas do not give.
    doubts: list[str]


def formulas_of(point: xr.Dataset, parts: Sequence[Part]) -> Formulas:
    """The root and the formulas, each after those that it reads."""
    known = _known_values(point, parts)
    parsed = {}
    lines = []
    # The formulas of inputs are coordinates, and come first.
    for key in [*point.coords, *point.data_vars]:
        variable = point.variables[key]
        if variable.attrs.get("role") == Role.ADDED:
            continue
        if "formula" in variable.attrs:
            # Reading a formula changes the warning filters.
            with PROCESS_SETTINGS:
                parsed[str(key)] = parse(str(key), variable.attrs["formula"])
        elif variable.attrs.get("origin") == "solved":
            lines.append(_root_line(str(key), variable))

    aliases = _aliases(parts)
    meant = {
        typed: _meant_by(typed, known, aliases) for own in parsed.values() for typed in own.places
    }
    doubts = []
    for name in _in_order(parsed, meant):
        formula = parsed[name]
        variable = point.variables[name]
        sides = [name, formula.text]
        if not variable.ndim:
            values = {x: known[meant[x]] for x in formula.places if meant[x] in known}
            if len(values) == len(formula.places) and _are_finite(values):
                doubt = _doubt_about(formula, values, variable)
                if doubt:
                    doubts.append(doubt)
                elif not isinstance(formula.tree, str):
                    sides.append(_with_numbers(formula.text, values))
            sides.append(_amount(variable))
        lines.append(Line(_meaning(name, variable), list(dict.fromkeys(sides))))
    return Formulas(lines, _with_ratios(set(meant.values())), doubts)


def _known_values(point: xr.Dataset, parts: Sequence[Part]) -> dict[str, float]:
    """Every number that a formula may read. Not all of them are stored."""
    known = {UNSOLVED: 0.0} if all(part.is_solved for part in parts) else {}
    for part in parts:
        if part.wall is None:
            continue
        for output in part.wall.model.outputs:
            if output not in PROFILES and not part.wall.model.lacking(output, part.inputs):
                known[part.prefix + output] = float(part.wall.case[output])
    for name, variable in point.variables.items():
        is_label = name in point.coords and not is_input(name, variable)
        is_number = not variable.ndim and variable.dtype.kind in "fiub"
        if is_number and not is_label and variable.attrs.get("role") != Role.ADDED:
            known[str(name)] = float(variable.values)
    for name in known.keys() & PARAMETERS.keys():
        ratio = PARAMETERS[name]
        if ratio.ratio_to in known:
            known.setdefault(ratio.instead_of, known[name] * known[ratio.ratio_to])
    return known


def _aliases(parts: Sequence[Part]) -> dict[str, str]:
    """Each output's name in the result, by those that carry its model's name or an alias of it."""
    aliases: dict[str, str] = {}
    for part in parts:
        prefixes = [part.name]
        if part.model is not None and part.model.name == part.name:
            prefixes += part.model.aliases
        for output in part.outputs if part.model is None else part.model.outputs:
            aliases |= {f"{prefix}_{output}": part.prefix + output for prefix in prefixes}
    return aliases


def _meant_by(typed: str, known: Mapping[str, float], aliases: Mapping[str, str]) -> str:
    """The name that a formula's spelling stands for, or the spelling itself if that is unknown."""
    if typed in known:
        return typed
    if typed in aliases:
        return aliases[typed]
    alike = [name for name in known if normalised_name(name) == normalised_name(typed)]
    return parameter_named(typed) or (alike[0] if len(alike) == 1 else typed)


def _with_ratios(names: set[str]) -> set[str]:
    """The names, with the two that give each in its place, as kv_ratio and kh give kv."""
    ratios = (x for x in PARAMETERS.values() if x.ratio_to and x.instead_of in names)
    return names.union(*((ratio.name, ratio.ratio_to) for ratio in ratios))


def _in_order(formulas: Mapping[str, Formula], meant: Mapping[str, str]) -> list[str]:
    """The formulas' names, each after those that it reads. A study has no cycle."""
    ordered: list[str] = []

    def add(name: str) -> None:
        if name in formulas and name not in ordered:
            for typed in formulas[name].places:
                if meant[typed] != name:
                    add(meant[typed])
            ordered.append(name)

    for name in formulas:
        add(name)
    return ordered


def _are_finite(values: Mapping[str, float]) -> bool:
    return all(map(math.isfinite, values.values()))


def _doubt_about(formula: Formula, values: Mapping[str, float], variable: xr.Variable) -> str:
    """A sentence if the formula does not give its stored value, and otherwise nothing."""
    fresh = float(formula_eval.compute(formula.tree, values))
    stored = float(variable.values)
    # A difference may be all rounding, as it is at a root.
    slack = _ROUNDING * np.finfo(variable.dtype).eps * max([1.0, *map(abs, values.values())])
    if np.isclose(fresh, stored, _AGREEMENT, slack, equal_nan=True):
        return ""
    return (
        f"The result has {formula.name} = {stored:.6g}, but its formula gives {fresh:.6g} with the "
        "numbers of this sheet. Run the study again before you rely on it."
    )


def _with_numbers(text: str, values: Mapping[str, float]) -> str:
    """The formula with a number in the place of each name. A negative one is in brackets."""

    def number(found: re.Match[str]) -> str:
        if found[0] not in values:
            return found[0]
        written = computed_text(values[found[0]])
        return f"({written})" if written.startswith(MINUS) else written

    return _NAME.sub(number, text)


def _root_line(name: str, variable: xr.Variable) -> Line:
    """The question of [solve] in words, and its answer."""
    statements = str(variable.attrs.get("formulas", "")).split("; ")
    opening = f"{name} is "
    question = next((x.removeprefix(opening) for x in statements if x.startswith(opening)), "")
    meaning = ", ".join(filter(None, [_meaning(name, variable), question]))
    return Line(meaning, [name, _amount(variable)])


def _meaning(name: str, variable: xr.Variable) -> str:
    long_name = one_line(str(variable.attrs.get("long_name", name)))
    return "" if long_name == name else long_name


def _amount(variable: xr.Variable) -> str:
    """A value with its unit, if it has a value."""
    if np.isnan(variable.values):
        return value_text(variable)
    return with_unit(value_text(variable), one_line(units_of(variable)))
