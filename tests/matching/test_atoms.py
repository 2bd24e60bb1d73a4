"""Marginals that have both atoms and a continuous part."""

import numpy as np
import pytest
from scipy import stats
from scipy.special import ndtr, ndtri

from norta_core import Spec, diagnose, fit
from norta_core.errors import AccuracyWarning, InfeasibleError
from norta_core.marginals import as_marginal, marginal, mixture
from norta_core.matching import MEASURES, induced_correlation, match_pair, pair_bounds, pair_curve
from norta_core.matching.kendall import tau_b

pytestmark = pytest.mark.filterwarnings("error")

RISK = marginal("lognorm", s=0.8).occurring(0.3)
LOSS = marginal("norm", loc=1).occurring(0.6)
BLEND = mixture([marginal("poisson", mu=1), marginal("expon")], [0.5, 0.5])
NORMALS = np.array([-1, -0.9999, -0.98, -0.5, 0.3, 0.9, 0.99, 0.999999, 1])


class ByCdf(stats.rv_continuous):
    def _cdf(self, x):
        return 0.7 + 0.3 * ndtr(np.log(x) / 0.8)


class ByQuantiles(ByCdf):
    def _ppf(self, q):
        return np.exp(0.8 * ndtri(np.maximum(q - 0.7, 0) / 0.3))


@pytest.mark.parametrize("variable", [RISK, ByCdf(a=0)(), ByQuantiles(a=0)(loc=2, scale=3)])
def test_seventy_percent_zeros_have_the_reference_values(variable):
    normal = match_pair(variable, variable, 0.5, "spearman")
    assert normal == pytest.approx(0.65838428, abs=1e-8)  # By scipy.integrate.dblquad.
    # Countermonotone: each variable's continuous 30% meets the other's mid-rank of 0.35.
    lowest = (2 * 0.3 * 0.35 * -0.15 + 0.4 * 0.15**2) / ((1 - 0.7**3) / 12)
    assert pair_bounds(variable, variable, "spearman") == pytest.approx((lowest, 1), abs=1e-9)
    assert (
        diagnose(Spec([variable] * 2, [[1, -0.6], [-0.6, 1]], "spearman")).verdict == "infeasible"
    )


@pytest.mark.parametrize("measure", MEASURES)
def test_a_scipy_class_with_an_atom_is_matched_like_the_same_risk(measure):
    found = induced_correlation(ByQuantiles(a=0), LOSS, NORMALS, measure)
    np.testing.assert_allclose(found, induced_correlation(RISK, LOSS, NORMALS, measure), atol=1e-7)


def test_found_atoms_are_exact_in_samples_and_in_the_cdf():
    variable = as_marginal(ByCdf(a=0)())
    assert variable.from_normal([-3, 0, 0.5]).tolist() == [0, 0, 0]
    assert (variable.cdf(0), variable.truncated(high=1).cdf(0)) == pytest.approx((0.7, 0.7 / 0.85))
    assert not as_marginal(stats.rv_histogram(([1, 0, 2], [0, 1, 2, 3]))).has_ties


def test_a_class_with_nothing_but_quantiles_has_its_atoms_found():
    class Capped(stats.rv_continuous):
        def _ppf(self, q):
            return np.clip(q, 0.2, 0.9)

    same = mixture([0.2, marginal("uniform", loc=0.2, scale=0.7), 0.9], [0.2, 0.7, 0.1])
    for measure in ("pearson", "kendall"):
        expected = induced_correlation(same, RISK, 0.5, measure)
        assert induced_correlation(Capped(), RISK, 0.5, measure) == pytest.approx(
            expected, abs=1e-8
        )


def test_atoms_too_light_to_find_are_reported():
    class Rounded(stats.rv_continuous):
        def _ppf(self, q):
            return np.ceil(q * 20_000) / 20_000

        def _cdf(self, x):
            return np.floor(x * 20_000 + 1e-6) / 20_000

    with pytest.warns(AccuracyWarning):
        induced_correlation(Rounded(a=0, b=1), stats.norm(), 0.5, "kendall")


def test_the_positive_part_of_a_normal_has_its_closed_form():
    variable = marginal("norm").truncated(low=0).occurring(0.5)
    product = NORMALS * np.arccos(-NORMALS) + np.sqrt(1 - NORMALS**2)
    found = induced_correlation(variable, variable, NORMALS)
    np.testing.assert_allclose(found, (product - 1) / (np.pi - 1), atol=1e-9)


def graded_rule(breaks):
    """Gauss nodes and normal weights, crowded towards each of the sorted breaks."""
    nodes, weights = np.polynomial.legendre.leggauss(32)
    share = (1 + nodes) / 2
    share, slope = share**3 * (10 - 15 * share + 6 * share**2), 15 * (share * (1 - share)) ** 2
    ends = np.clip(np.concatenate([[-9], breaks, [9]]), -9, 9)
    z = (ends[:-1, None] + np.diff(ends)[:, None] * share).ravel()
    return z, (np.diff(ends)[:, None] * slope * weights).ravel() * stats.norm.pdf(z)


