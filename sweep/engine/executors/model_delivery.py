"""Getting users' own models to a cluster's workers."""

import contextlib
import uuid
from collections.abc import Iterator
from concurrent.futures import CancelledError

import distributed

from ...models.model import Model
from ..payload import PickledModels, pickled_models

# Models up to this size travel with each task, which leaves nothing on the scheduler.
_LIGHT_BYTES = 100_000


@contextlib.contextmanager
def delivering(
    client: distributed.Client, models: tuple[Model, ...]
) -> Iterator[PickledModels | None]:
    """Yield what each task must carry of these models.

    Large ones go to each worker once, in a plugin, which also reaches workers that join later.
    """
    if not models:
        yield None
        return
    pickled = pickled_models(models)
    if len(pickled.content) <= _LIGHT_BYTES:
        yield pickled
        return
    # Two runs of one model may share a scheduler, and each removes only its own plugin.
    name = f"earthsweep-models-{uuid.uuid4().hex}"
    try:
        # A worker that dies during this is no reason to stop. The scheduler has the plugin by then.
        with contextlib.suppress(OSError):
            client.register_plugin(_holder(pickled.content), name=name)
        yield PickledModels(pickled.digest, b"", name)
    finally:
        if client.status == "running":
            with contextlib.suppress(OSError, ValueError, KeyError, CancelledError):
                client.unregister_worker_plugin(name)


def _holder(content: bytes) -> distributed.WorkerPlugin:
    """A plugin that only holds these bytes."""

    # Defined here so that it travels by value, and cannot break a worker that lacks the package.
    class Holder(distributed.WorkerPlugin):
        def __init__(self, content: bytes) -> None:
            self.content = content

    return Holder(content)
