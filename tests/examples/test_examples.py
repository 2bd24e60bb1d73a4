import numpy as np
import pytest

from norta_core import EXAMPLES, diagnose, example, fit, outcome, pair_bounds
from norta_core.examples.experiments import li_hammond_gap, totals
from norta_core.examples.gallery import example_workspace
from pages.components.shell.navigation import PAGES


@pytest.mark.parametrize("name", EXAMPLES)
def test_each_example_has_the_verdict_it_is_there_to_show(name):
    assert diagnose(example(name), seconds=120).verdict == EXAMPLES[name].verdict
    assert EXAMPLES[name].page in PAGES


def test_the_notices_are_true():
    def bounds(name):
        return pair_bounds(*example(name).marginals)

    assert bounds("exponential-uniform") == pytest.approx((-(3**0.5) / 2, 3**0.5 / 2), abs=1e-9)
    assert bounds("lognormals")[0] == pytest.approx(-1 / np.e, abs=1e-9)
    assert example("ties").matching.lambda_z[0, 1] > 2 * np.sin(np.pi * 0.5 / 6) + 0.1
    insurance = example("insurance")
    assert (insurance.matching.lambda_z - insurance.correlation).max() > 0.2
    assert example("three-coins").spectrum[0][0] > 0 > example("expert").spectrum[0][0]


def test_the_gap_of_lesson_three_has_its_closed_form():
    def edge(a, b):
        return a * b + np.sqrt((1 - a * a) * (1 - b * b))

    normal_edge = edge(*2 * np.sin(np.pi * np.array([-0.4, 0.2]) / 6))
    assert li_hammond_gap().feasible_limit == pytest.approx(edge(-0.4, 0.2))
    assert li_hammond_gap().norta_limit == pytest.approx(6 / np.pi * np.arcsin(normal_edge / 2))


def test_the_answer_of_lesson_five():
    found = totals(-0.5)
    assert found.wanted_deviation == 0
    assert np.ptp(found.exact.sums) < 1e-7
    assert found.norta.achieved == pytest.approx(6 / np.pi * np.arcsin(-0.25))
    assert np.mean(np.abs(found.norta.sums - 1.5) > 0.1) > 0.15
    assert found.matched.achieved == pytest.approx(-0.5, abs=1e-3)
    assert found.matched.deviation < found.norta.deviation / 4


@pytest.mark.parametrize(
    ("name", "prices", "threshold", "cap"),
    [("project-cost", [1, 1, 1, 12], 280, np.inf), ("insurance", [1, 1, 1, 0.5, 150], 300, 200)],
)
def test_outcomes_price_the_counts_and_have_a_tail_worth_showing(name, prices, threshold, cap):
    model = fit(example(name))
    total, excess = (
        outcome(model, saved.formula, n=20_000, seed=1)
        for saved in example_workspace(name).outcomes
    )
    means = [variable.mean() for variable in model.spec.marginals]
    assert total.values.mean() == pytest.approx(np.dot(prices, means), rel=0.01)
    assert excess.values == pytest.approx(np.clip(total.values - threshold, 0, cap))
    assert 0.05 < np.mean(excess.values > 0) < 0.3
