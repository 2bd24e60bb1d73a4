"""Constraints that leave little room or none, and input that is refused."""

import numpy as np
import pytest

from norta_core import InfeasibleError, LimitError, NortaError, repair_matrix
from norta_core._support.matrices import from_upper, upper

OPTIMISERS = ("nearest", "l1", "linf", "hybrid")
BROKEN = from_upper([0.9, 0.9, -0.9], 3)


def locks(*flags, d=3):
    return from_upper(flags, d) > 0


@pytest.mark.parametrize("method", OPTIMISERS)
def test_two_locks_leave_the_third_entry_its_nearest_bound(method):
    result = repair_matrix(BROKEN, method, locks(1, 1, 0))
    assert upper(result.matrix)[:2].tolist() == [0.9, 0.9]
    assert result.matrix[1, 2] == pytest.approx(2 * 0.9**2 - 1, abs=1e-5)


@pytest.mark.parametrize("method", OPTIMISERS)
def test_a_free_entry_takes_the_whole_change(method):
    result = repair_matrix(BROKEN, method, weights=from_upper([1, 1, 0], 3))
    assert upper(result.matrix)[:2] == pytest.approx([0.9, 0.9], abs=1e-6)


@pytest.mark.parametrize("method", OPTIMISERS)
def test_a_locked_one_makes_two_rows_equal(method):
    matrix = from_upper([1, 0.2, 0.1, 0.6, -0.3, 0.4], 4)
    result = repair_matrix(matrix, method, locks(1, 0, 0, 0, 0, 0, d=4))
    assert result.matrix[0] == pytest.approx(result.matrix[1], abs=1e-7)
    assert result.matrix[0, 1] == pytest.approx(1, abs=1e-9)
    assert result.min_eigenvalue >= -1e-12 and result.report.converged
    assert result.l1 == pytest.approx(0.8, abs=1e-5) or method == "linf"
    assert result.linf == pytest.approx(0.2, abs=1e-5) or method in ("l1", "hybrid")


@pytest.mark.parametrize("method", OPTIMISERS)
def test_a_locked_singular_block_is_kept(method):
    matrix = from_upper([-0.5, -0.5, 0.3, -0.5, 0.3, 0.3], 4)
    result = repair_matrix(matrix, method, locks(1, 1, 0, 1, 0, 0, d=4))
    assert result.matrix[:3, :3] == pytest.approx(matrix[:3, :3], abs=1e-9)
    assert result.matrix[:3, 3].sum() == pytest.approx(0, abs=1e-7)
    assert result.min_eigenvalue >= -1e-12


def test_a_cap_just_above_the_least_change_is_met_and_one_just_below_conflicts():
    assert repair_matrix(BROKEN, max_change=0.40001).linf == pytest.approx(0.4, abs=2e-5)
    with pytest.raises(InfeasibleError, match="conflict"):
        repair_matrix(BROKEN, max_change=0.39999)


def test_a_cycle_of_locks_conflicts_though_every_locked_block_is_valid():
    matrix = np.eye(5)
    matrix[:4, :4] = from_upper([0.9, 0, -0.9, 0.9, 0, 0.9], 4)
    with pytest.raises(InfeasibleError, match="among a, b, c and d"):
        repair_matrix(matrix, fixed=matrix != 0, names=list("abcde"))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"fixed": True}, "among variables 1, 2 and 3"),
        ({"fixed": locks(1, 0, 0), "upper": 0.5}, "1 and 2: its lock needs at least 0.9, but its"),
        ({"fixed": locks(1, 0, 0), "min_eigenvalue": 0.2}, "floor of 0.2 allows at most 0.8"),
        ({"lower": 0.3, "upper": 0.2}, "lower limit needs at least 0.3"),
        ({"upper": -0.6}, "no correlation matrix keeps"),
    ],
)
def test_a_conflict_names_its_cause(options, message):
    with pytest.raises(InfeasibleError, match=message):
        repair_matrix(BROKEN, **options)


def test_limits_apply_to_a_valid_matrix_too():
    assert upper(repair_matrix(np.eye(3), lower=0.25).matrix) == pytest.approx(0.25)
    assert repair_matrix(np.ones((2, 2)), min_eigenvalue=0.1).matrix[0, 1] == pytest.approx(0.9)


@pytest.mark.parametrize("method", ["eigen", "least_squares"])
@pytest.mark.parametrize(
    "options",
    [{"fixed": locks(1, 0, 0)}, {"weights": from_upper([1, 2, 3], 3)}, {"max_change": 0.5}],
)
def test_a_recipe_refuses_a_constraint_and_never_ignores_it(method, options):
    with pytest.raises(NortaError, match="fixed recipe that cannot"):
        repair_matrix(BROKEN, method, **options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "best"}, "Unknown repair method 'best'"),
        ({"method": "output"}, "needs the marginals"),
        ({"solver": "mosek"}, "Unknown solver"),
        ({"fixed": np.eye(2)}, "3 × 3"),
        ({"fixed": np.triu(np.ones((3, 3)))}, "not symmetric"),
        ({"fixed": 0.5}, "True and False"),
        ({"weights": -1}, "at least 0, not −1"),
        ({"weights": 0}, "Every weight is 0"),
        ({"weights": "heavy"}, "matrix of numbers"),
        ({"weights": from_upper([1e-9, 1, 1e9], 3)}, "too far apart"),
        ({"lower": np.nan}, "NaN"),
        ({"max_change": -1}, "max_change"),
        ({"min_eigenvalue": 1}, "below 1"),
        ({"seconds": np.nan}, "seconds"),
        ({"max_iterations": 0}, "max_iterations"),
        ({"matrix": from_upper([1e9], 2)}, "too far outside"),
        ({"matrix": [[1, 0.2], [0.3, 1]]}, "not symmetric"),
    ],
)
def test_bad_input_is_refused_with_its_cause(options, message):
    with pytest.raises(NortaError, match=message):
        repair_matrix(**{"matrix": BROKEN, **options})


def test_cvxpy_refuses_a_matrix_that_would_exhaust_memory():
    with pytest.raises(LimitError, match="limit of 120"):
        repair_matrix(from_upper(np.full(121 * 60, -0.5), 121), "l1", solver="cvxpy")
