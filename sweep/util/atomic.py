"""Writing a file so that it is either whole or absent, whenever the process dies."""

import contextlib
import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from .messages import InputError


@contextlib.contextmanager
def atomic_write(path: Path) -> Iterator[Path]:
    """Yield a temporary name, which becomes ``path`` if the block ends without an error.

    An OSError names ``path``.
    """
    try:
        with temporary_file(path) as temporary:
            yield temporary
            publish(temporary, path)
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), str(path)) from error


@contextlib.contextmanager
def temporary_file(path: Path) -> Iterator[Path]:
    """Yield an empty hidden file beside this path, and delete it afterwards."""
    temporary = temporary_for(path)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        # Fail here, and not half way into a library that then cannot clean up.
        temporary.touch()
        yield temporary
    finally:
        with contextlib.suppress(OSError):
            temporary.unlink()


def write_unsynced(path: Path, content: bytes) -> None:
    """Write a small file in few system calls.

    It is whole or absent after a kill, but not after a power cut.
    """
    temporary = temporary_for(path)
    try:
        if not path.parent.is_dir():
            path.parent.mkdir(parents=True, exist_ok=True)
        temporary.write_bytes(content)
        temporary.replace(path)
    except OSError as error:
        with contextlib.suppress(OSError):
            temporary.unlink()
        raise OSError(error.errno, error.strerror or str(error), str(path)) from error


def as_path(name: str, given: object) -> Path:
    """The value of the argument ``name`` as a path, or an InputError if it is none."""
    if not isinstance(given, str | os.PathLike) or "\0" in str(given):
        raise InputError(f"{name} must be a path, not {given!r:.60}.")
    return Path(os.path.expanduser(given))


def temporary_for(path: Path) -> Path:
    """The hidden name under which this process writes a file until it is whole."""
    return path.with_name(f".{path.name[:50]}.{os.getpid()}.partial")


def is_among(path: Path, files: Iterable[Path]) -> bool:
    """Whether this is one of the files, under any name."""
    return path.exists() and any(file.exists() and path.samefile(file) for file in files)


def refuse_to_replace(path: Path, inputs: Iterable[Path], advice: str) -> None:
    """Raise an InputError if writing to ``path`` would destroy a file that the command read."""
    if is_among(path, inputs):
        raise InputError(f"{path} is an input, and would be written over. {advice}")


def publish(finished: Path, path: Path) -> None:
    """Sync a finished file and give it its name, replacing any file of that name."""
    with finished.open("rb+") as written:
        os.fsync(written.fileno())
    try:
        finished.replace(path)
    except PermissionError as error:
        # Windows refuses this for a file that Excel or a viewer holds.
        problem = f"{error.strerror}; is it open in another program?"
        raise OSError(error.errno, problem, str(path)) from error
    sync_folder(path.parent)


def remove_leftovers(folder: Path) -> None:
    """Delete what a killed `atomic_write` left. Only the folder's sole writer may call this."""
    for leftover in folder.glob(".*.partial"):
        leftover.unlink(missing_ok=True)


def sync_folder(folder: Path) -> None:
    """Make a new or renamed file's entry in its folder survive a power cut."""
    # Not every system can open a folder, and the rename is atomic without this.
    with contextlib.suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
