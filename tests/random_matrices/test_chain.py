import numpy as np
import pytest
from scipy import signal, stats

from norta_core._support.matrices import upper
from norta_core.errors import NortaError
from norta_core.random_matrices import acceptance_surface, entry_law, metropolis_chain
from norta_core.random_matrices.chain import autocorrelation, effective_size


def test_published_settings_give_nearly_identical_draws():
    chain = metropolis_chain(3, 5000, seed=1)
    assert chain.steps.tolist() == [0.01, 0.01]
    assert chain.acceptance.min() > 0.95
    assert chain.autocorrelation[1].min() > 0.995
    assert chain.effective_size.max() < 20
    assert np.linalg.eigvalsh(chain.matrices).min() > 0


@pytest.mark.parametrize("eta", [1, 3])
def test_a_tuned_and_thinned_chain_has_the_right_law(eta):
    chain = metropolis_chain(4, 1000, step=None, thin=20, eta=eta, seed=2)
    assert stats.kstest(upper(chain.matrices), entry_law(4, eta=eta).cdf).pvalue.min() > 1e-3
    assert chain.effective_size.min() > 600
    assert np.all((chain.acceptance > 0.2) & (chain.acceptance < 0.6))


def test_each_trace_moves_exactly_when_its_row_is_accepted():
    chain = metropolis_chain(8, 2000, step=0.5, seed=3)
    moves = (np.diff(chain.traces, axis=0) != 0).mean(axis=0)
    assert moves == pytest.approx(chain.acceptance, abs=1e-3)


def test_the_surface_agrees_with_chains_over_whole_rows():
    steps = [0.3, 1.5]
    surface = acceptance_surface(6, steps, proposals=20_000, seed=4)
    for step, rates in zip(steps, surface, strict=True):
        chain = metropolis_chain(6, 8000, step=step, seed=5)
        assert chain.acceptance == pytest.approx(rates, abs=0.03)


def test_huge_steps_give_the_independence_samplers_rate():
    # On the half circle with density cos θ / 2, the rate is E min(1, cos θ' / cos θ)₊ = 1 − 2/π.
    rate = acceptance_surface(2, [1000], proposals=200_000, seed=6)
    assert rate.item() == pytest.approx(1 - 2 / np.pi, abs=0.004)


def test_the_middle_rows_accept_least_at_the_papers_dimension():
    rates = acceptance_surface(1000, [0.01], proposals=400, seed=7)[0]
    assert rates[250:750].max() < min(rates[0], rates[-1]) / 5


@pytest.mark.parametrize("memory", [0, 0.5, 0.9])
def test_effective_size_of_an_autoregression(memory):
    noise = np.random.default_rng(8).standard_normal((50_000, 4))
    correlations = autocorrelation(signal.lfilter([1], [1, -memory], noise, axis=0))
    assert correlations[2] == pytest.approx(memory**2, abs=0.02)
    expected = 50_000 * (1 - memory) / (1 + memory)
    assert effective_size(correlations).mean() == pytest.approx(expected, rel=0.08)


def test_a_chain_that_never_moves_is_worth_one_draw():
    assert effective_size(autocorrelation(np.full((501, 1), 0.3))) == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize(
    "call",
    [
        lambda: metropolis_chain(1, 10),
        lambda: metropolis_chain(3, 1),
        lambda: metropolis_chain(3, 10, step=0),
        lambda: metropolis_chain(3, 10, thin=0),
        lambda: metropolis_chain(3, 10, burn_in=10**12),
        lambda: metropolis_chain(3, 10, eta=0.1),
        lambda: acceptance_surface(3, 0.1),
        lambda: acceptance_surface(3, [-1]),
        lambda: acceptance_surface(1000, [0.1], proposals=10**9),
    ],
)
def test_refusals(call):
    with pytest.raises(NortaError):
        call()
