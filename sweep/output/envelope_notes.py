"""The notes of an envelope: what the worst case was taken over, and which case governs."""

import weakref

import numpy as np
import pandas as pd
import xarray as xr

from ..schema.result import is_users_own, output_of
from ..util.arrays import Array
from .design_envelope import envelope_for, governed_by, has_worst_case
from .governing import GOVERNS, OVER, case_settings, governing_names, is_governing, no_case
from .view import View
from .view_reader import with_only

_WORST = {"low": "the smallest", "high": "the largest"}
_WORST_BY_SIDE = "the largest on the active side and the smallest on the passive side"
# A note is not worth reading more values than this.
_MOST_READ = 4_000_000
_MOST_SUBJECTS = 4
_MOST_CASES = 3
# A book asks for the same notes on every page.
_FOUND: weakref.WeakKeyDictionary[View, list[str]] = weakref.WeakKeyDictionary()


def envelope_notes(view: View) -> list[str]:
    """The notes of a view's envelope, whether it takes it or its result was one."""
    if not view.envelope_text:
        return []
    if view not in _FOUND:
        _FOUND[view] = _governing_notes(view)
    return [_rule(view), *_FOUND[view]]


def _values(view: View) -> list[str]:
    """The variables that are shown, or whose governing case is, and that have a worst case."""
    subjects = dict.fromkeys(view.subject(name) for name in view.names)
    return [name for name in subjects if name and has_worst_case(view.source[name])]


def _rule(view: View) -> str:
    """The note that says what the worst case was taken over, and which way."""
    rules = []
    for name in _values(view):
        variable = view.source[name]
        if variable.attrs.get("worst") in _WORST:
            rules.append(f"{_WORST[variable.attrs['worst']]} {name}")
        elif output_of(variable) == "gap" and not is_users_own(variable):
            rules.append(f"{_WORST['high']} {name}")
        else:
            rules.append(_WORST_BY_SIDE)
            if output_of(variable) == "K_code" and not is_users_own(variable):
                rules.append(f"{name} is that of the worst K")
    stated = "; ".join(dict.fromkeys(rules)) or _WORST_BY_SIDE
    return (
        f"Envelope: the worst case over {view.envelope_text} ({stated}). "
        "It has no solution where any case has none."
    )


def _governing_notes(view: View) -> list[str]:
    """Which variable each shown case holds for, and which cases govern."""
    notes = []
    for name in view.names:
        if is_governing(view.selected[name]):
            notes.append(
                f"{name} is the case that governs {view.selected[name].attrs[GOVERNS]}, or the "
                "first of several that are equal. Another output may have another worst case."
            )
    subjects_of: dict[str, list[str]] = {}
    room = _MOST_READ
    for subject, shown in list(_subjects(view).items())[:_MOST_SUBJECTS]:
        room -= view.source[shown].size
        if room >= 0 and (finding := _finding(view, subject, shown)):
            subjects_of.setdefault(finding, []).append(subject)
    for finding, subjects in subjects_of.items():
        notes.append(f"For {', '.join(subjects)}, {finding}")
    return notes


def _subjects(view: View) -> dict[str, str]:
    """The variables whose governing cases can be told, each with a variable to read for them."""
    subjects = {}
    if view.enveloped:
        for name in _values(view):
            governing = governed_by(view.source, name)
            subjects[governing] = governing
        return subjects
    for key in governing_names(view.source):
        case = view.source[key]
        for name in view.names:
            shown = view.subject(name) or key
            if view.source[shown].attrs.get("model") == case.attrs.get("model"):
                subjects.setdefault(case.attrs[GOVERNS], shown)
    return subjects


def _finding(view: View, subject: str, shown: str) -> str | None:
    """Which cases govern a variable, at the points where ``shown`` has a value."""
    kept = [shown] if shown in view.source.data_vars else []
    part = with_only(view.source, kept, bool(view.enveloped))
    others = [key for key in governing_names(part) if part[key].attrs[GOVERNS] != subject]
    part = part.drop_vars(others)
    if any(part[key].size > _MOST_READ for key in governing_names(part)):
        return None
    part = part.compute(scheduler="synchronous")
    worst = envelope_for(part, view.enveloped, [subject] if view.enveloped else [])
    cases = [worst[key] for key in governing_names(worst)]
    if not cases:
        return None
    counted = cases[0].variable.notnull() & (cases[0].variable != no_case(cases[0]))
    if kept and set(worst[shown].dims) <= set(counted.dims):
        counted = counted & worst[shown].variable.notnull()
    if not counted.any():
        return None
    if governing_names(part):
        # An earlier envelope kept only the first of equal cases.
        return _shares(cases, counted, "", " Of equal cases, the first governs.")

    over = [case.attrs[OVER] for case in cases]
    is_worst = part[subject].variable == worst[subject].variable
    differs = counted & ~is_worst.all(over)
    if not differs.any():
        return "every case gives the same value."
    is_everywhere = (is_worst | ~counted).all(counted.dims).transpose(*over).to_numpy()
    if is_everywhere.any():
        index = np.unravel_index(is_everywhere.argmax(), is_everywhere.shape)
        levels = [part[dim].to_numpy()[[i]] for dim, i in zip(over, index, strict=True)]
        return f"{_case_text(levels, cases)} governs everywhere."
    where = " where the cases differ" if (differs != counted).any() else ""
    return _shares(cases, differs, where, "")


def _shares(cases: list[xr.DataArray], counted: xr.Variable, where: str, ties: str) -> str:
    """The commonest governing cases, each with its share of the points that are counted."""
    chosen = counted.to_numpy()
    columns = {x.name: x.variable.transpose(*counted.dims).to_numpy()[chosen] for x in cases}
    shares = pd.DataFrame(columns).value_counts(normalize=True)
    commonest = shares.head(_MOST_CASES)
    texts = [_case_text([np.array([x]) for x in levels], cases) for levels in commonest.index]
    if len(shares) == 1:
        return f"{texts[0]} governs everywhere.{ties}"
    clauses = [f"{texts[0]} governs at {_percent(commonest.iloc[0])} of all points{where}"]
    for text, share in zip(texts[1:], commonest.iloc[1:], strict=True):
        clauses.append(f"{text} at {_percent(share)}")
    if len(shares) > _MOST_CASES:
        clauses.append(f"others at {_percent(1 - commonest.sum())}")
    return f"{'; '.join(clauses)}.{ties}"


def _case_text(levels: list[Array], cases: list[xr.DataArray]) -> str:
    """One case in words, from an array of one level for each dimension."""
    settings = (case_settings(own, case)[0] for own, case in zip(levels, cases, strict=True))
    return " with ".join(settings)


def _percent(share: float) -> str:
    """A share that is neither none nor all, such that rounding does not make it so."""
    if share < 0.005:
        return "under 1%"
    return "over 99%" if share >= 0.995 else f"{share:.0%}"
