import numpy as np
import pytest
from scipy import stats

from norta_core import NortaError, NortaWarning, Spec, fit
from norta_core.outcomes.drivers import drivers
from norta_core.outcomes.result import outcome

MEANS, DEVIATIONS = np.array([10, 20, 30]), np.array([1, 2, 3])
TARGET = np.array([[1, 0.5, 0.2], [0.5, 1, -0.3], [0.2, -0.3, 1]])
NORMALS = fit(Spec(list(map(stats.norm, MEANS, DEVIATIONS)), TARGET, names=list("abc")))
TOTAL = stats.norm(MEANS.sum(), np.sqrt(DEVIATIONS @ TARGET @ DEVIATIONS))
MEAN_BEYOND_95 = TOTAL.mean() + TOTAL.std() * stats.norm.pdf(stats.norm.ppf(0.95)) / 0.05


def estimates(total):
    return [
        total.estimate_mean(),
        total.estimate_percentile(80),
        total.estimate_percentile(99),
        total.estimate_mean_beyond(95),
        total.estimate_chance_above(65),
    ]


TRUTHS = [TOTAL.mean(), TOTAL.ppf(0.8), TOTAL.ppf(0.99), MEAN_BEYOND_95, TOTAL.sf(65)]


def test_a_sum_of_normals_has_its_closed_forms():
    found = estimates(outcome(NORMALS, n=2**17, seed=1, design="sobol"))
    np.testing.assert_allclose([each.value for each in found], TRUTHS, atol=0.01, rtol=3e-4)


def test_the_margins_cover_about_95_percent():
    covered = [
        [
            abs(each.value - truth) <= each.margin
            for each, truth in zip(
                estimates(outcome(NORMALS, n=2000, seed=seed)), TRUTHS, strict=True
            )
        ]
        for seed in range(300)
    ]
    assert ((np.mean(covered, axis=0) > 0.91) & (np.mean(covered, axis=0) < 0.995)).all()


@pytest.mark.parametrize("design", ["random", "lhs", "sobol", "matched"])
def test_the_values_are_those_of_the_samples_rows(design):
    rows = NORMALS.sample(1000, 3, design)
    found = outcome(NORMALS, "a * b - c", 1000, 3, design)
    np.testing.assert_allclose(found.values, rows[:, 0] * rows[:, 1] - rows[:, 2])
    percents = [0, 33.3, 80, 100]
    np.testing.assert_allclose(found.percentile(percents), np.percentile(found.values, percents))
    assert found.mean_beyond(90) == pytest.approx(np.sort(found.values)[900:].mean())


def test_rows_without_a_value_are_counted_and_left_out():
    a = NORMALS.sample(1000, 1)[:, 0]
    with pytest.warns(NortaWarning, match=f"no value in {(a < 10).sum()} of 1,000 rows"):
        found = outcome(NORMALS, "SQRT(a - 10)", 1000, 1)
    assert found.missing == (a < 10).sum()
    assert found.mean() == pytest.approx(np.sqrt(a[a >= 10] - 10).mean())
    with pytest.raises(NortaError, match="no value in any row"):
        outcome(NORMALS, "a / 0", 10)


def test_a_percentile_beyond_the_rows_has_no_margin():
    assert outcome(NORMALS, n=100, seed=1).estimate_percentile(99.9).texts()[1] == "too few rows"
    assert len(outcome(NORMALS, n=1).table()) == 11


def test_a_mean_that_may_not_exist_is_flagged():
    with pytest.warns(NortaWarning, match="x1 has no finite variance"):
        outcome(fit(Spec([stats.cauchy()] * 2, np.eye(2), "spearman")), n=10)


@pytest.mark.parametrize("percent", [-1, 101, np.nan, "80"])
def test_a_bad_percentile_is_refused(percent):
    with pytest.raises(NortaError, match="from 0 to 100"):
        outcome(NORMALS, n=10).percentile(percent)


def test_the_tornado_of_normals_follows_their_covariances_with_the_total():
    rows = NORMALS.sample(2**16, 1, "sobol")
    found = drivers(rows, rows.sum(axis=1), range(3))
    top_tenth = stats.norm.pdf(stats.norm.ppf(0.9)) / 0.1
    assert [driver.variable for driver in found] == [2, 0, 1]
    for driver in found:
        expected = top_tenth * (TARGET @ DEVIATIONS)[driver.variable]
        assert driver.when_high - TOTAL.mean() == pytest.approx(expected, abs=0.03)
        assert driver.swing == pytest.approx(2 * expected, abs=0.06)


def test_a_rare_event_is_compared_with_its_absence():
    rows = np.array([[0.0, 7]] * 98 + [[50, 7]] * 2)
    (driver,) = drivers(rows, rows.sum(axis=1), range(2))
    assert (driver.when_low, driver.when_high) == (7, 57)
