"""The studies that come with the package."""

import tomllib
from pathlib import Path

import earthsweep.configs

# The hashes of shipped studies as earlier releases had them.
_EARLIER_EDITIONS = {
    "b38b9dbb2aa76eaa0c12f6a4": "walls",
    "24622863bba90b9583ca3556": "lagging_fig7",
    "b0d6a7fdddd08ca5ee69a2bd": "lagging_fig8",
    "6ec3a662e9c0fb0c9df9e00e": "sobol_ranking",
    "20709965e62c3b23d1f8c1fb": "sobol_ranking",
    "25f3f9dd2e166734406503e0": "safety_factor_sobol",
}


def supersedes(path: Path, study_hash: str) -> bool:
    """Whether this file is a shipped study, and the hash that of its own earlier edition."""
    if study_hash not in _EARLIER_EDITIONS:
        return False
    return shipped_studies().get(_EARLIER_EDITIONS[study_hash]) == path


def shipped_studies() -> dict[str, Path]:
    """Each study's file, by name."""
    folder = Path(earthsweep.configs.__file__).parent
    return {path.stem: path for path in sorted(folder.glob("*.toml"))}


def title_of(path: Path) -> str:
    """A shipped study's title."""
    return str(tomllib.loads(path.read_text("utf-8"))["title"])


def files_of(path: Path) -> list[Path]:
    """A shipped study's file, and the tables that it reads."""
    document = tomllib.loads(path.read_text("utf-8"))
    sources = (
        document.get("cases"),
        document.get("strata"),
        document["parameters"].get("deflection"),
    )
    files = [path]
    for source in sources:
        name = source.get("file") if isinstance(source, dict) else source
        if name:
            files.append(path.with_name(name))
    return files
