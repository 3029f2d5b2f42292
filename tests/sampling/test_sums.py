"""Statistics that are merged from pieces, against those of all the samples at once."""

from pathlib import Path

import numpy as np
import pytest
from helpers import NO_SOLUTION, assert_same_bits, write
from hypothesis import given
from hypothesis import strategies as st
from SALib.analyze import morris, sobol
from scipy import stats
from scipy.stats import qmc

import earthsweep as es
from earthsweep.engine import block_size
from earthsweep.sampling import design, quantiles
from earthsweep.sampling.sequence import walked_directions
from earthsweep.schema.quantities import Parameter
from earthsweep.study import sampling


def uniform(low, high):
    return {"distribution": "uniform", "low": low, "high": high}


def normal(mean, sd, **bounds):
    return {"distribution": "normal", "mean": mean, "sd": sd} | bounds


WALL = {"phi": uniform(28, 40), "delta": normal(12, 2, low=5, high=20), "gamma": uniform(17, 21)}
WALL |= {"kh": [0, 0.2, 0.6], "H": [4, 6], "outputs": ["thrust"]}
PROBLEM = {"num_vars": 3, "names": ["phi", "delta", "gamma"], "bounds": [[0, 1]] * 3}
METHODS = ["sobol", "morris", "monte_carlo"]


@pytest.fixture
def small_pieces(monkeypatch):
    monkeypatch.setattr(block_size, "_PIECE_POINTS", 700)
    monkeypatch.setattr(block_size, "BLOCK_SECONDS", 1e-4)


def sampled(method, n=2048, workers=None, **options):
    table = {"method": method, "n": n, "seed": 3} | options
    return es.sweep("coulomb", sampling=table, workers=workers, progress=False, **WALL)


@pytest.mark.usefixtures("small_pieces")
class TestInManyPieces:
    def test_sobol_is_salibs(self):
        result = sampled("sobol").sel(kh=0.2, H=6)
        direct = sobol.analyze(PROBLEM, result.thrust.values, False, seed=1)
        for name in ("S1", "ST"):
            np.testing.assert_allclose(result[f"thrust_{name}"], direct[name], atol=1e-12)
            np.testing.assert_allclose(result[f"thrust_{name}_conf"], direct[f"{name}_conf"], 0.25)

    @pytest.mark.parametrize("limit", [design.MOST_KEPT, 0])
    def test_morris_is_salibs_within_the_limit_and_beyond(self, limit, monkeypatch):
        monkeypatch.setattr(design, "MOST_KEPT", limit)
        result = sampled("morris", 500, keep_samples=True).sel(kh=0.2, H=6)
        levels = np.array([np.unique(result[x], return_inverse=True)[1] for x in PROBLEM["names"]])
        assert stats.chisquare(np.bincount(levels[:, ::4].ravel())).pvalue > 0.01
        direct = morris.analyze(PROBLEM, levels.T / 3, result.thrust.values, seed=1)
        for name, tolerance in (("mu_star", 1e-12), ("sigma", 1e-12), ("mu_star_conf", 0.25)):
            np.testing.assert_allclose(result[f"thrust_{name}"], direct[name], tolerance)

    def test_moments_and_quantiles_are_numpys(self):
        result = sampled("monte_carlo", 20_001, quantiles=[1e-4, 0.3, 0.5, 0.999])
        thrust = result.thrust.values
        drawn = np.random.default_rng(3).random((20_001, 3))
        np.testing.assert_array_equal(result.phi, 28 + 12 * drawn[:, 0])
        np.testing.assert_allclose(result.thrust_mean, thrust.mean(-1), rtol=1e-13)
        np.testing.assert_allclose(result.thrust_sd, thrust.std(-1, ddof=1), rtol=1e-12)
        np.testing.assert_allclose(result.thrust_mean_conf, 1.96 * stats.sem(thrust, -1), rtol=1e-3)
        expected = np.moveaxis(np.quantile(thrust, result["quantile"].values, axis=-1), 0, -1)
        np.testing.assert_allclose(result.thrust_quantile, expected, rtol=1e-14)
        assert (result.failed_share == (result.status == NO_SOLUTION).mean("sample")).all()

    @pytest.mark.parametrize("method", METHODS)
    def test_any_number_of_threads_gives_the_same_bits_with_or_without_the_samples(self, method):
        lean, kept = sampled(method, keep_samples=False, workers=1), sampled(method)
        assert_same_bits(sampled(method, keep_samples=False, workers=3), lean)
        assert "sample" not in lean.dims
        assert_same_bits(lean, kept.drop_dims("sample"))


