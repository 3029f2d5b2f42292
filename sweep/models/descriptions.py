"""The declarations in words, for `earthsweep models` and the reference page."""

from collections.abc import Iterable

from tabulate import tabulate

from ..schema.quantities import PROFILES, Parameter, for_listing
from .catalogue import MODELS
from .model import Model


def _table(rows: list[list[str]], header: list[str], style: str) -> str:
    return tabulate(rows, header, style, disable_numparse=True)


def list_models(style: str = "simple", own: Iterable[Model] = ()) -> str:
    """Each model, ours and then the user's ``own``, with its aliases and what it is for."""
    rows = [[m.name, ", ".join(m.aliases), m.summary] for m in (*MODELS.values(), *own)]
    return _table(rows, ["model", "alias", "what it gives"], style)


def describe_model(model: Model, style: str = "simple") -> str:
    """A model's source, and tables of its parameters and outputs in this style of tabulate's."""
    parameter_header = ["parameter", "meaning", "units", "allowed", "default", "matters only"]
    about = [f"{model.summary}.", model.caveat]
    if model.noise:
        about.append(f"It cannot be used with solve, Sobol or Morris, because {model.noise}.")
    paragraphs = [
        " ".join(filter(None, about)),
        f"Source: {model.source}.",
        _table(_parameter_rows(model), parameter_header, style),
        _table(_output_rows(model), ["output", "meaning", "units", "only if"], style),
    ]
    return "\n\n".join(paragraphs)


def _parameter_rows(model: Model) -> list[list[str]]:
    """A row for each parameter, and for each table that the model takes."""
    rows = [
        [p.name, p.long_name, _units(p.units), p.allowed, _default(model, p), _matters(model, p)]
        for p in for_listing(model.parameters.values())
    ]
    if model.deflection_replaces:
        instead = f"instead of {' and '.join(model.deflection_replaces)}"
        rows.append(["deflection", "measured depth and movement", "m", "a table", instead, ""])
    if "pressure" in model.outputs:
        rows.append(["depth_ratio", "depths of the pressure", "", "0 to 1", "0, 0.01, ... 1", ""])
    return rows


def _output_rows(model: Model) -> list[list[str]]:
    """A row for each output, with what a study must give or ask to have it."""
    rows = []
    for name in model.outputs:
        conditions = []
        if name in model.needs:
            conditions.append(f"{' and '.join(model.needs[name])} given")
        if name in PROFILES or name in model.on_request:
            conditions.append("named in outputs")
        output = model.output(name)
        rows.append([name, output.long_name, _units(output.units), ", ".join(conditions)])
    rows.append(["status", "whether the value holds", "", ""])
    rows.append(["reason", "the code behind the status", "", "named in outputs"])
    return rows


def _units(units: str) -> str:
    return "" if units == "1" else units


def _matters(model: Model, parameter: Parameter) -> str:
    """The conditions under which it has an effect. Those of phi_i are every layer's."""
    name = parameter.name
    if name not in model.parameters:
        name = name.removesuffix("_i") + "_1"
    return "; ".join(condition.words for condition in model.matters.get(name, ()))


def _default(model: Model, parameter: Parameter) -> str:
    """What happens if the parameter is not given."""
    if parameter.instead_of:
        return f"instead of {parameter.instead_of}"
    if parameter.default is None:
        return f"optional: {parameter.if_absent}" if parameter.if_absent else "required"
    default = parameter.default
    text = f"{default:g}" if parameter.is_number else str(default).lower()
    if parameter.name in model.only_with:
        return f"{text}, with {model.only_with[parameter.name]}"
    return text
