"""Which statistics a chart of indices, of Morris's effects or of convergence draws."""

import xarray as xr

from ...schema.result import find_statistic, statistic_of, subject_of
from ...schema.sections import ChartSpec
from ...util.messages import InputError
from ..select import find_variables
from ..uncertain import size_name, statistics_in, subjects_named

# For each kind: the statistics that may stand for an output, of which it draws the first it finds.
_LEADING = {
    "indices": ("ST", "mu_star"),
    "morris": ("mu_star",),
    "convergence": ("ST", "mu_star", "mean"),
}
KINDS_OF_STATISTICS = tuple(_LEADING)
_NEEDS = {
    "indices": "A chart of indices needs an output of a Sobol or Morris study as y.",
    "morris": 'kind = "morris" needs an output of a study with [sampling] method = "morris" as y.',
    "convergence": "A chart of convergence needs an output or a statistic of a sampled study as y.",
}
# A chart of indices draws each of these with the others of its order and method.
_DRAWN_WITH = {"S1": "ST", "ST": "ST", "S2": "S2", "sigma": "mu_star", "mu_star": "mu_star"}


def drawn_statistics(result: xr.Dataset, spec: ChartSpec) -> list[str]:
    """A variable for each output or statistic that the chart names."""
    if not statistics_in(result):
        raise InputError(_NEEDS[spec.kind])
    names = [key for name in spec.y or spec.value or ["K"] for key in _named(result, name, spec)]
    orders = {statistic_of(result[name]) == "S2" for name in names}
    if len(orders) > 1:
        raise InputError("Second-order indices are of pairs, so they need a chart of their own.")
    return list(dict.fromkeys(names))


def _named(result: xr.Dataset, name: str, spec: ChartSpec) -> list[str]:
    """The variables that one name stands for."""
    found: list[str | None] = []
    if subjects := subjects_named(result, name):
        found += [_leading(result, subject, spec.kind) for subject in subjects]
    else:
        if not any(name == subject_of(x) for x in result.data_vars.values()):
            _suggest_outputs(result, name)
        found += [_drawn_for(result, key, spec.kind) for key in find_variables(result, name)]
    if None in found:
        raise InputError(_NEEDS[spec.kind])
    return [key for key in found if key is not None]


def _suggest_outputs(result: xr.Dataset, name: str) -> None:
    """Refuse a name that is no variable, and list the outputs, whose samples may not be kept."""
    try:
        find_variables(result, name)
    except InputError as error:
        subjects = dict.fromkeys(map(subject_of, statistics_in(result)))
        raise InputError(f"{error} The outputs with statistics: {', '.join(subjects)}.") from None


def _leading(result: xr.Dataset, subject: str, kind: str) -> str | None:
    """The statistic that stands for an output in a chart of this kind."""
    return next(filter(None, (find_statistic(result, subject, x) for x in _LEADING[kind])), None)


def _drawn_for(result: xr.Dataset, name: str, kind: str) -> str | None:
    """The variable to draw for one that the user named, if this kind can draw it."""
    statistic = statistic_of(result[name])
    if kind == "convergence":
        return name if size_name(result) in result[name].dims else None
    leading = _DRAWN_WITH.get(statistic)
    if leading is None or (kind == "morris" and leading != "mu_star"):
        return None
    return find_statistic(result, subject_of(result[name]), leading)


def sizes_to_draw(result: xr.Dataset) -> str:
    """The dimension that a chart of convergence runs along."""
    name = size_name(result)
    if name is None or name not in result.dims:
        raise InputError(
            "A chart of convergence needs a study with a list of sizes in [sampling], such as "
            "n = [256, 1024, 4096]."
        )
    return name
