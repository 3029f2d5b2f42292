"""Reading one variable of a view: its values, statuses, reasons and governing cases."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from earthsweep.kernels import status

from ..schema.result import inputs_taken, is_status, reason_name, status_name
from ..util.arrays import Array
from .design_envelope import envelope_for, governed_by, has_worst_case, needed_for_envelope
from .governing import GOVERNS, case_settings, case_words, governing_names, is_governing, no_case
from .select import FLAG_NAMES, NO_VALUE, NOT_APPLICABLE, is_reason, status_of

# An index on each of some dimensions, or a slice of one that is read.
Region = Mapping[str, int | slice]

# The name of each status and each reason, at its code.
_CODE_NAMES = np.full(max(status.REASONS) + 1, "", object)
_CODE_NAMES[list(status.REASONS)] = [reason.name for reason in status.REASONS.values()]
_CODE_NAMES[: len(FLAG_NAMES)] = FLAG_NAMES


class _Part(NamedTuple):
    """Some points of a result in memory, and the sizes of the dimensions that were asked for."""

    dataset: xr.Dataset
    sizes: dict[str, int]

    def spread(self, array: xr.DataArray) -> Array:
        """An array's values over all those dimensions, in their order."""
        broadcast: xr.Variable = array.variable.set_dims(self.sizes)
        return broadcast.transpose(*self.sizes).to_numpy()


