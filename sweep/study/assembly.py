"""Tying checked inputs to the models: defaults, the names in formulas, and the sweeps."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np

from ..inputs.doubtful_values import warn_of_fractions, warn_of_other_units, warn_of_slope_ratios
from ..inputs.formula_parser import UNSOLVED, Formula
from ..inputs.number_text import unit_in_text
from ..inputs.shadowing import as_released, gained_parameters
from ..inputs.unit_objects import quantities_in
from ..inputs.values import Values
from ..models.lookup import names_taken
from ..models.model import Model
from ..models.shared.named import input_name, names_seen_by, own_inputs, owners_of_values
from ..schema.quantities import PARAMETERS, Parameter
from ..schema.spelling import as_name_list, normalised_name
from ..util.messages import InputError, log_note
from .cases import note_what_tables_lack
from .checked_inputs import CheckedInputs
from .defaults import DEPTH_RATIOS, ChosenOutputs, choose_outputs, values_by_model
from .definitions import check_statistics, formulas_in
from .graph import Graph
from .input_effects import with_effects_checked
from .names import Names
from .overrides import (
    check_formulas,
    check_own_values,
    check_replaced_everywhere,
    warn_of_unequal_depths,
    warn_of_unlinked,
)
from .own_models import check_defaults_agree, check_names_apart, own_names
from .sampling import check_dimensions, check_noise
from .steps import DrawStep
from .study import Solve, Study
from .sweep_plan import plan_sweeps


def assemble(inputs: CheckedInputs, on_request: bool) -> Study:
    """The study of these inputs, still without its record and its labels.

    Fills in the defaults, links the formulas, and says what looks doubtful. With ``on_request``,
    the default outputs include those that a study must otherwise name.
    """
    models = inputs.models
    check_names_apart(models)
    check_own_values(inputs)
    names = Names(models, inputs.definitions)
    formulas = _resolved_formulas(inputs, names)
    check_formulas(models, formulas)
    solve = _resolved_solve(inputs, names)
    used = _names_used(formulas, solve)

    # What is sampled or computed has no values yet, so the checks see examples of them.
    sampled = {} if inputs.design is None else inputs.design.example_values()
    computed = {name: _example_values(inputs.quantity(name)) for name in formulas}
    if solve is not None:
        computed[solve.parameter] = Values((), np.array([solve.low, solve.high]))
    known = {**inputs.values, **sampled, **computed}

    parameter_names = {*names_taken(models), "side"}.difference(inputs.own_names)
    parameter_names.update(name for model in models for name in own_inputs(model))
    parameters = {name: values for name, values in known.items() if name in parameter_names}
    asked = _with_own_spellings(inputs.outputs, models, computed)
    outputs = choose_outputs(models, parameters, asked, list(computed), on_request)
    needs_pressure = _needs_pressure(outputs, used, names)
    checked_elsewhere = (*inputs.tables.values, *sampled, *computed, *inputs.own_names)
    model_values = values_by_model(models, parameters, checked_elsewhere, needs_pressure)
    check_defaults_agree(models, model_values, parameters)
    model_values = _without_newer_defaults(models, model_values, {*known, *used})
    complete = _with_defaults(known, models, model_values, needs_pressure)
    defaults = frozenset(complete) - frozenset(known)
    implied = _implied_formulas(used, complete, names, models)

    leaves = {name: values for name, values in complete.items() if name not in computed}
    worst = {name: definition.worst for name, definition in inputs.definitions.items()}
    moving = {} if inputs.design is None else inputs.design.moving
    draws = [DrawStep(name, distribution) for name, distribution in moving.items()]
    graph = Graph(
        models, model_values, leaves, inputs.sizes, formulas | implied, solve, worst, draws
    )
    derived = [name for name in computed if graph.is_output(name) or name in outputs.named]
    input_formulas = [name for name in formulas if name not in derived]
    plan = plan_sweeps(graph, outputs.by_model, derived, input_formulas, inputs.design)

    reached = graph.order([*graph.models, *computed])
    warn_of_unlinked(inputs, reached)
    for name in formulas:
        warn_of_unequal_depths(name, graph.models_of_profiles(name))
    _check_own_names_are_used(inputs, reached)
    check_replaced_everywhere(inputs, reached)
    if inputs.design is not None:
        sampled_models = [
            x for node, x in graph.models.items() if "sample" in graph.sizes_of([node])
        ]
        check_noise(inputs.design, sampled_models)
        analysed = [x for sweep in plan.sweeps if not sweep.is_auxiliary for x in sweep.variables]
        check_statistics(inputs.definitions, own_names(models), analysed)
    note_what_tables_lack(inputs.tables, complete, defaults, models)
    _warn_of_doubtful_units(inputs, sampled)

    study = Study(
        models=models,
        sweeps=plan.sweeps,
        values={name: values for name, values in leaves.items() if name not in sampled},
        defaults=defaults,
        definitions={
            name: replace(definition, formula=formulas.get(name))
            for name, definition in inputs.definitions.items()
        },
        coordinate_sweeps=plan.coordinate_sweeps,
        solve=solve,
        design=inputs.design,
    )
    if study.design is not None:
        check_dimensions(study.design, {*known, *inputs.sizes, *study.labels, *study.definitions})
    return with_effects_checked(study, model_values, inputs.tables.logged)


def _resolved_formulas(inputs: CheckedInputs, names: Names) -> dict[str, Formula]:
    """The formulas, with each typed name replaced by the study's name for it."""
    as_typed = formulas_in(inputs.definitions)
    resolved = {name: formula.renamed(names.resolve) for name, formula in as_typed.items()}
    for name, formula in as_typed.items():
        for typed in formula.places:
            names.warn_of_spelling(typed, f"the formula for {name}")
    return resolved


