"""The plan for extending a result: which points it gives, and which are still to compute."""

import contextlib
import hashlib
import json
import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import xarray as xr

from ..engine.blocks import Grid
from ..engine.code_hash import code_hash
from ..engine.dataset import build_dataset
from ..engine.library_versions import library_versions
from ..engine.parts import Part, Places, has_same_sums, parts_outside, point_shape
from ..engine.results import checksum
from ..engine.slow_walls import SlowWalls
from ..engine.summing_order import summed_alone, summed_names, summing_order
from ..models.catalogue import MODELS
from ..models.model import Model
from ..schema.result import NAMED_MODELS
from ..study.steps import DrawStep
from ..study.study import Study, Sweep
from ..util.arrays import Array, Mask, contiguous_steps, rectangles
from ..util.messages import InputError, RunError, silently
from ..util.text import count_of
from .embedded_study import load_embedded_study
from .errors import NotWholeError
from .functions import change_since_result, unseen_edits
from .growth import NotExtendableError, earlier_places
from .memo import Memo
from .reading import read_result

_VALUES_CHECKED_AT_ONCE = 2**21
# Libraries that only carry values. What pandas reads is compared as part of the study.
_NOT_COMPUTING = ("dask", "pandas", "xarray")


class Division(NamedTuple):
    """One of a study's grids, divided between the old result and the work to do."""

    sweep: Sweep
    grid: Grid
    # The old points' places on each axis but that of samples, or None if none can be used.
    places: list[Places] | None
    parts: list[Part]

    @property
    def reused_points(self) -> int:
        """The points of the study that the old result gives."""
        if self.places is None or not self.grid.is_counted:
            return 0
        samples = self.grid.shape[len(self.places) :]
        return math.prod([*map(len, self.places), *samples])


class Extension:
    """An old result, and a study that has grown from it."""

    def __init__(self, path: Path, study: Study, grids: Sequence[Grid]) -> None:
        """Raises NotExtendableError. Only `check_values` reads the old values."""
        self.path = path
        self.old_study = _study_behind(path, study.own_models)
        self._places = earlier_places(self.old_study, study)
        self.memo = Memo.load(path.parent, self.old_study.identity())
        self._notes = unseen_edits(study.models)
        self.divisions = []
        for sweep, grid in zip(study.sweeps, grids, strict=True):
            axes = zip(sweep.sizes, point_shape(grid), strict=False)
            places = [self._places.get(dim, np.arange(size)) for dim, size in axes]
            division = Division(sweep, grid, places, parts_outside(grid, places))
            obstacle = self._obstacle(sweep, grid) or self._obstacle_to_sums(division, places)
            if obstacle is not None:
                division = Division(sweep, grid, None, parts_outside(grid, None))
                if grid.is_counted:
                    self._notes.append(f"Note: all of {sweep.name} is computed, as {obstacle}.")
            self.divisions.append(division)
        self.parts = [part for division in self.divisions for part in division.parts]

    @property
    def name(self) -> str:
        """A name for its checkpoints, which is the same only for the same parts."""
        reused = [division.places is not None for division in self.divisions]
        digest = hashlib.sha256(repr((self.old_study.identity(), reused)).encode())
        return f"new{digest.hexdigest()[:12]}"

    def summary(self) -> str:
        """Say how many points are reused, and why any that were there before are not."""
        total = sum(division.grid.whole().points for division in self.divisions)
        new = total - sum(division.reused_points for division in self.divisions)
        lines = [
            f"Extending {self.path}: {total - new:,} of {count_of(total, 'point')} reused, "
            f"{new:,} to compute."
        ]
        if self.memo.is_lost:
            lines.append(
                "Note: the hidden file .memo-*.npz that was written with it is missing or damaged, "
                "so its values cannot be held against their checksums."
            )
        return "\n".join([*lines, *self._notes])

    def walls_to_solve(self, walls: SlowWalls) -> Mask:
        """Give a slow model its old walls, and return which others the new points need."""
        walls.recall(self.memo.walls.get(walls.model.name, {}))
        is_needed = np.zeros(walls.grid.points, bool)
        for sweep, _, _, parts in self.divisions:
            for part in parts:
                is_needed |= walls.needed_by(sweep, part.places)
        return is_needed & ~walls.is_solved

    def check_values(self) -> None:
        """Read all the old values, and raise NotExtendableError if any is not as it was written."""
        with _refusing_damage(), read_result(self.path) as result:
            for sweep in self.old_study.sweeps:
                for name in _stored_names(self.old_study, sweep):
                    found = _checksum_of(result.variables[name])
                    if found != self.memo.checksums.get(name, found):
                        raise NotExtendableError(
                            f"it is damaged or was edited, as {name} has not the values that were "
                            "written"
                        )

    def _obstacle(self, sweep: Sweep, grid: Grid) -> str | None:
        """Why none of the sweep's old points can be used, if so."""
        old = self.old_study
        stored = [set(_stored_names(old, each)) for each in old.sweeps]
        if not set().union(*stored).issuperset(grid.dtypes):
            return "the old result lacks the reasons behind its statuses"
        if "float32" in grid.dtypes.values() and not any(
            _amounts(each) == _amounts(sweep) for each in old.sweeps
        ):
            # A value too large for float32 voids those that are stored with it.
            return "its outputs no longer share their axes as they did"
        depths = sweep.values.get("depth_ratio")
        if depths is not None and depths.data.size != old.values["depth_ratio"].data.size:
            return "a wall's depths are computed together"
        return None

    def _obstacle_to_sums(self, division: Division, places: Sequence[Places]) -> str | None:
        """Why the old sums and the parts' would not be those of a fresh run, if so."""
        sweep, grid, _, parts = division
        if grid.design is not None and grid.statuses:
            assert self.old_study.design is not None
            drawn = {step.name for step in grid.steps if isinstance(step, DrawStep)}
            for name, now in grid.design.moving.items():
                before = self.old_study.design.moving[name]
                # Its range among the failed samples is then no longer known.
                if name not in drawn and len(before.extremes) == 1 < len(now.extremes):
                    return f"the distribution of {name} now moves along an axis"
        for key, name in summed_names(grid).items():
            if key not in self.memo.sums:
                return "the sums behind the old statistics are lost"
            was_alone = self.on_new_axes(self.memo.alone[key], name, sweep)
            if (
                not np.array_equal(self.memo.orders[key], summing_order(grid))
                or (was_alone != summed_alone(grid)[np.ix_(*places)]).any()
                or not all(has_same_sums(part, grid) for part in parts)
            ):
                return "the larger study adds up its samples in another order"
        return None

    def on_new_axes(self, array: Array, name: str, sweep: Sweep) -> Array:
        """An array over a summed variable's old points, with a length of 1 on each new axis."""
        old_sweep = next(
            each
            for each in self.old_study.sweeps
            if name in each.analysed or (name in each.variables and not each.is_auxiliary)
        )
        added = [axis for axis, dim in enumerate(sweep.sizes) if dim not in old_sweep.sizes]
        return np.expand_dims(array, added)


