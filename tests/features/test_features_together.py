"""Every number and label of a drawn study, held against `evaluate` on that one wall."""

import base64
import csv
import json
import math
import re
import zlib
from pathlib import Path
from random import Random

import numpy as np
import openpyxl
import pandas as pd
import pytest
from drawn_studies import DEPTHS, SAMPLES, VALUES, draw_study
from helpers import CAUTION, NO_SOLUTION, SELF_SUPPORTING
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import earthsweep as es
from earthsweep.output.lettering import math_symbol
from earthsweep.schema.quantities import PARAMETERS

STATUSES = ["ok", "self_supporting", "caution", "no_solution", "invalid_input", "not_converged"]
UNITS = {"K": "1", "thrust": "kN/m", "pressure": "kPa"}


def assert_close(actual, expected):
    np.testing.assert_allclose(actual, expected, rtol=1e-9, atol=1e-12)


def at(variable, position):
    return variable.isel(position, missing_dims="ignore").values


def check_dataset(study, result):
    for position in study.positions([*study.sizes]):
        for name, (value, status) in study.expected(position).items():
            assert_close(at(result[name], position), value)
            assert at(result[result[name].ancillary_variables], position) == status
        for name, value in study.inputs_at(position).items():
            expected = value if name == "side" else pytest.approx(value, rel=1e-12)
            assert at(result[name], position).item() == expected


def check_labels(study, result):
    if study.walls:
        assert result.wall.values.tolist() == [wall["wall"] for wall in study.walls]
    for name in VALUES.keys() & {*study.fixed, *study.axes} - {"side"}:
        assert result[name].units == study.unit(VALUES[name][1])
    for model in study.models:
        for output, units in UNITS.items():
            if study.variable(model, output) in result and study.formula != output:
                assert result[study.variable(model, output)].units == study.unit(units)


def check_envelope(study, result, over):
    worst = es.envelope(result, over)
    for position in study.positions([dim for dim in study.sizes if dim != over]):
        for name in study.expected(position):
            value, status = study.worst(name, position, over)
            assert_close(at(worst[name], position), value)
            assert at(worst[worst[name].ancillary_variables], position) == status


def position_of(study, settings):
    """The position that texts by dimension, as a table or chart prints them, stand for."""
    position = {}
    for dim, text in settings.items():
        first = str(text).lstrip("'").split()[0].rstrip("°")
        if dim == "case":
            position[dim] = int(first) - 1
            if "(" in str(text):
                assert study.walls[position[dim]]["wall"] in text
        else:
            position[dim] = study.axes[dim].index(first if dim == "side" else float(first))
    return position


def parsed(heading):
    """'kh = 0.1; H = 3 m' by name."""
    return dict(part.split(" = ", 1) for part in heading.split("; ") if " = " in part)


def check_tidy_table(study, result, over):
    path = es.table(result, "tidy.csv", envelope=over)
    table = pd.read_csv(path, dtype={"wall": str}, encoding="utf-8-sig")
    names = [name for name in study.expected({}) if "depth_ratio" not in result[name].dims]
    dims = [dim for dim in study.sizes if dim != over]
    assert len(table) == len(study.positions(dims))
    for row in table.to_dict("records"):
        position = position_of(study, {dim: row[dim] for dim in dims})
        if "case" in dims:
            assert row["wall"].lstrip("'") == study.walls[position["case"]]["wall"]
        for name in names:
            value, status = study.worst(name, position, over)
            assert_close(row[name], value)
            assert row[result[name].ancillary_variables] == STATUSES[status]


def lines_of(path):
    """A design table of any format, as lists of texts. A heading or a note is a list of one."""
    if path.suffix == ".xlsx":
        rows = (row for sheet in openpyxl.load_workbook(path) for row in sheet.values)
        return [[str(cell) for cell in row if cell is not None] for row in rows]
    text = path.read_text("utf-8-sig")
    if path.suffix == ".csv":
        rows = csv.reader(text.splitlines())
        return [[row[0].removeprefix("# "), *row[1:]] for row in rows if row]
    if path.suffix == ".md":
        lines = (line for line in text.splitlines() if not line.startswith("|-"))
        rows = (re.sub(r"^(#+|-) ", "", line).strip("|").split("|") for line in lines)
        return [[cell.strip().replace("\\", "") for cell in row] for row in rows]
    text = re.sub(r"(?m)^.*\\quad (.*)\\strut\}+ \\\\\*$", r"\1", text)
    text = re.sub(r"\\parbox\[.\]\{[\d.]+pt\}\{\\\w+\\strut (.*?)\\strut\}", r"\1", text)
    text = text.replace(r"\ensuremath{-}", "-")
    commands = r"\\kern[\d.]+em |\\multicolumn\{1\}\{c\}|\\esmark|\\allowbreak"
    text = re.sub(rf"(?m){commands}|( \\\\\*?|\\par)$", "", text)
    rows = (line.split(" & ") for line in text.splitlines() if not line.endswith(r"\kill"))
    return [[re.sub(r"[\\{}]", "", cell) for cell in row] for row in rows]


