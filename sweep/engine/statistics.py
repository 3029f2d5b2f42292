"""The variables that a sampled result gains: its statistics, and its samples' failures.

Where any sample has no value the statistics are NaN, and flagged: dropping it would void Sobol
indices, and would bias quantiles to the unsafe side.
"""

import math
from collections.abc import Mapping, Sequence

import numpy as np
import xarray as xr

from earthsweep.kernels import status

from ..inputs.formula_eval import has_switch
from ..sampling.accumulate import key_at
from ..sampling.design import Design
from ..sampling.estimate import Estimate, Subject, summarise
from ..sampling.method import BY_PAIR, BY_PARAMETER, BY_QUANTILE, BY_SIZE, Statistic
from ..sampling.sums import Failures, Sums
from ..schema.result import (
    ANALYSIS_STATUS,
    COMPUTED_BY,
    FAILED_HIGH,
    FAILED_LOW,
    FAILED_SHARE,
    INPUTS_TAKEN,
    LATER_STATISTIC,
    Role,
)
from ..study.study import Study, Sweep, Variable
from ..util.arrays import Array, Floats
from ..util.messages import InputError, warn
from .comparisons import is_comparison
from .dataset import Attributes, flag_attributes, variable_attributes
from .reasons import STATUS_TYPE
from .statistic_coordinates import dimension_of_inputs, statistic_coordinates
from .statistic_warnings import Analysis, Finding, findings_of, lines_of, listed

# The attributes that the failures take from their status.
_OF_FAILURES = ("model", COMPUTED_BY, "source", "parameters", INPUTS_TAKEN)
MOST_ANALYSES = 100_000
# Of the sums that the client holds, where replicates, pairs or a list of n multiply them.
_MOST_SUMS = 100_000_000
_INFINITE_INDEX = (
    "An infinite reliability index only says that no sample, or every sample, met the condition. "
    "Raise n to measure it."
)

Variables = dict[str, xr.Variable]


def check_size(study: Study) -> None:
    """Refuse more analyses than their statistics could be held in memory for."""
    count = sum(
        math.prod(_axes(sweep, name).values())
        for sweep in study.sweeps
        for name in sweep.analysed
        if name not in sweep.analysed_inputs
    )
    if count > MOST_ANALYSES:
        raise InputError(
            f"[sampling] would run {count:,} analyses, one for each output at each point of the "
            f"axes, and the limit is {MOST_ANALYSES:,}. Shorten the axes, or list fewer outputs."
        )
    design = study.design
    assert design is not None
    if not (design.sizes or design.replicates > 1 or design.second_order):
        return
    of_inputs = sum(
        math.prod(_axes(sweep, name).values())
        for sweep in study.sweeps
        for name in sweep.analysed_inputs
    )
    sums = (count + of_inputs) * len(design.stretches) * design.sampler.columns(design)
    if sums > _MOST_SUMS:
        raise InputError(
            f"[sampling] would hold {sums:,} sums for its {count + of_inputs:,} analyses, and the "
            f"limit is {_MOST_SUMS:,}. Shorten the axes or the list of n, list fewer outputs, or "
            "do with fewer replicates or without second_order."
        )


def statistics(study: Study, totals: Mapping[str, Sums] | None) -> xr.Dataset:
    """The variables to add to a sampled result; with no totals, blanks of the same form.

    It warns of statistics that are missing or in doubt, and then has the attribute ``warnings``,
    which holds the study's own warnings too.
    """
    design = study.design
    assert design is not None
    taken = {*study.definitions, *study.values, *study.labels}
    taken |= {name for sweep in study.sweeps for name in sweep.variables}
    variables: Variables = {}
    later: Variables = {}
    # The second-order indices that were asked for, but whose names the user has taken.
    left_out: list[str] = []
    findings: list[Finding] = []
    for sweep in study.sweeps:
        for name, variable in sweep.variables.items():
            if variable.is_status and "sample" in sweep.sizes:
                variables |= _failure_variables(study, design, sweep, name, totals)
        for name in sweep.analysed:
            if totals is None:
                arrays = _blank_statistics(study, design, sweep, name)
                own_findings = []
            else:
                analysis = _analyse(study, design, sweep, name, totals)
                arrays = analysis.estimate.statistics
                own_findings = findings_of(study, design, analysis)
            own = _statistic_variables(study, design, sweep, name, arrays, own_findings)
            for key, statistic in own.items():
                is_later = LATER_STATISTIC in statistic.attrs
                # Earlier releases left these names to the user.
                if key in taken and (is_later or name in sweep.analysed_inputs):
                    if BY_PAIR in statistic.dims:
                        left_out.append(key)
                elif is_later:
                    later[key] = statistic
                else:
                    variables[key] = statistic
            findings += own_findings
    _qualify_statuses(variables)

    result = xr.Dataset(variables | later, statistic_coordinates(study, design))
    lines = lines_of([finding for finding in findings if finding.cause.is_warned_of])
    if left_out and totals is not None:
        lines.append(
            f"second_order gives no {listed(left_out)}, because the study uses that name itself. "
            "Give yours another name."
        )
    for line in lines:
        warn(line)
    if lines:
        result.attrs["warnings"] = "\n".join([*study.warnings, *lines])
    return result


