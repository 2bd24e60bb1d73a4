import csv
import io
import itertools
import math
import tracemalloc
import warnings

import numpy as np
import pytest
from scipy import integrate, stats

from norta_core._support.matrices import upper
from norta_core.errors import LimitError, NortaError, RepairWarning
from norta_core.fitting import fit
from norta_core.marginals import as_marginal
from norta_core.matching import MEASURES, induced_correlation
from norta_core.random_matrices import random_correlation
from norta_core.spec import Spec
from norta_core.studies import failure_study, finish, progress, published, ratio_study
from norta_core.studies.dimension.trials import Trial, wilson_interval


def test_table_1_failures_within_sampling_error():
    for row in finish(failure_study(published.TABLE_1, seed=1)).rows:
        theirs = published.TABLE_1[row.d].failures / published.TABLE_1_DRAWS
        assert row.draws == published.TABLE_1_DRAWS
        assert abs(row.probability - theirs) < 3.3 * math.sqrt(2 * theirs * (1 - theirs) / 15_000)


def test_failure_is_impossible_at_2_and_nearly_certain_at_17():
    pair, many = finish(failure_study([2, 17], 3000, seed=2)).rows
    assert (pair.failures, pair.low) == (0, 0)
    assert many.low > 0.98


@pytest.mark.parametrize("eta", [0.001, 0.05, 1, 1e6])
def test_normal_marginals_never_fail(eta):
    rows = finish(failure_study([2, 5, 40], 500, eta=eta, marginal=stats.norm(), seed=3)).rows
    assert [row.failures for row in rows] == [0, 0, 0]


def test_a_larger_eta_fails_less():
    shares = [
        finish(failure_study([6], 2000, eta=eta, seed=4)).rows[0].probability
        for eta in (0.05, 1, 3)
    ]
    assert shares[0] > 0.9 > shares[1] > 0.1 > shares[2]


@pytest.mark.parametrize("options", [{"measure": "kendall"}, {"marginal": stats.bernoulli(0.5)}])
def test_the_sine_law_succeeds_on_a_tetrahedron(options):
    # The tetrahedron's volume is 8/3 and the elliptope's π²/2.
    row = finish(failure_study([3], 40_000, seed=5, **options)).rows[0]
    assert row.probability == pytest.approx(1 - (8 / 3) / (math.pi**2 / 2), abs=0.008)


def test_exponential_pairs_fail_below_their_bound():
    row = finish(failure_study([2], 40_000, marginal=stats.expon(), seed=6)).rows[0]
    assert row.unattainable == row.failures
    assert row.probability == pytest.approx((2 - math.pi**2 / 6) / 2, abs=0.006)


@pytest.mark.parametrize(
    ("marginal", "measure"), [(stats.gamma(2), "pearson"), (stats.poisson(3), "spearman")]
)
def test_a_failure_is_a_target_that_fit_must_change(marginal, measure):
    targets = random_correlation(5, 40, seed=7)
    changed = []
    for target in targets:
        with warnings.catch_warnings(record=True, action="always") as caught:
            fit(Spec([marginal] * 5, target, measure), "eigen", clip=True)
        changed.append(any(warning.category is RepairWarning for warning in caught))
    assert 0 < sum(changed) < 40
    assert Trial(marginal, measure).fails(upper(targets), 5).tolist() == changed


def test_partial_results_grow_and_do_not_change_the_answer(monkeypatch):
    alone = finish(failure_study([7], 5000, seed=8))
    monkeypatch.setattr(progress, "SECONDS_BETWEEN_RESULTS", 0)
    results = list(failure_study([3, 7], 5000, seed=8))
    shares = [result.progress for result in results]
    assert all(before < after for before, after in itertools.pairwise(shares))
    assert shares[-1] == 1
    assert [(row.d, row.draws < 5000) for row in results[1].rows] == [(3, True), (7, True)]
    assert results[-1].rows[1:] == alone.rows


def test_memory_does_not_grow_with_the_draws():
    def peak(draws):
        tracemalloc.start()
        finish(failure_study([10], draws, seed=9))
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    assert peak(60_000) < 1.2 * peak(6000)


def test_csv_holds_every_figure_in_full():
    result = finish(failure_study([3, 4], [100, 300], seed=10))
    read = list(csv.DictReader(io.StringIO(result.to_csv())))
    assert [{key: float(cell) for key, cell in row.items()} for row in read] == result.records()
    assert [row["draws"] for row in read] == ["100", "300"]


