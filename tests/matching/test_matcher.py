from itertools import combinations

import numpy as np
import pytest
from scipy import stats

from norta_core._support.matrices import from_upper
from norta_core.matching import MEASURES, match_pair, pair_bounds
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
    assert matching.spectrum[0][0] == pytest.approx(-0.00920, abs=5e-6)
    assert matching.blame[1:4].sum() == pytest.approx(1)
