"""A sketch, painted into Matplotlib's axes."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon
from matplotlib.path import Path

from ...util.arrays import Array, Floats
from .. import figure_style
from .sketch import Sketch


def paint(axes: Axes, sketch: Sketch) -> None:
    """Fill the axes with a sketch that has their size. Their unit becomes its point."""
    axes.set(xlim=(0, sketch.width), ylim=(0, sketch.height), aspect="equal")
    for shape in sketch.shapes:
        look: figure_style.Keywords = {"color": shape.colour, "linewidth": shape.width, "zorder": 1}
        artist: Line2D | Polygon
        if shape.width:
            look["linestyle"] = (0, (3, 1.5)) if shape.is_dashed else "-"
            artist = Line2D(*_xy(shape.points).T, solid_capstyle="butt", **look)
            axes.add_line(artist)
        else:
            artist = Polygon(_xy(shape.points), alpha=shape.opacity, **look)
            axes.add_patch(artist)
        artist.set_gid(shape.name or None)
        if shape.clip is not None:
            artist.set_clip_path(Path(_xy(shape.clip)), axes.transData)
    texts = []
    for place, text, size, anchor, colour in sketch.labels:
        look = {"size": size, "color": colour, "ha": anchor, "va": "center_baseline"}
        texts.append(axes.text(place.real, place.imag, text, parse_math=False, **look))
    families = figure_style.make_drawable(texts)
    for written in texts:
        written.set_fontfamily(families)
        written.set_in_layout(False)


def _xy(points: Array) -> Floats:
    """Complex points as rows of x and y."""
    return np.column_stack([points.real, points.imag])
