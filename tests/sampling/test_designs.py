import numpy as np
import pytest
from scipy import stats
from scipy.special import ndtr

from norta_core._support.interruption import Interrupted, Supervisor
from norta_core.errors import NortaError
from norta_core.files import load_spec
from norta_core.fitting import fit
from norta_core.matching import MEASURES
from norta_core.sampling import designs, latin
from norta_core.sampling.summary import histogram, sample_correlation, sampling_margin
from norta_core.spec import Spec

pytestmark = pytest.mark.filterwarnings("ignore:The correlations of these 8 rows")

UNIFORMS = Spec([stats.uniform()] * 2, [[1, 0.6], [0.6, 1]])


@pytest.mark.parametrize("design", designs.DESIGNS)
@pytest.mark.parametrize("measure", MEASURES)
def test_samples_have_the_marginals_and_correlations(cases, measure, design):
    spec = load_spec(cases / "specs" / "mixed.json").replace(measure=measure)
    samples = fit(spec).sample(5000 if design == "matched" else 100_000, seed=3, design=design)
    np.testing.assert_allclose(sample_correlation(samples, measure), spec.correlation, atol=0.015)
    for column, variable in zip(samples.T, spec.marginals, strict=True):
        bins = histogram(column, variable)
        assert bins.expected.sum() > 0.95
        np.testing.assert_allclose(bins.sampled, bins.expected, atol=0.005)


@pytest.mark.parametrize("design", designs.DESIGNS)
@pytest.mark.parametrize("n", [0, 1, 40_001])
def test_a_seed_fixes_the_rows_however_they_are_taken(design, n):
    model = fit(UNIFORMS)
    samples = model.sample(n, seed=5, design=design)
    assert samples.shape == (n, 2)
    streamed = np.concatenate([np.empty((0, 2)), *model.blocks(n, 5, design)])
    np.testing.assert_array_equal(samples, streamed)
    assert n == 0 or not np.array_equal(samples, model.sample(n, seed=6, design=design))


@pytest.mark.parametrize("n", [1, 2, 99, 100, 101, 250, 399, 1000, 40_001])
@pytest.mark.parametrize("ranked_rows", [400, 2**22])
def test_latin_hypercube_uses_each_stratum_once_however_it_is_ranked(monkeypatch, n, ranked_rows):
    monkeypatch.setattr(latin, "_MAX_SORTED_VALUES", 200)
    monkeypatch.setattr(latin, "MAX_RANKED_ROWS", ranked_rows)
    blocks = designs.score_blocks(lambda z: np.array([z[0], z[0], -z[0], z[1]]), 2, n, n, "lhs")
    u = ndtr(np.hstack(list(blocks)))
    np.testing.assert_array_equal(np.sort(np.floor(u * n)), np.tile(np.arange(n), (4, 1)))
    np.testing.assert_array_equal(u[0], u[1])
    if n <= ranked_rows:
        np.testing.assert_allclose(u[0] + u[2], 1, atol=1e-9)


def test_a_long_latin_hypercube_keeps_rare_events_in_the_rows_that_drew_them():
    def events(design):
        blocks = designs.score_blocks(lambda z: z, 8, 400_000, 1, design)
        return np.hstack([block > stats.norm.isf(1e-4) for block in blocks])

    drawn, stratified = events("random"), events("lhs")
    assert (stratified.sum(axis=1) == 40).all()
    # Only the surplus or the shortfall of each column may differ.
    unavoidable = np.abs(drawn.sum(axis=1) - 40).sum()
    assert (drawn != stratified).sum() <= unavoidable + 10


@pytest.mark.parametrize("design", designs.DESIGNS)
def test_every_kind_of_seed_repeats(design):
    model = fit(UNIFORMS)
    sequence = np.random.SeedSequence(5)
    for _ in range(2):
        np.testing.assert_array_equal(model.sample(8, sequence, design), model.sample(8, 5, design))
    rng = np.random.default_rng(5)
    state = rng.bit_generator.state
    first, second = model.sample(8, rng, design), model.sample(8, rng, design)
    assert not np.array_equal(first, second)
    restored = np.random.default_rng()
    restored.bit_generator.state = state
    np.testing.assert_array_equal(model.sample(8, restored, design), first)


def test_an_integer_seed_gives_scipys_own_sobol_points():
    independent = fit(UNIFORMS.replace(correlation=np.eye(2)))
    expected = stats.qmc.Sobol(2, bits=52, rng=np.random.default_rng(5)).random(8)
    np.testing.assert_allclose(independent.sample(8, 5, "sobol"), expected, atol=1e-9)


@pytest.mark.parametrize("design", designs.DESIGNS)
def test_sampling_can_be_stopped(design):
    model = fit(UNIFORMS)
    with Supervisor(stop_requested=True).supervising(), pytest.raises(Interrupted):
        model.sample(1000, 1, design)


def test_one_latin_row_is_uniform():
    model = fit(UNIFORMS)
    firsts = [model.sample(3, seed, "lhs")[0, 1] for seed in range(500)]
    assert stats.kstest(firsts, "uniform").pvalue > 0.01


def test_sobol_beats_random():
    means = fit(UNIFORMS).sample(4096, seed=0, design="sobol").mean(axis=0)
    assert np.abs(means - 0.5).max() < 0.05 * np.sqrt(1 / 12 / 4096)


def test_the_margin_covers_about_95_percent():
    model = fit(UNIFORMS)
    covered = 0
    for seed in range(200):
        samples = model.sample(1000, seed)
        miss = abs(sample_correlation(samples)[0, 1] - 0.6)
        covered += miss <= sampling_margin(samples, "pearson")[0, 1]
    assert 180 <= covered <= 199


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"n": -1}, "not -1"),
        ({"n": 2.5}, "not 2.5"),
        ({"n": 10**18}, "do not fit in memory"),
        ({"n": 5, "seed": -1}, "seed"),
        ({"n": 5, "design": "grid"}, "Unknown design 'grid'"),
    ],
)
def test_bad_arguments(arguments, cause):
    with pytest.raises(NortaError, match=cause):
        fit(UNIFORMS).sample(**arguments)
