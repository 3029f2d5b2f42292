"""The working of `mononobe_okabe`: its equation with the numbers, and then the thrust.

The equations have the form that textbooks print. Each value that ends one is the kernel's.
"""

import math

import numpy as np

from earthsweep.kernels.machinery.elementary import ROUNDING
from earthsweep.kernels.wedges import mononobe_okabe as kernel

from ...models.geometry.mechanisms import Case, side_sign, wall_of
from ...models.geometry.site import arrays_of
from ...models.mononobe_okabe import compute
from ...schema.units import MOMENT
from ..tables.printed import MINUS
from .working_steps import Step, amount, equation, factor, fixed, rounded, sentence, typed

# The usual passive equation divides by 1 - sqrt(R). For R between these, that loses R's digits.
_NEAR_ONE = (0.8, 1.25)
# The significant digits of R and of the coefficients, which later lines compute with.
_COEFFICIENT_DIGITS = 5
_ANGLE_DECIMALS = 4


def wedge_working(case: Case, system: str, is_to_scale: bool) -> list[Step]:
    """The working of a wall that has a K. It has a thrust only if it ``is_to_scale``."""
    steps = [_legend(case, is_to_scale), *_coefficient_steps(case, "K")]
    if case["K"] != 0:
        steps += _other_coefficients(case, is_to_scale)
    if is_to_scale:
        steps += _thrust_steps(case, system)
    return steps


def _legend(case: Case, is_to_scale: bool) -> Step:
    """The sentence with the four angles, whose sums the equations have."""
    phi, delta, batter, slope = (typed(case[x]) for x in ("phi", "delta", "batter", "slope"))
    text = f"Here `φ` = {phi}°, `δ` = {delta}°, the batter `α` = {batter}° "
    text += f"and the slope `β` = {slope}°."
    if is_to_scale:
        text += " The thrust `P` acts at `δ` to the wall's normal, `h` above the heel."
    return sentence(text)


def _is_shaken(case: Case) -> bool:
    return bool(case["kh"] or case["kv"])


def _seismic_angle(case: Case) -> float:
    """The angle of the body force from the vertical, in degrees."""
    return float(np.angle(wall_of(case).gravity, deg=True))


def _angle(degrees: float) -> str:
    """An angle as a function takes it: a negative one is in brackets."""
    text = fixed(degrees, _ANGLE_DECIMALS).rstrip("0").rstrip(".") + "°"
    return f"({text})" if text.startswith(MINUS) else f" {text}"


def _coefficient(value: float) -> str:
    return rounded(value, _COEFFICIENT_DIGITS)


class _Angles:
    """Writes functions of sums of a wall's angles, in symbols or else in numbers."""

    def __init__(self, case: Case, in_numbers: bool) -> None:
        self._in_numbers = in_numbers
        self._degrees = {"φ": case["phi"], "δ": case["delta"], "α": case["batter"]}
        self._degrees |= {"β": case["slope"], "θ": _seismic_angle(case)}
        # The upper signs of the textbooks' equations are for the active side.
        signs = "+-" if side_sign(case) > 0 else "-+"
        self._signs = str.maketrans("±∓", signs)
        self._kv = case["kv"]
        self.is_shaken = _is_shaken(case)

    def of(self, function: str, terms: str) -> str:
        """A function of signed terms, such as '+φ ∓α -θ'. A static wall has no θ."""
        signed = terms.translate(self._signs).split()
        if not self.is_shaken:
            signed = [term for term in signed if "θ" not in term]
        if self._in_numbers:
            return function + _angle(sum(int(f"{x[0]}1") * self._degrees[x[1]] for x in signed))
        text = " ".join(f"{term[0]} `{term[1]}`" for term in signed).removeprefix("+ ")
        text = text.replace("-", MINUS)
        return f"{function}({text})" if len(signed) > 1 else f"{function} {text}"

    def shaking_factors(self) -> tuple[str, str]:
        """What shaking puts first in the numerator of K, and in its denominator."""
        if not self.is_shaken:
            return "", ""
        weight = f"{typed(1 - self._kv)} " if self._in_numbers else f"(1 {MINUS} `k_v`) "
        return weight, self.of("cos", "+θ") + " "


def _root_ratio(case: Case) -> tuple[float, bool]:
    """R, which is the kernel's B/A, and whether the kernel has dropped it as the ground slides."""
    wall = wall_of(case)
    side = np.float64(side_sign(case))
    shape = kernel._shape(wall, side)
    terms = kernel._terms(shape, wall.gravity, side)
    ratio = shape.friction * max(float(terms.margin), 0.0) / terms.a
    return float(ratio), bool(terms.margin < -ROUNDING)


