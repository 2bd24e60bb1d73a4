import gc
import warnings
import weakref
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations

import numpy as np
import pytest
from scipy import stats

from norta_core import RepairWarning, as_marginal, example, fit, marginal
from norta_core._support.interruption import Interrupted, Supervisor
from norta_core._support.matrices import from_upper
from norta_core.matching import MEASURES, Matcher, match_pair, pair_bounds, pair_curve
from norta_core.spec import Spec

MARGINALS = [
    stats.expon(),
    stats.poisson(2),
    stats.uniform(),
    stats.binom(4, 0.4),
    stats.uniform(3),
]
TARGET = from_upper([0.3, -0.5, 0.0, 0.85, 0.9, -0.2, 0.1, 0.6, 1.0, -0.4], 5)


@pytest.mark.parametrize("measure", MEASURES)
def test_all_pairs_together_equal_each_pair_alone(measure):
    spec = Spec(MARGINALS, TARGET, measure)
    lowest, highest = spec.matcher.bounds
    for i, j in combinations(range(5), 2):
        bounds = pair_bounds(MARGINALS[i], MARGINALS[j], measure)
        assert (lowest[i, j], highest[j, i]) == pytest.approx(bounds, abs=1e-11)
        expected = match_pair(MARGINALS[i], MARGINALS[j], np.clip(TARGET[i, j], *bounds), measure)
        assert spec.matching.lambda_z[j, i] == pytest.approx(expected, abs=1e-9)
        assert ([i, j] in spec.matching.beyond_bounds.tolist()) == (TARGET[i, j] > bounds[1])
    induced = spec.matcher.induce(spec.matching.lambda_z)
    np.testing.assert_allclose(induced, np.clip(TARGET, lowest, highest), atol=1e-9)


def test_an_edit_rematches_only_what_it_touches():
    spec = Spec(MARGINALS, TARGET)
    assert spec.matching.pairs_solved == 10
    edited = TARGET.copy()
    edited[0, 1] = edited[1, 0] = 0.31
    for changed, solved in (
        (spec.replace(correlation=edited), 1),
        (spec.replace(marginals=[stats.gamma(3), *MARGINALS[1:]]), 4),
        (spec.replace(names=list("abcde")), 0),
        (spec.subset([3, 0, 1]), 0),
        (spec.replace(measure="kendall"), 10),
    ):
        assert changed.matching.pairs_solved == solved
        fresh = Spec(changed.marginals, changed.correlation, changed.measure)
        np.testing.assert_allclose(changed.matching.lambda_z, fresh.matching.lambda_z, atol=1e-12)


def test_blame_falls_on_the_variables_in_conflict():
    target = np.eye(5)
    target[1:4, 1:4] = from_upper([-0.4, 0.2, 0.8], 3)
    matching = Spec([stats.uniform()] * 5, target).matching
    assert matching.smallest_eigenvalue == pytest.approx(-0.00920, abs=5e-6)
    assert matching.blame[1:4].sum() == pytest.approx(1)
    assert sorted(matching.most_to_blame[:3]) == [1, 2, 3]


@pytest.mark.parametrize("measure", ["spearman", "kendall"])
def test_targets_near_their_bounds_agree_with_each_pairs_own_integrals(measure):
    """So many pairs take the long series and the matrix of bounds, which one pair never does."""
    marginals = [marginal("poisson", mu=mu) for mu in (2, 3, 5, 8, 13, 21)]
    marginals += [marginal("expon").occurring(p) for p in (0.6, 0.8)]
    target = from_upper(np.random.default_rng(0).uniform(0.9, 0.98, 28), 8)
    matching = Spec(marginals, target, measure).matching
    assert len(matching.beyond_bounds) and np.sum(np.abs(matching.lambda_z - 0.97) < 0.029) > 8
    for i, j in combinations(range(8), 2):
        induced = pair_curve(marginals[i], marginals[j], measure).induce(matching.lambda_z[i, j])
        assert induced == pytest.approx(matching.reachable[i, j], abs=2e-9)


def test_matching_reports_progress_and_can_be_stopped():
    supervisor = Supervisor()
    with supervisor.supervising():
        Spec([stats.gamma(2.31), stats.poisson(2.31)], np.eye(2)).matching  # noqa: B018
        assert 0 < supervisor.share_done <= 1
        supervisor.stop_requested = True
        with pytest.raises(Interrupted):
            Spec(MARGINALS, TARGET).matching  # noqa: B018
        with pytest.raises(Interrupted):
            marginal("gamma", a=2.32).fast_transform()(np.zeros(5))


@pytest.mark.parametrize("measure", ["pearson", "kendall"])
def test_a_users_data_is_freed_with_their_spec(measure):
    def work_with_data():
        data = marginal("empirical", data=np.random.default_rng(0).normal(size=150))
        histogram = as_marginal(stats.rv_histogram(([1, 1], [0, 1, 2])))
        spec = Spec([data, data.occurring(0.5), histogram], from_upper([0.3] * 3, 3), measure)
        fit(spec).sample(300)
        pair_curve(data, histogram, measure).induce(1)
        held = [variable.law for variable in spec.marginals] + [data.steps.values]
        if measure == "pearson":
            held += [*spec.matcher.scores, fit(spec, tail_df=8).matching]
        return [weakref.ref(each) for each in held]

    gc.disable()  # Large arrays must not wait for the collector of cycles.
    try:
        assert [reference() for reference in work_with_data() if reference() is not None] == []
    finally:
        gc.enable()


def test_equal_data_shares_its_work_while_it_is_in_use():
    first, second = (marginal("empirical", data=[1, 2, 2, 7]) for _ in range(2))
    assert Matcher([first], "pearson").scores == Matcher([second], "pearson").scores


def test_fitting_on_threads_leaves_warnings_working():
    def work(k):
        fit(Spec([stats.gamma(1.5 + k / 7), stats.poisson(1 + k / 7)], np.eye(2))).sample(10)

    with warnings.catch_warnings(action="error"):
        with ThreadPoolExecutor(4) as pool:
            list(pool.map(work, range(12)))
        with pytest.raises(RepairWarning):
            fit(example("li-hammond"))
        with pytest.raises(RuntimeWarning):
            warnings.warn("from another library", RuntimeWarning, stacklevel=1)
