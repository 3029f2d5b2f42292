"""One wall, computed with the reason for its status."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from tabulate import tabulate

from earthsweep.kernels import status

from .messages import InputError
from .models.common.mechanisms import Case
from .models.common.model import Model
from .models.common.systems import SI, unit_in
from .models.common.vocabulary import TABLES, Quantity
from .parameters.names import as_taken
from .study.building import crossed_study

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_DRAWN_DEPTHS = np.linspace(0, 1, 401)


@dataclass(frozen=True)
class Calculation:
    """Inputs and outputs as plain numbers, words and lists."""

    model: Model
    inputs: dict[str, Any]
    defaults: frozenset[str]
    outputs: dict[str, Any]
    code: int

    @property
    def status(self) -> str:
        return status.NAMES[self.code & status.STATUS_BITS]

    @property
    def reason(self) -> str:
        return status.EXPLANATIONS[self.code]

    @property
    def _to_scale(self) -> bool:
        return self.model.site is not None or {"gamma", "H"} <= self.inputs.keys()

    def _input_row(self, name: str) -> list[str]:
        return _row(as_taken(name, [self.model]), self.inputs[name], 10)

    def as_json(self) -> dict[str, Any]:
        """Outputs by name, with None for NaN."""
        outputs = {name: _without_nan(value) for name, value in self.outputs.items()}
        about = {"model": self.model.name, "inputs": self.inputs}
        about |= {} if self.model.system == SI else {"units": self.model.system}
        return outputs | {"status": self.status, "reason": self.reason} | about

    def as_sheet(self) -> str:
        """Inputs, defaults, results and status, for a person."""
        scalars = [name for name in self.inputs if name not in TABLES]
        given = [self._input_row(n) for n in scalars if n not in self.defaults]
        defaults = [self._input_row(n) for n in scalars if n in self.defaults]
        if "deflection" in self.inputs:
            depths, length = self.inputs["deflection"][0], unit_in(self.model.system, "m")
            given.append(
                ["deflection", str(len(depths)), "", f"readings, down to {depths[-1]:g} {length}"]
            )
        for parameter in self.model.left_out(self.inputs):
            defaults.append([parameter.name, "-", "", f"not given: {parameter.if_absent}"])
        results = [
            _row(self.model.output(n), x, 5) for n, x in self.outputs.items() if n != "pressure"
        ]
        if "pressure" in self.outputs:
            for depth, value in zip(
                self.inputs["depth_ratio"], self.outputs["pressure"], strict=True
            ):
                results.append(
                    [
                        *_row(self.model.output("pressure"), value, 5)[:3],
                        f"at depth_ratio {depth:g}",
                    ]
                )

        rows = [*given, *defaults, *results]
        lines = iter(tabulate(rows, tablefmt="plain", disable_numparse=True).splitlines())
        parts = [f"{self.model.name}: {self.model.summary}\nSource: {self.model.source}"]
        parts[0] += f"\n{self.model.caveat}" if self.model.caveat else ""
        for heading, part in (("Inputs", given), ("Defaults used", defaults), ("Results", results)):
            parts += ["\n  ".join([heading, *(next(lines) for _ in part)])] if part else []
        return "\n\n".join([*parts, f"Status: {self.status}. {self.reason}"])

    def as_drawing(self) -> "Figure":
        """The wall and its mechanism, with the inputs and the status under it."""
        from .drawings.section import draw_wall
        from .drawings.site import draw_site

        settings = [
            "{} = {} {}".format(*self._input_row(name)).rstrip()
            for name in self.inputs
            if name not in TABLES
        ]
        notes = [
            f"Method: {self.model.source}. {self.model.caveat}".rstrip(),
            f"Inputs: {'; '.join(settings)}.",
            f"Status: {self.status}. {self.reason}",
        ]
        title = self.model.name + ("" if self.code == status.OK else f": {self.status}")
        case = self.as_case()
        if self.model.site is not None:
            return draw_site(case, self.model.site(case), self.model.system, title, notes)
        return draw_wall(self.model, case, self._to_scale, title, notes)

    def as_case(self) -> Case:
        """Everything about the case, as kernels see it."""
        unit_wall = {} if self._to_scale else {"gamma": 1.0, "H": 1.0, "q": 0.0}
        given = self.inputs | unit_wall | {"depth_ratio": _DRAWN_DEPTHS}
        numbers = self.model.as_numbers({name: np.asarray(x) for name, x in given.items()})
        everything = numbers | self.model.compute(
            numbers, self.model.outputs + self.model.drawn, {}
        )
        return {name: x if x.ndim else float(x) for name, x in everything.items()}


def calculate(
    model: str,
    parameters: Mapping[str, Any],
    outputs: Any = None,
    strata: Any = None,
    units: str = SI,
) -> Calculation:
    """Validate and compute one wall."""
    study = crossed_study(model, parameters, outputs=outputs, strata=strata, units=units)
    (sweep,) = study.sweeps
    if "case" in sweep.sizes:
        raise InputError("strata has several boreholes, but calc takes one. Pick it with where.")
    for name in sweep.sizes:
        raise InputError(
            f"{name} has several values, but calc takes one of each, with a decimal point. "
            "To sweep it, use a study."
        )
    values = {name: sweep.values[name].data for name in study.values}
    extra = sweep.model.on_request if outputs is None else ()
    names = sweep.outputs + tuple(name for name in extra if not sweep.model.lacking(name, values))
    results = sweep.model.evaluate(values, names, {})
    return Calculation(
        sweep.model,
        {name: data.tolist() for name, data in values.items()},
        study.defaults,
        {name: results[name].tolist() for name in names},
        int(results["status"]),
    )


def _without_nan(value: Any) -> Any:
    if isinstance(value, list):
        return [_without_nan(item) for item in value]
    return None if math.isnan(value) else value


def _row(quantity: Quantity, value: Any, digits: int) -> list[str]:
    if isinstance(value, float):
        rounded = np.format_float_positional(value, digits, fractional=False, trim="-")
        text = "none" if math.isnan(value) else rounded
    else:
        text = str(value).lower()
    return [
        quantity.name,
        text,
        "" if quantity.units == "1" else quantity.units,
        quantity.long_name,
    ]