def check_cell(text, value, status, is_marked):
    if math.isnan(value):
        assert text == (STATUSES[status] if status >= NO_SOLUTION else "-")
        return
    number = text.rstrip("*s")
    last_digit = 10.0 ** -len(number.partition(".")[2])
    assert float(number) == pytest.approx(value, abs=0.51 * last_digit, rel=1e-9)
    assert float(number) == pytest.approx(value, rel=0.051)
    if is_marked:
        marks = {CAUTION: "*", SELF_SUPPORTING: "s"}
        assert text[len(number) :] == marks.get(min(status, CAUTION), "")


def check_design_table(study, result, name, dims, over, suffix):
    rows, columns = dims[0], dims[1:2]
    layout = {"rows": rows, "columns": columns, "envelope": over, "headings": "names"}
    path = es.table(result, f"t.{suffix}", value=name, **layout)
    lines, seen = lines_of(path), []
    header, section = [], {}
    for line in lines:
        if len(line) == 1 and line[0].partition(" = ")[0] in dims:
            section = position_of(study, parsed(line[0]))
        elif len(line) > 1 and line[0].partition(" (")[0] == rows:
            header = line
        elif len(line) > 1:
            position = section | position_of(study, {rows: line[0]})
            for title, text in zip(header[1:], line[1:], strict=True):
                own = title.partition(" (")[0]
                if own in study.inputs_at(position):
                    assert float(text) == pytest.approx(study.inputs_at(position)[own], rel=1e-5)
                elif " = " in title or (not columns and own == name):
                    point = position | position_of(study, parsed(title))
                    check_cell(text, *study.worst(name, point, over), suffix in ("md", "tex"))
                    seen.append(point)
    assert len(seen) == len(study.positions(dims))
    (fixed,) = {line[0] for line in lines if line and line[0].startswith("Fixed: ")}
    check_fixed_inputs(study, name, parsed(fixed.removeprefix("Fixed: ").rstrip(".")))


def check_fixed_inputs(study, name, stated):
    """Each that is stated is true, and any other could be changed without effect."""
    for key, value in study.fixed.items():
        if key in stated:
            text = stated[key].split()[0]
            assert (text if key == "side" else float(text)) == value
            continue
        positions = study.positions([*study.sizes])
        before = [study.expected(position)[name][0] for position in positions]
        study.fixed[key] = "active" if key == "side" else 0.9 * value + 0.01
        after = [study.expected(position)[name][0] for position in positions]
        study.fixed[key] = value
        assert_close(after, before)


def selecting(study, dims):
    """The first value of each of these dimensions."""
    return {dim: 1 if dim == "case" else study.axes[dim][0] for dim in dims}


def places_along(study, dim):
    """The positions along a dimension, in the order in which a chart draws them."""
    if dim in ("case", "side"):
        return [*range(study.sizes[dim])]
    return np.argsort(study.axes[dim]).tolist()


def check_curves(study, result, name, dims, over):
    x, hue = dims[0], next(iter(dims[1:]), None)
    figure = es.chart(
        result, x=x, y=name, hue=hue, select=selecting(study, dims[2:]), envelope=over
    )
    curves = [line for line in figure.axes[0].lines if not line.get_label().startswith("_")]
    assert len(curves) == (study.sizes[hue] if hue else 1)
    for curve in curves:
        position = position_of(study, parsed(curve.get_label()))
        points = [position | {x: index} for index in places_along(study, x)]
        assert_close(curve.get_ydata(), [study.worst(name, point, over)[0] for point in points])
        if x not in ("case", "side"):
            assert_close(curve.get_xdata(), sorted(study.axes[x]))
    if study.model_of(name) and name.endswith("thrust"):
        assert figure.axes[0].get_ylabel().endswith(f"({study.unit('kN/m')})")


