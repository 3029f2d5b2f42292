"""Whether the functions of users' own models are those that computed what a folder holds."""

import json
from collections.abc import Sequence
from pathlib import Path

from ..engine.study_text import own_models_text
from ..models.model import Model
from ..models.shared.named import method_of
from ..schema.result import OWN_MODELS
from ..util.atomic import atomic_write
from ..util.messages import RunError
from .reading import read_result

# In a folder of checkpoints, the file that holds what a result has in its attribute.
_RECORD = f"{OWN_MODELS}.json"


def change_since_result(path: Path, models: Sequence[Model]) -> str:
    """A clause that says whose function has changed since this result, or "" if none has."""
    if not any(model.is_own for model in models):
        return ""
    try:
        with read_result(path, whole=False) as result:
            return _change_since(result.attrs.get(OWN_MODELS, "{}"), models)
    except (OSError, ValueError, RunError):
        return ""


def change_since_checkpoints(folder: Path, models: Sequence[Model]) -> str:
    """As `change_since_result`, for a folder of checkpoints."""
    try:
        return _change_since((folder / _RECORD).read_text("utf-8"), models)
    except (OSError, ValueError):
        return ""


def record_functions(folder: Path, models: Sequence[Model]) -> None:
    """Record in a folder of checkpoints which functions compute them, if any are a user's."""
    text = own_models_text(models)
    if text:
        with atomic_write(folder / _RECORD) as temporary:
            temporary.write_text(text, "utf-8")


def _change_since(record: str, models: Sequence[Model]) -> str:
    """The clause for the models whose fingerprints are not those in this record."""
    try:
        earlier = {name: entry["fingerprint"] for name, entry in json.loads(record).items()}
    except (ValueError, KeyError, TypeError, AttributeError):
        # Its user has put something else there. The study's hash still tells the two apart.
        return ""
    now = {method_of(model).name: model.fingerprint for model in models}
    changed = [name for name, own in now.items() if earlier.get(name, own) != own]
    if not changed:
        return ""
    return f"the function of {' and of '.join(changed)} has changed, or its version or description"


def unseen_edits(models: Sequence[Model]) -> list[str]:
    """The note to give wherever earlier values are reused, if any model is a user's own."""
    names = " and ".join(dict.fromkeys(method_of(x).name for x in models if x.is_own))
    if not names:
        return []
    return [
        f"Note: the function of {names} is as it was, but an edit to a helper in another module, "
        "or to a file that it reads, cannot be seen. After one, give the model a new version=."
    ]
