"""Warnings about values that are allowed, but that look like another unit or quantity."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from ..models.shared.extents import Extents, Truth
from ..models.shared.layer_conditions import layers_of
from ..schema.quantities import Parameter
from ..schema.units import SI, US, conversion_factor
from ..util.arrays import Array
from ..util.messages import warn
from .several_values import may_be_two_values


class _LikelyUnit(NamedTuple):
    """A unit that values in this range are more likely to be in than the study's own."""

    unit: str
    above: float
    up_to: float
    # The system that has this unit, if the whole study may be meant in it.
    system: str = ""


# Submerged weights are often worked out with water at 10 kN/m3, which is 2% too heavy.
_ROUNDED_WATER = 0.025
# A unit weight of exactly 1 makes a chart dimensionless.
_DENSITIES = (
    _LikelyUnit("t/m3", 1, 3),
    _LikelyUnit("kg/m3", 500, 5000),
    _LikelyUnit("N/m3", 5000, 5e4),
)
# By the unit that a value is read in.
_LIKELY_UNITS = {
    "kN/m3": (_LikelyUnit("pcf", 40, 500, US), *_DENSITIES),
    "pcf": (_LikelyUnit("kcf", 0.04, 0.2), _LikelyUnit("kN/m3", 3, 30, SI), *_DENSITIES),
    "m": (_LikelyUnit("ft", 60, 200, US), _LikelyUnit("cm", 200, 999), _LikelyUnit("mm", 999, 2e5)),
    "ft": (_LikelyUnit("in", 200, 999), _LikelyUnit("mm", 999, 2e5)),
    "kPa": (_LikelyUnit("psf", 300, 4999, US), _LikelyUnit("Pa", 4999, 2e6)),
    "psf": (_LikelyUnit("ksf", 0, 4), _LikelyUnit("kPa", 4, 40, SI)),
}
# The runs to a rise of 1 that ground is built at. As degrees, the first four are next to level.
_COMMON_RUNS = (1.5, 2, 2.5, 3)
_RUNS = (*_COMMON_RUNS, 1, 1.25, 1.75, 3.5, 4, 5, 6)


def warn_of_other_units(parameter: Parameter, array: Array) -> None:
    """Warn, once, if an angle, a unit weight, a height or a cohesion seems to be in other units."""
    if parameter.units == "degree":
        _warn_of_radians(parameter, array)
        return
    family = parameter.name.partition("_")[0]
    if family not in ("gamma", "H", "c"):
        return
    extremes = [float(np.fmax.reduce(array, None))]
    # A sweep of height or cohesion may well start low.
    if family == "gamma":
        extremes.append(float(np.fmin.reduce(array, None)))
    for value in extremes:
        for likely in _LIKELY_UNITS[parameter.units]:
            if likely.above < value <= likely.up_to and not _only_reaches(array, likely, family):
                warn(_other_unit_message(parameter, value, likely))
                return


def _other_unit_message(parameter: Parameter, value: float, likely: _LikelyUnit) -> str:
    """The warning that a value seems to be in another unit, and how to say so."""
    converted = value * float(conversion_factor(likely.unit, parameter.units) or 0)
    advice = f'write "{value:g} {likely.unit}"'
    if likely.system:
        advice += f', or set units = "{likely.system}"'
    return (
        f"{parameter.name} = {value:g} looks like {likely.unit}, but it is read as "
        f"{parameter.units}: {value:g} {likely.unit} is {converted:.4g} {parameter.units}. "
        f"If so, {advice}."
    )


def _only_reaches(array: Array, likely: _LikelyUnit, family: str) -> bool:
    """Whether a wide sweep merely ends among values that are rare, but real."""
    is_real = (family, likely.unit) in (("H", "ft"), ("c", "psf"))
    return is_real and bool(2 * np.count_nonzero(array > likely.above) < np.count_nonzero(array))


def _warn_of_radians(parameter: Parameter, array: Array) -> None:
    """Warn if an angle never passes pi/2.

    A batter or a slope that small is common, so those must also convert to whole degrees, to
    four decimals of a radian.
    """
    if abs(array.flat[0]) > math.pi / 2:
        return
    largest = float(np.fmax.reduce(np.abs(array), None))
    if not 0 < largest <= math.pi / 2:
        return
    converted = math.degrees(largest)
    is_whole = converted > 4 and abs(converted - round(converted)) < 0.003
    if parameter.name.partition("_")[0] == "phi" or is_whole:
        warn(
            f"{parameter.name} = {largest:g} looks like radians, but angles are in degrees: "
            f"{largest:g} rad is {converted:.3g} degrees."
        )


def warn_of_wet_weights(inputs: Extents, units: str) -> None:
    """Warn of a weight under water that does not suit the gamma of the same soil."""
    _warn_of_light_saturated_soil(inputs, units)
    _warn_of_odd_submerged_weight(inputs, units)


