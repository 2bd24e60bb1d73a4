"""Risks, truncated marginals, mixtures and constants, in verdicts, proofs and exact models."""

from itertools import combinations

import numpy as np
import pytest
from scipy import stats

from norta_core import (
    Construction,
    Spec,
    check_certificate,
    diagnose,
    example,
    fit_chessboard,
    fit_exact,
    marginal,
    mixture,
)
from norta_core.exact.certificates.cross_check import bound_doubt, score_doubts
from norta_core.exact.chessboard.axes import best_axis
from norta_core.exact.shape import shape_of
from norta_core.matching.scores import score_of

pytestmark = pytest.mark.filterwarnings("ignore::norta_core.TailWarning")

ZERO_INFLATED = marginal("lognorm", s=0.8).occurring(0.3)
RISK = marginal("pert", low=300, mode=450, high=900).occurring(0.5)
TRUNCATED = marginal("expon").truncated(high=5)
TWO_HUMPS = mixture([marginal("norm"), marginal("norm", loc=12)], [0.5, 0.5])
CAPPED = mixture([marginal("uniform"), marginal("constant", value=1)], [0.8, 0.2])
COMPOSED = [ZERO_INFLATED, RISK, TRUNCATED, TWO_HUMPS, CAPPED]
CONSTANT = marginal("constant", value=7)


def sampled(model, n=40_000):
    """The correlations of a model's rows, by SciPy."""
    x, measure = model.sample(n, seed=2), model.spec.measure
    statistic = {
        "pearson": stats.pearsonr,
        "spearman": stats.spearmanr,
        "kendall": stats.kendalltau,
    }
    return [statistic[measure](a, b).statistic for a, b in combinations(x.T, 2)]


def with_constant(spec):
    target = np.eye(spec.d + 1)
    target[1:, 1:] = spec.correlation
    return Spec([CONSTANT, *spec.marginals], target, spec.measure)


@pytest.mark.parametrize("measure", ["pearson", "spearman", "rank_cdf", "kendall"])
def test_their_scores_and_bounds_pass_the_second_calculation(make, measure):
    for first, second in zip(COMPOSED, COMPOSED[1:] + COMPOSED[:1], strict=True):
        pair = make([first, second], 0, measure)
        assert score_doubts(pair).max() < 1e-8
        for side, bound in zip((-1, 1), pair.matcher.curve(0, 1).bounds, strict=True):
            assert bound_doubt(pair, side, bound) < 1e-8


def test_a_pair_with_many_zeros_is_proved_out_of_range(make):
    spec = make([ZERO_INFLATED] * 2, -0.6, "spearman")
    proof = diagnose(spec).certificate
    assert check_certificate(spec, proof)
    assert proof.evidence(spec).lowest == pytest.approx(-0.411, abs=1e-3)


@pytest.mark.parametrize(
    ("variable", "measure", "entry"),
    [
        (RISK, "pearson", -0.45),
        (RISK, "spearman", -0.44),
        (RISK, "kendall", -0.33),
        (TRUNCATED, "pearson", -0.43),
        (TWO_HUMPS, "pearson", -0.42),
    ],
)
def test_targets_beyond_norta_get_a_model(make, variable, measure, entry):
    found = diagnose(make([variable] * 3, entry, measure), 60)
    assert found.verdict == "defective" and found.witness.worst_error <= 1e-9
    assert sampled(found.witness) == pytest.approx([entry] * 3, abs=0.015)


@pytest.mark.parametrize(
    ("variable", "measure", "entry"),
    [
        (RISK, "spearman", -0.49),
        (marginal("expon").occurring(0.9), "kendall", -0.42),
        (TRUNCATED, "pearson", -0.49),
        (TWO_HUMPS, "pearson", -0.48),
    ],
)
def test_valid_matrices_that_the_marginals_rule_out_get_a_proof(make, variable, measure, entry):
    spec = make([variable] * 3, entry, measure)
    assert check_certificate(spec, diagnose(spec, 60).certificate)


def test_the_norta_like_model_keeps_each_marginal_and_its_zeros(make):
    spec = make([RISK, TRUNCATED, TWO_HUMPS, CAPPED], -0.315, "spearman")
    model = fit_exact(spec)
    assert model.constructions == (Construction.NORTA_LIKE_BOARD,) and model.worst_error <= 1e-9
    assert sampled(model) == pytest.approx([-0.315] * 6, abs=0.015)
    x = model.sample(40_000, seed=1)
    assert np.mean(x[:, 0] == 0) == pytest.approx(0.5, abs=0.01) and x[x[:, 0] > 0, 0].min() >= 300
    assert np.mean(x[:, 3] == 1) == pytest.approx(0.2, abs=0.01)
    assert stats.kstest(x[:, 1], stats.truncexpon(5).cdf).pvalue > 0.001
    assert (
        stats.kstest(shape_of(model).points([0], 5000, values=False)[0], "uniform").pvalue > 0.001
    )


def test_a_slice_ends_where_a_risk_jumps():
    axis = best_axis(score_of(RISK, "pearson"), 4)
    assert len(axis) == 4 and axis.mass[0] == pytest.approx(0.5, abs=1e-12)


@pytest.mark.parametrize("base", ["independent", "comonotone", "gaussian"])
def test_chessboards(make, base):
    spec = with_constant(make([RISK, ZERO_INFLATED, CAPPED], [0.4, -0.3, 0.2]))
    board = fit_chessboard(spec, 5, base=base, max_entropy=True)
    assert board.worst_error < 1e-9
    x = board.sample(60_000, seed=1)
    assert set(x[:, 0]) == {7}
    assert np.corrcoef(x[:, 1:].T) == pytest.approx(board.achieved[1:, 1:], abs=0.02)


@pytest.mark.parametrize("measure", ["pearson", "kendall"])
def test_a_constant_changes_no_verdict(make, measure):
    coins = with_constant(example("three-coins").replace(measure=measure))
    proof = diagnose(coins, None).certificate
    assert proof.variables == (1, 2, 3) and check_certificate(coins, proof)
    possible = with_constant(make([marginal("bernoulli", p=0.5)] * 4, -1 / 3, measure))
    model = fit_exact(possible)
    assert model.worst_error <= 1e-9 and set(model.sample(100, seed=1).sum(axis=1)) == {9}
    assert shape_of(model).corners(0, 1)["both high"] == pytest.approx(0.01, abs=0.004)
