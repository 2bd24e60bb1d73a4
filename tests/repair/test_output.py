"""The two repairs that know the target: `jus` and `output`."""

import numpy as np
import pytest
from scipy.optimize import brentq

from norta_core import NortaError, Spec, example, marginal, random_correlation
from norta_core._support.matrices import from_upper, upper
from norta_core.repair import METHODS, repair_normal

MIXED = [
    marginal("expon"),
    marginal("bernoulli", p=0.3),
    marginal("lognorm", s=1),
    marginal("poisson", mu=2),
    marginal("beta", a=0.5, b=2),
]


def repaired(spec, method, **options):
    return repair_normal(spec.matching.lambda_z, spec.correlation, spec.matcher, method, **options)


def errors(spec, result):
    return np.abs(upper(spec.matcher.induce(result.matrix) - spec.correlation))


@pytest.mark.parametrize("weights", [(1, 1, 1), (1, 5, 0.5)])
@pytest.mark.parametrize("solver", ["fast", "cvxpy"])
def test_output_solves_li_and_hammond_as_a_root_finder_does(weights, solver):
    spec = example("li-hammond")

    def determinant(error):
        moved = upper(spec.correlation) + error * np.array([1, -1, -1]) / weights
        return np.linalg.det(from_upper(2 * np.sin(np.pi * moved / 6), 3))

    result = repaired(spec, "output", weights=from_upper(weights, 3), solver=solver)
    least = brentq(determinant, 0, 0.1)
    assert max(errors(spec, result) * weights) == pytest.approx(least, abs=2e-6)
    assert result.report.converged


@pytest.mark.parametrize("measure", ["pearson", "spearman", "kendall"])
@pytest.mark.parametrize(("d", "seed"), [(5, 1), (5, 2), (8, 3), (15, 4)])
def test_no_method_has_a_smaller_worst_error_than_output(measure, d, seed):
    marginals = [MIXED[i % 5] for i in range(d)]
    spec = Spec(marginals, random_correlation(d, 1, eta=0.3, seed=seed)[0], measure)
    assert spec.matching.spectrum[0][0] < 0
    results = {method: repaired(spec, method) for method in METHODS}
    worst = {method: errors(spec, result).max() for method, result in results.items()}
    assert worst["output"] <= min(worst.values()) + 1e-6
    assert results["output"].report.converged and results["output"].min_eigenvalue >= -1e-12


def test_output_stopped_early_is_valid_and_its_gap_is_true():
    spec = example("random-25")
    early, full = repaired(spec, "output", max_iterations=3), repaired(spec, "output")
    assert not early.report.converged and early.min_eigenvalue >= -1e-12
    assert 0 < errors(spec, early).max() - errors(spec, full).max() <= early.report.gap


def test_output_keeps_a_cap_and_a_floor():
    spec = example("expert")
    cap = 1.001 * repaired(spec, "linf", min_eigenvalue=0.05).linf
    result = repaired(spec, "output", max_change=cap, min_eigenvalue=0.05)
    assert repaired(spec, "output", min_eigenvalue=0.05).linf > cap >= result.linf - 1e-9
    assert result.min_eigenvalue >= 0.05 - 1e-12


def test_jus_is_the_target_itself_if_that_is_valid():
    spec = example("li-hammond")
    result = repaired(spec, "jus")
    assert np.array_equal(result.matrix, spec.correlation) and result.report.gap is None
    with pytest.raises(NortaError, match=r"smallest eigenvalue, −0\.276"):
        repaired(example("expert"), "jus")
