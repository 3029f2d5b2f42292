"""The three ways of calling a user's function, and what each says when the function fails."""

import math
import pickle
from concurrent.futures import ThreadPoolExecutor

import numba
import numpy as np
import pytest
from helpers import NO_SOLUTION

import earthsweep as es
from earthsweep.models.lookup import find_models
from earthsweep.models.own import caller, compiled, on_arrays, on_points

WAYS = {
    "arrays": es.model,
    "points": lambda function, **options: es.model(function, vectorized=False, **options),
    "compiled": lambda function, **options: es.model(numba.njit(function), **options),
}
each_way = pytest.mark.parametrize("way", WAYS)
PHI = np.arange(20.0, 45.0)[:, np.newaxis]
KH = np.array([0.0, 0.1, 0.2])


def computed(model, **values):
    (model,) = find_models(model)
    return model.evaluate({name: np.asarray(x) for name, x in values.items()}, model.outputs, {})


def digits(phi, delta, *, q=7.0, side="active"):
    """Its value spells its inputs, so that a misplaced axis shows."""
    sign = 1 if side == "active" else -1
    return sign * (10_000 * phi + 100 * delta + q)


@each_way
def test_every_value_lands_at_its_point(way, monkeypatch):
    monkeypatch.setattr(on_arrays, "_PIECE", 50)
    monkeypatch.setattr(on_points, "_PIECE", 50)
    monkeypatch.setattr(compiled, "_MANY_POINTS", 400)
    model = WAYS[way](digits)
    random = np.random.default_rng(0)
    for shapes in (
        [(), (), (), ()],
        [(5, 1, 1), (4, 1), (3,), ()],
        [(3, 1, 20), (7, 1), (), ()],
        [(6, 5), (5,), (6, 1), (6, 5)],
        [(0,), (), (), ()],
    ):
        phi, delta, q = (random.integers(1, 60, shape).astype(float) for shape in shapes[:3])
        side = random.choice(["active", "passive"], shapes[3])
        expected = digits(phi, delta, q=q) * np.where(side == "active", 1, -1)
        found = computed(model, phi=phi, delta=delta, q=q, side=side)
        np.testing.assert_array_equal(found["K"], expected, strict=True)
        assert not found["status"].any()


@each_way
def test_a_point_without_one_output_has_none(way):
    model = WAYS[way](lambda kh: (1, np.log(kh), np.sqrt(0.3 - kh)), outputs=["K", "Kq", "thrust"])
    found = computed(model, kh=[0.0, 0.2, 0.4])
    assert found["status"].tolist() == [NO_SOLUTION, 0, NO_SOLUTION]
    for name in ("K", "Kq", "thrust"):
        assert np.isnan(found[name]).tolist() == [True, False, True]


@pytest.mark.parametrize(
    "way", ["arrays", "points", pytest.param("compiled", marks=pytest.mark.audit)]
)
def test_an_exception_names_its_point(way):
    def fussy(phi, kh):
        if np.any(np.asarray((phi == 37) & (kh == 0.1))):
            raise ValueError("too steep")
        return phi

    message = r"At phi = 37.0, kh = 0.1, the model fussy raised ValueError: too steep"
    with pytest.raises(es.RunError, match=message) as caught:
        computed(WAYS[way](fussy), phi=PHI, kh=KH)
    assert isinstance(caught.value.__cause__, ValueError)


@each_way
@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda phi, kh: (phi, kh), "returned 2 values, but its outputs are K"),
        (lambda phi, kh: None, "returned None|type none"),
        (lambda phi, kh: phi * 1j, "complex.* real number"),
        (lambda phi, kh: "0.3", "returned a str|type .*(str|unicode)"),
        (lambda phi, kh: np.ones(3), r"the shape \(3,\)|type array"),
    ],
)
def test_a_wrong_return_is_named(way, function, message):
    with pytest.raises(es.RunError, match=message) as caught:
        computed(WAYS[way](function), phi=PHI, kh=KH)
    assert str(caught.value).startswith("At phi = 20.0, kh = 0.0, the model own_model")


def test_a_function_cannot_change_its_arguments():
    def in_place(phi):
        phi *= np.pi / 180
        return phi

    phi = np.array([30.0, 40.0])
    with pytest.raises(es.RunError, match="tried to change an argument"):
        computed(in_place, phi=phi)
    assert phi.tolist() == [30, 40]


@pytest.mark.filterwarnings("ignore:Conversion of an array:DeprecationWarning")
@pytest.mark.parametrize(
    "function", [lambda phi, kh: math.tan(phi), lambda phi, kh: 1 if kh > 0 else phi]
)
def test_a_function_of_one_point_is_told_of_vectorized(function):
    with pytest.raises(es.RunError, match=r"given arrays.*vectorized=False"):
        computed(function, phi=PHI, kh=KH)


@pytest.mark.parametrize(
    "function",
    [
        lambda phi, kh: phi / phi.max(),
        lambda phi, kh: phi + kh.sum(),
        lambda phi, kh: np.mean(phi * kh),
        lambda phi, kh: np.cumsum(phi, axis=0),
        lambda phi, kh: phi * np.nan if (kh > 0.15).any() else phi,
    ],
)
def test_a_function_that_mixes_points_is_refused(function):
    with pytest.raises(es.RunError, match="only on its own point"):
        computed(function, phi=PHI, kh=KH)


def test_a_search_that_waits_for_all_its_points_is_allowed():
    def root(phi):
        x = np.ones_like(phi)
        while abs(x * x - phi).max() > 1e-6:
            x = (x + phi / x) / 2
        return x

    assert computed(root, phi=[1.1, 59.0])["K"] == pytest.approx(np.sqrt([1.1, 59]))


def test_masked_values_have_no_solution():
    found = computed(lambda kh: np.ma.masked_greater(kh, 0.15), kh=KH)
    assert found["status"].tolist() == [0, 0, NO_SOLUTION]


def test_what_numba_cannot_compile_is_explained():
    with pytest.raises(es.RunError, match=r"cannot be compiled.*Numba says"):
        computed(numba.njit(lambda phi: phi.no_such_thing), phi=PHI)


@pytest.mark.audit
def test_a_numba_ufunc_is_compiled():
    found = computed(numba.vectorize(lambda phi, kh: phi / kh), phi=30.0, kh=KH)
    assert found["K"][1:].tolist() == [300, 150]
    assert found["status"][0] == NO_SOLUTION


def test_threads_tasks_and_later_studies_share_one_compilation(monkeypatch):
    sources = []
    compile_loop = compiled._compiled_loop
    monkeypatch.setattr(
        compiled, "_compiled_loop", lambda *given: sources.append(given) or compile_loop(*given)
    )
    function = numba.njit(lambda phi: phi + 0.5)
    assert computed(function, phi=20.0)["K"] == computed(function, phi=[20.0])["K"]
    assert len(sources) == 1
    # A worker has no original, and compiles its own copy.
    messages = [pickle.dumps(find_models(function)[0]) for _ in range(4)]
    caller._SENT.clear()
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda sent: computed(pickle.loads(sent), phi=30.0)["K"], messages))
    assert found == [30.5] * 4
    assert len(sources) == 2
