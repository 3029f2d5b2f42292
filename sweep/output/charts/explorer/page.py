"""Putting an explorer's page, scripts, plotting library and data into one file."""

import html
import json
import string
from importlib import resources
from pathlib import Path

from ....util.atomic import atomic_write
from ....util.messages import log_note
from .contents import contents
from .planning import MOST_VALUES, Explorer

_SCRIPTS = (
    "slices.js",
    "rules.js",
    "frames.js",
    "lettering.js",
    "depths.js",
    "plots.js",
    "lines.js",
    "contours.js",
    "contour_labels.js",
    "pointer.js",
    "table.js",
    "captions.js",
    "saving.js",
    "address.js",
    "controls.js",
)


def write_explorer(explorer: Explorer, path: Path) -> None:
    """Write the file, whole or not at all."""
    from plotly.offline import get_plotlyjs

    def source(name: str) -> str:
        return resources.files(__package__).joinpath(name).read_text("utf-8")

    data = contents(explorer)
    page = string.Template(source("page.html")).substitute(
        title=html.escape(explorer.title or path.stem),
        style=source("page.css"),
        # Without a "<", no text can end the element.
        data=json.dumps(data, allow_nan=False).replace("<", r"\u003c"),
        plotly=get_plotlyjs(),
        scripts="\n".join(map(source, _SCRIPTS)),
    )
    with atomic_write(path) as temporary:
        temporary.write_text(page, "utf-8", newline="\n")
    if explorer.left_out:
        log_note(
            f"Note: {path.name} leaves out {', '.join(explorer.left_out)}, to stay within "
            f"{MOST_VALUES:,} values. Select fewer points to have them too."
        )
