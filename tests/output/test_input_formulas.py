"""The notes under a formula that rests on inputs alone."""

import earthsweep as es

SOIL = {"phi": [25, 30], "gamma": 18, "H": 5, "nu": 0.25, "c": 10}


def notes(result, name):
    return es.table(result, "t.md", value=name, rows="phi").read_text("utf-8").replace("\\", "")


def test_the_notes_give_its_formulas_and_only_the_inputs_behind_them():
    define = {"jaky": {"formula": "1 - sin(φ)"}, "at_heel": {"formula": "jaky*gamma*H"}}
    text = notes(es.sweep("unified_rankine", b=0.5, define=define, **SOIL), "at_heel")
    assert "Formulas: jaky = 1 - sin(φ); at_heel = jaky*gamma*H." in text
    assert "Fixed: gamma = 18 kN/m3; H = 5 m." in text
    assert "branch" not in text


def test_a_name_that_is_given_as_a_ratio_rests_on_the_ratio():
    define = {"rough": {"formula": "tan(delta)"}}
    result = es.sweep("coulomb", phi=[25, 30], delta_ratio=0.5, kh=0.1, define=define)
    assert "Fixed: delta_ratio = 0.5." in notes(result, "rough")
