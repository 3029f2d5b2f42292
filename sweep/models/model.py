"""The declaration of a model."""

import functools
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..schema.quantities import OUTPUTS, PARAMETERS, Parameter, Quantity, for_listing
from ..schema.reserved import ALL_PARAMETERS, PARAMETERS_OF
from ..schema.units import METRES, SI, in_system
from ..util.arrays import Array, Arrays, Floats
from .geometry.mechanisms import Case, Mechanism
from .geometry.site import Site
from .shared.conditions import Matters
from .shared.partial_factors import with_design_strength
from .shared.submerged import WITHOUT_GAMMA, is_submerged_weight, with_total_weights

# Inputs that broadcast, the outputs wanted, and arrays that may be written to directly.
Compute = Callable[[Arrays, Collection[str], Arrays], Arrays]


def parameters(names: str, **changes: Mapping[str, Any]) -> dict[str, Parameter]:
    """The named parameters of the vocabulary. ``changes`` sets a model's own fields of each."""
    return {name: replace(PARAMETERS[name], **changes.get(name, {})) for name in names.split()}


@dataclass(frozen=True, eq=False)
class Model:
    """What a model takes and gives, and how to compute it."""

    name: str
    summary: str
    source: str
    parameters: Mapping[str, Parameter]
    outputs: tuple[str, ...]
    compute: Compute
    # The mechanism of one solved case, for its drawing. None where `site` describes it.
    mechanism: Callable[[Case], Mechanism] | None
    # Rough cost on one core, which sizes the blocks.
    seconds_per_point: Callable[[Arrays], float]
    # Its place in lists of the models.
    order: int
    # When each parameter matters. A study warns of a given one that matters at none of its points.
    matters: Matters
    # Roughly the bytes a point in intermediate arrays.
    working_bytes: int = 16
    # Whether a point takes a good part of a second. Each distinct wall is then solved once, as a
    # task of its own, and `compute` should ask `stopping.should_stop` as it goes.
    is_slow: bool = False
    # Why its outputs jitter as an input changes, if they do. Nothing may then follow their slopes.
    noise: str = ""
    aliases: tuple[str, ...] = ()
    # The limit state, where no parameter chooses it.
    side: str = ""
    # What a reader of its numbers must know. Charts and tables print it.
    caveat: str = ""
    # Outputs that a study computes only if it names them.
    on_request: tuple[str, ...] = ()
    # One case as a real wall, with its layers, water and loads.
    site: Callable[[Case], Site] | None = None
    # What its drawing needs besides the outputs.
    drawn: tuple[str, ...] = ()
    # In wall heights: how far down the layers count, under level ground.
    soil_depth: float = 1.0
    # Outputs that exist only when these parameters are given.
    needs: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    # Parameters that mean nothing unless this other one is given.
    only_with: Mapping[str, str] = field(default_factory=dict)
    # Parameters along which a search is often shared, so that a block should span them.
    shares_search_along: tuple[str, ...] = ()
    # Parameters that a measured `deflection` table replaces, if the model takes one.
    deflection_replaces: tuple[str, ...] = ()
    # Raises InputError for given values that cannot go together at any point.
    check: Callable[[Arrays], None] = lambda values: None
    # Parameters of other models that it cannot take, each with what to do instead.
    refuses: Mapping[str, str] = field(default_factory=dict)
    # The units that its values are in.
    system: str = SI
    # Whether `compute` also gets ``metre``, which is that length in those units.
    needs_metre: bool = False
    # Only of a user's model: a hash of its function, the version that the user gave, the parameters
    # that are not the vocabulary's, and the quantity of each output, in its units.
    fingerprint: str = ""
    version: str = ""
    own_parameters: frozenset[str] = frozenset()
    own_outputs: Mapping[str, Quantity] = field(default_factory=dict)

    @property
    def is_own(self) -> bool:
        """Whether it is a user's function, and so is not in the catalogue."""
        return bool(self.fingerprint)

    def in_system(self, system: str) -> "Model":
        """The same model, with the units and defaults of this system."""
        if system == self.system:
            return self
        converted = {name: in_system(system, p) for name, p in self.parameters.items()}
        return replace(self, parameters=converted, system=system)

    def output(self, name: str) -> Quantity:
        """One of its outputs, in its system of units."""
        if name in self.own_outputs:
            return self.own_outputs[name]
        return in_system(self.system, OUTPUTS[name])

    def evaluate(self, values: Arrays, wanted: Collection[str], out: Arrays) -> Arrays:
        """The outputs for validated values. Each broadcasts to the shape of the values.

        A profile has one more axis, for ``depth_ratio``. ``status`` still carries its reason.
        """
        numbers = self.as_numbers(values)
        if self.needs_metre:
            numbers = numbers | {"metre": np.array(1 / METRES[self.system])}
        return self.compute(numbers, wanted, out)

    def lacking(self, output: str, given: Collection[str]) -> list[str]:
        """The parameters that this output needs, and that are not given."""
        return [name for name in self.needs.get(output, ()) if name not in given]

    def left_out(self, given: Collection[str]) -> list[Parameter]:
        """The optional parameters whose absence bears on the result."""
        # These are given, or their absence only means that some output is not computed.
        settled = {*given, *self.only_with}
        settled.update(x.instead_of for name, x in self.parameters.items() if name in given)
        for names in self.needs.values():
            settled.update(names)
        declared = dict(self.parameters)
        if any(is_submerged_weight(name) and name in declared for name in given):
            declared["gamma"] = replace(declared["gamma"], if_absent=WITHOUT_GAMMA)
        optional = [parameter for parameter in declared.values() if parameter.if_absent]
        used = for_listing(parameter for parameter in optional if parameter.name in settled)
        return [parameter for parameter in for_listing(optional) if parameter not in used]

    def defaults_of(self, names: Collection[str]) -> Arrays:
        """The defaults of those of these parameters that have one."""
        defaults = {name: self.parameters[name].default for name in names}
        return {name: np.asarray(x) for name, x in defaults.items() if x is not None}

    @functools.cached_property
    def _newer_defaults(self) -> Arrays:
        """The defaults of the parameters that release 0.2.0 lacked."""
        newer = self.parameters.keys() - PARAMETERS_OF.get(self.name, ALL_PARAMETERS)
        return self.defaults_of(newer)

    @functools.cached_property
    def _converted(self) -> tuple[Parameter, ...]:
        """The parameters that kernels do not take as they are: words and ratios."""
        return tuple(x for x in self.parameters.values() if x.words or x.ratio_to)

    def as_numbers(self, values: Arrays) -> Arrays:
        """The values as kernels take them: words as indices, no ratios, no submerged weights.

        Strengths are design values, so the result must not come through here again.
        """
        if not self._newer_defaults.keys() <= values.keys():
            # A user's own name may have shadowed a newer parameter, which then has its default.
            replaced = {p.instead_of for name, p in self.parameters.items() if name in values}
            values = {k: x for k, x in self._newer_defaults.items() if k not in replaced} | values
        numbers = dict(values)
        # A model of one side may be told that side, and its kernels take none.
        numbers.pop("side", None)
        numbers["metres"] = np.array(METRES[self.system])
        for parameter in self._converted:
            name = parameter.name
            if name not in values:
                continue
            if parameter.words:
                numbers[name] = _indices_of(values[name], parameter.words)
            else:
                numbers[parameter.instead_of] = values[name] * values[parameter.ratio_to]
        return with_design_strength(with_total_weights(numbers), "phi_1" in self.parameters)


def _indices_of(given: Array, words: tuple[str, ...]) -> Floats:
    """The place of each given word in a parameter's list, as the number that a kernel takes."""
    if given.size == 1 and given.item() in words:
        return np.array(float(words.index(given.item())), ndmin=given.ndim)
    indices = np.zeros(given.shape)
    for index, word in enumerate(words[1:], start=1):
        np.copyto(indices, index, where=given == word)
    return indices