def _axes(sweep: Sweep, name: str) -> dict[str, int]:
    """The sizes of a variable's axes, other than that of samples."""
    return {dim: size for dim, size in sweep.sizes_of(name).items() if dim != "sample"}


def _analysis_axes(design: Design, sweep: Sweep, name: str) -> dict[str, int]:
    """The sizes of the axes along which a variable is analysed: its own, and any list of n."""
    axes = _axes(sweep, name)
    if design.sizes:
        axes[BY_SIZE] = len(design.sizes)
    return axes


def _by_size(design: Design, arrays: Sequence[Array], axis: int) -> Array:
    """The arrays of each n along a new axis, or the only one if n is no list."""
    return np.stack(arrays, axis) if design.sizes else arrays[0]


def _blank_statistics(study: Study, design: Design, sweep: Sweep, name: str) -> dict[str, Floats]:
    """NaN in the shape of each of a variable's statistics, by suffix."""
    factors = len(design.factors)
    lengths = {
        BY_PARAMETER: factors,
        BY_PAIR: math.comb(factors, 2),
        BY_QUANTILE: len(design.quantiles),
    }
    blanks = {}
    for statistic in design.statistics:
        if statistic.needs_comparison and not is_comparison(study, name):
            continue
        shape = list(_analysis_axes(design, sweep, name).values())
        if statistic.dim is not None:
            shape.append(lengths[statistic.dim])
        blanks[statistic.suffix] = np.full(shape, np.nan)
    return blanks


def _analyse(
    study: Study, design: Design, sweep: Sweep, name: str, totals: Mapping[str, Sums]
) -> Analysis:
    """Estimate a variable's statistics for each n, from the sums of all those samples."""
    variable = sweep.computed[name]
    subject = _subject(study, design, name, variable)
    estimates = []
    spans = []
    gaps = []
    for n, sized in design.by_size.items():
        sums = totals[key_at(design, name, n)]
        with np.errstate(all="ignore"):
            summary = summarise(sums, n)
            estimates.append(design.sampler.estimate(sized, subject, summary))
        spans.append(summary.span[..., 0])
        assert sums.gaps is not None
        gaps.append(sums.gaps)
    axis = len(_axes(sweep, name))
    evaluations = [np.array([sized.size], float) for sized in design.by_size.values()]
    return Analysis(
        name=name,
        variable=variable,
        dims=tuple(_analysis_axes(design, sweep, name)),
        estimate=Estimate.stacked(estimates, axis) if design.sizes else estimates[0],
        span=_by_size(design, spans, axis),
        gaps=_by_size(design, gaps, axis),
        evaluations=_by_size(design, evaluations, 0),
    )


def _subject(study: Study, design: Design, name: str, variable: Variable) -> Subject:
    """What an estimator must know of a variable, besides its samples."""
    is_formula = name in study.definitions
    formulas = [study.definitions[x].formula for x in variable.reads if x in study.definitions]
    return Subject(
        is_formula=is_formula,
        has_switch=is_formula and any(x is not None and has_switch(x.tree) for x in formulas),
        is_comparison=is_comparison(study, name),
        reads=np.array([any(x in variable.reads for x in own) for own in design.factors.values()]),
    )


def _statistic_variables(
    study: Study,
    design: Design,
    sweep: Sweep,
    name: str,
    arrays: Mapping[str, Floats],
    findings: list[Finding],
) -> Variables:
    """A variable's statistics with their names and attributes, which say why any is missing."""
    variable = sweep.computed[name]
    of_variable = variable_attributes(study, name, variable)
    if name in sweep.analysed_inputs:
        of_variable["of_input"] = "true"
    status_name = variable.status
    if any(status_name in other.variables and "sample" in other.sizes for other in study.sweeps):
        status_name = _beside_status(status_name, ANALYSIS_STATUS)

    variables = {}
    for statistic in design.statistics:
        if statistic.suffix not in arrays:
            continue
        array = arrays[statistic.suffix]
        attributes = _statistic_attributes(of_variable, statistic, status_name)
        voiding = [x for x in findings if x.cause.voids and np.isnan(array[x.points]).any()]
        if voiding:
            attributes["missing"] = " ".join(lines_of(voiding))
        if statistic.needs_comparison and np.isinf(array).any():
            attributes["comment"] = f"{attributes.get('comment', '')} {_INFINITE_INDEX}".strip()
        dims = list(_analysis_axes(design, sweep, name))
        if statistic.dim == BY_PAIR:
            array = _symmetric(array, len(design.factors))
            dims.append(BY_PARAMETER)
        if statistic.dim is not None:
            dims.append(statistic.dim)
        variables[f"{name}_{statistic.suffix}"] = xr.Variable(dims, array, attributes)
    return variables


