"""Ten costs with the same marginals and correlations, under t copulas: the sixth lesson."""

from dataclasses import dataclass

import numpy as np

from norta_core._support.caching import bounded_cache
from norta_core._support.matrices import Array, upper
from norta_core.fitting import fit_quietly
from norta_core.marginals import marginal
from norta_core.sampling.summary import sample_correlation
from norta_core.spec import Spec
from norta_core.targets.patterns import equal_correlation

COST = marginal("gamma", a=16, scale=0.625)  # Mean 10, standard deviation 2.5.
COSTS = 10
CORRELATION = 0.3
ROWS = 2**17
ROWS_DRAWN = 2**13
CORNER_SHARE = 0.02  # A cost is extreme if it is among its own highest 2%.
RARE = 0.001
LEVELS = np.linspace(100, 190, 91)


@dataclass(frozen=True)
class TailRisk:
    """Figures of one sample."""

    correlation: float
    """The mean over the pairs."""
    deviation: float
    """The total's standard deviation."""
    rare_total: float
    """The total that is passed with the chance `RARE`."""
    chances: Array
    """The chance that the total passes each of `LEVELS`."""
    corner_chance: float
    """The chance that the first two costs are both extreme."""
    pair: Array
    """The first two costs in some of the rows, of shape (`ROWS_DRAWN`, 2)."""

    def chance_above(self, total: float) -> float:
        return float(np.interp(total, LEVELS, self.chances))


def extreme_cost() -> float:
    return float(COST.isf(CORNER_SHARE))


@bounded_cache(megabytes=2)
def tail_risk(tail_df: float | None) -> TailRisk:
    """Under the t copula with these degrees of freedom, or under NORTA for None."""
    spec = Spec([COST] * COSTS, equal_correlation(COSTS, CORRELATION))
    rows = fit_quietly(spec, tail_df=tail_df).sample(ROWS, seed=1, design="sobol")
    totals = np.sort(rows.sum(axis=1))
    return TailRisk(
        correlation=float(upper(sample_correlation(rows, "pearson")).mean()),
        deviation=float(totals.std()),
        rare_total=float(np.quantile(totals, 1 - RARE)),
        chances=1 - np.searchsorted(totals, LEVELS) / ROWS,
        corner_chance=float(np.all(rows[:, :2] > extreme_cost(), axis=1).mean()),
        pair=rows[:ROWS_DRAWN, :2].copy(),
    )
