"""Reading a user's file into text, whatever program saved it."""

import codecs
import re
from pathlib import Path

from ..util.messages import InputError
from ..util.text import size_text
from .account import record

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN_SIGNS = "°²³µ×–—‘’“”„€·±§…´\xa0"


def read_bytes(path: Path, limit: int) -> bytes:
    """The file's content, unless it is missing or too large."""
    try:
        if not path.is_file():
            raise InputError(f"There is no file {path}.")
        size = path.stat().st_size
        if size > limit:
            raise InputError(
                f"{path} is {size_text(size)}, and the limit for such a file is "
                f"{size_text(limit)}. Split it, or use ranges in place of lists."
            )
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None


def decode(content: bytes, path: Path) -> str:
    """Text with plain line ends, from Unicode, Windows-1252 or GBK."""
    encoding = _evident_encoding(content)
    text: str | None
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        text = None if encoding else _decode_legacy(content, path)
    if text is None or "\0" in text:
        raise InputError(f"{path} is not text in an encoding that we know. Save it as UTF-8.")
    return re.sub("\r+\n|\r", "\n", text.lstrip("\ufeff").rstrip("\x1a"))


def _evident_encoding(content: bytes) -> str | None:
    """The encoding that a byte-order mark shows, or the many zero bytes of UTF-16."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:200]
    if start.count(0) > len(start) // 8:
        return "utf-16-le" if content[1::2].count(0) > content[::2].count(0) else "utf-16-be"
    return None


def _decode_legacy(content: bytes, path: Path) -> str | None:
    """The text as GBK or Windows-1252, or None if it is neither.

    The two code pages agree on digits and Latin names, so only labels hang on the choice.
    """
    readings = {}
    for name, codec in (("GBK", "gb18030"), ("Windows-1252", "cp1252")):
        try:
            readings[name] = content.decode(codec)
        except UnicodeDecodeError:
            continue
    if not readings:
        return None
    if len(readings) == 2 and _looks_western(readings["Windows-1252"]):
        del readings["GBK"]
    name = "GBK" if "GBK" in readings else "Windows-1252"
    record(f"Note: {path.name} is not UTF-8, and was read as {name}. Check its names.")
    return readings[name]


def _looks_western(text: str) -> bool:
    """Whether text that was read as Windows-1252 makes sense so.

    Accents come one or two at a time, inside words. Chinese comes in runs of byte pairs.
    """
    for match in re.finditer(r"([A-Za-z]?)([^\x00-\x7f]+)(?=([A-Za-z]?))", text[:100_000]):
        before, run, after = match.groups()
        if not all(letter.isalpha() or letter in _WESTERN_SIGNS for letter in run):
            return False
        if len(run) > 3 or (len(run) > 1 and not (before or after)):
            return False
    return True
