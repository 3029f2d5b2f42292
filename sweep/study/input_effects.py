"""Finding the inputs that act on nothing in a study, and warning of those that the user gave."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np

from ..inputs.doubtful_values import warn_of_wet_weights
from ..inputs.values import Values
from ..models.model import Model
from ..models.shared.conditions import Condition
from ..models.shared.extents import Extents, Truth
from ..models.shared.layer_conditions import ABOVE_HEEL, ENDS_ON_WALL
from ..models.shared.named import input_name, parameter_given_by
from ..models.shared.submerged import check_weights
from ..schema.quantities import PARAMETERS
from ..util.messages import warn
from .study import Study

# More names than this are listed as the first few and a count.
_MOST_NAMED = 6
# Left at its default of zero, such a load is simply not there.
_LOCAL_LOADS = ("strip_load", "line_load", "point_load")
# So many walls of a table are looked at before the rest.
_FIRST_WALLS = 2000


def with_effects_checked(
    study: Study, model_values: Mapping[str, Mapping[str, Values]], logged: Collection[str]
) -> Study:
    """The study with ``without_effect`` filled in. ``model_values`` has each model's values.

    Warns of each given input that matters at no point, in no model and to no formula. A borehole
    log is expected to pass the heel, so the ``logged`` names may lie under it.
    """
    # By model and input: what the input would need in order to matter, in words.
    unmet: dict[str, dict[str, str]] = {}
    for model in study.models:
        values = model_values[model.name]
        bounds = _bounds_of_unknowns(study, model, values)
        inputs = Extents(values, bounds)
        unmet[model.name] = _unmet_conditions(model, inputs)
        # What a user's function does with these weights is its own affair.
        if "gamma_sat" in model.parameters and not model.is_own:
            check_weights(model.name, inputs)
            typical = _with_typical_weights(study, model, values, bounds)
            warn_of_wet_weights(typical, model.parameters["gamma_sat"].units)
    _warn_of_idle(study, model_values, unmet, logged)
    without_effect = {model_name: frozenset(names) for model_name, names in unmet.items()}
    return replace(study, without_effect=without_effect)


def idle_inputs(study: Study, models: Sequence[Model], names: Collection[str]) -> list[str]:
    """Those of these names that play no part in these models, or in the formulas among them."""
    read = _read_by_formulas(study, names)
    idle = []
    for name in names:
        users = {x.name: own for x in models if (own := parameter_given_by(x, name))}
        is_unused = all(own in study.without_effect[user] for user, own in users.items())
        is_absent_load = name in _LOCAL_LOADS and name in study.defaults
        if users and name not in read and (is_unused or is_absent_load):
            idle.append(name)
    return idle


def _read_by_formulas(study: Study, names: Collection[str]) -> set[str]:
    """What the formulas and the distributions among these names read.

    To read kv is to read the ratio that gives it.
    """
    formulas = (study.definitions[name].formula for name in names if name in study.definitions)
    read = {name for formula in formulas if formula is not None for name in formula.places}
    if study.design is not None:
        for name, distribution in study.design.moving.items():
            if name in names:
                read.update(distribution.reads)
    if study.solve is not None:
        read.add(study.solve.output)
    if read:
        for parameter in PARAMETERS.values():
            if parameter.ratio_to and parameter.instead_of in read:
                read |= {parameter.name, parameter.ratio_to}
    return read


def _bounds_of_unknowns(
    study: Study, model: Model, values: Mapping[str, Values]
) -> dict[str, tuple[float, float]]:
    """The range of each input that is sampled, solved for or a formula."""
    sampled = {} if study.design is None else study.design.distributions
    bounds = {}
    for own in values:
        name = input_name(model, own)
        if name in study.values:
            continue
        if name in sampled:
            bounds[own] = (sampled[name].low, sampled[name].high)
        elif study.solve is not None and name == study.solve.parameter:
            bounds[own] = (study.solve.low, study.solve.high)
        else:
            bounds[own] = (model.parameters[own].low, model.parameters[own].high)
    return bounds


def _with_typical_weights(
    study: Study,
    model: Model,
    values: Mapping[str, Values],
    bounds: Mapping[str, tuple[float, float]],
) -> Extents:
    """The inputs with each sampled unit weight at its median, since any two tails overlap."""
    sampled = {} if study.design is None else study.design.distributions
    typical = dict(bounds)
    for name in bounds:
        if PARAMETERS[name].units != PARAMETERS["gamma"].units:
            continue
        if input_name(model, name) in sampled:
            medians = sampled[input_name(model, name)].examples(np.array([0.5]))
            typical[name] = (float(medians.min()), float(medians.max()))
        else:
            # A weight that is still to be computed is compared with nothing.
            typical[name] = (np.nan, np.nan)
    return Extents(values, typical)


def _unmet_conditions(model: Model, inputs: Extents) -> dict[str, str]:
    """For each input that matters at no point, the words for what it would need."""
    names = [name for name in model.matters if name in inputs]
    # In a long table most inputs already matter to the first walls, which spares the rest.
    first_walls = inputs.first_points(_FIRST_WALLS)
    if first_walls is not None:
        names = list(_unmet_among(names, model, first_walls))
    return _unmet_among(names, model, inputs)


def _unmet_among(names: Sequence[str], model: Model, inputs: Extents) -> dict[str, str]:
    """As `_unmet_conditions`, for these inputs alone."""
    truths: dict[Condition, Truth] = {}
    unmet = {}
    for name in names:
        conditions = model.matters[name]
        together: Truth = np.True_
        for condition in conditions:
            if condition not in truths:
                truths[condition] = condition.holds(inputs)
            if not truths[condition].any():
                unmet[name] = condition.words
                break
            together = together & truths[condition]
        if name not in unmet and not together.any():
            unmet[name] = " and ".join(x.words for x in conditions) + ", all on the same wall"
    return unmet


def _warn_of_idle(
    study: Study,
    model_values: Mapping[str, Mapping[str, Values]],
    unmet: Mapping[str, Mapping[str, str]],
    logged: Collection[str],
) -> None:
    """Warn of the given inputs that act on nothing, once for all that lack the same thing."""
    for need, names in _idle_by_need(study, model_values, unmet, logged).items():
        if need == ABOVE_HEEL:
            _warn_of_unreached_layers(names)
        elif len(names) == 1:
            warn(f"{names[0]} has no effect in this study: it matters only {need}.")
        else:
            warn(f"{_listed(names)} have no effect in this study: they matter only {need}.")


def _idle_by_need(
    study: Study,
    model_values: Mapping[str, Mapping[str, Values]],
    unmet: Mapping[str, Mapping[str, str]],
    logged: Collection[str],
) -> dict[str, list[str]]:
    """The inputs that deserve a warning, by the words for what they would need."""
    sampled = {} if study.design is None else study.design.distributions
    acting = _read_by_formulas(study, {*study.definitions, *sampled})
    # As ``unmet``, by the inputs' names in the study.
    idle = {}
    for model in study.models:
        own = unmet[model.name]
        idle[model.name] = {input_name(model, name): need for name, need in own.items()}
        acting.update(input_name(model, x) for x in model_values[model.name] if x not in own)
    # A log gives a property for every layer, though some have no use for it.
    acting_in_a_layer = {_property_of(name) for name in acting if _layer_of(name)}
    by_need: dict[str, list[str]] = {}
    for name in dict.fromkeys(name for names in idle.values() for name in names):
        if name in acting or name in study.defaults:
            continue
        models = [model for model in study.models if name in idle[model.name]]
        needs = {model.name: idle[model.name][name] for model in models}
        if set(needs.values()) <= {ABOVE_HEEL, ENDS_ON_WALL}:
            if name not in logged:
                by_need.setdefault(ABOVE_HEEL, []).append(name)
        elif _layer_of(name) and _property_of(name) in acting_in_a_layer:
            continue
        elif not _repeats_default(study, models[0], name):
            by_need.setdefault(_joined(needs), []).append(name)
    return by_need


def _warn_of_unreached_layers(names: Sequence[str]) -> None:
    """Warn of the inputs of layers under the heel: once, however deep the log is."""
    verb = "has" if len(names) == 1 else "have"
    warn(
        f"{_listed(names)} {verb} no effect in this study: only the layers and boundaries above "
        "the heel matter, and those just below it that are checked for sliding."
    )


def _layer_of(name: str) -> int:
    """The number of the layer that a name belongs to, or 0."""
    return PARAMETERS[name].layer if name in PARAMETERS else 0


def _property_of(name: str) -> str:
    """The name without its layer's number: c for c_2."""
    return name.rpartition("_")[0] if _layer_of(name) else name


