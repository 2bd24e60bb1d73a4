"""The small computations behind the lessons and the examples' pictures."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from norta_core._support.matrices import Array, from_upper, smallest_eigenvalue, upper
from norta_core.exact.search import fit_exact_quietly
from norta_core.examples.gallery import example
from norta_core.fitting import fit_quietly
from norta_core.model import Model
from norta_core.sampling.stages import pair_stages, scattered
from norta_core.sampling.summary import sample_correlation
from norta_core.spec import Spec
from norta_core.targets import EntryRange, entry_range
from norta_core.targets.patterns import equal_correlation

ROWS = 1500


def strongest_pair_draws(spec: Spec) -> tuple[Array, Array]:
    """NORTA's draws (2, n) of the most correlated pair, and the first one's quantile levels."""
    pairs = np.transpose(np.triu_indices(spec.d, 1))
    pair = spec.subset(pairs[np.abs(upper(spec.correlation)).argmax()].tolist())
    first, second = pair.marginals
    stages = pair_stages(first, second, pair.matching.lambda_z[0, 1])
    return scattered(stages.x), stages.u[0]


def li_hammond_with(third: float) -> Spec:
    """Li and Hammond's target with its entry 0.8 replaced."""
    return example("li-hammond").replace(correlation=from_upper([-0.4, 0.2, third], 3))


def smallest_eigenvalues(spec: Spec) -> tuple[float, float]:
    """Of the target, and of its normal correlations."""
    return smallest_eigenvalue(spec.correlation), smallest_eigenvalue(spec.matching.lambda_z)


@dataclass(frozen=True)
class Gap:
    """The room of Li and Hammond's third entry, and the smallest eigenvalues near its upper end."""

    room: EntryRange
    entries: Array
    target: Array
    lambda_z: Array

    @property
    def norta_limit(self) -> float:
        assert self.room.norta is not None
        return self.room.norta[1]

    @property
    def feasible_limit(self) -> float:
        assert self.room.valid is not None
        return self.room.valid[1]


@cache
def li_hammond_gap() -> Gap:
    entries = np.linspace(0.75, 0.85, 11)
    target, lambda_z = np.transpose([smallest_eigenvalues(li_hammond_with(x)) for x in entries])
    return Gap(entry_range(example("li-hammond"), 1, 2), entries, target, lambda_z)


@dataclass(frozen=True)
class Total:
    """How one method treats the sum of three equally correlated uniforms."""

    achieved: float
    deviation: float
    samples: Array

    @property
    def sums(self) -> Array:
        return self.samples.sum(axis=1)


@dataclass(frozen=True)
class Totals:
    wanted_deviation: float
    norta: Total
    matched: Total
    """These figures are the rows' own; the other two are their models'."""
    exact: Total


def totals(rho: float) -> Totals:
    """What three answers to a failing target do to the sum."""
    spec = example("singular").replace(correlation=equal_correlation(3, rho))

    def of_model(model: Model) -> Total:
        samples = model.sample(ROWS, seed=1)
        return Total(model.achieved[0, 1], _deviation_of_sum(model.achieved), samples)

    norta = fit_quietly(spec)
    # The lesson shows the rows' correlation itself, so a note on their miss would add nothing.
    rows = np.vstack(list(norta.blocks(ROWS, 1, "matched", report=lambda note: None)))
    matched = Total(
        float(upper(sample_correlation(rows, "pearson")).mean()),
        float(rows.sum(axis=1).std()),
        rows,
    )
    exact = fit_exact_quietly(spec, prefer="quick")
    return Totals(_deviation_of_sum(spec.correlation), of_model(norta), matched, of_model(exact))


def _deviation_of_sum(correlation: Array) -> float:
    # Each uniform has the variance 1/12. Rounding must not hide a sum that is constant.
    return float(np.sqrt(max(round(correlation.sum(), 12), 0) / 12))
