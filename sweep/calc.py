"""One wall, or a few side by side, computed with the reason for each status."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from earthsweep.kernels import status

from .engine.evaluate_steps import run_steps
from .engine.executors.local import Threads, thread_count
from .engine.slow_walls import SlowWalls, slow_sweeps
from .models.geometry.mechanisms import Case
from .models.lookup import find_models, parameter_for_models
from .models.model import Model
from .models.shared.extents import Extents
from .output.solved_case import is_to_scale, solved_case
from .schema.quantities import TABLES, Parameter, Quantity
from .schema.units import SI
from .study.arguments import crossed_study
from .study.changes import with_changes
from .study.input_effects import idle_inputs
from .study.own_models import with_supplied
from .study.study import Study
from .util.arrays import Arrays
from .util.messages import InputError

MOST_CASES = 12


@dataclass(frozen=True)
class Calculation:
    """One wall's inputs and outputs. Each has no axis, but for a table or a pressure profile."""

    study: Study
    inputs: Arrays
    outputs: Arrays
    # The reason, which holds the status.
    code: int
    # By title: the labels of its wall, such as its borehole.
    labels: dict[str, str]
    # Of a slow model, all that its drawing needs, so that the wall is not solved again for that.
    solved_ahead: Arrays

    @property
    def model(self) -> Model:
        return self.study.models[0]

    @property
    def status(self) -> str:
        """The name of the status."""
        return status.NAMES[self.code & status.STATUS_BITS]

    @property
    def reason(self) -> str:
        """Why it has that status, in words."""
        return status.REASONS[self.code].text

    @property
    def wall(self) -> Arrays:
        """The model's own inputs, with those that were solved for."""
        solved = {name: x for name, x in self.outputs.items() if name in self.study.definitions}
        return {
            name: value
            for name, value in (solved | self.inputs).items()
            if name in self.model.parameters or name in TABLES
        }

    @property
    def is_to_scale(self) -> bool:
        """Whether the wall has a size, and not only a coefficient."""
        return is_to_scale(self.model, self.wall)

    def quantity(self, name: str) -> Quantity:
        """The long name and the unit of an input or an output."""
        if name in self.study.definitions:
            return self.study.definitions[name].quantity
        if name in self.outputs:
            return self.model.output(name)
        return parameter_for_models(name, [self.model])

    def plays_a_part(self, name: str) -> bool:
        """Whether an input bears on an output of any of the study's cases."""
        return name not in idle_inputs(self.study, [self.model], [name, *self.study.definitions])

    def would_matter(self, absent: Parameter) -> bool:
        """Whether giving this parameter could change this wall, as gamma_sat cannot a dry one."""
        # A name such as phi_i stands for that of every layer, of which the first always exists.
        name = re.sub("_i$", "_1", absent.name)
        wall = {key: ((), value) for key, value in self.wall.items() if key not in TABLES}
        inputs = Extents(wall, {name: (absent.low, absent.high)})
        return all(condition.holds(inputs).any() for condition in self.model.matters.get(name, ()))

    def missing(self) -> list[str]:
        """Why each output has no value, where the status does not say so and we know."""
        if self.code & status.STATUS_BITS >= status.NO_SOLUTION:
            return []
        return [
            f"{name} has no value: {self.quantity(name).if_missing}."
            for name, value in self.outputs.items()
            if self.quantity(name).if_missing and not np.isfinite(value).all()
        ]

    def as_case(self) -> Case:
        """The inputs as kernels take them, with every output that a drawing needs."""
        return solved_case(self.model, self.wall, self.solved_ahead)


def calculate(model: str, parameters: Mapping[str, object], units: str = SI) -> Calculation:
    """Validate and compute one wall."""
    (calculation,) = calculate_each(model, parameters, units)
    return calculation


def calculate_each(
    name: str, arguments: Mapping[str, object], units: str = SI, supplied: Sequence[Model] = ()
) -> list[Calculation]:
    """Compute each combination of a few lists. The arguments may hold outputs, define and solve.

    The name may be that of a user's own model that is ``supplied``.
    """
    model = with_supplied(name, supplied)
    changes = dict(arguments)
    outputs = changes.pop("outputs", None)
    solve = changes.pop("solve", None)
    document = {"define": changes.pop("define", {})}
    tables, parameters, define, _ = with_changes(document, changes, model)
    study = crossed_study(
        model,
        parameters,
        outputs=outputs,
        units=units,
        strata=tables.get("strata"),
        define=define,
        solve=solve,
        on_request=True,
    )
    sweeps = (*study.sweeps, *study.coordinate_sweeps)
    sizes = {dim: size for sweep in sweeps for dim, size in sweep.sizes.items()}
    count = math.prod(sizes.values())
    if count > MOST_CASES:
        raise InputError(
            f"{' and '.join(sizes)} would give {count:,} cases, and calc shows {MOST_CASES} side "
            "by side. To sweep more, use a study."
        )
    positions = (dict(zip(sizes, index, strict=True)) for index in np.ndindex(*sizes.values()))
    walls = _solve_ahead(study)
    return [_calculate_at(study, position, walls) for position in positions]


def _solve_ahead(study: Study) -> SlowWalls | None:
    """If the study's model is slow, solve its walls on every core, with all of its outputs."""
    slow = slow_sweeps(study)
    if not slow:
        return None
    model, sweep = slow[0]
    # The study's own model lacks the outputs that a name of the user's shadows.
    (whole,) = find_models(model.name, model.system)
    outputs = [name for name in whole.outputs if not whole.lacking(name, sweep.values)]
    walls = SlowWalls(study, model, sweep, also=[*outputs, *whole.drawn])
    walls.solve(Threads(thread_count(None)), [walls.grid.whole()], show_progress=True)
    return walls


def _calculate_at(
    study: Study, position: Mapping[str, int], walls: SlowWalls | None
) -> Calculation:
    """Compute the wall at one position on the study's axes."""
    given: Arrays = {}
    for name, (dims, data) in study.values.items():
        if name in TABLES:
            given[name] = data
        else:
            given[name] = np.asarray(data[tuple(position[dim] for dim in dims)])
    inputs = dict(given)
    solved_ahead: Arrays = {}
    if walls is not None:
        solved_ahead = walls.values_at([position[dim] for dim in walls.sizes])
        # A name of the user's may shadow an output.
        own = {*walls.model.outputs, "status"}
        given |= {name: x for name, x in solved_ahead.items() if name in own}
    outputs: Arrays = {}
    for sweep in (*study.sweeps, *study.coordinate_sweeps):
        computed = run_steps(sweep.steps, given, {})
        for name, variable in sweep.variables.items():
            if variable.is_coordinate:
                inputs[name] = np.asarray(computed[name])
            elif not variable.is_reason:
                outputs[name] = np.asarray(computed[name])
    labels = {
        str(attributes["long_name"]): data[position.get("case", 0)]
        for name, (_, data, attributes) in study.labels.items()
        if name != "case"
    }
    code = int(outputs.pop("status"))
    return Calculation(study, inputs, outputs, code, labels, solved_ahead)
