import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from norta_core._support.matrices import from_upper, upper
from norta_core.errors import LimitError, NortaError
from norta_core.random_matrices import SAMPLERS, entry_law, mean_determinant, random_correlation
from norta_core.random_matrices.definite import positive_definite
from norta_core.random_matrices.laws import log10_cube_share, slice_outline, slice_share

EXACT = ("onion", "vine", "polar", "cholesky")
CASES = [
    *((method, d, eta) for method in SAMPLERS for d, eta in [(2, 1), (3, 1), (5, 1), (4, 2.5)]),
    *((method, d, eta) for method in SAMPLERS[:5] for d, eta in [(12, 1), (6, 0.5), (8, 300)]),
    *((method, 4, 0.2) for method in EXACT),
]


@pytest.mark.parametrize(("method", "d", "eta"), CASES)
def test_draws_follow_the_lkj_law(method, d, eta):
    matrices = random_correlation(d, 4000, method, eta, seed=d)
    shape = eta - 1 + d / 2
    p_values = stats.kstest(upper(matrices), stats.beta(shape, shape, -1, 2).cdf, axis=0).pvalue
    assert p_values.min() > 1e-3 / len(p_values)
    determinants = np.linalg.det(matrices)
    assert abs(determinants.mean() - mean_determinant(d, eta=eta)) < 4 * stats.sem(determinants)
    assert np.linalg.eigvalsh(matrices).min() > (0 if eta >= 0.5 else -1e-14)
    # Successive draws are independent, also for the chain.
    assert abs(np.corrcoef(matrices[1:, 0, -1], matrices[:-1, 0, -1])[0, 1]) < 4 / math.sqrt(4000)


@pytest.mark.parametrize("method", SAMPLERS[:5])
def test_draws_match_normalised_wishart_matrices(method):
    """The correlations of a Wishart matrix with d + 2η − 1 degrees of freedom are LKJ(η)."""
    d = 30
    wishart = stats.wishart(d + 1, np.eye(d)).rvs(1000, random_state=1)
    deviations = np.sqrt(np.einsum("nii->ni", wishart))
    reference = np.linalg.eigvalsh(wishart / deviations[:, None] / deviations[..., None])
    spectra = np.linalg.eigvalsh(random_correlation(d, 1000, method, seed=2))
    assert stats.ks_2samp(spectra, reference, axis=0).pvalue.min() > 1e-3 / d


@given(
    method=st.sampled_from(EXACT),
    d=st.integers(1, 40),
    size=st.integers(0, 200),
    eta=st.sampled_from([0.001, 0.05, 0.5, 1, 7, 1e6]),
)
def test_every_draw_is_a_correlation_matrix(method, d, size, eta):
    with np.errstate(invalid="raise", divide="raise", over="raise"):
        matrices = random_correlation(d, size, method, eta, seed=0)
    assert matrices.shape == (size, d, d)
    assert np.array_equal(matrices, matrices.mT)
    assert np.all(np.einsum("nii->ni", matrices) == 1)
    assert np.all(np.abs(matrices) <= 1)
    assert np.all(np.linalg.eigvalsh(matrices) > -1e-13)


@pytest.mark.parametrize("method", SAMPLERS)
def test_seeds_repeat_and_trivial_sizes_work(method):
    first = random_correlation(3, 5, method, seed=1)
    assert np.array_equal(first, random_correlation(3, 5, method, seed=np.random.default_rng(1)))
    assert not np.array_equal(first, random_correlation(3, 5, method, seed=2))
    assert random_correlation(1, 2, method).tolist() == [[[1]], [[1]]]
    assert random_correlation(3, 0, method).shape == (0, 3, 3)


def test_closed_forms():
    assert entry_law(3).var() == pytest.approx(1 / 4)
    assert entry_law(10, eta=2).var() == pytest.approx(1 / 13)
    assert mean_determinant(2) == pytest.approx(2 / 3)
    assert mean_determinant(7) == pytest.approx(math.factorial(8) / 8**7)
    assert 2**3 * 10 ** log10_cube_share(3) == pytest.approx(math.pi**2 / 2)
    assert 2**6 * 10 ** log10_cube_share(4) == pytest.approx(32 * math.pi**2 / 27)
    assert 10 ** log10_cube_share(2, eta=2) == pytest.approx(2 / 3)


@pytest.mark.parametrize("first", [-1, -0.3, 0, 0.8])
def test_a_slice_is_outlined_by_singular_matrices_and_has_the_entrys_density(first):
    x, y = slice_outline(first, 2001).T
    corners = np.column_stack([np.full_like(x, first), x, y])
    assert np.abs(np.linalg.eigvalsh(from_upper(corners, 3))[:, 0]).max() < 1e-14
    area = abs(np.trapezoid(y, x))
    assert area == pytest.approx(4 * slice_share(first), abs=1e-4)
    assert area / (math.pi**2 / 2) == pytest.approx(entry_law(3).pdf(first), abs=1e-4)


def test_metropolis_forgets_its_start_at_dimension_100():
    # Lₖₖ² of a uniform matrix is Beta((d − k)/2 + 1, (k − 1)/2), independently for each row.
    d, k = 100, np.arange(2, 101)
    factors = np.linalg.cholesky(random_correlation(d, 300, "metropolis", seed=3))
    ranks = stats.beta((d - k) / 2 + 1, (k - 1) / 2).cdf(np.einsum("nii->ni", factors)[:, 1:] ** 2)
    assert stats.kstest(ranks.ravel(), "uniform").pvalue > 1e-3


@pytest.mark.parametrize("d", [1, 2, 5, 60])
@pytest.mark.parametrize("shift", [0, 0.1])
def test_positive_definite_agrees_with_eigenvalues(d, shift):
    rng = np.random.default_rng(d)
    entries = upper(random_correlation(d, 300, eta=5, seed=rng)) * rng.uniform(0.5, 4, (300, 1))
    expected = np.linalg.eigvalsh(from_upper(entries, d))[:, 0] > -shift
    with np.errstate(all="raise"):
        assert np.array_equal(positive_definite(entries, d, shift=shift), expected)


@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        ((0, 1), NortaError, "dimension .* not 0"),
        ((2.5, 1), NortaError, "dimension .* not 2.5"),
        ((3, -1), NortaError, "number of matrices .* not -1"),
        ((2001, 1), LimitError, "limit of 2,000"),
        ((100, 10**12), LimitError, "allows 25,000 matrices"),
        ((3, 1, "garlic"), NortaError, "'garlic'; choose from onion"),
        ((3, 1, "onion", 0), NortaError, "η must be .* not 0"),
        ((3, 1, "onion", math.nan), NortaError, "not nan"),
        ((3, 1, "onion", "1"), NortaError, "not '1'"),
        ((3, 1, "onion", 1, -1), NortaError, "seed"),
        ((3, 1, "metropolis", 0.05), NortaError, "at least 0.5"),
        ((3, 1, "rejection", 0.5), NortaError, "at least 1"),
        ((7, 5000, "rejection"), LimitError, "1 proposal in 75,300"),
        ((2000, 1, "rejection"), LimitError, r"1 proposal in 10\^"),
        ((4, 1, "rejection", 1e6), LimitError, "proposals"),
    ],
)
def test_refusals_name_the_cause(arguments, error, words):
    with pytest.raises(error, match=words):
        random_correlation(*arguments)
