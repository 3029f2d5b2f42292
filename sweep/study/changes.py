"""NAME=VALUE changes to a study, as --set, run's parameters and calc give them."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from ..inputs.formula_parser import parse
from ..inputs.shadowing import as_released
from ..models.lookup import name_for_models, names_taken, with_canonical_names
from ..models.model import Model
from ..models.shared.named import named_among, owners_of_values
from ..reader.sources import TABLE_PARAMETERS, source_of
from ..schema.spelling import match_name, normalised_name, parameter_named
from ..util.messages import InputError, log_note
from .definitions import NOTES, names_in_distribution, table_with_key
from .named_models import in_table_of, models_of_study, named_tables

_OF_MODEL = re.compile(r"models?\.", re.IGNORECASE)


class ChangedInputs(NamedTuple):
    """A study's inputs after the changes, still unchecked."""

    # The sources of the walls, the strata and the deflection, where it has them.
    tables: dict[str, object]
    parameters: dict[str, object]
    define: dict[str, object]
    # The models as they were given. In a table of named ones, the changes have been made.
    model: object


def with_changes(document: Mapping[str, object], changes: object, model: object) -> ChangedInputs:
    """Apply the changes to a study's document. A path in a change is from the current folder."""
    parameters = parameters_of(document)
    define = document.get("define", {})
    if not isinstance(changes, Mapping):
        raise InputError("parameters must be a dict of names and values.")
    if not isinstance(define, Mapping):
        raise InputError("define must be a table of names, headed [define].")

    tables = _table_sources(document, parameters, changes)
    parameters = _without_tables(parameters)
    if "deflection" in tables:
        parameters["deflection"] = tables["deflection"]
    parameter_changes = _without_tables(changes)

    if isinstance(model, Mapping):
        model, parameter_changes = _with_own_changes(model, parameter_changes)
    for typed in parameter_changes:
        if _OF_MODEL.match(str(typed)):
            raise InputError(f"{typed} is for a named model, and this study has no [models.NAME].")
    models = models_of_study(model)
    changed_define = dict(define)
    for name in _defined_among(parameter_changes, define, parameters, models):
        changed_define[name] = _redefined(define.get(name), parameter_changes.pop(name))
    parameters = _changed(parameters, parameter_changes, models)
    _note_own_values(parameter_changes, models)
    return ChangedInputs(tables, parameters, changed_define, model)


def _with_own_changes(
    given: Mapping[object, object], changes: Mapping[str, object]
) -> tuple[dict[str, dict[str, object]], dict[str, object]]:
    """The named models' tables with their changes, and the changes that are left.

    Such a change is models.front.q, or front_q if the table of front gives q already.
    """
    tables = named_tables(given)
    owners = owners_of_values(models_of_study(tables))
    by_model: dict[str, dict[str, object]] = {}
    others = {}
    for typed, entry in changes.items():
        if typed in owners:
            name, key = owners[typed][0].name, owners[typed][1]
        elif _OF_MODEL.match(str(typed)):
            name, key = _model_and_key(typed, tables)
        else:
            others[typed] = entry
            continue
        if key in by_model.setdefault(name, {}):
            raise InputError(f"{key} of {name} is given twice.")
        by_model[name][key] = entry
    for name, own in by_model.items():
        table = tables[name]
        old_method = table.pop("model")
        method = own.pop("model", old_method)
        with in_table_of(name):
            tables[name] = {"model": method} | _changed(table, own, models_of_study(method))
    return tables, others


def _model_and_key(typed: str, names: Collection[str]) -> tuple[str, str]:
    """The model and the key in a change such as models.front.q."""
    parts = typed.split(".")
    if len(parts) != 3:
        raise InputError(f"{typed} must name a model and a parameter, as in models.front.q.")
    return match_name("named model", parts[1], names), parts[2]


