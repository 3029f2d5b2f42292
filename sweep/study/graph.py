"""What depends on what among a study's inputs, models, formulas and solve."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

from ..inputs.formula_eval import operation_count
from ..inputs.formula_parser import UNSOLVED, Formula
from ..inputs.values import Values
from ..models.lookup import profiles_of
from ..models.model import Model
from ..models.shared.named import input_name, method_of, named_among, prefix_of
from ..schema.quantities import TABLES
from ..util.messages import InputError
from .names import output_names
from .steps import DrawStep, FormulaStep, ModelStep, SolveStep, Step
from .study import Solve, Sweep, Variable

_OPERATION_SECONDS = 3e-9
_FORMULA_BYTES = 24
# A root costs about this many evaluations, and this much besides.
_SOLVE_EVALUATIONS = 45
_SOLVE_SECONDS = 2e-6
_SOLVE_BYTES = 1000


class _Cost(NamedTuple):
    """Roughly what one point takes, on one core."""

    seconds: float
    working_bytes: int


class _Search(NamedTuple):
    """The search for the root that [solve] asks for."""

    step: SolveStep
    cost: _Cost
    # The nodes of the models that have no value where there is no root.
    models: list[str]
    # The formulas that the search computes.
    formulas: list[str]


class Graph:
    """The names of a study, each with the names that it needs.

    A *leaf* is an input that is given or drawn. It needs nothing but the names in its distribution.
    A model's *node* has the name of its status: it needs the model's inputs, and the model's
    outputs need it. The *root* is the name that is solved for.
    """

    def __init__(
        self,
        models: Sequence[Model],
        model_values: Mapping[str, Mapping[str, Values]],
        leaves: Mapping[str, Values],
        sizes: Mapping[str, int],
        formulas: Mapping[str, Formula],
        solve: Solve | None,
        worst: Mapping[str, str],
        draws: Sequence[DrawStep] = (),
    ) -> None:
        """``model_values`` has each model's values, with placeholders for those computed.

        ``worst`` has the bad side of each defined name.
        """
        # Each model, by its node.
        self.models = {prefix_of(model, models) + "status": model for model in models}
        self._nodes = {model.name: node for node, model in self.models.items()}
        self._prefixes = {model.name: prefix_of(model, models) for model in models}
        self._model_values = model_values
        self._linked = {input_name(x, own) for x in named_among(models) for own in x.linked}
        self._leaves = leaves
        self._sizes = sizes
        self._formulas = formulas
        self._draws = {step.name: step for step in draws}
        self._is_profile: dict[str, bool] = {}
        self._root = ""
        self._search: _Search | None = None

        inputs = {*leaves, *formulas}
        if solve is not None:
            inputs.add(solve.parameter)
        self._outputs = {name: x for name, x in output_names(models).items() if name not in inputs}
        self._needs: dict[str, list[str]] = {name: [] for name in inputs}
        for step in draws:
            self._needs[step.name] = list(step.distribution.reads)
        self._add_models()
        self._add_formulas()
        if solve is not None:
            self._add_solve(solve, worst.get(solve.output, ""))

    def _add_models(self) -> None:
        """Say what each model and each output needs."""
        for node, model in self.models.items():
            self._needs[node] = [input_name(model, x) for x in self._model_values[model.name]]
        for name, output in self._outputs.items():
            self._needs[name] = [self._nodes[output.model.name]]
            if output.is_profile:
                self._needs[name].append("depth_ratio")

    def _add_formulas(self) -> None:
        """Say what each formula needs, and refuse a circle among them."""
        for name, formula in self._formulas.items():
            self._needs[name] = [read for read in formula.places if read != UNSOLVED]
        for name, formula in self._formulas.items():
            # In a formula that reads no model, "unsolved" speaks of them all.
            if UNSOLVED in formula.places and not self._models_behind([name]):
                self._needs[name].extend(self.models)
        self.order(self._formulas)

    def _add_solve(self, solve: Solve, worst: str) -> None:
        """Make the root need every leaf behind its output, and make its models need the root."""
        behind = self.order([solve.output])
        if solve.parameter == solve.output or solve.parameter not in behind:
            raise InputError(f"In [solve], {solve.output} does not depend on {solve.parameter}.")
        for model in (self.models[node] for node in self._models_behind(behind)):
            if model.noise:
                raise InputError(
                    f"[solve] cannot search on {solve.output}, which rests on {model.name}: "
                    f"{model.noise}, and that noise would steer the search. Sweep "
                    f"{solve.parameter} instead, and read the value off a chart or a table."
                )
        is_profile = self.is_profile(solve.output)
        if is_profile and self._leaves["depth_ratio"].data.size > 1:
            raise InputError(f"[solve] needs one depth_ratio, at which {solve.output} is taken.")

        varies: dict[str, bool] = {}
        for name in behind:
            varies[name] = name == solve.parameter or any(varies[x] for x in self._needs[name])
        # The root needs the leaves, so their shares are values before the search starts.
        steps = {k: x for k, x in self._steps([solve.output]).items() if k not in self._draws}
        fixed = {name: step for name, step in steps.items() if not varies[name]}
        varying = {name: step for name, step in steps.items() if varies[name]}
        once = self._cost(fixed)
        each_try = self._cost(varying)
        self._search = _Search(
            step=SolveStep(
                name=solve.parameter,
                output=solve.output,
                value=solve.value,
                low=solve.low,
                high=solve.high,
                fixed=tuple(fixed.values()),
                varying=tuple(varying.values()),
                is_profile=is_profile,
                worst=worst,
            ),
            cost=_Cost(
                once.seconds + _SOLVE_EVALUATIONS * each_try.seconds + _SOLVE_SECONDS,
                once.working_bytes + each_try.working_bytes + _SOLVE_BYTES,
            ),
            models=self._models_behind(behind) or list(self.models),
            formulas=[x for x in behind if x in self._formulas and x != solve.parameter],
        )
        self._root = solve.parameter
        self._needs[self._root] = [name for name in behind if name in self._leaves]
        for node in self._search.models:
            self._needs[node].append(self._root)

    def order(self, targets: Iterable[str]) -> list[str]:
        """The targets and all that they need, each after its own needs. Refuses a circle."""
        # Both are sets that keep their order.
        done: dict[str, None] = {}
        path: dict[str, None] = {}

        def visit(name: str) -> None:
            if name in path:
                raise self._circle_error(list(path), name)
            path[name] = None
            for need in self._needs[name]:
                if need not in done:
                    visit(need)
            del path[name]
            done[name] = None

        for target in targets:
            if target not in done:
                visit(target)
        return list(done)

    def _circle_error(self, path: list[str], repeated: str) -> InputError:
        circle = [*path[path.index(repeated) :], repeated]
        words = [self.models[name].name if name in self.models else name for name in circle]
        return InputError(f"These depend on one another in a circle: {' needs '.join(words)}.")

    def _models_behind(self, names: Iterable[str]) -> list[str]:
        """The nodes of the models that these names rest on."""
        return [name for name in self.order(names) if name in self.models]

    def is_profile(self, name: str) -> bool:
        """Whether a name's values run down the wall."""
        if name in self._formulas:
            # Remembered, because formulas that share their parts have exponentially many paths.
            if name not in self._is_profile:
                self._is_profile[name] = any(map(self.is_profile, self._needs[name]))
            return self._is_profile[name]
        if name in self._outputs:
            return self._outputs[name].is_profile
        return name == "depth_ratio"

    def models_of_profiles(self, name: str) -> list[Model]:
        """The models whose profiles a name rests on."""
        if not self.is_profile(name):
            return []
        read = (need for need in self.order([name]) if need in self._outputs)
        return [self._outputs[need].model for need in read if self.is_profile(need)]

    def is_output(self, name: str) -> bool:
        """Whether a name rests on a model or on the root, and so is no input."""
        return any(need in self.models or need == self._root for need in self.order([name]))

    def sizes_of(self, names: Iterable[str]) -> dict[str, int]:
        """The axes along which these names vary, in the study's order."""
        leaves = [name for name in self.order(names) if name in self._leaves and name not in TABLES]
        spanned = {dim for name in leaves for dim in self._leaves[name].dims}
        return {dim: size for dim, size in self._sizes.items() if dim in spanned}

    def _steps(self, targets: Iterable[str]) -> dict[str, Step]:
        """The steps that compute the targets, in order, by the name or node that each gives."""
        steps: dict[str, Step] = {}
        needed = self.order(targets)
        # For each name, the models and the root among itself and all that it needs.
        sources: dict[str, dict[str, None]] = {}
        for name in needed:
            sources[name] = {x: None for need in self._needs[name] for x in sources[need]}
            if name in self.models or name == self._root:
                sources[name][name] = None
            if name in self.models:
                steps[name] = self._model_step(name, needed)
            elif name in self._formulas:
                steps[name] = self._formula_step(name, sources[name])
            elif name in self._draws:
                steps[name] = self._draws[name]
            elif name == self._root and self._search is not None:
                steps[name] = self._search.step
        return steps

    def _model_step(self, node: str, needed: Collection[str]) -> ModelStep:
        """The step that computes a model's outputs among the ``needed`` names."""
        model = self.models[node]
        prefix = self._prefixes[model.name]
        needed_outputs = self._outputs.keys() & needed
        outputs = tuple(output for output in model.outputs if prefix + output in needed_outputs)
        parameters = list(self._model_values[model.name])
        if set(outputs).intersection(profiles_of(model)):
            parameters.append("depth_ratio")
        inputs = {parameter: input_name(model, parameter) for parameter in parameters}
        # A name that the user defined has not been held against any parameter's range.
        unchecked = [
            parameter
            for parameter, name in inputs.items()
            if name not in self._leaves or name in self._linked
        ]
        method = method_of(model)
        needs_root = self._search is not None and node in self._search.models
        return ModelStep(
            model=model.name,
            method=method if method.is_own else method.name,
            system=model.system,
            prefix=prefix,
            inputs=tuple(inputs.values()),
            parameters=tuple(inputs),
            outputs=outputs,
            unchecked=tuple(unchecked),
            root=self._root if needs_root else "",
            is_solved_ahead=model.is_slow,
        )

    def _formula_step(self, name: str, sources: Collection[str]) -> FormulaStep:
        """The step of a formula that rests on these ``sources``: models, and perhaps the root."""
        formula = self._formulas[name]
        return FormulaStep(
            name=name,
            tree=formula.tree,
            reads=tuple(formula.places),
            profiles=tuple(x for x in formula.places if x != UNSOLVED and self.is_profile(x)),
            statuses=tuple(source for source in sources if source in self.models),
            root=self._root if self._root in sources else "",
        )

    def _cost(self, names: Iterable[str]) -> _Cost:
        """The cost of the steps among these names, but for the models that are solved ahead."""
        seconds = 0.0
        working_bytes = 0
        for name in names:
            if name in self.models:
                model = self.models[name]
                if not model.is_slow:
                    seconds += self._seconds_of(model)
                    working_bytes += model.working_bytes
            elif name in self._formulas:
                seconds += _OPERATION_SECONDS * (1 + operation_count(self._formulas[name].tree))
                working_bytes += _FORMULA_BYTES
            elif name == self._root and self._search is not None:
                seconds += self._search.cost.seconds
                working_bytes += self._search.cost.working_bytes
        return _Cost(max(seconds, _OPERATION_SECONDS), working_bytes)

    def _seconds_of(self, model: Model) -> float:
        """What the model declares for a point of this study."""
        arrays = {key: x.data for key, x in self._model_values[model.name].items()}
        return model.seconds_per_point(arrays)

    def variable(self, name: str) -> Variable:
        """The description of a name: what it rests on, and which status flags it."""
        behind = self.order([name])
        if name in self.models:
            output = "status"
            nodes = [name]
        elif name in self._outputs:
            model, output = self._outputs[name]
            nodes = [self._nodes[model.name]]
        else:
            output = name
            nodes = [need for need in behind if need in self.models]

        status = ""
        if len(nodes) > 1:
            # A formula of several models has a status of its own.
            status = f"{name}_status"
        elif nodes:
            status = nodes[0]

        if self._search is not None and self._root in behind:
            behind += self._search.formulas
            if not nodes:
                nodes = self._search.models
                status = nodes[0]
        reads = dict.fromkeys(x for x in behind if x not in self.models and x not in self._outputs)
        return Variable(
            output=output,
            models=tuple(self.models[node] for node in nodes),
            reads=tuple(reads),
            status=status,
            is_profile=self.is_profile(name),
            outputs=tuple(need for need in behind if need in self._outputs),
        )

    def sweep(self, name: str, variables: Mapping[str, Variable]) -> Sweep:
        """The sweep that computes these variables."""
        # A formula's own status is no name of the graph: it comes with its formula.
        targets = [key for key in variables if key in self._needs]
        needed = self.order(targets)
        sizes = self.sizes_of(targets)
        nodes = [node for node in needed if node in self.models]
        sizes_of_models = self.sizes_of(nodes) if nodes else sizes
        shared = [dim for node in nodes for dim in self.models[node].shares_search_along]
        moving = self.sizes_of(x for x in self.order(nodes) if x in self._draws)
        cost = self._cost(needed)
        slow_models = [self.models[node] for node in nodes if self.models[node].is_slow]
        return Sweep(
            name=name,
            steps=tuple(self._steps(targets).values()),
            values={key: self._leaves[key] for key in needed if key in self._leaves},
            sizes=sizes,
            variables=variables,
            seconds_per_point=cost.seconds,
            working_bytes=cost.working_bytes,
            slow_seconds_per_point=sum(map(self._seconds_of, slow_models)),
            formula_only_dims=tuple(dim for dim in sizes if dim not in sizes_of_models),
            shared_search_dims=tuple(dim for dim in dict.fromkeys(shared) if dim in sizes),
            moving_dims=tuple(dim for dim in moving if dim != "sample"),
        )
