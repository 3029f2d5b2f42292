"""Each kind of distribution against SciPy's, and what is refused of its table."""

import numpy as np
import pytest
from scipy import stats
from scipy.special import betaincinv

import earthsweep as es
from earthsweep.sampling.beta import beta_quantiles
from earthsweep.sampling.distribution import distribution_of

SHARES = np.concatenate([[1e-12, 1e-7], np.linspace(0.001, 0.999, 999), [1 - 1e-7]])


def table(kind, **numbers):
    return {"distribution": kind, **numbers}


def sample(method="monte_carlo", n=64, correlation=None, **parameters):
    sampling = {"method": method, "n": n, "correlation": correlation}
    return es.sweep("coulomb", outputs=["K"], sampling=sampling, **{"phi": 30, **parameters})


def gumbel(mean, sd):
    scale = sd / stats.gumbel_r.std()
    return stats.gumbel_r(mean - scale * stats.gumbel_r.mean(), scale)


def test_gumbel_is_scipys():
    ours = distribution_of(table("gumbel", mean=20.0, sd=4.0), False)
    np.testing.assert_allclose(ours.quantiles(SHARES), gumbel(20, 4).ppf(SHARES), rtol=1e-12)


def test_bounds_truncate_a_gumbel():
    ours = distribution_of(table("gumbel", mean=20.0, sd=4.0, low=16.0, high=30.0), False)
    low, high = gumbel(20, 4).cdf([16, 30])
    expected = gumbel(20, 4).ppf(low + (high - low) * SHARES)
    np.testing.assert_allclose(ours.quantiles(SHARES), expected, rtol=1e-12)


def test_morris_leaves_out_the_tails_of_a_gumbel():
    drawn = sample("morris", kh=table("gumbel", mean=0.1, sd=0.01, low=0, high=0.4)).kh
    np.testing.assert_allclose([drawn.min(), drawn.max()], gumbel(0.1, 0.01).ppf([0.005, 0.995]))


def test_beta_is_scipys_with_the_moments_asked_for():
    ours = distribution_of(table("beta", mean=32.0, sd=3.0, low=25.0, high=45.0), False)
    theirs = stats.beta(*ours.beta_shapes(), 25, 20)
    np.testing.assert_allclose([theirs.mean(), theirs.std()], [32, 3], rtol=1e-13)
    np.testing.assert_allclose(ours.quantiles(SHARES), theirs.ppf(SHARES), rtol=1e-12)


@pytest.mark.parametrize("a", [0.003, 0.2, 1, 2.5, 40, 1e5])
@pytest.mark.parametrize("b", [0.003, 0.2, 1, 7, 1e5])
def test_the_table_of_a_beta_repeats_scipy_for_any_shape(a, b):
    shares = np.append(SHARES, [0, 1])
    expected = betaincinv(a, b, shares)
    np.testing.assert_allclose(beta_quantiles(a, b, shares), expected, rtol=1e-10, atol=1e-300)


def test_discrete_is_scipys_whatever_the_order_and_the_sum_of_weights():
    ours = distribution_of(
        table("discrete", values=[5, 1, 9, 3, 1], weights=[4, 1, 0, 1, 2]), False
    )
    theirs = stats.rv_discrete(values=([1, 3, 5], [3 / 8, 1 / 8, 4 / 8]))
    np.testing.assert_array_equal(ours.quantiles(SHARES), theirs.ppf(SHARES))


@pytest.mark.parametrize("method", ["sobol", "morris", "monte_carlo"])
def test_discrete_values_take_units_under_each_method(method):
    result = sample(method, H=table("discrete", values=["10 ft", 4, "500 cm"]), gamma=18)
    assert np.unique(result.H).tolist() == [3.048, 4, 5]
    assert result.H.attrs["distribution"] == "discrete (values [3.048, 4, 5])"


def test_ties_weaken_a_rank_correlation_and_keep_the_weights():
    result = sample(
        n=20_000,
        correlation=[["phi", "kh", 0.6]],
        phi=table("uniform", low=28, high=38),
        kh=table("discrete", values=np.array([0, 0.1])),
    )
    # The correlation of a uniform variable with the sign of a normal one.
    normal = 2 * np.sin(np.pi * 0.6 / 6)
    expected = 2 * np.sqrt(3) / np.pi * np.arcsin(normal / np.sqrt(2))
    assert stats.spearmanr(result.phi, result.kh).statistic == pytest.approx(expected, abs=0.015)
    assert result.kh.mean() == pytest.approx(0.05, abs=0.001)


