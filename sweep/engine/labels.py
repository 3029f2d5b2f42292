"""The names, units and provenance that turn arrays into a result."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np
import tomli_w
import xarray as xr

from earthsweep.kernels import status

from .. import __version__
from ..models.common.systems import in_system, unit_in
from ..models.common.vocabulary import CONVENTIONS, PARAMETERS, Quantity
from ..study.study import Study, Sweep

FORMAT_VERSION = 2


def flag_attributes(long_name: str) -> dict[str, Any]:
    """The CF attributes of a status variable."""
    return {
        "long_name": long_name,
        "units": "1",
        "flag_values": np.arange(len(status.NAMES), dtype=np.uint8),
        "flag_meanings": " ".join(status.NAMES),
    }


def variable_attributes(sweep: Sweep, output: str) -> dict[str, Any]:
    """What a chart or a table needs to know about a variable, without the package."""
    model = sweep.model
    own = flag_attributes("status") if output == "status" else _described(model.output(output))
    origin = {"model": model.name, "output": output, "source": model.source}
    side = {"side": model.side} if model.side else {}
    link = {} if output == "status" else {"ancillary_variables": f"{sweep.prefix}status"}
    caveat = {"comment": model.caveat} if model.caveat else {}
    return own | origin | side | caveat | link | {"parameters": " ".join(sweep.values)}


def labelled(study: Study, arrays: Mapping[str, Any]) -> xr.Dataset:
    """The study's coordinates and attributes, with whichever of its variables are given."""
    variables = {
        name: (sweep.dims_of(output), arrays[name], variable_attributes(sweep, output))
        for sweep in study.sweeps
        for output in (*sweep.outputs, "status")
        if (name := sweep.prefix + output) in arrays
    }
    return xr.Dataset(variables, _coordinates(study), _global_attributes(study))


def outline(study: Study) -> xr.Dataset:
    """A result of the right form that holds no memory, for checking charts before any work."""
    blanks = {
        sweep.prefix + output: np.broadcast_to(blank, sweep.shape_of(output))
        for sweep in study.sweeps
        for output, blank in (
            dict.fromkeys(sweep.outputs, np.nan) | {"status": np.uint8(0)}
        ).items()
    }
    return labelled(study, blanks)


def _described(quantity: Quantity, numeric: bool = True) -> dict[str, Any]:
    attributes = {"long_name": quantity.long_name, "units": quantity.units if numeric else ""}
    return {key: text for key, text in (attributes | {"symbol": quantity.symbol}).items() if text}


def _coordinates(study: Study) -> dict[str, Any]:
    coordinates: dict[str, Any] = {}
    for name, (dims, data) in study.values.items():
        if name == "deflection":
            for part, row in zip(("depth", "movement"), data, strict=True):
                attributes = {"long_name": f"measured {part}", "units": unit_in(study.system, "m")}
                coordinates[f"deflection_{part}"] = ("reading", row, attributes)
            continue
        attributes = _described(
            in_system(study.system, PARAMETERS[name]), not PARAMETERS[name].words
        )
        if name in study.defaults:
            attributes["origin"] = "default"
        if name in study.uncertain:
            table = study.record["parameters"][name]
            numbers = ", ".join(f"{key} {x:g}" for key, x in table.items() if key != "distribution")
            attributes["distribution"] = f"{table['distribution']} ({numbers})"
        coordinates[name] = (dims, data, attributes)
    return coordinates | dict(study.labels)


def _study_text(study: Study) -> str:
    """The study as a file. Ranges are inline tables, because the parameters' order is the axes'."""

    def inline(entry: Any) -> str:
        if not isinstance(entry, dict):
            return json.dumps(entry)
        return (
            "{ " + ", ".join(f"{json.dumps(key)} = {inline(x)}" for key, x in entry.items()) + " }"
        )

    storage = {"dtype": study.dtype, "compression": study.compression}
    tables: dict[str, Any] = {"title": study.title, **study.record, "storage": storage}
    lines = [f"{name} = {inline(entry)}\n" for name, entry in tables.pop("parameters").items()]
    return f"{tomli_w.dumps(tables)}\n[parameters]\n{''.join(lines)}"


def _global_attributes(study: Study) -> dict[str, Any]:
    models = [sweep.model for sweep in study.sweeps]
    attributes = {
        "title": study.title or ", ".join(model.name for model in models),
        "format_version": FORMAT_VERSION,
        "earthsweep_version": __version__,
        "models": " ".join(model.name for model in models),
        "source": "\n".join(f"{model.name}: {model.source}" for model in models),
        "sign_conventions": CONVENTIONS,
        "study": _study_text(study),
    }
    absent = [
        f"{parameter.name}: {parameter.if_absent}"
        for sweep in study.sweeps
        for parameter in sweep.model.left_out(sweep.values)
    ]
    return attributes | ({"not_given": "\n".join(absent)} if absent else {})
