"""Targets of real distributions are possible, so none may be called impossible."""

import numpy as np
import pytest
from scipy import stats

from benchmarks.real_laws import LAWS, targets
from norta_core import Spec, diagnose, marginal
from norta_core._support.matrices import from_upper
from norta_core.exact.constructions.singular import board_on_plane
from norta_core.exact.progress import run_to_end

SINGULAR_AND_CONTINUOUS = ("amounts and their sum", "all shares of a whole")


@pytest.mark.parametrize("name", [name for name in LAWS if name not in SINGULAR_AND_CONTINUOUS])
def test_a_model_is_found_and_its_rows_have_the_target(name):
    for spec in targets(name, 1):
        model = diagnose(spec, None).witness
        assert model.worst_error <= 1e-9
        if spec.measure == "kendall":
            x = model.sample(20_000, seed=1)
            tau = stats.kendalltau(x[:, 0], x[:, -1]).statistic
            assert tau == pytest.approx(spec.correlation[0, -1], abs=0.02)


@pytest.mark.parametrize("means", [(1, 1), (2, 3), (0.5, 4), (6, 9), (1, 2, 3)])
def test_counts_and_their_sum(means):
    covariance = np.diag([*means, sum(means)]).astype(float)
    covariance[-1, :-1] = covariance[:-1, -1] = means
    deviations = np.sqrt(np.diag(covariance))
    counts = [marginal("poisson", mu=mean) for mean in np.diag(covariance)]
    spec = Spec(counts, covariance / np.outer(deviations, deviations))
    model = run_to_end(board_on_plane(spec))
    assert model.worst_error < 1e-11
    x = model.sample(5000, seed=1)
    assert np.array_equal(x[:, :-1].sum(axis=1), x[:, -1])
    if means == (2, 3):
        assert diagnose(spec, None).verdict == "defective"


def test_an_undecided_verdict_says_how_near_matched_rows_come():
    amounts = [marginal("expon"), marginal("expon"), marginal("gamma", a=2)]
    found = diagnose(Spec(amounts, from_upper([0, 0.5**0.5, 0.5**0.5], 3)), 0.05)
    assert found.verdict == "undecided" and "10,000 matched rows" in found.reason
    assert 0 < found.matched_error < 1e-3
