"""A user's program that uses every function, argument, flag and study key of commit 8746c1b.

It passes at that commit, and must pass unchanged in every later one. Its figures are snapshots.
"""

import json
import subprocess
import sys
from pathlib import Path

import distributed
import numpy as np
import pandas as pd
import xarray as xr

import earthsweep as es

WALL = {"phi": 32, "delta": 12, "batter": 5, "slope": 4, "kh": 0.1, "kv": 0.05}
RATIOS = {"phi": 32, "delta_ratio": 0.4, "kh": 0.1, "kv_ratio": -0.5}
SIZE = {"gamma": 19, "H": 6}
MOVING = {"displacement_active": 0.01, "displacement_passive": 0.1}
# fmt: off
CALLS = [
    ("mononobe_okabe", WALL | SIZE | {"side": "passive", "q": 10, "past_limit": "none"}),
    ("coulomb", RATIOS | {"side": "active", "kh": 0.8, "past_limit": "eurocode8"}),
    ("log_spiral", WALL | SIZE | {"q": 10}),
    ("log_spiral", RATIOS),
    ("zhang_song", WALL | SIZE | {"R": 2, "q": 10, "rule": "mobilised", "surface": "plane",
                                  "compaction": 1.02, "k1": 2, "k2": 2, "m1": 2, "m2": 2}),
    ("zhang_song", RATIOS | MOVING | {"displacement": 0.05, "passive_shape": 0.02,
                                      "rule": "interpolated", "surface": "spiral"}),
    ("zhang_song", RATIOS | MOVING | {"displacement": -0.004, "active_exponent": 0.6,
                                      "rule": "printed"}),
    ("slip_line", WALL | SIZE | {"side": "passive"}),
    ("slip_line", RATIOS),
    ("stress_fan", WALL | SIZE | {"side": "passive"}),
    ("stress_fan", RATIOS),
    ("unified_rankine", SIZE | {"side": "passive", "phi": 20, "c": 8, "q": 5, "b": 0.5, "nu": 0.35,
                                "branch": "paper"}),
    ("rankine", SIZE | {"phi": 0, "c": 20, "branch": "governing"}),
    ("planar_wedge", WALL | SIZE | {"c": 5, "q": 10}),
    ("planar_wedge", RATIOS | SIZE),
    ("lagging_wedge", SIZE | {"phi": 24, "c": 1, "spacing": 2, "pile_width": 1, "kh": 0.1,
                              "kv": 0.05, "formula": "corrected"}),
    ("lagging_wedge", SIZE | {"phi": 24, "spacing": 2, "kh": 0.1, "kv_ratio": 0.5,
                              "formula": "printed"}),
    ("nonlinear_upper_bound", SIZE | {"c": 12, "sigma_t": 25, "m": 1.3, "eta": 0.8, "q": 10,
                                      "delta": 10, "batter": 5, "kh": 0.1, "kv": 0.05,
                                      "mechanism": "rotation", "surcharge_inertia": False}),
    ("nonlinear_upper_bound", SIZE | {"c": 12, "sigma_t": 25, "m": 1.3, "kh": 0.1, "kv_ratio": 0.5,
                                      "mechanism": "translation"}),
    ("micro_layer", SIZE | {"phi": 25, "c": 6, "q": 10, "delta": 8, "adhesion": 1, "batter": 5,
                            "displacement_ratio": 0.7, "shape": "bulge", "tension": "crack",
                            "failure_ratio": 0.8, "K0": 0.55, "roughness_cap": 0.8, "layers": 60}),
    ("micro_layer", SIZE | {"phi": 25, "c": 6, "delta_ratio": 0.3, "adhesion_ratio": 0.2,
                            "tension": "keep", "displacement_active": 0.02,
                            "deflection": ([0, 3, 6], [0.02, 0.01, 0.002])}),
]
# fmt: on
SNAPSHOT = Path(__file__).with_name("released_values.json")

