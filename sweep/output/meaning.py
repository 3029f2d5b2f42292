"""Sentences that say what a value is, and which way the inputs act.

They stand under every chart, table and drawing, so they are short. `explain` serves a page of
notation as well. A model that is not listed here gets no claim.

They are plain ASCII, which `wording.typeset` sets for print. One Greek letter would give a CSV file
a byte order mark, which a program then reads as part of its first heading.
"""

from collections.abc import Collection, Iterable
from typing import NamedTuple

from ..schema.quantities import PARTIAL_FACTORS

_KV = "(1 - kv)"
# An input that is fixed at this value needs no word.
NEUTRAL = {"batter": 0, "slope": 0, "compaction": 1, "excavation": 0}
NEUTRAL |= dict.fromkeys(PARTIAL_FACTORS, 1)


class _Method(NamedTuple):
    """What a model's K and thrust are."""

    # What they hold besides the soil's weight. In a cohesionless model, K holds only (1 - kv).
    holds: tuple[str, ...]
    is_cohesionless: bool = False
    direction: str = "inclined"
    has_water: bool = False
    has_layers: bool = False


_COHESIONLESS = _Method((_KV, "any surcharge"), is_cohesionless=True)
_COHESIVE = _Method((_KV, "cohesion", "any surcharge"))
_REAL_WALL = _Method((_KV, "cohesion", "loads"), has_water=True)
METHODS = {
    "mononobe_okabe": _COHESIONLESS,
    "log_spiral": _COHESIONLESS,
    "zhang_song": _COHESIONLESS,
    "slip_line": _COHESIONLESS,
    "stress_fan": _COHESIONLESS,
    "characteristics": _COHESIVE,
    "planar_wedge": _COHESIVE,
    "nonlinear_upper_bound": _COHESIVE,
    "trial_wedge": _REAL_WALL,
    "layered": _REAL_WALL._replace(has_layers=True),
    "limit_analysis": _REAL_WALL._replace(has_layers=True),
    "rigid_wall": _Method(("the seismic increment", "any surcharge")),
    "micro_layer": _Method(("cohesion", "any surcharge")),
    "unified_rankine": _Method(("cohesion", "any surcharge"), direction="horizontal"),
    "lagging_wedge": _Method((_KV, "cohesion"), direction="horizontal"),
}

# What each of these inputs means, in the order of the sentences.
SIGNS = {
    "R": "R = -1 is the active limit, R = 0 is at rest, and R = 3 is the passive limit.",
    "displacement": "displacement is positive into the soil, towards the passive limit.",
    "kv": "kv is positive upward, which lightens the soil.",
    "kv_ratio": "kv is positive upward, which lightens the soil. kv_ratio is kv/kh.",
    "batter": "batter is from the vertical, and positive when the soil rests on the wall.",
    "slope": "slope is positive when the ground rises away from the wall.",
}

# Outputs that mean the same in every model that has them.
_PLAIN = {
    "K_code": "K_code is K/(1 - kv), as the codes print it, for the inclined resultant: the "
    "thrust of the soil's weight is K_code (1 - kv) gamma H^2/2.",
    "Kq": "Kq gives the inclined thrust of a surcharge, Kq q H",
    "K_residual": "K_residual gives the horizontal pressure of compaction, K_residual gamma z. "
    "It is part of K_horizontal, but not of K.",
    "water_thrust": "water_thrust is horizontal, and is no part of K or thrust.",
    "load_thrust": "load_thrust is the part of thrust_horizontal that the local loads cause.",
    "surcharge_thrust": "surcharge_thrust is the soil's horizontal force less that on the same "
    "wall with q = 0. The thrust includes it.",
    "thrust_vertical": "thrust_vertical is the soil's force on a unit length of wall, positive "
    "downward, with any adhesion but without water.",
    "coefficient": "coefficient is the horizontal Ka, K0 or Kp in use at that depth.",
    "effective_stress": "effective_stress is the vertical effective stress, with q but without "
    "local loads.",
    "water_pressure": "water_pressure is the water's part of pressure.",
}
# Forces and pressures. Each sentence goes on to say what the value holds.
_LOADS = {
    "thrust": "thrust is the soil's {direction} resultant on a unit length of wall",
    "thrust_horizontal": "thrust_horizontal is the soil's horizontal force on a unit length "
    "of wall",
    "thrust_horizontal_unsafe": "thrust_horizontal_unsafe is the unsafe bound on the soil's "
    "horizontal force",
    "total_horizontal": "total_horizontal is the horizontal force on a unit length of wall",
    "pressure": "pressure is horizontal",
    "moment": "moment is that of the horizontal pressure about the heel, on a unit length of wall",
    "force": "force is the horizontal force on one panel",
    "block_force": "block_force is the horizontal force of a sliding block on one panel",
}
# Outputs whose long names leave out what they are in one model.
_OF_ONE_MODEL = {
    ("zhang_song", "slip_angle"): "slip_angle is that of the base of the wedge at the mobilised "
    "friction, or of its chord if it curves.",
    ("zhang_song", "slip_width"): "slip_width is the horizontal width, from the wall's top, of the "
    "wedge at the mobilised friction.",
    ("nonlinear_upper_bound", "slip_angle"): "slip_angle is that of the slip surface's chord.",
    ("limit_analysis", "thrust_vertical"): "thrust_vertical is the soil's downward force in the "
    "safe field, with any adhesion but without water. It is no bound.",
}
_WITH_WATER = ("total_horizontal", "pressure", "moment")