def _repeats_default(study: Study, model: Model, name: str) -> bool:
    """Whether every value is left out, or is what leaving it out gives, as a ratio of 0 is."""
    if name not in study.values:
        return False
    given_name = parameter_given_by(model, name) or name
    # A layer's thickness is the one property that the whole wall lacks.
    parameter = model.parameters.get(_property_of(given_name)) or model.parameters[given_name]
    default = model.parameters[parameter.instead_of or parameter.name].default
    data = study.values[name].data
    if not parameter.is_number:
        return bool(np.all(data == default))
    given = data[~np.isnan(data)]
    return given.size == 0 or (default is not None and bool(np.all(given == default)))


def _joined(needs: Mapping[str, str]) -> str:
    """What an input would need, model by model where they differ."""
    if len(set(needs.values())) == 1:
        return next(iter(needs.values()))
    return ", or ".join(f"{words} (in {model})" for model, words in needs.items())


def _listed(names: Sequence[str]) -> str:
    """The names as a list in a sentence."""
    if len(names) > _MOST_NAMED:
        first = names[: _MOST_NAMED - 1]
        return f"{', '.join(first)} and {len(names) - len(first)} more"
    if len(names) == 1:
        return names[0]
    return f"{', '.join(names[:-1])} and {names[-1]}"
