"""Pystra's reliability index, found through `es.function`, beside that of our Monte Carlo.

A wall fails if its horizontal thrust under shaking exceeds its resistance. FORM replaces the limit
state by a plane, which is exact when one input is uncertain. With several, SORM corrects for the
curvature. Run `pip install pystra` first. It exits with 1 if an index disagrees.
"""

import pystra  # pyright: ignore
from scipy.stats import norm

import earthsweep as es

WALL = {"H": 6, "delta_ratio": 0.5}
MEANS = {"phi": 34, "gamma": 19, "kh": 0.1, "resistance": 150}
# An input with bounds has a beta distribution, and any other a lognormal one.
BOUNDS = {"phi": (22, 46), "kh": (0, 0.4)}
# For each case, the standard deviation of each uncertain input.
CASES = {
    "phi alone": {"phi": 4},
    "four inputs": {"phi": 3, "gamma": 1, "kh": 0.03, "resistance": 15},
}
SAMPLES = 4_000_000
# How far FORM may be from the truth where the limit state is curved.
CURVATURE = 0.05


def by_pystra(uncertain):
    """FORM's index and its number of walls, and SORM's index if there are several inputs."""
    thrust = es.function("mononobe_okabe", "thrust_horizontal", **WALL)
    inputs = pystra.StochasticModel()
    for name, mean in MEANS.items():
        if name not in uncertain:
            inputs.addVariable(pystra.Constant(name, mean))
        elif name in BOUNDS:
            inputs.addVariable(pystra.Beta(name, mean, uncertain[name], *BOUNDS[name]))
        else:
            inputs.addVariable(pystra.Lognormal(name, mean, uncertain[name]))
    margin = pystra.LimitState(lambda resistance, **soil: resistance - thrust(**soil))
    form = pystra.Form(stochastic_model=inputs, limit_state=margin)
    form.run()
    walls = form.getNoFunctionCalls()
    if len(uncertain) == 1:
        return form.getBeta(), walls, form.getBeta()
    sorm = pystra.Sorm(stochastic_model=inputs, limit_state=margin, form=form)
    sorm.run()
    return form.getBeta(), walls, norm.isf(sorm.pf2_breitung_m).item()


def by_monte_carlo(uncertain):
    """Our index, and the half-width of its 95% interval."""
    inputs = dict(MEANS)
    for name, sd in uncertain.items():
        inputs[name] = {"distribution": "lognormal", "mean": MEANS[name], "sd": sd}
        if name in BOUNDS:
            low, high = BOUNDS[name]
            inputs[name] |= {"distribution": "beta", "low": low, "high": high}
    define = {
        "resistance": inputs.pop("resistance"),
        "fails": {"formula": "where(unsolved, 1, thrust_horizontal > resistance)"},
    }
    sampling = {"method": "monte_carlo", "n": SAMPLES, "keep_samples": False}
    options = {"outputs": ["fails"], "define": define, "sampling": sampling, "progress": False}
    result = es.sweep("mononobe_okabe", **WALL, **inputs, **options)
    beta = result.fails_beta.item()
    return beta, result.fails_mean_conf.item() / norm.pdf(beta)


def main():
    print("case,form,form_walls,sorm,monte_carlo,half_width")
    agrees = True
    for case, uncertain in CASES.items():
        form, walls, sorm = by_pystra(uncertain)
        beta, half_width = by_monte_carlo(uncertain)
        print(f"{case},{form:.4f},{walls},{sorm:.4f},{beta:.4f},{half_width:.4f}")
        agrees = agrees and abs(form - beta) < CURVATURE and abs(sorm - beta) < 2 * half_width
    if not agrees:
        raise SystemExit("An index disagrees with Monte Carlo.")


if __name__ == "__main__":
    main()
