"""The steps that turn a block's inputs into its variables.

They are plain data but for a user's own model, so that they can be sent to a worker.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from ..inputs.formula_eval import Tree
from ..models.model import Model

if TYPE_CHECKING:
    from ..sampling.moving import MovingDistribution


@dataclass(frozen=True)
class ModelStep:
    """Computes one model. The names of its outputs and its status start with ``prefix``."""

    # The model's name in the study, which says nothing of how to compute it.
    model: str
    # What computes it: a name in the catalogue, or a user's own model, already in ``system``.
    method: str | Model
    system: str
    prefix: str
    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    # The parameter that each of the inputs gives, as front_q gives q. Empty if they are the same.
    parameters: tuple[str, ...] = ()
    # The parameters that are computed, and so may be out of range.
    unchecked: tuple[str, ...] = ()
    # The solved name. Where that has no value, the model has none.
    root: str = ""
    # Whether its outputs and its status come with the inputs, as a slow model's do.
    is_solved_ahead: bool = False

    @property
    def input_names(self) -> dict[str, str]:
        """By parameter, the name of the input that gives it."""
        return dict(zip(self.parameters or self.inputs, self.inputs, strict=True))


@dataclass(frozen=True)
class FormulaStep:
    """Computes one formula, and keeps its values under ``name``."""

    name: str
    tree: Tree
    # The names in the formula.
    reads: tuple[str, ...]
    # Those of them that run down the wall too.
    profiles: tuple[str, ...] = ()
    # The statuses, and the solved name, that say where it is unsolved.
    statuses: tuple[str, ...] = ()
    root: str = ""


@dataclass(frozen=True)
class SolveStep:
    """Finds the first value of ``name`` at which ``output`` reaches ``value``."""

    name: str
    output: str
    value: float
    low: float
    high: float
    # What the output needs: first the steps that are the same for any value, then the others.
    fixed: tuple["Step", ...]
    varying: tuple["Step", ...]
    # Whether the output is a profile, at one depth.
    is_profile: bool = False
    # The output's bad side: "low", "high", or "" if that is unknown.
    worst: str = ""


@dataclass(frozen=True)
class DrawStep:
    """Replaces the shares that were drawn for ``name`` with its values at each point."""

    name: str
    distribution: "MovingDistribution"


Step = ModelStep | FormulaStep | SolveStep | DrawStep