@given(st.integers(0, 999), st.sampled_from([2, 5, 10**9]), st.floats(1e-4, 1 - 1e-4))
def test_windows_merge_to_the_exact_quantile_even_with_ties(seed, distinct, level):
    random = np.random.default_rng(seed)
    parts = [random.integers(distinct, size=n).astype(float) for n in random.integers(1, 3000, 6)]
    window, *others = (quantiles.window_of(np.sort(part), level) for part in parts)
    for other in others:
        window = quantiles.merged(window, other, level)
    assert len(window.values) < 1200
    expected = np.quantile(np.concatenate(parts), level)
    assert quantiles.quantile_in(window, level) == pytest.approx(expected, rel=1e-12)


def test_a_quantile_outside_its_window_is_no_number():
    low, high = (quantiles.window_of(np.arange(9000.0) + start, 0.5) for start in (0, 9000))
    assert np.isnan(quantiles.quantile_in(quantiles.merged(low, high, 0.5), 0.5))


def test_any_stretch_of_the_sobol_sequence_is_scipys():
    drawn = sampling.read_design(
        {"method": "sobol", "n": 4096, "seed": 2},
        [Parameter("x", "x")],
        {"x": uniform(0, 1)},
        [],
    ).design.prepared()
    points = qmc.Sobol(2, seed=2).random(4096)
    np.testing.assert_array_equal(drawn.draw(1001, 3000).values["x"][[0, 2]], points[1001:3000].T)
    walked = walked_directions(qmc.Sobol(2, seed=2), 4096)
    np.testing.assert_array_equal(walked[:, [*range(12), -1]], drawn.table[:, [*range(12), -1]])


def test_sobol_intervals_cover_ishigamis_indices():
    define = dict.fromkeys(("a", "b", "x"), uniform(-180, 180))
    define["y"] = {"formula": "sin(a)*(1 + 0.1*(x*pi/180)**4) + 7*sin(b)**2"}
    parts = np.array([(1 + 0.1 * np.pi**4 / 5) ** 2 / 2, 49 / 8, 0, 0.08 * np.pi**8 / 225])
    shares, covered = parts / parts.sum(), []
    for seed in range(40):
        table = {"method": "sobol", "n": 256, "seed": seed}
        result = es.sweep(
            "coulomb", phi=30, outputs=["y"], define=define, sampling=table, progress=False
        )
        covered.append(abs(result.y_S1 - shares[:3]) <= result.y_S1_conf)
        covered.append(
            abs(result.y_ST - shares[:3] - shares[3] * np.array([1, 0, 1])) <= result.y_ST_conf
        )
    assert np.mean(covered) >= 0.95


