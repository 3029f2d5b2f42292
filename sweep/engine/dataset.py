"""The names, units and provenance that turn arrays into a result."""

import json
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from earthsweep.kernels import status

from .. import __version__
from ..models.lookup import parameter_for_models
from ..models.model import Model
from ..models.shared.named import (
    NamedModel,
    input_name,
    method_of,
    named_among,
    names_seen_by,
    own_inputs,
)
from ..reader.places import INPUT_ROWS
from ..schema.labels import Label
from ..schema.quantities import CONVENTIONS, Quantity
from ..schema.result import (
    COMPUTED_BY,
    FINGERPRINT,
    FORMAT_VERSION,
    INPUTS_TAKEN,
    NAMED_MODELS,
    OF_MODEL,
    OWN_MODELS,
    REPLACES,
    TABLES_READ,
    Role,
    unit_attributes,
)
from ..schema.units import unit_in
from ..study.input_effects import idle_inputs
from ..study.steps import ModelStep
from ..study.study import Study, Sweep, Variable, statement_of
from ..util.arrays import Array
from .block_size import lined_up
from .evaluate_steps import run_steps
from .library_versions import library_versions
from .reasons import STATUS_TYPE
from .study_text import distribution_text, own_models_text, study_text

# Most values are text, but a status has an array and a result a number.
Attributes = dict[str, Any]


def flag_attributes(long_name: str) -> Attributes:
    """The CF attributes of a status variable."""
    return {
        "long_name": long_name,
        "role": Role.STATUS.value,
        "units": "1",
        "flag_values": np.arange(len(status.NAMES), dtype=STATUS_TYPE),
        "flag_meanings": " ".join(status.NAMES),
    }


def _reason_attributes() -> Attributes:
    """The CF attributes of a variable of reasons."""
    codes = sorted(status.REASONS)
    return {
        "long_name": "reason for the status",
        "role": Role.REASON.value,
        "units": "1",
        "flag_values": np.array(codes, status.CODE_TYPE),
        "flag_meanings": " ".join(status.REASONS[code].name for code in codes),
    }


def variable_attributes(study: Study, name: str, variable: Variable) -> Attributes:
    """What a chart or a table needs to know about a variable, without the package."""
    if variable.is_coordinate:
        return _input_attributes(study, name)
    if variable.is_status:
        attributes = flag_attributes("status")
    elif variable.is_reason:
        attributes = _reason_attributes()
    elif name in study.definitions:
        attributes = _input_attributes(study, name) | {"role": Role.FORMULA.value}
    else:
        output = variable.models[0].output(variable.output)
        attributes = _quantity_attributes(output) | {"role": Role.OUTPUT.value}
        if output.if_missing:
            attributes["missing"] = output.if_missing
    return attributes | _provenance(study, variable)


def _provenance(study: Study, variable: Variable) -> Attributes:
    """The attributes that say which models, inputs and formulas a variable rests on."""
    models = variable.models
    caveats = dict.fromkeys(model.caveat for model in models if model.caveat)
    statements = [statement_of(study, x) for x in variable.reads if x in study.definitions]
    texts = {
        "model": " and ".join(model.name for model in models),
        "output": variable.output,
        "source": "; ".join({method_of(x).name: x.source for x in models}.values()),
        FINGERPRINT: " ".join(model.fingerprint for model in models if model.is_own),
        "side": models[0].side if len(models) == 1 else "",
        "comment": " ".join(caveats),
        "ancillary_variables": "" if variable.is_status else variable.status,
        "parameters": " ".join(variable.reads),
        "without_effect": " ".join(idle_inputs(study, models, variable.reads)),
        "formulas": "; ".join(statement for statement in statements if statement),
    }
    texts |= _of_named_models(study, named_among(models))
    return {key: text for key, text in texts.items() if text}


def _of_named_models(study: Study, models: Sequence[NamedModel]) -> dict[str, str]:
    """The attributes that say what computes these models, and what a single one takes."""
    texts = {COMPUTED_BY: " and ".join(model.method.name for model in models)}
    if len(models) == 1:
        (model,) = models
        taken = _step_of(study, model).input_names
        words = (x if x == name else f"{x}={name}" for x, name in taken.items())
        texts[INPUTS_TAKEN] = " ".join(words)
        if "side" in model.entries:
            texts["side"] = str(study.values[input_name(model, "side")].data)
    return texts


