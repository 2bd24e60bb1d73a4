import numpy as np
import pandas as pd
import pytest
from scipy import stats

from norta_core import AccuracyWarning, NortaError, Spec, fit
from norta_core.sampling.reordering import reorder, reorder_quietly
from norta_core.sampling.summary import sample_correlation
from tests.sampling.test_matched import all_equal, by_scipy, chain

pytestmark = pytest.mark.filterwarnings("error::norta_core.AccuracyWarning")


def independent(n, seed=1):
    rng = np.random.default_rng(seed)
    columns = rng.lognormal(size=n), rng.gamma(2, size=n), rng.poisson(3, n), rng.random(n)
    return np.column_stack(columns)


@pytest.mark.parametrize("measure", ["pearson", "spearman", "rank_cdf", "kendall"])
@pytest.mark.parametrize("fixed", [None, [2]])
def test_columns_keep_their_values_and_get_the_target(measure, fixed):
    samples = independent(2000)
    rows = reorder(samples, chain(4), measure, fixed, seed=1)
    np.testing.assert_array_equal(samples, independent(2000))
    np.testing.assert_array_equal(np.sort(rows, axis=0), np.sort(samples, axis=0))
    np.testing.assert_allclose(by_scipy(rows, measure), chain(4), atol=1e-4)
    assert np.array_equal(rows[:, 2], samples[:, 2]) == bool(fixed)
    np.testing.assert_array_equal(rows, reorder(samples, chain(4), measure, fixed, seed=1))


@pytest.mark.parametrize("sorted_columns", [False, True])
def test_the_total_has_nortas_tail_whatever_the_first_order(sorted_columns):
    spec = Spec([stats.lognorm(0.5)] * 5, all_equal(5, 0.6), "spearman")
    samples = fit(spec.replace(correlation=np.eye(5))).sample(50_000, 1, "lhs")
    if sorted_columns:
        samples.sort(axis=0)
    totals = reorder(samples, spec.correlation, seed=1), fit(spec).sample(2**17, 1, "sobol")
    found, expected = (np.percentile(rows.sum(axis=1), [99, 99.9]) for rows in totals)
    assert (np.abs(found / expected - 1) < [0.015, 0.04]).all()  # Three standard errors.


def test_rows_that_have_the_target_are_left_alone():
    samples = independent(500)
    np.testing.assert_array_equal(reorder(samples, by_scipy(samples, "spearman")), samples)


def test_a_frame_keeps_its_types_and_is_matched_by_name():
    rng = np.random.default_rng(1)
    levels = pd.Categorical.from_codes(rng.integers(3, size=900), ["low", "mid", "high"], True)
    frame = pd.DataFrame(
        {"cost": rng.random(900), "count": rng.poisson(4, 900), "level": levels},
        index=np.arange(900)[::-1],
    )
    names = ["level", "cost", "count"]
    result = reorder(frame, pd.DataFrame(chain(3), names, names), fixed="count", seed=1)
    assert result.dtypes.equals(frame.dtypes) and result["count"].equals(frame["count"])
    coded = result.assign(level=result["level"].cat.codes)[names]
    np.testing.assert_allclose(coded.corr("spearman"), chain(3), atol=1e-3)


def test_two_fixed_columns_keep_their_own_correlation_and_the_rest_is_met():
    samples = independent(2000)
    with pytest.warns(AccuracyWarning, match="column 1 and column 2 are both fixed"):
        rows = reorder(samples, all_equal(4, 0.3), fixed=[True, True, False, False], seed=1)
    np.testing.assert_array_equal(rows[:, :2], samples[:, :2])
    np.testing.assert_allclose(by_scipy(rows, "spearman")[2:], all_equal(4, 0.3)[2:], atol=1e-4)


def test_what_cannot_be_met_is_explained():
    samples = independent(2000)
    with pytest.warns(AccuracyWarning, match="up to 0.17.*nearest valid"):
        reorder(samples, all_equal(4, -0.5), seed=1)
    samples[:, 1] = 7
    with pytest.warns(AccuracyWarning, match="column 2 has only one value"):
        reorder(samples, chain(4), seed=1)


@pytest.mark.parametrize("seed", range(24))
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_any_small_table_keeps_its_values(seed):
    rng = np.random.default_rng(seed)
    n, d = rng.integers(2, 9), rng.integers(1, 5)
    samples = rng.integers(rng.choice([2, 3, 100]), size=(n, d))
    measure = ["pearson", "spearman", "rank_cdf", "kendall"][seed % 4]
    fixed = rng.random(d) < 0.3
    target = chain(d, rng.choice([-1, 0, 0.5, 1]))
    result = reorder_quietly(samples, target, measure, fixed, seed)
    rows = result.samples
    np.testing.assert_allclose(
        result.after, np.nan_to_num(sample_correlation(rows, measure)), atol=1e-9
    )
    assert rows.dtype == samples.dtype
    np.testing.assert_array_equal(np.sort(rows, axis=0), np.sort(samples, axis=0))
    np.testing.assert_array_equal(rows[:, fixed], samples[:, fixed])


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"samples": [[1, 2], [3, np.nan]]}, "Row 2 of column 2 is missing"),
        ({"samples": [1, 2, 3]}, "at least two rows"),
        ({"samples": 5}, "at least two rows"),
        ({"samples": [["a", "b"], ["c", "d"]]}, "only numbers"),
        ({"samples": pd.DataFrame({"a": [1, 2], "b": ["x", "y"]})}, "b must hold numbers"),
        ({"correlation": np.eye(3)}, "2 variables"),
        ({"fixed": [2]}, "no column 2"),
        ({"fixed": "cost"}, "no column 'cost'"),
        ({"fixed": [True]}, "each of 2 columns"),
        ({"measure": "tau"}, "Unknown measure"),
    ],
)
def test_bad_arguments(changes, cause):
    with pytest.raises(NortaError, match=cause):
        reorder(**{"samples": [[1, 2], [3, 4]], "correlation": np.eye(2)} | changes)
