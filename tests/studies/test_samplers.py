import numpy as np
import pytest
from scipy import stats

from norta_core.errors import NortaError
from norta_core.random_matrices import SAMPLERS
from norta_core.studies import finish, progress
from norta_core.studies.samplers import COMPARED, PUBLISHED_CHAIN, sampler_study


def test_every_sampler_but_the_published_chain_shows_the_law(monkeypatch):
    monkeypatch.setattr(progress, "SECONDS_BETWEEN_RESULTS", 0)
    results = list(sampler_study(4, 1000, eta=2, seed=1))
    assert [len(result.rows) for result in results] == list(range(1, len(COMPARED) + 1))
    assert results[-1].progress == 1
    draws = {row.method: row.draws for row in results[-1].rows}
    law = stats.beta(3, 3, -1, 2)
    for method in SAMPLERS:
        assert stats.kstest(draws[method].first_entries, law.cdf).pvalue.min() > 1e-3
        assert draws[method].spectrum == pytest.approx(draws["onion"].spectrum, abs=0.06)
        assert draws[method].spectrum.sum() == pytest.approx(4)
        assert draws[method].effective == 1000
    assert stats.kstest(draws[PUBLISHED_CHAIN].first_entries, law.cdf).pvalue.max() < 1e-6
    assert draws[PUBLISHED_CHAIN].effective < 10


@pytest.mark.parametrize(
    ("d", "eta", "refused"),
    [
        (2, 1, {}),
        (10, 1, {"rejection": "keeps 1 proposal in 10^"}),
        (3, 0.1, {"metropolis": "0.5", "rejection": "at least 1", PUBLISHED_CHAIN: "0.5"}),
    ],
)
def test_a_sampler_that_does_not_apply_says_why_and_the_rest_draw(d, eta, refused):
    for row in finish(sampler_study(d, 20, eta=eta, seed=2)).rows:
        if row.method in refused:
            assert row.draws is None
            assert refused[row.method] in row.refusal
        else:
            assert row.draws.first_entries.shape == (20, 1 if d == 2 else 3)


def test_a_seed_repeats_the_draws_however_often_they_are_timed():
    first, second = (finish(sampler_study(3, 20, seed=3)).rows for _ in range(2))
    for one, other in zip(first, second, strict=True):
        assert np.array_equal(one.draws.first_entries, other.draws.first_entries)


def test_bad_input_is_refused_at_once():
    with pytest.raises(NortaError, match="at least 2"):
        sampler_study(1, 100)