def _step_of(study: Study, model: Model) -> ModelStep:
    """The step that computes a model, in its own sweep."""
    # The models' own sweeps come first, in the models' order.
    sweep = study.sweeps[[x.name for x in study.models].index(model.name)]
    return next(x for x in sweep.steps if isinstance(x, ModelStep) and x.model == model.name)


def streamed_attributes(study: Study, sweep: Sweep, name: str, frame: xr.Dataset) -> Attributes:
    """The attributes of a variable that is written block by block, beside the dataset ``frame``.

    They list its coordinates, as xarray would if it wrote the variable.
    """
    variable = sweep.variables[name]
    attributes = variable_attributes(study, name, variable)
    if not variable.is_coordinate:
        attributes["coordinates"] = " ".join(_coordinates_on(sweep.sizes_of(name), study, frame))
    return attributes


def _coordinates_on(dims: Collection[str], study: Study, frame: xr.Dataset) -> list[str]:
    """The coordinates that lie on these dimensions, other than the dimensions' own."""
    names = []
    for name, coordinate in frame.coords.items():
        if name not in frame.dims and set(coordinate.dims).issubset(dims):
            names.append(str(name))
    for sweep in study.sweeps:
        if sweep.is_auxiliary and set(sweep.sizes).issubset(dims):
            names.extend(sweep.variables)
    return names


def build_dataset(study: Study, arrays: Mapping[str, Array]) -> xr.Dataset:
    """The study's coordinates and attributes, with whichever of its variables are given."""
    arrays = {**arrays, **_small_formula_values(study)}
    coordinates = _coordinates(study)
    variables = {}
    for sweep in (*study.sweeps, *study.coordinate_sweeps):
        for name, variable in sweep.variables.items():
            if name not in arrays:
                continue
            attributes = variable_attributes(study, name, variable)
            entry = Label(tuple(sweep.sizes_of(name)), arrays[name], attributes)
            if variable.is_coordinate:
                coordinates[name] = entry
            else:
                variables[name] = entry
    return xr.Dataset(variables, coordinates, _global_attributes(study))


def _small_formula_values(study: Study) -> dict[str, Array]:
    """Compute the formulas of inputs that are too small to need blocks."""
    arrays = {}
    for sweep in study.coordinate_sweeps:
        known = run_steps(sweep.steps, lined_up(sweep), {})
        for name in sweep.variables:
            shape = tuple(sweep.sizes_of(name).values())
            arrays[name] = np.broadcast_to(known[name], shape).copy()
    return arrays


def with_statistics(result: xr.Dataset, statistics: xr.Dataset) -> xr.Dataset:
    """The result with these variables. Their global attributes replace its own."""
    return result.merge(statistics, combine_attrs="override").assign_attrs(statistics.attrs)


def blank_result(study: Study) -> xr.Dataset:
    """A result of the right form that holds no memory, for checking charts before any work."""
    keeps_samples = study.design is None or study.design.keeps_samples
    blanks = {}
    for sweep in study.sweeps:
        if "sample" in sweep.sizes and not keeps_samples:
            continue
        for name, variable in sweep.variables.items():
            blanks[name] = np.broadcast_to(_blank(variable), tuple(sweep.sizes_of(name).values()))
    return build_dataset(study, blanks)


def _blank(variable: Variable) -> Array:
    """One value of the variable's type."""
    if variable.is_status:
        return np.array(status.OK, STATUS_TYPE)
    if variable.is_reason:
        return np.array(status.OK, status.CODE_TYPE)
    return np.array(np.nan)


def _input_attributes(study: Study, name: str) -> Attributes:
    """The attributes of a parameter or a defined name, however it gets its values."""
    if name in study.definitions:
        attributes = _definition_attributes(study, name)
    else:
        parameter = parameter_for_models(name, study.models)
        attributes = _quantity_attributes(parameter, has_units=not parameter.words)
        if name in study.defaults:
            attributes["origin"] = "default"
    if study.design is not None and name in study.design.distributions:
        attributes["distribution"] = distribution_text(study, name)
    return attributes | _of_own_value(study, name) | {"role": Role.INPUT.value}


