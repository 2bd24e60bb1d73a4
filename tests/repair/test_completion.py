import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from norta_core import InfeasibleError, NortaError, random_correlation
from norta_core.repair.completion import complete_matrix

NAN = np.nan


def with_gaps(matrix, rng, share):
    gaps = np.triu(rng.random(matrix.shape) < share, 1)
    return np.where(gaps | gaps.T, NAN, matrix)


def test_a_band_completes_to_a_markov_chain():
    lags = np.abs(np.subtract.outer(np.arange(30), np.arange(30)))
    chain = (-0.9) ** lags
    np.testing.assert_allclose(complete_matrix(np.where(lags > 1, NAN, chain)), chain, atol=1e-9)


@given(st.integers(2, 15), st.integers(0, 999), st.floats(0, 1))
def test_the_inverse_is_zero_where_entries_were_missing(d, seed, share):
    partial = with_gaps(random_correlation(d, 1, seed=seed)[0], np.random.default_rng(seed), share)
    completed, missing = complete_matrix(partial), np.isnan(partial)
    inverse = np.linalg.inv(completed)
    assert np.array_equal(completed[~missing], partial[~missing])
    assert np.linalg.eigvalsh(completed)[0] > 0
    assert np.abs(inverse[missing]).max(initial=0) < 1e-6 * np.abs(inverse).max()


def test_it_agrees_with_a_convex_solver():
    import cvxpy as cp

    partial = with_gaps(random_correlation(6, 1, seed=3)[0], np.random.default_rng(3), 0.4)
    x, known = cp.Variable((6, 6), symmetric=True), ~np.isnan(partial)
    cp.Problem(cp.Maximize(cp.log_det(x)), [x[known] == partial[known]]).solve(cp.CLARABEL)
    np.testing.assert_allclose(complete_matrix(partial), x.value, atol=1e-3)


def test_a_perfect_correlation_forces_the_missing_entry():
    completed = complete_matrix([[1, 1, NAN], [1, 1, 0.3], [NAN, 0.3, 1]])
    assert completed[0, 2] == pytest.approx(0.3, abs=1e-6)


def test_a_cycle_that_cannot_close_is_infeasible():
    cycle = [[1, 0.9, NAN, -0.9], [0.9, 1, 0.9, NAN], [NAN, 0.9, 1, 0.9], [-0.9, NAN, 0.9, 1]]
    with pytest.raises(InfeasibleError, match="contradict"):
        complete_matrix(cycle)


@pytest.mark.parametrize("matrix", [[[1, NAN], [0, 1]], [[1, "a"], ["a", 1]], [[NAN]], [1, NAN]])
def test_bad_input_is_refused(matrix):
    with pytest.raises(NortaError):
        complete_matrix(matrix)
