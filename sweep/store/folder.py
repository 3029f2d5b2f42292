"""A run's folder: what it holds already, and what may be computed or replaced there."""

import contextlib
import hashlib
import os
import shutil
from collections.abc import Iterator
from pathlib import Path

from ..engine.block_size import stored_grids
from ..engine.code_hash import code_hash
from ..engine.dataset import build_dataset
from ..study.reasons import reasons_in
from ..study.study import Study
from ..util.arrays import Arrays
from ..util.atomic import remove_leftovers
from ..util.folder_lock import sole_writer
from ..util.messages import InputError, RunError, log_note, silently
from ..util.text import count_of, size_text
from .checkpoints import Checkpoints
from .contents import ResultPlan
from .embedded_study import load_embedded_study
from .extending_writer import ExtendingWriter
from .extension import Extension
from .formats import FORMATS, format_at, results_in
from .functions import change_since_result, record_functions, unseen_edits
from .growth import NotExtendableError
from .memo import delete_other_memos
from .reading import INPUT_WARNING_COUNT, damage_to, input_warnings, read_result, study_hash_of
from .writing import OpenExecutor, ResultWriter

# The unit of a file's st_blocks, on any file system.
_DISK_BLOCK_BYTES = 512


def nearest_folder(out: Path) -> Path:
    """The folder itself, or its nearest ancestor that exists. Raises if that is a file."""
    folder = next(path for path in (out.absolute(), *out.absolute().parents) if path.exists())
    if not folder.is_dir():
        raise InputError(f"out = {out} cannot be a folder, because {folder} is a file.")
    return folder


def _bytes_on_disk(path: Path) -> int:
    """The room that a file takes, which for a sparse one is less than its size."""
    status = path.stat()
    return min(status.st_size, _DISK_BLOCK_BYTES * getattr(status, "st_blocks", status.st_size))