@pytest.mark.parametrize("measure", ["pearson", "spearman", "rank_cdf"])
@pytest.mark.parametrize("rho", [-0.6, 0.97])
def test_against_two_dimensional_quadrature(measure, rho):
    def score(variable, z):
        x = variable.from_normal(z)
        if measure == "pearson":
            return x
        before = np.nextafter(x, -np.inf) if measure == "spearman" else x
        return (variable.cdf(x) + variable.cdf(before)) / 2

    def moments(variable, z, weights):
        mean = weights @ score(variable, z)
        return mean, np.sqrt(weights @ (score(variable, z) - mean) ** 2)

    breaks = ndtri([0.6 * ndtr(-1), 0.6 * ndtr(-1) + 0.4])
    z, weights = graded_rule([-3, -2, -1, ndtri(0.7), 2, 4])
    s = np.sqrt(1 - rho**2)
    rules = [graded_rule(np.sort([*(breaks - rho * each) / s, -3, 0, 3])) for each in z]
    noise, inner_weights = np.swapaxes(rules, 0, 1)
    given = np.sum(score(LOSS, rho * z[:, None] + s * noise) * inner_weights, axis=1)
    mean_a, sd_a = moments(RISK, z, weights)
    mean_b, sd_b = moments(LOSS, *graded_rule(breaks))
    expected = (weights @ (score(RISK, z) * given) - mean_a * mean_b) / sd_a / sd_b
    assert induced_correlation(RISK, LOSS, rho, measure) == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize("b", [LOSS, marginal("binom", n=3, p=0.2), marginal("norm")])
@pytest.mark.parametrize("a", [RISK, BLEND, marginal("poisson", mu=4)])
def test_kendalls_series_and_integrals_agree(a, b):
    curve = pair_curve(a, b, "kendall")
    for rho in (-0.9, 0.6):
        assert abs(rho) < curve.reach
        assert tau_b(curve.a.ties, curve.b.ties, rho) == pytest.approx(curve.induce(rho), abs=1e-8)


@pytest.mark.parametrize("measure", ["pearson", "spearman", "kendall"])
def test_samples_have_the_target_as_scipy_measures_it(measure):
    target = np.array([[1, 0.5, -0.3], [0.5, 1, -0.1], [-0.3, -0.1, 1]])
    rows = fit(Spec([RISK, LOSS, BLEND], target, measure)).sample(2**15, seed=3, design="sobol")
    statistic = {"pearson": stats.pearsonr, "spearman": stats.spearmanr}.get(
        measure, stats.kendalltau
    )
    for i, j in [(0, 1), (0, 2), (1, 2)]:
        assert statistic(rows[:, i], rows[:, j]).statistic == pytest.approx(target[i, j], abs=3e-3)
    assert np.mean(rows[:, 0] == 0) == pytest.approx(0.7, abs=1e-3)


def test_kendalls_bounds_are_those_of_sorted_values():
    z = ndtri((np.arange(40_000) + 0.5) / 40_000)
    x, y = RISK.from_normal(z), BLEND.from_normal(z)
    expected = stats.kendalltau(x, y[::-1]).statistic, stats.kendalltau(x, y).statistic
    assert pair_bounds(RISK, BLEND, "kendall") == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("measure", MEASURES)
def test_a_risk_with_a_sure_impact_in_all_but_name_is_a_coin(measure):
    """With p = 1e-5, the impact's own spread is lost in every measure but rank_cdf."""
    risk = marginal("uniform", loc=1, scale=1e-5).occurring(1e-5)
    if measure == "rank_cdf":
        assert pair_bounds(risk, stats.bernoulli(1e-5), measure)[1] == pytest.approx(
            0.75**0.5, abs=1e-5
        )
        return
    expected = induced_correlation(stats.bernoulli(1e-5), RISK, NORMALS, measure)
    np.testing.assert_allclose(
        induced_correlation(risk, RISK, NORMALS, measure), expected, atol=1e-6
    )


@pytest.mark.parametrize("measure", MEASURES)
def test_a_constant_has_correlation_zero_with_everything(measure):
    constant = marginal("constant", value=7)
    assert pair_bounds(constant, RISK, measure) == (0, 0)
    assert match_pair(constant, RISK, 0, measure) == 0
    with pytest.raises(InfeasibleError):
        match_pair(constant, RISK, 0.1, measure)
    spec = Spec([RISK, constant, LOSS], [[1, 0, 0.4], [0, 1, 0], [0.4, 0, 1]], measure)
    assert [bound[0, 1] for bound in spec.matcher.bounds] == [0, 0]
    model = fit(spec)
    assert model.worst_error < 1e-9 and (model.sample(20, seed=1)[:, 1] == 7).all()
