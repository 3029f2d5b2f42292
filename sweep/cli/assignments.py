"""NAME=VALUE arguments."""

import re
import tomllib
from collections.abc import Iterable
from typing import Any

from earthsweep.messages import InputError


def parse_assignments(arguments: Iterable[str] | None, as_text: bool = False) -> dict[str, Any]:
    """A value is a number, a word, a list 'a,b', a range 'start:stop:step', or any TOML value.

    With ``as_text`` numbers are left as typed, because they may be labels such as 007.
    """
    assigned = {}
    for argument in arguments or ():
        name, equals, text = (part.strip() for part in argument.partition("="))
        if not (name and equals and text):
            raise InputError(f"'{argument}' must be NAME=VALUE, with no spaces, such as phi=30.")
        if name in assigned:
            raise InputError(f"{name} is given twice.")
        assigned[name] = text if name.lower() == "deflection" else _value(name, text, as_text)
    return assigned


def _value(name: str, text: str, as_text: bool) -> Any:
    if text[0] in '[{"':
        try:
            return tomllib.loads(f"value = {text}")["value"]
        except tomllib.TOMLDecodeError:
            raise InputError(f"{name} = {text} is not a valid list, table or string.") from None
    if not as_text and text.count(":") == 2:
        return dict(zip(("start", "stop", "step"), map(_number, text.split(":")), strict=True))
    items = [item.strip() if as_text else _number(item.strip()) for item in text.split(",")]
    return items if len(items) > 1 else items[0]


def _number(text: str) -> float | str:
    is_number = re.fullmatch(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", text)
    return float(text) if is_number else text
