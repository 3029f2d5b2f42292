"""`model`, which makes a user's function into a model."""

import functools
import inspect
import pickle
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Generic, ParamSpec, TypeAlias, TypeVar, overload

from ...util.messages import InputError
from ..model import Model
from .caller import Caller
from .compiled import compiled_caller
from .declaration import declare
from .fingerprint import fingerprint_of
from .interface import read_interface
from .kinds import Function, callee_of, name_of
from .names import check_model_name
from .on_arrays import OnArrays
from .on_points import OnPoints
from .sending import pickled

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")
Descriptions: TypeAlias = Mapping[str, Mapping[str, str | float]]
Outputs: TypeAlias = str | Sequence[str] | Descriptions


class OwnModel(Generic[Arguments, Returned]):
    """A user's function that can stand in a model's place. Calling it calls the function."""

    def __init__(
        self,
        function: Callable[Arguments, Returned],
        outputs: object,
        parameters: object,
        name: str,
        source: str,
        vectorized: bool,
        version: object,
    ) -> None:
        """Read and check all but the values that the function reads, which may yet change."""
        check_model_name(name)
        functools.update_wrapper(self, function, updated=())
        self.__wrapped__ = function
        self.name = name
        self._callee = callee_of(function, vectorized)
        self._interface, self._defaults = read_interface(name, function, parameters, outputs)
        self._source = " ".join(source.split()).rstrip(".") or "the user's own function"
        self._version = "" if version is None else str(version)

    def __call__(self, *arguments: Arguments.args, **keywords: Arguments.kwargs) -> Returned:
        return self.__wrapped__(*arguments, **keywords)

    def __repr__(self) -> str:
        takes = ", ".join(x.parameter for x in self._interface.arguments if x.parameter)
        return f"<model {self.name}({takes}) -> {', '.join(self._interface.outputs)}>"

    @property
    def _numba_type_(self) -> Any:
        """The function's type, by which other numba functions can still call a compiled one."""
        return getattr(self.__wrapped__, "_numba_type_", None)

    def declared(self) -> Model:
        """The model for a study that starts now, with the values that the function reads now."""
        function, way = self._callee
        facts = (way, self._interface.facts(), self._defaults, self._source, self._version)
        fingerprint = fingerprint_of(self.name, function, facts)
        caller: Caller
        if way == "compiled":
            caller = compiled_caller(function, self._interface, self._defaults, fingerprint)
        else:
            kind = OnArrays if way == "arrays" else OnPoints
            caller = kind(function, self._interface, self._defaults)
        return declare(caller, self._summary(), self._source, self._version, fingerprint)

    def _summary(self) -> str:
        """The first line of the function's docstring."""
        is_partial = isinstance(self.__wrapped__, functools.partial)
        text = "" if is_partial else inspect.cleandoc(self.__doc__ or "")
        return text.partition("\n")[0].rstrip(".") or "Your own model"

    def plain_reduction(self) -> tuple[Any, ...]:
        """How `sending` pickles it, which `__reduce__` cannot say without calling itself."""
        return object.__new__, (OwnModel,), vars(self)

    def __reduce__(self) -> tuple[Any, ...]:
        return pickle.loads, (pickled(self.name, self.__wrapped__, self),)


@overload
def model(
    function: Callable[Arguments, Returned],
    *,
    outputs: Outputs = "K",
    parameters: Descriptions | None = None,
    name: str | None = None,
    source: str = "",
    vectorized: bool = True,
    version: str | float | None = None,
) -> OwnModel[Arguments, Returned]: ...
@overload
def model(
    function: None = None,
    *,
    outputs: Outputs = "K",
    parameters: Descriptions | None = None,
    name: str | None = None,
    source: str = "",
    vectorized: bool = True,
    version: str | float | None = None,
) -> Callable[[Callable[Arguments, Returned]], OwnModel[Arguments, Returned]]: ...
def model(
    function: Function | None = None,
    *,
    outputs: Outputs = "K",
    parameters: Descriptions | None = None,
    name: str | None = None,
    source: str = "",
    vectorized: bool = True,
    version: str | float | None = None,
) -> Any:
    """Make a function into a model, which goes wherever the name of one of ours does.

    It is also a decorator, with or without arguments.

    Parameters
    ----------
    function
        It returns one value, or a tuple in the order of ``outputs``, with NaN where there is no
        solution. An argument with one of our names takes that parameter's unit, range, spellings
        and ratio form, in the study's units. A ``numba.njit`` function gets one point at a time,
        in a compiled loop.
    outputs
        A name, a list of names, or a dict that gives each ``{"long_name": ..., "units": ...}``.
    parameters
        For each argument that is not ours, any of ``long_name``, ``units``, ``low`` and ``high``.
        For one of ours, ``low`` and ``high``.
    name
        The model's name in results and study files. By default, the function's.
    source
        Where the method comes from. Results, charts and tables cite it.
    vectorized
        Whether a plain function takes NumPy arrays that broadcast, or else one point at a time.
    version
        Text or a number, to change when something that the function uses has changed unseen: a
        helper in another module, or a file. Earlier results are then not resumed or reused.

    Returns
    -------
    callable
        The model. Calling it calls the function, as before.

    Raises
    ------
    InputError
        For a signature, a name or a description that cannot be used.
    """
    if not isinstance(source, str):
        raise InputError(f"source = {source!r} must be text.")
    if not isinstance(vectorized, bool):
        raise InputError(f"vectorized = {vectorized!r} must be True or False.")
    if not isinstance(version, str | int | float | tuple | None):
        raise InputError(f"version = {version!r} must be text or a number.")

    def wrap(function: Function) -> OwnModel[..., Any]:
        if isinstance(function, OwnModel):
            function = function.__wrapped__
        if not callable(function) or isinstance(function, type):
            raise InputError(
                f"model takes a function, and got {function!r}. Its options go by name, as in "
                'model(outputs="K").'
            )
        chosen = name_of(function) if name is None else name
        return OwnModel(function, outputs, parameters, chosen, source, vectorized, version)

    return wrap if function is None else wrap(function)


def as_model(given: object) -> Model | None:
    """The model that a function or a declaration stands for. It is None for anything else."""
    if isinstance(given, Model):
        return given
    if isinstance(given, OwnModel):
        return given.declared()
    return model(given).declared() if callable(given) else None
