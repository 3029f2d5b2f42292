"""The studies that come with the package."""

import tomllib
from pathlib import Path

import earthsweep.configs


def shipped_studies() -> dict[str, Path]:
    """Each study's file, by name."""
    folder = Path(earthsweep.configs.__file__).parent
    return {path.stem: path for path in sorted(folder.glob("*.toml"))}


def title_of(path: Path) -> str:
    """A shipped study's title."""
    return tomllib.loads(path.read_text("utf-8"))["title"]


def files_of(path: Path) -> list[Path]:
    """A shipped study's file, and the tables that it reads."""
    document = tomllib.loads(path.read_text("utf-8"))
    entries = (document.get("cases"), document["parameters"].get("deflection"))
    return [path, *(path.with_name(entry) for entry in entries if isinstance(entry, str))]