STUDY = """
title = "Every key"
models = ["coulomb", "slip_line"]
outputs = ["K", "mononobe_okabe_thrust"]
cases = "walls.csv"

[parameters]
phi = { start = 30, stop = 40, step = 5 }
kh = { start = 0, stop = 0.2, count = 3 }
kv_ratio = [-0.5, 0.5]
delta = [0, 5, 10, 15]
side = ["active", "passive"]

[storage]
dtype = "float32"
compression = true

[[chart]]
name = "lines"
title = "Lines"
kind = "line"
x = "phi"
y = "mononobe_okabe_K"
hue = "kh"
style = "delta"
row = "side"
column = "delta"
groups = { delta = [[0, 5], [10, 15]] }
select = { wall = "north" }
envelope = "kv_ratio"
log = "y"
formats = ["png", "pdf", "svg"]

[[chart]]
name = "contours"
x = "phi"
y = "kh"
value = "slip_line_K"
levels = [0.3, 0.35, 0.4]
select = { case = 1, delta = 10, side = "active" }
book = true

[[table]]
name = "design"
title = "Design"
value = "K"
rows = "phi"
columns = ["kh"]
select = { case = 2, delta = [10], side = "active" }
envelope = ["kv_ratio"]
digits = 3
formats = ["csv", "xlsx", "md", "tex"]

[cluster]
kind = "slurm"
jobs = 2
cores = 1
memory = "2GB"
walltime = "00:10:00"
queue = "short"
account = "walls"
host = "127.0.0.1"
prologue = ["true"]
options = { log_directory = "logs" }
"""
SAMPLED = """
model = "rankine"
outputs = "thrust"

[parameters]
phi = { distribution = "normal", mean = 25, sd = 2, low = 20, high = 30 }
c = { distribution = "lognormal", mean = 5, sd = 1 }
gamma = { distribution = "triangular", low = 17, mode = 18, high = 20 }
q = { distribution = "uniform", low = 0, high = 10 }
H = [4, 6]

[sampling]
method = "monte_carlo"
n = 64
seed = 2
quantiles = [0.1, 0.5, 0.9]

[[chart]]
kind = "band"
x = "H"
y = "thrust"

[[chart]]
kind = "histogram"
y = "thrust"
hue = "H"

[cluster]
kind = "pbs"
interface = "ib0"
"""


def command(line, *more, code=0):
    arguments = [sys.executable, "-m", "earthsweep", *line.split(), *more]
    done = subprocess.run(arguments, capture_output=True, text=True)
    assert done.returncode == code, (line, done.stderr)
    return done.stdout


def model_values():
    results = (es.evaluate(model, **inputs) for model, inputs in CALLS)
    return [{name: x.item() for name, x in result.data_vars.items()} for result in results]


def use_the_models():
    for ours, released in zip(model_values(), json.loads(SNAPSHOT.read_text()), strict=True):
        assert list(ours) == list(released)
        np.testing.assert_allclose([*ours.values()], [*released.values()], rtol=2e-4)
    shapes = ["uniform", "rotation_base", "rotation_top", "cantilever", "bulge"]
    profiles = es.sweep(
        "micro_layer", outputs=["pressure"], depth_ratio=[0.5, 1], phi=30, shape=shapes, **SIZE
    )
    assert profiles.pressure.dims == ("shape", "depth_ratio")
    spelt = {"φ": 32, "δ/φ": 0.4, "K_h": 0.1, "kv/kh": -0.5, "γ": 19, "h": 6}
    assert es.sweep("Coulomb", **spelt).thrust == es.sweep("coulomb", **RATIOS, **SIZE).thrust


def use_the_functions():
    assert issubclass(es.InputError, ValueError)
    assert issubclass(es.RunError, RuntimeError)
    assert es.__version__
    walls = pd.DataFrame({"wall": ["north", "south"], "gamma": [18, 19], "H": [4, 6]})
    result = es.sweep(
        model=["coulomb"],
        outputs=["K", "thrust"],
        cases=walls,
        scheduler="threads",
        workers=2,
        progress=False,
        phi=range(30, 41, 5),
        kh=np.array([0, 0.2]),
        kv_ratio=(-0.5, 0.5),
    )
    assert result.K.dims == ("case", "phi", "kh", "kv_ratio")
    assert result.wall.values.tolist() == ["north", "south"]
    worst = es.envelope(result=result, over="kv_ratio")
    assert (worst.K == result.K.max("kv_ratio")).all()
    assert es.envelope(result, ["kv_ratio", "kh"]).K.dims == ("case", "phi")

    places = {"x": "phi", "y": "K", "hue": "kh", "style": "kv_ratio", "row": None}
    figure = es.chart(result=result, out="K.png", column="case", log=["y"], title="K", **places)
    assert len(figure.axes) == 2
    assert len(es.chart(worst, x="phi", hue="kh", book=True)) == 2
    path = es.table(result=result, out="tidy.csv", value=["K"], select={"kh": 0.2}, digits=5)
    assert {"case", "wall", "phi", "kh", "K", "status", "notes"} <= set(pd.read_csv(path))

    phi = xr.DataArray([30, 35], coords={"layer": ["sand", "gravel"]})
    points = es.evaluate(model="coulomb", outputs=["K"], workers=1, progress=False, phi=phi)
    assert abs(points.K.sel(layer="sand") - 1 / 3) < 1e-12
    assert es.evaluate("coulomb", phi=pd.Series([30, 35]), kh=[0, 0.1]).K.dims == ("point",)
    assert es.evaluate("coulomb", phi=[[30], [35]], kh=[0, 0.1]).K.dims == ("dim_0", "dim_1")

    uncertain = {"distribution": "uniform", "low": 30, "high": 40}
    for method, names in (("sobol", "S1 ST S1_conf ST_conf"), ("morris", "mu_star sigma")):
        sampling = {"method": method, "n": 16, "seed": 1}
        ranked = es.sweep("coulomb", sampling=sampling, phi=uncertain, H=uncertain, gamma=18)
        assert {f"K_{name}" for name in names.split()} <= set(ranked)
        assert {"analysis_status", "failed_share", "failed_low", "failed_high"} <= set(ranked)
        assert es.chart(ranked, kind="indices", y="thrust").axes