@pytest.mark.parametrize(("count", "size"), [(0, 10), (3, 10), (10, 10), (524, 15_000)])
def test_wilson_interval_matches_scipy(count, size):
    expected = stats.binomtest(count, size).proportion_ci(method="wilson")
    assert wilson_interval(count / size, size) == pytest.approx(tuple(expected), abs=1e-12)


def test_the_ratio_estimator_agrees_at_small_d_and_starves_at_large_d():
    three, four, twelve, fifteen = finish(
        ratio_study([3, 4, 12, 15], [100_000, 100_000, 10_000, 100], seed=11)
    ).rows
    assert three.probability == pytest.approx(0.0355, abs=0.003)
    assert four.probability == pytest.approx(1640 / 15_000, abs=0.01)
    assert three.low < three.probability < three.high < three.low + 0.006
    assert twelve.effective <= twelve.valid < 20
    assert (fifteen.valid, fifteen.low, fifteen.high) == (0, 0, 1)
    assert np.isnan(fifteen.probability)


def test_the_ratio_study_carries_the_failure_studys_estimate():
    beside = finish(ratio_study([4, 9], 2500, seed=12)).rows
    alone = finish(failure_study([4, 9], 2500, seed=12)).rows
    assert [(row.onion_probability, row.onion_low, row.onion_high) for row in beside] == [
        (row.probability, row.low, row.high) for row in alone
    ]


def test_the_share_at_3_matches_quadrature():
    # NORTA's body is the image of the normal elliptope, so its volume is an integral over that.
    def induced(z):
        return 6 / math.pi * math.asin(z / 2)

    def column(a, b):
        slopes = 36 / math.pi**2 / math.sqrt((4 - math.cos(a) ** 2) * (4 - math.cos(b) ** 2))
        height = induced(math.cos(a - b)) - induced(math.cos(a + b))
        return height * slopes * math.sin(a) * math.sin(b)

    share = 1 - integrate.dblquad(column, 0, math.pi, 0, math.pi)[0] / (math.pi**2 / 2)
    assert round(share, 5) == 0.03555
    row = finish(failure_study([3], 400_000, seed=13)).rows[0]
    assert abs(row.probability - share) < 1.7 * (row.high - row.probability)


def test_a_paused_study_holds_no_batches(monkeypatch):
    monkeypatch.setattr(progress, "SECONDS_BETWEEN_RESULTS", 0)
    study = failure_study(seed=14)
    tracemalloc.start()
    result = next(itertools.islice(study, 30, None))
    held = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert len(result.rows) == 24
    assert held < 500_000


@pytest.mark.parametrize("measure", MEASURES)
@pytest.mark.parametrize("source", [stats.uniform(3, 2), stats.expon(), stats.poisson(3)])
def test_published_figures_apply_when_the_curve_is_that_of_uniforms(source, measure):
    induced = induced_correlation(source, source, 0.6, measure)
    uniform = abs(induced - 6 / math.pi * math.asin(0.3)) < 1e-9
    assert published.apply_to(as_marginal(source), measure, 1) == uniform
    assert not published.apply_to(as_marginal(source), measure, 2)


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: failure_study(5), NortaError, "list of numbers, not 5"),
        (lambda: failure_study([]), NortaError, "at least one"),
        (lambda: failure_study([1]), NortaError, "at least 2, not 1"),
        (lambda: failure_study([3, 3]), NortaError, "3 is listed twice"),
        (lambda: failure_study(range(2, 10**12)), LimitError, "limit of 200"),
        (lambda: failure_study([3], 0), NortaError, "not 0"),
        (lambda: failure_study([3], "many"), NortaError, "not 'many'"),
        (lambda: failure_study([3], 10**12), LimitError, "100,000,000"),
        (lambda: failure_study([3], [1, 2]), NortaError, "one for each"),
        (lambda: failure_study(eta=-1), NortaError, "η"),
        (lambda: failure_study(marginal=stats.cauchy()), NortaError, "spearman"),
        (lambda: ratio_study([16]), LimitError, "dimension 15"),
    ],
)
def test_bad_input_is_refused_before_the_first_result_is_asked_for(call, error, words):
    with pytest.raises(error, match=words):
        call()
