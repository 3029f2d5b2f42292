"""The envelope and the notes of meaning must follow a named model's own values."""

import pytest

import earthsweep as es


def test_a_models_own_strain_ratio_says_which_side_is_worse():
    models = {"back": {"model": "zhang_song"}, "front": {"model": "zhang_song", "R": 3}}
    define = {"ratio": {"formula": "R*front_K", "worst": "low"}}
    result = es.sweep(models, phi=[30, 35], R=-1, outputs=["K"], define=define)
    worst = es.envelope(result, "phi")
    assert worst.back_K == result.back_K.max()
    assert worst.front_K == result.front_K.min()


def test_the_codes_coefficient_is_that_of_the_worst_with_the_models_own_kv():
    other = {"model": "mononobe_okabe", "kv": {"formula": "-kv"}}
    models = {"a": {"model": "mononobe_okabe"}, "b": other}
    worst = es.envelope(es.sweep(models, phi=30, kh=0.2, kv=[-0.1, 0.1], outputs=["K_code"]), "kv")
    assert worst.b_K_code == pytest.approx(float(worst.a_K_code))


def test_notes_explain_a_named_model_as_they_do_its_method(tmp_path):
    def explained(models, value, **more):
        result = es.sweep(models, phi=[30, 35], gamma=18, H=5, **more)
        text = es.table(result, tmp_path / "table.md", value=value).read_text()
        notes = [line for line in text.splitlines() if line.startswith("- ")]
        return [x for x in notes if not x.startswith(("- Values", "- Method", "- Fixed"))]

    own = {"side": "at_rest", "kh": 0.1}
    alone = explained("layered", "K", **own)
    assert any("already includes" in note for note in alone)
    assert explained({"still": {"model": "layered", **own}}, "still_K") == alone
