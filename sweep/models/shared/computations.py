"""Ways of computing outputs that several models share."""

from collections.abc import Collection

import numpy as np

from earthsweep.kernels.machinery.tiles import Kernel
from earthsweep.kernels.stress_fields.surcharge import check_surcharge
from earthsweep.kernels.thrust import thrust
from earthsweep.kernels.wedges.seismic_increment import code_coefficient, place_increment

from ...util.arrays import Array, Arrays
from ..kernel_call import call
from ..model import Compute

THRUSTS = ("thrust", "thrust_horizontal", "thrust_height")
# The outputs that need the wall's size, and not only its coefficients.
SIZED_OUTPUTS = {*THRUSTS, "pressure"}
COEFFICIENTS = ("K", "Kq", "K_horizontal")
ZERO = np.zeros(())


def with_absent(values: Arrays, *names: str) -> Arrays:
    """The values, with NaN for each of these optional inputs that is not given.

    What the absence means is for the kernel to say: see `kernels/absent.py`.
    """
    return dict.fromkeys(names, np.array(np.nan)) | values


def direct(kernel: Kernel) -> Compute:
    """The computation of a model that is one kernel."""
    return lambda values, wanted, out: call(kernel, values, wanted, out)


def cohesionless(coefficients: Compute) -> Compute:
    """Extend a computation of coefficients with the thrusts that follow from them."""

    def compute(values: Arrays, wanted: Collection[str], out: Arrays) -> Arrays:
        if SIZED_OUTPUTS.isdisjoint(wanted):
            return coefficients(values, wanted, out)
        results = coefficients(values, {*wanted, *COEFFICIENTS}, out)
        # These terms are zero for a method that does not give them.
        terms = {"K_residual": ZERO, "standing_share": ZERO} | results
        return with_profile(thrust, with_absent(values, "q") | terms, wanted, out) | results

    return compute


def with_code_coefficient(coefficients: Compute) -> Compute:
    """Extend a computation of K with ``K_code``, which leaves out the factor (1 - kv)."""

    def compute(values: Arrays, wanted: Collection[str], out: Arrays) -> Arrays:
        if "K_code" not in wanted:
            return coefficients(values, wanted, out)
        results = coefficients(values, {*wanted, "K"}, out)
        return results | {"K_code": code_coefficient(results["K"], values["kv"])}

    return compute


def placed_increment(values: Arrays, shaken: Arrays, static: Arrays, out: Arrays) -> Arrays:
    """``thrust_height`` and the status, with what shaking adds at ``increment_height_ratio``."""
    thrusts = {
        "thrust": shaken["thrust"],
        "wedge_status": shaken["status"],
        "static_thrust": static["thrust"],
        "static_height": static["thrust_height"],
    }
    return call(place_increment, values | thrusts, ["thrust_height"], out)


def under_surcharge(values: Arrays, spiral: Arrays) -> Arrays:
    """A spiral's results, with the status that they have once the surcharge counts."""
    found = {"Kq": spiral["Kq"], "unloaded_status": spiral["status"]}
    return spiral | call(check_surcharge, values | found, ())


def along_depth(values: Arrays, depth_ratio: Array) -> Arrays:
    """The values with one more axis, the last, along which only ``depth_ratio`` varies."""
    with_axis = {name: array[..., np.newaxis] for name, array in values.items()}
    return with_axis | {"depth_ratio": depth_ratio}


def with_profile(kernel: Kernel, values: Arrays, wanted: Collection[str], out: Arrays) -> Arrays:
    """Run a kernel for its resultants, and again along ``depth_ratio`` for its pressure."""
    # The thrust kernel has no say in the status, so it must not write to the model's.
    targets = {name: array for name, array in out.items() if name != "status"}
    results = call(kernel, values | {"depth_ratio": ZERO}, set(wanted) - {"pressure"}, targets)
    if "pressure" in wanted:
        with_depth = along_depth(values, values["depth_ratio"])
        results["pressure"] = call(kernel, with_depth, ["pressure"], targets)["pressure"]
    return results
