"""A panel of one wall with its pressures: one face, or the back and the front.

It solves the wall again, so it is imported only for a chart of kind section.
"""

from collections.abc import Sequence

from matplotlib.axes import Axes

from earthsweep.kernels import status

from ...util.messages import InputError
from ..drawings.face_picture import sketch_wall
from ..drawings.faces import Face, NotOneWall, as_one_wall
from ..drawings.sketch_axes import paint
from ..select import FLAG_NAMES
from ..view import SERIES, Position, View
from ..wording import CAUTION_MEANING
from .layout import Cut, Layout
from .panels import first_position, say_empty
from .section_walls import wall_behind

_SOLVED = {status.OK, status.CAUTION, status.SELF_SUPPORTING}
_FLAG_WORDS = {
    status.SELF_SUPPORTING: "the soil stands by itself",
    status.CAUTION: f"caution: {CAUTION_MEANING}",
    status.NO_SOLUTION: "no solution",
}
_POINTS_AN_INCH = 72


def draw_faces(axes: Axes, layout: Layout, cut: Cut) -> None:
    """Draw a panel's wall at the size that the panel has, or say why there is none."""
    view = layout.view
    positions = [first_position(cut) | own for own in view.positions(layout.along)]
    flags = [int(view.read(position, (), true_status=True)[1]) for position in positions]
    # Beside a solved face, one without a solution still has sound inputs.
    if _SOLVED.isdisjoint(flags) or not set(flags) <= {*_SOLVED, status.NO_SOLUTION}:
        say_empty(axes, FLAG_NAMES[max(flags)].replace("_", " "))
        return
    faces: Sequence[Face] = [_face_at(view, *pair) for pair in zip(positions, flags, strict=True)]
    if len(faces) > 1:
        try:
            faces = as_one_wall(faces)
        except NotOneWall as error:
            raise InputError(f'{error} To draw each alone, set column = "{SERIES}".') from None
    width, height = (_POINTS_AN_INCH * x / axes.figure.dpi for x in axes.get_window_extent().size)
    paint(axes, sketch_wall(faces, width, height))


def _face_at(view: View, position: Position, flag: int) -> Face:
    """The face at a position, under the name that its model has in the study."""
    wall = wall_behind(view, position)
    return Face(wall.name, wall.model, wall.case, wall.is_to_scale, _FLAG_WORDS.get(flag, ""))
