"""The names that stand for numbers in distributions: looked up, and checked at every value."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ..inputs import formula_eval
from ..inputs.formula_parser import UNSOLVED
from ..inputs.number_text import unit_in_text
from ..inputs.unit_objects import PURE_KEYS
from ..inputs.values import Values, as_array
from ..sampling.design import Design
from ..sampling.moving import MovingDistribution
from ..schema.quantities import TABLES
from ..schema.sections import DistributionSpec, validate_section
from ..schema.units import GRADES, conversion_factor, normalised_unit
from ..util.arrays import Array, Floats
from ..util.messages import InputError
from .checked_inputs import CheckedInputs
from .definitions import names_in_distribution, texts_in
from .distributions import checked_distribution, warn_of_large_cov
from .names import Names

# Each is checked by itself, and a study may have no more analyses than this.
_MOST_POINTS = 100_000


def with_names_checked(inputs: CheckedInputs, design: Design) -> CheckedInputs:
    """The inputs, with the names in the design's distributions looked up and checked.

    An uncertain name of the user's own that has no unit takes that of the names in its table.
    """
    distributions = dict(design.distributions)
    for name, moving in design.moving.items():
        lookup = _Lookup(inputs, design, name)
        uses = names_in_distribution(moving.table)
        meanings = {typed: lookup.meaning_of(key, typed) for key, typed in uses}
        measures = [meanings[typed] for key, typed in uses if key not in PURE_KEYS]
        inputs = _with_unit_of(measures, name, inputs)
        for key, typed in uses:
            _check_unit(inputs, name, key, meanings[typed])
        moving = replace(moving, meanings=meanings, tail=design.sampler.tail)
        numbers = {read: lookup.values_of(read) for read in moving.reads}
        distributions[name] = _checked_at_each_point(inputs, name, moving, numbers)
        if "cov" in moving.table and moving.table["cov"] in meanings:
            warn_of_large_cov(name, float(numbers[meanings[moving.table["cov"]]].max()))
    return replace(inputs, design=replace(design, distributions=distributions))


class _Lookup:
    """Finds the values of the names in one distribution. They must be known before any work."""

    def __init__(self, inputs: CheckedInputs, design: Design, uncertain: str) -> None:
        self._inputs = inputs
        self._design = design
        self._uncertain = uncertain
        self._names = Names(inputs.models, inputs.definitions)
        self._found: dict[str, Array] = {}

    def meaning_of(self, key: str, typed: str) -> str:
        """The study's name for one that was typed under this key. Refuses one without values."""
        where = f"{key} of {self._uncertain}"
        try:
            name = self._names.resolve(typed)
        except InputError as error:
            raise InputError(
                f"{where} = {typed!r} is not a number or the name of one: {error}"
            ) from None
        self._names.warn_of_spelling(typed, where)
        try:
            self.values_of(name)
        except InputError as error:
            raise InputError(f"{where} = {typed!r} cannot be used. {error}") from None
        return name

    def values_of(self, name: str, readers: tuple[str, ...] = ()) -> Array:
        """A name's values, with all the study's axes. ``readers`` are the formulas that need it."""
        path = (self._uncertain, *readers)
        if name in path:
            circle = " needs ".join([*path[path.index(name) :], name])
            raise InputError(f"These depend on one another in a circle: {circle}.")
        if name in self._found:
            return self._found[name]
        if problem := self._why_not_fixed(name):
            chain = f"{readers[0]} needs {name}, which" if readers else name
            raise InputError(
                f"{chain} {problem}. A distribution can name a value, an axis, a column of cases, "
                "or a formula of those."
            )
        definition = self._inputs.definitions.get(name)
        if definition is not None and definition.formula is not None:
            formula = definition.formula.renamed(self._names.resolve)
            reads = {read: self.values_of(read, (*readers, name)) for read in formula.places}
            _check_size(self._uncertain, reads)
            self._found[name] = np.asarray(formula_eval.compute(formula.tree, reads))
        else:
            self._found[name] = self._lined_up(self._given_or_default(name))
        return self._found[name]

    def _why_not_fixed(self, name: str) -> str:
        """What keeps a name from having one number at each point, or ""."""
        solve = self._inputs.solve
        if name in self._design.distributions:
            return "is sampled itself"
        if solve is not None and name == solve.question.parameter:
            return "is solved for"
        if name in TABLES or name == "depth_ratio":
            return "runs down the wall"
        is_input = name in self._inputs.definitions or name in self._inputs.values
        if not is_input and (name == UNSOLVED or name in self._names.outputs):
            return "is an output of a model"
        return ""

    def _given_or_default(self, name: str) -> Values:
        """The values that were given, or else the default of the first model that takes it."""
        inputs = self._inputs
        if name in inputs.values:
            return inputs.values[name]
        given = {*inputs.values, *inputs.entries, *inputs.definitions}
        for model in inputs.models:
            parameter = model.parameters.get(name)
            if parameter is None or parameter.default is None or name in model.only_with:
                continue
            if not any(x.instead_of == name and x.name in given for x in model.parameters.values()):
                return Values((), as_array(parameter, parameter.default))
        raise InputError(f"{name} has no value of its own in this study.")

    def _lined_up(self, values: Values) -> Array:
        """The array with every axis of the study. A given value has one axis at most."""
        sizes = self._inputs.sizes
        return values.data.reshape([sizes[dim] if dim in values.dims else 1 for dim in sizes])


