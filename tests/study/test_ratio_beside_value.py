"""`delta` beside `delta_ratio`, in a study with a model that cannot take the ratio."""

import pytest

import earthsweep as es

CURVED = {"c": 5, "sigma_t": 8.66, "m": 1.2, "gamma": 19, "H": 6}


def test_the_value_is_only_for_the_model_that_cannot_take_the_ratio(capsys):
    models = ["coulomb", "nonlinear_upper_bound"]
    both = es.sweep(models, outputs="K", phi=30, delta_ratio=0.5, delta=5, **CURVED)
    assert "delta is for nonlinear_upper_bound" in capsys.readouterr().err
    assert both.mononobe_okabe_K == es.sweep("coulomb", phi=30, delta=15).K
    assert both.nonlinear_upper_bound_K == es.sweep(models[1], delta=5, **CURVED).K
    assert "delta" not in both.mononobe_okabe_K.attrs["parameters"].split()


def test_both_are_refused_where_every_model_takes_the_ratio():
    with pytest.raises(es.InputError, match="delta_ratio"):
        es.sweep(["coulomb", "slip_line"], phi=30, delta_ratio=0.5, delta=5)
