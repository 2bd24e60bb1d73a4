import numpy as np
import pytest
from scipy import stats

from norta_core import NortaError, Spec
from norta_core.estimation.normal_scores import normal_scores, with_normal_scores

NORMALS = np.random.default_rng(1).multivariate_normal([0, 0], [[1, 0.6], [0.6, 1]], 20_000)


def test_scores_recover_the_normals_behind_continuous_data():
    spec = with_normal_scores(Spec([stats.lognorm(1)] * 2, np.eye(2)), np.exp(NORMALS))
    normal = spec.matching.lambda_z[0, 1]
    assert normal == pytest.approx(np.corrcoef(NORMALS.T)[0, 1], abs=1e-3)
    assert spec.correlation[0, 1] == pytest.approx(np.expm1(normal) / np.expm1(1))


def test_ties_weaken_the_correlation_twice():
    coins = NORMALS > 0
    spec = with_normal_scores(Spec([stats.bernoulli(0.5)] * 2, np.eye(2)), coins)
    in_the_data = np.corrcoef(coins.T)[0, 1]
    assert spec.correlation[0, 1] == pytest.approx(2 / np.pi * np.arcsin(in_the_data))


def test_missing_cells_stay_missing_and_do_not_count():
    scores = normal_scores(np.array([[3, 1], [np.nan, 1], [1, 5], [2, 7.0]]))
    expected = stats.norm.ppf([[3 / 4, 0.3], [np.nan, 0.3], [1 / 4, 0.6], [2 / 4, 0.8]])
    assert scores == pytest.approx(expected, nan_ok=True)


@pytest.mark.parametrize("values", [[1, 2, 3], np.ones((5, 3)), [["a", "b"]]])
def test_data_of_the_wrong_shape_is_refused(values):
    with pytest.raises(NortaError, match="The data must"):
        with_normal_scores(Spec([stats.norm()] * 2, np.eye(2)), values)