def use_studies():
    Path("walls.csv").write_text("wall,gamma (kN/m3),H (m)\nnorth,18,4\nsouth,19,6\n")
    Path("study.toml").write_text(STUDY)
    Path("sampled.toml").write_text(SAMPLED)
    options = {"scheduler": "threads", "workers": 1, "overwrite": True, "progress": False}
    with es.run(study="study.toml", out="out", parameters={"slope": 3}, **options) as result:
        assert (result.slope, result.slip_line_K.dtype) == (3, "float32")
        assert result.side.values.tolist() == ["active", "passive"]
        assert {"title", "models", "source", "study", "study_hash", "code_hash"} <= {*result.attrs}
    names = "lines.png lines.pdf lines.svg contours.pdf design.csv design.xlsx design.md design.tex"
    assert all(Path("out", name).stat().st_size for name in names.split())
    with es.run(Path("sampled.toml"), scheduler="threads") as result:
        assert result.thrust_quantile.dims == ("H", "quantile")
    assert Path("results/sampled/sampled_2.pdf").exists()
    es.run("results/sampled/result.nc", "again").close()


def use_the_command():
    assert command("--version").startswith("earthsweep ")
    assert command("-h") == command("--help")
    assert "log_spiral" in command("models")
    assert "delta_ratio" in command("models coulomb")
    assert "DIFFERS" not in command("verify")
    studies = "chengdu_pile design_envelope fig10 full_grid lagging_fig7 lagging_fig8 "
    studies += "method_comparison monte_carlo_band nonlinear_figs2_5 seismic_charts sobol_ranking "
    studies += "unified_figs3_4 walls zhang_song_fig11 zhang_song_fig12"
    assert set(studies.split()) <= set(command("examples").split())
    assert command("examples fig10").split() == ["fig10.toml"]

    line = "calc rankine phi=0 c=25 gamma=18 H=4 outputs=thrust,pressure depth_ratio=0.5,1"
    wall = json.loads(command(f"{line} --json --plot wall.svg"))
    assert (wall["pressure"], wall["status"], wall["inputs"]["H"]) == ([0, 22], "ok", 4)
    assert {"reason", "model", "thrust"} <= set(wall)
    command("calc coulomb phi=120", code=2)

    Path("plain.toml").write_text('model = "coulomb"\n[parameters]\nphi = [30, 35]\ndelta = 5')
    run = "run plain.toml --out grid --set kh=0:0.2:0.1 --set delta_ratio=0,0.5 --set"
    run += " side=active,passive --set kv_ratio=[-0.5,0.5] --set slope=0,5"
    assert "Estimated time" in command(f"{run} --dry-run")
    command(f"{run} --workers 1 --scheduler threads")
    command(f"{run} --float32 --compress", code=2)
    command(f"{run} --float32 --compress --overwrite")
    chart = "chart grid/result.nc --envelope kv_ratio --x phi"
    command(f"{chart} --out a.png --y K --hue kh --style slope --row side --column delta_ratio")
    command(f"{chart} --out b.pdf --hue kh --select slope=0 --log y --book --title", "A book")
    select = "--select side=active --select slope=0 --select delta_ratio=0.5"
    command(f"{chart} --out c.svg --kind contour --y kh --value K {select}")
    table = "table grid/result.nc --out t.md --value K --rows phi --columns kh --digits 2"
    command(f"{table} --envelope kv_ratio {select} --select kh=0,0.2 --title", "A table")
    assert "0.30 |" in Path("t.md").read_text()


def use_a_cluster():
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tcp"}
    with (
        distributed.LocalCluster(n_workers=1, processes=False, **local) as cluster,
        distributed.Client(cluster) as client,
    ):
        for scheduler in (None, client, cluster.scheduler_address):
            assert abs(es.sweep("coulomb", phi=30, scheduler=scheduler).K - 1 / 3) < 1e-12
        client.write_scheduler_file("scheduler.json")
        command("run plain.toml --out by_file --scheduler-file scheduler.json")
        command("run plain.toml --out by_address --scheduler", cluster.scheduler_address)


if __name__ == "__main__":
    use_the_models()
    use_the_functions()
    use_studies()
    use_the_command()
    use_a_cluster()
    print("The released interface works.")
