"""The shipped studies of both faces, against plain calculations that use nothing of ours."""

import itertools
import tomllib
from math import atan, cos, radians, sin, sqrt, tan

import pytest
from scipy.optimize import brentq

import earthsweep as es
from earthsweep.study.examples import shipped_studies

# On the soil's thrust, on favourable permanent actions, on the surcharge, and on tan(phi).
FACTORS = {"DA1-1": (1.35, 1, 1.5, 1), "DA1-2": (1, 1, 1.3, 1.25), "EQU": (1.1, 0.9, 1.5, 1.25)}


def computed(name):
    """A shipped study's numbers, without the time that its pictures take."""
    study = tomllib.loads(shipped_studies()[name].read_text("utf-8"))
    sections = {key: study[key] for key in ("outputs", "define", "solve", "cases") if key in study}
    return es.sweep(study["models"], **sections, **study["parameters"])


def moment_on_face(K, buried, submerged, q):
    """About the toe: a rectangle for q, a triangle of dry soil, and one for what water changes."""
    submerged = max(submerged, 0)
    change = K * (20 - 9.81 - 18) + 9.81
    return K * q * buried**2 / 2 + K * 18 * buried**3 / 6 + change * submerged**3 / 6


def embedment_by_hand(cut, phi, water_depth, q):
    Ka = tan(radians(45 - phi / 2)) ** 2

    def balance(embedment):
        H = cut + embedment
        front = moment_on_face(1 / Ka, embedment, H - max(cut, water_depth), 0)
        return front - moment_on_face(Ka, H, H - water_depth, q)

    return brentq(balance, 0.01, 50)


@pytest.fixture(scope="module")
def sheet_pile():
    return computed("sheet_pile")


def test_in_dry_sand_the_embedment_is_0_926_of_the_cut(sheet_pile):
    dry = sheet_pile.sel(phi=30, q=0, water_ratio=4)
    assert (dry.embedment / dry.cut).values == pytest.approx(1 / (9 ** (1 / 3) - 1), rel=1e-6)
    assert float(dry.embedment.sel(cut=4)) / 4 == pytest.approx(0.926, abs=5e-4)


def test_every_embedment_is_that_of_the_hand_calculation(sheet_pile):
    found = sheet_pile.embedment.to_series()
    assert len(found) == 510
    for point in found.reset_index().itertuples():
        by_hand = embedment_by_hand(point.cut, point.phi, point.water_ratio * point.cut, point.q)
        assert point.embedment == pytest.approx(by_hand, rel=1e-6)


def test_the_deepest_water_is_below_every_toe_as_the_chart_says(sheet_pile):
    dry = sheet_pile.sel(water_ratio=4)
    assert (dry.cut + dry.embedment < 4 * dry.cut).all()


def utilisations_by_hand(B, phi_k, factors):
    """Coulomb's thrust behind a block of 4 m, and Rankine's resistance of 0.8 m in front."""
    on_soil, on_weight, on_surcharge, on_friction = factors
    phi, delta, base = (atan(tan(radians(x)) / on_friction) for x in (phi_k, 2 / 3 * phi_k, 30))
    root = sqrt(sin(phi + delta) * sin(phi) / cos(delta))
    Kah = cos(phi) ** 2 / (1 + root) ** 2
    soil = on_soil * Kah * 19 * 4**2 / 2
    surcharge = on_surcharge * Kah * 10 * 4
    downward = (soil + surcharge) * tan(delta)
    weight = on_weight * 24 * 4 * B
    toe = on_weight * (1 + sin(phi)) / (1 - sin(phi)) * 19 * 0.8**2 / 2
    sliding = (soil + surcharge) / ((weight + downward) * tan(base) + toe)
    restoring = weight * B / 2 + downward * B + toe * 0.8 / 3
    return sliding, (soil * 4 / 3 + surcharge * 4 / 2) / restoring


def test_the_gravity_walls_utilisations_are_those_of_the_hand_calculation():
    result = computed("gravity_wall").swap_dims(case="Factors")
    assert list(result.Factors.values) == list(FACTORS)
    for name, phi, B in itertools.product(FACTORS, result.phi.values, result.B.values[::5]):
        point = result.sel(Factors=name, phi=phi, B=B)
        found = float(point.sliding), float(point.overturning)
        assert found == pytest.approx(utilisations_by_hand(B, phi, FACTORS[name]), rel=1e-9)
