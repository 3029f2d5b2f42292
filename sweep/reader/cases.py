"""A table with one wall a row."""

import re
import unicodedata
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from rapidfuzz.distance import OSA

from ..messages import InputError, say
from ..models.catalogue import MODELS
from ..models.common.calling import Arrays
from ..models.common.model import Model
from ..models.common.vocabulary import NEVER_LABELS, OUTPUTS, PARAMETERS, TABLES
from ..parameters.names import (
    HINTS,
    as_taken,
    canonical,
    names_taken,
    nearest,
    parameter_named,
    plain,
)
from ..parameters.values import as_array, check_range
from . import units
from .sheets import Sheet, is_number, load_sheet

# Short titles that are a slip away from a parameter, but that nobody means as one.
_PLAIN_LABELS = ("no", "no.", "nr", "id", "n", "#", "x", "y", "z", "case", "site", "state")
_RESERVED = {*NEVER_LABELS, "status", "case", "sample", "parameter", "quantile", "model"}
_RESERVED |= {"reading", "deflection", "notes"}


def read_cases(
    source: Any,
    models: Sequence[Model],
    in_study: Collection[str],
    folder: Path,
    outputs: Collection[str],
) -> tuple[Arrays, dict[str, Any]]:
    """The parameters' columns, and the other columns as coordinates, with ``case`` itself."""
    usable = NEVER_LABELS.union(names_taken(models))
    sheet = load_sheet(source, folder, lambda title: _parameter_in(title) in usable, "cases")
    asked = {plain(name) for name in outputs}
    computed = [o for m in models for o in m.outputs if o not in m.on_request or plain(o) in asked]
    positions: dict[str, int] = {}
    powers: dict[int, int] = {}
    labels: dict[str, Any] = {}
    for column, title in enumerate(sheet.header):
        name = _parameter_in(title)
        if name is None or name not in usable:
            if title or any(sheet.text(column)):
                _check_label(sheet, column, models)
                text = np.array(sheet.text(column), object)
                key = _label_name(title or "index", {*labels, *usable, *computed}, models)
                labels[key] = (("case",), text, {"long_name": title or "index"})
            if name is not None and PARAMETERS[name].is_number:
                _warn_unused(sheet, title, name)
            continue
        _check_parameter(sheet, column, name, models, in_study, positions)
        positions[name] = column
        if PARAMETERS[name].is_number:
            powers[column] = _power(sheet, column, name)
    if not positions:
        raise InputError(f"{sheet.name} has no column that is a parameter.")

    numbers = sheet.numbers(powers)
    columns = {
        name: _checked(sheet, column, name, numbers.get(column), models)
        for name, column in positions.items()
    }
    if labels:
        titles = ", ".join(f"'{label[2]['long_name']}'" for label in labels.values())
        say(f"Note: in {sheet.name}, not parameters and carried along as labels: {titles}.")
    number = (("case",), np.arange(1, len(sheet.rows) + 1), {"long_name": "case", "units": "1"})
    return columns, {"case": number} | labels


def _parameter_in(title: str) -> str | None:
    return parameter_named(title) or parameter_named(units.split_title(title)[0])


def _warn_unused(sheet: Sheet, title: str, name: str) -> None:
    users = " and ".join(model.name for model in MODELS.values() if name in model.parameters)
    say(f"Note: '{title}' in {sheet.name} has no effect here. It is a parameter of {users} only.")


def _check_parameter(
    sheet: Sheet,
    column: int,
    name: str,
    models: Sequence[Model],
    in_study: Collection[str],
    positions: dict[str, int],
) -> None:
    try:
        canonical({name: None}, models)
    except InputError as error:
        raise sheet.fault(column, f"{error} To keep it as a label, rename it.") from None
    if name in TABLES:
        raise sheet.fault(column, f"{name} cannot differ from wall to wall.")
    if name in positions:
        raise sheet.fault(column, f"{name} is also column {positions[name] + 1}.")
    for other in in_study:
        instead_of = PARAMETERS[other].instead_of if other in PARAMETERS else ""
        if name in (other, instead_of) or PARAMETERS[name].instead_of == other:
            raise sheet.fault(column, f"{other} is also given in the study. Give it in one place.")


