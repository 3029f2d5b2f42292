"""Replicates, lists of n, second order, groups, levels, and the statistics beside them."""

import json

import numpy as np
import pytest
import xarray as xr
from scipy import stats
from scipy.stats import qmc

import earthsweep as es
from earthsweep.sampling import design, salib_trajectories, sequence

BOUNDS = {"phi": (28, 40), "kh": (0, 0.2), "delta": (0, 18), "slope": (0, 8)}
PROBLEM = {"num_vars": 4, "names": list(BOUNDS), "bounds": list(map(list, BOUNDS.values()))}
GROUPS = {"friction": ["delta", "phi"]}
GROUPED = PROBLEM | {"groups": ["friction", "kh", "friction", "slope"]}
FAILS = {"fails": {"formula": "K > 0.36", "worst": "high"}}
# The steep slope has no solution in a few samples, which the least size misses.
STEEP = {"slope": [0, 17.5], "define": FAILS | {"loose": {"formula": "phi < 30"}}}
# Points 0, 1 and 1023 of SciPy 1.17's Sobol(4, seed=7, bits=30), times 2^30.
PINNED = [
    [621975679, 794874623, 1054283536, 746928098],
    [469620715, 315539968, 212072270, 426848847],
    [621732659, 151160800, 178863507, 635498490],
]
# A snapshot: the first point of the second and third replicates of that seed, in two dimensions.
CHILDREN = [698390514, 984954286, 520127489, 96686940]
# One of this seed's first words falls on a choice among 50 levels, and is rejected.
REJECTING_SEED = 192218


def uniform(low, high):
    return {"distribution": "uniform", "low": low, "high": high}


def wall(method="sobol", n=64, inputs=None, **sampling):
    given = {name: uniform(*ends) for name, ends in BOUNDS.items()} | (inputs or {})
    sampling = {"method": method, "n": n, "seed": 3} | sampling
    return es.sweep("mononobe_okabe", outputs=["K"], sampling=sampling, progress=False, **given)


def drawn(result):
    return np.column_stack([result[name] for name in BOUNDS])


class TestTheSobolStream:
    def test_it_has_the_numbers_of_release_0_2_0(self):
        directions = sequence.scrambled_directions(4, 7, 1024, 1)
        points = sequence.sequence_points(directions, 0, 1024) * 2**30
        assert points[:, [0, 1, 1023]].T.tolist() == PINNED

    def test_later_replicates_keep_their_numbers_too(self):
        assert sequence.scrambled_directions(2, 7, 1024, 3)[2:, -1].tolist() == CHILDREN

    def test_it_asks_scipy_for_no_random_numbers(self, monkeypatch):
        engine = qmc.Sobol
        expected = sequence.scrambled_directions(6, 11, 8, 1)
        sequence.scrambled_directions.cache_clear()
        monkeypatch.setattr(qmc, "Sobol", lambda d, scramble, bits: engine(d, scramble=scramble))
        np.testing.assert_array_equal(sequence.scrambled_directions(6, 11, 8, 1), expected)


