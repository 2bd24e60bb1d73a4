import re

import numpy as np
import pytest
from scipy import stats

from norta_core import AccuracyWarning, Spec, example, fit, fit_exact
from tests.sampling.test_matched import all_equal

pytestmark = pytest.mark.filterwarnings("error::norta_core.AccuracyWarning")


def stated_size(model, n, pattern):
    with pytest.warns(AccuracyWarning, match=pattern) as caught:
        model.sample(n, 1, "lhs")
    return float(re.search(pattern, str(caught[0].message))[1])


def many_samples(model, n, count):
    seeds = range(count)
    return np.vstack([next(model.blocks(n, seed, "lhs", report=len)) for seed in seeds])


def test_the_stated_bias_of_rare_events_is_the_real_one():
    target = [[1, 0.48, 0.48], [0.48, 1, 0], [0.48, 0, 1]]
    model = fit_exact(Spec([stats.bernoulli(0.01)] * 3, target), prefer="quick")
    real = 0.48 - np.corrcoef(many_samples(model, 1000, 200).T)[0, 1:].mean()
    assert real > 0.02
    assert stated_size(model, 1000, r"off by about (\S+)") == pytest.approx(real, abs=0.03)


def test_the_share_of_impossible_rows_is_stated():
    model = fit_exact(Spec([stats.bernoulli(0.1)] * 10, all_equal(10, -1 / 9)))
    real = 100 * np.mean(many_samples(model, 1000, 20).sum(axis=1) != 1)
    assert real <= stated_size(model, 1000, r"about (\S+)% of the rows break") < 2 * real


def test_a_sample_too_long_to_try_out_gets_a_bound():
    model = fit(Spec([stats.bernoulli(1e-4)] * 20, all_equal(20, 0.2)))
    assert stated_size(model, 20_000, r"weakened by up to (\S+)") <= 0.2


@pytest.mark.parametrize("name", ["project-cost", "insurance", "ties"])
@pytest.mark.parametrize("n", [1000, 10_000])
def test_ordinary_specs_do_not_warn(name, n):
    assert len(fit(example(name)).sample(n, 1, "lhs")) == n