def _power(sheet: Sheet, column: int, name: str) -> int:
    title, ours = sheet.header[column], PARAMETERS[name].units
    unit = "" if parameter_named(title) else units.split_title(title)[1]
    power = units.power_of_ten(unit, ours) if unit else 0
    if power is None:
        problem = f"the unit '{unit}' is not converted: {name} takes {units.readable(ours)}."
        raise sheet.fault(column, problem)
    return power


def _checked(sheet: Sheet, column: int, name: str, numbers: Any, models: Sequence[Model]) -> Any:
    cells = np.array(sheet.filled(column)) if numbers is None else numbers

    def check(count: int) -> Any:
        array = as_array(as_taken(name, models), cells[:count])
        for model in models:
            if name in model.parameters:
                check_range(model.parameters[name], array, model.name)
        return array

    try:
        return check(len(cells))
    except InputError as error:
        fault, good, bad = error, 0, len(cells)
    # Bisect for the first row at fault.
    while bad - good > 1:
        middle = (good + bad) // 2
        try:
            check(middle)
            good = middle
        except InputError as error:
            fault, bad = error, middle
    raise sheet.fault(column, str(fault), bad - 1)


def _check_label(sheet: Sheet, column: int, models: Sequence[Model]) -> None:
    """Refuse a title that may be meant as a parameter: its default would be used unseen."""
    title = sheet.header[column]
    is_numeric = any(map(is_number, sheet.text(column)))
    if not title and column > 0 and is_numeric:
        raise sheet.fault(column, "this column of numbers has no title.")
    stem = units.split_title(title)[0]
    is_export = "status" in sheet.header and stem in (*OUTPUTS, "notes")
    if not title or is_export or plain(stem) in _PLAIN_LABELS:
        return
    meant = _resembles(stem, names_taken(models), is_numeric)
    if meant is not None:
        guess = f"'{meant}'" if meant else "a Greek letter, saved in the wrong encoding"
        raise sheet.fault(
            column,
            f"this is not a parameter. Did you mean {guess}? "
            "To keep it as a label, give it a name unlike any parameter's.",
        )


def _resembles(title: str, taken: list[str], is_numeric: bool) -> str | None:
    """The parameter that a title may mean, or "" if it may mean any."""
    typed = plain(title)
    if is_numeric:
        words = re.split(r"[\W_]+|(?<=[a-z])(?=[A-Z])", unicodedata.normalize("NFKC", title))
        for word in (title, *words):
            name = parameter_named(word) or HINTS.get(plain(word))
            if name in taken and (word == title or len(name) > 1 or word == words[0]):
                return name
        # A Greek letter saved in the wrong code page comes back as one or two odd characters.
        if re.fullmatch(r"[^\u4e00-\u9fff]|[^\x00-\x7f\u4e00-\u9fff]{2,3}|\?+", typed):
            return ""
    close = [
        name
        for name in taken
        if (is_numeric or not PARAMETERS.get(name, PARAMETERS["side"]).is_number or len(name) > 1)
        and (len(name) > 1 or typed[:1] == plain(name))
        and OSA.distance(typed, plain(name))
        <= 1 + (len(name) > 5 or (is_numeric and len(name) > 4))
    ]
    if is_numeric:
        close += [name for name in taken if len(name) > 1 and typed.startswith(plain(name))]
    return nearest(title, close) if close else None


def _label_name(title: str, used: Collection[str], models: Sequence[Model]) -> str:
    """A name that netCDF allows and that no variable has. The title itself is the long name."""
    name = re.sub(r"\W+", "_", unicodedata.normalize("NFC", title)).strip("_")[:60] or "label"
    prefixes = (*(f"{model.name}_" for model in models), "failed_", "analysis_", "governing_")
    outputs = OUTPUTS.keys() & {*NEVER_LABELS, *used}
    if name.startswith((*prefixes, *(f"{output}_" for output in outputs))):
        name = f"label_{name}"
    # A result stores text along dimensions such as string7.
    while name in _RESERVED or name in used or re.fullmatch(r"string\d+", name):
        name += "_label"
    return name
