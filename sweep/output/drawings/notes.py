"""The notes that say what a drawing's K is, and which way its inputs act."""

import math

from earthsweep.kernels.choices import MECHANISMS, RULES, SIDES

from ...models.catalogue import MODELS
from ...models.geometry.mechanisms import Case
from ...models.geometry.site import Property, Stratum
from ..meaning import Conditions, explain

_DIVIDED = {
    "friction_factor": "tan φ and tan δ",
    "cohesion_factor": "drained c",
    "undrained_factor": "undrained c",
}
_DESIGN_SYMBOLS = {"φ": "φ_d", "c": "c_d", "δ": "δ_d"}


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


def factor_phrases(case: Case) -> list[str]:
    """What each partial factor that is not 1 divides, such as "drained c over 1.25"."""
    return [f"{x} over {case[name]:g}" for name, x in _DIVIDED.items() if case.get(name, 1) != 1]


def stated_properties(case: Case, stratum: Stratum) -> list[Property]:
    """The properties that a layer has. Under partial factors its strengths are design values."""
    properties = [x for x in stratum.properties if math.isfinite(x.value)]
    if not factor_phrases(case):
        return properties
    return [x._replace(symbol=_DESIGN_SYMBOLS.get(x.symbol, x.symbol)) for x in properties]


def site_notes(case: Case) -> list[str]:
    """As `meaning_notes`, for a model that draws a real wall. Its outputs tell which it is."""
    notes = []
    if factors := factor_phrases(case):
        notes.append(f"The layers show design strengths: {', '.join(factors)}.")
    for model in MODELS.values():
        usual_outputs = set(model.outputs) - set(model.on_request)
        if model.site is not None and usual_outputs <= case.keys():
            return notes + meaning_notes(model.name, case)
    return notes
