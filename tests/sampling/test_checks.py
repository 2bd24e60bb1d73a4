import numpy as np
import pytest

from norta_core import Spec, example, fit, marginal
from norta_core.fitting import fit_quietly
from norta_core.sampling.checks import marginal_checks, matched_tail_note
from norta_core.sampling.summary import histogram


def stratified(variable, n=10_000):
    return fit(Spec([variable], [[1]], "spearman")).sample(n, 1, "lhs")[:, 0]


def test_a_risk_events_spike_stands_apart_from_its_histogram():
    risk = marginal("uniform", loc=0, scale=40).occurring(0.3)
    bins = histogram(stratified(risk), risk)
    assert bins.spikes == ((0, 0.7),)
    np.testing.assert_allclose([bins.sampled, bins.expected], 0.3 / 40, atol=2e-4)


@pytest.mark.parametrize(
    ("variable", "requested"),
    [
        (marginal("bernoulli", p=0.2), {"Mean": 0.2, "Share of 0": 0.8, "Share of 1": 0.2}),
        (marginal("poisson", mu=3), {"Mean": 3, "P10": 1, "P50": 3, "P90": 5}),
        (marginal("uniform", loc=10, scale=10), {"Mean": 15, "P10": 11, "P50": 15, "P90": 19}),
    ],
)
def test_each_kind_of_marginal_gets_figures_that_suit_it(variable, requested):
    checks = marginal_checks(stratified(variable), variable)
    assert {check.figure: check.requested for check in checks} == pytest.approx(requested)
    assert {check.figure: check.sampled for check in checks} == pytest.approx(requested, rel=1e-3)


def test_a_target_that_bends_the_tail_of_the_total_is_pointed_out():
    def note(spec):
        model = fit_quietly(spec)
        return matched_tail_note(*(model.sample(5000, 1, design) for design in ("matched", "lhs")))

    assert "P99 of the total is 1.5" in note(example("singular"))
    assert note(example("project-cost")) is None