@pytest.mark.parametrize("cov", [0.125, "12.5%"])
@pytest.mark.parametrize("mean", [8, -8])
def test_cov_is_a_share_of_the_size_of_the_mean(cov, mean):
    by_cov = sample(slope=table("normal", mean=mean, cov=cov, low=-20, high=20))
    by_sd = sample(slope=table("normal", mean=mean, sd=1, low=-20, high=20))
    np.testing.assert_array_equal(by_cov.slope, by_sd.slope)


def test_a_percentage_of_cov_is_not_the_unit_of_a_defined_name():
    load = table("lognormal", cov="10%", mean="300 kN/m")
    result = sample(define={"load": load, "share": {"formula": "K*load"}})
    assert result["load"].attrs["units"] == "kN/m"


def test_cov_and_weights_may_be_pint_percentages():
    unit = pytest.importorskip("pint").UnitRegistry()
    result = sample(
        phi=table("beta", mean=32 * unit.degree, cov=10 * unit.percent, low=20, high=45),
        H=table("discrete", values=[10, 20] * unit.ft, weights=[25, 75] * unit.percent),
        gamma=18,
    )
    assert "cov 0.1" in result.phi.attrs["distribution"]
    assert (
        result.H.attrs["distribution"] == "discrete (values [3.048, 6.096], weights [0.25, 0.75])"
    )


def test_a_cov_that_looks_like_a_percentage_is_warned_of():
    with pytest.warns(es.InputWarning, match='write "10%" or 0.1'):
        sample(phi=table("normal", mean=30, cov=10, low=20, high=40))


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        (table("normal", mean=5, sd=1, cov=0.1), "sd or cov, not both"),
        (table("normal", mean=0, cov=0.1), "mean of 0, so cov .* Give sd"),
        (table("normal", mean=5, cov=-0.1), "cov = -0.1"),
        (table("normal", mean=5, cov="2 deg"), "cov of slope = '2 deg' cannot be read"),
        (table("normal", mean=5, sd="10%"), "ambiguous.* give cov"),
        (table("uniform", low=0, high=5, cov=0.1), "takes no cov"),
        (table("gumbel", mean=5, sd=1), "reaches from -inf to inf"),
        (table("gumbel", mean=20, sd=1, low=0, high=5), "next to nothing"),
        (table("beta", mean=5, sd=1), "needs low and high"),
        (table("beta", mean=10, sd=1, low=0, high=10), "mean between low and high"),
        (table("beta", mean=2, sd=4, low=0, high=10), "sd below 4,"),
        (table("beta", mean=2, cov=2.5, low=0, high=10), "cov below 2,"),
        (table("beta", mean=2, sd=1e-200, low=0, high=10), "sd = 1e-200, which is too small"),
        (table("discrete"), "needs values"),
        (table("discrete", values=[]), r"values = \[\]"),
        (table("discrete", values="mine"), "must be a list"),
        (table("discrete", values=[1, True]), "values = "),
        (table("discrete", values=[1, 100]), "slope = 100 is out of range"),
        (table("discrete", values=[1, 2], low=0), "takes no low"),
        (table("discrete", values=[1, 2], weights=[1]), "as many weights as values"),
        (table("discrete", values=[1, 2], weights=[1, -1]), "weights = "),
        (table("discrete", values=[1, 2], weights=[0, 0]), "weights whose sum"),
    ],
)
def test_a_faulty_table_is_refused_by_its_key(entry, message):
    with pytest.raises(es.InputError, match=message):
        sample(slope=entry)


def correlated(rank):
    entries = {name: table("uniform", low=5, high=10) for name in ("delta", "slope", "batter")}
    return sample(correlation=[["delta", "slope", -rank], ["delta", "batter", rank]], **entries)


def test_possible_ranks_without_a_gaussian_copula_are_not_called_impossible():
    with pytest.raises(es.InputError, match=r"consistent, but no Gaussian copula.* 2% off"):
        correlated(0.7)
    assert correlated(0.7 * 0.98).K_mean.notnull()


def test_ranks_that_no_variables_have_are_called_impossible():
    with pytest.raises(es.InputError, match="impossible"):
        correlated(0.71)
