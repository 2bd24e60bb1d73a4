import numpy as np
import pytest

from norta_core import InfeasibleError, NortaError, repair_matrix
from norta_core._support.matrices import from_upper
from norta_core.repair import round_matrix
from norta_core.targets.patterns import equal_correlation


@pytest.mark.parametrize("decimals", [1, 2, 3, 6, 12])
@pytest.mark.parametrize("d", [4, 12, 50])
def test_the_printed_matrix_has_a_cholesky_factor_and_is_close(d, decimals):
    broken = from_upper(np.random.default_rng(d).uniform(-1, 1, d * (d - 1) // 2), d)
    repaired = repair_matrix(broken).matrix
    rounded = round_matrix(repaired, decimals)
    printed = np.char.mod(f"%.{decimals}f", rounded).astype(float)
    assert np.array_equal(printed, rounded) and np.all(np.diag(rounded) == 1)
    assert np.diag(np.linalg.cholesky(printed)).min() > 9e-5
    assert np.abs(rounded - repaired).max() < 3 * 10.0**-decimals + 1e-7


def test_entries_that_the_repair_left_alone_stay():
    broken = equal_correlation(30, 0.6)
    broken[3, 8] = broken[8, 3] = -0.6
    rounded = round_matrix(repair_matrix(broken, "l1").matrix, 3, original=broken)
    assert np.argwhere(rounded != broken).tolist() == [[3, 8], [8, 3]]
    assert np.linalg.eigvalsh(rounded)[0] > 0


def test_locks_and_a_floor_are_kept():
    fixed = from_upper([1, 1, 0], 3) > 0
    repaired = repair_matrix(from_upper([0.9, 0.9, -0.9], 3), fixed=fixed).matrix
    assert round_matrix(repaired, 2, fixed=fixed)[1].tolist() == [0.9, 1, 0.63]
    floored = round_matrix(repaired, 2, fixed=fixed, min_eigenvalue=0.05)
    assert floored[0].tolist() == [1, 0.9, 0.9] and np.linalg.eigvalsh(floored)[0] >= 0.05


def test_a_locked_one_is_refused_and_a_free_one_gives_way():
    with pytest.raises(InfeasibleError, match="remove a lock"):
        round_matrix(np.ones((2, 2)), 3, fixed=True)
    assert round_matrix(np.ones((2, 2)), 3)[0, 1] == 0.999


@pytest.mark.parametrize("decimals", [0, 13, 2.5])
def test_bad_decimals_are_refused(decimals):
    with pytest.raises(NortaError, match="decimals"):
        round_matrix(np.eye(2), decimals)
