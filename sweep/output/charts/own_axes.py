"""Drawing one panel of a chart into the user's own Matplotlib axes."""

from collections.abc import Sequence
from pathlib import Path

import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.text import Text

from ...schema.sections import ChartSpec
from ...util.file_types import CHART_FORMATS, format_of
from ...util.messages import InputError
from .. import figure_style
from ..fonts import foreign_letters
from ..lettering import folded, literal
from ..wording import typeset
from .figures import draw_panel, finish_panel, heading_of
from .fitting import fit_lettering, thin_numbers
from .layout import Layout
from .notes import essential_notes, notes_under
from .panels import curve_legend, remark
from .placing import lay_out

# The width of an average letter, as a share of its size.
_LETTER_WIDTH = 0.58


def draw_into(axes: Axes, result: xr.Dataset, spec: ChartSpec, paths: Sequence[Path]) -> Figure:
    """Draw a chart's one panel in the user's own style. Returns their figure, saved if asked."""
    _check(axes, spec, paths)
    layout = lay_out(result, spec)
    if len(layout.panels) > 1:
        raise InputError(
            f"ax holds one panel, and this chart has {len(layout.panels)}. Select one value of "
            f"{' and '.join(layout.panels[0])}, and call chart once for each of your axes."
        )
    with figure_style.quiet_fonts():
        _draw(axes, layout)
    # The axes may be in a subfigure.
    figure = axes.figure.figure
    for path in paths:
        figure_style.save(figure, path)
    return figure


def _check(axes: object, spec: ChartSpec, paths: Sequence[Path]) -> None:
    """Refuse what is not one Axes, and the keys that are for a whole figure."""
    if not isinstance(axes, Axes):
        raise InputError(f"ax must be one Matplotlib Axes, not {type(axes).__name__}.")
    for key in ("book", "size", "page", "wrap"):
        if getattr(spec, key):
            raise InputError(f"ax draws one panel into your own figure, so it takes no {key}.")
    if any(format_of(path, CHART_FORMATS) == "html" for path in paths):
        raise InputError("ax draws into a Matplotlib figure, which cannot be an HTML explorer.")


def _draw(axes: Axes, layout: Layout) -> None:
    """Draw the panel, with its legend inside it."""
    spec = layout.spec
    (cut,) = layout.panels
    # What the user has drawn already keeps its entries.
    handles, labels = axes.get_legend_handles_labels()
    legend = dict(zip(labels, handles, strict=True))
    marks = draw_panel(axes, layout, cut)
    if layout.kind == "section":
        # Only this kind imports the models.
        from .sections import take_key

        legend |= take_key(axes, layout, cut) | marks
    else:
        legend |= curve_legend(layout) | marks

    size = FontProperties(size="small").get_size_in_points()
    letters = axes.get_window_extent().width * 72 / axes.figure.dpi / (_LETTER_WIDTH * size)
    heading = heading_of(layout, cut, letters)
    title = [line for line in (literal(spec.title or ""), heading) if line]
    if title:
        axes.set_title("\n".join(title))
    if spec.notes and "notes" in spec.model_fields_set:
        _write_notes(axes, notes_under(layout, {}, [axes], legend), letters)
    # Outside the axes a warning could fall off the user's figure, so it stands in the legend.
    for note in essential_notes(layout, [axes], legend):
        legend |= remark(literal(folded(typeset(note), letters - 10)))
    if legend:
        axes.legend(legend.values(), legend.keys(), fontsize=size, handlelength=3)

    texts = axes.findobj(Text)
    foreign = [text for text in texts if foreign_letters(text.get_text())]
    families = figure_style.make_drawable(foreign)
    for text in foreign:
        text.set_fontfamily([*text.get_fontfamily(), *families])
    fit_lettering(axes, layout)
    thin_numbers(axes)
    finish_panel(axes, layout, cut)


def _write_notes(axes: Axes, notes: list[str], letters: float) -> None:
    """Write the notes under the label of the x axis, where a layout engine makes room for them."""
    text = folded(typeset(" ".join(notes)), 1.5 * letters)
    place: figure_style.Keywords = {
        "xycoords": (axes.transAxes, axes.xaxis.label),
        "textcoords": "offset points",
        "va": "top",
    }
    axes.annotate(text, (0, 0), (0, -4), fontsize="xx-small", parse_math=False, **place)
