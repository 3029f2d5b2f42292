"""A study file's text as TOML: slips in typing it, each shown on its line with how to mend it."""

import itertools
import re
import tomllib
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path

from ..schema.spelling import normalised_name
from ..util.messages import InputError, warn

_PLACE = re.compile(r" \(at (?:line (\d+), column (\d+)|end of document)\)$")
_STRING = r'"(?:[^"\\]|\\.)*"' + r"|'[^']*'"
_KEY = rf"(?:[\w.-]+|{_STRING})"
_STRAIGHT = str.maketrans("“”„‘’«»＝，［］｛｝−–", '"""\'\'""=,[]{}--')
# A value without quotes, after an equals sign or in a list. Strings match so as to be passed over.
_BARE_VALUE = re.compile(
    rf"{_STRING}|#.*|(?:(?<=[=\[,])|^)(\s*)([^\s=\[\]{{}},#\"'][^=\[\]{{}},#\"]*?)(?=\s*(?:[,\]}}#]|$))"
)
_PATH_LINE = re.compile(r'(?i)\b(?:cases|strata|deflection|file)\s*=\s*"([^"]*)"')
_CONTROLS = {
    "t": "a tab",
    "n": "a new line",
    "r": "a return",
    "b": "a backspace",
    "f": "a new page",
}
_WHOLE_NUMBERS = re.compile(r"(?m)^[ \t]*([\w\"']+)[ \t]*=[ \t]*\[([\d,\s+-]+)\]")
_LONGEST_SHOWN = 200


def parse_study(text: str, path: Path) -> dict[str, object]:
    """The document in a study file's text."""
    lines = text.replace("\r\n", "\n").split("\n")
    try:
        document = tomllib.loads(text)
    except RecursionError:
        raise InputError(f"{path} is not valid TOML: its brackets nest too deeply.") from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(_explanation(str(error), lines, path)) from None
    _check_paths(lines, path)
    return document


def _explanation(error: str, lines: list[str], path: Path) -> str:
    """The parser's error with its line, and with advice."""
    place = _PLACE.search(error)
    reason = _PLACE.sub("", error)
    number = min(int(place[1]), len(lines)) if place and place[1] else len(lines)
    opened = _open_bracket(lines[:number])
    # The parser finds a missing bracket only at the next entry, or at the end.
    starts_entry = re.match(rf"\s*({_KEY}\s*=|\[+[A-Za-z.]+\]+\s*$)", lines[number - 1])
    if opened is not None and opened < number and (starts_entry or not (place and place[1])):
        number = opened
        advice = "Close the bracket that opens on this line."
    else:
        while number > 1 and not lines[number - 1].strip():
            number -= 1
        advice = _advice(lines[number - 1].strip(), reason, is_in_list=(opened or number) < number)
    return f"{path} is not valid TOML: {reason}.\n{_shown(lines, number)}\n{advice}"


def _shown(lines: list[str], number: int) -> str:
    """A line with its number, for a message."""
    line = "".join(x if x.isprintable() else " " for x in lines[number - 1].strip())
    return f"  line {number}: {line[:_LONGEST_SHOWN]}"


def _syntax_of(line: str) -> str:
    """A line with its strings emptied and without its comment."""
    return re.sub(_STRING, "s", line).partition("#")[0]


def _open_bracket(lines: list[str]) -> int | None:
    """The number of the line that opens the last bracket that is not closed, if there is one."""
    opened = []
    for number, line in enumerate(lines, 1):
        for sign in _syntax_of(line):
            if sign in "[{":
                opened.append(number)
            elif sign in "]}" and opened:
                opened.pop()
    return opened[-1] if opened else None


def _advice(line: str, reason: str, is_in_list: bool) -> str:
    """How to mend a line. A mended line is offered only if it is valid."""
    if reason.startswith(("Cannot overwrite", "Duplicate inline")):
        return "This key is given twice. Keep one, or give a list, as in phi = [30, 35]."
    if reason.startswith("Cannot declare"):
        return "This section is given twice. Put its entries under one heading."
    if _syntax_of(line).count("{") > _syntax_of(line).count("}") and line.endswith((",", "{")):
        return "Write a table in { braces } on one line, and close it there."
    if len(line) <= _LONGEST_SHOWN:
        for how, mended in _mended_lines(line):
            if mended != line and _is_toml(f"x = [{mended}\n]" if is_in_list else mended):
                return f"{how}: {mended}"
    if _syntax_of(line).rstrip().endswith("="):
        return "Give a value after the equals sign, or remove the line."
    if reason.startswith("Unclosed array"):
        return "Put a comma between the items of a list, and close it with ]."
    return (
        'Write each entry on its own line as key = value, with text in "quotes", a list in '
        "[square brackets], and # before a comment."
    )


