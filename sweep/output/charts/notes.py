"""The notes under a printed chart."""

from collections.abc import Sequence

from matplotlib.axes import Axes

from ..captions import CHART_LETTERS, notes_of, warning_notes
from ..level_names import inputs_at
from ..view import Position
from ..wording import with_unit
from .layout import Layout
from .panels import Legend
from .plan import CAUTION_KEY, HOW_TO_READ, named_ticks, wall_height
from .samples import CAUTION_IN_SAMPLES


def notes_under(
    layout: Layout, page: Position, panels: Sequence[Axes], legend: Legend
) -> list[str]:
    """The notes under one page, whose panels and legend are drawn."""
    view = layout.view
    if not layout.spec.notes:
        return essential_notes(layout, panels, legend)
    notes = notes_of(view, [*layout.placed, *page], [*page], CHART_LETTERS)
    for dim, index in page.items():
        (own_inputs,) = inputs_at(view, dim, [index])
        if own_inputs:
            notes.append(f"On this page: {own_inputs}.")
    notes += [*_depth_of_page(layout, page), *layout.gap_notes]
    if layout.kind == "section":
        # Only this kind imports the models.
        from .sections import section_notes

        notes += section_notes(layout, page)
    if layout.is_small and layout.kind in ("line", "contour"):
        notes += _caution_key(panels, legend)
    else:
        notes.append(HOW_TO_READ[layout.kind])
    cut_short = [tick.full_text for tick in named_ticks(layout) if tick.text != tick.full_text]
    if cut_short:
        notes.append(f"Names in full: {'; '.join(cut_short)}.")
    # A small figure has no room for a line each.
    return [" ".join(notes)] if layout.is_small else notes


def essential_notes(layout: Layout, panels: Sequence[Axes], legend: Legend) -> list[str]:
    """The notes that are never left out: warnings, the key to cautions, and the user's own."""
    own = [layout.spec.note] if layout.spec.note else []
    return [*warning_notes(layout.view), *_caution_key(panels, legend), *own]


def _caution_key(panels: Sequence[Axes], legend: Legend) -> list[str]:
    """What a caution means, if the legend or a histogram's remarks name one."""
    marks = {*legend, *(text.get_gid() for axes in panels for text in axes.texts)}
    return [CAUTION_KEY] if marks & {"caution", CAUTION_IN_SAMPLES} else []


def _depth_of_page(layout: Layout, page: Position) -> list[str]:
    """The note that gives the depth as a length, if a whole page is at one depth."""
    ratios = layout.view.result.coords.get("depth_ratio")
    if ratios is None or "depth_ratio" in layout.placed:
        return []
    height = wall_height(layout, {dim: [index] for dim, index in page.items()})
    if height is None or (ratios.size > 1 and "depth_ratio" not in page):
        return []
    depth = float(ratios.values.flat[page.get("depth_ratio", 0)]) * height.value
    return [f"Depth: z = {with_unit(f'{depth:.4g}', height.units)}."]
