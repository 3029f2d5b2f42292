"""What a run says when it ends."""

from typing import Any

import numpy as np
import xarray as xr
from tabulate import tabulate

from earthsweep.kernels import status

from ..messages import count_of
from ..slicing import contiguous_steps, rectangles
from .variables import level_text, output_of

_VALUES_AT_ONCE = 2**24
_MOST_LISTED = 12


def status_counts(result: xr.Dataset) -> list[str]:
    """A line for each model: how many points have each status."""
    lines = []
    for flags in _variables(result, "status"):
        counts = np.zeros(len(status.NAMES), int)
        for cut in rectangles(flags.shape, contiguous_steps(flags.shape, _VALUES_AT_ONCE)):
            part = flags.variable[cut].to_numpy()
            counts += [np.count_nonzero(part == code) for code in range(len(counts))]
        tally = ", ".join(
            f"{n:,} {name}" for n, name in zip(counts, status.NAMES, strict=True) if n
        )
        lines.append(f"{flags.attrs['model']}: {count_of(flags.size, 'point')}: {tally}")
    return lines


def failed_samples(result: xr.Dataset) -> list[str]:
    """A line for each analysis that has samples without a solution, and where they came from."""
    lines = []
    for shares in _variables(result, "failed_share"):
        prefix = str(shares.name).removesuffix("failed_share")
        failing = np.argwhere(shares.to_numpy() > 0)
        for index in failing[:_MOST_LISTED]:
            at = dict(zip(shares.dims, index, strict=True))
            low, high = (result[f"{prefix}failed_{end}"][at].to_numpy() for end in ("low", "high"))
            ranges = zip(result["parameter"].to_numpy(), low, high, strict=True)
            lines.append(
                f"{_place(shares, at)}: {100 * float(shares[at]):.3g}% of the samples have no "
                f"solution, so its statistics are NaN. They had "
                f"{', '.join(f'{name} {a:.4g} to {b:.4g}' for name, a, b in ranges)}."
            )
        if len(failing) > _MOST_LISTED:
            lines.append(f"{len(failing) - _MOST_LISTED:,} more are in {shares.name}.")
    return lines


def rankings(result: xr.Dataset) -> list[str]:
    """For each model's first output, a ranked table of indices or a table of quantiles."""
    tables, seen = [], set()
    for variable in result.data_vars.values():
        statistic, model = variable.attrs.get("statistic"), variable.attrs.get("model")
        if statistic not in ("ST", "mu_star", "quantile") or model in seen:
            continue
        seen.add(model)
        name, dims = str(variable.name).removesuffix(f"_{statistic}"), variable.dims[:-1]
        points = [dict(zip(dims, i, strict=True)) for i in np.ndindex(*variable.shape[:-1])]
        if statistic == "quantile":
            header = [name, *(f"{100 * q:g}%" for q in result["quantile"].to_numpy())]
            rows = [
                [_place(variable, at), *variable[at].to_numpy()] for at in points[:_MOST_LISTED]
            ]
            tables.append(tabulate(rows, header, floatfmt=".4g"))
        else:
            tables += [_ranked(result, name, statistic, at) for at in points[:_MOST_LISTED]]
        if len(points) > _MOST_LISTED:
            tables.append(f"{len(points) - _MOST_LISTED:,} more points are in {variable.name}.")
    return tables


def _ranked(result: xr.Dataset, name: str, key: str, at: dict[Any, int]) -> str:
    variable = result[f"{name}_{key}"]
    heading = f"{name}, {_place(variable, at)}"
    if variable[at].isnull().any():
        return f"{heading}: no indices, because some samples have no value."
    order = np.argsort(-variable[at].to_numpy(), kind="stable")
    columns = {"rank": range(1, len(order) + 1), "parameter": result["parameter"].to_numpy()[order]}
    for statistic in ("ST", "S1") if key == "ST" else ("mu_star", "sigma"):
        columns[statistic] = result[f"{name}_{statistic}"][at].to_numpy()[order]
        if (interval := f"{name}_{statistic}_conf") in result:
            columns[f"{statistic} +/- (95%)"] = result[interval][at].to_numpy()[order]
    return f"{heading}\n{tabulate(columns, 'keys', floatfmt='.4f')}"


def _variables(result: xr.Dataset, output: str) -> list[xr.DataArray]:
    return [variable for variable in result.data_vars.values() if output_of(variable) == output]


def _place(variable: xr.DataArray, at: dict[Any, int]) -> str:
    settings = ", ".join(f"{dim} = {level_text(variable[dim][i])}" for dim, i in at.items())
    return variable.attrs["model"] + (f" at {settings}" if settings else "")