def _note_own_values(changes: Mapping[str, object], models: Sequence[Model]) -> None:
    """Say which named models a change to [parameters] does not reach."""
    for name in with_canonical_names(changes, models):
        for model in named_among(models):
            if own := model.replaced_by.get(name):
                log_note(
                    f"Note: {model.name} keeps its own {own}. To change that, set "
                    f"models.{model.name}.{own}."
                )


def parameters_of(document: Mapping[str, object]) -> dict[str, object]:
    """The table [parameters] of a study's document."""
    parameters = document.get("parameters", {})
    if not isinstance(parameters, dict):
        raise InputError("parameters must be a table, headed [parameters].")
    return parameters


def _table_sources(
    document: Mapping[str, object], parameters: Mapping[str, object], changes: Mapping[str, object]
) -> dict[str, object]:
    """The source of each table: at the top of the study, among its parameters, or in a change."""
    tables = {key: document[key] for key in ("cases", *TABLE_PARAMETERS) if key in document}
    for typed, source in parameters.items():
        name = normalised_name(typed)
        if name in TABLE_PARAMETERS:
            if name in tables:
                raise InputError(f"{typed} is given twice.")
            tables[name] = source
    for typed, source in changes.items():
        name = normalised_name(str(typed))
        if name in TABLE_PARAMETERS:
            tables[name] = source_of(source, name).from_here()
    return tables


def _without_tables(entries: Mapping[str, object]) -> dict[str, object]:
    return {
        typed: entry
        for typed, entry in entries.items()
        if normalised_name(str(typed)) not in TABLE_PARAMETERS
    }


def _defined_among(
    changes: Mapping[str, object],
    define: Mapping[str, object],
    parameters: Mapping[str, object],
    models: Sequence[Model],
) -> list[str]:
    """The changes that belong in [define].

    A new name does if it is no parameter, and it is a formula or another entry uses it.
    """
    # A newer parameter is ours beyond doubt only if the study gives it already.
    given = [parameter_named(str(typed)) or typed for typed in parameters]
    ours = names_taken(as_released(models, given))
    used = _names_used({**parameters, **define, **changes})
    for model in named_among(models):
        used = {*used, *_names_used(model.entries)}
    defined = []
    for name, entry in changes.items():
        is_parameter = name_for_models(str(name), models) in ours
        is_formula = table_with_key(entry, "formula") is not None
        if name in define or (not is_parameter and (name in used or is_formula)):
            defined.append(name)
    return defined


def _names_used(entries: Mapping[str, object]) -> Collection[str]:
    """The names that the formulas and the distributions among these entries use."""
    used: set[str] = set()
    for name, entry in entries.items():
        used.update(typed for _, typed in names_in_distribution(entry))
        if isinstance(entry, Mapping):
            for key, text in entry.items():
                if normalised_name(str(key)) == "formula":
                    used.update(parse(name, text).places)
    return used


def _redefined(old: object, new: object) -> dict[str, object]:
    """The table of a defined name with its new value. It keeps the name's description."""
    table: dict[str, object] = {}
    if isinstance(old, Mapping):
        notes = [normalised_name(key) for key in NOTES]
        table = {key: text for key, text in old.items() if normalised_name(key) in notes}
    if isinstance(new, Mapping):
        table.update(new)
    else:
        table["value"] = new
    return table


def _changed(
    parameters: Mapping[str, object], changes: Mapping[str, object], models: Sequence[Model]
) -> dict[str, object]:
    """The parameters with the changes, under their canonical names.

    A change keeps its axis's place, and displaces its alternative, such as delta_ratio.
    """
    merged = with_canonical_names(parameters, models)
    changes = with_canonical_names(changes, models)
    alternatives = {
        name: parameter.instead_of
        for model in models
        for name, parameter in model.parameters.items()
        if parameter.instead_of
    }
    for name, entry in changes.items():
        if name in alternatives:
            alternative = alternatives[name]
            if alternative in changes:
                raise InputError(f"Give {alternative} or {name}, not both.")
            merged.pop(alternative, None)
        for other, replaced in alternatives.items():
            if replaced == name:
                merged.pop(other, None)
        merged[name] = entry
    return merged
