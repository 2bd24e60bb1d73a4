from itertools import combinations

import numpy as np
import pytest
from scipy import stats

from norta_core import Construction, check_certificate, diagnose, fit_exact, marginal
from norta_core.exact.kendall import linear_form

UNIFORM, EXPON, COIN = marginal("uniform"), marginal("expon"), marginal("bernoulli", p=0.5)
RARE, POISSON = marginal("bernoulli", p=0.25), marginal("poisson", mu=1)


def check_taus(model, n=20_000):
    x = model.sample(n, seed=1)
    assert model.worst_error <= 1e-9
    for i, j in combinations(range(model.spec.d), 2):
        tau = stats.kendalltau(x[:, i], x[:, j]).statistic
        assert tau == pytest.approx(model.spec.correlation[i, j], abs=0.025)
    return x


def test_without_ties_it_goes_through_coins(make):
    x = check_taus(diagnose(make([EXPON, UNIFORM] * 2, -1 / 3, "kendall"), None).witness)
    assert stats.kstest(x[:, 0], "expon").pvalue > 0.001


@pytest.mark.filterwarnings("ignore::norta_core.TailWarning")
def test_away_from_the_edge_the_exact_model_looks_like_norta(make):
    model = fit_exact(make([EXPON] * 5, -0.165, "kendall"))
    assert model.constructions == (Construction.NORTA_LIKE_BOARD,)
    x = check_taus(model)
    assert (
        abs(stats.pearsonr(*np.abs(EXPON.cdf(x[:, :2]) - 0.5).T).statistic) < 0.2
    )  # Diagonals: 1.


def test_one_of_four_categories_is_possible(make):
    found = diagnose(make([RARE] * 4, -1 / 3, "kendall"), None)
    assert found.verdict == "defective"
    assert set(check_taus(found.witness).sum(axis=1)) == {1}


@pytest.mark.parametrize("other", [COIN, POISSON, EXPON])
def test_tau_with_a_two_valued_variable_is_a_multiple_of_spearman(make, other):
    kendall, spearman = (make([RARE, other], 0.1, measure) for measure in ("kendall", "spearman"))
    normal = np.array([-0.8, 0.3, 0.9])
    ratios = kendall.matcher.curve(0, 1).induce(normal) / spearman.matcher.curve(0, 1).induce(
        normal
    )
    assert ratios == pytest.approx(linear_form(kendall).factors[0, 1], rel=1e-6)


def test_two_valued_variables_beside_one_other_are_decided_on_both_sides(make):
    # With one of three categories marked, the fourth variable's mean rank must average out.
    third = marginal("bernoulli", p=1 / 3)
    marginals = [third] * 3 + [EXPON]
    possible = diagnose(make(marginals, [-0.5, -0.5, 0.3, -0.5, -0.1, -0.2], "kendall"), None)
    check_taus(possible.witness)
    spec = make([COIN, COIN, EXPON], [0, 0.6, 0.6], "kendall")
    assert spec.spectrum[0][0] > 0.1 and not len(spec.matching.beyond_bounds)
    assert check_certificate(spec, diagnose(spec, None).certificate)


@pytest.mark.parametrize("variable", [COIN, marginal("poisson", mu=30)])
def test_three_tied_variables_cannot_all_disagree(make, variable):
    spec = make([variable] * 3, -0.4, "kendall")
    found = diagnose(spec, None)
    assert found.verdict == "infeasible" and check_certificate(spec, found.certificate)
    assert not check_certificate(make([variable] * 3, -0.33, "kendall"), found.certificate)
