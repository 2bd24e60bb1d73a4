import pickle

import numpy as np
import pytest
from scipy import stats

from norta_core import (
    AccuracyWarning,
    InfeasibleError,
    NortaError,
    RepairWarning,
    Spec,
    StudentModel,
    example,
    fit,
    marginal,
)
from norta_core._support.matrices import from_upper

pytestmark = pytest.mark.filterwarnings("error")

VARIED = [
    marginal("gamma", a=2),
    marginal("poisson", mu=2),
    marginal("pert", low=1, mode=2, high=6).occurring(0.4),
]
TARGET = from_upper([0.5, 0.0, -0.3], 3)


@pytest.mark.parametrize(
    ("measure", "design"),
    [("pearson", "sobol"), ("spearman", "random"), ("rank_cdf", "lhs"), ("pearson", "matched")],
)
def test_samples_have_the_marginals_and_the_target(measure, design):
    model = fit(Spec(VARIED, TARGET, measure), tail_df=3)
    assert isinstance(model, StudentModel) and model.worst_error < 1e-8
    rows = model.sample(2**15, seed=2, design=design)
    assert rows.mean(axis=0) == pytest.approx([variable.mean() for variable in VARIED], abs=0.025)
    if measure != "pearson":
        rows = stats.rankdata(rows, "average" if measure == "spearman" else "max", axis=0)
    np.testing.assert_allclose(np.corrcoef(rows.T), TARGET, atol=0.015)


def test_t_marginals_give_the_multivariate_t():
    spec = Spec([stats.t(5)] * 3, TARGET)
    model = fit(spec, tail_df=5)
    np.testing.assert_allclose(model.sigma_z, TARGET, atol=1e-7)
    rows = model.sample(20_000, seed=1)
    radii = np.einsum("ni,ij,nj->n", rows, np.linalg.inv(TARGET), rows) / 3
    assert stats.kstest(radii, stats.f(3, 5).cdf).pvalue > 0.01
    assert stats.kstest(rows.sum(axis=1) / TARGET.sum() ** 0.5, stats.t(5).cdf).pvalue > 0.01


def test_kendall_keeps_its_sine_formula_and_refuses_ties():
    spec = Spec([stats.expon(), stats.cauchy()], [[1, 0.4], [0.4, 1]], "kendall")
    model = fit(spec, tail_df=2)
    assert model.sigma_z[0, 1] == pytest.approx(np.sin(0.2 * np.pi))
    rows = model.sample(2**14, seed=1, design="sobol")
    assert stats.kendalltau(*rows.T).statistic == pytest.approx(0.4, abs=3e-3)
    with pytest.raises(NortaError, match=r"unlike x2 and x3\. Use the measure spearman"):
        fit(Spec(VARIED, TARGET, "kendall"), tail_df=4)


def test_it_has_its_own_eigenvalues_and_repairs():
    spec = example("li-hammond")
    errors = {}
    for method in ("nearest", "output"):
        with pytest.warns(RepairWarning, match="t copula's correlations"):
            model = fit(spec, method, tail_df=3)
        errors[method] = model.worst_error
    assert model.matching.smallest_eigenvalue < spec.matching.smallest_eigenvalue - 0.01
    assert errors["output"] < errors["nearest"]
    rows = model.sample(2**16, seed=1, design="sobol")
    np.testing.assert_allclose(np.corrcoef(rows.T), model.achieved, atol=1e-3)


def test_bounds_constants_and_edits():
    spec = Spec([stats.expon(), stats.expon(), marginal("constant", value=3)], np.eye(3))
    model = fit(spec, tail_df=4)
    assert model.sigma_z[0, 1] < -0.05 and not model.sigma_z[2, :2].any()
    assert fit(spec, tail_df=4).matching is model.matching
    assert pickle.loads(pickle.dumps(model)).worst_error < 1e-9
    twins = fit(spec.replace(correlation=from_upper([1, 0, 0], 3)), tail_df=4).sample(50, seed=1)
    np.testing.assert_array_equal(twins[:, 0], twins[:, 1])
    with pytest.raises(InfeasibleError, match=r"−0\.6449"):
        fit(spec.replace(correlation=from_upper([-0.7, 0, 0], 3)), tail_df=4)


def test_a_tail_too_heavy_to_match_is_reported():
    with pytest.warns(AccuracyWarning, match="x1 and x2"):
        fit(Spec([stats.pareto(2.2)] * 2, [[1, 0.7], [0.7, 1]]), tail_df=8)


@pytest.mark.parametrize("tail_df", [1.5, 0, 2000, np.inf, "4", True])
def test_bad_degrees_of_freedom_are_refused(tail_df):
    with pytest.raises(NortaError, match="tail_df"):
        fit(Spec(VARIED, TARGET), tail_df=tail_df)
