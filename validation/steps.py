"""Find steps: places where a model's thrust jumps between two values that carry no flag.

    python validation/steps.py MODEL [WALLS [SEED]]

It sweeps every numeric input from each base wall of `step_walls.py`, WALLS of each family, and
prints the steps. It exits with 1 if there is any.

An interval is halved for as long as the value at its middle is off the straight line between its
ends. A smooth curve, however steep, soon passes that test. A step never does.
"""

import sys
import warnings

import numpy as np
import pandas as pd
from step_walls import base_walls, swept_range

import earthsweep as es
from earthsweep.models.catalogue import MODELS

WATCHED = ("thrust", "thrust_horizontal", "total_horizontal", "force")
# A step counts if it is over this share of its low side, and over this share of gamma H^2.
SHARE, FLOOR = 0.02, 0.001
# `ok` and `self_supporting` are below it. Neither warns the user.
CAUTION = 2
POINTS = 64
# They leave an interval of about 1e-12 of the range.
HALVINGS = 34
# The edge of a flagged stretch is followed this far, for a step that lies just before it.
HALVINGS_AT_A_FLAG = 8
# A model that takes longer than this for a point, in seconds, cannot be swept finely.
SLOWEST = 1e-3
COLUMNS = ("along", "at", "output", "before", "after", "wall")


def is_quick(name):
    """Whether a model can be swept finely.

    `limit_analysis` cannot. It takes a second a point, and its mesh changes from one point to the
    next, so its bounds do step, by up to its `tolerance`.
    """
    model = MODELS[name]
    return model.seconds_per_point(model.defaults_of(model.parameters)) < SLOWEST


def swept_inputs(name, walls):
    """The inputs of these walls that can vary continuously."""
    parameters = MODELS[name].parameters
    # At phi = 0 the factor on c changes from one to the other, so that step is meant.
    unswept = {"deflection", "phi"} if "undrained_factor" in walls else {"deflection"}
    given = [parameters[key] for key in walls if key not in unswept]
    return [parameter.name for parameter in given if parameter.is_number and not parameter.whole]


class Lines:
    """Sweeps of one input each, through walls that have the same keys, computed together."""

    def __init__(self, name, walls, along, evaluate):
        self.name = name
        self.table = {key: x for key, x in walls.items() if key == "deflection"}
        self.walls = {key: np.atleast_1d(x) for key, x in walls.items() if key not in self.table}
        self.evaluate = evaluate
        self.outputs = [output for output in WATCHED if output in MODELS[name].outputs]
        self.inputs = list(along)
        count = len(self.walls["H"])
        # Each line's wall, and the place of its input in `inputs`.
        self.wall, self.input = np.divmod(np.arange(count * len(along)), len(along))
        parameters = MODELS[name].parameters
        self.low, self.high = np.array([swept_range(parameters[key]) for key in along])[
            self.input
        ].T
        self.base = np.array([self.walls[key] for key in along], float)[self.input, self.wall]

    def grid(self):
        """The first points of each line: even ones, its base value, and those about zero."""
        low, high = self.low[:, None], self.high[:, None]
        even = low + (high - low) * np.linspace(0, 1, POINTS)
        about_zero = (high - low) * np.array([-1e-3, 0, 1e-6, 1e-4, 1e-3, 3e-3, 8e-3])
        return np.sort(np.hstack([even, np.clip(about_zero, low, high), self.base[:, None]]))

    def values(self, line, x):
        """The watched outputs at x on each line, NaN where flagged, and the least step there."""
        points = {key: column[self.wall[line]] for key, column in self.walls.items()}
        for place, key in enumerate(self.inputs):
            points[key] = np.where(self.input[line] == place, x, points[key])
        points |= self.table
        with warnings.catch_warnings():
            # A drawn wall may have inputs that do not matter to it.
            warnings.simplefilter("ignore", es.InputWarning)
            result = self.evaluate(self.name, outputs=self.outputs, progress=False, **points)
        values = np.column_stack([result[output].values for output in self.outputs])
        values[result.status.values >= CAUTION] = np.nan
        floor = FLOOR * points.get("gamma", points.get("gamma_1")) * points["H"] ** 2
        if "force" in self.outputs:
            floor = floor * points["spacing"]
        return values, np.maximum(SHARE * np.abs(values), floor[:, None])

    def wall_of(self, line):
        """A line's wall as plain values, less those that are at their defaults."""
        wall = {key: column[self.wall[line]].item() for key, column in self.walls.items()}
        parameters = MODELS[self.name].parameters
        return {key: x for key, x in wall.items() if x != parameters[key].default} | self.table


