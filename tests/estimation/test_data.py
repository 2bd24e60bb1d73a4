import numpy as np
import pandas as pd
import pytest

from norta_core import LimitError
from norta_core.estimation.data import data_correlation, estimate_spec

NAN = np.nan


@pytest.fixture(scope="module")
def mixed():
    rng = np.random.default_rng(0)
    z = rng.normal(size=(400, 4)) + rng.normal(size=(400, 1))
    return np.column_stack([np.exp(z[:, 0]), z[:, 1] > 1, np.abs(z[:, 2] + 2).round(), z[:, 3]])


@pytest.mark.parametrize("measure", ["pearson", "spearman", "kendall", "rank_cdf"])
@pytest.mark.parametrize("share", [0, 0.2])
def test_correlations_are_pandas_own_with_ties_and_gaps(mixed, measure, share):
    def rank_cdf(x, y):
        return np.corrcoef([(v[:, None] >= v).mean(axis=1) for v in (x, y)])[0, 1]

    gaps = np.random.default_rng(1).random(mixed.shape) < [share, share, 0, 0]
    values = np.where(gaps, NAN, mixed)
    expected = pd.DataFrame(values).corr(rank_cdf if measure == "rank_cdf" else measure)
    np.testing.assert_allclose(data_correlation(values, measure), expected, atol=1e-12)


@pytest.mark.parametrize("marginals", ["empirical", "fitted"])
def test_counts_and_binaries_stay_discrete(mixed, marginals):
    spec, _ = estimate_spec(mixed, list("abcd"), "spearman", marginals)
    assert [m.integer_valued for m in spec.marginals] == [False, True, True, False]
    assert spec.marginals[1].mean() == pytest.approx(mixed[:, 1].mean())
    assert spec.marginals[0].family == ("lognorm" if marginals == "fitted" else "empirical")


def fitted(column):
    spec, notes = estimate_spec(np.array(column, float)[:, None], ["a"], "spearman", "fitted")
    return spec.marginals[0], " ".join(notes)


def test_a_poor_fit_falls_back_to_the_data_and_says_so():
    rng = np.random.default_rng(0)
    variable, note = fitted(rng.normal(size=600) + 30 * rng.integers(2, size=600))
    assert variable.family == "empirical" and "fits poorly" in note


@pytest.mark.parametrize(
    "column",
    [
        [4] * 11 + [6] * 7 + [8] * 14,
        [4, 6, 8] * 2,
        [0, 10] * 20,
        [1, 2, 4, 5] * 5,
        np.random.default_rng(0).poisson(30, 300) * 5,
    ],
    ids=["cylinders", "six rows", "two levels", "a skipped level", "multiples of five"],
)
def test_a_fit_invents_no_levels(column):
    variable, note = fitted(column)
    assert set(variable.from_normal(np.linspace(-5, 5, 999))) == set(column)
    assert "keeps the data's own values" in note and "not in the data" in note


def test_a_count_that_reaches_beyond_a_few_levels_says_so():
    variable, note = fitted([0] * 7 + [1] * 6 + [2] * 3 + [3] * 2)
    assert variable.family == "poisson" and "not in the data, such as 4" in note


@pytest.mark.parametrize("whole", [False, True])
@pytest.mark.parametrize(("at", "share"), [(0, 0.68), (0, 0.03), (25, 0.04)])
def test_a_fit_loses_no_spike(at, share, whole):
    column = np.random.default_rng(1).lognormal(4, 0.5, 1000)
    column[: round(1000 * share)] = at
    column = column.round() if whole else column
    variable, _ = fitted(column)
    share = np.mean(column == at)
    assert variable.cdf(at + 1e-9) - variable.cdf(at - 1e-9) == pytest.approx(share, abs=0.006)


def test_data_from_a_family_are_seldom_refused_it():
    rng = np.random.default_rng(2)
    columns = []
    for n in (30, 100, 300, 3000):
        columns += [rng.poisson(3, n), rng.negative_binomial(2, 0.05, n), rng.binomial(7, 0.5, n)]
        columns += [rng.normal(6, 0.8, n).round(1), rng.gamma(2, 10, n).round(2)]
    assert sum(fitted(column)[0].family == "empirical" for column in columns) <= 1


def test_pairwise_rows_that_contradict_each_other_are_explained():
    x, gap = np.arange(4.0), np.full(4, NAN)
    values = np.block([[x, gap, x], [x, x, gap], [gap, x, -x]]).T
    spec, notes = estimate_spec(values, list("abc"), "pearson")
    assert spec.spectrum[0][0] == pytest.approx(-1)
    assert "12 of 36 cells are missing" in notes[0] and "contradict each other" in notes[0]


def test_a_pair_never_seen_together_is_completed_with_a_note():
    x, y, gap = np.arange(4.0), np.array([0, 2, 1, 3]), np.full(4, NAN)
    spec, notes = estimate_spec(np.block([[x, x], [y, gap], [gap, y]]).T, list("abc"), "pearson")
    assert spec.correlation[1, 2] == pytest.approx(0.8 * 0.8)
    assert "'b' and 'c'" in notes[0] and "completed" in notes[0]


def test_a_time_budget_is_kept(mixed):
    with pytest.raises(LimitError, match="longer than"):
        data_correlation(mixed, "kendall", seconds=-1)
