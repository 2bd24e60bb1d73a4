"""The importance-sampling ratio estimator that the onion method replaced (2003, equation 6)."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator

from norta_core._support.arguments import Seed
from norta_core._support.matrices import Array
from norta_core.errors import LimitError
from norta_core.random_matrices.definite import positive_definite
from norta_core.studies.dimension.failure import count_failures
from norta_core.studies.dimension.trials import Trial, batch_counts, plan, wilson_interval
from norta_core.studies.progress import StudyResult, Task, interleave

MOST_RATIO_DIMENSION = 15


@dataclass(frozen=True)
class RatioRow:
    d: int
    draws: int
    valid: int
    """How many of the draws were correlation matrices."""
    effective: float
    """How many uniform draws those are worth, given their unequal weights (Kish)."""
    probability: float
    """NaN until a valid matrix has been drawn."""
    low: float
    high: float
    """An approximate 95% interval, too narrow when `effective` is small."""
    onion_probability: float
    """The estimate of `failure_study` from as many draws, with its interval."""
    onion_low: float
    onion_high: float


def ratio_study(
    dimensions: Iterable[int] = range(2, 13),
    draws: int | Iterable[int] = 15_000,
    *,
    marginal: Any = None,
    measure: str = "pearson",
    seed: Seed = None,
) -> Iterator[StudyResult[RatioRow]]:
    """Estimate what `failure_study` does at η = 1, from weighted draws in the cube of entries.

    The paper does not give its density φ. Here the entries are independent Beta(d/2, d/2), their
    true law, which makes φ the closest density with independent entries. Even so, hardly any draw
    is a correlation matrix by d = 12. Each row also has the onion method's estimate.
    """
    work, trial = plan(dimensions, draws, seed), Trial(marginal, measure)
    if (largest := max(d for d, _, _ in work)) > MOST_RATIO_DIMENSION:
        raise LimitError(
            f"The ratio estimator is limited to dimension {MOST_RATIO_DIMENSION}, not {largest}, "
            "because next to none of its draws would be valid; use failure_study."
        )
    tasks = [_weigh(d, count, trial, rng) for d, count, rng in work]
    return interleave(tasks, [count * d**2 for d, count, _ in work])


def _weigh(d: int, draws: int, trial: Trial, rng: Generator) -> Task[RatioRow]:
    drawn = valid = 0
    sums = np.zeros((2, 2))  # Weights and their squares, over successes and over failures.
    cube_rng, onion_rows = rng.spawn(1)[0], count_failures(d, draws, 1.0, trial, rng)
    for count, ([onion], _) in zip(batch_counts(d, draws), onion_rows, strict=True):
        entries = 2 * cube_rng.beta(d / 2, d / 2, (count, d * (d - 1) // 2)) - 1
        targets = entries[positive_definite(entries, d)]
        weights = np.prod(1 - targets**2, axis=1) ** (1 - d / 2)  # 1/φ, up to a constant.
        failed = trial.fails(targets, d)
        sums += np.array([weights, weights**2]) @ np.array([~failed, failed]).T
        drawn, valid = drawn + count, valid + len(targets)
        beside = onion.probability, onion.low, onion.high
        yield [RatioRow(d, drawn, valid, *_estimate(sums), *beside)], drawn / draws


def _estimate(sums: Array) -> tuple[float, float, float, float]:
    """The effective size, the ratio, and Wilson's interval at the delta method's variance."""
    weights, squares = sums
    total = float(weights.sum())
    if not total:
        return 0.0, math.nan, 0.0, 1.0
    share = float(weights[1] / total)
    effective = total**2 / float(squares.sum())
    variance = float(squares @ [share**2, (1 - share) ** 2]) / total**2
    size = min(effective, share * (1 - share) / variance) if 0 < share < 1 else effective
    return effective, share, *wilson_interval(share, size)
