"""The two ways to make a `Study`: from axes to cross, or from arrays to take point by point."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from ..reader.account import keeping_account
from ..schema.units import SI
from ..util.messages import collecting_warnings
from .builder import StudyBuilder
from .study import Study


def crossed_study(
    model: object,
    parameters: Mapping[str, object],
    *,
    outputs: object = None,
    units: object = SI,
    cases: object = None,
    strata: object = None,
    define: object = None,
    solve: object = None,
    sampling: object = None,
    folder: Path = Path(),
    on_request: bool = False,
) -> Study:
    """The study in which each sequence is an axis, in the order given.

    The arguments are those of `earthsweep.sweep`, still unchecked. Files are relative to
    ``folder``. With ``on_request``, the default outputs include those that a study must otherwise
    name. The study keeps the warnings that were issued while it was built, and the account
    of its tables.
    """
    with collecting_warnings() as warnings, keeping_account() as account:
        builder = StudyBuilder(model, units, parameters, define, outputs)
        study = builder.build_crossed(cases, strata, solve, sampling, folder, on_request)
    return replace(
        study, warnings=tuple(warnings), account=account.lines(), input_rows=account.input_rows()
    )


def pointwise_study(
    model: object,
    parameters: Mapping[str, object],
    *,
    outputs: object = None,
    units: object = SI,
    strata: object = None,
    define: object = None,
) -> Study:
    """The study in which arrays broadcast: by name if they are xarray's, else as in NumPy.

    The arguments are those of `earthsweep.evaluate`, still unchecked. The study keeps the warnings
    that were issued while it was built, and the account of its tables.
    """
    with collecting_warnings() as warnings, keeping_account() as account:
        study = StudyBuilder(model, units, parameters, define, outputs).build_pointwise(strata)
    return replace(
        study, warnings=tuple(warnings), account=account.lines(), input_rows=account.input_rows()
    )
