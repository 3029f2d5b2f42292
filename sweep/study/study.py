"""The validated description of a study, as plain data. `builder` makes it."""

import functools
import hashlib
import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, NamedTuple

from ..inputs.formula_parser import Formula
from ..inputs.values import Values
from ..models.model import Model
from ..models.shared.named import method_of, named_among
from ..schema.labels import Label
from ..schema.quantities import Parameter
from ..schema.units import SI
from .steps import Step

if TYPE_CHECKING:
    from ..sampling.design import Design


@dataclass(frozen=True)
class Definition:
    """A defined name, or a parameter that is a formula or is solved for."""

    quantity: Parameter
    formula: Formula | None = None
    # Which way an envelope takes it: "low", "high", or "" if that is unknown.
    worst: str = ""
    # The keys that describe it, as the user gave them.
    notes: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Variable:
    """Something that is computed block by block, and where it comes from."""

    # Its name without its model's prefix.
    output: str
    # The models that it rests on.
    models: tuple[Model, ...] = ()
    # Every parameter and defined name that it rests on.
    reads: tuple[str, ...] = ()
    # The variable that flags it, if any.
    status: str = ""
    # Whether it runs down the wall, along ``depth_ratio``.
    is_profile: bool = False
    # Whether it is an input, and is stored as a coordinate.
    is_coordinate: bool = False
    # The models' outputs that it rests on, by their names in a result. An output rests on itself.
    outputs: tuple[str, ...] = ()
    # If it holds the reasons behind ``status``: the models' statuses that they come from.
    reason_sources: tuple[str, ...] = ()

    @property
    def is_status(self) -> bool:
        return self.output == "status"

    @property
    def is_reason(self) -> bool:
        return bool(self.reason_sources)

    @property
    def holds_codes(self) -> bool:
        """Whether it is a status or its reasons, and so no amount."""
        return self.is_status or self.is_reason


@dataclass(frozen=True)
class Sweep:
    """Variables that share their axes and their steps: as a rule, one model's."""

    name: str
    steps: tuple[Step, ...]
    # The inputs that its steps read.
    values: Mapping[str, Values]
    # Its axes, in order.
    sizes: Mapping[str, int]
    # What it stores, by the names in a result.
    variables: Mapping[str, Variable]
    # Rough costs of one point on one core.
    seconds_per_point: float
    working_bytes: int
    # What a slow model takes for a point. It is solved ahead, so it is no part of those costs.
    slow_seconds_per_point: float = 0.0
    # Axes that only its formulas take, and those along which a model often shares a search. A
    # block should span both.
    formula_only_dims: tuple[str, ...] = ()
    shared_search_dims: tuple[str, ...] = ()
    # Axes along which the distribution of a model's input moves.
    moving_dims: tuple[str, ...] = ()
    # Sampled formulas of inputs, of which it keeps the statistics and no values.
    analysed_inputs: Mapping[str, Variable] = field(default_factory=dict)

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(self.sizes.values())

    @property
    def points(self) -> int:
        return math.prod(self.shape)

    @property
    def is_auxiliary(self) -> bool:
        """Whether it holds only coordinates, which are no points of the study."""
        return all(variable.is_coordinate for variable in self.variables.values())

    @functools.cached_property
    def computed(self) -> dict[str, Variable]:
        """All that it computes, whether for the values or only for their statistics."""
        return {**self.variables, **self.analysed_inputs}

    @property
    def analysed(self) -> dict[str, Variable]:
        """The variables that get statistics."""
        if "sample" not in self.sizes:
            return {}
        return {
            name: variable
            for name, variable in self.computed.items()
            if not variable.holds_codes and not variable.is_coordinate
        }

    def at_one_distribution(self) -> "Sweep":
        """The sweep without its ``moving_dims``, at the first point of each."""
        values = dict(self.values)
        for name, (dims, data) in self.values.items():
            if any(dim in self.moving_dims for dim in dims):
                index = tuple(0 if dim in self.moving_dims else slice(None) for dim in dims)
                others = tuple(dim for dim in dims if dim not in self.moving_dims)
                values[name] = Values(others, data[(*index, ...)])
        sizes = {dim: size for dim, size in self.sizes.items() if dim not in self.moving_dims}
        return replace(self, values=values, sizes=sizes, moving_dims=())

    def sizes_of(self, name: str) -> dict[str, int]:
        """The axes of one variable: the sweep's, and then the depths if it is a profile."""
        if not self.computed[name].is_profile:
            return dict(self.sizes)
        return {**self.sizes, "depth_ratio": len(self.values["depth_ratio"].data)}


