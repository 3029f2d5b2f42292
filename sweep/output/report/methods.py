"""A report's part on its methods: each one's source, its limits and the ranges of its inputs."""

from collections.abc import Sequence

import numpy as np
import xarray as xr
from reportlab.platypus import Flowable

from ...models.model import Model
from ...models.shared.named import method_of, parameter_given_by
from ...schema.quantities import Parameter
from ...schema.result import units_of
from ...util.arrays import Array
from ..level_names import amount_text
from ..pdf import styles
from ..view import View
from ..wording import short_text, typeset, with_unit
from .limits import LIMITS
from .notation import inputs_of
from .parts import heading, ruled_list, sentences, words
from .planning import PlannedReport, model_names

_HOW_TO_READ = (
    "A method does not hold for every input that it accepts. A table marks each value that is "
    "outside the method's range, and a chart shades it."
)
# More values than these are given as a range.
_MOST_LISTED = 6


def methods(report: PlannedReport) -> list[Flowable]:
    """A section for each model that the report's values rest on."""
    if not report.models:
        return []
    width, height = report.paper.frame()
    story = [*heading("Methods", room=height / 2), words(_HOW_TO_READ)]
    # By method, the first model that it computes. That one's section describes it.
    described: dict[str, str] = {}
    for model in report.models:
        entries = [entry for entry in report.entries if model.name in model_names(entry.view)]
        labels = ", ".join(entry.label for entry in entries)
        method = method_of(model)
        title = model.name if model.name == method.name else f"{model.name} ({method.name})"
        story.append(words(title, styles.SUBHEADING))
        first = described.setdefault(method.name, model.name)
        if first == model.name:
            story += _description(method, labels)
        else:
            story.append(words(f"The source and the limits are as for {first}. Used in {labels}."))
        story += _ranges(model, [entry.view for entry in entries], width)
    return story


def _description(method: Model, labels: str) -> list[Flowable]:
    """What a method gives, the entries that use it, its source and its limits."""
    story: list[Flowable] = [
        words(f"{method.summary}. Used in {labels}."),
        sentences(f"{method.source}.", "Source"),
    ]
    if method.is_own:
        story.append(sentences(_about_function(method), "Function"))
    limits = f"{method.caveat} {LIMITS.get(method.name, '')}".strip()
    if limits:
        story.append(sentences(limits, "Limits"))
    return story


def _about_function(model: Model) -> str:
    """What identifies a user's own model, and that its values are not ours."""
    version = f", version {model.version}" if model.version else ""
    return (
        f"Supplied by the study's author{version}, with the fingerprint {model.fingerprint}. "
        "It is no part of earthsweep, which has not checked its values or their range."
    )


def _ranges(model: Model, views: Sequence[View], width: float) -> list[Flowable]:
    """The model's fixed inputs, and a list of the others with the values that it accepts."""
    used: dict[str, list[xr.DataArray]] = {}
    for view in views:
        for name, coordinate in inputs_of(view).items():
            if parameter := parameter_given_by(model, name):
                used.setdefault(parameter, []).append(coordinate)
    rows = []
    fixed = []
    for name, coordinates in used.items():
        values = np.unique(np.concatenate([x.to_numpy().ravel() for x in coordinates]))
        distribution = coordinates[0].attrs.get("distribution")
        text = distribution or _values_text(values, units_of(coordinates[0]))
        if len(values) == 1:
            fixed.append(f"{name} = {text}")
        else:
            cells = (name, typeset(text), _allowed_text(model.parameters[name]))
            rows.append([words(cell, styles.CELL) for cell in cells])
    story: list[Flowable] = []
    if fixed:
        story.append(sentences(f"{'; '.join(fixed)}.", "Fixed"))
    if rows:
        widths = [0.24 * width, 0.38 * width, 0.38 * width]
        story.append(ruled_list(["Input", "In this report", "The method accepts"], rows, widths))
    return story


def _values_text(values: Array, units: str) -> str:
    """The values that an input takes, as a list or a range."""
    if values.dtype.kind not in "fiu":
        return ", ".join(map(short_text, values))
    numbers = values[~np.isnan(values)]
    if len(numbers) > _MOST_LISTED:
        texts = [f"{amount_text(numbers[0], units)} to {amount_text(numbers[-1], units)}"]
    else:
        texts = [amount_text(number, units) for number in numbers]
    if len(numbers) < len(values):
        texts.append("not given")
    return ", ".join(texts)


def _allowed_text(parameter: Parameter) -> str:
    """A parameter's range, with its unit, or its words."""
    text = parameter.allowed.replace("<=", "≤").replace('"', "")
    if parameter.is_number and np.isfinite(parameter.high) and parameter.units != "1":
        return with_unit(text, parameter.units)
    return text
