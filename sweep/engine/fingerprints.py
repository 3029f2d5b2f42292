"""Hashes of the source that decides a result, which the version number alone does not pin down."""

import functools
import hashlib
from collections.abc import Iterable
from pathlib import Path

import earthsweep.kernels

_HOME = Path(__file__).parents[1]
# A block's inputs are part of the study's identity, but for the samples, which are drawn here.
_BLOCK_FILES = ("engine/task.py", "study/sampling.py")
_RESULT_FILES = ("engine/labels.py", "engine/result_file.py", "engine/sensitivity.py")
_WITHOUT_NUMBERS = ("mechanisms.py", "stress_zones.py")


@functools.cache
def block_code() -> str:
    """The code behind a block's numbers. Finished blocks and workers must have the same."""
    folders = (Path(str(earthsweep.kernels.__file__)).parent, _HOME / "models")
    files = [
        path
        for folder in folders
        for path in sorted(folder.rglob("*.py"), key=Path.as_posix)
        if path.name not in _WITHOUT_NUMBERS
    ]
    return _digest([*files, *(_HOME / name for name in _BLOCK_FILES)])


@functools.cache
def result_code() -> str:
    """The code behind a finished file: its blocks, statistics and labels."""
    return _digest((_HOME / name for name in _RESULT_FILES), block_code())


def _digest(paths: Iterable[Path], start: str = "") -> str:
    digest = hashlib.sha256(start.encode())
    for path in paths:
        digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:16]
