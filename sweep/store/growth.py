"""Whether one study is another with more axis values or walls, and where the earlier ones lie."""

import dataclasses
import math
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence

import numpy as np

from ..engine.parts import Places
from ..inputs.values import Values
from ..models.model import Model
from ..models.shared.named import NamedModel
from ..schema.quantities import PARAMETERS
from ..study.study import Study, statement_of
from ..util.arrays import Array
from ..util.messages import InputError

# Numbers this near each other are probably one number, reached by two ranges.
_ROUNDING = 1e-12


class NotExtendableError(InputError):
    """A result cannot be extended. The text says why, as a clause."""


def earlier_places(old: Study, new: Study) -> dict[str, Places]:
    """For each axis of the new study, where the old one's values are.

    A fixed value that has become a list counts as an axis of one value.
    Raises NotExtendableError, which names the differences, if the study has not simply grown.
    """
    _refuse(_setting_differences(old, new))
    columns = [name for name, values in new.values.items() if values.dims == ("case",)]
    places: dict[str, Places] = {}
    differences = list(_name_differences(old, new, columns))
    for name, values in new.values.items():
        if name in old.values and name not in columns:
            try:
                places |= _places_of_value(name, old.values[name], values)
            except NotExtendableError as error:
                differences.append(str(error))
    _refuse(differences)
    if "case" in new.labels:
        places["case"] = _places_of_walls(old, new, columns)
    _refuse(_result_differences(old, new))
    return places


def _refuse(differences: Iterable[str]) -> None:
    text = "; ".join(differences)
    if text:
        raise NotExtendableError(text)


def _setting_differences(old: Study, new: Study) -> Iterator[str]:
    """Yield each difference in what is no value of an input."""
    before = _settings(old)
    after = _settings(new)
    for key in before | after:
        if key not in before:
            yield f"{key} is new"
        elif key not in after:
            yield f"{key} is gone"
        elif before[key] != after[key]:
            yield f"{key} was {before[key]}, and is now {after[key]}"
    for name, definition in new.definitions.items():
        earlier = old.definitions.get(name)
        if earlier is not None and _formula_tree(old, name) != _formula_tree(new, name):
            was = statement_of(old, name) or "given"
            yield f"the formula of {name} has changed (it was {was})"
        if earlier is not None and earlier.worst != definition.worst:
            yield f"the worst side of {name} has changed"


def _formula_tree(study: Study, name: str) -> object:
    formula = study.definitions[name].formula
    return None if formula is None else formula.tree


def _settings(study: Study) -> dict[str, object]:
    """The study's choices, by the words that name them in a message."""
    settings: dict[str, object] = {
        "the list of models": ", ".join(map(_model_text, study.models)),
        "the system of units": study.system,
        "dtype": study.dtype,
        "compression": str(study.compression).lower(),
    }
    if study.solve is not None:
        settings["[solve]"] = ", ".join(f"{k} = {x}" for k, x in study.solve._asdict().items())
    for name, definition in study.definitions.items():
        quantity = definition.quantity
        settings[f"the definition of {name}"] = f"{quantity.long_name} [{quantity.units}]"
    design = study.design
    if design is not None:
        settings["the list of uncertain inputs"] = ", ".join(design.distributions)
        for name, distribution in design.distributions.items():
            settings[f"the distribution of {name}"] = repr(distribution)
        for field in dataclasses.fields(design):
            if field.compare and field.name != "distributions":
                key = "keep_samples" if field.name == "keeps_samples" else field.name
                settings[f"{key} in [sampling]"] = getattr(design, field.name)
    return settings


def _model_text(model: Model) -> str:
    """A model's name, and for a named one its method and which values are its own."""
    if not isinstance(model, NamedModel):
        return model.name
    own = f" with its own {' and '.join(sorted(model.entries))}" if model.entries else ""
    return f"{model.name} ({model.method.name}{own})"


def _name_differences(old: Study, new: Study, columns: Sequence[str]) -> Iterator[str]:
    """Yield each input or label that only one study has. A new wall may bring a new column."""
    if "case" in old.labels and "case" not in new.labels:
        yield "the table of walls is gone"
        return
    for name in (*old.values, *old.labels):
        if name not in new.values and name not in new.labels:
            yield f"{name} is no longer given"
    for name in new.values:
        if name not in old.values and name not in columns and not _is_of_new_layer(name, old):
            yield f"{name} was not given before"
    if "case" in old.labels:
        for name in new.labels:
            if name not in old.labels:
                yield f"the walls have a new column, {name}"


def _is_of_new_layer(name: str, old: Study) -> bool:
    """Whether this is a property of a layer that no old wall has."""
    if name not in PARAMETERS or name.startswith("thickness_"):
        return False
    layer = PARAMETERS[name].layer
    layers = [PARAMETERS[x].layer or 0 for x in (*old.values, *old.definitions) if x in PARAMETERS]
    return bool(layer) and layer > max(layers)


