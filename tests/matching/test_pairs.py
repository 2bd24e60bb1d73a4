import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from norta_core.errors import AccuracyWarning, InfeasibleError, NortaError
from norta_core.marginals import marginal
from norta_core.matching import MEASURES, induced_correlation, match_pair, pair_bounds, pair_curve

ROWS = json.loads((Path(__file__).parents[1] / "cases" / "pairs.json").read_text())
NORMALS = np.array([-1, -0.999999, -0.999, -0.7, 0, 1e-8, 0.4, 0.97, 0.999999, 1])
VARIED = [
    marginal("gamma", a=0.5),
    marginal("t", df=4),
    marginal("triang", c=0.2),
    marginal("uniform"),
    marginal("poisson", mu=2),
    marginal("bernoulli", p=0.1),
    marginal("empirical", data=[0, 0, 0, 1.5, 2, 2, 40]),
]


@pytest.mark.parametrize("row", ROWS)
def test_independent_quadrature(row):
    a, b = (marginal(row[k]["family"], **row[k]["params"]) for k in "ab")
    found = induced_correlation(a, b, row["normal"], row["measure"])
    assert found == pytest.approx(row["induced"], abs=1e-8)


def test_uniform_and_normal_closed_forms():
    # Beta(1, 1) is uniform but takes the general route.
    for uniform in (stats.uniform(1e9, 1e-3), stats.beta(1, 1)):
        found = induced_correlation(uniform, uniform, NORMALS)
        np.testing.assert_allclose(found, 6 / np.pi * np.arcsin(NORMALS / 2), atol=1e-11)
    found = induced_correlation(stats.norm(scale=1e200), stats.uniform(scale=1e-200), NORMALS)
    np.testing.assert_allclose(found, NORMALS * np.sqrt(3 / np.pi), atol=1e-11)


@pytest.mark.parametrize(("s", "t"), [(0.01, 0.3), (1, 1), (2, 2), (0.5, 3), (6, 6)])
def test_lognormal_closed_form(s, t):
    expected = np.expm1(NORMALS * s * t) / np.sqrt(np.expm1(s * s) * np.expm1(t * t))
    found = induced_correlation(stats.lognorm(s), stats.lognorm(t, scale=1e150), NORMALS)
    np.testing.assert_allclose(found, expected, atol=1e-10)


def test_coins_closed_form():
    coin = stats.bernoulli(0.5)
    for measure in MEASURES:
        found = induced_correlation(coin, coin, NORMALS, measure)
        np.testing.assert_allclose(found, 2 / np.pi * np.arcsin(NORMALS), atol=1e-9)


@pytest.mark.parametrize("rho", [-0.9, 0.5, 0.95, 0.9999])
@pytest.mark.parametrize(("p", "q"), [(1e-9, 1e-9), (1e-6, 1e-4), (0.3, 1e-3)])
def test_rare_events_against_placketts_integral(p, q, rho):
    h, k = stats.norm.isf([p, q])

    def density(angle):
        return np.exp(-(h * h + k * k - 2 * h * k * np.sin(angle)) / (2 * np.cos(angle) ** 2))

    covariance = integrate.quad(density, 0, np.arcsin(rho), epsabs=0)[0] / (2 * np.pi)
    expected = covariance / np.sqrt(p * (1 - p) * q * (1 - q))
    for measure in MEASURES:
        found = pair_curve(stats.bernoulli(p), stats.bernoulli(q), measure).induce(rho)
        assert found == pytest.approx(expected, abs=1e-7)


def test_bounds_closed_forms():
    assert pair_bounds(stats.expon(), stats.uniform()) == pytest.approx((-(0.75**0.5), 0.75**0.5))
    assert pair_bounds(stats.expon(), stats.expon()) == pytest.approx((1 - np.pi**2 / 6, 1))
    assert pair_bounds(stats.geom(1e-9), stats.expon())[0] == pytest.approx(
        1 - np.pi**2 / 6, abs=1e-6
    )
    coins = pair_bounds(stats.bernoulli(0.2), stats.bernoulli(0.3))
    assert coins == pytest.approx((-np.sqrt(0.06 / 0.56), np.sqrt(0.14 / 0.24)), abs=1e-14)


def test_empirical_bounds_are_those_of_sorted_data():
    x, y = np.sort(np.random.default_rng(0).lognormal(size=(2, 500)).round(1))
    a, b = marginal("empirical", data=x), marginal("empirical", data=y)
    for measure, statistic in (
        ("pearson", stats.pearsonr),
        ("spearman", stats.spearmanr),
        ("kendall", stats.kendalltau),
    ):
        expected = statistic(x, y[::-1]).statistic, statistic(x, y).statistic
        assert pair_bounds(a, b, measure) == pytest.approx(expected, abs=1e-10)


