import numpy as np
import pytest
from scipy import integrate, stats

from norta_core import AccuracyWarning, NortaError, Spec, fit, marginal

PAIR = [[1, 0.3], [0.3, 1]]


@pytest.mark.parametrize("a", [-30, -1, 0, 0.01, 0.5, 4, 200])
def test_skew_normal_tails_agree_with_quadrature(a):
    ours, density = marginal("skewnorm", a=a), stats.skewnorm(a).pdf
    for z in (-8, -4, -3.1, -2.9, -1):
        x = z / np.hypot(1, max(a, 0))
        expected = integrate.quad(density, 6 * x - 9 / np.hypot(1, max(a, 0)), x, epsabs=0)[0]
        assert ours.cdf(x) == pytest.approx(expected, rel=1e-7, abs=0)
        assert marginal("skewnorm", a=-a).sf(-x) == ours.cdf(x)
    assert ours.cdf([-np.inf, np.inf]).tolist() == [0, 1]


@pytest.mark.parametrize("mu", [1e-6, 0.01, 1, 50, 1e4])
def test_inverse_gaussian_quantiles_invert_scipys_cdf(mu):
    ours, theirs = marginal("invgauss", mu=mu), stats.invgauss(mu)
    q = np.array([1e-30, 1e-9, 0.01, 0.5, 0.9, 0.9999])
    np.testing.assert_allclose(theirs.cdf(ours.ppf(q)), q, rtol=1e-7)
    np.testing.assert_allclose(theirs.sf(ours.isf(q)), q, rtol=1e-6)
    assert ours.ppf([0, 1]).tolist() == ours.isf([1, 0]).tolist() == [0, np.inf]


@pytest.mark.parametrize("shapes", [(20, 7, 12), (20, 15, 18), (5000, 900, 2000), (4, 1, 1)])
def test_hypergeometric_agrees_with_scipy(shapes):
    ours = marginal("hypergeom", **dict(zip("MnN", shapes, strict=True)))
    theirs, k = stats.hypergeom(*shapes), np.arange(-1, 500)
    np.testing.assert_allclose(ours.pmf(k), theirs.pmf(k), rtol=1e-10, atol=1e-30)
    np.testing.assert_allclose(ours.cdf(k + 0.5), theirs.cdf(k), atol=1e-13)
    assert ours.support() == theirs.support()
    assert ours.var() == pytest.approx(theirs.var())


def test_hypergeometric_from_a_huge_urn_is_binomial():
    ours = marginal("hypergeom", M=10**15, n=10**14, N=10)
    np.testing.assert_allclose(ours.pmf(np.arange(11)), stats.binom.pmf(np.arange(11), 10, 0.1))


@pytest.mark.parametrize(
    ("family", "params"),
    [
        ("binom", {"n": 10**15, "p": 0.5}),
        ("binom", {"n": 10**15, "p": 1e-300}),
        ("nbinom", {"n": 1e14, "p": 0.5}),
        ("hypergeom", {"M": 10**15, "n": 10**14, "N": 10**14}),
        ("poisson", {"mu": 1e300}),
    ],
)
def test_counts_beyond_computing_are_refused(family, params):
    with pytest.raises(NortaError):
        fit(Spec([marginal(family, **params), stats.norm()], PAIR))


@pytest.mark.parametrize("variable", [stats.gamma(1e-3), stats.norm(1e20), stats.lognorm(1e3)])
def test_a_marginal_that_rounds_to_ties_says_so(variable):
    with pytest.warns(AccuracyWarning, match="x1 .* ties"):
        model = fit(Spec([variable, stats.norm()], PAIR, "spearman"))
    assert np.isfinite(model.sample(1000, seed=1)).all()
