"""What `model` reads from a function's signature and descriptions, and what it refuses."""

import functools
import pickle

import numba
import numpy as np
import pytest

import earthsweep as es
from earthsweep.models.lookup import find_models, with_canonical_names


def formula(phi, kh=0.0):
    """Rankine's coefficient, and an increment."""
    return np.tan(np.radians(45 - phi / 2)) ** 2 + 0.75 * kh


class Scaled:
    def __call__(self, phi, *, kh=0.0):
        return formula(phi, kh)


def declared(function, units="si", **options):
    (model,) = find_models(es.model(function, **options), units)
    return model


def computed(model, **values):
    return model.evaluate({name: np.asarray(x) for name, x in values.items()}, model.outputs, {})


@pytest.mark.parametrize(
    "function",
    [
        formula,
        es.model(formula),
        es.model(source="Rankine")(formula),
        lambda φ, /, k_h=0.0: formula(φ, k_h),
        functools.partial(formula, kh=0.5),
        functools.partial(lambda offset, phi, kh: formula(phi, kh) + offset, 0),
        Scaled(),
        Scaled().__call__,
        np.vectorize(formula),
    ],
)
def test_any_callable_is_a_model(function):
    (model,) = find_models(function)
    assert list(model.parameters) == ["phi", "kh"]
    assert computed(model, phi=[30.0], kh=0.2)["K"] == pytest.approx([1 / 3 + 0.15])


def test_a_model_is_still_its_function():
    model = es.model(formula)
    assert model(30, kh=0.2) == formula(30, 0.2)
    assert model.__doc__ == formula.__doc__
    assert pickle.loads(pickle.dumps(model))(30) == formula(30)


@pytest.mark.audit
def test_compiled_code_can_still_call_a_compiled_model():
    half = es.model(numba.njit(lambda phi: phi / 2))
    assert numba.njit(lambda phi: half(phi) + 1)(30.0) == 16


def test_a_first_whole_number_does_not_round_the_rest():
    model = declared(np.vectorize(lambda kh: 0 if kh == 0 else kh))
    assert computed(model, kh=[0.0, 0.25])["K"].tolist() == [0, 0.25]


def test_a_ufunc_takes_its_names_from_the_descriptions():
    model = declared(np.subtract, parameters={"kv": {}, "kh": {}})
    assert computed(model, kh=0.25, kv=0.75)["K"] == 0.5


def test_our_names_bring_their_range_and_ratio_but_not_their_default():
    model = declared(lambda phi, delta, kv=0.0: delta + kv, parameters={"phi": {"high": 45}})
    assert model.parameters["phi"].allowed == "0.1 <= phi <= 45"
    assert model.parameters["delta"].default is None
    assert computed(model, phi=30.0, delta_ratio=0.5, kv_ratio=0.5, kh=0.5)["K"] == 15.25
    with pytest.raises(es.InputError, match="needs kh with kv_ratio"):
        model.check({"kv_ratio": np.array(0.5)})


def test_defaults_that_are_no_numbers_are_kept():
    model = declared(lambda phi, q=None, terms=(1, 2): phi * sum(terms) + (q is None))
    assert list(model.parameters) == ["phi", "q"]
    assert computed(model, phi=10.0)["K"] == 31
    assert computed(model, phi=10.0, q=5.0)["K"] == 30


def test_an_undescribed_name_is_noted(capsys):
    declared(lambda phi, width: phi, outputs="moment_arm")
    notes = capsys.readouterr().err
    assert "argument width" in notes
    assert "output moment_arm" in notes


def test_an_own_name_is_not_read_as_ours():
    models = find_models(["unified_rankine", declared(lambda B: B, parameters={"B": {}})])
    assert with_canonical_names({"B": 1, "b": 0}, models) == {"B": 1, "b": 0}


def test_us_units_convert_ranges_and_drop_defaults_with_a_dimension():
    model = declared(
        lambda width, gamma=18.0, q=0.0, gamma_water=9.81: width,
        "us",
        parameters={"width": {"units": "metres", "high": 3.048}},
        outputs={"push": {"units": "kN/m2"}, "turn": {"units": "kN m/m"}},
    )
    assert model.parameters["width"].units == "ft"
    assert model.parameters["width"].high == pytest.approx(10)
    assert [x.default for x in model.parameters.values()] == [None, None, 0, 62.4]
    assert model.output("push").units == "psf"
    assert model.output("turn").units == "lb ft/ft"


@pytest.mark.parametrize(("unit", "fits", "other"), [("kN m", "si", "us"), ("psf", "us", "si")])
def test_a_unit_that_cannot_follow_the_study_is_refused(unit, fits, other):
    outputs = {"load": {"units": unit}}
    assert declared(lambda H: H, fits, outputs=outputs).output("load").units == unit
    with pytest.raises(es.InputError, match=f'Use units = "{fits}"'):
        declared(lambda H: H, other, outputs=outputs)


@pytest.mark.parametrize(
    ("function", "options", "message"),
    [
        ("K", {}, "takes a function"),
        (lambda *angles: 1, {}, r"takes \*angles"),
        (lambda: 1, {}, "no named argument"),
        (np.hypot, {}, "is a ufunc"),
        (formula, {"name": "Coulomb"}, "our model mononobe_okabe"),
        (formula, {"name": "a/b"}, "cannot name a model"),
        (formula, {"outputs": "status"}, "needs for itself"),
        (formula, {"outputs": "pressure"}, "needs for itself"),
        (formula, {"outputs": []}, "must be a name"),
        (formula, {"outputs": "phi"}, "name of the parameter phi"),
        (formula, {"outputs": ["K", "k"]}, "only by case"),
        (formula, {"outputs": ["K", "K_mean"]}, "a statistic of K"),
        (formula, {"outputs": {"thrust": {"units": "kN"}}}, "units are fixed"),
        (formula, {"parameters": {"ph": {}}}, "Did you mean 'phi'"),
        (formula, {"parameters": {"phi": {"hihg": 3}}}, "Did you mean 'high'"),
        (formula, {"parameters": {"phi": {"low": "3"}}}, "must be a number"),
        (formula, {"parameters": {"phi": {"low": 70}}}, "must be below"),
        (formula, {"parameters": {"phi": {"units": "rad"}}}, "is our friction angle"),
        (lambda h: h, {}, "resembles our H"),
        (lambda phi, φ: phi, {}, "name of the parameter phi"),
        (lambda units: 1, {}, "needs for itself"),
        (lambda m=0.5: m, {}, "default m = 0.5"),
        (lambda phi, side="left": phi, {}, "default side = 'left'"),
    ],
)
def test_a_bad_declaration_is_refused(function, options, message):
    with pytest.raises(es.InputError, match=message):
        es.model(function, **options)


def test_models_that_disagree_are_refused():
    with pytest.raises(es.InputError, match="Two models are called own_model"):
        find_models([lambda phi: phi, lambda kh: kh])
    in_units = [
        es.model(lambda width: width, name=unit * 2, parameters={"width": {"units": unit}})
        for unit in ("m", "mm")
    ]
    with pytest.raises(es.InputError, match="both take width"):
        find_models(in_units)
