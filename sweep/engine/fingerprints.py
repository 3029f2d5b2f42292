"""Hashes of the source that decides a result, which the version number alone does not pin down."""

import ast
import functools
import hashlib
from collections.abc import Iterable
from pathlib import Path

import earthsweep.kernels

_HOME = Path(__file__).parents[1]
_ENGINE_FILES = ("blocks", "chunks", "quantiles", "roots", "stepping", "sums", "task")
# A block's inputs are part of the study's identity, but for those that these draw and compute.
_BLOCK_FILES = [f"engine/{name}.py" for name in _ENGINE_FILES]
_BLOCK_FILES += ["formulas/operations.py", "study/designs.py", "study/steps.py"]
_RESULT_FILES = ("engine/labels.py", "engine/result_file.py", "engine/sensitivity.py")
_DRAWING_FILES = ("mechanisms.py", "nets.py", "site.py", "stress_zones.py")


@functools.cache
def block_code() -> str:
    """The code behind a block's numbers. Finished blocks and workers must have the same."""
    folders = (Path(str(earthsweep.kernels.__file__)).parent, _HOME / "models")
    files = [
        path
        for folder in folders
        for path in sorted(folder.rglob("*.py"), key=Path.as_posix)
        if path.name not in _DRAWING_FILES
    ]
    return _digest([*files, *(_HOME / name for name in _BLOCK_FILES)])


@functools.cache
def result_code() -> str:
    """The code behind a finished file: its blocks, statistics and labels."""
    return _digest((_HOME / name for name in _RESULT_FILES), block_code())


def _digest(paths: Iterable[Path], start: str = "") -> str:
    digest = hashlib.sha256(start.encode())
    for path in paths:
        digest.update(_computing_source(path))
    return digest.hexdigest()[:16]


def _computing_source(path: Path) -> bytes:
    """A file's text, without the function that a model's drawing alone uses."""
    lines = path.read_bytes().splitlines()
    if path.parent.name == "models":
        for node in ast.parse(b"\n".join(lines)).body:
            if isinstance(node, ast.FunctionDef) and node.name in ("mechanism", "site"):
                del lines[node.lineno - 1 : node.end_lineno]
    return b"\n".join(lines)
