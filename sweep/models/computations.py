"""How each model's outputs come from its kernels."""

from collections.abc import Collection
from typing import Any

import numpy as np

from earthsweep.kernels.layers import micro_layer as layers
from earthsweep.kernels.machinery.tiles import Kernel
from earthsweep.kernels.spirals import zhang_song as stages
from earthsweep.kernels.spirals.log_spiral import log_spiral as spiral_kernel
from earthsweep.kernels.stress_fields.surcharge import check_surcharge
from earthsweep.kernels.stress_fields.unified_rankine import unified_rankine as rankine_kernel
from earthsweep.kernels.thrust import thrust
from earthsweep.kernels.wedges.lagging_wedge import lagging_wedge as lagging_kernel

from .common.calling import Arrays, call, call_distinct, entry_point
from .common.model import Compute

THRUSTS = ("thrust", "thrust_horizontal", "thrust_height")
_LOADS = {*THRUSTS, "pressure"}
_COEFFICIENTS = ("K", "Kq", "K_horizontal")
_ZERO = np.zeros(())


def direct(kernel: Kernel) -> Compute:
    """A model that is one kernel."""
    return lambda values, wanted, out: call(kernel, values, wanted, out)


def cohesionless(coefficients: Compute) -> Compute:
    """A computation that gives coefficients, and the thrusts that follow from them."""

    def compute(values: Arrays, wanted: Collection[str], out: Arrays) -> Arrays:
        if _LOADS.isdisjoint(wanted):
            return coefficients(values, wanted, out)
        results = coefficients(values, {*wanted, *_COEFFICIENTS}, out)
        absent = {"Kq": _ZERO, "q": _ZERO, "K_residual": _ZERO}
        return _with_profile(thrust, absent | values | results, wanted, out) | results

    return compute


def log_spiral(values: Arrays, wanted: Collection[str], out: Arrays) -> Arrays:
    """The search does not depend on the surcharge, but the status does."""
    if not values["q"].any():
        return call(spiral_kernel, values, wanted, out)
    return _under_surcharge(values, call(spiral_kernel, values, {*wanted, "Kq"}, out))


def _under_surcharge(values: Arrays, spiral: Arrays) -> Arrays:
    found = {"Kq": spiral["Kq"], "unloaded_status": spiral["status"]}
    return spiral | call(check_surcharge, values | found, ())


def zhang_song(values: Arrays, wanted: Collection[str], out: Arrays) -> Arrays:
    """Each stage runs over its own axes only, and each distinct spiral is searched once."""
    known = dict(values)
    if "displacement" in values:
        # A limit that is absent is one that no movement is measured against.
        limits = dict.fromkeys(("displacement_active", "displacement_passive"), _ZERO + np.inf)
        known |= call(stages.strain_constraint, limits | known, ["R"])
    known |= call(stages.mobilise, known, stages.mobilise.outputs)
    known |= call(stages.compaction_pressure, known, ["K_residual"])

    loads = not _LOADS.isdisjoint(wanted)
    limit, surcharged = (
        known | {"phi": known["spiral_phi"], "delta": known["spiral_delta"]},
        values["q"].any(),
    )
    needs_Kq = loads or surcharged or "Kq" in wanted
    spiral = call_distinct(spiral_kernel, limit, ["K", "Kq"] if needs_Kq else ["K"])
    spiral = _under_surcharge(limit, spiral) if surcharged else spiral
    known |= {f"spiral_{name}": array for name, array in ({"Kq": _ZERO} | spiral).items()}
    known |= call(stages.coefficients, known, _COEFFICIENTS, out)

    results = (_with_profile(thrust, known, wanted, out) if loads else {}) | known
    if "K_horizontal" in wanted:
        results["K_horizontal"] = known["K_horizontal"] + known["K_residual"]
    for name in {"K_residual", "phi_mob", "delta_mob"}.intersection(wanted):
        results[name] = np.where(np.isnan(known["K"]), np.nan, known[name])
    return results


def unified_rankine(values: Arrays, wanted: Collection[str], out: Arrays) -> Arrays:
    """Resultants, and the pressure down the wall."""
    return _with_profile(rankine_kernel, values, wanted, out)


def lagging_wedge(values: Arrays, wanted: Collection[str], out: Arrays) -> Arrays:
    """Without a pile width, no span is too wide."""
    return call(lagging_kernel, {"pile_width": _ZERO + np.inf} | values, wanted, out)


def micro_layer(values: Arrays, wanted: Collection[str], out: Arrays) -> Arrays:
    """Also gives ``wedge_width`` down the wall, for drawings."""
    names: Any = layers.INPUTS.names
    inputs = {name: values.get(name, _ZERO + np.nan) for name in names}
    shape = np.broadcast_shapes(*(array.shape for array in inputs.values()))
    cases = np.empty(shape, layers.INPUTS)
    for name, array in inputs.items():
        cases[name] = array
    depth_ratio = np.array(values["depth_ratio"] if "pressure" in wanted else [], float)
    results = np.empty((cases.size, len(layers.OUTPUTS)))
    profiles = np.empty((cases.size, 2, len(depth_ratio)))
    deflection = np.array(values.get("deflection", [[], []]), float, order="C")
    solve = entry_point(layers.micro_layer, layers.SIGNATURE)
    solve(cases.reshape(-1), deflection, depth_ratio, results, profiles)
    named = {name: results[:, i].reshape(shape) for i, name in enumerate(layers.OUTPUTS)}
    for i, name in enumerate(("pressure", "wedge_width")):
        named[name] = profiles[:, i].reshape(*shape, len(depth_ratio))
    return named | {"status": named["status"].astype(np.uint8)}


def _with_profile(kernel: Kernel, values: Arrays, wanted: Collection[str], out: Arrays) -> Arrays:
    """Run a kernel for its resultants, and again along ``depth_ratio`` for its pressure."""
    # The thrust kernel has no say in the status, so it must not write to the model's.
    targets = {name: array for name, array in out.items() if name != "status"}
    results = call(kernel, values | {"depth_ratio": _ZERO}, set(wanted) - {"pressure"}, targets)
    if "pressure" in wanted:
        with_depth = {name: array[..., np.newaxis] for name, array in values.items()}
        with_depth["depth_ratio"] = values["depth_ratio"]
        results["pressure"] = call(kernel, with_depth, ["pressure"], targets)["pressure"]
    return results
