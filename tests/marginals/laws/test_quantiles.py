import numpy as np
import pytest
from scipy import stats
from scipy.special import ndtr

from norta_core.marginals import CATALOGUE, as_marginal, marginal
from norta_core.marginals.textbook import FORMS, from_textbook

USUAL = [from_textbook(name, [f.default for f in FORMS[name].fields]) for name in CATALOGUE]
AWKWARD = [
    as_marginal(distribution)
    for distribution in (
        stats.gamma(0.1),
        stats.beta(0.5, 0.5),
        stats.t(1.5),
        stats.lognorm(5),
        stats.f(3, 4.5),
        stats.truncnorm(10, 12),
        stats.rv_histogram(([1, 0, 2], [0, 1, 5, 6]), density=False),
        stats.binom(10000, 4e-5),
        stats.poisson(3, loc=0.1),
        stats.geom(1e-9),
        stats.randint(0, 10**12),
        stats.zipf(1.5),
    )
]


@pytest.mark.parametrize("variable", USUAL + AWKWARD, ids=lambda v: repr(v)[:40])
def test_fast_path_is_the_quantile_function(variable):
    z = np.random.default_rng(1).uniform(-4.5, 4.5, 3000)
    x = variable.fast_transform()(z)
    if variable.discrete:
        assert (variable.cdf(x) >= ndtr(z) - 1e-12).all()
        assert (variable.cdf(x - 0.5) <= ndtr(z) + 1e-12).all()
    else:
        np.testing.assert_allclose(variable.cdf(x), ndtr(z), atol=1e-9, rtol=0)


@pytest.mark.parametrize("variable", USUAL + AWKWARD, ids=lambda v: repr(v)[:40])
def test_far_tails_are_finite_ordered_and_inside_the_support(variable):
    z = np.array([-np.inf, -40, -9, -8.3, -5, 0, 5, 8.3, 9, 40, np.inf])
    low, high = variable.support()
    for x in (variable.from_normal(z), variable.fast_transform()(z[1:-1])):
        assert np.isfinite(x).all() and (low <= x).all() and (x <= high).all()
        assert (np.diff(x) >= 0).all()


def test_the_upper_tail_keeps_its_digits():
    assert marginal("lognorm", s=1).from_normal(12.0) == pytest.approx(np.exp(12))
    heavy = stats.f(3, 4.5)
    assert heavy.sf(as_marginal(heavy).from_normal(12.0)) == pytest.approx(
        ndtr(-12), rel=1e-6, abs=0
    )
    count = marginal("poisson", mu=3).from_normal(8.5)
    assert stats.poisson.sf(count, 3) <= ndtr(-8.5) < stats.poisson.sf(count - 1, 3)