@dataclass(frozen=True)
class Reader:
    """Reads a view's points, and takes its envelope over no more of them than are asked for."""

    # What is read, with the coordinates of an earlier envelope.
    source: xr.Dataset
    # The same without those, and with a stand-in for each governing case that is shown.
    selected: xr.Dataset
    # The dimensions that are shown, and those that the envelope removes.
    dims: list[str]
    enveloped: list[str]
    side_is_swept: bool

    def _load(
        self, names: Sequence[str], position: Region, dims: Sequence[str], with_cases: bool = False
    ) -> _Part:
        """These variables at a position, enveloped. The cases that govern them come on request."""
        index = {dim: position.get(dim, slice(None) if dim in dims else 0) for dim in self.dims}
        part = self.source.isel(index, missing_dims="ignore")
        sizes = {dim: part.sizes[dim] for dim in dims}
        if not with_cases:
            part = part.drop_vars(governing_names(part))
        part = with_only(part, names, bool(self.enveloped)).compute(scheduler="synchronous")
        return _Part(envelope_for(part, self.enveloped, names if with_cases else []), sizes)

    def values(
        self, name: str, position: Region, dims: Sequence[str], true_status: bool
    ) -> tuple[Array, Array]:
        """As `View.read`, for one variable."""
        if is_governing(self.selected[name]):
            cases, statuses = self._cases_of(name, position, dims)
            if cases.dtype.kind != "f":
                cases = np.where(cases == "", np.nan, 0.0)
            return cases, statuses
        return self._flagged(self._load([name], position, dims), name, true_status)

    def _flagged(self, part: _Part, name: str, true_status: bool) -> tuple[Array, Array]:
        """A variable's values and statuses, as a reader should see them."""
        variable = part.dataset[name]
        values = part.spread(variable)
        statuses = part.spread(status_of(part.dataset, name))
        keeps_status = true_status and "origin" in variable.attrs
        if not (is_status(variable) or is_reason(variable) or keeps_status):
            # A user's maximum that skipped an unsolved case also leaves such a value.
            is_unbacked = np.isfinite(values) & (statuses > status.CAUTION)
            statuses = np.where(is_unbacked, status.CAUTION, statuses)
        own_side = variable.attrs.get("side")
        if inputs_taken(variable).get("side", "side") != "side":
            # A named model with a side of its own goes with every side of the others.
            own_side = None
        # Shown alone, a model of one side has no such axis.
        if own_side and self.side_is_swept and set(part.dataset["side"].dims) <= set(part.sizes):
            is_other_side = part.spread(part.dataset["side"] != own_side)
            values = np.where(is_other_side, np.nan, values)
            statuses = np.where(is_other_side, NOT_APPLICABLE, statuses)
        return values, statuses

    def reasons(self, name: str, position: Region, dims: Sequence[str], true_status: bool) -> Array:
        """As `View.read_reasons`, for one variable."""
        subject = self.subject(name)
        reasons = reason_name(self.source, subject) if subject else None
        if is_reason(self.selected[name]):
            reasons = name
        if subject is None or reasons is None:
            return self.values(name, position, dims, true_status)[1].astype(status.CODE_TYPE)
        part = self._load([subject, reasons], position, dims)
        _, statuses = self._flagged(part, subject, true_status or subject != name)
        codes = part.spread(part.dataset[reasons])
        agrees = np.isin(codes, list(status.REASONS)) & ((codes & status.STATUS_BITS) == statuses)
        return np.where(agrees, codes, statuses).astype(status.CODE_TYPE)

    def words(self, name: str, position: Region, dims: Sequence[str]) -> Array:
        """As `View.read_words`, for one variable."""
        variable = self.selected[name]
        if is_governing(variable):
            return case_words(self._cases_of(name, position, dims)[0], variable)
        if is_reason(variable):
            codes = self.reasons(name, position, dims, true_status=True)
        else:
            _, codes = self.values(name, position, dims, true_status=True)
        if not is_worded(variable):
            return np.full(codes.shape, "", object)
        return np.asarray(_CODE_NAMES[codes], object)

    def _cases_of(self, name: str, position: Region, dims: Sequence[str]) -> tuple[Array, Array]:
        """The values of a governing coordinate, and the statuses of the variable it holds for."""
        subject = self.subject(name)
        part = self._load([subject] if subject else [], position, dims, with_cases=True)
        cases = part.spread(part.dataset[name])
        if subject is None:
            statuses = np.full(cases.shape, status.OK, np.uint8)
        else:
            _, statuses = self._flagged(part, subject, true_status=True)
        is_named = pd.notna(cases) & (cases != no_case(cases))
        is_solved = statuses < status.NO_SOLUTION
        statuses = np.where(is_solved & ~is_named, NO_VALUE, statuses)
        return np.where(is_solved, cases, no_case(cases)), statuses

    def governing(self, name: str, position: Region, dims: Sequence[str]) -> Array:
        """As `View.read_governing`, for one variable."""
        subject = self.subject(name)
        if subject is None or not has_worst_case(self.source[subject]):
            return np.full(self.values(name, position, dims, True)[1].shape, "", object)
        part = self._load([subject], position, dims, with_cases=True)
        _, statuses = self._flagged(part, subject, true_status=True)
        settings = np.full(statuses.shape, "", object)
        alike = (subject, governed_by(self.source, subject))
        for key in governing_names(part.dataset):
            coordinate = part.dataset[key]
            if coordinate.attrs[GOVERNS] in alike:
                own = case_settings(part.spread(coordinate), coordinate)
                separator = np.where((settings != "") & (own != ""), ", ", "").astype(object)
                settings = np.asarray(settings + separator + own, object)
        return np.where(statuses < status.NO_SOLUTION, settings, "")

    def subject(self, name: str) -> str | None:
        """The variable itself, or the one that a governing case holds for, if the result has it."""
        variable = self.selected[name]
        subject = variable.attrs[GOVERNS] if is_governing(variable) else name
        return subject if subject in self.source.data_vars else None


def is_worded(variable: xr.DataArray) -> bool:
    """Whether a variable is shown in words: a status, a reason or a governing case."""
    return is_status(variable) or is_reason(variable) or is_governing(variable)


def with_only(result: xr.Dataset, names: Sequence[str], for_envelope: bool) -> xr.Dataset:
    """The result with only these variables, their flags, and what their envelope reads."""
    kept = {*names, *(status_name(result, name) for name in names)}
    kept.update(reason_name(result, name) for name in names)
    if for_envelope:
        for name in names:
            kept.update(needed_for_envelope(result, name))
    return result.drop_vars(set(result.data_vars) - kept)
