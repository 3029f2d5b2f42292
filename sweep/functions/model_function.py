"""`function`, and the callable that it returns."""

import functools
import inspect
from collections.abc import Callable, Collection, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from ..inputs.unit_objects import without_pint
from ..inputs.values import as_array, check_range
from ..models.lookup import find_models, profiles_of, with_canonical_names
from ..models.model import Model
from ..reader.dataframe import is_series
from ..reader.deflection import read_deflection
from ..schema.quantities import PARAMETERS, TABLES
from ..schema.spelling import as_name_list, match_name
from ..study.reasons import REASON
from ..util.arrays import Array, Arrays
from ..util.messages import InputError, silently
from .arguments import Argument, is_lazy
from .computation import Computation
from .containers import one_or_tuple, outputs_for
from .description import docstring_of, signature_of


def function(
    model: str | Callable[..., Any],
    outputs: str | Sequence[str] = "K",
    units: str = "si",
    **fixed: object,
) -> "ModelFunction":
    """Make a model into a plain function, for optimisers, xarray, dask and reliability libraries.

    Parameters
    ----------
    model
        A model's name, or a model of your own.
    outputs
        An output's name, or a list of them. ``"status"`` and ``"reason"`` may be among them.
    units
        ``"si"`` (m, kPa, kN/m3) or ``"us"`` (ft, psf, pcf), for bare numbers and the results.
    **fixed
        The parameters that are the same in every call, given as in `evaluate`. ``depth_ratio`` and
        ``deflection`` can only be given here. A parameter given as ``...`` is not fixed: calls may
        give it by position, in the order written here.

    Returns
    -------
    callable
        It takes the other parameters by name, as numbers or arrays that broadcast, and returns an
        array, or a tuple for several outputs. The values have the bits of `evaluate`. A NaN or a
        number out of range gives NaN and ``invalid_input`` at that point. DataArrays give
        DataArrays, and dask's arrays stay lazy. It pickles, and threads may share it.

    Raises
    ------
    InputError
        For a wrong name or fixed value. A call raises it for a parameter that is misspelt, missing
        or of the wrong type.
    """
    found = _one_model(model, units)
    names = _output_names(found, outputs)
    given = with_canonical_names(fixed, [found])
    if "depth_ratio" in given and set(names).isdisjoint(profiles_of(found)):
        raise InputError("depth_ratio has no effect without pressure in outputs.")
    positional = tuple(name for name, value in given.items() if value is ...)
    _refuse_tables(positional)
    _refuse_alternatives(found, given)
    constants = {}
    arrays = {}
    for name, value in given.items():
        if value is ...:
            continue
        if name in TABLES:
            constants[name] = _table(found, name, value)
            continue
        checked = _fixed_value(found, name, value)
        if isinstance(checked, np.ndarray) and not checked.ndim:
            constants[name] = checked
        else:
            arrays[name] = checked
    source = found if found.is_own else found.name
    return ModelFunction(_Recipe(source, found.system, names, positional, constants, arrays))


def _one_model(model: object, units: object) -> Model:
    """Return the model, and refuse a list of several."""
    models = find_models(model, units)
    if len(models) > 1:
        raise InputError("A function is of one model. Make a function for each.")
    return models[0]


def _output_names(model: Model, outputs: object) -> tuple[str, ...]:
    """Return the model's own spellings of the outputs, in the order given."""
    spellings = as_name_list(outputs)
    if spellings is None:
        raise InputError('outputs must be a name or a list of names, such as ["K", "status"].')
    choices = (*model.outputs, "status", REASON)
    names = tuple(match_name("output", spelling, choices) for spelling in spellings)
    for name in names:
        if names.count(name) > 1:
            raise InputError(f"The output {name} is listed twice.")
    return names


def _refuse_tables(names: Sequence[str]) -> None:
    """Refuse a table among the arguments of a call."""
    for name in names:
        if name in TABLES:
            raise InputError(
                f"{name} runs down the wall, and is the same in every call: give its values to "
                "earthsweep.function."
            )


def _refuse_alternatives(model: Model, names: Collection[str]) -> None:
    """Refuse a parameter together with the one that it stands for."""
    for parameter in model.parameters.values():
        if parameter.name in names and parameter.instead_of in names:
            raise InputError(f"Give {parameter.instead_of} or {parameter.name}, not both.")


def _table(model: Model, name: str, given: object) -> Array:
    """Return a measured deflection, or the depths of a profile, checked."""
    if name == "deflection":
        return read_deflection(given, Path(), model.system)
    parameter = PARAMETERS[name]
    depths = as_array(parameter, without_pint(parameter, given)).flatten()
    check_range(parameter, depths, "a pressure profile")
    return depths


def _fixed_value(model: Model, name: str, given: object) -> object:
    """Return a checked copy of a fixed value. An array with labels or chunks stays as it is."""
    argument = Argument(model, name)
    value = argument.without_units(given)
    is_labelled = isinstance(value, xr.DataArray) and value.ndim > 0
    if is_labelled or is_series(value) or is_lazy(value):
        return value
    array = argument.as_array(value).copy()
    if argument.parameter.is_number:
        check_range(argument.parameter, array, model.name)
    # An array joins a call's arguments, and is looked at with those.
    if not array.ndim:
        argument.warn_of_doubtful(array)
    return array