def _amounts(sweep: Sweep) -> set[str]:
    return {name for name, variable in sweep.variables.items() if not variable.holds_codes}


def _stored_names(study: Study, sweep: Sweep) -> list[str]:
    """The sweep's variables that a result has, unless it has only their statistics."""
    if study.design is not None and "sample" in sweep.sizes and not study.design.keeps_samples:
        return []
    return list(sweep.variables)


@contextlib.contextmanager
def _refusing_damage() -> Iterator[None]:
    """Turn a failure to read the old result into a reason not to extend it."""
    try:
        yield
    except NotWholeError as error:
        raise NotExtendableError(f"it is not whole, as {error.fault}") from None
    except NotExtendableError:
        raise
    # netCDF reports a damaged chunk as a RuntimeError.
    except (InputError, RunError, OSError, ValueError, RuntimeError) as error:
        reason = str(error).rstrip(".")
        raise NotExtendableError(f"it is damaged, or cannot be read ({reason})") from None


def _study_behind(path: Path, own_models: Sequence[Model]) -> Study:
    """The study of a result that this code made, and that still has the form that it was given."""
    if change := change_since_result(path, own_models):
        raise NotExtendableError(change)
    with _refusing_damage(), read_result(path) as result:
        if "code_hash" not in result.attrs:
            raise NotExtendableError("it was not written by run")
        if result.attrs["code_hash"] != code_hash():
            version = result.attrs.get("earthsweep_version", "unknown")
            raise NotExtendableError(
                f"it was computed by other code (earthsweep {version}), whose numbers may differ"
            )
        libraries = set(result.attrs.get("library_versions", "").split(", "))
        replaced = sorted(libraries.difference(library_versions().split(", ")))
        replaced = [each for each in replaced if not each.startswith(_NOT_COMPUTING)]
        if replaced:
            raise NotExtendableError(
                f"it was computed by other code ({', '.join(replaced)}), whose numbers may differ"
            )
        known = {*MODELS, *(model.name for model in own_models)}
        named = json.loads(result.attrs.get(NAMED_MODELS, "{}"))
        methods = [named.get(name, name) for name in result.attrs.get("models", "").split()]
        gone = [name for name in methods if name not in known]
        if gone:
            raise NotExtendableError(f"the model {gone[0]} is gone")
        with silently():
            study = load_embedded_study(path, {}, {}, supplied=own_models).study
        if study.identity() != result.attrs.get("study_hash"):
            raise NotExtendableError("its study or its coordinates were changed after its run")
        altered = ", ".join(_altered_names(study, result))
        if altered:
            raise NotExtendableError(f"it is damaged or was edited, in {altered}")
    return study


def _altered_names(study: Study, result: xr.Dataset) -> Iterator[str]:
    """Yield the inputs whose values, and the variables whose axes, are not those of the study."""
    given = build_dataset(study, {}).coords
    for name in sorted(study.values.keys() & given.keys()):
        if name not in result.variables or not given[name].variable.equals(result.variables[name]):
            yield name
    for sweep in study.sweeps:
        for name in _stored_names(study, sweep):
            sizes = list(sweep.sizes_of(name).items())
            if name not in result.variables or list(result[name].sizes.items()) != sizes:
                yield name


def _checksum_of(variable: xr.Variable) -> np.uint64:
    """The checksum of a stored variable, which is read a chunk at a time."""
    chunks = variable.encoding.get("preferred_chunks")
    if chunks and variable.size > _VALUES_CHECKED_AT_ONCE:
        steps = tuple(chunks[dim] for dim in variable.dims)
    else:
        steps = contiguous_steps(variable.shape, _VALUES_CHECKED_AT_ONCE)
    pieces = [checksum(variable[cuts].to_numpy()) for cuts in rectangles(variable.shape, steps)]
    return np.sum(pieces, dtype=np.uint64)
