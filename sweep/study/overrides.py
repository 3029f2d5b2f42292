"""Checking named models' own values against the rest of a study."""

from collections.abc import Collection, Mapping, Sequence

from ..inputs.formula_parser import Formula
from ..inputs.values import Values
from ..models.lookup import names_taken
from ..models.model import Model
from ..models.shared.named import (
    NamedModel,
    input_name,
    is_replaced,
    named_among,
    own_inputs,
    owners_of_values,
)
from ..util.messages import InputError, warn
from .checked_inputs import CheckedInputs


def check_defined_names(models: Sequence[Model], defined: Collection[object]) -> None:
    """Refuse a name of the user's that a named model, or one of its values, has already."""
    owners = owners_of_values(models)
    taken = {name.casefold(): owner for name, owner in owners.items()}
    for name in map(str, defined):
        if name.casefold() in taken:
            model, parameter = taken[name.casefold()]
            raise InputError(
                f"{name} in [define] is the name of {parameter} in [models.{model.name}]. Choose "
                f'another, or write {parameter} = {{ formula = "{model.name}_{parameter}" }} there.'
            )
        for model in named_among(models):
            if name in model.entries:
                raise InputError(
                    f"{name} in [define] is a parameter that [models.{model.name}] sets. For that "
                    f"model alone, call it {model.name}_{name}, and write "
                    f'{name} = {{ formula = "{model.name}_{name}" }} there.'
                )


def check_own_values(inputs: CheckedInputs) -> None:
    """Refuse a linked name without values, and a model with the name of a formula."""
    for model in named_among(inputs.models):
        for name, parameter in own_inputs(model).items():
            if parameter in model.linked and name not in inputs.definitions:
                raise InputError(
                    f"In [models.{model.name}]: the formula for {parameter} reads {name}, which "
                    "has no value. Give it in [define], as a column of cases, or by [solve]."
                )
        if model.name.casefold() in map(str.casefold, inputs.definitions):
            raise InputError(f"{model.name} names both a model and a quantity. Rename one.")


def warn_of_unlinked(inputs: CheckedInputs, reached: Collection[str]) -> None:
    """Warn of a defined name such as front_q, which does not set q by its name alone."""
    for model in named_among(inputs.models):
        for parameter in model.parameters:
            name = f"{model.name}_{parameter}"
            if name in inputs.own_names and name not in reached:
                warn(
                    f"{name} has no effect. To give {model.name} that number, write "
                    f'{parameter} = {{ formula = "{name}" }} in [models.{model.name}].'
                )


def warn_of_unequal_depths(name: str, profiled: Sequence[Model]) -> None:
    """Warn of a formula that reads the profiles of these models, if their heights may differ."""
    heights = dict.fromkeys(input_name(model, "H") for model in profiled)
    if len(heights) > 1:
        warn(
            f"{name} combines profiles at equal depth_ratio, which are unequal depths where "
            f"{' and '.join(heights)} differ. For the two faces of a wall, give both one H, and "
            "the front an excavation."
        )


def check_formulas(models: Sequence[Model], formulas: Mapping[str, Formula]) -> None:
    """Refuse or warn of a formula in which a name could be the study's or a model's own."""
    for model in named_among(models):
        for name, parameter in own_inputs(model).items():
            if name in formulas and parameter not in model.linked:
                _check_own_formula(model, parameter, formulas[name])
        for name in formulas:
            if name in model.parameters and not is_replaced(model, name):
                _warn_of_shared_formula(model, name, formulas)


def _check_own_formula(model: NamedModel, parameter: str, formula: Formula) -> None:
    """Refuse a parameter that the model sets. In its own formula, it can only be the study's."""
    for read, place in formula.places.items():
        if read in model.entries and read != parameter:
            raise formula.error_at(
                place,
                f"{model.name} has its own {read}, so write {model.name}_{read} for that. For the "
                f"study's {read}, read it through a formula in [define].",
            )


def _warn_of_shared_formula(model: NamedModel, name: str, formulas: Mapping[str, Formula]) -> None:
    """Warn if a parameter that the model takes is computed from one that it replaces."""
    reads = [name]
    # The list grows as each formula's own inputs come to light.
    for read in reads:
        if read in formulas and read not in own_inputs(model):
            reads += [x for x in formulas[read].places if x not in reads]
    for read in reads:
        if is_replaced(model, read):
            own = input_name(model, model.replaced_by[read])
            warn(
                f"{model.name} takes {name} as computed from the study's {read}, and not from "
                f"{own}. To choose, give {name} a formula in [models.{model.name}]."
            )


def check_replaced_everywhere(inputs: CheckedInputs, reached: Collection[str]) -> None:
    """Warn of a parameter that no model is left to take. If it is swept or sampled, refuse it.

    ``reached`` has the names that any model or formula rests on.
    """
    models = named_among(inputs.models)
    for name in dict.fromkeys([*inputs.given, *inputs.tables.values]):
        replacing = [model for model in models if is_replaced(model, name)]
        is_taken = any(name in names_taken([x]) for x in models if x not in replacing)
        if not replacing or is_taken or name in inputs.tables.logged:
            continue
        if name in reached and not _is_unread_formula(inputs, name):
            continue
        own = " and ".join(input_name(model, model.replaced_by[name]) for model in replacing)
        problem = f"{name} has no effect in this study, since it is replaced by {own}."
        if name in inputs.entries and _varies(name, inputs.values):
            raise InputError(f"{problem} Take out one or the other.")
        warn(problem)


def _is_unread_formula(inputs: CheckedInputs, name: str) -> bool:
    """Whether the name is a formula that no other formula reads."""
    formulas = [x.formula for x in inputs.definitions.values() if x.formula is not None]
    is_formula = any(formula.name == name for formula in formulas)
    return is_formula and not any(name in formula.places for formula in formulas)


def _varies(name: str, values: Mapping[str, Values]) -> bool:
    """Whether an entry is an axis, or a distribution, which has no values."""
    return name not in values or bool(values[name].dims)