def _of_own_value(study: Study, name: str) -> dict[str, str]:
    """The attributes that say whose own value an input is, and what it replaces. Most have none."""
    for model in named_among(study.models):
        if parameter := own_inputs(model).get(name):
            shared = dict.fromkeys([*study.values, *study.definitions])
            if study.design is not None:
                shared |= dict.fromkeys(study.design.distributions)
            replaced = [x for x in shared if model.replaced_by.get(x) == parameter]
            texts = {OF_MODEL: model.name, REPLACES: " ".join(replaced)}
            return {key: text for key, text in texts.items() if text}
    return {}


def _definition_attributes(study: Study, name: str) -> Attributes:
    """The attributes of a name that is defined, is a formula, or is solved for."""
    definition = study.definitions[name]
    attributes = _quantity_attributes(definition.quantity)
    if study.solve is not None and name == study.solve.parameter:
        attributes["origin"] = "solved"
    elif definition.formula:
        attributes["origin"] = "formula"
    else:
        attributes["origin"] = "defined"
    if definition.formula:
        attributes["formula"] = definition.formula.text
    if definition.worst:
        attributes["worst"] = definition.worst
    return attributes


def _quantity_attributes(quantity: Quantity, has_units: bool = True) -> Attributes:
    """The long name, units and symbol of a quantity, as far as it has them."""
    attributes = {"long_name": quantity.long_name}
    if has_units:
        attributes |= unit_attributes(quantity.units)
    attributes["symbol"] = quantity.symbol
    return {key: text for key, text in attributes.items() if text}


def _coordinates(study: Study) -> dict[str, Label]:
    """The study's given values and its labels, as xarray takes coordinates."""
    coordinates = {}
    for name, (dims, data) in study.values.items():
        if name == "deflection":
            for column, row in zip(("depth", "movement"), data, strict=True):
                measured = {"long_name": f"measured {column}", "units": unit_in(study.system, "m")}
                coordinates[f"deflection_{column}"] = Label(("reading",), row, measured)
        else:
            coordinates[name] = Label(dims, data, _input_attributes(study, name))
    for name, label in study.labels.items():
        coordinates[name] = label._replace(
            attributes={**label.attributes, "role": Role.LABEL.value}
        )
    return coordinates


def _global_attributes(study: Study) -> Attributes:
    """The attributes of the result as a whole."""
    models = study.models
    attributes = {
        "Conventions": "CF-1.11",
        "title": study.title or ", ".join(model.name for model in models),
        # Without a date, so that the same study gives an identical result.
        "history": f"Computed by earthsweep {__version__} from the study in the attribute study.",
        "format_version": FORMAT_VERSION,
        "earthsweep_version": __version__,
        "library_versions": library_versions(),
        "models": " ".join(model.name for model in models),
        "source": "\n".join(f"{model.name}: {model.source}" for model in models),
        "sign_conventions": CONVENTIONS,
        "study": study_text(study),
    }
    if own_models := own_models_text(models):
        attributes[OWN_MODELS] = own_models
    if named := named_among(models):
        attributes[NAMED_MODELS] = json.dumps({model.name: model.method.name for model in named})
    absent = []
    # The models' own sweeps come first, in the models' order.
    for model, sweep in zip(models, study.sweeps, strict=False):
        *_, last_variable = sweep.variables.values()
        whose = f" of {model.name}" if isinstance(model, NamedModel) else ""
        for parameter in model.left_out(names_seen_by(model, last_variable.reads)):
            absent.append(f"{parameter.name}{whose}: {parameter.if_absent}")
    if absent:
        attributes["not_given"] = "\n".join(absent)
    if study.charts:
        attributes["charts"] = study.charts
    if study.account:
        attributes[TABLES_READ] = "\n".join(study.account)
    if study.input_rows:
        attributes[INPUT_ROWS] = study.input_rows
    if study.warnings:
        attributes["warnings"] = "\n".join(study.warnings)
    return attributes
