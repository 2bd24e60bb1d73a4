import numpy as np
import pytest
from scipy import integrate, stats

from norta_core.marginals import marginal
from norta_core.matching import StudentMatcher, pair_bounds
from norta_core.matching.student.integral import student_correlation
from norta_core.matching.student.transform import score_table

UNIFORM, LOGNORMAL, EXPONENTIAL = marginal("uniform"), marginal("lognorm", s=1), marginal("expon")


def curve(a, b, tail_df, measure="pearson"):
    return StudentMatcher([a, b], measure, tail_df=tail_df).curve(0, 1)


@pytest.mark.parametrize(
    ("a", "b", "tail_df", "expected"),
    [
        (UNIFORM, UNIFORM, 3, [0, 0.4643205, 0.8780711]),
        (LOGNORMAL, EXPONENTIAL, 3, [0.0847354, 0.4736186, 0.8376550]),
        (LOGNORMAL, EXPONENTIAL, 8, [0.0321022, 0.4378966, 0.8316426]),
    ],
)
def test_reference_values(a, b, tail_df, expected):
    np.testing.assert_allclose(curve(a, b, tail_df).induce([0, 0.5, 0.9]), expected, atol=1e-7)


@pytest.mark.parametrize("tail_df", [2, 4.5, 1000])
@pytest.mark.parametrize(("p", "q"), [(0.5, 0.5), (0.3, 0.02), (1e-5, 1e-4)])
def test_two_events_against_the_integral_of_the_orthants_derivative(p, q, tail_df):
    h, k = stats.t.isf([p, q], tail_df)

    def derivative(angle):
        form = (h * h + k * k - 2 * h * k * np.cos(angle)) / np.sin(angle) ** 2
        return (1 + form / tail_df) ** (-tail_df / 2) / (2 * np.pi)

    rhos = np.array([-0.99, -0.4, 0, 0.9, 0.9999])
    both = [min(p, q) - integrate.quad(derivative, 0, a, epsabs=1e-15)[0] for a in np.arccos(rhos)]
    expected = (np.array(both) - p * q) / np.sqrt(p * (1 - p) * q * (1 - q))
    found = curve(marginal("bernoulli", p=p), marginal("bernoulli", p=q), tail_df).induce(rhos)
    np.testing.assert_allclose(found, expected, atol=1e-7)


@pytest.mark.parametrize(
    ("variable", "measure"),
    [
        (marginal("poisson", mu=3), "rank_cdf"),
        (marginal("norm", loc=1).occurring(0.6), "spearman"),
        (marginal("empirical", data=np.random.default_rng(0).lognormal(size=300)), "pearson"),
    ],
    ids=["count", "atom", "data"],
)
def test_the_series_agrees_with_two_dimensional_quadrature(variable, measure):
    found = curve(variable, marginal("binom", n=4, p=0.3), 3, measure)
    expected = student_correlation(found.a, found.b, 3, 9, 0.93)
    assert found.reach > 0.93 and found.induce(0.93) == pytest.approx(expected, abs=5e-8)


def test_matching_inverts_the_curve_up_to_the_normal_copulas_bounds():
    found = curve(LOGNORMAL, marginal("poisson", mu=1), 4)
    assert found.bounds == pair_bounds(LOGNORMAL, marginal("poisson", mu=1))
    targets = np.array([found.bounds[0], -0.2, 0, 0.6, found.bounds[1] - 1e-3])
    np.testing.assert_allclose(found.induce(found.invert(targets)), targets, atol=1e-8)


@pytest.mark.parametrize("tail_df", [2, 7.5, 1000])
def test_the_table_of_normal_scores(tail_df):
    z = np.random.default_rng(0).uniform(0, 9, 500)
    t = stats.t.isf(stats.norm.sf(z), tail_df)
    np.testing.assert_allclose(score_table(tail_df)(np.append(t, -t)), np.append(z, -z), atol=1e-9)


def test_the_table_of_normal_scores_is_constant_past_its_ends():
    scores = score_table(3)(np.array([-np.inf, -1e200, 0, 1e200, np.inf]))
    np.testing.assert_allclose(scores, [-14, -14, 0, 14, 14], atol=0.01)
