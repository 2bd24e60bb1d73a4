"""Every matrix repair against closed forms, published optima and a separate statement in cvxpy."""

import json

import cvxpy as cp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from norta_core import InfeasibleError, random_correlation, repair_matrix
from norta_core._support.matrices import from_upper, upper
from norta_core.repair import MATRIX_METHODS

NORMS = {"nearest": 2, "l1": 1, "linf": np.inf}
HIGHAM = np.array([[1.0, 1, 0], [1, 1, 1], [0, 1, 1]])


def indefinite(d, seed=0):
    matrix = from_upper(np.random.default_rng(seed).uniform(-1, 1, d * (d - 1) // 2), d)
    assert np.linalg.eigvalsh(matrix)[0] < -0.01
    return matrix


def assert_valid(matrix, floor=0.0):
    assert np.array_equal(matrix, matrix.T) and np.all(np.diag(matrix) == 1)
    assert np.abs(matrix).max() <= 1 and np.linalg.eigvalsh(matrix)[0] >= floor - 1e-12


def objective(method, change, weights=None):
    weighted = upper(change if weights is None else change * weights)
    return np.linalg.norm(weighted, NORMS[method]) * (np.sqrt(2) if method == "nearest" else 1)


def optimum(matrix, method, **asked):
    """The least distance, or inf if the constraints conflict. Shares no code with the product."""
    d, above = len(matrix), np.triu_indices(len(matrix), 1)
    x = cp.Variable((d, d), symmetric=True)
    change = (x - matrix)[above]
    constraints = [x >> asked.get("min_eigenvalue", 0) * np.eye(d), cp.diag(x) == 1]
    if "fixed" in asked and asked["fixed"][above].any():
        constraints.append(change[asked["fixed"][above]] == 0)
    if "lower" in asked:
        constraints.append(x[above] >= asked["lower"][above])
    if "upper" in asked:
        constraints.append(x[above] <= asked["upper"][above])
    if "max_change" in asked:
        constraints.append(cp.abs(change) <= asked["max_change"])
    weighted = cp.multiply(asked.get("weights", np.ones((d, d)))[above], change)
    least = cp.Problem(cp.Minimize(cp.norm(weighted, NORMS[method])), constraints).solve("CLARABEL")
    return least * (np.sqrt(2) if method == "nearest" else 1)


def random_constraints(matrix, rng):
    d, entries = len(matrix), upper(matrix)

    def some(share):
        return rng.random(len(entries)) < share

    choices = {
        "fixed": from_upper(some(0.15), d) > 0,
        "weights": from_upper(10 ** rng.uniform(-1, 1, len(entries)) * some(0.9), d),
        "lower": from_upper(np.where(some(0.2), entries, -1), d),
        "upper": from_upper(np.where(some(0.2), entries, 1), d),
        "max_change": rng.uniform(0.25, 0.6),
        "min_eigenvalue": rng.uniform(0, 0.1),
    }
    return {name: value for name, value in choices.items() if rng.random() < 0.5}


def test_matrices_from_practice_reach_their_known_optima(shared_cases):
    folder = shared_cases / "invalid"
    for name, optima in json.loads((folder / "optima.json").read_text()).items():
        matrix = np.loadtxt(folder / f"{name}.csv", delimiter=",")
        for case, least in optima.items():
            method, _, locked = case.partition("_")
            fixed = np.loadtxt(folder / f"{name}_fixed.csv", delimiter=",") > 0 if locked else None
            result = repair_matrix(matrix, method, fixed)
            assert_valid(result.matrix)
            found = objective(method, result.matrix - matrix)
            assert found == pytest.approx(least, abs=2e-5, rel=2e-5), (name, case)
            assert result.report.converged
            if locked:
                assert np.abs(result.matrix - matrix)[fixed].max() <= 1e-9


def test_nearest_matches_highams_example():
    # Higham (2002), section 4.
    result = repair_matrix(HIGHAM)
    assert upper(result.matrix) == pytest.approx([0.7607, 0.1573, 0.7607], abs=5e-5)
    assert result.frobenius == pytest.approx(0.5278, abs=5e-5)


@pytest.mark.parametrize("method", MATRIX_METHODS)
@pytest.mark.parametrize("d", [3, 8, 40])
def test_equal_entries_move_to_the_lowest_valid_value(method, d):
    pairs, change = d * (d - 1) // 2, 0.9 - 1 / (d - 1)
    result = repair_matrix(from_upper(np.full(pairs, -0.9), d), method)
    assert result.l1 == pytest.approx(pairs * change, rel=2e-5)
    if method not in ("l1", "hybrid"):  # Their optimum is not unique.
        assert result.linf == pytest.approx(change, rel=2e-5)
        assert result.frobenius == pytest.approx(np.sqrt(2 * pairs) * change, rel=2e-5)


@pytest.mark.parametrize("method", NORMS)
@pytest.mark.parametrize("seed", range(30))
def test_both_solvers_agree_with_a_separate_formulation(method, seed):
    rng = np.random.default_rng(seed)
    matrix = indefinite(int(rng.integers(6, 10)), seed)
    asked = random_constraints(matrix, rng)
    least = optimum(matrix, method, **asked)
    for solver in ("fast", "cvxpy"):
        if np.isinf(least):
            with pytest.raises(InfeasibleError, match="constraints conflict"):
                repair_matrix(matrix, method, solver=solver, **asked)
            continue
        result = repair_matrix(matrix, method, solver=solver, **asked)
        change = result.matrix - matrix
        found = objective(method, change, asked.get("weights"))
        assert found == pytest.approx(least, abs=2e-5, rel=2e-5)
        assert found - result.report.gap <= least + 1e-6 * max(1, least)
        assert result.report.converged
        assert (result.report.solver == "cvxpy") == (solver == "cvxpy")
        assert_valid(result.matrix, asked.get("min_eigenvalue", 0))
        assert np.abs(change * asked.get("fixed", 0)).max() <= 1e-9
        assert np.all(upper(result.matrix - asked.get("lower", -1)) >= -1e-9)
        assert np.all(upper(result.matrix - asked.get("upper", 1)) <= 1e-9)
        assert result.linf <= asked.get("max_change", 2) + 1e-9


def test_hybrid_is_the_least_total_under_a_cap_on_the_largest():
    matrix = indefinite(8)
    cap = 1.1 * optimum(matrix, "linf")
    result = repair_matrix(matrix, "hybrid")
    assert result.linf == pytest.approx(cap, abs=1e-5)
    assert result.l1 == pytest.approx(optimum(matrix, "l1", max_change=cap), rel=2e-5)
    given_cap = repair_matrix(matrix, "hybrid", max_change=1.5 * cap)
    assert given_cap.l1 == pytest.approx(optimum(matrix, "l1", max_change=1.5 * cap), rel=2e-5)


def test_hybrid_on_a_short_budget_still_reduces_the_total():
    matrix = indefinite(30)
    early = repair_matrix(matrix, "hybrid", max_iterations=40)
    assert not early.report.converged and early.report.iterations == 40
    assert early.l1 < 0.98 * repair_matrix(matrix, "linf", max_iterations=40).l1


def test_eigen_follows_the_thesis():
    matrix = indefinite(7)
    values, vectors = np.linalg.eigh(matrix)
    clipped = vectors @ np.diag(np.maximum(values, 0)) @ vectors.T
    scale = np.diag(np.diag(clipped) ** -0.5)
    assert repair_matrix(matrix, "eigen").matrix == pytest.approx(scale @ clipped @ scale)


def test_least_squares_usually_only_shrinks_toward_the_identity():
    matrix = indefinite(7)
    shrunk = upper(matrix) / (1 - np.linalg.eigvalsh(matrix)[0])
    assert upper(repair_matrix(matrix, "least_squares").matrix) == pytest.approx(shrunk)


def test_least_squares_uses_a_larger_null_space():
    matrix = np.eye(6)
    matrix[:3, :3], matrix[3:, 3:] = from_upper([0.9, 0.8, -0.5], 3), from_upper([0.2, 0.3, 0.1], 3)
    expected = matrix.copy()
    expected[:3, :3] = repair_matrix(matrix[:3, :3], "least_squares").matrix
    assert repair_matrix(matrix, "least_squares").matrix == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("method", NORMS)
@pytest.mark.parametrize("solver", ["fast", "cvxpy"])
def test_stopping_early_gives_a_valid_matrix_and_a_true_gap(method, solver):
    matrix, fixed = indefinite(12), np.zeros((12, 12), dtype=bool)
    fixed[0, 1] = fixed[1, 0] = True
    least = optimum(matrix, method, fixed=fixed)
    for budget in ({"max_iterations": 1}, {"max_iterations": 2}, {"seconds": 0}):
        result = repair_matrix(matrix, method, fixed, solver=solver, **budget)
        assert_valid(result.matrix)
        assert result.matrix[0, 1] == matrix[0, 1]
        assert not result.report.converged
        assert result.report.iterations <= budget.get("max_iterations", 0)
        assert (
            -1e-7 <= objective(method, result.matrix - matrix) - least <= result.report.gap + 1e-7
        )


@pytest.mark.parametrize("method", MATRIX_METHODS)
def test_a_valid_matrix_comes_back_unchanged(method):
    drawn = from_upper(upper(random_correlation(6, 1, seed=1)[0]), 6)
    for matrix in (drawn, np.ones((4, 4)), from_upper([-0.5] * 3, 3), np.eye(1)):
        result = repair_matrix(matrix, method)
        assert np.array_equal(result.matrix, matrix)
        assert (result.frobenius, result.report.iterations) == (0, 0)


@given(
    st.integers(2, 6).flatmap(
        lambda d: st.lists(
            st.one_of(st.sampled_from([-1, 0, 0.5, 1]), st.floats(-20, 20)),
            min_size=d * (d - 1) // 2,
            max_size=d * (d - 1) // 2,
        ).map(lambda entries: from_upper(entries, d))
    ),
    st.sampled_from([0, 1e-8, 0.3]),
)
def test_every_result_is_valid_and_each_method_wins_in_its_own_norm(matrix, floor):
    results = {m: repair_matrix(matrix, m, min_eigenvalue=floor) for m in MATRIX_METHODS}
    for result in results.values():
        assert_valid(result.matrix, floor)
        for method in NORMS:
            best = objective(method, results[method].matrix - matrix)
            assert best <= objective(method, result.matrix - matrix) + 2e-5 * max(1, best)
