import pytest
from scipy import stats

from norta_core import NortaError
from norta_core.studies import failure_study, finish, split_study


def test_failures_of_a_few_uniforms_are_all_defective():
    two, five = finish(split_study([2, 5], 3000, searches=8, seed=1)).rows
    assert (two.failures, two.searched, two.undecided) == (0, 0, 0)
    assert (five.searched, five.witnesses, five.infeasible, five.undecided) == (8, 8, 0, 0)
    (counted,) = finish(failure_study([5], 3000, seed=1)).rows
    assert five.defective == pytest.approx(counted.probability)


def test_failures_of_three_coins_are_all_infeasible():
    # NORTA fills the tetrahedron, and three coins cannot leave it.
    (row,) = finish(split_study([3], 500, searches=5, marginal=stats.bernoulli(0.5), seed=2)).rows
    assert (row.proofs, row.defective) == (5, 0)
    assert row.infeasible == pytest.approx(row.failures / 500)


def test_without_time_to_search_only_pairs_out_of_range_are_decided():
    study = split_study([4], 500, searches=3, seconds=0, marginal=stats.expon(), seed=3)
    (row,) = finish(study).rows
    assert row.infeasible == row.unattainable / 500 > 0
    assert row.undecided == pytest.approx((row.failures - row.unattainable) / 500)


@pytest.mark.parametrize("options", [{"searches": 0}, {"seconds": -1}, {"eta": 0}])
def test_refusals(options):
    with pytest.raises(NortaError):
        split_study([3], 10, **options)
