"""One argument of a function: turning it into an array, and finding its points out of range."""

import math
import sys

import numpy as np
import xarray as xr

from ..inputs.doubtful_values import warn_of_fractions, warn_of_other_units, warn_of_slope_ratios
from ..inputs.unit_objects import pint_quantity, warn_of_attributes, without_pint
from ..inputs.values import as_array, check_range, outside_range
from ..models.lookup import parameter_for_models
from ..models.model import Model
from ..schema.quantities import Parameter
from ..study.definitions import table_with_key
from ..util.arrays import Array, Mask
from ..util.messages import InputError

# The types of a single number that needs no closer look. A bool is not among them.
_NUMBER_TYPES = (float, np.float64, int)
# The quick test of a range stays this far inside an end that is left out, and within this size.
_MARGIN = 1e-9
_LARGEST = 1e20
_FLOAT = np.dtype(np.float64)


def is_lazy(given: object) -> bool:
    """Whether this is a dask array, without importing dask.array."""
    lazy_type = getattr(sys.modules.get("dask.array"), "Array", None)
    return lazy_type is not None and isinstance(given, lazy_type)


class Argument:
    """A parameter of a model, as a function takes it."""

    def __init__(self, model: Model, name: str) -> None:
        self.name = name
        self._model = model
        # A model of one side may be told that side, although it has no such parameter.
        self.parameter = model.parameters.get(name) or parameter_for_models(name, [model])
        # Every number between these two is in range.
        self._least, self._greatest = _sure_range(self.parameter)
        self._words = self.parameter.words if name in model.parameters else (model.side,)
        # Whether a value has come as text or as pint's, which leaves no doubt about its unit.
        self._has_stated_unit = False

    def single(self, given: object) -> Array | None:
        """Return one plain number or word as an array if it is surely in range, and else None."""
        if type(given) in _NUMBER_TYPES and self._least <= given <= self._greatest:  # type: ignore[operator]
            return np.array(given, _FLOAT)
        if type(given) is str and given in self._words:
            return np.array(given)
        return None

    def without_units(self, given: object) -> object:
        """Return the value with pint's units converted. Warns of a unit that is an attribute."""
        if type(given) is np.ndarray and given.dtype == _FLOAT:
            return given
        if table_with_key(given, "formula") or table_with_key(given, "distribution"):
            raise InputError(
                f"{self.name} is a formula or a distribution, which only a sweep or a study can "
                "take. Give the function its values."
            )
        if isinstance(given, xr.Variable):
            given = xr.DataArray(given)
        if not self.parameter.is_number:
            return given
        if isinstance(given, str) or pint_quantity(given) is not None:
            self._has_stated_unit = True
        warn_of_fractions(self.parameter, given)
        given = without_pint(self.parameter, given)
        warn_of_attributes(self.parameter, given, self._model.system)
        return given

    def as_array(self, given: object) -> Array:
        """Return the value as an array. Refuses a wrong type or word, but no number."""
        is_number = self.parameter.is_number
        if is_number and type(given) is np.ndarray and given.dtype == _FLOAT:
            return given
        if is_number and np.ma.isMaskedArray(given):
            masked = np.ma.asarray(given)
            return np.where(masked.mask, np.nan, self.as_array(masked.data))
        is_empty_list = isinstance(given, list | tuple) and not given
        if is_empty_list or getattr(given, "size", None) == 0:
            return np.empty(np.shape(np.asarray(given)))
        array = as_array(self.parameter, given)
        if self.parameter.words:
            self._check_words(array)
        return array

    def _check_words(self, array: Array) -> None:
        """Refuse a word that only other models take."""
        if self.name in self._model.parameters:
            check_range(self.parameter, array, self._model.name)
        elif (array != self._model.side).any():
            model = self._model
            raise InputError(f"{model.name} is {model.side} only, so it takes no other side.")

    def warn_of_doubtful(self, array: Array) -> None:
        """Warn of bare numbers that look as if they were in another unit."""
        is_own = self.name in self._model.own_parameters
        if self._has_stated_unit or is_own or not self.parameter.is_number:
            return
        warn_of_other_units(self.parameter, array)
        if self.name == "slope":
            warn_of_slope_ratios(array, array)

    def outside(self, array: Array) -> Mask | None:
        """Return where the values are NaN or out of range, or None if they are nowhere."""
        if not self.parameter.is_number:
            return None
        # A NaN makes both extremes NaN, which fails the test.
        least = np.minimum.reduce(array, None)
        if self._least <= least and np.maximum.reduce(array, None) <= self._greatest:
            return None
        is_outside = outside_range(self.parameter, array)
        return is_outside if is_outside.any() else None


def _sure_range(parameter: Parameter) -> tuple[float, float]:
    """Return two numbers between which all are allowed. If there are none, they are reversed."""
    least = max(parameter.low, -_LARGEST) + (_MARGIN if parameter.above_low else 0)
    greatest = min(parameter.high, _LARGEST) - (_MARGIN if parameter.below_high else 0)
    is_interval = parameter.is_number and not parameter.whole
    if is_interval and not outside_range(parameter, np.array([least, greatest])).any():
        return least, greatest
    return math.inf, -math.inf