def _ratio_text(angles: _Angles) -> str:
    """The right side of the equation of R."""
    above = f"{angles.of('sin', '+φ +δ')} {angles.of('sin', '+φ ∓β -θ')}"
    return f"{above} / [{angles.of('cos', '+δ ±α +θ')} {angles.of('cos', '+α -β')}]"


def _usual_text(angles: _Angles, root: str) -> str:
    """The right side of the equation of K. ``root`` is such as '1 + √R'."""
    weight, tilt = angles.shaking_factors()
    below = f"{tilt}{angles.of('cos²', '+α')} {angles.of('cos', '+δ ±α +θ')} ({root})²"
    return f"{weight}{angles.of('cos²', '+φ ∓α -θ')} / [{below}]"


def _rearranged_text(angles: _Angles, root: str) -> str:
    """As `_usual_text`, for the passive equation in the form that the kernel has."""
    weight, tilt = angles.shaking_factors()
    above = f"{weight}{angles.of('cos', '+δ -α +θ')} {angles.of('cos²', '+α -β')} ({root})²"
    return f"{above} / [{tilt}{angles.of('cos²', '+α')} {angles.of('cos²', '+φ +δ +β -α')}]"


def _coefficient_steps(case: Case, name: str) -> list[Step]:
    """The seismic angle, R and K, which is called ``name``."""
    symbols = _Angles(case, in_numbers=False)
    numbers = _Angles(case, in_numbers=True)
    steps: list[Step] = []
    if _is_shaken(case):
        tangent = f"atan({typed(case['kh'])} / {typed(1 - case['kv'])})"
        theta = _angle(_seismic_angle(case)).strip()
        steps.append(equation("`θ`", f"atan[`k_h` / (1 {MINUS} `k_v`)]", tangent, theta))
    if case["K"] == 0:
        cosine = f"{symbols.of('cos', '+φ -α -θ')} = {numbers.of('cos', '+φ -α -θ')}"
        words = f"The wall overhangs so far that the soil stands by itself: {cosine} is not "
        return [
            *steps,
            sentence(f"{words}positive. The equation does not apply, and `{name}` = 0."),
        ]

    ratio, is_dropped = _root_ratio(case)
    if is_dropped:
        margin = f"{symbols.of('sin', '+φ -β -θ')} = {numbers.of('sin', '+φ -β -θ')}"
        words = f"The ground slides, as {margin} is negative, so no wedge is in equilibrium. "
        steps.append(sentence(f"{words}EN 1998-5 Annex E drops the root there: `R` = 0."))
    else:
        steps.append(
            equation("`R`", _ratio_text(symbols), _ratio_text(numbers), _coefficient(ratio))
        )

    right_side, sign = _usual_text, "+"
    if side_sign(case) < 0:
        if _NEAR_ONE[0] < ratio < _NEAR_ONE[1]:
            right_side = _rearranged_text
            words = f"The usual passive equation divides by (1 {MINUS} √`R`)², which is near zero "
            steps.append(sentence(f"{words}here. This is the same equation, rearranged."))
        else:
            sign = MINUS
    in_numbers = right_side(numbers, f"1 {sign} √{_coefficient(ratio)}")
    return [
        *steps,
        equation(f"`{name}`", right_side(symbols, f"1 {sign} √`R`")),
        equation(f"`{name}`", in_numbers, _coefficient(case["K"])),
    ]


def _tilt(case: Case) -> tuple[str, str]:
    """The thrust's horizontal share, in symbols and in numbers."""
    return _Angles(case, False).of("cos", "+δ ±α"), _Angles(case, True).of("cos", "+δ ±α")


def _other_coefficients(case: Case, is_to_scale: bool) -> list[Step]:
    """The coefficients that follow from K. A wall with a size has only those that it uses."""
    K = _coefficient(case["K"])
    steps: list[Step] = []
    if case["kv"]:
        sides = f"`K` / (1 {MINUS} `k_v`)", f"{K} / {typed(1 - case['kv'])}"
        steps.append(equation("`K_E`", *sides, _coefficient(case["K_code"])))
    if not is_to_scale:
        symbols, numbers = _tilt(case)
        horizontal = _coefficient(case["K_horizontal"])
        steps.append(equation("`K_h`", f"`K` {symbols}", f"{K} {numbers}", horizontal))
    if not is_to_scale or case.get("q"):
        steps.append(_surcharge_coefficient(case, ""))
    return steps


def _surcharge_coefficient(case: Case, subscript: str) -> Step:
    """The equation of Kq. ``subscript`` tells a static wall's symbols from the shaken one's."""
    sides = []
    for K, in_numbers in ((_named("K", subscript), False), (_coefficient(case["K"]), True)):
        angles = _Angles(case, in_numbers)
        cosines = f"{angles.of('cos', '+α')} {angles.of('cos', '+β')}"
        sides.append(f"{K} {cosines} / {angles.of('cos', '+α -β')}")
    return equation(_named("K_q", subscript), *sides, _coefficient(case["Kq"]))


