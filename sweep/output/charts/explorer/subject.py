"""The words that say what an explorer's values are, whatever its title may promise."""

import contextlib

from ....schema.result import statistic_of, units_of
from ....util.messages import InputError
from ...captions import stated_inputs
from ...level_names import amount_text
from ...select import levels_to_select
from ...view import SERIES, View
from ...wording import one_line, typeset
from .. import plan
from ..layout import Layout

_STATISTICS = {
    "mean": "The mean of the samples, and not their median or a band.",
    "quantile": "Single quantiles of the samples, and not a band. The median is quantile 0.5.",
}


def what_is_shown(layout: Layout) -> str:
    """Whether the values are the worst case or single cases, and what they say of any samples."""
    return one_line(" ".join(filter(None, [_of_samples(layout), _of_cases(layout)])))


def _of_samples(layout: Layout) -> str:
    """What is shown of a sampled study, or nothing for any other."""
    view = layout.view
    if layout.kind == "band":
        return f"The spread of the samples: {plan.band_of(layout).label}."
    statistics = dict.fromkeys(statistic_of(view.result[name]) for name in view.names)
    sentences = [
        _STATISTICS.get(name, f"A statistic of the samples ({name}), and not their median.")
        for name in statistics
        if name
    ]
    is_one_sample = "sample" in view.result.coords and view.result["sample"].ndim == 0
    if "" in statistics and ("sample" in view.sizes or is_one_sample):
        sentences.append("Single samples, and not their median or a band.")
    return " ".join(sentences)


def _of_cases(layout: Layout) -> str:
    """Over what the worst case is taken, and where a reader sees one case that may not be it."""
    view = layout.view
    chosen = [dim for dim in layout.pages if dim not in ("sample", "quantile")]
    single = [*chosen, *_selected_names(layout)]
    one_case = f"One case of {_listed(single)}, and not the worst." if single else ""
    if view.envelope_text:
        return f"The worst case over {view.envelope_text}. {one_case}".rstrip()
    side_by_side = [dim for dim in layout.placed if dim not in (*layout.along, SERIES)]
    if side_by_side and not single:
        return f"Each case of {_listed(side_by_side)} by itself: no worst case is taken."
    return one_case


def _listed(names: list[str]) -> str:
    *others, last = dict.fromkeys(names)
    return f"{', '.join(others)} and {last}" if others else last


def _selected_names(layout: Layout) -> list[str]:
    """The coordinates of which `select` has kept one value."""
    names = []
    for typed in layout.spec.select:
        # A dimension without a coordinate leaves nothing behind to name.
        with contextlib.suppress(InputError):
            name, levels = levels_to_select(layout.view.selected, typed)
            if levels.size == 1:
                names.append(name)
    return names


def selected_settings(layout: Layout) -> list[str]:
    """Each single value that `select` has kept, such as 'H = 5 m'."""
    return [_setting(layout.view, name) for name in _selected_names(layout)]


def selected_inputs(layout: Layout) -> str:
    """The inputs of a wall that `select` has chosen, among the others that are fixed."""
    view = layout.view
    if "case" not in view.fixed() or not layout.spec.select:
        return ""
    named = _selected_names(layout)
    stated = stated_inputs(view, layout.placed)
    given = [name for name, x in stated.items() if x.attrs.get("origin") != "default"]
    return "; ".join(_setting(view, name) for name in given if name not in named)


def _setting(view: View, name: str) -> str:
    coordinate = view.selected[name].squeeze()
    text = f"{name} = {amount_text(coordinate.values, units_of(coordinate))}"
    return one_line(typeset(text)).replace("\xa0", " ")
