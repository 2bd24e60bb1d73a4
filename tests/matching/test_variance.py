"""SciPy's families beyond the catalogue, whose far tails cannot be taken on trust."""

import os

import numpy as np
import pytest
from scipy import stats
from scipy.stats._distr_params import distcont, distdiscrete

from norta_core import AccuracyWarning, NortaError, induced_correlation, pair_bounds
from norta_core._support.silence import quietly

pytestmark = pytest.mark.filterwarnings("error")

# Each has a survival function or an inverse that runs out of digits, or no inverse at all.
QUICK = {"burr", "exponnorm", "fisk", "mielke", "rel_breitwigner", "skellam", "skewcauchy", "zipf"}
TOO_SLOW = {"levy_stable", "studentized_range"}  # One quantile of these takes SciPy seconds.
EVERY_FAMILY = os.environ.get("NORTA_EVERY_FAMILY") == "1"
FAMILIES = [
    getattr(stats, name)(*shapes)
    for name, shapes in distcont + distdiscrete
    if isinstance(name, str) and name not in TOO_SLOW and (EVERY_FAMILY or name in QUICK)
]


@pytest.mark.parametrize("family", FAMILIES, ids=lambda family: family.dist.name)
def test_the_highest_correlation_with_a_coin_follows_from_scipys_moments(family):
    """It is (E[X] − E[X | X ≤ m]) p / (σ √(p(1 − p))), for the coin that tells X ≤ m."""
    with quietly():
        mean, deviation = family.mean(), family.std()
    if not np.isfinite(deviation):
        if family.dist.name != "kappa4":  # SciPy states NaN for one whose variance is finite.
            with pytest.raises(NortaError, match="finite variance"):
                pair_bounds(family, stats.norm())
        return
    cut = family.ppf(0.3)
    p = family.cdf(cut)
    if hasattr(family, "pmf"):
        values = np.arange(cut - 1000, cut + 1)
        lower_mean = values @ family.pmf(values) / p
    else:
        with quietly():
            lower_mean = family.expect(ub=cut, conditional=True)
    expected = (mean - lower_mean) * np.sqrt(p / (1 - p)) / deviation
    assert pair_bounds(family, stats.bernoulli(1 - p))[1] == pytest.approx(expected, abs=2e-6)


def test_a_survival_function_that_stops_falling_does_not_inflate_the_variance():
    # Mielke's is Burr's distribution under other parameters, and SciPy's burr has exact tails.
    mielke, burr = stats.mielke(10.4, 4.6), stats.burr(4.6, 10.4 / 4.6)
    assert pair_bounds(mielke, stats.norm()) == pytest.approx((-0.8925, 0.8925), abs=5e-5)
    z = [-0.9, 0.3, 0.999]
    found, expected = (induced_correlation(each, each, z) for each in (mielke, burr))
    np.testing.assert_allclose(found, expected, atol=1e-7)


class Exponential(stats.rv_continuous):
    def _cdf(self, x):
        return -np.expm1(-x)

    def _sf(self, x):
        return np.exp(-x)

    def _ppf(self, q):
        return -np.log1p(-q)


def test_a_wrong_stated_variance_is_outvoted_by_the_cdf():
    class Misstated(Exponential):
        def _stats(self):
            return 1, 4, None, None

    lowest = pair_bounds(Misstated(a=0), stats.expon())[0]
    assert lowest == pytest.approx(1 - np.pi**2 / 6, abs=1e-8)


def test_quantiles_that_nothing_bears_out_are_reported_or_refused():
    class Stretched(Exponential):
        def _stats(self, stretch):
            return 1, 1, None, None

        def _cdf(self, x, stretch):
            return -np.expm1(-x)

        def _sf(self, x, stretch):
            return np.exp(-x)

        def _ppf(self, q, stretch):
            return -np.log1p(-q) * stretch

    with pytest.warns(AccuracyWarning):
        pair_bounds(Stretched(a=0, shapes="stretch")(1.0001), stats.norm())
    with pytest.raises(NortaError, match="disagree with its own cdf"):
        pair_bounds(Stretched(a=0, shapes="stretch")(1.5), stats.norm())
