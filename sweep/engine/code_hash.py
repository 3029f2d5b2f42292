"""A hash of the source that decides a result, which the version number alone does not pin down."""

import functools
import hashlib
import re
import threading
from pathlib import Path

import earthsweep.kernels

# Every other folder is hashed, so new code counts unless it is put in one of these. What the reader
# gives is part of a study's own hash. The kernels are found by their import.
_NOT_DECIDING = {
    "cli",
    "configs",
    "executors",
    "geometry",
    "kernels",
    "output",
    "reader",
    "verification",
}
# A pattern, because ast is slow, differs between releases of Python, and in 3.11 is not safe in
# threads. Strings are matched so that a # inside one is not taken for a comment.
_STRING_OR_COMMENT = re.compile(
    r"""(?P<long>r?"{3}(?:\\.|[^\\])*?"{3})|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|\#[^\n]*""",
    re.DOTALL,
)
_HASHING = threading.Lock()


def code_hash() -> str:
    """The hash of the code that computes and stores results. Workers must have the same."""
    # All of a fresh worker's threads ask at once.
    with _HASHING:
        return _code_hash()


@functools.cache
def _code_hash() -> str:
    """Hash the kernels and the deciding folders, without their comments and docstrings."""
    package = Path(__file__).parents[1]
    files = _sources_in(Path(earthsweep.kernels.__file__).parent)
    for path in _sources_in(package):
        folders = path.relative_to(package).parts[:-1]
        if folders and _NOT_DECIDING.isdisjoint(folders):
            files.append(path)
    digest = hashlib.sha256()
    for path in files:
        digest.update(without_prose(path.read_text("utf-8")).encode())
    return digest.hexdigest()[:16]


def _sources_in(folder: Path) -> list[Path]:
    """The Python files under a folder, in an order that is the same on every system."""
    return sorted(folder.rglob("*.py"), key=Path.as_posix)


def without_prose(source: str) -> str:
    """Python source without its comments, docstrings and blank lines."""
    code = ""
    end = 0
    for found in _STRING_OR_COMMENT.finditer(source):
        code += source[end : found.start()]
        end = found.end()
        # A docstring starts the file, or follows the colon of a class or a function.
        is_docstring = found["long"] and code.rstrip()[-1:] in ("", ":")
        is_comment = found[0].startswith("#")
        if not is_docstring and not is_comment:
            code += found[0]
    lines = (line.rstrip() for line in (code + source[end:]).splitlines())
    return "\n".join(line for line in lines if line)
