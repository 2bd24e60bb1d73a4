import numpy as np
import pytest
from scipy import stats

from norta_core import NortaError, marginal, rank_families
from norta_core.estimation import qq_points


@pytest.mark.parametrize(
    "truth",
    [
        stats.lognorm(0.8, scale=1e7),
        stats.gamma(3, scale=1e-6),
        stats.weibull_min(3.0),
        stats.beta(0.7, 0.5),
        stats.t(3, 5, 2),
        stats.uniform(-2, 5),
        stats.pareto(2.5),
        stats.poisson(4),
        stats.nbinom(2, 0.2),
        stats.binom(10, 0.6),
        stats.bernoulli(0.1),
    ],
    ids=lambda truth: truth.dist.name,
)
def test_the_true_family_comes_first_or_ties(truth):
    fits = rank_families(truth.rvs(1500, random_state=1))
    (own,) = (fit for fit in fits if fit.marginal.family == truth.dist.name)
    assert [fit.aic for fit in fits] == sorted(fit.aic for fit in fits)
    assert own.aic - fits[0].aic < 2 and own.distance < 0.04
    assert own.marginal.ppf(0.95) == pytest.approx(truth.ppf(0.95), rel=0.1)
    assert {fit.marginal.discrete for fit in fits} == {hasattr(truth.dist, "pmf")}


def test_the_scores_are_scipys():
    data = np.random.default_rng(2).normal(3, 2, 200)
    (found,) = (fit for fit in rank_families([*data, np.nan]) if fit.marginal.family == "norm")
    normal = stats.norm(*stats.norm.fit(data))
    assert found.aic == pytest.approx(4 - 2 * normal.logpdf(data).sum())
    assert found.distance == pytest.approx(stats.kstest(data, normal.cdf).statistic)


def test_whole_numbers_are_continuous_only_on_request():
    grams = np.random.default_rng(0).lognormal(8, 1, 500).round()
    assert rank_families(grams)[0].marginal.integer_valued
    assert rank_families(grams, continuous=True)[0].marginal.family == "lognorm"


def test_a_few_levels_get_no_smooth_family():
    assert rank_families([0.5, 1.5, 2.5] * 20) == rank_families([4, 4, 4]) == []


def test_qq_points_pair_sorted_data_with_quantiles():
    expected, observed = qq_points([9, 1, np.nan, 5, 3], marginal("uniform"))
    assert expected == pytest.approx([0.125, 0.375, 0.625, 0.875])
    assert observed.tolist() == [1, 3, 5, 9]


@pytest.mark.parametrize("data", [[], ["a"], [[1, 2], [3, 4]], [1, np.inf]])
def test_bad_data_are_refused(data):
    with pytest.raises(NortaError):
        rank_families(data)


def test_a_spike_at_zero_is_fitted_as_such():
    rng = np.random.default_rng(3)
    happens = rng.random(2000) < 0.32
    amounts = rng.lognormal(4, 0.8, 2000)
    best = rank_families(happens * amounts)[0]
    assert best.flaw is None and best.marginal.cdf(0) == pytest.approx(1 - happens.mean())
    (impact,) = best.marginal.parts
    assert impact.params["s"] == pytest.approx(np.log(amounts[happens]).std())

    best = rank_families(happens * rng.poisson(2, 2000))[0]
    assert best.flaw is None and best.marginal.parts[0].family == "poisson"
    assert (best.marginal.params["p"], best.marginal.parts[0].mean()) == pytest.approx(
        (0.32, 2), 0.1
    )


def test_zeros_that_come_from_rounding_are_no_spike():
    rounded = np.random.default_rng(4).normal(size=2000).round(1)
    assert rank_families(rounded)[0].marginal.family == "norm"
