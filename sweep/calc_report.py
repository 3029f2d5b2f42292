"""What `earthsweep calc` shows of its walls: text for a person, JSON, a drawing or sheets."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from tabulate import tabulate

from earthsweep.kernels import status

from .calc import Calculation
from .schema.quantities import TABLES, Quantity
from .schema.units import SI, unit_in
from .study.study import Study, statement_of
from .util.arrays import Array
from .util.messages import InputError, warn
from .util.text import format_number

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_INPUT_DIGITS = 6
_OUTPUT_DIGITS = 5

# A name, its value for each wall, its unit and its meaning.
Row = list[str]


def as_json(case: Calculation) -> dict[str, object]:
    """The outputs by name, then the status and the inputs. What is no finite number is None."""
    about: dict[str, object] = {
        "status": case.status,
        "reason": case.reason,
        "model": case.model.name,
        "inputs": {name: _for_json(value.tolist()) for name, value in case.inputs.items()},
    }
    if case.model.system != SI:
        about["units"] = case.model.system
    for name in about.keys() & case.outputs.keys():
        warn(f"The JSON has a key {name} of its own, so your {name} is left out. Rename it.")
    whole = {name: _for_json(value.tolist()) for name, value in case.outputs.items()} | about
    # A formula of the user's with one of these names keeps it.
    if case.labels:
        whole.setdefault("labels", case.labels)
    if case.model.is_own:
        whole.setdefault("fingerprint", case.model.fingerprint)
    if case.study.warnings:
        whole.setdefault("warnings", list(case.study.warnings))
    return whole


def _for_json(value: object) -> object:
    """A number, a word or nested lists of them, with None for NaN and infinity."""
    if isinstance(value, list):
        return [_for_json(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value


def as_drawing(case: Calculation) -> "Figure":
    """The wall and its mechanism, with the inputs and the status under it."""
    from .output.drawings.bracket import draw_bracket
    from .output.drawings.section import draw_section
    from .output.drawings.site import draw_site

    if case.code in (*status.WITHOUT_ROOT, status.FORMULA_OUT_OF_RANGE):
        raise InputError(f"There is no wall to draw. {case.reason}")
    model = case.model
    if model.is_own:
        raise InputError(f"{model.name} is your own model, which has no mechanism to draw.")
    settings = [
        f"{name} = {_text(value, _INPUT_DIGITS)} {_units(case.quantity(name))}".rstrip()
        for name, value in case.wall.items()
        if name not in TABLES and case.plays_a_part(name)
    ]
    notes = [
        f"Method: {model.source}. {model.caveat}".rstrip(),
        f"Inputs: {'; '.join(settings)}.",
        f"Status: {case.status}. {case.reason}",
        *_warnings(case.study),
    ]
    title = model.name if case.code == status.OK else f"{model.name}: {case.status}"
    solved = case.as_case()
    if model.site is None:
        return draw_section(model, solved, case.is_to_scale, title, notes)
    site = model.site(solved)
    if site.bracket is not None:
        return draw_bracket(solved, site, site.bracket, model.system, title, notes)
    return draw_site(solved, site, model.system, title, notes)


def write_sheets(cases: Sequence[Calculation], path: Path) -> None:
    """Write a calculation sheet for each case. Sheets need a result, so one is computed."""
    from .engine.executors.local import Threads, thread_count
    from .engine.in_memory import compute
    from .output.sheet.writing import sheet
    from .study.reasons import with_reasons

    study = cases[0].study
    result = compute(with_reasons(study), Threads(thread_count(None)), show_progress=False)
    sheet(result.assign_attrs(study_hash=study.identity()), path)


def as_text(cases: Sequence[Calculation]) -> str:
    """Inputs, defaults, results and status, for a person. Each wall has a column."""
    study = cases[0].study
    model = cases[0].model
    introduction = f"{model.name}: {model.summary}\nSource: {model.source}\n{model.caveat}"
    paragraphs = [introduction.rstrip("\n")]
    groups = {
        "Inputs": _given_rows(cases),
        "Defaults used": _default_rows(cases),
        "Results": _result_rows(cases),
    }
    # One table, so that the columns of all three groups line up.
    rows = [row for group in groups.values() for row in group]
    lines = tabulate(rows, tablefmt="plain", disable_numparse=True).splitlines()
    for heading, group in groups.items():
        if group:
            paragraphs.append("\n  ".join([heading, *lines[: len(group)]]))
            del lines[: len(group)]
    missing = dict.fromkeys(line for case in cases for line in case.missing())
    paragraphs.append("\n".join([_statuses(cases), *missing]))
    if study.warnings:
        paragraphs.append("\n".join(_warnings(study)))
    return "\n\n".join(paragraphs)


def _given_rows(cases: Sequence[Calculation]) -> list[Row]:
    """The walls' labels, and the inputs that the user gave."""
    first = cases[0]
    rows = [[title, *(case.labels[title] for case in cases), "", ""] for title in first.labels]
    for name in first.inputs:
        if name not in TABLES and name not in first.study.defaults:
            rows.append(_row(first, name, [case.inputs[name] for case in cases], _INPUT_DIGITS))
    if "deflection" in first.inputs:
        depths = first.inputs["deflection"][0]
        meaning = f"readings, down to {depths[-1]:g} {unit_in(first.model.system, 'm')}"
        rows.append(_shared_row("deflection", str(len(depths)), meaning, len(cases)))
    return rows


