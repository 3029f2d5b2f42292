"""Adding the output ``reason`` to a study: beside each status, the codes behind it.

Reasons change no value, so they are no part of a study's identity. They are named last, when all
of the user's own names are known.
"""

from collections.abc import Collection, Sequence
from dataclasses import replace

from ..models.model import Model
from ..models.shared.named import prefix_of
from ..schema.spelling import as_name_list, normalised_name
from ..util.messages import InputError, log_note
from .study import Study, Sweep

REASON = "reason"


def with_reasons(study: Study) -> Study:
    """The study that also stores the reasons behind every status that it stores."""
    statuses = [name for x in study.sweeps if _is_stored(study, x) for name in _statuses_in(x)]
    return _with_reasons_of(study, statuses)


def reason_choices(models: Sequence[Model], computed: Collection[str]) -> list[str]:
    """The names by which ``outputs`` may ask for reasons. A ``computed`` name is the user's own."""
    names = dict.fromkeys([REASON, *(prefix_of(model, models) + REASON for model in models)])
    shadowed = {normalised_name(name) for name in computed}
    return [name for name in names if normalised_name(name) not in shadowed]


def with_named_reasons(study: Study, outputs: object) -> Study:
    """The study with the reasons that its checked ``outputs`` name. Refuses any it cannot keep."""
    typed = {normalised_name(str(name)) for name in as_name_list(outputs) or ()}
    computed = [name for name, definition in study.definitions.items() if definition.formula]
    if study.solve is not None:
        computed.append(study.solve.parameter)
    named = [x for x in reason_choices(study.models, computed) if normalised_name(x) in typed]
    if not named:
        return study

    statuses = []
    for sweep in study.sweeps:
        own = [x for x in _statuses_in(sweep) if REASON in named or _usual_name(x) in named]
        if own and not _is_stored(study, sweep):
            raise InputError(
                "reason is a code for each sample, and has no statistics. Set keep_samples = true "
                "in [sampling], or take it out of outputs."
            )
        statuses += own
    explained = _with_reasons_of(study, statuses)
    for name, status in reasons_in(explained).items():
        if name != _usual_name(status):
            log_note(
                f"Note: {_usual_name(status)} is your own name in this study, so the reasons "
                f"behind {status} are stored as {name}."
            )
    return explained


def reasons_in(study: Study) -> dict[str, str]:
    """The names of the study's variables of reasons, each with the status that it explains."""
    return {
        name: variable.status
        for sweep in study.sweeps
        for name, variable in sweep.variables.items()
        if variable.is_reason
    }


def _statuses_in(sweep: Sweep) -> list[str]:
    return [name for name, variable in sweep.variables.items() if variable.is_status]


def _is_stored(study: Study, sweep: Sweep) -> bool:
    """Whether the result holds the sweep's points, and not only their statistics."""
    return study.design is None or study.design.keeps_samples or "sample" not in sweep.sizes


def _with_reasons_of(study: Study, statuses: Collection[str]) -> Study:
    """The study with a variable of reasons for each of these statuses that has none yet."""
    lacking = set(statuses).difference(reasons_in(study).values())
    taken = _names_in(study)
    sweeps = []
    for sweep in study.sweeps:
        variables = dict(sweep.variables)
        for name, status in sweep.variables.items():
            if name in lacking:
                sources = tuple(prefix_of(x, study.models) + "status" for x in status.models)
                reasons = replace(status, output=REASON, status=name, reason_sources=sources)
                variables[_free_name(name, taken)] = reasons
        sweeps.append(replace(sweep, variables=variables))
    return replace(study, sweeps=tuple(sweeps))


def _names_in(study: Study) -> set[str]:
    """The names of the study's inputs, labels and axes. Some file systems ignore their case."""
    names = {*study.definitions, *study.values, *study.labels}
    for sweep in study.sweeps:
        names.update(sweep.sizes)
    return {str(name).casefold() for name in names}


def _usual_name(status: str) -> str:
    return status.removesuffix("status") + REASON


def _free_name(status: str, taken: Collection[str]) -> str:
    """The name for a status's reasons: ``reason``, or ``status_reason`` if the user has that."""
    name = _usual_name(status)
    while name.casefold() in taken:
        name = name.removesuffix(REASON) + f"status_{REASON}"
    return name
