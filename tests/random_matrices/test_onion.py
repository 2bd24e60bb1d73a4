from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

from norta_core._support.matrices import upper
from norta_core.errors import NortaError
from norta_core.random_matrices import entry_law, random_correlation
from norta_core.random_matrices.onion import onion_layers, random_onion, squared_radius_law


def test_layers_have_the_corrected_beta_parameter():
    laws = [squared_radius_law(5, k) for k in range(2, 6)]
    assert [law.args for law in laws] == [(0.5, 2.5), (1, 2), (1.5, 1.5), (2, 1)]
    matrices = random_correlation(5, 500, seed=6)
    squares = np.array([[layer.squared_radius for layer in onion_layers(m)] for m in matrices])
    assert 1 - squares == pytest.approx(np.linalg.cholesky(matrices).diagonal(0, 1, 2)[:, 1:] ** 2)
    for column, law in zip(squares.T, laws, strict=True):
        assert stats.kstest(column, law.cdf).pvalue > 1e-3


def test_any_radial_law_is_the_law_of_each_multiple_correlation():
    law = stats.triang(0.3)
    matrices = random_onion(4, 3000, law, seed=7)
    for k in (2, 3, 4):
        explained = 1 - 1 / np.linalg.inv(matrices[:, :k, :k])[:, -1, -1]
        assert stats.kstest(np.sqrt(explained), law.cdf).pvalue > 1e-3


def test_a_law_for_each_layer_can_give_uniform_matrices():
    # For three variables r has the density ∝ √(1 − r²) in layer 2, and ∝ r in layer 3.
    half_circle = SimpleNamespace(
        support=lambda: (0, 1), ppf=lambda q: np.sqrt(stats.beta(0.5, 1.5).ppf(q))
    )
    matrices = random_onion(3, 3000, {2: half_circle, 3: stats.powerlaw(2)}.get, seed=8)
    assert stats.kstest(upper(matrices), entry_law(3).cdf).pvalue.min() > 1e-3


@pytest.mark.parametrize(
    ("radius", "words"),
    [
        (stats.expon(), "from 0 to ∞"),
        (stats.uniform(-1, 2), "from −1 to 1"),
        (0.5, "must be a distribution"),
        (stats.beta, "must be a distribution"),
        (lambda k: stats.uniform(0, k / 2), "layer 3"),
    ],
)
def test_a_radius_outside_the_unit_interval_is_refused(radius, words):
    with pytest.raises(NortaError, match=words):
        random_onion(3, 10, radius)
