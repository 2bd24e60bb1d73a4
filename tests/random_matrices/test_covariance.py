import numpy as np
import pytest
from scipy import stats

from norta_core._support.matrices import from_upper, upper
from norta_core.errors import LimitError, NortaError
from norta_core.random_matrices import entry_law, random_covariance


def test_a_given_diagonal_matches_rejection_from_its_box():
    diagonal = np.array([4, 0.3, 9])
    matrices = random_covariance(diagonal, 4000, seed=1)
    assert np.all(np.einsum("nii->ni", matrices) == diagonal)
    box = from_upper(np.random.default_rng(2).uniform(-6, 6, (200_000, 3)), 3, diagonal=0.0)
    box += np.diag(diagonal)
    box = box[np.linalg.eigvalsh(box)[:, 0] > 0]
    assert stats.ks_2samp(upper(matrices), upper(box)).pvalue.min() > 1e-3
    assert stats.ks_2samp(np.linalg.det(matrices), np.linalg.det(box)).pvalue > 1e-3


def test_the_determinant_as_a_density_gives_lkj_2():
    matrices = random_covariance([1, 1, 1, 1], 4000, density=np.linalg.det, seed=3)
    assert stats.kstest(upper(matrices), entry_law(4, eta=2).cdf).pvalue.min() > 1e-3


def test_a_density_sees_the_scaled_matrices():
    # The entry is uniform on (−2, 2), so weights 2 + x give a triangular law.
    matrices = random_covariance([4, 1], 4000, density=lambda s: 2 + s[:, 0, 1], bound=4, seed=4)
    assert stats.kstest(matrices[:, 0, 1], stats.triang(1, -2, 4).cdf).pvalue > 1e-3


@pytest.mark.parametrize(
    ("diagonal", "options", "words"),
    [
        ([1, 0], {}, "entry 2 is 0"),
        ([1, np.inf], {}, "entry 2 is ∞"),
        ([], {}, "list of positive numbers"),
        ("abc", {}, "list of positive numbers"),
        ([1, 1], {"density": 3}, "must be a function"),
        ([1, 1], {"density": lambda s: 1.0}, "one number for each"),
        ([1, 1], {"density": lambda s: s[:, 0, 1]}, "value that is −0"),
        ([1, 1], {"density": lambda s: s[:, 0, 0] * np.nan}, "value that is undefined"),
        ([1, 1], {"density": np.linalg.det, "bound": 0.5}, "bound of 0.5"),
    ],
)
def test_refusals(diagonal, options, words):
    with pytest.raises(NortaError, match=words):
        random_covariance(diagonal, 10, seed=0, **options)


def test_a_hopeless_density_is_given_up():
    with pytest.raises(LimitError, match="0 of 5 matrices were accepted in 1,000 proposals"):
        random_covariance([1, 1], 5, density=lambda s: np.zeros(len(s)), most_proposals=1000)
