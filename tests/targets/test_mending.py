import itertools

import numpy as np
import pytest

from norta_core import Spec, diagnose, example, marginal, random_correlation
from norta_core._support.matrices import from_upper
from norta_core.fitting import norta_works
from norta_core.targets import entry_range, find_conflict, find_mends
from norta_core.targets.patterns import equal_correlation

KINDS = [marginal("uniform"), marginal("gamma", a=4), marginal("poisson", mu=9)]


def normals(matrix):
    return Spec([marginal("norm")] * len(matrix), matrix)


def random_spec(seed):
    d = 4 + seed % 4
    target = random_correlation(d, 1, eta=0.25, seed=seed)[0]
    return Spec([KINDS[i % 3] for i in range(d)], target)


FAILING = [spec for spec in map(random_spec, range(16)) if not norta_works(spec)]


@pytest.mark.parametrize("spec", FAILING)
def test_mends_work_and_are_the_least_of_all_entries(spec):
    needed = {}
    for pair in itertools.combinations(range(spec.d), 2):
        if room := entry_range(spec, *pair).norta:
            needed[pair] = abs(np.clip(spec.correlation[pair], *room) - spec.correlation[pair])
    mends = find_mends(spec)
    assert {(mend.i, mend.j) for mend in mends} == set(sorted(needed, key=needed.get)[:3])
    for mend in mends:
        assert diagnose(mend.apply(spec), seconds=0).verdict == "exact"
        assert mend.new == round(mend.new, 4)
        assert abs(mend.new - mend.old) <= needed[mend.i, mend.j] + 0.01


@pytest.mark.parametrize("spec", FAILING)
def test_a_conflict_fails_alone_and_needs_each_of_its_variables(spec):
    conflict = find_conflict(spec)
    assert not norta_works(spec.subset(conflict.variables))
    if conflict.cause == "norta":
        for rest in itertools.combinations(conflict.variables, len(conflict.variables) - 1):
            assert norta_works(spec.subset(rest))


def test_one_wrong_entry_among_many_is_found():
    target = equal_correlation(60, 0.6)
    target[7, 41] = target[41, 7] = -0.6
    conflict, (mend, *_) = find_conflict(normals(target)), find_mends(normals(target))
    assert (conflict.cause, len(conflict.variables)) == ("matrix", 3)
    assert (7, 41) in conflict.pairs
    # The other 58 explain e of each variance, so the entry must be at least 2e − 1 = 0.186.
    assert (mend.i, mend.j, mend.new) == (7, 41, 0.19)


def test_two_separate_faults_have_no_single_mend():
    spec = normals(np.kron(np.eye(2), from_upper([0.9, 0.9, -0.9], 3)))
    assert find_mends(spec) == []
    assert find_conflict(spec).variables in [(0, 1, 2), (3, 4, 5)]


def test_a_conflict_can_need_every_variable():
    assert find_conflict(normals(equal_correlation(6, -0.21))).variables == tuple(range(6))


def test_an_entry_with_one_possible_value_gets_it():
    mends = find_mends(normals(from_upper([1, 0.345, 0.5], 3)))
    assert {(mend.i, mend.j, mend.new) for mend in mends} == {
        (0, 1, 0.98),
        (0, 2, 0.5),
        (1, 2, 0.345),
    }


def test_a_pair_out_of_range_is_brought_back_unless_there_are_two():
    spec = Spec([marginal("expon")] * 3, from_upper([-0.9, 0, 0], 3))
    assert find_conflict(spec).cause == "range"
    assert [mend.new for mend in find_mends(spec)] == [-0.64]  # The bound is 1 − π²/6.
    assert find_mends(spec.replace(correlation=from_upper([-0.9, -0.7, 0.6], 3))) == []


def test_a_target_that_works_has_nothing_to_mend():
    assert len(FAILING) > 5
    for spec in (example("project-cost"), normals(np.ones((3, 3))), normals(np.eye(1))):
        assert find_conflict(spec) is None and find_mends(spec) == []