class TestTheMorrisStream:
    @staticmethod
    def by_numpy(generator, count, levels, n):
        return [
            [generator.permutation(count), *(generator.integers(x, size=count) for x in choices)]
            for choices in [(2, levels // 2)] * n
        ]

    @pytest.mark.parametrize(("count", "levels"), [(1, 4), (2, 2), (5, 6), (9, 100), (250, 4)])
    def test_it_is_what_numpys_own_calls_give(self, count, levels):
        table = salib_trajectories.salib_trajectories(tuple(range(count)), levels, 8, 50)
        expected = self.by_numpy(np.random.default_rng(8), count, levels, 50)
        np.testing.assert_array_equal(table, expected)

    def test_so_it_is_after_a_word_that_is_rejected_for_a_level(self):
        words = np.random.PCG64(REJECTING_SEED).random_raw(500).view(np.uint32)
        assert (words * np.uint32(50) < 2**32 % 50).any()
        table = salib_trajectories.salib_trajectories((0, 1, 2), 100, REJECTING_SEED, 150)
        expected = self.by_numpy(np.random.default_rng(REJECTING_SEED), 3, 100, 150)
        np.testing.assert_array_equal(table, expected)


class TestReplicates:
    def test_one_changes_nothing(self):
        xr.testing.assert_equal(wall(replicates=1), wall())

    @pytest.mark.audit
    def test_an_index_is_the_mean_of_salibs_with_students_interval(self):
        from SALib.analyze import sobol

        result = wall(replicates=5, second_order=True)
        outputs = result.K.values.reshape(64, 5, -1)
        each = [sobol.analyze(PROBLEM, outputs[:, r].ravel(), num_resamples=2) for r in range(5)]
        for index in ("S1", "ST", "S2"):
            values = np.array([own[index] for own in each])
            known = np.isfinite(values[0])
            interval = stats.t.ppf(0.975, 4) * values.std(0, ddof=1) / 5**0.5
            found = result[f"K_{index}"].values
            np.testing.assert_allclose(found[known], values.mean(0)[known], atol=1e-12)
            found = result[f"K_{index}_conf"].values
            np.testing.assert_allclose(found[known], interval[known], atol=1e-12)

    def test_the_first_is_the_plain_study_and_no_seed_shares_another(self):
        phi = wall(replicates=3).phi.values.reshape(64, 3, -1)
        np.testing.assert_array_equal(phi[:, 0].ravel(), wall().phi)
        next_seed = wall(replicates=3, seed=4).phi.values.reshape(64, 3, -1)
        assert len({*phi[0, :, 0], *next_seed[0, :, 0]}) == 6

    def test_the_mean_and_sd_are_those_of_every_a_and_b(self):
        result = wall(replicates=3)
        outputs = result.K.values.reshape(64, 3, -1)[..., [0, -1]]
        assert result.K_mean == pytest.approx(outputs.mean(), rel=1e-13)
        assert result.K_sd == pytest.approx(outputs.std(ddof=1), rel=1e-12)
        assert list(result.data_vars)[-2:] == ["K_mean", "K_sd"]


def assert_each_size_is_its_own_study(method, sizes, **options):
    result = wall(method, sizes, **options)
    assert result.n.values.tolist() == sorted(sizes)
    for n in sizes:
        alone = wall(method, n, **options)
        for name, variable in alone.data_vars.items():
            if "sample" not in variable.dims:
                own = result[name].sel(n=n, drop=True)
                xr.testing.assert_allclose(own, variable, rtol=1e-10, atol=1e-12)
    return result


@pytest.mark.filterwarnings("ignore::earthsweep.InputWarning")
class TestAListOfN:
    @pytest.mark.parametrize("method", ["sobol", "morris", "monte_carlo"])
    def test_each_size_is_its_own_study(self, method):
        result = assert_each_size_is_its_own_study(method, [1024, 4, 50], inputs=STEEP)
        assert result.failed_share.sel(n=1024, slope=17.5) > 0
        assert result.sizes["sample"] == wall(method, 1024, STEEP).sizes["sample"]

    @pytest.mark.audit
    @pytest.mark.parametrize(
        ("method", "sizes", "options"),
        [
            ("sobol", [100, 3000, 40_000], {"replicates": 3, "second_order": True}),
            ("morris", [100, 40_000, 70_001], {"levels": 6, "groups": GROUPS}),
            ("monte_carlo", [100, 2**17, 300_001, 2_000_000], {"quantiles": [0.001, 0.5]}),
        ],
    )
    def test_so_it_is_across_pieces_and_blocks(self, method, sizes, options):
        options = options | {"inputs": STEEP, "keep_samples": False}
        assert_each_size_is_its_own_study(method, sizes, **options)

    def test_small_sizes_keep_salibs_trajectories_beside_a_large_one(self, monkeypatch):
        monkeypatch.setattr(design, "MOST_KEPT", 20 * 100)
        assert_each_size_is_its_own_study("morris", [10, 100, 150, 400])


class TestWarningsOfAList:
    def test_they_name_the_size(self):
        rare = {"define": {"rare": {"formula": "phi > 39.9"}}}
        with pytest.warns(es.InputWarning, match="at n = 4, every sample fell on the same side"):
            wall(n=[4, 8192], inputs=rare, keep_samples=False)


@pytest.mark.audit
class TestAgainstSalib:
    @pytest.mark.parametrize(("problem", "groups"), [(PROBLEM, {}), (GROUPED, GROUPS)])
    def test_second_order(self, problem, groups):
        from SALib.analyze import sobol as analysis
        from SALib.sample import sobol as sample

        result = wall(n=512, second_order=True, groups=groups)
        np.testing.assert_allclose(drawn(result), sample.sample(dict(problem), 512, seed=3))
        theirs = analysis.analyze(dict(problem), result.K.values, num_resamples=1000, seed=1)
        np.testing.assert_allclose(result.K_S1, theirs["S1"], atol=1e-12)
        np.testing.assert_allclose(result.K_ST, theirs["ST"], atol=1e-12)
        np.testing.assert_allclose(result.K_S2, np.fmax(theirs["S2"], theirs["S2"].T), atol=1e-12)
        intervals = np.fmax(theirs["S2_conf"], theirs["S2_conf"].T)
        np.testing.assert_allclose(result.K_S2_conf, intervals, rtol=0.1)

    @pytest.mark.parametrize("levels", [2, 4, 6, 10])
    @pytest.mark.parametrize(("problem", "groups"), [(PROBLEM, {}), (GROUPED, GROUPS)])
    def test_morris(self, levels, problem, groups):
        from SALib.analyze import morris as analysis
        from SALib.sample import morris as sample

        result = wall("morris", 60, levels=levels, groups=groups)
        inputs = sample.sample(dict(problem), 60, num_levels=levels, seed=3)
        np.testing.assert_allclose(drawn(result), inputs, atol=1e-12)
        theirs = analysis.analyze(dict(problem), inputs, result.K.values, num_levels=levels)
        assert result.parameter.values.tolist() == list(theirs["names"])
        np.testing.assert_allclose(result.K_mu_star, theirs["mu_star"], rtol=1e-10)
        np.testing.assert_allclose(result.K_sigma, theirs["sigma"], rtol=1e-10)


def test_second_order_leaves_the_user_their_name_and_says_so():
    with pytest.warns(es.InputWarning, match="second_order gives no K_S2,"):
        result = wall(second_order=True, inputs={"define": {"K_S2": {"formula": "2*K"}}})
    np.testing.assert_array_equal(result.K_S2, 2 * result.K)


class TestGroups:
    def test_a_correlated_group_has_its_share_of_a_sum_of_normals(self):
        normal = {"distribution": "normal", "mean": 0, "sd": 1}
        define = {"x": normal, "z": normal, "w": normal, "y": {"formula": "x + 2*w + z + 0*K"}}
        sampling = {"method": "sobol", "n": 4096, "replicates": 2, "groups": {"g": ["x", "w"]}}
        sampling["correlation"] = [["x", "w", 0.6]]
        result = es.sweep("coulomb", phi=30, define=define, sampling=sampling, progress=False)
        of_group = 5 + 4 * 2 * np.sin(np.pi * 0.6 / 6)
        expected = np.array([of_group, 1]) / (of_group + 1)
        np.testing.assert_allclose(result.y_S1, expected, atol=0.003)
        np.testing.assert_allclose(result.y_ST, expected, atol=0.003)
        assert result.y_sd == pytest.approx((of_group + 1) ** 0.5, rel=0.002)

    def test_the_coordinate_describes_them(self):
        parameter = wall(groups=GROUPS, replicates=2).parameter
        assert parameter.values.tolist() == ["friction", "kh", "slope"]
        assert json.loads(parameter.members)["friction"] == ["phi", "delta"]
        assert json.loads(parameter.symbols)["friction"] == ""
        assert "n = 64, 2 replicates and seed 3" in parameter.sampling

    def test_failed_samples_keep_a_range_for_each_input(self):
        result = wall(groups=GROUPS, inputs={"slope": uniform(0, 30)})
        failed = result.phi.where(result.K.isnull())
        assert result.failed_high.sel(uncertain_input="phi") == failed.max()

    def test_morris_says_why_a_group_has_no_sigma(self):
        result = wall("morris", groups=GROUPS)
        assert result.K_sigma.isnull().values.tolist() == [True, False, False]
        assert "no sign" in result.K_sigma.missing
        assert "missing" not in result.K_mu_star.attrs

    def test_levels_are_equally_likely_in_a_large_study(self, monkeypatch):
        monkeypatch.setattr(design, "MOST_KEPT", 0)
        result = wall("morris", 3000, levels=6, groups=GROUPS, keep_samples=True)
        levels, counts = np.unique(result.phi.values[::4], return_counts=True)
        np.testing.assert_allclose(levels, np.linspace(28, 40, 6))
        assert stats.chisquare(counts).pvalue > 0.01


class TestTheReliabilityIndex:
    def test_it_is_that_of_the_mean_and_infinite_at_the_ends(self):
        define = {"limit": [0.01, 0.36, 5], "fails": {"formula": "where(unsolved, 1, K > limit)"}}
        result = wall("monte_carlo", 500, {"define": define})
        middle = stats.norm.isf(result.fails_mean[1])
        np.testing.assert_allclose(result.fails_beta, [-np.inf, middle, np.inf])
        assert "no sample" in result.fails_beta.comment
        assert list(result.data_vars)[-1] == "fails_beta"

    @pytest.mark.parametrize(
        ("formula", "has_index"),
        [("1 - fails", True), ("fails*(kh > 0.1)", True), ("2*fails", False), ("min(K, 1)", False)],
    )
    def test_only_what_is_true_or_false_has_one(self, formula, has_index):
        result = wall("monte_carlo", 500, {"define": FAILS | {"x": {"formula": formula}}})
        assert ("x_beta" in result) == has_index

    def test_the_users_own_name_stays_theirs(self):
        define = FAILS | {"fails_beta": {"formula": "2*K"}}
        result = wall("monte_carlo", 500, {"define": define})
        np.testing.assert_array_equal(result.fails_beta, 2 * result.K)

    def test_the_envelope_takes_it_from_the_worst_probability(self):
        inputs = {"define": FAILS, "batter": [-30, 0, 3]}
        result = wall("monte_carlo", 500, inputs, keep_samples=False)
        assert es.envelope(result, "batter").fails_beta == result.fails_beta.min()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "morris", "replicates": 4}, 'replicates .* needs method = "sobol"'),
        ({"method": "monte_carlo", "second_order": True}, "second_order .* needs method"),
        ({"method": "monte_carlo", "groups": GROUPS}, "groups .* needs method"),
        ({"levels": 4}, 'levels .* needs method = "morris"'),
        ({"method": "morris", "levels": 5}, "even number"),
        ({"replicates": 0}, "replicates"),
        ({"n": []}, "n = .* empty"),
        ({"n": [64, 1]}, "n = .* greater than or equal to 2"),
        ({"n": [64, 2.5]}, "n = .* valid integer"),
        ({"n": [64, 10**10]}, "over the limit"),
        ({"n": [8, 16], "inputs": {"define": {"n": 2, "x": {"formula": "n*K"}}}}, "its own n"),
        ({"groups": {"a": ["phi", "kh"], "b": ["kh"]}}, "kh twice"),
        ({"groups": {"a": ["phi", "gamma"]}}, "Unknown distribution in the group a"),
        ({"groups": {"kh": ["phi", "delta"]}}, "name of a distribution"),
        ({"groups": {"a": "phi"}}, "must be like"),
        ({"groups": {"a": list(BOUNDS)}, "second_order": True}, "at least two"),
        ({"groups": GROUPS, "correlation": [["phi", "kh", 0.3]]}, "both in one group"),
        ({"method": "morris", "groups": GROUPS, "correlation": [["phi", "delta", 0.3]]}, "indep"),
    ],
)
def test_a_mistake_is_refused(options, message):
    with pytest.raises(es.InputError, match=message):
        wall(**options)
