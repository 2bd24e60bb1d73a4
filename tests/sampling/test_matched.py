import numpy as np
import pytest
from scipy import stats

from norta_core import AccuracyWarning, PairRule, Spec, Workspace, example, fit, marginal
from norta_core.fitting import fit_quietly
from norta_core.sampling import matched

pytestmark = pytest.mark.filterwarnings("error::norta_core.AccuracyWarning")

LOGNORMAL, UNIFORM = marginal("lognorm", s=1), marginal("uniform")
CONTINUOUS = [LOGNORMAL, marginal("gamma", a=2), UNIFORM, marginal("norm"), marginal("t", df=5)]
COUNTS_AND_COINS = [LOGNORMAL, marginal("poisson", mu=2), UNIFORM, marginal("bernoulli", p=0.3)]
HALF = 0.5**0.5
SUM_OF_TWO = [[1, 0, HALF], [0, 1, HALF], [HALF, HALF, 1]]


def chain(d, r=0.5):
    return r ** np.abs(np.subtract.outer(range(d), range(d)))


def all_equal(d, r):
    return r + (1 - r) * np.eye(d)


def mostly_positive(d):
    """Nearly singular, so that NORTA misses it under Spearman, by about 0.006."""
    loadings = 0.6 * np.random.default_rng(1).normal(size=(d, d // 2))
    loadings[:, 0] += 1
    loadings /= np.linalg.norm(loadings, axis=1, keepdims=True)
    return 0.975 * loadings @ loadings.T + 0.025 * np.eye(d)


def by_scipy(rows, measure):
    if measure == "kendall":
        return np.array([[stats.kendalltau(a, b).statistic for b in rows.T] for a in rows.T])
    if measure != "pearson":
        rows = stats.rankdata(rows, "average" if measure == "spearman" else "max", axis=0)
    return np.corrcoef(rows.T)


def miss(spec, n, seed=1):
    rows = fit_quietly(spec).sample(n, seed, "matched")
    return np.abs(by_scipy(rows, spec.measure) - spec.correlation).max()


@pytest.mark.parametrize("measure", ["pearson", "spearman", "rank_cdf", "kendall"])
@pytest.mark.parametrize(("marginals", "allowed"), [(CONTINUOUS, 1e-6), (COUNTS_AND_COINS, 1e-3)])
def test_the_rows_have_the_target(marginals, allowed, measure):
    assert miss(Spec(marginals, chain(len(marginals), 0.4), measure), 10_000) < allowed


@pytest.mark.parametrize(
    ("spec", "n", "allowed"),
    [
        (example("li-hammond"), 10_000, 1e-6),
        (example("random-25"), 10_000, 1e-6),
        (example("singular"), 10_000, 1e-3),
        (Spec([stats.expon(), stats.expon(), stats.gamma(2)], SUM_OF_TWO), 10_000, 1e-3),
        (Spec([stats.poisson(mean) for mean in (2, 2, 4)], SUM_OF_TWO), 10_000, 1e-3),
        (Spec([stats.bernoulli(0.2)] * 5, all_equal(5, -0.25)), 1000, 1e-12),
        (Spec(CONTINUOUS * 2, chain(10)), 100, 2e-3),
        (Spec([LOGNORMAL] * 10, mostly_positive(10), "spearman"), 100, 2e-3),
    ],
    ids=["li-hammond", "25", "sum", "x+y", "counts", "one-hot", "few", "few defective"],
)
def test_hard_targets(spec, n, allowed):
    assert miss(spec, n) < allowed


def test_the_values_are_the_latin_hypercubes_and_the_total_keeps_its_tail():
    model = fit_quietly(Spec([LOGNORMAL] * 10, mostly_positive(10), "spearman"))
    assert 1e-3 < model.worst_error < 0.01
    rows, start = (model.sample(50_000, 1, design) for design in ("matched", "lhs"))
    np.testing.assert_array_equal(np.sort(rows, axis=0), np.sort(start, axis=0))
    tails = [np.percentile(sample.sum(axis=1), [99, 99.9]) for sample in (rows, start)]
    np.testing.assert_allclose(*tails, rtol=0.02)


@pytest.mark.parametrize(
    ("measure", "allowed"), [("pearson", 1e-6), ("spearman", 1e-3), ("kendall", 1e-3)]
)
def test_a_long_sample_streams_in_blocks_that_match_together(monkeypatch, measure, allowed):
    monkeypatch.setattr(matched, "_BLOCK_VALUES", 8000)
    marginals = [LOGNORMAL, LOGNORMAL, marginal("poisson", mu=2), UNIFORM]
    spec = Spec(marginals, chain(4, 0.4), measure)
    blocks = list(fit(spec).blocks(7001, 1, "matched"))
    assert [len(block) for block in blocks] == [1751, 1750, 1750, 1750]
    rows = np.concatenate(blocks)
    assert np.abs(by_scipy(rows, measure) - spec.correlation).max() < allowed
    np.testing.assert_array_equal(np.sort(np.floor(7001 * rows[:, 3])), np.arange(7001))


@pytest.mark.parametrize("name", ["expert", "three-coins"])
def test_an_impossible_target_keeps_its_locks_and_says_so(name):
    spec = example(name)
    model = Workspace(spec, rules=(PairRule(0, 1, locked=True),)).fit()
    with pytest.warns(AccuracyWarning, match="out of reach, so they aim at the repaired"):
        found = by_scipy(model.sample(10_000, 1, "matched"), spec.measure)
    np.testing.assert_allclose(found, model.achieved, atol=1e-3)
    assert found[0, 1] == pytest.approx(spec.correlation[0, 1], abs=1e-3)


def test_too_few_rows_warn_with_the_true_miss():
    spec = Spec(CONTINUOUS, chain(5), "spearman")
    with pytest.warns(AccuracyWarning, match="too few") as caught:
        worst = miss(spec, 6)
    assert f"by up to {worst:.2g}," in str(caught[0].message)


def test_an_event_too_rare_for_the_rows_is_a_miss_and_no_failure():
    spec = Spec([marginal("bernoulli", p=1e-4), UNIFORM, UNIFORM], all_equal(3, 0.01))
    with pytest.warns(AccuracyWarning, match="up to 0.01, for x1 and"):
        rows = fit(spec).sample(200, 1, "matched")
    assert np.corrcoef(rows[:, 1:].T)[0, 1] == pytest.approx(0.01, abs=1e-4)


@pytest.mark.parametrize("sign", [1, -1])
def test_copies_stay_copies(sign):
    target = [[1, sign, 0.3], [sign, 1, 0.3 * sign], [0.3, 0.3 * sign, 1]]
    rows = fit(Spec([stats.norm()] * 3, target)).sample(1000, 1, "matched")
    np.testing.assert_allclose(rows[:, 0], sign * rows[:, 1], atol=1e-8)
    np.testing.assert_allclose(np.corrcoef(rows.T), target, atol=1e-6)