def _resolved_solve(inputs: CheckedInputs, names: Names) -> Solve | None:
    """The question of [solve], with the study's name for its output."""
    if inputs.solve is None:
        return None
    solve = inputs.solve.question
    names.warn_of_spelling(solve.output, "[solve]")
    try:
        return solve._replace(output=names.resolve(solve.output))
    except InputError as error:
        raise InputError(f"In [solve], for output: {error}") from None


def _names_used(formulas: Mapping[str, Formula], solve: Solve | None) -> dict[str, Formula | None]:
    """Each name that is read, with a formula that reads it, or None if only [solve] does."""
    used: dict[str, Formula | None] = {}
    if solve is not None:
        used[solve.output] = None
    for formula in formulas.values():
        for name in formula.places:
            used[name] = formula
    return used


def _example_values(quantity: Parameter) -> Values:
    """Values like those that a formula may give, for the checks that come before any work."""
    return Values((), np.clip([-1.0, 1.0, quantity.placeholder], quantity.low, quantity.high))


def _with_own_spellings(
    outputs: object, models: Sequence[Model], computed: Collection[str]
) -> object:
    """The outputs asked for. Beside the formula Moment, "moment" is that one and not ours."""
    asked = as_name_list(outputs)
    if asked is None:
        return outputs
    current = {normalised_name(name) for model in models for name in model.outputs}
    released = {normalised_name(name) for model in as_released(models) for name in model.outputs}
    newer = current - released
    own = {normalised_name(name): name for name in computed if normalised_name(name) in newer}
    return [
        name if str(name) in computed else own.get(normalised_name(str(name)), name)
        for name in asked
    ]


def _needs_pressure(outputs: ChosenOutputs, used: Collection[str], names: Names) -> bool:
    """Whether a profile is stored, or is read by a formula or by [solve]."""
    for name, output in names.outputs.items():
        is_stored = output.output in outputs.by_model[output.model.name]
        if output.is_profile and (is_stored or name in used):
            return True
    return False


