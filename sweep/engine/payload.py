"""A task as bytes. Users' own models are pickled apart, so that a worker loads each only once."""

import hashlib
import io
import pickle
import socket
import threading
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ..models.model import Model
from ..study.steps import ModelStep, SolveStep, Step
from ..util.messages import RunError
from .blocks import Batch, Block
from .results import BlockWriter

# A worker that serves one study after another keeps the models of so many.
_MOST_KEPT = 8
# On a worker: the models that it has loaded, by the digest of their pickle, the oldest first.
_LOADED: dict[str, tuple[Model, ...]] = {}
_LOADING = threading.Lock()


class PickledModels(NamedTuple):
    """Users' own models, as they travel."""

    # Of the pickle, and not the models' fingerprints, which miss an edit to a helper.
    digest: str
    # It is empty where a plugin of the workers holds it.
    content: bytes
    plugin: str = ""


def own_models_in(batches: Iterable[Batch]) -> tuple[Model, ...]:
    """The users' own models that these batches need, each once."""
    grids = dict.fromkeys(batch.grid for batch in batches)
    return tuple(dict.fromkeys(model for grid in grids for model in _own_models_of(grid.steps)))


def _own_models_of(steps: Iterable[Step]) -> Iterator[Model]:
    """Yield the own model of each step that has one, those inside a search too."""
    for step in steps:
        if isinstance(step, SolveStep):
            yield from _own_models_of((*step.fixed, *step.varying))
        elif isinstance(step, ModelStep) and isinstance(step.method, Model):
            yield step.method


def pickled_models(models: tuple[Model, ...]) -> PickledModels:
    """The models as bytes, with their functions' code. Raises RunError if one cannot travel."""
    content = pickle.dumps(models)
    return PickledModels(hashlib.sha256(content).hexdigest(), content)


def pack(
    batch: Batch, writer: BlockWriter | None, models: tuple[Model, ...], sent: PickledModels | None
) -> bytes:
    """The task of one batch. Its steps refer to ``models``, which travel as ``sent``."""
    stream = io.BytesIO()
    pickle.dump(sent, stream)
    pickler = _ModelsApart(stream, models) if models else pickle.Pickler(stream)
    pickler.dump((batch.portable(), writer))
    return stream.getvalue()


def unpack(payload: bytes) -> tuple[Iterable[Block], BlockWriter | None]:
    """The blocks and the writer that `pack` was given."""
    stream = io.BytesIO(payload)
    sent = pickle.load(stream)
    models = () if sent is None else _loaded(sent)
    blocks, writer = _ModelsRestored(stream, models).load()
    return blocks, writer


class _ModelsApart(pickle.Pickler):
    """Writes each model as its place in a list."""

    def __init__(self, stream: io.BytesIO, models: tuple[Model, ...]) -> None:
        super().__init__(stream)
        self._models = models

    def persistent_id(self, obj: object) -> int | None:
        return self._models.index(obj) if isinstance(obj, Model) else None


class _ModelsRestored(pickle.Unpickler):
    """Reads what `_ModelsApart` wrote."""

    def __init__(self, stream: io.BytesIO, models: tuple[Model, ...]) -> None:
        super().__init__(stream)
        self._models = models

    def persistent_load(self, pid: int) -> Model:
        return self._models[pid]


def _loaded(sent: PickledModels) -> tuple[Model, ...]:
    """The models on this worker. All its tasks share them, so a function compiles once."""
    with _LOADING:
        models = _LOADED.pop(sent.digest, None) or _load(sent)
        _LOADED[sent.digest] = models
        if len(_LOADED) > _MOST_KEPT:
            del _LOADED[next(iter(_LOADED))]
        return models


def _load(sent: PickledModels) -> tuple[Model, ...]:
    """Unpickle the models, or say what this worker lacks."""
    content = sent.content
    if sent.plugin:
        import distributed

        content = vars(distributed.get_worker().plugins[sent.plugin])["content"]
    try:
        models: tuple[Model, ...] = pickle.loads(content)
    except RunError:
        raise
    except Exception as error:  # loading imports the user's modules, which may raise anything
        raise RunError(
            f"A worker on {socket.gethostname()} cannot load your model's function "
            f"({type(error).__name__}: {error}). Each worker needs the same Python, and the same "
            "versions of the modules that the function uses."
        ) from error
    return models