class StoredRun:
    """A study and the folder that it is computed into."""

    def __init__(self, study: Study, out: Path) -> None:
        self.study = study
        self.out = out
        self.format = FORMATS[study.format]
        self.format.check_installed()
        self.path = out / self.format.file_name
        self.grids = stored_grids(study, self.format.most_blocks)
        self.study_hash = study.identity()
        self._code_hash = code_hash()
        self._checkpoints = Checkpoints(out, self.study_hash, self._computation_hash(), self.grids)
        # How many points have each status, if this run has just seen them all.
        self.status_counts: Arrays = {}
        # Whether the folder's other results are all of studies that this one has grown from.
        self.has_grown = False
        # Set by `plan_extension`, if there is a result to build on.
        self.extension: Extension | None = None

    @property
    def result_bytes(self) -> int:
        """The size of the uncompressed result."""
        return sum(grid.points * grid.bytes_per_point for grid in self.grids)

    @property
    def is_copied(self) -> bool:
        """Whether finishing takes the result's room again: to compress it, or for netCDF's outline.

        Elsewhere than on Windows the outline is a sparse file.
        """
        return self.format.is_written_by_client and (self.study.compression or os.name == "nt")

    @property
    def written_bytes(self) -> int:
        """The most that the run writes. An extension first writes its parts as checkpoints."""
        parts = [] if self.extension is None else self.extension.parts
        copies = 2 if self.is_copied else 1
        return copies * self.result_bytes + sum(x.points * x.bytes_per_point for x in parts)

    def is_finished(self) -> bool:
        """Whether the folder holds this study's result: whole, by this code, as it would be now.

        Reasons that the study no longer asks for do no harm, so they are not worth another run.
        """
        try:
            with read_result(self.path) as result:
                attributes = result.attrs
        except (OSError, ValueError, RunError):
            return False
        return (
            attributes.get("study_hash") == self.study_hash
            and attributes.get("code_hash") == self._code_hash
            # The same numbers can be typed in a way that draws a warning, or in one that does not.
            and input_warnings(attributes) == self.study.warnings
            and not self._lacks_reasons()
        )

    def results(self) -> list[Path]:
        """The folder's results, in any format."""
        return results_in(self.out)

    def other_studies(self) -> list[Path]:
        """The folder's results that this study would not give again."""
        return [path for path in self.results() if not self._is_of_this_study(path)]

    def plan_extension(self, overwrite: bool, checks_values: bool) -> None:
        """Prepare to build on the folder's result, if it has one that is not up to date.

        One that cannot be extended is refused, or with ``overwrite`` is left to be replaced.
        """
        try:
            extension = self._extension()
            if extension is not None and checks_values:
                extension.check_values()
        except NotExtendableError as error:
            problem = f"The result in {self.out} cannot be extended: {error}."
            if not overwrite:
                raise InputError(
                    f"{problem} It is left as it is. Choose another --out, or pass --overwrite to "
                    "compute everything and replace it."
                ) from None
            log_note(f"{problem} It is replaced, and everything is computed.")
        else:
            self.extension = extension
            self.has_grown = True

    def _extension(self) -> Extension | None:
        """The extension of the folder's result, if one is needed. Raises NotExtendableError."""
        others = self.other_studies()
        # The old study may be there in both formats, and both then give way.
        extensions = {path: Extension(path, self.study, self.grids) for path in others}
        if self.is_finished():
            return None
        if self.path in extensions:
            return extensions[self.path]
        if others:
            old_format = format_at(others[0]).name
            raise NotExtendableError(f"its format is {old_format}, and not {self.format.name}")
        if self.path.exists() and damage_to(self.path) is None:
            # This same study, by other code, or with other warnings or reasons.
            return Extension(self.path, self.study, self.grids)
        return None

    def advice_to_extend(self) -> str:
        """A sentence that names --extend, if that would work."""
        try:
            self._extension()
        except NotExtendableError:
            return ""
        return " This study only adds to that one, so --extend would compute just what is new."

    def check_disk(self) -> None:
        """Refuse a study whose remaining work does not fit the disk."""
        # What a killed run left is either kept or about to be deleted.
        earlier = [*self._checkpoints.folder.rglob("*"), *self.out.glob(".*.partial")]
        needed = self.written_bytes - sum(map(_bytes_on_disk, earlier))
        free = shutil.disk_usage(nearest_folder(self.out)).free
        if needed <= free:
            return
        need = f"{size_text(needed)} more"
        if self.is_copied:
            need += " while it is finished, which --format zarr would spare"
        points = sum(grid.whole().points for grid in self.grids)
        raise InputError(
            f"This study of {count_of(points, 'point')} does not fit the disk: its result is "
            f"{size_text(self.result_bytes)}, it needs {need}, and {self.out} has "
            f"{size_text(free)} free. List fewer outputs, use --float32 or a coarser "
            "grid, or choose another disk with --out."
        )

    @contextlib.contextmanager
    def locked(self) -> Iterator[None]:
        """Be the folder's only writer, and clear up after any run that was killed there."""
        # This refuses a file in the way, with a better message than mkdir's.
        nearest_folder(self.out)
        self.out.mkdir(parents=True, exist_ok=True)
        with sole_writer(self.out):
            remove_leftovers(self.out)
            for each in FORMATS.values():
                each.recover(self.out / each.file_name)
            yield

    def complete(self, open_executor: OpenExecutor, overwrite: bool, progress: bool) -> None:
        """Compute what is missing, and finish the result. The folder must be `locked`."""
        others = self.other_studies()
        if self.is_finished():
            if progress:
                up_to_date = f"{self.path} is up to date, so nothing is recomputed."
                log_note("\n".join([up_to_date, *unseen_edits(self.study.models)]))
        elif others and not overwrite and not self.has_grown:
            problem = "holds a different study's result"
            if change := change_since_result(others[0], self.study.models):
                problem = f"is out of date: {change}"
            raise InputError(
                f"{others[0]} {problem}. Choose another --out, or pass --overwrite to replace it."
                f"{self.advice_to_extend()}"
            )
        else:
            if progress and self.extension is not None:
                log_note(self.extension.summary())
            elif progress:
                self._note_why_again()
            self._checkpoints.clear_others(of_any_study=overwrite, models=self.study.models)
            self._write_result(open_executor, progress)
        self._checkpoints.clear()
        if overwrite or self.has_grown:
            for path in others:
                # Only a result of ours is deleted for having another format's name.
                if path != self.path and study_hash_of(path):
                    format_at(path).remove(path)
        delete_other_memos(self.out, [study_hash_of(path) for path in self.results()])

    def _computation_hash(self) -> str:
        """A hash of all that decides what a checkpoint holds, besides the study."""
        cuts = [(grid.block_shape, grid.piece) for grid in self.grids]
        computation = repr((self._code_hash, self.format.name, cuts, reasons_in(self.study)))
        return hashlib.sha256(computation.encode()).hexdigest()[:16]

    def _is_of_this_study(self, path: Path) -> bool:
        """Whether this study may replace that result unasked."""
        stored_hash = study_hash_of(path)
        if stored_hash == self.study_hash:
            return True
        if not stored_hash:
            # Nothing can be read from a file that is cut off so early, so nothing is lost with it.
            return path.is_file() and damage_to(path) is not None
        # Read again, its study would get today's functions, and so pass for this one.
        if change_since_result(path, self.study.models):
            return False
        # Another release hashed its own parameters, so read its study as we would today.
        try:
            with silently():
                file = load_embedded_study(path, {}, {}, supplied=self.study.own_models)
                return file.study.identity() == self.study_hash
        except (InputError, RunError):
            return False

    def _lacks_reasons(self) -> bool:
        """Whether the folder's result is whole, but without reasons that the study stores."""
        wanted = reasons_in(self.study)
        if not wanted:
            return False
        try:
            with read_result(self.path) as result:
                return any(name not in result.data_vars for name in wanted)
        except (OSError, ValueError, RunError):
            return False

    def _note_why_again(self) -> None:
        """Say why a result that is there will not do, if it is damaged or lacks its reasons."""
        damage = damage_to(self.path)
        if damage:
            log_note(f"{self.path} is not whole: {damage}. It is computed again.")
        elif self._lacks_reasons() and self._is_of_this_study(self.path):
            log_note(
                f"{self.path} lacks the reasons behind its statuses, which the study now needs. "
                "It is computed again."
            )

    def _write_result(self, open_executor: OpenExecutor, progress: bool) -> None:
        """Compute the result, and put it in the place of any old one."""
        # Replacing a folder deletes all that is in it, so it must be known to be ours.
        if self.format.is_folder and self.path.exists() and not study_hash_of(self.path):
            raise InputError(
                f"{self.path} is not a result of earthsweep. Move it, or choose another --out."
            )
        attributes = {
            "study_hash": self.study_hash,
            "code_hash": self._code_hash,
            INPUT_WARNING_COUNT: len(self.study.warnings),
        }
        frame = build_dataset(self.study, {}).assign_attrs(attributes)
        plan = ResultPlan(self.path, self.study, self.grids, self._checkpoints.folder, frame)
        if self.extension is None:
            writer = ResultWriter(plan, self.format, self._checkpoints, progress)
        else:
            writer = ExtendingWriter(plan, self.format, self._checkpoints, progress, self.extension)
        plan.workspace.mkdir(parents=True, exist_ok=True)
        record_functions(self._checkpoints.folder, self.study.models)
        self.status_counts = writer.write(open_executor)