def _places_of_value(name: str, old: Values, new: Values) -> dict[str, Places]:
    """Where an input's old values are on its axis. A fixed value has none, and must be the same."""
    if name == "deflection":
        if not np.array_equal(old.data, new.data):
            raise NotExtendableError("the deflection has changed")
        return {}
    if old.dims and old.dims != new.dims:
        was = "a column of the walls" if old.dims == ("case",) else "an axis"
        raise NotExtendableError(f"{name} was {was}, and is no longer")
    before = _cells(old.data)
    after = _cells(new.data)
    if not new.dims:
        if before != after:
            raise NotExtendableError(f"{name} was {_text(before[0])}, and is now {_text(after[0])}")
        return {}
    places = _in_order(before, after)
    if len(places) == len(before):
        return {new.dims[0]: places}
    kept = set(after)
    for cell in before:
        if cell not in kept:
            raise NotExtendableError(f"{name} no longer has {_text(cell)}{_near_miss(cell, after)}")
    raise NotExtendableError(f"the old values of {name} are in another order")


def _near_miss(lost: Hashable, cells: Sequence[Hashable]) -> str:
    """A remark if one of the cells is the lost number but for rounding."""
    if not isinstance(lost, float):
        return ""
    for cell in cells:
        if isinstance(cell, float) and math.isclose(cell, lost, rel_tol=_ROUNDING):
            return f" ({cell!r} differs from it in the last digits, so list the values)"
    return ""


def _places_of_walls(old: Study, new: Study, columns: Sequence[str]) -> Places:
    """Where the old walls are in the new table. A study without a table had one wall."""
    count = len(old.labels["case"].data) if "case" in old.labels else 1
    before: dict[str, list[Hashable]] = {}
    after: dict[str, list[Hashable]] = {}
    for name, label in old.labels.items():
        if name != "case":
            # One new name can turn a column of numbers into text.
            before[name] = [_text(cell) for cell in _cells(label.data)]
            after[name] = [_text(cell) for cell in _cells(new.labels[name].data)]
    for name in columns:
        if name in old.values:
            dims, data = old.values[name]
            if dims not in ((), ("case",)):
                raise NotExtendableError(f"{name} was an axis, and is now a column of the walls")
        elif _is_of_new_layer(name, old):
            continue
        else:
            data = np.array(np.nan)
        before[name] = _cells(np.broadcast_to(data, count))
        after[name] = _cells(new.values[name].data)
    if not before:
        return np.arange(min(count, len(new.labels["case"].data)))
    places = _in_order(_rows(before), _rows(after))
    if len(places) < count:
        raise NotExtendableError(_lost_wall(before, after))
    return places


def _lost_wall(before: Mapping[str, list[Hashable]], after: Mapping[str, list[Hashable]]) -> str:
    """Say which old wall the new table lacks, and how the most similar new wall differs."""
    old_rows = _rows(before)
    new_rows = _rows(after)
    kept = set(new_rows)
    lost = next((row for row in old_rows if row not in kept), None)
    if lost is None:
        return "the old walls are in another order, or a repeated one is gone"
    wall = f"wall {old_rows.index(lost) + 1} ({next(iter(before))} = {_text(lost[0])})"
    changes = []
    for row in set(new_rows).difference(old_rows):
        cells = zip(before, lost, row, strict=True)
        changes.append(
            [f"{x} = {_text(now)}, not {_text(was)}" for x, was, now in cells if was != now]
        )
    if not changes:
        return f"{wall} is gone"
    nearest = min(sorted(changes), key=len)
    return f"{wall} is changed or gone: the new wall most like it has {', and '.join(nearest)}"


def _result_differences(old: Study, new: Study) -> Iterator[str]:
    """Yield each difference in the outputs, or in the order of their axes."""
    before = _axes_of_outputs(old)
    after = _axes_of_outputs(new)
    for name in before | after:
        if name not in before:
            yield f"the output {name} is new"
        elif name not in after:
            yield f"the output {name} is gone"
    for name, dims in before.items():
        if name in after and [dim for dim in after[name] if dim in dims] != dims:
            yield f"the axes were in the order {', '.join(dims)}, and are now in another"
            return


def _axes_of_outputs(study: Study) -> dict[str, list[str]]:
    return {
        name: list(sweep.sizes)
        for sweep in study.sweeps
        for name, variable in sweep.variables.items()
        if not variable.holds_codes and not variable.is_coordinate
    }


def _cells(data: Array) -> list[Hashable]:
    """The values as a list that can be compared, with None for one that is left out."""
    cells = data.ravel().tolist()
    return [None if isinstance(x, float) and math.isnan(x) else x for x in cells]


def _rows(columns: Mapping[str, list[Hashable]]) -> list[tuple[Hashable, ...]]:
    return list(zip(*columns.values(), strict=True))


def _text(cell: Hashable) -> str:
    if cell is None:
        return "blank"
    return repr(cell).removesuffix(".0") if isinstance(cell, float) else str(cell)


def _in_order(before: Sequence[Hashable], after: Sequence[Hashable]) -> Places:
    """Where each old entry comes among the new, in order. It stops at the first that does not."""
    places: list[int] = []
    for place, entry in enumerate(after):
        if len(places) < len(before) and entry == before[len(places)]:
            places.append(place)
    return np.array(places, np.intp)
