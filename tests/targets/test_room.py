import numpy as np
import pytest

from norta_core import NortaError, Spec, example, marginal, random_correlation
from norta_core._support.matrices import from_upper
from norta_core.fitting import norta_works
from norta_core.targets import entry_range
from norta_core.targets.room import semidefinite_interval

SCAN = np.linspace(-1, 1, 801)
MIXED = [
    marginal("expon"),
    marginal("bernoulli", p=0.3),
    marginal("lognorm", s=0.6),
    marginal("poisson", mu=2),
]


def with_entry(matrix, i, j, values):
    changed = np.broadcast_to(matrix, (*np.shape(values), *matrix.shape)).copy()
    changed[..., i, j] = changed[..., j, i] = values
    return changed


def gram(d, rank, rng):
    vectors = rng.standard_normal((d, rank))
    vectors /= np.linalg.norm(vectors, axis=1, keepdims=True)
    return vectors @ vectors.T


@pytest.mark.parametrize("seed", range(30))
def test_the_valid_interval_is_what_a_scan_finds(seed):
    rng = np.random.default_rng(seed)
    d = int(rng.integers(3, 7))
    matrix = from_upper(rng.uniform(-0.7, 0.7, d * (d - 1) // 2), d)
    valid = np.linalg.eigvalsh(with_entry(matrix, 0, 2, SCAN))[:, 0] >= 0
    low, high = semidefinite_interval(matrix, 0, 2) or (np.inf, -np.inf)
    assert np.array_equal(valid, (low <= SCAN) & (high >= SCAN))


@pytest.mark.parametrize(("d", "rank"), [(3, 1), (5, 2), (8, 6), (200, 1), (200, 20)])
def test_an_entry_that_the_others_determine_has_one_value(d, rank):
    matrix = gram(d, rank, np.random.default_rng(d))
    room = semidefinite_interval(with_entry(matrix, 0, 1, 0.123), 0, 1)
    assert room == pytest.approx((matrix[0, 1], matrix[0, 1]), abs=1e-7)


def test_a_singular_rest_leaves_room_unless_a_column_is_outside_its_range():
    twins = from_upper([0, 0.6, 0.6, 0.8, 0.8, 1], 4)
    assert semidefinite_interval(twins, 0, 1) == pytest.approx((0, 0.96), abs=1e-12)
    assert semidefinite_interval(with_entry(twins, 0, 3, 0.601), 0, 1) is None


def test_three_uniforms_follow_the_closed_form():
    room = entry_range(example("li-hammond"), 2, 1)
    sides = np.array([1, -1])
    assert room.valid == pytest.approx(np.cos(np.arccos(-0.4) + sides * np.arccos(0.2)))
    first, second = np.arccos(2 * np.sin(np.pi / 6 * np.array([-0.4, 0.2])))
    assert room.norta == pytest.approx(6 / np.pi * np.arcsin(np.cos(first + sides * second) / 2))


@pytest.mark.parametrize("measure", ["pearson", "spearman", "kendall"])
def test_norta_works_just_inside_its_interval_and_fails_just_outside(measure):
    spec = Spec(MIXED, random_correlation(4, 1, eta=12, seed=2)[0], measure)
    room = entry_range(spec, 0, 2)
    low, high = room.norta
    assert max(room.pair[0], room.valid[0]) <= low < high <= min(room.pair[1], room.valid[1])
    for value in (low - 1e-5, low + 1e-7, high - 1e-7, high + 1e-5):
        changed = spec.replace(correlation=with_entry(spec.correlation, 0, 2, value))
        assert norta_works(changed) == (low < value < high)


def test_only_the_pair_that_is_out_of_range_has_room():
    spec = Spec([marginal("expon")] * 3, from_upper([-0.9, 0, 0], 3))
    assert entry_range(spec, 0, 1).norta == pytest.approx((1 - np.pi**2 / 6, 1), abs=1e-7)
    assert entry_range(spec, 0, 2).norta is None and entry_range(spec, 0, 2).valid is not None
    assert entry_range(spec.subset([0, 1]), 0, 1).valid == (-1, 1)


@pytest.mark.parametrize(("i", "j"), [(1, 1), (0, 3), (-1, 0), ("a", 1)])
def test_bad_positions_are_refused(i, j):
    with pytest.raises(NortaError, match=r"position|different"):
        entry_range(example("li-hammond"), i, j)


def test_a_constant_has_only_zero_and_leaves_the_others_their_room():
    marginals = [marginal("constant", value=7), *[marginal("norm")] * 3]
    spec = Spec(marginals, from_upper([0, 0, 0, 0.6, 0.8, 0], 4))
    assert entry_range(spec, 0, 1).pair == entry_range(spec, 0, 1).norta == (0, 0)
    assert entry_range(spec, 2, 3).norta == pytest.approx((0, 0.96), abs=1e-9)
