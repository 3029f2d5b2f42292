"""The entries of `correlation` in [sampling], checked and added to a design."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..sampling.design import Design
from ..schema.spelling import match_name
from ..util.messages import InputError


def with_correlation(design: Design, entries: Sequence[object]) -> Design:
    """The design with these rank correlations, if its method and the entries allow them."""
    if not design.sampler.takes_correlation:
        raise InputError(
            'correlation needs method = "monte_carlo", or "sobol" with each pair in one of its '
            f"groups: the indices of {design.method} assume that the parameters are independent."
        )
    pairs: dict[frozenset[str], tuple[str, str, float]] = {}
    for entry in entries:
        first, second, rank = _read_correlation(entry, design)
        pair = frozenset((first, second))
        if first == second or pair in pairs:
            raise InputError(f"correlation has {first} and {second} twice, or one with itself.")
        pairs[pair] = (first, second, rank)
    design = replace(design, correlation=tuple(pairs.values()))
    if not _has_copula(design):
        raise InputError(f"{_why_no_copula(design)} A pair that is not listed counts as 0.")
    return design


def _why_no_copula(design: Design) -> str:
    """The message for rank correlations that no Gaussian copula has."""
    names = list(design.distributions)
    ranks = np.eye(len(names))
    for first, second, rank in design.correlation:
        row = names.index(first)
        column = names.index(second)
        ranks[row, column] = ranks[column, row] = rank
    # Ranks are variables too, so their own matrix can have no negative eigenvalue.
    if np.linalg.eigvalsh(ranks).min() < -1e-12:
        return (
            "The entries of correlation contradict one another, and are impossible: no variables "
            "can have them all."
        )
    percent = next(x for x in range(1, 101) if _has_copula(_weakened(design, x)))
    return (
        "The entries of correlation are consistent, but no Gaussian copula has them, and that is "
        f"how they are imposed. Weaken them a little: {percent}% off each is enough."
    )


def _has_copula(design: Design) -> bool:
    """Whether some normal variables have the design's rank correlations."""
    return bool(np.linalg.eigvalsh(design.copula()).min() >= 1e-10)


def _weakened(design: Design, percent: int) -> Design:
    """The design with each rank correlation smaller by this percentage."""
    factor = 1 - percent / 100
    entries = [(first, second, factor * rank) for first, second, rank in design.correlation]
    return replace(design, correlation=tuple(entries))


def _read_correlation(entry: object, design: Design) -> tuple[str, str, float]:
    """The two names in one entry of ``correlation``, and their rank correlation."""
    if isinstance(entry, list) and len(entry) == 3:
        first, second, rank = entry
        # By its exact type, because a bool is an int too.
        if type(rank) in (int, float) and -1 < rank < 1:
            first = match_name("distribution in correlation:", first, design.distributions)
            second = match_name("distribution in correlation:", second, design.distributions)
            return first, second, float(rank)
    raise InputError(
        f'correlation has {entry!r}, but must be like [["c", "phi", -0.5]], with numbers '
        "between -1 and 1."
    )
