"""Tables that give Ka, Kp, an excavation or partial factors, and tables under named models."""

import math

import pytest
from helpers import write

import earthsweep as es

MIXED_LOG = "Thickness (m),Unit weight,phi,Ka,Kp\n2,18,,0.35,3\n8,20,30,,\n"
# The top layer has Ka = 0.35, and the one below Rankine's 1/3.
MIXED_ACTIVE = 0.35 * 18 * 2**2 / 2 + (36 * 4 + 20 * 4**2 / 2) / 3
FACES = {
    "back": {"model": "layered"},
    "front": {"model": "layered", "side": "passive", "excavation": {"formula": "cut"}},
}


def thrusts(model="layered", output="thrust", **study):
    return es.sweep(model, **study)[output].to_numpy().ravel().tolist()


def test_a_log_may_give_some_layers_a_coefficient_and_others_phi():
    log = write("log.csv", MIXED_LOG)
    result = es.sweep("layered", strata=log, H=6, side=["active", "passive"])
    passive = 3 * 18 * 2**2 / 2 + 3 * (36 * 4 + 20 * 4**2 / 2)
    assert result.thrust.to_numpy() == pytest.approx([MIXED_ACTIVE, passive])
    assert "where Ka is blank it is the method's, from phi" in result.tables_read


@pytest.mark.parametrize("title", ["Ka", "K_a (-)", "Active coefficient", "主动土压力系数"])
def test_a_log_without_phi_gives_its_coefficient_by_symbol_or_in_words(title):
    log = write("log.csv", f"Thickness (ft),Unit weight (pcf),{title}\n20,125,0.35\n")
    assert thrusts(strata=log, H=12, units="us") == pytest.approx([525 * 12 / 2])


def test_boreholes_differ_in_which_layers_have_phi_and_run_again_from_their_result():
    rows = "B1,2,18,,0.35,0.5\nB1,8,20,30,,0.5\nB2,3,18,30,,0.5\nB2,8,18,,0.25,0.5\n"
    write("log.csv", f"Borehole,thickness,gamma,phi,Ka,K0\n{rows}")
    study = 'model = "layered"\nstrata = "log.csv"\n[parameters]\nH = 6\n'
    study += 'side = ["active", "at_rest"]\n'
    second = 18 * 3**2 / 2 / 3 + 0.25 * (54 * 3 + 18 * 3**2 / 2)
    for source, out in ((write("study.toml", study), "first"), ("first", "again")):
        with es.run(source, out, progress=False) as result:
            active = result.thrust.sel(side="active").to_numpy()
        assert active == pytest.approx([MIXED_ACTIVE, second])


def test_a_layer_with_neither_phi_nor_a_coefficient_is_refused_by_its_row():
    log = write("log.csv", "thickness,gamma,phi,Ka\n2,18,,0.35\n8,20,,\n")
    with pytest.raises(es.InputError, match=r"log\.csv, row 3, column 3 'phi': the cell is empty"):
        es.sweep("layered", strata=log, H=6)


def test_a_coefficient_for_the_other_side_does_not_stand_for_phi():
    log = write("log.csv", "thickness,gamma,phi,Ka\n2,18,,0.35\n8,20,30,\n")
    with pytest.raises(es.InputError, match="phi_1"):
        es.sweep("layered", strata=log, H=6, side="passive")


def test_a_coefficient_out_of_range_is_refused_by_its_row():
    log = write("log.csv", "thickness,gamma,Ka\n2,18,0.35\n8,20,-0.3\n")
    with pytest.raises(es.InputError, match=r"row 3, column 3 'Ka'"):
        es.sweep("layered", strata=log, H=6)


def test_a_column_that_the_last_release_passed_over_is_used_only_if_it_is_mapped():
    log = write("log.csv", "thickness,gamma,phi,Active coefficient\n8,18,30,0.5\n")
    with pytest.warns(es.InputWarning, match="not read as the parameter Ka"):
        assert thrusts(strata=log, H=6) == pytest.approx([108])
    mapped = {"file": log, "columns": {"Active coefficient": "Ka"}}
    with pytest.warns(es.InputWarning, match="phi_1 has no effect"):
        assert thrusts(strata=mapped, H=6) == pytest.approx([162])


def test_a_model_without_given_coefficients_says_which_has_them():
    with pytest.raises(es.InputError, match="only the model layered takes a given Ka"):
        es.sweep("limit_analysis", strata=write("log.csv", MIXED_LOG), H=6)


