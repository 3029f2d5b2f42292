"""Which outputs and inputs stand behind a view's values, read from attributes, for `meaning`."""

import re

import numpy as np
import xarray as xr

from ..schema.quantities import OUTPUTS
from ..schema.result import Role, inputs_read, inputs_without_effect, output_of, role_of
from .meaning import METHODS, NEUTRAL, SIGNS, Conditions, explain
from .view import View

# Only this model takes these. With any other, such a name is its user's own.
_ONLY_OF = {"R": "zhang_song", "displacement": "zhang_song", "compaction": "zhang_song"}


def meaning_notes(view: View) -> list[str]:
    """What the view's values are, and which way its inputs act."""
    variables = [view.selected[name] for name in view.names]
    outputs = [pair for variable in variables for pair in _outputs_behind(variable)]
    inputs = {
        name
        for name in (*SIGNS, *NEUTRAL)
        if any(_plays_a_part(view, variable, name) for variable in variables)
    }
    if ("zhang_song", "R") in outputs:
        inputs.add("R")
    sides, rules, mechanisms = (_words(view, name) for name in ("side", "rule", "mechanism"))
    return explain(outputs, Conditions(inputs, sides, rules, mechanisms))


def _models_of(variable: xr.DataArray) -> list[str]:
    """The models that a variable rests on, a user's own among them."""
    return [model for model in str(variable.attrs.get("model", "")).split(" and ") if model]


def _outputs_behind(variable: xr.DataArray) -> list[tuple[str, str]]:
    """The model and the output that a variable is, or is a statistic of, or its formulas use."""
    models = _models_of(variable)
    if role_of(variable) not in (Role.OUTPUT, Role.STATISTIC, Role.FORMULA):
        return []
    if "origin" not in variable.attrs:
        return [(model, output_of(variable)) for model in models]
    # A name that the user defined is among the inputs, even if it is spelt as an output is.
    defined = inputs_read(variable) or []
    pairs = []
    for word in re.findall(r"\w+", variable.attrs.get("formulas", "")):
        for model in models:
            output = word.removeprefix(f"{model}_")
            is_this_models = output != word or len(models) == 1
            if is_this_models and output in OUTPUTS and word not in defined:
                pairs.append((model, output))
    return pairs


def _plays_a_part(view: View, variable: xr.DataArray, name: str) -> bool:
    """Whether a variable's model is ours and takes this input, which can have changed the value."""
    models = [model for model in _models_of(variable) if model in METHODS]
    if not models or _ONLY_OF.get(name, models[0]) not in models:
        return False
    if name not in (inputs_read(variable) or []) or name in inputs_without_effect(variable):
        return False
    given = view.selected.variables.get(name)
    if given is None:
        # An envelope has removed it, or it was sampled or solved for.
        return True
    if given.attrs.get("origin") == "defined":
        return False
    return name not in NEUTRAL or given.size > 1 or given.values.item() != NEUTRAL[name]


def _words(view: View, name: str) -> list[str]:
    """The values that a parameter in words has in the view."""
    if name not in view.selected.coords:
        return []
    return [str(word) for word in np.unique(view.selected[name].to_numpy())]
