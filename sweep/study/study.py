"""The validated description of a study, and the rules that tie its values to its models."""

import hashlib
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from ..messages import InputError
from ..models.common.model import Model
from ..models.common.systems import SI
from ..models.common.vocabulary import PARAMETERS, TABLES
from ..parameters.names import choose, listed
from ..parameters.values import Values, as_array, check_range

if TYPE_CHECKING:
    from .specs import SamplingSpec

_DEPTH_RATIOS = np.arange(101) / 100


@dataclass(frozen=True)
class Sweep:
    """One model's share of a study."""

    model: Model
    values: Mapping[str, Values]
    sizes: Mapping[str, int]
    outputs: tuple[str, ...]
    prefix: str

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(self.sizes.values())

    def dims_of(self, output: str) -> tuple[str, ...]:
        return (*self.sizes, "depth_ratio") if output == "pressure" else tuple(self.sizes)

    def shape_of(self, output: str) -> tuple[int, ...]:
        depths = self.values["depth_ratio"].data.shape if output == "pressure" else ()
        return self.shape + depths


@dataclass(frozen=True)
class Study:
    """Everything that decides a result."""

    sweeps: tuple[Sweep, ...]
    values: Mapping[str, Values]
    defaults: frozenset[str]
    # What the user asked for, as the tables of a study file.
    record: Mapping[str, Any]
    # Coordinates that are not parameters, as (dims, data, attributes).
    labels: Mapping[str, Any] = field(default_factory=dict)
    sampling: "SamplingSpec | None" = None
    uncertain: tuple[str, ...] = ()
    # A hash of the probabilities behind the samples.
    design: str = ""
    title: str = ""
    dtype: str = "float64"
    compression: bool = False

    @property
    def system(self) -> str:
        """The units of every value."""
        return self.sweeps[0].model.system

    def identity(self) -> str:
        """A hash that is the same for studies with the same result, whatever their titles.

        Samples differ in the last bit between processors, so their design stands for them.
        """
        digest = hashlib.sha256()
        plan = [(sweep.model.name, sweep.sizes, sweep.outputs) for sweep in self.sweeps]
        digest.update(repr((plan, self.sampling, self.dtype, self.compression)).encode())
        digest.update(b"" if self.system == SI else self.system.encode())
        for name, (dims, data, *_) in sorted({**self.labels, **self.values}.items()):
            digest.update(repr((name, dims, data.shape)).encode())
            if name in self.uncertain:
                table = sorted(self.record["parameters"][name].items())
                digest.update(repr((table, self.uncertain, self.design)).encode())
                continue
            is_text = data.dtype.kind in "OU"
            digest.update(repr(data.tolist()).encode() if is_text else data.tobytes())
        return digest.hexdigest()[:24]


def assemble(
    models: Sequence[Model],
    given: Mapping[str, Values],
    sizes: Mapping[str, int],
    outputs: Any,
    checked: Collection[str],
) -> tuple[tuple[Sweep, ...], dict[str, Values], frozenset[str]]:
    """Each model's sweep, all values with the defaults filled in, and the names of those.

    The ranges of the ``checked`` names, which come from tables, are not checked again.
    """
    per_model = [_complete(model, given, checked) for model in models]
    wanted = _choose_outputs(models, given, outputs)
    sweeps = []
    values: dict[str, Values] = {}
    for model, own, names in zip(models, per_model, wanted, strict=True):
        if "side" in given and all(other.side for other in models):
            own["side"] = _own_side(model, given["side"])
        if "pressure" in names:
            own["depth_ratio"] = given.get("depth_ratio", Values(("depth_ratio",), _DEPTH_RATIOS))
        spanned = {dim for name, (dims, _) in own.items() if name not in TABLES for dim in dims}
        own_sizes = {dim: size for dim, size in sizes.items() if dim in spanned}
        prefix = f"{model.name}_" if len(models) > 1 else ""
        sweeps.append(Sweep(model, own, own_sizes, names, prefix))
        values |= own
    for name in given:
        if name not in values:
            needs = [model.only_with[name] for model in models if name in model.only_with]
            raise InputError(
                f"{name} has no effect without {needs[0] if needs else 'pressure in outputs'}."
            )
    return tuple(sweeps), dict(given) | values, frozenset(values) - frozenset(given)


def _own_side(model: Model, sides: Values) -> Values:
    for other in set(sides.data.flat) - {model.side}:
        raise InputError(
            f"side = '{other}' does not suit {model.name}, which is {model.side} only."
        )
    return sides


def _complete(
    model: Model, given: Mapping[str, Values], checked: Collection[str]
) -> dict[str, Values]:
    """The values that this model takes, checked, with its defaults."""
    replaced = {PARAMETERS[name].instead_of: name for name in given if name in PARAMETERS}
    own = {}
    if "deflection" in given and model.deflection_replaces:
        own["deflection"] = given["deflection"]
        replaced |= dict.fromkeys(model.deflection_replaces, "deflection")
    for name, parameter in model.parameters.items():
        if name in replaced:
            if name in given:
                raise InputError(f"Give {name} or {replaced[name]}, not both.")
            if replaced[name] not in (*model.parameters, "deflection"):
                raise InputError(f"{model.name} cannot take {replaced[name]}: give {name} instead.")
        elif name in model.only_with and model.only_with[name] not in given:
            continue
        elif name in given:
            if name not in checked:
                check_range(parameter, given[name].data, model.name)
            own[name] = given[name]
        elif parameter.default is not None:
            own[name] = Values((), as_array(parameter, parameter.default))
        elif not parameter.if_absent and not parameter.instead_of:
            others = [p.name for p in model.parameters.values() if p.instead_of == name]
            raise InputError(
                f"{model.name} needs {' or '.join([name, *others])}: "
                f"the {parameter.long_name}, {parameter.allowed}."
            )
    model.check({name: data for name, (_, data) in own.items()})
    return own


def _choose_outputs(
    models: Sequence[Model], given: Mapping[str, Values], outputs: Any
) -> list[tuple[str, ...]]:
    if outputs is None:
        return [
            tuple(
                name
                for name in model.outputs
                if name not in ("pressure", *model.on_request) and not model.lacking(name, given)
            )
            for model in models
        ]
    if (spellings := listed(outputs)) is None:
        raise InputError('outputs must be a list of names, such as ["K"].')
    prefixes = ["", *(f"{model.name}_" for model in models if len(models) > 1)]
    choices = dict.fromkeys(
        prefix + name
        for prefix in prefixes
        for model in models
        if prefix in ("", f"{model.name}_")
        for name in (*model.outputs, "status")
    )
    chosen = {choose("output", name, choices) for name in spellings}
    wanted = []
    for model in models:
        names = tuple(name for name in model.outputs if chosen & {name, f"{model.name}_{name}"})
        for name in names:
            if missing := model.lacking(name, given):
                raise InputError(
                    f"The output {name} of {model.name} needs {' and '.join(missing)}."
                )
        wanted.append(names)
    return wanted
