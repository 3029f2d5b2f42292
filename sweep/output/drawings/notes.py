"""The notes that say what a drawing's K is, and which way its inputs act."""

from earthsweep.kernels.choices import MECHANISMS, RULES, SIDES

from ...models.catalogue import MODELS
from ...models.geometry.mechanisms import Case
from ..meaning import Conditions, explain


def meaning_notes(model: str, case: Case) -> list[str]:
    """The notes for one case of a model. An input that is zero is not drawn, and needs none."""
    inputs = [name for name in ("kv", "batter", "slope") if case.get(name)]
    sides = [SIDES[int(case["side"])]] if "side" in case else []
    if sides == ["at_rest"] and "kv" in inputs:
        inputs.remove("kv")
    rules = []
    if model == "zhang_song":
        rules.append(RULES[int(case["rule"])])
        inputs.append("R")
        if case["compaction"] != 1:
            inputs.append("compaction")
    mechanisms = []
    if model == "nonlinear_upper_bound":
        mechanisms.append(MECHANISMS[int(case["mechanism"])])
    return explain([(model, "K")], Conditions(inputs, sides, rules, mechanisms))


def site_notes(case: Case) -> list[str]:
    """As `meaning_notes`, for a model that draws a real wall. Its outputs tell which it is."""
    for model in MODELS.values():
        usual_outputs = set(model.outputs) - set(model.on_request)
        if model.site is not None and usual_outputs <= case.keys():
            return meaning_notes(model.name, case)
    return []