class _Recipe(NamedTuple):
    """The checked arguments of `function`. They are all that is pickled."""

    # One of ours goes by its name, because a pickled kernel would compile again.
    model: Model | str
    system: str
    outputs: tuple[str, ...]
    positional: tuple[str, ...]
    # The fixed single values and tables.
    constants: Arrays
    # The fixed arrays, which join the arguments of each call.
    arrays: Mapping[str, object]


class ModelFunction:
    """A model as a function. `function` makes one."""

    def __init__(self, recipe: _Recipe) -> None:
        self._recipe = recipe
        self._model = _one_model(recipe.model, recipe.system)
        # By the names of a call's arguments, as typed. Threads may make one twice, harmlessly.
        self._computations: dict[tuple[str, ...], Computation] = {}
        self.__name__ = self._model.name
        self.__doc__ = docstring_of(
            self._model, recipe.outputs, recipe.positional, recipe.constants, recipe.arrays
        )

    @functools.cached_property
    def __signature__(self) -> inspect.Signature:
        recipe = self._recipe
        return signature_of(self._model, recipe.positional, [*recipe.constants, *recipe.arrays])

    def __repr__(self) -> str:
        return f"<earthsweep function {self.__name__} -> {', '.join(self._recipe.outputs)}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return ModelFunction, (self._recipe,)

    def __call__(self, /, *by_position: object, **by_name: object) -> Any:
        """Return the outputs for these values of the parameters that are not fixed."""
        recipe = self._recipe
        if len(by_position) > len(recipe.positional):
            raise self._too_many_error(len(by_position))
        names = (*recipe.positional[: len(by_position)], *by_name)
        given = (*by_position, *by_name.values(), *recipe.arrays.values())
        for value in given:
            if value is None:
                names, given = self._without_absent(names, given)
                break
        computation = self._computations.get(names) or self._new_computation(names)

        results = computation.of_one_wall(given)
        if results is not None:
            return one_or_tuple([array[()] for array in results.values()])
        return one_or_tuple(outputs_for(computation, given, _OfBlock(self, names)))

    def _too_many_error(self, count: int) -> InputError:
        """Return the error for more arguments by position than were declared."""
        takes = ", ".join(self._recipe.positional) or "nothing"
        return InputError(
            f"This function of {self.__name__} takes {takes} by position, but got {count}. Give "
            "parameters by name, or declare their order, as in "
            f'earthsweep.function("{self.__name__}", phi=..., kh=...).'
        )

    def _without_absent(
        self, names: tuple[str, ...], given: tuple[object, ...]
    ) -> tuple[tuple[str, ...], tuple[object, ...]]:
        """Drop each None that is its parameter's default in the signature."""
        parameters = self.__signature__.parameters
        kept = {}
        for number, name in enumerate(names):
            is_optional = name in parameters and parameters[name].default is None
            if given[number] is not None or not is_optional:
                kept[number] = name
        return tuple(kept.values()), (*(given[number] for number in kept), *given[len(names) :])

    def _new_computation(self, typed: tuple[str, ...]) -> Computation:
        """Check a call's names, and keep the computation for later calls with the same."""
        recipe = self._recipe
        for name in typed:
            if typed.count(name) > 1:
                raise InputError(f"{name} is given twice, by position and by name.")
        names = list(with_canonical_names(dict.fromkeys(typed), [self._model]))
        _refuse_tables(names)
        for name in names:
            if name in recipe.constants or name in recipe.arrays:
                raise InputError(f"{name} is fixed in this function, so a call cannot give it.")
        for name in recipe.positional:
            if name not in names:
                raise InputError(f"This function of {self.__name__} needs {name}.")
        computation = Computation(
            self._model, recipe.outputs, recipe.constants, [*names, *recipe.arrays]
        )
        self._computations[typed] = computation
        return computation

    def _of_block(self, names: tuple[str, ...], blocks: Sequence[Array]) -> Any:
        """Return the outputs for one block of each argument, the fixed arrays included."""
        computation = self._computations.get(names)
        if computation is None:
            # This is a copy on a worker. The caller has been warned of idle inputs already.
            with silently():
                computation = self._new_computation(names)
        return one_or_tuple(list(computation.of_arrays(blocks).values()))

    def _without_arrays(self) -> "ModelFunction":
        """Return a copy that knows only the names of its fixed arrays."""
        return ModelFunction(self._recipe._replace(arrays=dict.fromkeys(self._recipe.arrays)))


class _OfBlock:
    """The task that dask runs on each block: a function, for arguments of certain names."""

    def __init__(self, whole: ModelFunction, names: tuple[str, ...]) -> None:
        self._whole = whole
        self._names = names
        self.__name__ = whole.__name__

    def __call__(self, *blocks: Array) -> Any:
        return self._whole._of_block(self._names, blocks)

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle without the fixed arrays, whose blocks dask sends by itself."""
        return _OfBlock, (self._whole._without_arrays(), self._names)
