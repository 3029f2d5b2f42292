"""Which way each variable is worst, and whose worst case it follows."""

import xarray as xr

from ..schema.quantities import OUTPUTS
from ..schema.reserved import ALL_OUTPUTS
from ..schema.result import (
    Role,
    find_statistic,
    inputs_taken,
    is_of_own_model,
    is_users_own,
    output_of,
    role_of,
    statistic_of,
    subject_of,
)
from ..schema.spelling import match_name
from ..util.messages import InputError, warn

# The first of these that a result has finds the case that other outputs describe.
_GOVERNING = ("thrust", "force", "K", "thrust_horizontal", "K_horizontal", "Kq")
# Each of these takes its own worst value. thrust_vertical is not among them: it resists sliding
# but loads the base, so it has no worse direction, and comes from the case that governs the thrust.
LOADS = (
    *_GOVERNING,
    "total_horizontal",
    "water_thrust",
    "seismic_thrust",
    "load_thrust",
    "pressure",
    # The worst case's true thrust lies between the worst of each bound.
    "thrust_horizontal_unsafe",
    "block_force",
    # A smaller force that acts higher up can have the worse moment.
    "moment",
    "surcharge_thrust",
    "coefficient",
    "effective_stress",
    "water_pressure",
)
# Each of these is worst where it is largest, on either side.
WORSE_WHEN_HIGH = ("gap",)
# Each of these comes from the case that governs another.
_GOES_WITH = {
    "water_height": "water_thrust",
    "total_height": "total_horizontal",
    "seismic_height": "seismic_thrust",
    # The codes multiply it by 1 - kv, so its own largest value need not be the worst.
    "K_code": "K",
}


def siblings_of(result: xr.Dataset, variable: xr.DataArray) -> dict[tuple[str, str], xr.DataArray]:
    """The outputs of the same model, by output and statistic, without the user's own variables."""
    return {
        (output_of(other), statistic_of(other)): other
        for other in result.data_vars.values()
        if other.attrs.get("model") == variable.attrs.get("model") and not is_users_own(other)
    }


def governing_variable(result: xr.Dataset, variable: xr.DataArray) -> xr.DataArray:
    """The variable whose worst case this one is taken from: itself, if it has a direction."""
    # A spread goes with its mean.
    statistic = statistic_of(variable)
    if statistic not in ("", "quantile"):
        statistic = "mean"
    output = "" if "worst" in variable.attrs else _output_meant(variable)
    if not output or output in (*LOADS, *WORSE_WHEN_HIGH):
        if statistic == statistic_of(variable):
            return variable
        mean = find_statistic(result, subject_of(variable), statistic)
        if mean is None:
            raise InputError(
                f"The envelope of {variable.name} needs {subject_of(variable)}_mean, to find the "
                "worst case."
            )
        return result[mean]
    siblings = siblings_of(result, variable)
    partner = _GOES_WITH.get(output)
    for load in [partner] if partner else _GOVERNING:
        if (load, statistic) in siblings:
            return siblings[load, statistic]
    raise InputError(
        f"The envelope of {variable.name} needs {partner or 'K or the thrust'}, "
        "to find the worst case."
    )


def _output_meant(variable: xr.DataArray) -> str:
    """The output that a variable without ``worst`` is. An added one may be named as an output."""
    if not is_users_own(variable):
        # A user's model may give any newer name of ours a meaning of its own.
        if is_of_own_model(variable) and output_of(variable) not in ALL_OUTPUTS:
            raise _unknown_for_own_model(variable)
        return output_of(variable)
    named = str(variable.name).removeprefix(f"{variable.attrs.get('model')}_")
    # A newer name of ours, such as moment, is the user's own.
    if role_of(variable) == Role.ADDED and named in ALL_OUTPUTS:
        warn(
            f"{variable.name} was added to the result, and the envelope takes it for the "
            f'{OUTPUTS[named].long_name}. If it is not, put worst = "low" or "high" in its attrs.'
        )
        return named
    ways = {"formula": "its definition", "solved": "[solve]"}
    where = ways.get(variable.attrs.get("origin", ""), "its attrs")
    raise InputError(
        f"The envelope cannot know whether {variable.name} is worse when low or when high. "
        f'Put worst = "low" or "high" in {where}, or leave it out.'
    )


def _unknown_for_own_model(variable: xr.DataArray) -> InputError:
    """The error for an output of a user's function, of which nothing says which way is worse."""
    advice = 'Put worst = "low" or "high" in its attrs, or in a formula that is equal to it'
    if output_of(variable) in ALL_OUTPUTS:
        advice += ", or give its function the argument side"
    return InputError(
        f"The envelope cannot know whether {variable.name} is worse when low or when high. "
        f"{advice}, or leave it out."
    )


def worst_sign(result: xr.Dataset, variable: xr.DataArray, dim: str) -> xr.DataArray | int:
    """+1 where the worst is the largest, and -1 where it is the smallest."""
    if "worst" in variable.attrs:
        way = match_name(f"worst of {variable.name}:", variable.attrs["worst"], ("low", "high"))
        return -1 if way == "low" else 1
    if output_of(variable) in WORSE_WHEN_HIGH and not is_users_own(variable):
        return 1
    if "side" in variable.attrs:
        return -1 if variable.attrs["side"] == "passive" else 1
    taken = inputs_taken(variable) or {"side": "side", "R": "R"}
    if is_of_own_model(variable) and {"side", "R"}.isdisjoint(inputs_taken(variable)):
        raise _unknown_for_own_model(variable)
    strain = siblings_of(result, variable).get(("R", ""))
    if "side" in taken and "side" in result.coords:
        passive = result["side"] == "passive"
    elif "R" in taken and taken["R"] in result.variables:
        passive = result[taken["R"]] > 1
    elif strain is not None:
        passive = strain > 1
    else:
        raise InputError(
            f"The result does not say which side {variable.name} is on, so its worst case is "
            "unknown. Keep the coordinate side, or the output R."
        )
    if dim in passive.dims:
        if (passive.any(dim) != passive.all(dim)).any():
            raise InputError(
                f"The envelope over {dim} would mix active and passive cases. Select one side."
            )
        passive = passive.any(dim)
    sign: xr.DataArray = xr.where(passive, -1, 1)
    return sign.reset_coords(drop=True)
