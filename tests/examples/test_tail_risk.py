import numpy as np
import pytest
from scipy import stats

from norta_core import match_pair
from norta_core.examples.tail_risk import CORNER_SHARE, COST, RARE, tail_risk


def test_the_marginals_and_correlations_stay_while_the_tail_fills():
    norta, student = tail_risk(None), tail_risk(3)
    for risk in (norta, student):
        assert risk.correlation == pytest.approx(0.3, abs=0.002)
        assert risk.deviation == pytest.approx(2.5 * np.sqrt(10 + 90 * 0.3), rel=0.003)
        assert stats.kstest(risk.pair, stats.gamma(16, scale=0.625).cdf).statistic.max() < 0.01
    assert norta.chance_above(norta.rare_total) == pytest.approx(RARE, rel=0.05)
    assert student.chance_above(norta.rare_total) > 2.5 * RARE
    edge = stats.norm.ppf(CORNER_SHARE)
    normal = match_pair(COST, COST, 0.3)
    in_corner = stats.multivariate_normal(cov=[[1, normal], [normal, 1]]).cdf([edge, edge])
    assert norta.corner_chance == pytest.approx(in_corner, rel=0.1)
    assert student.corner_chance > 2 * in_corner