class Solve(NamedTuple):
    """The question of a [solve] table: at which ``parameter`` does ``output`` reach ``value``?

    Its repr is part of `Study.identity`, so its name and its fields must stay as they are.
    """

    parameter: str
    output: str
    value: float
    low: float
    high: float


@dataclass(frozen=True)
class Study:
    """Everything that decides a result."""

    models: tuple[Model, ...]
    sweeps: tuple[Sweep, ...]
    # What is given or taken by default, other than formulas and samples.
    values: Mapping[str, Values]
    # The names among the values that the user did not give.
    defaults: frozenset[str]
    # What the user asked for, as the tables of a study file.
    record: Mapping[str, Any] = field(default_factory=dict)
    # Coordinates that are not parameters.
    labels: Mapping[str, Label] = field(default_factory=dict)
    # Defined names, and the parameters that are formulas or are solved for.
    definitions: Mapping[str, Definition] = field(default_factory=dict)
    # The formulas of inputs that are few enough to be coordinates: their axes and their steps.
    coordinate_sweeps: tuple[Sweep, ...] = ()
    solve: Solve | None = None
    design: "Design | None" = None
    # By model: the inputs, given or default, that act on none of its outputs at any point.
    without_effect: Mapping[str, frozenset[str]] = field(default_factory=dict)
    # What is doubtful about the input, a sentence or two each.
    warnings: tuple[str, ...] = ()
    # The lines that say how its tables were read. They are no part of the identity.
    account: tuple[str, ...] = ()
    # The file and row of each input from a table, as `reader/places.py` writes them. Nor are these.
    input_rows: str = ""
    title: str = ""
    # The file's [[chart]] sections, as TOML. Like the title, they are no part of the identity.
    charts: str = ""
    dtype: str = "float64"
    compression: bool = False
    format: str = "netcdf"

    @property
    def system(self) -> str:
        """The units of every value."""
        return self.models[0].system

    @property
    def own_models(self) -> tuple[Model, ...]:
        """The users' functions behind its models, each once."""
        methods = {method_of(x).name: method_of(x) for x in self.models if x.is_own}
        return tuple(methods.values())

    def identity(self) -> str:
        """A hash that is the same for studies with the same result, whatever their titles.

        It is also the same with and without the reasons, which a table may ask for at any time.
        Stored results hold it, so the bytes that go into it must not change between releases.
        """
        digest = hashlib.sha256()
        plan = []
        for sweep in self.sweeps:
            # The statistics of inputs follow from the rest, and earlier releases had none.
            if not sweep.analysed_inputs:
                outputs = tuple(x.output for x in sweep.variables.values() if not x.holds_codes)
                plan.append((sweep.name, sweep.sizes, outputs))
        digest.update(repr((plan, self.design, self.dtype, self.compression)).encode())
        if self.system != SI:
            digest.update(self.system.encode())
        for model in self.own_models:
            digest.update(repr((model.name, model.fingerprint)).encode())
        for named in named_among(self.models):
            digest.update(repr((named.name, named.method.name, sorted(named.entries))).encode())
        for name, definition in sorted(self.definitions.items()):
            quantity = definition.quantity
            tree = None if definition.formula is None else definition.formula.tree
            parts = (name, quantity.long_name, quantity.units, definition.worst, tree, self.solve)
            digest.update(repr(parts).encode())
        arrays: dict[str, Label | Values] = {**self.labels, **self.values}
        for name, array in sorted(arrays.items()):
            data = array.data
            digest.update(repr((name, array.dims, data.shape)).encode())
            is_text = data.dtype.kind in "OU"
            digest.update(repr(data.tolist()).encode() if is_text else data.tobytes())
        return digest.hexdigest()[:24]


def statement_of(study: Study, name: str) -> str:
    """How a defined name is computed, in words. It is empty for one that is simply given."""
    formula = study.definitions[name].formula
    solve = study.solve
    if solve is not None and name == solve.parameter:
        between = f"from {solve.low:.10g} to {solve.high:.10g}"
        return f"{name} is the first value {between} at which {solve.output} = {solve.value:.10g}"
    return f"{name} = {formula.text}" if formula else ""