def check_contours(study, result, name, dims, over):
    """A contour's points on the grid's lines lie where the values, joined straight, reach it."""
    x, y = dims[:2]
    selection = selecting(study, dims[2:])
    figure = es.chart(result, x=x, y=y, value=name, select=selection, envelope=over)
    grid = np.array([
        [study.worst(name, {x: i, y: j}, over)[0] for i in places_along(study, x)]
        for j in places_along(study, y)
    ])  # fmt: skip
    for contours in (own for own in figure.axes[0].collections if hasattr(own, "levels")):
        for level, path in zip(contours.levels, contours.get_paths(), strict=True):
            for across, up in path.vertices:
                for row in np.flatnonzero(np.isclose(sorted(study.axes[y]), up, 1e-12, 1e-14)):
                    found = np.interp(across, sorted(study.axes[x]), grid[row])
                    assert not abs(found - level) > 1e-6 * abs(level) + 1e-9


def check_profile(study, result, over):
    name = study.variable(study.models[0], "pressure")
    dims = [dim for dim in study.sizes if dim != over]
    figure = es.chart(result, y=name, select=selecting(study, dims), envelope=over)
    (curve,) = (line for line in figure.axes[0].lines if not line.get_label().startswith("_"))
    pressures = np.broadcast_to(study.worst(name, {}, over)[0], len(DEPTHS))
    assert_close(curve.get_xdata(), pressures)
    assert_close(curve.get_ydata(), DEPTHS)
    assert not (pressures < figure.axes[0].get_xlim()[0]).any()


def check_explorer(study, result, name, dims, over):
    page = Path(es.chart(result, "page.html", x=dims[0], y=name, envelope=over)).read_text("utf-8")
    data = json.JSONDecoder().raw_decode(page, page.index('{"title": '))[0]
    output = data["outputs"][0]
    planes = np.frombuffer(zlib.decompress(base64.b64decode(output["values"]["deflated"])), "u1")
    shape = [study.sizes[dim] for dim in output["dims"][1:]]
    values = planes.reshape(8, -1).T.copy().view("<f8").reshape(shape)
    names = {own["key"]: own["names"] for own in data["dimensions"]}
    for index in np.ndindex(*shape):
        settings = {dim: names[dim][i] for dim, i in zip(output["dims"][1:], index, strict=True)}
        assert_close(values[index], study.worst(name, position_of(study, settings), over)[0])


def sampled_values(study, result, name, position):
    drawn = {key: result[key].values for key in study.uncertain}
    points = ({key: own[i] for key, own in drawn.items()} for i in range(result.sizes["sample"]))
    return np.array([study.expected(position | point)[name][0] for point in points])


def check_statistics(study, result, name):
    for position in study.positions([*study.sizes]):
        values = sampled_values(study, result, name, position)
        assert_close(at(result[name], position), values)
        if "sample" not in result[name].dims:
            continue
        statistic = {"monte_carlo": "mean", "sobol": "ST", "morris": "mu_star"}[study.method]
        found = at(result[f"{name}_{statistic}"], position)
        if not np.isfinite(values).all():
            assert np.isnan(found).all()
            is_flagged = at(result[result[f"{name}_{statistic}"].ancillary_variables], position)
            assert is_flagged >= NO_SOLUTION or "missing" in result[f"{name}_{statistic}"].attrs
        elif study.method == "monte_carlo":
            assert_close(found, values.mean())
            quantiles = np.quantile(values, [0.05, 0.5, 0.95])
            assert_close(at(result[f"{name}_quantile"], position), quantiles)
        elif study.method == "morris":
            # Each trajectory moves each input once, by two thirds of its range.
            steps = abs(np.diff(values.reshape(SAMPLES, 3))).sum() / SAMPLES * 1.5
            assert found.sum() == pytest.approx(steps, abs=1e-9 * abs(values).max())
        else:
            groups = values.reshape(SAMPLES, 4)
            variance = groups[:, [0, 3]].var()
            if variance > 1e-16 * groups.mean() ** 2:
                total = ((groups[:, 1:3] - groups[:, :1]) ** 2).mean(axis=0) / 2 / variance
                np.testing.assert_allclose(found, total, rtol=1e-6, atol=1e-9)


