"""Figures that were not made by this package: the papers' own, and the classical limits."""

import math
from collections.abc import Iterator

from .figures import Cell, Erratum, PublishedFigure, Wall, ours_for, table_entry
from .real_walls import worked_examples
from .unified_strength import unified_strength_tables


def _sin(degrees: float) -> float:
    return math.sin(math.radians(degrees))


def _cos(degrees: float) -> float:
    return math.cos(math.radians(degrees))


def _classical() -> Iterator[PublishedFigure]:
    """The limits of Rankine, Coulomb and Jaky, in every model that has them."""
    active = (1 - _sin(32)) / (1 + _sin(32))
    passive = (1 + _sin(32)) / (1 - _sin(32))
    wall: Wall = {"gamma": 18, "H": 5}
    active_models: dict[str, Wall] = {
        "mononobe_okabe": {},
        "zhang_song": {"R": -1},
        "slip_line": {},
        "stress_fan": {},
        "unified_rankine": wall,
        "planar_wedge": wall,
        "micro_layer": wall,
    }
    for model, inputs in active_models.items():
        ours = ours_for(model, "K", phi=32, **inputs)
        yield PublishedFigure("Rankine", f"{model}, active K, phi 32", active, 1e-6, ours)
    passive_models: dict[str, Wall] = {
        "mononobe_okabe": {"side": "passive"},
        "log_spiral": {},
        "zhang_song": {"R": 3},
        "slip_line": {"side": "passive"},
    }
    for model, inputs in passive_models.items():
        ours = ours_for(model, "K", phi=32, **inputs)
        yield PublishedFigure("Rankine", f"{model}, passive K, phi 32", passive, 1e-6, ours)
    ours = ours_for("lagging_wedge", "K", phi=32, spacing=2, **wall)
    yield PublishedFigure("Rankine", "lagging_wedge, 8/15 of K, c 0", 8 / 15 * active, 1e-6, ours)
    ours = ours_for("unified_rankine", "crack_depth", phi=0, c=25, gamma=18, H=4)
    yield PublishedFigure("Rankine", "undrained crack 2c/gamma, m", 50 / 18, 1e-6, ours)

    coulomb = _cos(30) ** 2 / _cos(20) / (1 + math.sqrt(_sin(50) * _sin(30) / _cos(20))) ** 2
    for model, inputs in {"mononobe_okabe": {}, "planar_wedge": wall}.items():
        ours = ours_for(model, "K", phi=30, delta=20, **inputs)
        yield PublishedFigure("Coulomb", f"{model}, K, phi 30, delta 20", coulomb, 1e-6, ours)
    for model, inputs in {
        "zhang_song": {"R": 0},
        "micro_layer": wall | {"displacement_ratio": 0},
    }.items():
        ours = ours_for(model, "K", phi=32, **inputs)
        yield PublishedFigure("Jaky", f"{model}, K at rest, phi 32", 1 - _sin(32), 1e-6, ours)


def _wang() -> Iterator[PublishedFigure]:
    """The worked example of Wang, Wang and Wu (2015)."""
    source = "Wang 2015"
    soil: Wall = {"phi": 24, "c": 1.1, "gamma": 16, "H": 4}
    printed = ours_for("lagging_wedge", "force", spacing=1.8, formula="printed", **soil)
    yield PublishedFigure(source, "panel force as printed, kN", 16.1, 0.05, printed)
    cause = "Equations 16 and 19 drop a factor H/2, which is unsafe for H above 2 m."
    default = ours_for("lagging_wedge", "force", spacing=1.8, **soil)
    erratum = Erratum(cause, lambda ours: ours * 2 / soil["H"])
    yield PublishedFigure(source, "panel force, kN", 16.1, 0.05, default, erratum)
    plane = ours_for("planar_wedge", "thrust", 1.8, kh=0.15, kv=0.1, **soil)
    yield PublishedFigure(source, "plane wedge over 1.8 m, kN", 103.6, 0.05, plane)