def _with_unit_of(measures: list[str], name: str, inputs: CheckedInputs) -> CheckedInputs:
    """The inputs, in which ``name`` has the first unit among the measures if it has none."""
    if name not in inputs.own_names:
        return inputs
    definition = inputs.definitions[name]
    units = [inputs.quantity(x).units for x in measures if inputs.quantity(x).units != "1"]
    if not units or definition.quantity.units != "1" or "units" in definition.notes:
        return inputs
    definition = replace(definition, quantity=replace(definition.quantity, units=units[0]))
    return replace(inputs, definitions={**inputs.definitions, name: definition})


def _check_unit(inputs: CheckedInputs, name: str, key: str, read: str) -> None:
    """Refuse a name whose numbers are not in the unit of the key that it stands under."""
    wanted = "1" if key in PURE_KEYS else inputs.quantity(name).units
    unit = inputs.quantity(read).units
    where = f"{key} of {name} = {read!r}"
    if unit == "1" and read in inputs.own_names:
        # Plain numbers are in the unit of their use, as they would be if typed in its place.
        typed = [normalised_unit(unit_in_text(x)) for x in texts_in(inputs.entries.get(read))]
        if (key == "sd" or wanted != "1") and any(x in GRADES for x in typed):
            raise InputError(
                f"{where} is ambiguous, because {read} is a percentage. Give it as a plain number, "
                "or give cov for a share of the mean."
            )
    elif conversion_factor(unit, wanted) != 1:
        raise InputError(
            f"{where} must be {_unit_words(wanted)}, but {read} is {_unit_words(unit)}."
        )


def _unit_words(unit: str) -> str:
    return "a pure number" if unit == "1" else f"in {unit}"


def _check_size(name: str, arrays: Mapping[str, Array]) -> None:
    """Refuse arrays that together span too many points."""
    points = math.prod(np.broadcast_shapes(*(array.shape for array in arrays.values())))
    if points > _MOST_POINTS:
        raise InputError(
            f"The distribution of {name} would differ at {points:,} points, and the limit is "
            f"{_MOST_POINTS:,}. Shorten the axes of {' and '.join(arrays)}."
        )


def _checked_at_each_point(
    inputs: CheckedInputs, name: str, moving: MovingDistribution, numbers: Mapping[str, Array]
) -> MovingDistribution:
    """The distribution with its range and its extremes, if it is sound at every point."""
    _check_size(name, numbers)
    columns = [array.ravel() for array in np.broadcast_arrays(*numbers.values())]
    rows: Floats = np.unique(np.column_stack(columns), axis=0)
    quantity = inputs.quantity(name)
    distributions = []
    for row in rows.tolist():
        point = dict(zip(numbers, row, strict=True))
        table = moving.table_at(point)
        try:
            validate_section(DistributionSpec, table, f"the distribution of {name}")
            distributions.append(checked_distribution(quantity, table, inputs.models))
        except InputError as error:
            place = " and ".join(f"{read} = {number:.12g}" for read, number in point.items())
            raise InputError(f"Where {place}: {error}") from None
    extremes = sorted({*rows.argmin(axis=0), *rows.argmax(axis=0)})
    return replace(
        moving,
        low=min(distribution.low for distribution in distributions),
        high=max(distribution.high for distribution in distributions),
        extremes=tuple(distributions[index] for index in extremes),
    )
