"""A study's checks, for a function whose arguments are known by name but not yet by value."""

import contextlib
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ..inputs.values import Values
from ..models.lookup import profiles_of
from ..models.model import Model
from ..schema.quantities import Parameter
from ..study.defaults import DEPTH_RATIOS, choose_outputs, values_by_model
from ..study.input_effects import with_effects_checked
from ..study.study import Study
from ..util.arrays import Array, Arrays
from ..util.messages import InputError, silently
from .arguments import Argument


class Checks:
    """Checks that a model can work with some fixed values and some arguments, and adds defaults.

    Nearly all can be settled by the names. What cannot, such as whether soil with only a submerged
    weight lies under water, is left for `check_values`.
    """

    def __init__(
        self, model: Model, outputs: Sequence[str], fixed: Arrays, arguments: Sequence[Argument]
    ) -> None:
        """Refuse a missing parameter, or two that exclude each other. Warn of an idle one."""
        self._model = model
        self._arguments = arguments
        names = [argument.name for argument in arguments]
        given = {name: Values((name,) * array.ndim, array) for name, array in fixed.items()}
        given |= {x.name: _examples(model, x.parameter, [0.0]) for x in arguments}
        choose_outputs([model], given, list(outputs), [], on_request=False)
        has_profile = any(name in outputs for name in profiles_of(model))
        self._values = values_by_model([model], given, names, has_profile)[model.name]

        # The fixed values and the defaults.
        self.constants = {name: x.data for name, x in self._values.items() if name not in names}
        if has_profile:
            self.constants["depth_ratio"] = fixed.get("depth_ratio", DEPTH_RATIOS.data)
        defaults = frozenset(self._values.keys() - given.keys())
        self._study = Study(models=(model,), sweeps=(), values={}, defaults=defaults)
        self._needs_values = not self._suits_any_values()
        self._has_warned = False

    @property
    def are_done(self) -> bool:
        """Whether `check_values` has nothing left to do."""
        return self._has_warned and not self._needs_values

    def _suits_any_values(self) -> bool:
        """Whether the parameters go together over the whole range of every argument."""
        examples = {x.name: _examples(self._model, x.parameter, [-1, 1]) for x in self._arguments}
        numbers = [x.name for x in self._arguments if x.parameter.is_number]
        try:
            self._check_together(self._values | examples, unknown=numbers)
        except InputError:
            return False
        return True

    def _check_together(self, values: Mapping[str, Values], unknown: Sequence[str] = ()) -> None:
        """Run the model's own checks, and warn of idle inputs. The ``unknown`` may be anything."""
        self._model.check({name: entry.data for name, entry in values.items()})
        known = {name: entry for name, entry in values.items() if name not in unknown}
        with_effects_checked(replace(self._study, values=known), {self._model.name: values}, ())

    def check_values(self, arrays: Arrays) -> None:
        """Check what the names could not settle, and the first time, warn of doubtful units.

        ``arrays`` has the arguments, which are all in range and have equally many axes.
        """
        is_first = not self._has_warned and not _is_probe(arrays)
        if self._needs_values:
            values = self._values | {name: _with_dims(array) for name, array in arrays.items()}
            with contextlib.nullcontext() if is_first else silently():
                self._check_together(values)
        if is_first:
            for argument in self._arguments:
                argument.warn_of_doubtful(arrays[argument.name])
            self._has_warned = True


def _is_probe(arrays: Arrays) -> bool:
    """Whether this is the one point, in arrays of ones, with which dask finds a function's type."""
    if any(array.size > 1 for array in arrays.values()):
        return False
    return any(array.ndim > 0 and array.item() == 1 for array in arrays.values())


def _examples(model: Model, parameter: Parameter, numbers: Sequence[float]) -> Values:
    """Return all of a parameter's words or truths, or the nearest to these numbers in its range."""
    examples: Array
    if parameter.name not in model.parameters:
        examples = np.array([model.side])
    elif parameter.is_number:
        examples = np.clip(np.array(numbers, float), parameter.low, parameter.high)
    else:
        examples = np.array(parameter.words or (False, True))
    return Values((parameter.name,), examples)


def _with_dims(array: Array) -> Values:
    """Return the array with a name for each axis that it varies along, and without the others."""
    dims = tuple(f"dim_{axis}" for axis, length in enumerate(array.shape) if length > 1)
    return Values(dims, array.squeeze())