def _named(name: str, subscript: str) -> str:
    """A symbol between backticks, with one more subscript if there is any."""
    if not subscript:
        return f"`{name}`"
    return f"`{name},{subscript}`" if "_" in name else f"`{name}_{subscript}`"


def _thrust_steps(case: Case, system: str) -> list[Step]:
    """The thrust, its horizontal part, its height and its moment."""
    if case["thrust"] == 0:
        return [sentence("There is no thrust, and so no height at which it acts.")]
    symbols, numbers = _tilt(case)
    horizontal = amount(case["thrust_horizontal"], system, "kN/m")
    steps = [
        _thrust(case, system, ""),
        equation("`P_h`", f"`P` {symbols}", f"{rounded(case['thrust'])} {numbers}", horizontal),
    ]
    if _is_shaken(case) and "increment_height_ratio" in case:
        steps += _increment_steps(case, system)
    else:
        steps.append(_height(case, system, ""))
    if math.isfinite(case.get("moment", math.nan)):
        product = f"{rounded(case['thrust_horizontal'])} × {factor(case['thrust_height'])}"
        steps.append(equation("`M`", "`P_h` `h`", product, amount(case["moment"], system, MOMENT)))
    return steps


def _two_parts(case: Case, subscript: str, of_weight: str, of_surcharge: str) -> tuple[str, str]:
    """The weight's part and the surcharge's, in symbols and in numbers.

    ``of_weight`` and ``of_surcharge`` are what follows the H in each, such as '² / 2'.
    """
    H = typed(case["H"])
    symbols = f"{_named('K', subscript)} `γ` `H`{of_weight}"
    numbers = f"{_coefficient(case['K'])} × {typed(case['gamma'])} × {H}{of_weight}"
    if case.get("q"):
        symbols += f" + {_named('K_q', subscript)} `q` `H`{of_surcharge}"
        numbers += f" + {_coefficient(case['Kq'])} × {typed(case['q'])} × {H}{of_surcharge}"
    return symbols, numbers


def _thrust(case: Case, system: str, subscript: str) -> Step:
    """The equation of the thrust."""
    sides = _two_parts(case, subscript, "² / 2", "")
    return equation(_named("P", subscript), *sides, amount(case["thrust"], system, "kN/m"))


def _height(case: Case, system: str, subscript: str) -> Step:
    """The equation of the height above the heel at which the pressure puts the thrust."""
    sides = "`H` / 3", f"{typed(case['H'])} / 3"
    if case.get("q"):
        symbols, numbers = _two_parts(case, subscript, "³ / 6", "² / 2")
        sides = (
            f"({symbols}) / {_named('P', subscript)}",
            f"({numbers}) / {rounded(case['thrust'])}",
        )
    return equation(_named("h", subscript), *sides, amount(case["thrust_height"], system, "m"))


def _static_case(case: Case) -> Case:
    """The same wall without shaking, solved."""
    still = {name: x for name, x in case.items() if name != "increment_height_ratio"}
    still |= {"kh": 0.0, "kv": 0.0}
    names = ("K", "Kq", "thrust", "thrust_height")
    found = compute(arrays_of(still), names, {})
    return still | {name: float(found[name]) for name in names}


def _increment_steps(case: Case, system: str) -> list[Step]:
    """The static thrust, the increment from shaking, and the height of the two together."""
    static = _static_case(case)
    if math.isnan(static["thrust"]):
        return [sentence("Without shaking this wall has no solution, so the thrust has no height.")]
    steps: list[Step] = [
        sentence("The increment from shaking acts at its own height. Without shaking:"),
        *_coefficient_steps(static, "K_s"),
    ]
    symbols = "`ΔP` `r` `H`"
    ratio = typed(case["increment_height_ratio"])
    numbers = f"{factor(case['seismic_thrust'])} × {ratio} × {typed(case['H'])}"
    if static["thrust"]:
        if case.get("q"):
            steps.append(_surcharge_coefficient(static, "s"))
        steps += [_thrust(static, system, "s"), _height(static, system, "s")]
        symbols = f"`P_s` `h_s` + {symbols}"
        numbers = f"{rounded(static['thrust'])} × {rounded(static['thrust_height'])} + {numbers}"
    thrust = rounded(case["thrust"])
    difference = f"`P` {MINUS} `P_s`", f"{thrust} {MINUS} {rounded(static['thrust'])}"
    height = amount(case["thrust_height"], system, "m")
    return [
        *steps,
        equation("`ΔP`", *difference, amount(case["seismic_thrust"], system, "kN/m")),
        equation("`h`", f"({symbols}) / `P`", f"({numbers}) / {thrust}", height),
        sentence("Here `r` is increment_height_ratio."),
    ]