def _unsettled(lines):
    """The line and the two ends of each interval that is not straight after all the halvings."""
    grid = lines.grid()
    line = np.repeat(np.arange(len(grid)), grid.shape[1])
    x = grid.ravel()
    y, _ = lines.values(line, x)
    first = np.flatnonzero((line[:-1] == line[1:]) & (x[:-1] < x[1:]))
    line, left, right, y_left, y_right = line[first], x[first], x[first + 1], y[first], y[first + 1]
    for halving in range(HALVINGS):
        flagged_ends = np.isnan(y_left[:, 0]).astype(int) + np.isnan(y_right[:, 0])
        kept = flagged_ends <= (1 if halving < HALVINGS_AT_A_FLAG else 0)
        line, left, right, y_left, y_right = (a[kept] for a in (line, left, right, y_left, y_right))
        if not len(line):
            break
        middle = (left + right) / 2
        y, least = lines.values(line, middle)
        # A step of the least size makes the two halves' rises differ by about that much.
        straight = np.abs(y_left + y_right - 2 * y) < 0.4 * least
        bent = ~straight.all(axis=1)
        line = np.tile(line[bent], 2)
        left, right = np.append(left[bent], middle[bent]), np.append(middle[bent], right[bent])
        y_left, y_right = np.vstack([y_left[bent], y[bent]]), np.vstack([y[bent], y_right[bent]])
    return line, left, right


def steps_of(name, walls, along=None, evaluate=es.evaluate):
    """A table of the steps along each input, or only those of ``along``, from each of the walls.

    ``walls`` is one wall, or a dict of equally long arrays.
    """
    lines = Lines(name, walls, along or swept_inputs(name, walls), evaluate)
    line, left, right = _unsettled(lines)
    if not len(line):
        return pd.DataFrame(columns=COLUMNS)
    before, least_before = lines.values(line, left)
    after, least_after = lines.values(line, right)
    excess = np.abs(after - before) / np.minimum(least_before, least_after)
    # Beside a step the curve is level at this scale. Beside a pole it is not.
    reach = 100 * (right - left)
    earlier, _ = lines.values(line, np.maximum(left - reach, lines.low[line]))
    later, _ = lines.values(line, np.minimum(right + reach, lines.high[line]))
    at_a_pole = (np.abs(earlier - before) > least_before) | (np.abs(later - after) > least_after)
    excess[at_a_pole | np.isnan(excess)] = 0
    rows = []
    for i in np.flatnonzero(excess.max(axis=1) > 1):
        worst = excess[i].argmax()
        key = lines.inputs[lines.input[line[i]]]
        values = before[i, worst], after[i, worst]
        rows.append((key, left[i], lines.outputs[worst], *values, lines.wall_of(line[i])))
    return pd.DataFrame(rows, columns=COLUMNS)


def steps(name, count=30, seed=0):
    """A table of a model's steps, from its known walls and ``count`` walls of each family."""
    tables = [steps_of(name, walls) for walls in base_walls(MODELS[name], count, seed)]
    rows = [row for table in tables for row in table.itertuples(index=False)]
    return pd.DataFrame(rows, columns=COLUMNS)


def described(found):
    """A line for each step, which ends in the wall as `earthsweep calc` takes it."""
    lines = []
    for step in found.itertuples():
        wall = " ".join(f"{key}={x}" for key, x in step.wall.items() if key != step.along)
        jump = f"{step.output} {step.before:.4g} -> {step.after:.4g}"
        lines.append(f"{jump} at {step.along}={step.at:.9g} | {wall}")
    return "\n".join(lines)


def main(name, *numbers):
    if not is_quick(name):
        sys.exit(f"{name} is too slow to be swept finely.")
    found = steps(name, *map(int, numbers))
    print(described(found))
    print(f"{name}: {len(found)} steps", found.along.value_counts().to_dict())
    return int(len(found) > 0)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
