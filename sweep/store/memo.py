"""What a run keeps beside its result, so that a later run can check the result and extend it.

A result has statistics and not the sums behind them, and may lack a slow model's own values. The
memo has both. It is named after the study, so an old result keeps its own until it is replaced.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ..engine.blocks import Grid
from ..engine.code_hash import code_hash
from ..engine.summing_order import summed_alone, summed_names, summing_order
from ..sampling.sums import Sums
from ..util.arrays import Arrays
from ..util.atomic import atomic_write


@dataclass
class Memo:
    """A result's memo. One that is lost is empty."""

    # Of each streamed variable, as `results.checksum` gives them.
    checksums: Arrays = field(default_factory=dict)
    # Of each variable whose samples are summed: its sums, their `summing_order` and `summed_alone`.
    sums: dict[str, Sums] = field(default_factory=dict)
    orders: Arrays = field(default_factory=dict)
    alone: Arrays = field(default_factory=dict)
    # Of each slow model, as `SlowWalls.solved` gives them.
    walls: dict[str, Arrays] = field(default_factory=dict)

    @property
    def is_lost(self) -> bool:
        return not self.checksums and not self.sums

    def keep_sums(self, sums: Mapping[str, Sums], grids: Sequence[Grid]) -> None:
        """Keep the sums of all the samples of these grids."""
        for grid in grids:
            for name in summed_names(grid):
                # Windows have ended by now, and alone are not laid out by point.
                self.sums[name] = sums[name]._replace(windows=None)
                self.orders[name] = summing_order(grid)
                self.alone[name] = summed_alone(grid)

    def save(self, out: Path, study_hash: str) -> None:
        """Write the memo into a run's folder."""
        tables = {"checksums": self.checksums, "orders": self.orders, "alone": self.alone}
        for name, sums in self.sums.items():
            tables[f"sums/{name}"] = {k: x for k, x in sums._asdict().items() if x is not None}
        for name, arrays in self.walls.items():
            tables[f"walls/{name}"] = arrays
        flat = {f"{key}/{name}": x for key, table in tables.items() for name, x in table.items()}
        with atomic_write(_path(out, study_hash)) as temporary, temporary.open("wb") as file:
            np.savez(file, **flat)  # type: ignore[arg-type]  # no key is allow_pickle

    @classmethod
    def load(cls, out: Path, study_hash: str) -> "Memo":
        """The memo that this code wrote for the study, or an empty one if it is lost or damaged."""
        try:
            with _path(out, study_hash).open("rb") as file, np.load(file) as stored:
                flat = dict(stored)
        except Exception:  # damage can surface in the zip, the header's parser or the array
            return cls()
        tables: dict[str, Arrays] = {}
        for key, array in flat.items():
            table, _, name = key.rpartition("/")
            tables.setdefault(table, {})[name] = array
        memo = cls(
            checksums=tables.pop("checksums", {}),
            orders=tables.pop("orders", {}),
            alone=tables.pop("alone", {}),
        )
        for key, arrays in tables.items():
            kind, _, name = key.partition("/")
            if kind == "sums":
                memo.sums[name] = Sums(**arrays)
            else:
                memo.walls[name] = arrays
        return memo


def delete_other_memos(out: Path, study_hashes: Sequence[str]) -> None:
    """Delete the folder's memos, but for those that this code wrote for these studies."""
    kept = [_path(out, study_hash) for study_hash in study_hashes]
    for path in out.glob(".memo-*.npz"):
        if path not in kept:
            path.unlink()


def _path(out: Path, study_hash: str) -> Path:
    return out / f".memo-{study_hash}-{code_hash()}.npz"