def test_a_schedule_gives_each_wall_its_coefficient():
    walls = write("walls.csv", "Wall,H,gamma,Ka\nW1,6,18,0.5\nW2,4,20,0.25\n")
    assert thrusts(cases=walls) == pytest.approx([162, 40])


def test_a_schedule_that_mixes_phi_and_Ka_is_told_how_to():
    text = "Wall,H,gamma,phi,Ka\nW1,6,18,,0.5\nW2,6,18,30,\n"
    with pytest.raises(es.InputError, match="title this column phi_1"):
        thrusts(cases=write("walls.csv", text))
    walls = {"file": write("walls.csv", text.replace("phi", "phi_1")), "blank": "default"}
    assert thrusts(cases=walls) == pytest.approx([162, 108])


def test_an_excavation_is_a_label_unless_it_is_mapped_or_the_study_is_a_newer_one():
    walls = write("walls.csv", "Wall,H,Excavation (m)\nW1,6,4\n")
    soil = {"phi": 30, "gamma": 18, "side": "passive"}
    with pytest.warns(es.InputWarning, match="not read as the parameter excavation"):
        assert thrusts(cases=walls, **soil) == pytest.approx([972])
    mapped = {"file": walls, "columns": {"Excavation (m)": "excavation"}}
    assert thrusts(cases=mapped, **soil) == pytest.approx([108])
    assert thrusts(cases=walls, Kp=3, gamma=18, side="passive") == pytest.approx([108])


def test_a_depth_of_excavation_may_be_the_height_or_the_dig_and_is_asked_about():
    with pytest.raises(es.InputError, match=r"which is 'H'\? .* is 'excavation'"):
        thrusts(cases={"Excavation depth (m)": [4], "phi": [30]}, gamma=18)


def test_a_schedule_gives_each_wall_its_partial_factor():
    walls = write("walls.csv", "Wall,H,friction_factor\nSLS,6,1\nULS,6,1.25\n")
    design = math.atan(math.tan(math.radians(30)) / 1.25)
    expected = [108, 324 * math.tan(math.pi / 4 - design / 2) ** 2]
    assert thrusts(cases=walls, phi=30, gamma=18) == pytest.approx(expected)


def test_a_base_friction_coefficient_is_not_taken_for_a_partial_factor():
    with pytest.raises(es.InputError, match="row 2, column 2 'Friction factor'"):
        thrusts(cases=write("walls.csv", "H,Friction factor\n6,0.5\n"), phi=30, gamma=18)


def test_both_faces_read_one_log_and_one_schedule():
    walls = write("walls.csv", "Wall,cut (m),Embedment (m)\nW1,1,5\nW2,3,3\n")
    height = {"formula": "cut + embedment"}
    result = es.sweep(FACES, cases=walls, strata=write("log.csv", MIXED_LOG), H=height)
    assert result.back_thrust.to_numpy() == pytest.approx([MIXED_ACTIVE] * 2)
    in_front = [3 * 18 / 2 + 3 * (18 * 4 + 20 * 4**2 / 2), 3 * 20 * 3**2 / 2]
    assert result.front_thrust.to_numpy() == pytest.approx(in_front)


@pytest.mark.parametrize("title", ["front_q", "Front surcharge (kPa)", "q front"])
def test_a_column_for_one_face_is_refused_until_that_face_reads_it(title):
    study = {"phi": 30, "gamma": 18, "H": 6}
    with pytest.raises(es.InputError, match=r'q = \{ formula = "front_q" \} under \[models.front'):
        es.sweep(FACES, cases={"cut": [4], title: [10]}, **study)
    linked = FACES | {"front": FACES["front"] | {"q": {"formula": "front_q"}}}
    result = es.sweep(linked, cases={"cut": [4], "front_q": [10]}, **study)
    assert result.back_thrust.item() == pytest.approx(108)
    assert result.front_thrust.item() == pytest.approx(108 + 3 * 10 * 2)


def test_an_excavation_that_would_dig_behind_the_wall_draws_a_warning():
    faces = {"back": {"model": "layered"}, "front": {"model": "layered", "side": "passive"}}
    with pytest.warns(es.InputWarning, match="read as the excavation of back and front"):
        es.sweep(faces, cases={"Excavation (m)": [4]}, phi=30, gamma=18, H=6)


def test_a_log_with_a_header_and_no_layers_is_refused():
    log = write("log.csv", "Borehole,Top (m),Base (m),Soil,Unit weight,phi,Ka,Kp\n")
    with pytest.raises(es.InputError, match="rows under its header"):
        es.sweep("layered", strata=log, H=6)
