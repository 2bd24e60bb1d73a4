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


@pytest.mark.parametrize("variable", USUAL + AWKWARD, ids=lambda v: repr(v)[:40])
def test_the_inverses_end_at_the_support_and_are_undefined_beyond(variable):
    ends = variable.support()
    assert tuple(variable.ppf([0, 1])) == tuple(variable.isf([1, 0])) == ends
    assert np.isnan(variable.ppf([-0.1, 1.1, np.nan])).all()
    assert np.ndim(variable.isf(0.3)) == 0


@pytest.mark.parametrize(
    "variable", [v for v in USUAL + AWKWARD if v.discrete], ids=lambda v: repr(v)[:40]
)
def test_discrete_inverses_give_the_least_value_that_reaches_the_probability(variable):
    x = np.unique(variable.from_normal(np.linspace(-4, 4, 30)))
    np.testing.assert_array_equal(variable.ppf(variable.cdf(x)), x)
    np.testing.assert_array_equal(variable.isf(variable.sf(x)), x)


def test_scipys_faults_in_the_far_tails_are_not_passed_on():
    assert marginal("randint", low=1, high=5).ppf(0) == 1
    rare = marginal("binom", n=10_000, p=4e-5)
    assert rare.isf(1e-20) == 16
    for variable in (rare, marginal("poisson", mu=3), marginal("geom", p=1e-9)):
        q = np.array([1e-12, 1e-20, 1e-100])
        x = variable.isf(q)
        assert (variable.sf(x) <= q).all() and (variable.sf(x - 1) > q).all()
    many = marginal("poisson", mu=1000)
    assert many.cdf(many.ppf(1e-60) - 1) < 1e-60 <= many.cdf(many.ppf(1e-60))
    mielke, burr = as_marginal(stats.mielke(10.4, 4.6)), stats.burr(4.6, 10.4 / 4.6)
    assert mielke.isf(1e-20) == pytest.approx(burr.isf(1e-20), rel=1e-6)


def test_a_few_rows_of_a_slow_family_need_no_table():
    evaluated = []

    class Counted(stats.rv_continuous):
        def _cdf(self, x):
            return stats.foldnorm.cdf(x, 1.95)

        def _ppf(self, q):
            evaluated.extend(q)
            return np.sqrt(stats.ncx2.ppf(q, 1, 1.95**2))

    variable = as_marginal(Counted(a=0))
    assert not variable.has_ties
    evaluated.clear()
    z = np.random.default_rng(1).standard_normal(1000)
    few = variable.fast_transform()(z[:10])
    assert len(evaluated) == 10
    np.testing.assert_allclose(few, variable.fast_transform()(z)[:10], rtol=1e-8)
    np.testing.assert_allclose(
        few, as_marginal(stats.foldnorm(1.95)).from_normal(z)[:10], rtol=1e-10
    )