def _guo_liu_table() -> Iterator[PublishedFigure]:
    """Table 1 of Guo and Liu (2019): their own values, and three columns that they quote."""
    wall: Wall = {"H": 7, "q": 10, "gamma": 19, "c": 10, "sigma_t": 30}
    short = "The paper's search stopped short of the maximum; two values lie below translation."
    for m, rotation, translation, equilibrium, rankine, converged in (
        (1.2, 214.6804, 215.2864, 215.3, 217.9, 216.3948),
        (1.4, 245.0840, 243.8349, 243.8, 247.8, 245.1447),
        (1.6, 266.7888, 265.3967, 265.4, 269.9, 266.8412),
        (1.8, 282.4485, 281.9953, 282.0, 286.7, 283.5275),
        (2.4, 315.6561, 314.1159, 314.1, 318.5, 315.7627),
        (2.8, 326.8610, 327.2575, 327.3, 331.2, 328.9251),
    ):
        for column, mechanism, printed, decimals, erratum in (
            ("rotation", "rotation", rotation, 4, Erratum(short, correct=converged)),
            ("translation", "translation", translation, 4, None),
            # A plane wedge's balance of forces and its balance of work give the same thrust.
            ("limit equilibrium", "translation", equilibrium, 1, None),
            ("Rankine", "rankine", rankine, 1, None),
        ):
            cell = Cell("Table 1, thrust in kN/m", f"m {m}", column, decimals)
            ours = ours_for("nonlinear_upper_bound", "thrust", m=m, mechanism=mechanism, **wall)
            yield table_entry("Guo 2019", cell, printed, ours, erratum)


def _guo_liu_road_wall() -> Iterator[PublishedFigure]:
    """The worked example of Guo and Liu (2019)."""
    source = "Guo 2019"
    model = "nonlinear_upper_bound"
    road: Wall = {"H": 6, "batter": 20, "delta": 10, "gamma": 19, "q": 10, "kh": 0.1, "c": 12}
    cut = "The printed K is the converged one cut short, not rounded, or is short of the maximum."
    for eta, printed in ((0.8, 0.22), (1, 0.15)):
        ours = ours_for(model, "K", eta=eta, sigma_t=5, m=1.2, surcharge_inertia=False, **road)
        erratum = Erratum(cut, lambda ours: 100 * ours // 1 / 100)
        yield PublishedFigure(source, f"road wall, K, eta {eta}", printed, 0.005, ours, erratum)


def _li() -> Iterator[PublishedFigure]:
    """The Rankine values of Li and others (2018)."""
    source = "Li 2018"
    clay: Wall = {"phi": 15, "c": 25, "gamma": 22, "H": 11}
    ours = ours_for("unified_rankine", "thrust", **clay)
    yield PublishedFigure(source, "Rankine thrust, kN/m", 418, 0.5, ours)
    ours = ours_for("micro_layer", "thrust", **clay)
    yield PublishedFigure(source, "the same by layers, kN/m", 418, 0.5, ours)
    ours = ours_for("micro_layer", "thrust_height", **clay)
    yield PublishedFigure(source, "its height, m", 2.68, 0.005, ours)
    erratum = Erratum(
        "The paper takes H tan(45 + phi/2) for the width; the active wedge's is H cot(45 + phi/2).",
        lambda ours: clay["H"] ** 2 / ours,
    )
    ours = ours_for("micro_layer", "slip_width", **clay)
    yield PublishedFigure(source, "Rankine wedge's width, m", 14.3, 0.05, ours, erratum)


def _zhang_2007() -> Iterator[PublishedFigure]:
    """A wall in sand, whose soil data we inferred from an excerpt, so the last digit is loose."""
    source = "Zhang 2007"
    sand: Wall = {"phi": 34, "delta": 17, "gamma": 15.4, "H": 1}
    yield PublishedFigure(
        source, "wedge width/H", 0.463, 0.0015, ours_for("micro_layer", "slip_width", **sand)
    )
    for depth, pressure in ((0.15, 0.666), (0.3, 1.285), (0.45, 1.853), (0.6, 2.356)):
        ours = ours_for("micro_layer", "pressure", depth_ratio=depth, **sand)
        yield PublishedFigure(source, f"pressure at {depth} H, kPa", pressure, 0.0025, ours)


def published_figures() -> list[PublishedFigure]:
    """Every figure that `earthsweep verify` recomputes."""
    guo_liu = [*_guo_liu_table(), *_guo_liu_road_wall()]
    papers = [*_wang(), *guo_liu, *unified_strength_tables(), *_li(), *_zhang_2007()]
    return [*_classical(), *papers, *worked_examples()]