class TestMonteCarlo:
    def failure(self, weight, seed=0, n=20_000):
        define = {"W": weight, "slides": {"formula": "where(unsolved, 1, 0.5*W < thrust)"}}
        table = {"method": "monte_carlo", "n": n, "seed": seed}
        wall = {"phi": 30, "gamma": normal(18, 1, low=1, high=35), "H": 6}
        return es.sweep("coulomb", define=define, sampling=table, progress=False, **wall)

    def test_a_probability_is_its_closed_form_within_its_interval(self):
        # The thrust is 6 gamma, so the margin is normal.
        exact = stats.norm.cdf(-(0.5 * 260 - 108) / np.hypot(0.5 * 20, 6))
        results = [self.failure(normal(260, 20), seed) for seed in range(20)]
        assert sum(abs(x.slides_mean - exact) <= x.slides_mean_conf for x in results) >= 18
        width = 1.96 * np.sqrt(exact * (1 - exact) / 20_000)
        assert results[0].slides_mean_conf == pytest.approx(width, rel=0.1)

    def test_no_failure_is_no_certainty(self):
        result = self.failure(1000, n=1000)
        wilson = stats.binomtest(0, 1000).proportion_ci(method="wilson").high
        assert result.slides_mean == 0
        assert result.slides_mean_conf == pytest.approx(wilson)

    def test_unsolved_samples_void_a_comparison_unless_they_are_counted(self):
        define = {"high": {"formula": "K > 9"}, "counted": {"formula": "where(unsolved, 1, K > 9)"}}
        table = {"method": "monte_carlo", "n": 500}
        result = es.sweep("coulomb", phi=uniform(25, 35), kh=0.55, define=define, sampling=table)
        assert np.isnan(result.high_mean)
        assert result.counted_mean == result.failed_share > 0

    def test_the_rank_correlation_is_the_one_asked_for(self):
        wall = WALL | {"c": {"distribution": "lognormal", "mean": 5, "sd": 3}, "kh": 0, "H": 6}
        pairs = [["c", "phi", -0.5], ["gamma", "φ", 0.7]]
        table = {"method": "monte_carlo", "n": 100_000, "correlation": pairs}
        result = es.sweep("planar_wedge", sampling=table, **wall)
        ranks = stats.spearmanr([result[x] for x in ("phi", "c", "gamma", "delta")], axis=1)[0]
        np.testing.assert_allclose([*ranks[0], ranks[1, 2]], [1, -0.5, 0.7, 0, 0], atol=0.01)
        assert stats.kstest(result.gamma, stats.uniform(17, 4).cdf).pvalue > 0.01

    @pytest.mark.parametrize(
        ("method", "pairs", "message"),
        [
            ("sobol", [["phi", "delta", 0.5]], "assume that the parameters are independent"),
            ("monte_carlo", [["phi", "kh", 0.5]], "Unknown distribution in correlation: 'kh'"),
            ("monte_carlo", [["phi", "delta", 1.5]], "between -1 and 1"),
            ("monte_carlo", ["phi", "delta", 0.5], "must be like"),
            ("monte_carlo", [["phi", "delta", 0.5], ["delta", "phi", 0.4]], "twice"),
            ("monte_carlo", [["phi", "delta", 0.9], ["phi", "gamma", 0.9]], "contradict"),
        ],
    )
    def test_a_mistaken_correlation(self, method, pairs, message):
        with pytest.raises(es.InputError, match=message):
            sampled(method, correlation=pairs)

    def test_an_envelope_takes_the_spread_of_the_worst_mean(self):
        result = sampled("monte_carlo").sel(kh=[0, 0.2])
        worst = es.envelope(result, "kh")
        for name in ("thrust_mean", "thrust_sd", "thrust_mean_conf", "thrust_quantile"):
            assert (worst[name] == result[name].sel(kh=0.2)).all()


@pytest.mark.slow
def test_a_study_without_its_samples_is_drawn_tabulated_and_run_again(capsys):
    study = (
        'model = "coulomb"\n[parameters]\nphi = { distribution = "uniform", low = 30, high = 40 }\n'
    )
    study += 'kh = [0, 0.1]\n[sampling]\nmethod = "monte_carlo"\nn = 99\nkeep_samples = false\n'
    study += '[[chart]]\nkind = "band"\nx = "kh"\nformats = "svg"\n[[table]]\nformats = "md"\n'
    with es.run(write("a.toml", study), "out") as result, es.run("out/result.nc") as again:
        assert_same_bits(again, result)
        with pytest.raises(es.InputError, match="keeps its samples"):
            es.chart(result, kind="histogram")
    assert "phi: uniform (low 30, high 40)" in Path("out/a.md").read_text()
    assert "2 sampled points: 2 ok" in capsys.readouterr().err


def test_samples_are_kept_up_to_the_limit(monkeypatch):
    monkeypatch.setattr(design, "MOST_KEPT", 300)
    assert "sample" in sampled("monte_carlo", 100).dims
    assert "sample" not in sampled("monte_carlo", 101).dims
    assert sampled("monte_carlo", 101, keep_samples=True).phi.size == 101