def _without_newer_defaults(
    models: Sequence[Model],
    model_values: Mapping[str, Mapping[str, Values]],
    mentioned: Collection[str],
) -> dict[str, dict[str, Values]]:
    """Each model's values, without the defaults of what it has gained since 0.2.0.

    A study that never mentions those then keeps the coordinates that it had. The model still takes
    the defaults, in `Model.as_numbers`.
    """
    kept = {}
    for model in models:
        unstated = {x for x in gained_parameters(model) if input_name(model, x) not in mentioned}
        values = model_values[model.name]
        kept[model.name] = {name: x for name, x in values.items() if name not in unstated}
    return kept


def _with_defaults(
    known: Mapping[str, Values],
    models: Sequence[Model],
    model_values: Mapping[str, Mapping[str, Values]],
    needs_pressure: bool,
) -> dict[str, Values]:
    """The known values, and after them the defaults that the models took."""
    complete = dict(known)
    for model in models:
        for name, values in model_values[model.name].items():
            if input_name(model, name) not in known:
                complete[name] = values
    if needs_pressure:
        complete.setdefault("depth_ratio", DEPTH_RATIOS)
    return complete


def _implied_formulas(
    used: Mapping[str, Formula | None],
    values: Mapping[str, Values],
    names: Names,
    models: Sequence[Model],
) -> dict[str, Formula]:
    """Formulas for used names that are given as ratios, as kv is by kv_ratio.

    Refuses any other used name that has no value.
    """
    implied = {}
    for name, reader in used.items():
        if name in values or (name == UNSOLVED and reader is not None):
            continue
        if name in names.outputs:
            model, output = names.outputs[name]
            if missing := model.lacking(output, names_seen_by(model, values)):
                problem = f"the output {name} needs {' and '.join(missing)}."
                raise _error_in(reader, name, problem)
            continue
        ratios = [x for model in models for x in model.parameters.values() if x.instead_of == name]
        if not ratios or not all(ratio.ratio_to and ratio.name in values for ratio in ratios):
            raise _error_in(reader, name, f"{name} has no value in this study.")
        ratio, base = ratios[0].name, ratios[0].ratio_to
        implied[name] = Formula(name, f"{ratio}*{base}", ("*", ratio, base), {ratio: 0, base: 0})
    return implied


def _error_in(formula: Formula | None, name: str, problem: str) -> InputError:
    """The error about a name in this formula, or in [solve] if there is no formula."""
    if formula is None:
        return InputError(f"In [solve], {problem}")
    return formula.error_at(formula.places[name], problem)


def _check_own_names_are_used(inputs: CheckedInputs, reached: Collection[str]) -> None:
    """Refuse a defined name that nothing reads. If it is a single value, only note it."""
    for name in inputs.own_names:
        if name in reached:
            continue
        if name not in inputs.entries and name not in inputs.values:
            raise InputError(f"{name} in [define] needs a value or a formula.")
        if name not in inputs.values or inputs.values[name].dims:
            raise InputError(f"{name} in [define] varies, but no formula uses it.")
        log_note(f"Note: no formula uses {name}.")


def _warn_of_doubtful_units(inputs: CheckedInputs, sampled: Mapping[str, Values]) -> None:
    """Warn of each parameter whose numbers look as if they were in another unit."""
    owners = owners_of_values(inputs.models)
    for name, values in {**inputs.values, **sampled}.items():
        parameter = name
        given = inputs.given.get(name)
        if name in owners:
            owner, parameter = owners[name]
            given = owner.entries[parameter]
        is_parameter = parameter in PARAMETERS and name not in inputs.definitions
        if not is_parameter or any(parameter in model.own_parameters for model in inputs.models):
            continue
        warn_of_fractions(inputs.quantity(name), given)
        # A value with its own unit leaves no doubt.
        if _has_own_unit(given):
            continue
        warn_of_other_units(inputs.quantity(name), values.data)
        # The reader warns of a table's slopes, since it knows their title.
        if parameter == "slope" and given is not None and name not in inputs.tables.values:
            warn_of_slope_ratios(given, values.data)


def _has_own_unit(entry: object) -> bool:
    """Whether the entry is text with a unit, or holds one of pint's quantities."""
    if isinstance(entry, str):
        return bool(unit_in_text(entry))
    return next(quantities_in(entry), None) is not None