def _symmetric(pairs: Floats, factors: int) -> Floats:
    """A column for each pair as a symmetric square, with NaN on its diagonal."""
    square = np.full((*pairs.shape[:-1], factors, factors), np.nan)
    firsts, seconds = np.triu_indices(factors, 1)
    square[..., firsts, seconds] = pairs
    square[..., seconds, firsts] = pairs
    return square


def _statistic_attributes(
    of_variable: Attributes, statistic: Statistic, status_name: str
) -> Attributes:
    """A statistic's attributes, from those of its variable."""
    attributes = dict(of_variable)
    # Only a quantile is a value of the quantity that the symbol stands for.
    if statistic.dim != BY_QUANTILE:
        attributes.pop("symbol", None)
    # That says when an output may lack a value. On a statistic, it says that it does.
    attributes.pop("missing", None)
    subject = attributes["long_name"]
    if subject != attributes["output"]:
        subject = f"the {subject}"
    attributes["long_name"] = f"{statistic.long_name} of {subject}"
    if not statistic.has_units:
        attributes["units"] = "1"
    if statistic.needs_comparison and "worst" in attributes:
        # The reliability index falls as the probability rises.
        attributes["worst"] = "low" if attributes["worst"] == "high" else "high"
    if statistic.is_later:
        attributes[LATER_STATISTIC] = "true"
    attributes["statistic"] = statistic.suffix
    attributes["role"] = Role.STATISTIC.value
    if status_name:
        attributes["ancillary_variables"] = status_name
    return attributes


def _qualify_statuses(variables: Variables) -> None:
    """Keep an analysis's status from being a plain ok beside statistics that are missing.

    The status is shared, so it becomes a caution only at points where no statistic has a value.
    """
    for name, flags in variables.items():
        if flags.attrs["role"] != Role.STATUS:
            continue
        flagged = [x for x in variables.values() if x.attrs.get("ancillary_variables") == name]
        lacking = dict.fromkeys(x.attrs["output"] for x in flagged if "missing" in x.attrs)
        if not lacking:
            continue
        flags.attrs["missing"] = (
            f"Statistics of {listed(list(lacking))} are NaN at points where the samples have a "
            "solution. Their attribute missing says why."
        )
        has_value = np.zeros(flags.shape, bool)
        for statistic in flagged:
            other_dims = [dim for dim in statistic.dims if dim not in flags.dims]
            has_value |= statistic.notnull().any(other_dims).set_dims(flags.sizes).to_numpy()
        statuses = flags.to_numpy()
        flags.values = np.where(~has_value & (statuses == status.OK), status.CAUTION, statuses)


def _beside_status(status_name: str, output: str) -> str:
    """The name of a variable that has the same prefix as this status."""
    return status_name.removesuffix("status") + output


def _failure_variables(
    study: Study, design: Design, sweep: Sweep, name: str, totals: Mapping[str, Sums] | None
) -> Variables:
    """Each analysis's status, its share of failed samples, and the ranges that those came from."""
    sizes = _analysis_axes(design, sweep, name)
    if totals is None:
        shape = tuple(sizes.values())
        zeros = np.zeros(shape)
        no_range = np.zeros((*shape, len(design.distributions)))
        failures = Failures(
            zeros, worst_status=zeros, best_status=zeros, low=no_range, high=no_range
        )
    else:
        each = [Failures.from_sums(totals[key_at(design, name, n)]) for n in design.by_size]
        axis = len(_axes(sweep, name))
        failures = Failures._make(_by_size(design, own, axis) for own in zip(*each, strict=True))
    of_status = variable_attributes(study, name, sweep.variables[name])
    provenance = {key: of_status[key] for key in _OF_FAILURES if key in of_status}
    variables = {}

    def add(output: str, dims: list[str], array: Array, own: Attributes, role: Role) -> None:
        attributes = own | provenance | {"output": output, "role": role.value}
        variables[_beside_status(name, output)] = xr.Variable(dims, array, attributes)

    # An analysis is self-supporting only if all its samples are.
    worst = failures.worst_status
    only_some_stand = (worst == status.SELF_SUPPORTING) & (failures.best_status < worst)
    statuses = np.where(only_some_stand, status.OK, worst).astype(STATUS_TYPE)
    flags = flag_attributes("worst status among the samples")
    add(ANALYSIS_STATUS, list(sizes), statuses, flags, Role.STATUS)

    share = failures.failed / _by_size(
        design, [np.array(x.size) for x in design.by_size.values()], 0
    )
    described = {"long_name": "share of samples without a solution", "units": "1"}
    add(FAILED_SHARE, list(sizes), share, described, Role.FAILURES)

    ends = ((FAILED_LOW, "least", failures.low), (FAILED_HIGH, "greatest", failures.high))
    for output, word, end in ends:
        long_name = f"{word} value among samples without a solution, in the parameter's own unit"
        values = np.where(share[..., np.newaxis] > 0, end, np.nan)
        described = {"long_name": long_name, "units": "1"}
        add(output, [*sizes, dimension_of_inputs(design)], values, described, Role.FAILURES)
    return variables