def check_table_of_statistics(study, result, name):
    statistic = {"monte_carlo": "mean", "sobol": "ST", "morris": "mu_star"}[study.method]
    variable = result[f"{name}_{statistic}"]
    table = pd.read_csv(es.table(result, "tidy.csv", value=variable.name), encoding="utf-8-sig")
    assert len(table) == variable.size
    for row in table.to_dict("records"):
        dims = [dim for dim in variable.dims if dim != "parameter"]
        position = position_of(study, {dim: row[dim] for dim in dims})
        own = variable.sel(parameter=row["parameter"]) if "parameter" in row else variable
        assert_close(row[variable.name], at(own, position))
        flags = variable.ancillary_variables
        assert row[flags] == STATUSES[at(result[flags], position)]


def check_sampled_chart(study, result, name):
    dims = [dim for dim in result[name].dims if dim != "sample"]
    selection = selecting(study, dims)
    if study.method != "monte_carlo":
        (axes,) = es.chart(result, kind="indices", y=name, select=selection).axes
        statistic = "ST" if study.method == "sobol" else "sigma"
        indices = result[f"{name}_{statistic}"].isel(dict.fromkeys(dims, 0))
        ours = [key for key in result.parameter.values if key in PARAMETERS]
        symbols = {math_symbol(PARAMETERS[key].symbol): key for key in ours}
        texts = [label.get_text() for label in axes.get_yticklabels()]
        labels = [symbols.get(text, text) for text in texts]
        if axes.patches:
            # An input that is not taken has no bar.
            taken = [label for label in labels if label in indices.parameters.split()]
            widths = [bar.get_width() for bar in axes.patches[len(taken) :]]
            assert_close(widths, indices.sel(parameter=taken))
        return
    values = sampled_values(study, result, name, {})
    (axes,) = es.chart(result, kind="histogram", y=name, select=selection).axes
    assert_close(axes.patches[0].get_data().values.sum(), 100 * np.isfinite(values).mean())
    if dims:
        del selection[dims[0]]
        (axes,) = es.chart(result, kind="band", x=dims[0], y=name, select=selection).axes
        medians = at(result[f"{name}_quantile"], dict.fromkeys(dims[1:], 0) | {"quantile": 1})
        assert_close(axes.lines[-1].get_ydata(), medians[places_along(study, dims[0])])


def check_drawn_study(random):
    study = draw_study(random)
    with study.compute() as result:
        check_labels(study, result)
        names = [study.variable(study.models[0], "K"), *filter(None, [study.formula])]
        if study.models[0] != "lagging_wedge":
            names.append(study.variable(study.models[0], "thrust"))
        name = random.choice(names)
        if study.method:
            check_statistics(study, result, name)
            if "sample" in result[name].dims:
                check_table_of_statistics(study, result, name)
                check_sampled_chart(study, result, name)
            return
        check_dataset(study, result)
        dims = [dim for dim in study.sizes if dim in result[name].dims]
        random.shuffle(dims)
        over = dims.pop() if dims[1:] and dims[-1] != "side" and random.random() < 0.5 else None
        if over:
            check_envelope(study, result, over)
        check_tidy_table(study, result, over)
        if study.has_pressure and {*study.sizes} <= {*dims, over}:
            check_profile(study, result, over)
        if not dims:
            return
        suffix = random.choice(["csv", "md", "tex", "xlsx"])
        check_design_table(study, result, name, dims, over, suffix)
        has_contours = len(dims) > 1 and not {"case", "side"} & {*dims[:2]}
        charts = [check_curves, check_explorer, *([check_contours] if has_contours else [])]
        random.choice(charts)(study, result, name, dims, over)


@pytest.mark.filterwarnings("ignore::earthsweep.InputWarning")
@pytest.mark.parametrize(
    "count", [pytest.param(8, marks=pytest.mark.slow), pytest.param(150, marks=pytest.mark.audit)]
)
def test_every_number_and_label_is_that_of_its_own_wall(count):
    # Hypothesis takes every one of so few seeds. From more, it picks by what has been imported.
    seeds = st.integers(0, count - 1).map(Random)
    drawn = given(seeds)(check_drawn_study)
    settings(max_examples=count, suppress_health_check=[*HealthCheck])(drawn)()