def _default_rows(cases: Sequence[Calculation]) -> list[Row]:
    """The defaults that played a part, and what it meant to leave out an optional input."""
    first = cases[0]
    rows = []
    for name in first.inputs:
        if name not in TABLES and name in first.study.defaults and first.plays_a_part(name):
            rows.append(_row(first, name, [case.inputs[name] for case in cases], _INPUT_DIGITS))
    for parameter in first.model.left_out([*first.inputs, *first.study.definitions]):
        if any(case.would_matter(parameter) for case in cases):
            meaning = f"not given: {parameter.if_absent}"
            rows.append(_shared_row(parameter.name, "-", meaning, len(cases)))
    return rows


def _result_rows(cases: Sequence[Calculation]) -> list[Row]:
    """The outputs. A profile has a row for each depth."""
    first = cases[0]
    rows = []
    for name, value in first.outputs.items():
        if value.ndim == 0:
            rows.append(_row(first, name, [case.outputs[name] for case in cases], _OUTPUT_DIGITS))
            continue
        for index, depth in enumerate(first.inputs["depth_ratio"]):
            values = [case.outputs[name][index, ...] for case in cases]
            rows.append(_row(first, name, values, _OUTPUT_DIGITS, f"at depth_ratio {depth:g}"))
    if len(cases) > 1:
        rows.append(["status", *(case.status for case in cases), "", ""])
    return rows


def _row(
    case: Calculation, name: str, values: Sequence[Array], digits: int, meaning: str = ""
) -> Row:
    """A quantity's row. By default its meaning is its long name, and how it is computed."""
    quantity = case.quantity(name)
    words = []
    if quantity.long_name != name:
        words.append(quantity.long_name)
    if name in case.study.definitions:
        words.append(statement_of(case.study, name).removeprefix(f"{name} "))
    texts = [_text(value, digits) for value in values]
    return [name, *texts, _units(quantity), meaning or " ".join(words).strip()]


def _shared_row(name: str, value: str, meaning: str, wall_count: int) -> Row:
    """The row of something that all the walls share, and that has no unit."""
    blanks = [""] * wall_count
    return [name, value, *blanks, meaning]


def _statuses(cases: Sequence[Calculation]) -> str:
    """One line for each different reason, with the walls that have it."""
    numbers_by_reason: dict[str, list[str]] = {}
    for number, case in enumerate(cases, start=1):
        numbers_by_reason.setdefault(f"{case.status}. {case.reason}", []).append(str(number))
    if len(numbers_by_reason) == 1:
        (words,) = numbers_by_reason
        return f"Status: {words}"
    return "\n".join(
        f"Status of case {', '.join(numbers)}: {words}"
        for words, numbers in numbers_by_reason.items()
    )


def _warnings(study: Study) -> list[str]:
    return [f"Warning: {text}" for text in study.warnings]


def _text(value: Array, digits: int) -> str:
    """One number, word or flag as text."""
    item = value.item()
    if not isinstance(item, float):
        return str(item).lower()
    return "none" if math.isnan(item) else format_number(item, digits)


def _units(quantity: Quantity) -> str:
    return "" if quantity.units == "1" else quantity.units
