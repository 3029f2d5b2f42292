"""A study as text, for the attributes of its result."""

import json
from collections.abc import Sequence

import tomli_w

from ..models.model import Model
from ..models.shared.named import method_of
from ..study.definitions import NOTES
from ..study.study import Study

# The order of these tables' entries is that of the result's axes.
_ORDERED_TABLES = ("parameters", "define")


def study_text(study: Study) -> str:
    """The study as a file that gives the same result."""
    storage = {"dtype": study.dtype, "compression": study.compression}
    tables = {"title": study.title, **study.record, "storage": storage}
    text = tomli_w.dumps({key: x for key, x in tables.items() if key not in _ORDERED_TABLES})
    # tomli_w would move ranges below the plain values, so these are written here, inline.
    for key in _ORDERED_TABLES:
        if key in study.record:
            text += f"\n[{key}]\n"
            for name, entry in study.record[key].items():
                # A bare key of TOML must be ASCII.
                written_name = name if name.isascii() else _inline(name)
                text += f"{written_name} = {_inline(entry)}\n"
    return text


def own_models_text(models: Sequence[Model]) -> str:
    """What identifies each of the users' own models, as JSON. It is empty if there are none."""
    records = {
        method_of(model).name: {
            "source": model.source,
            "version": model.version,
            "fingerprint": model.fingerprint,
        }
        for model in models
        if model.is_own
    }
    return json.dumps(records) if records else ""


def _inline(entry: object) -> str:
    """A value as TOML on one line. But for tables and the character DEL, that is its JSON."""
    if isinstance(entry, dict):
        pairs = ", ".join(f"{json.dumps(key)} = {_inline(value)}" for key, value in entry.items())
        return "{ " + pairs + " }"
    return json.dumps(entry, ensure_ascii=False).replace("\x7f", "\\u007f")


def distribution_text(study: Study, name: str) -> str:
    """The distribution of an uncertain name in words, such as 'uniform (low 30, high 40)'."""
    table = (study.record["parameters"] | study.record.get("define", {}))[name]
    keys = [key for key in table if key != "distribution" and key not in NOTES]
    numbers = ", ".join(f"{key} {_number_text(table[key])}" for key in keys)
    return f"{table['distribution']} ({numbers})"


def _number_text(entry: object) -> str:
    """A number of a distribution, the name that stands for it, or a list of those."""
    if isinstance(entry, list):
        return f"[{', '.join(map(_number_text, entry))}]"
    return entry if isinstance(entry, str) else f"{entry:g}"
