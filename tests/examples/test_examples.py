import numpy as np
import pytest

from norta_core import EXAMPLES, diagnose, example, pair_bounds
from norta_core.examples.experiments import li_hammond_gap, totals
from pages.components.shell.navigation import PAGES

VERDICTS = {
    "exact": ["project-cost", "insurance", "ties"],
    "infeasible": ["exponential-uniform", "lognormals", "three-coins", "expert"],
    "defective": ["li-hammond", "singular", "random-25"],
}


@pytest.mark.parametrize("name", EXAMPLES)
def test_each_example_has_the_verdict_it_is_there_to_show(name):
    assert name in VERDICTS[diagnose(example(name), seconds=120).verdict]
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
    wanted, found = totals(-0.5)
    assert wanted == 0 and np.ptp(found["exact"].sums) < 1e-7
    assert found["NORTA"].achieved == pytest.approx(6 / np.pi * np.arcsin(-0.25))
    assert np.mean(np.abs(found["NORTA"].sums - 1.5) > 0.1) > 0.15