@pytest.mark.parametrize("rho", [-0.8, 0.3, 0.99])
def test_tau_b_against_a_sum_over_pairs_of_cells(rho):
    a, b = stats.binom(3, 0.3), stats.binom(2, 0.6)
    edges = [
        np.clip(stats.norm.ppf(v.cdf(np.arange(-1, n + 1))), -9, 9) for v, n in ((a, 3), (b, 2))
    ]
    corners = np.stack(np.meshgrid(*edges, indexing="ij"), axis=-1)
    cdf = stats.multivariate_normal(cov=[[1, rho], [rho, 1]]).cdf(corners)
    table = np.diff(np.diff(cdf, axis=0), axis=1)
    first, second = (np.sign(np.subtract.outer(np.arange(n), np.arange(n))) for n in (4, 3))
    concordance = np.einsum("ij,kl,ik,jl", table, table, first, second)
    untied = (1 - np.sum(table.sum(0) ** 2)) * (1 - np.sum(table.sum(1) ** 2))
    assert induced_correlation(a, b, rho, "kendall") == pytest.approx(
        concordance / untied**0.5, abs=1e-7
    )


def test_tau_b_of_a_coin_and_a_continuous_variable():
    # An orthant probability of three normals gives the concordance (2/π) asin(ρ/√2).
    found = induced_correlation(stats.bernoulli(0.5), stats.cauchy(), NORMALS, "kendall")
    np.testing.assert_allclose(found, 2**1.5 / np.pi * np.arcsin(NORMALS / 2**0.5), atol=1e-9)


def test_tau_b_with_many_values_agrees_with_the_full_table():
    from norta_core.matching.kendall import tau_b

    curve = pair_curve(stats.poisson(2000), stats.nbinom(0.3, 0.02), "kendall")
    for rho in (0.5, 0.99):
        assert curve.induce(rho) == pytest.approx(
            tau_b(curve.a.ties, curve.b.ties, rho, detail=1e4), abs=1e-6
        )


@given(st.sampled_from(VARIED), st.sampled_from(VARIED), st.sampled_from(MEASURES), st.floats(0, 1))
def test_matching_inverts_the_curve(a, b, measure, share):
    lowest, highest = pair_bounds(a, b, measure)
    target = lowest + share * (highest - lowest)
    normal = match_pair(a, b, target, measure)
    assert induced_correlation(b, a, normal, measure) == pytest.approx(target, abs=2e-9)


def test_a_target_on_a_bound_is_attainable_and_one_beyond_is_not():
    a, b = stats.bernoulli(0.2), stats.bernoulli(0.3)
    assert match_pair(a, b, -np.sqrt(0.06 / 0.56)) == -1
    with pytest.raises(InfeasibleError, match=r"−0\.32733: .* −0\.327327 to 0\.76376"):
        match_pair(a, b, -0.32733)


def test_the_spline_follows_the_curve():
    curve = pair_curve(stats.poisson(1), stats.expon())
    z = np.linspace(-0.9, 0.9, 19)
    np.testing.assert_allclose(curve.tabulated().induce(z), curve.induce(z), atol=1e-7)
    np.testing.assert_allclose(curve.tabulated().invert(curve.induce(z)), z, atol=1e-6)


def test_newtons_steps_end_at_the_solution():
    curve = pair_curve(stats.lognorm(1), stats.lognorm(1))
    steps = curve.newton_steps(0.5)
    assert steps[0][0] == 0.5 and len(steps) < 7
    assert steps[-1] == pytest.approx((np.log1p(0.5 * (np.e - 1)), 0.5))


@pytest.mark.parametrize("heavy", [stats.cauchy(), stats.t(2), stats.pareto(1.9), stats.zipf(2.5)])
def test_pearson_without_a_variance_suggests_spearman(heavy):
    with pytest.raises(NortaError, match="spearman"):
        induced_correlation(heavy, stats.norm(), 0.5)
    assert 0 < induced_correlation(heavy, stats.norm(), 0.5, "spearman") < 0.5


def test_accuracy_out_of_reach_is_reported():
    with pytest.warns(AccuracyWarning, match="only to within"):
        induced_correlation(stats.t(2.01), stats.t(2.01), 0.999)


@pytest.mark.parametrize("value", [1.01, np.nan, "high", None])
def test_bad_correlations_are_refused(value):
    with pytest.raises(NortaError, match="normal correlation"):
        induced_correlation(stats.norm(), stats.norm(), value)
