import math

import numpy as np
import pytest
from scipy import stats

from norta_core._support.matrices import from_upper
from norta_core.errors import NortaError
from norta_core.repair import METHODS
from norta_core.studies import failure_study, finish, progress, published, repair_study
from norta_core.studies.dimension.trials import plan


def test_table_1_mean_errors_within_sampling_error():
    draws = [150 * published.TABLE_1_DRAWS // row.failures for row in published.TABLE_1.values()]
    rows = finish(repair_study(published.TABLE_1, draws, methods=["linf"], seed=1)).rows
    scores = []
    for row, theirs in zip(rows, published.TABLE_1.values(), strict=True):
        deviation = math.hypot(row.margin_linf, theirs.half_width) / 1.96
        scores.append((row.mean_linf - theirs.mean_linf) / deviation)
    assert np.abs(scores).max() < 3.3
    assert abs(np.sum(scores)) < 3.3 * math.sqrt(len(scores))


def test_jus_reaches_its_bound_and_never_passes_it():
    # z − (6/π) arcsin(z/2) is largest where its slope vanishes.
    z = 2 * math.sqrt(1 - 9 / math.pi**2)
    bound = z - 6 / math.pi * math.asin(z / 2)
    assert round(bound, 5) == published.JUS_BOUND
    for row in finish(repair_study([5, 15], 300, methods=["jus"], seed=2)).rows:
        assert bound - 1e-6 < row.max_linf <= bound + 1e-15


def test_eigen_stays_under_a_hundredth_on_average():
    rows = finish(repair_study([6, 20, 100], [500, 100, 10], methods=["eigen"], seed=3)).rows
    assert max(row.mean_linf for row in rows) < published.EIGEN_MEAN_BOUND


def test_each_method_wins_on_its_own_measure():
    rows = finish(repair_study([8], 20, seed=4)).rows
    assert [row.method for row in rows] == list(METHODS)
    assert min(rows, key=lambda row: row.mean_l1).method == "l1"
    assert [row.method for row in sorted(rows, key=lambda row: row.mean_linf)[:2]] == [
        "output",
        "linf",
    ]
    assert {row.repairs for row in rows} == {
        finish(failure_study([8], 20, seed=4)).rows[0].failures
    }


def test_the_summary_matches_a_direct_computation():
    (stream,) = plan([4], 2500, 5)
    targets = np.concatenate(list(stream.targets(1)))
    failed = targets[np.linalg.eigvalsh(from_upper(2 * np.sin(np.pi * targets / 6), 4))[:, 0] < 0]
    errors = np.abs(6 / np.pi * np.arcsin(failed / 2) - failed)
    (row,) = finish(repair_study([4], 2500, methods=["jus"], seed=5)).rows
    assert (row.draws, row.repairs, row.unconverged) == (2500, len(failed), 0)
    for sizes, ours in [
        (errors.sum(axis=1), (row.mean_l1, row.margin_l1, row.max_l1)),
        (errors.max(axis=1), (row.mean_linf, row.margin_linf, row.max_linf)),
    ]:
        margin = stats.t(len(sizes) - 1).ppf(0.975) * stats.sem(sizes)
        assert ours == pytest.approx((sizes.mean(), margin, sizes.max()))


def test_every_method_has_a_target_before_another_dimension_gets_its_turn(monkeypatch):
    monkeypatch.setattr(progress, "SECONDS_BETWEEN_RESULTS", 0)
    results = list(repair_study([20, 30], [50, 2], methods=["jus", "eigen"], seed=1))
    assert [[row.repairs for row in result.rows] for result in results[:6]] == [
        [1],
        [1, 1],
        [1, 1, 1],
        [1, 1, 1, 1],
        [2, 1, 1, 1],
        [2, 2, 1, 1],
    ]
    assert [row.draws for row in results[-1].rows] == [50, 50, 2, 2]


def test_the_sdps_run_at_dimension_100():
    (row,) = finish(repair_study([100], 1, methods=["linf"], seed=6)).rows
    assert (row.repairs, row.unconverged) == (1, 0)
    assert 0 < row.mean_linf < 0.005
    assert math.isnan(row.margin_linf)


def test_clipping_counts_as_error():
    rows = finish(repair_study([2], 300, marginal=stats.expon(), seed=7)).rows
    assert len(rows) == len(METHODS)
    for row in rows:
        assert 0.3 < row.max_linf < 2 - math.pi**2 / 6


def test_nearly_singular_targets_give_finite_errors():
    rows = finish(repair_study([4], 6, eta=0.05, seed=8)).rows
    assert len(rows) == len(METHODS)
    assert all(0 < row.mean_linf < 0.2 for row in rows)


def test_no_failures_give_no_rows():
    result = finish(repair_study([2], 100, seed=9))
    assert (result.rows, result.progress, result.to_csv()) == ((), 1, "")


@pytest.mark.parametrize("methods", [[], "linf", ["glue"], None])
def test_bad_methods_are_refused(methods):
    with pytest.raises(NortaError, match="method"):
        repair_study([3], 10, methods=methods)
