"""Grouping a study's variables into sweeps, by the models and the axes that they share."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, NamedTuple

from ..models.shared.named import prefix_of
from ..util.messages import warn
from .graph import Graph
from .study import Sweep, Variable

if TYPE_CHECKING:
    from ..sampling.design import Design

# The formula of an input is a coordinate if it has one axis, or no more values than this.
MOST_IN_COORDINATE = 2_000_000
# The sums behind the statistics of more points than this would not fit in memory.
_MOST_ANALYSED_POINTS = 2_000_000


class SweepPlan(NamedTuple):
    """All the sweeps of a study."""

    # Those that are computed in blocks.
    sweeps: tuple[Sweep, ...]
    # Those that are computed at once, and give coordinates.
    coordinate_sweeps: tuple[Sweep, ...]


class _GroupKey(NamedTuple):
    """What the variables of one sweep have in common."""

    models: tuple[str, ...]
    dims: tuple[str, ...]


@dataclass
class _Group:
    """A sweep's variables while they are gathered. The statuses are stored last."""

    name: str
    variables: dict[str, Variable] = field(default_factory=dict)
    statuses: dict[str, Variable] = field(default_factory=dict)


def plan_sweeps(
    graph: Graph,
    outputs_by_model: Mapping[str, Sequence[str]],
    derived: Iterable[str],
    input_formulas: Sequence[str],
    design: "Design | None",
) -> SweepPlan:
    """The sweeps of the models' outputs, the ``derived`` outputs and the computed inputs."""
    sampled = [] if design is None else list(design.distributions)
    sweeps = _output_sweeps(graph, outputs_by_model, derived)
    coordinates = _coordinate_sweeps(graph, sampled, input_formulas)
    if design is not None:
        if design.keeps_samples:
            sweeps += [sweep for sweep in coordinates if "sample" in sweep.sizes]
        sweeps += _input_statistics_sweeps(graph, input_formulas)
    coordinate_sweeps = [sweep for sweep in coordinates if "sample" not in sweep.sizes]
    return SweepPlan(tuple(sweeps), tuple(coordinate_sweeps))


def _output_sweeps(
    graph: Graph, outputs_by_model: Mapping[str, Sequence[str]], derived: Iterable[str]
) -> list[Sweep]:
    """One sweep for each model. A derived output joins its model's if it has the same axes."""
    groups: dict[_GroupKey, _Group] = {}
    models = list(graph.models.values())
    for node, model in graph.models.items():
        names = [prefix_of(model, models) + output for output in outputs_by_model[model.name]]
        key = _GroupKey((model.name,), tuple(graph.sizes_of([node])))
        groups[key] = _Group(
            model.name,
            variables={name: graph.variable(name) for name in names},
            statuses={node: graph.variable(node)},
        )
    for name in derived:
        variable = graph.variable(name)
        key = _GroupKey(tuple(x.name for x in variable.models), tuple(graph.sizes_of([name])))
        group = groups.setdefault(key, _Group(name))
        group.variables[name] = variable
        if variable.status == f"{name}_status":
            group.statuses[variable.status] = replace(variable, output="status", is_profile=False)
    return [graph.sweep(group.name, group.variables | group.statuses) for group in groups.values()]


def _input_statistics_sweeps(graph: Graph, input_formulas: Iterable[str]) -> list[Sweep]:
    """Sweeps that store nothing, and sum the samples of the formulas of inputs, by their axes."""
    groups: dict[tuple[str, ...], _Group] = {}
    for name in input_formulas:
        sizes = graph.sizes_of([name])
        if "sample" not in sizes:
            continue
        points = math.prod(sizes.values()) // sizes["sample"]
        if points > _MOST_ANALYSED_POINTS:
            warn(
                f"{name} gets no statistics: its axes have {points:,} points, and the limit is "
                f"{_MOST_ANALYSED_POINTS:,}. Shorten the axes."
            )
        else:
            group = groups.setdefault(tuple(sizes), _Group(name))
            group.variables[name] = graph.variable(name)
    sweeps = [graph.sweep(group.name, group.variables) for group in groups.values()]
    return [replace(sweep, variables={}, analysed_inputs=sweep.variables) for sweep in sweeps]


def _coordinate_sweeps(
    graph: Graph, sampled: Sequence[str], formulas: Sequence[str]
) -> list[Sweep]:
    """Sweeps of sampled or computed inputs, by their axes. Too large a formula is left out."""
    groups: dict[tuple[str, ...], _Group] = {}
    for name in (*sampled, *formulas):
        sizes = graph.sizes_of([name])
        if name in sampled or len(sizes) <= 1 or math.prod(sizes.values()) <= MOST_IN_COORDINATE:
            group = groups.setdefault(tuple(sizes), _Group(name))
            group.variables[name] = replace(graph.variable(name), is_coordinate=True)
    return [graph.sweep(group.name, group.variables) for group in groups.values()]
