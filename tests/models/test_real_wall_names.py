"""Numbered layers, words that only some models have, and labels named like newer parameters."""

from pathlib import Path

import pandas as pd
import pytest
from helpers import one, write

import earthsweep as es
from earthsweep.models.catalogue import MODELS
from earthsweep.models.descriptions import describe_model

SIZE = {"gamma": 18, "H": 6}


@pytest.mark.parametrize("model", ["mononobe_okabe", "slip_line", "log_spiral", "trial_wedge"])
def test_only_some_models_are_at_rest(model):
    for models in (model, ["layered", model], ["rigid_wall", model]):
        if models != ["layered", "log_spiral"]:
            with pytest.raises(es.InputError, match=r"side = 'at_rest'"):
                es.sweep(models, side="at_rest", phi=30, **SIZE)
    with pytest.raises(es.InputError, match="at_rest"):
        es.sweep(model, cases={"side": ["passive", "at_rest"]}, phi=30, **SIZE)


def test_a_rigid_wall_is_at_rest_alone():
    assert one("rigid_wall", side="At rest", phi=30, **SIZE).K == pytest.approx(0.5)
    with pytest.raises(es.InputError, match="at_rest only"):
        one("rigid_wall", side="active", phi=30, **SIZE)


@pytest.mark.parametrize(
    ("layers", "message"),
    [
        ({"thickness_1": 2, "phi_1": 30}, "needs phi_2"),
        ({"phi": 30, "thickness_2": 2}, "no thickness_1"),
        ({"phi": 30, "thickness_1": 2, "c_3": 5}, "c_3 is for layer 3"),
        ({"phi": 30, "phi_21": 30}, "a wall may have 20 layers"),
        ({"phi": 30, "phi_top": 30}, r"phi_i, c_i.*i from 1 to 20"),
        ({"phi": 30, "phi_1": 61}, "phi_1 = 61"),
        ({"phi": 30, "c_1": 1e200}, "c_1 = 1e.200 is too large"),
    ],
)
def test_a_fault_in_the_layers_is_named(layers, message):
    with pytest.raises(es.InputError, match=message):
        es.sweep("layered", **SIZE, **layers)


def test_lists_have_each_layer_name_once():
    result = es.sweep("layered", thickness_1=2, phi_1=30, **SIZE, **{"φ_2": [25, 35]})
    assert result.K.dims == ("phi_2",)
    assert "c_i: c" in result.not_given.splitlines()
    for text in (result.not_given, describe_model(MODELS["layered"])):
        assert "c_2" not in text
        assert text.count("gamma_sat_i: ") + text.count("\ngamma_sat_i ") == 1


def test_layers_come_from_a_table_and_can_be_sampled():
    table = write(
        "walls.csv", "wall,thickness_1 (mm),phi_2,method\nA,2000,25,Rankine\nB,0,35,coulomb\n"
    )
    uncertain = {"distribution": "uniform", "low": 25, "high": 35}
    sampling = {"method": "monte_carlo", "n": 64, "seed": 1}
    result = es.sweep("layered", cases=table, phi_1=uncertain, sampling=sampling, **SIZE)
    assert result.thickness_1.values.tolist() == [2, 0]
    assert (result.K.std("sample") > 1e-9).values.tolist() == [True, False]


@pytest.mark.parametrize("count", [2, 1001])
def test_a_label_may_have_the_name_of_another_models_parameter_or_output(count, capsys):
    names = ["method", "Crack", "water_depth", "water_thrust", "seismic_thrust", "phi"]
    row = ["bored", "hairline", "2", "x", "y", "30"]
    write("walls.csv", "\n".join([",".join(names), *[",".join(row)] * count]))
    cases = '[cases]\nfile = "walls.csv"\ncolumns = { water_depth = "label" }'
    study = write("study.toml", f'model = "planar_wedge"\n{cases}\n[parameters]\ngamma = 18\nH = 6')
    with es.run(study, "first") as result:
        assert [result[name].values[0] for name in names[:-1]] == row[:-1]
        assert set(names) <= set(pd.read_csv(es.table(result, "all.csv"), comment="#"))
        text = es.table(result, "one.md", value="K", select={"case": 1}).read_text()
        assert "method = bored" in text
        assert "does not take" not in text
        with es.run("first/result.nc", "second") as again:
            assert again.study_hash == result.study_hash
    assert "'water_depth' in walls.csv has no effect" in capsys.readouterr().err


def test_an_envelope_keeps_each_height_with_its_own_force():
    grid = SIZE | {"phi": 30, "water_depth": [0, 3], "side": ["active", "at_rest"]}
    result = es.sweep("layered", **grid)
    worst = es.envelope(result, "water_depth")
    for name, depth in (
        ("thrust", 3),
        ("thrust_height", 3),
        ("total_horizontal", 0),
        ("total_height", 0),
    ):
        assert (worst[name] == result[name].sel(water_depth=depth)).all(), name
    rigid = es.envelope(es.sweep("rigid_wall", phi=[30, 40], **SIZE), "phi")
    assert rigid.K == pytest.approx(0.5)


@pytest.mark.audit
def test_the_walls_example_replaces_its_earlier_edition_but_no_other_study():
    folder = Path(es.configs.__file__).parent
    write("walls.csv", (folder / "walls.csv").read_text())
    earlier = (folder / "walls.toml").read_text().replace("trial_wedge", "planar_wedge")
    es.run(write("walls.toml", earlier)).close()
    Path("walls.toml").unlink()
    with es.run("walls") as result:
        assert result.crack_depth.max() > 2
    es.run("walls", parameters={"kh": [0.1, 0.15]}, overwrite=True).close()
    with pytest.raises(es.InputError, match="different study"):
        es.run("walls")