def _mended_lines(line: str) -> Iterator[tuple[str, str]]:
    """Each way to mend a line, the likeliest first: what it does, and the line that it gives."""
    straight = line.translate(_STRAIGHT)
    yield "Use straight quotes and plain signs", straight
    line = straight
    yield (
        "In double quotes a backslash starts an escape. Use single quotes",
        re.sub(r'"([^"]*\\[^"]*)"', r"'\1'", line),
    )
    yield (
        "In double quotes a backslash starts an escape. Double it",
        line.replace("\\", "\\\\"),
    )
    yield (
        "Write true and false in lower case",
        re.sub(r"\b(True|False|TRUE|FALSE)\b", lambda match: match[0].lower(), line),
    )
    yield "Start a comment with #", re.sub(r"(^|\s)(//|;|%)(?=\s|[A-Za-z])", r"\1#", line, count=1)
    yield "Write a decimal with a point", re.sub(r"(=\s*-?\d+),(?!\d{3}\b)(?=\d)", r"\1.", line)
    yield "Write decimals with a point", re.sub(r"(?<![\d.,])(\d+),(?=\d{1,2}\b)", r"\1.", line)
    yield (
        "Leave out a mark for thousands. If this comma marks decimals, use a point instead",
        re.sub(r"(=\s*-?[1-9]\d{0,2}),(?=\d{3}\b)", r"\1", line),
    )
    yield "Put a digit on each side of a point", re.sub(r"(?<![\w.])\.(?=\d)", "0.", line)
    yield "Put a digit on each side of a point", re.sub(r"(?<=\d)\.(?![\w.])", ".0", line)
    yield "Leave out the mark at the end", line.rstrip(",; ")
    yield (
        "Put = between a key and its value",
        re.sub(r"^([\w-]+)(\s*:\s*|\s*==\s*)", r"\1 = ", line),
    )
    if "=" not in line and re.match(r"[A-Za-z][\w-]*[\s:]", line):
        with_equals = re.sub(r"^([\w-]+)(\s*:\s*|\s+)", r"\1 = ", line)
        yield "Put = between a key and its value", with_equals
        yield "Put = after a key, or # before a remark", _with_quotes(with_equals)
    yield "Put = between a key and its value", re.sub(r"([{,]\s*[\w\"]+)\s*:", r"\1 =", line)
    yield "Leave out the zeros at the start", re.sub(r"(?<![\w.,])0+(?=\d)", "", line)
    yield from _with_signs_added(line)
    key, _, value = line.partition("=")
    if inner := re.fullmatch(r'\s*"(.*".*)"', value):
        yield "Put text that holds double quotes in single ones", f"{key}= '{inner[1]}'"
    if re.fullmatch(r"\s*\d+'[ -]*[\d.]+\"", value):
        escaped = value.strip().replace('"', '\\"')
        yield "Put feet and inches in quotes", f'{key}= "{escaped}"'
    yield "Put a key with spaces or symbols in quotes", f'"{key.strip()}" = {value.strip()}'
    yield "Put text, or a number with its unit, in quotes", _with_quotes(line)
    yield (
        "Put text, or a formula, in quotes",
        f"{key.strip()} = '{value.strip()}'" if value else line,
    )


