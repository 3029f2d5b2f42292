"""Which outputs and inputs stand behind a view's values, read from attributes, for `meaning`."""

import re

import numpy as np
import xarray as xr

from ..schema.quantities import OUTPUTS
from ..schema.result import (
    COMPUTED_BY,
    OF_MODEL,
    Role,
    inputs_read,
    inputs_taken,
    inputs_without_effect,
    methods_of,
    output_of,
    role_of,
)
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


def _outputs_behind(variable: xr.DataArray) -> list[tuple[str, str]]:
    """The method and the output that a variable is, or is a statistic of, or its formulas use."""
    methods = methods_of(variable)
    if role_of(variable) not in (Role.OUTPUT, Role.STATISTIC, Role.FORMULA):
        return []
    if "origin" not in variable.attrs:
        return [(method, output_of(variable)) for method in methods.values()]
    # A name that the user defined is among the inputs, even if it is spelt as an output is.
    defined = inputs_read(variable) or []
    pairs = []
    for word in re.findall(r"\w+", variable.attrs.get("formulas", "")):
        for model, method in methods.items():
            output = word.removeprefix(f"{model}_")
            is_this_models = output != word or len(methods) == 1
            if is_this_models and output in OUTPUTS and word not in defined:
                pairs.append((method, output))
    return pairs


def _inputs_giving(variable: xr.DataArray, parameter: str) -> list[str]:
    """The names of the inputs that give a variable's models this parameter, shared or their own."""
    taken = inputs_taken(variable)
    names = [taken[parameter]] if parameter in taken else []
    if COMPUTED_BY in variable.attrs:
        own = (f"{model}_{parameter}" for model in methods_of(variable))
        names += [name for name in own if name in taken]
    return names


def _plays_a_part(view: View, variable: xr.DataArray, parameter: str) -> bool:
    """Whether a variable's model is ours and takes this input, which can have changed the value."""
    methods = [method for method in methods_of(variable).values() if method in METHODS]
    if not methods or _ONLY_OF.get(parameter, methods[0]) not in methods:
        return False
    acting = set(_inputs_giving(variable, parameter)).difference(inputs_without_effect(variable))
    return any(_needs_a_word(view.selected.variables.get(name), parameter) for name in acting)


def _needs_a_word(given: xr.Variable | None, parameter: str) -> bool:
    """Whether an input is that parameter, and is not fixed at its neutral value."""
    if given is None:
        # An envelope has removed it, or it was sampled or solved for.
        return True
    if given.attrs.get("origin") == "defined" and OF_MODEL not in given.attrs:
        return False
    return parameter not in NEUTRAL or given.size > 1 or given.values.item() != NEUTRAL[parameter]


def _words(view: View, parameter: str) -> list[str]:
    """The values that a parameter in words has in the view."""
    names = set()
    for name in view.names:
        variable = view.selected[name]
        is_named = COMPUTED_BY in variable.attrs
        names.update(_inputs_giving(variable, parameter) if is_named else [parameter])
    held = (view.selected[name].to_numpy() for name in names if name in view.selected.coords)
    return sorted({str(word) for values in held for word in np.unique(values)})
