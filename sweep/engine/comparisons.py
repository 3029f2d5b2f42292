"""Which formulas can only be true or false, so that their mean is a probability.

That is read from a formula and not from its samples, so a result's variables are known beforehand.
"""

import functools

from ..inputs.formula_eval import SWITCHES, Tree
from ..inputs.formula_parser import UNSOLVED
from ..study.study import Study

# Of operands that are 0 or 1, these give 0 or 1.
_CLOSED = frozenset({"*", "min", "max", "abs"})


def is_comparison(study: Study, name: str) -> bool:
    """Whether this is a formula whose every value is 0 or 1, such as where(unsolved, 1, FS < 1)."""

    @functools.cache
    def is_truth(tree: Tree) -> bool:
        if isinstance(tree, str):
            definition = study.definitions.get(tree)
            if definition is None or definition.formula is None:
                return tree == UNSOLVED
            return is_truth(definition.formula.tree)
        if not isinstance(tree, tuple):
            return tree in (0, 1)
        operation, *operands = tree
        if operation == "where":
            return all(map(is_truth, operands[1:]))
        if operation == "-":
            return operands[0] == 1 and is_truth(operands[1])
        if operation in _CLOSED:
            return all(map(is_truth, operands))
        return operation in SWITCHES

    return is_truth(name)