class Conditions(NamedTuple):
    """What the meaning of a value depends on, besides its model."""

    # The inputs that play a part. One that is everywhere at its neutral value may be left out.
    inputs: Collection[str] = ()
    # The values of ``side``, ``rule`` and ``mechanism`` that occur.
    sides: Collection[str] = ()
    rules: Collection[str] = ()
    mechanisms: Collection[str] = ()


def explain(outputs: Iterable[tuple[str, str]], conditions: Conditions) -> list[str]:
    """What these pairs of a model and an output are, and then which way the inputs act.

    A sentence names its models where they do not all share it.
    """
    pairs = list(dict.fromkeys(outputs))
    models_of: dict[tuple[str, str], list[str]] = {}
    for model, output in pairs:
        if model in METHODS and (sentence := _definition(model, output, conditions)):
            models_of.setdefault((output, sentence), []).append(model)
    notes = []
    for (output, sentence), models in models_of.items():
        is_shared = len(models) == sum(own == output for _, own in pairs)
        notes.append(sentence if is_shared else f"In {_listed(models)}, {sentence}")
    explained = {model for models in models_of.values() for model in models}
    return notes + _exceptions(explained, conditions) + signs(conditions.inputs)


def signs(inputs: Collection[str]) -> list[str]:
    """A note for each of these inputs whose sign or limits a reader must know."""
    stated = [name for name in SIGNS if name in inputs]
    if "kv_ratio" in stated and "kv" in stated:
        stated.remove("kv")
    return [SIGNS[name] for name in stated]


def _definition(model: str, output: str, conditions: Conditions) -> str:
    """What one model's output is, or "" if its long name says all."""
    if (model, output) in _OF_ONE_MODEL:
        return _OF_ONE_MODEL[model, output]
    method = METHODS[model]
    if model == "nonlinear_upper_bound" and set(conditions.mechanisms) == {"rankine"}:
        method = METHODS["unified_rankine"]
    holds = list(method.holds)
    if model == "layered" and set(conditions.sides) == {"at_rest"}:
        holds = ["the seismic increment", "loads"]
    if model == "zhang_song" and set(conditions.rules) == {"printed"}:
        holds.remove(_KV)
    in_coefficient = [x for x in holds if x == _KV or not method.is_cohesionless]

    if output in ("K", "K_horizontal"):
        return _coefficient(model, method, output, in_coefficient)
    if output == "Kq":
        return f"{_PLAIN[output]}{_holding(in_coefficient)}."
    if output == "seismic_thrust":
        direction = "horizontal" if model == "rigid_wall" else "inclined"
        return f"seismic_thrust is the {direction} force that shaking adds. thrust includes it."
    if output not in _LOADS:
        return _PLAIN.get(output, "")
    subject = _LOADS[output].format(direction=method.direction)
    if method.has_water and output in _WITH_WATER:
        return f"{subject}{_holding([*holds, 'water'])}."
    return f"{subject}{_holding(holds, but_water=method.has_water)}."


def _coefficient(model: str, method: _Method, output: str, holds: list[str]) -> str:
    """What K or K_horizontal is, with the formula that turns it into a force."""
    if output == "K_horizontal":
        subject = "K_horizontal is for the horizontal part of the inclined resultant"
        formula = "thrust_horizontal = K_horizontal gamma H^2/2"
        if method.is_cohesionless:
            formula += ", without surcharge"
    else:
        subject = f"K is the {method.direction} resultant"
        formula = "thrust = K gamma H^2/2"
        if method.is_cohesionless:
            formula += " + Kq q H"
        if model == "lagging_wedge":
            formula = "the force on one panel is K gamma H^2/2 times spacing"
    if method.has_layers:
        formula += ", with the layers' mean gamma"
    return f"{subject}{_holding(holds, but_water=method.has_water)}: {formula}."


def _holding(holds: list[str], but_water: bool = False) -> str:
    """The clause that says what a value holds, so that nobody applies it again."""
    if not holds:
        return ""
    clause = f", and already includes {_listed(holds)}"
    return f"{clause}, but not water" if but_water else clause


def _exceptions(models: Collection[str], conditions: Conditions) -> list[str]:
    """Where some of the points do not follow the definitions."""
    notes = []
    if "layered" in models and "at_rest" in conditions.sides and len(conditions.sides) > 1:
        notes.append("At rest, layered uses neither kv nor cohesion.")
    if "zhang_song" in models and "printed" in conditions.rules:
        notes.append("With rule = printed, zhang_song leaves out (1 - kv), as its paper does.")
    if "zhang_song" in models and "compaction" in conditions.inputs:
        notes.append("Compaction is part of the horizontal values, but not of K or thrust.")
    if "layered" in models and "excavation" in conditions.inputs:
        notes.append(
            "With excavation, depths count from the wall's top, and K's H is the buried part."
        )
    if models and any(name in conditions.inputs for name in PARTIAL_FACTORS):
        notes.append("Values include the partial factors. The stated inputs are before them.")
    if "nonlinear_upper_bound" in models and "rankine" in conditions.mechanisms:
        notes.append(
            "With mechanism = rankine, the value is that of Rankine's state, and of no block."
        )
    return notes


def _listed(words: list[str]) -> str:
    """Words as in 'a, b and c'."""
    *first, last = words
    return f"{', '.join(first)} and {last}" if first else last
