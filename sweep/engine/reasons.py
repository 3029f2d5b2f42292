"""The engine's only steps between reasons and statuses.

While steps run, a status variable holds reasons: codes that say why. A result's status holds
only the status behind each, and its ``reason``, if it has one, the whole code.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from earthsweep.kernels import status

from ..util.arrays import Arrays, Codes, Mask

# The type of a status variable in a result.
STATUS_TYPE = "uint8"


def statuses_of(reasons: Codes) -> Codes:
    """The status behind each reason."""
    return reasons & reasons.dtype.type(status.STATUS_BITS)


def store_statuses(reasons: Codes, target: Codes) -> None:
    """Write the status behind each reason into ``target``.

    If ``reasons`` is ``target`` itself, a kernel wrote there, and left only statuses in its bytes.
    """
    if reasons is target:
        return
    # A byte keeps a code's low bits, which hold the status.
    target[...] = reasons
    target &= status.STATUS_BITS


def gravest_reasons(sources: Mapping[str, Sequence[str]], known: Arrays) -> Arrays:
    """For each name, the reasons of the gravest of its statuses. The first wins a tie."""
    found = {}
    for name, (first, *others) in sources.items():
        gravest = known[first]
        for other in others:
            is_graver = statuses_of(known[other]) > statuses_of(gravest)
            gravest = np.where(is_graver, known[other], gravest)
        found[name] = gravest
    return found


def with_reason(reasons: Codes, reason: int | Codes, where: Mask) -> Codes:
    """The reasons, with this one in their place at some points."""
    return np.where(where, np.array(reason, status.CODE_TYPE), reasons)