def _with_signs_added(line: str) -> Iterator[tuple[str, str]]:
    """The line with a quote, a bracket or commas that it may lack."""
    for quote in "\"'":
        yield "Close the quotes", re.sub(r"(\s*[\]}]*\s*(#.*)?)$", rf"{quote}\1", line, count=1)
    yield "Open the quotes", re.sub(r"=\s*(?=[A-Za-z])", '= "', line, count=1)
    entry = line.partition(" #")[0].rstrip()
    for bracket in ("]", " }", "]]"):
        yield "Close the bracket", entry + bracket
    yield "Open the bracket", f"[{line}"
    yield "Open the bracket", re.sub(r"=\s*", "= [", line, count=1)
    yield "Put a list in square brackets", re.sub(r"=\s*\(?(.*,.*?)\)?$", r"= [\1]", entry)
    if numbers := re.fullmatch(r"(.*=)\s*([\d.]+(?:\s+[\d.]+)+)", entry):
        yield "Write several values as a list", f"{numbers[1]} [{', '.join(numbers[2].split())}]"
    yield "Put commas between a list's items", re.sub(r'(?<=[\d"])(;\s*|\s+)(?=[\d"])', ", ", line)


def _with_quotes(line: str) -> str:
    """The line with quotes round each value that is not valid without them."""

    def quoted(match: re.Match[str]) -> str:
        space, value = match.groups()
        if value is None or _is_toml(f"x = {value}"):
            return match[0]
        return f"{space}'{value}'" if "\\" in value else f'{space}"{value}"'

    return _BARE_VALUE.sub(quoted, line)


def _is_toml(text: str) -> bool:
    try:
        tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError):
        return False
    return True


def _check_paths(lines: list[str], path: Path) -> None:
    """Refuse a Windows path whose backslashes are valid escapes, and so name another file."""
    for number, line in enumerate(lines, 1):
        match = _PATH_LINE.search(line)
        if match is None or "#" in line[: match.start()]:
            continue
        escapes = [x for x in re.findall(r"\\(.)", match[1]) if x in _CONTROLS]
        if escapes:
            mended = line.replace(f'"{match[1]}"', f"'{match[1]}'").strip()
            raise InputError(
                f"{path} names a file wrongly.\n{_shown(lines, number)}\nIn double quotes the "
                f"backslash in \\{escapes[0]} makes {_CONTROLS[escapes[0]]}. "
                f"Use single quotes: {mended}"
            )


def warn_of_decimal_commas(
    text: str, document: Mapping[str, object], path: Path, replaced: Collection[str]
) -> None:
    """Warn of a list of values such as [30,5, 32,5], unless its name is ``replaced``."""
    names: set[str] = set()
    for key, section in document.items():
        if normalised_name(key) in ("parameters", "define") and isinstance(section, Mapping):
            names.update(section)
    for match in _WHOLE_NUMBERS.finditer(re.sub("#.*", "", text)):
        name = match[1].strip("\"'")
        decimals = _as_decimals(name, match[2]) if name in names and name not in replaced else []
        if decimals:
            number = match.string.count("\n", 0, match.start()) + 1
            as_read = ", ".join(re.findall(r"[+-]?\d+", match[2])[:20])
            warn(
                f"{path.name}, line {number}: {name} is read as [{as_read}], since a comma "
                f"separates values. If they are decimals, write [{', '.join(decimals[:20])}]."
            )


def _as_decimals(name: str, items: str) -> list[str]:
    """A list of whole numbers as decimals, if its commas seem to mark those. Otherwise nothing."""
    numerals = re.findall(r"[+-]?\d+", items)
    numbers = [float(x) for x in numerals]
    groups = re.split(r"\s*,\s+", items.strip().rstrip(","))
    if len(numbers) == 2 and len(groups) == 1:
        # Nobody compares a friction angle or a unit weight with one of a single digit.
        is_soil = normalised_name(name).startswith(("phi", "gamma"))
        return [".".join(numerals)] if is_soil and numbers[0] > 9 >= numbers[1] else []
    if numbers in (sorted(set(numbers)), sorted(set(numbers), reverse=True)):
        return []
    if len(groups) == 1 and len(numerals) % 2 == 0:
        pairs = itertools.pairwise(numerals)
        groups = [",".join(pair) for pair in itertools.islice(pairs, 0, None, 2)]
        # Without spaces to go by, the decimals must be the usual ones.
        if not all(x in ("0", "5", "25", "75") or numbers[0] == 0 for x in numerals[1::2]):
            return []
    if not any("," in x for x in groups):
        return []
    if not all(re.fullmatch(r"[+-]?\d+(,\d{1,3})?", x) for x in groups):
        return []
    return [x.replace(",", ".") for x in groups]