def _warn_of_light_saturated_soil(inputs: Extents, units: str) -> None:
    """Warn, once, of a gamma_sat below the gamma of the same soil."""
    for saturated, moist, is_same_soil in _pairs_of_weights(inputs, "gamma_sat"):
        low, high, applies = np.broadcast_arrays(
            inputs.least(saturated), inputs.greatest(moist), is_same_soil
        )
        # Weights that were typed in different units can differ by rounding alone.
        is_light = applies & (low < high * (1 - 1e-9))
        if is_light.any():
            warn(
                f"{saturated} = {low[is_light][0]:g} is below {moist} = {high[is_light][0]:g} "
                f"{units}, but soil is heaviest when saturated. If that is the submerged weight, "
                "add the water's: it is taken off in the calculation."
            )
            return


def _warn_of_odd_submerged_weight(inputs: Extents, units: str) -> None:
    """Warn, once, of a gamma_sub that is too light or too heavy for the same soil's gamma."""
    for submerged, moist, is_same_soil in _pairs_of_weights(inputs, "gamma_sub"):
        lightest, heaviest, least_moist, most_moist, water, applies = np.broadcast_arrays(
            inputs.least(submerged),
            inputs.greatest(submerged),
            inputs.least(moist),
            inputs.greatest(moist),
            inputs.least("gamma_water"),
            is_same_soil,
        )
        is_light = applies & (lightest + water < most_moist - _ROUNDED_WATER * water)
        if is_light.any():
            warn(
                f"{submerged} = {lightest[is_light][0]:g} and the water's {water[is_light][0]:g} "
                f"are together below {moist} = {most_moist[is_light][0]:g} {units}, but soil is "
                "heaviest when saturated."
            )
            return
        is_heavy = applies & (heaviest >= least_moist)
        if is_heavy.any():
            warn(
                f"{submerged} = {heaviest[is_heavy][0]:g} is not below {moist} = "
                f"{least_moist[is_heavy][0]:g} {units}. If that is the saturated weight, give it "
                "as gamma_sat. gamma is the total weight above the water table."
            )
            return


def _pairs_of_weights(inputs: Extents, wet: str) -> Iterator[tuple[str, str, Truth]]:
    """The names of this weight under water and of a moist one, and where they are one soil's."""
    for layer in layers_of(inputs):
        own_wet, own_moist = layer.own(wet), layer.own("gamma")
        if own_wet in inputs:
            yield own_wet, own_moist, np.True_
            yield own_wet, "gamma", layer.lacks("gamma")
        if wet in inputs:
            yield wet, "gamma", layer.lacks(wet) & layer.lacks("gamma")
        if wet in inputs and own_moist in inputs:
            # The wall's weight under water is not meant for a layer that stays dry.
            is_submerged = layer.is_reached() & layer.is_wet()
            yield wet, own_moist, layer.lacks(wet) & is_submerged


def may_be_slope_ratios(slopes: Array) -> bool:
    """Whether all the slopes that are not level are such as 2 and 3, the H of a ratio H:1V."""
    sizes = np.abs(slopes)
    sizes = sizes[sizes > 0]
    if not sizes.size or sizes.max() > max(_RUNS):
        return False
    return bool(np.isin(sizes, _COMMON_RUNS).any() and np.isin(sizes, _RUNS).all())


def slope_ratio_message(slopes: Array) -> str:
    """What such slopes are read as, and what they may mean."""
    slope = float(slopes[np.isin(np.abs(slopes), _COMMON_RUNS)][0])
    return (
        f"slope = {slope:g} is read as {slope:g} degrees, but may be the ratio {slope:g}H:1V, "
        f"which is {math.degrees(math.atan(1 / slope)):.1f} degrees."
    )


def warn_of_slope_ratios(given: object, slopes: Array) -> None:
    """Warn of a study's slopes that may be ratios, unless they are a sweep or state their unit."""
    if not may_be_slope_ratios(slopes):
        return
    items = given if isinstance(given, list | tuple) else [given]
    if any(isinstance(item, str | Mapping | range) for item in items):
        return
    steps = np.diff(np.unique(slopes))
    is_even = steps.size > 1 and bool(np.ptp(steps) == 0)
    if is_even and (slopes.min() <= 0 or steps.size > 3):
        return
    warn(f'{slope_ratio_message(slopes)} Say which, as in "2H:1V" or "2 deg".')


def warn_of_fractions(parameter: Parameter, given: object) -> None:
    """Warn of text such as "18/20", which is divided out but may be meant as two values."""
    for item in given if isinstance(given, list | tuple) else [given]:
        if isinstance(item, str) and may_be_two_values(item, parameter):
            warn(
                f'{parameter.name} = "{item}" is read as a fraction. If it is two values, give '
                "one, or a list."
            )
            return
