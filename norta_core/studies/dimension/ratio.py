"""The importance-sampling ratio estimator that the onion method replaced (2003, equation 6)."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from norta_core._support.arguments import Seed
from norta_core._support.matrices import Array
from norta_core.errors import LimitError
from norta_core.random_matrices.definite import positive_definite
from norta_core.studies.dimension.failure import count_failures
from norta_core.studies.dimension.trials import Stream, Trial, plan, wilson_interval
from norta_core.studies.progress import StudyResult, Task, interleave

MAX_RATIO_DIMENSION = 15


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
    """How often NORTA fails, by the estimator that the onion method replaced.

    Entries are drawn independently with a density φ, and the valid matrices are weighted by 1/φ.
    The paper does not give its φ. Here each entry has its true law, Beta(d/2, d/2). Even so, hardly
    any draw is a correlation matrix by d = 12.

    Parameters
    ----------
    dimensions : iterable of int
        The numbers of variables, each from 2 to 15.
    draws : int or iterable of int
        How many random targets to try: one number, or one for each dimension.
    marginal : Marginal or SciPy distribution, optional
        The distribution of every variable; uniform by default.
    measure : {"pearson", "spearman", "rank_cdf", "kendall"}
        The kind of correlation that the targets are.
    seed : int, Generator or SeedSequence, optional
        With the same seed and draws, every study sees the same targets.

    Returns
    -------
    iterator of StudyResult
        Partial results, ending with the whole. A row has `d`, `draws`, `valid`, `effective` (what
        the valid draws are worth, given their weights), `probability`, `low` and `high`. The same
        three with `onion_` in front are the estimate of `failure_study` from as many draws.

    Raises
    ------
    NortaError
        If an argument is invalid. This is raised by the call, before any result is asked for.

    References
    ----------
    Ghosh and Henderson (2003), *Behaviour of the NORTA Method for Correlated Random Vector
    Generation as the Dimension Increases*, equation 6.

    Examples
    --------
    >>> from norta_core.studies import finish
    >>> finish(ratio_study([12], 1000, seed=1)).rows[0].valid < 10
    True
    """
    streams = plan(dimensions, draws, seed)
    trial = Trial(marginal, measure)
    largest = max(stream.d for stream in streams)
    if largest > MAX_RATIO_DIMENSION:
        raise LimitError(
            f"The ratio estimator is limited to dimension {MAX_RATIO_DIMENSION}, not {largest}, "
            "because next to none of its draws would be valid; use failure_study."
        )
    tasks = [_weigh(stream, trial) for stream in streams]
    return interleave(tasks, [stream.cost for stream in streams])


def _weigh(stream: Stream, trial: Trial) -> Task[RatioRow]:
    d = stream.d
    drawn = valid = 0
    # Each holds a sum over the successes and a sum over the failures.
    weight_sums, square_sums = np.zeros(2), np.zeros(2)
    (cube_rng,) = stream.rng.spawn(1)
    onion_steps = count_failures(stream, 1.0, trial)
    for count, ([onion], share_done) in zip(stream.batch_counts(), onion_steps, strict=True):
        entries = 2 * cube_rng.beta(d / 2, d / 2, (count, d * (d - 1) // 2)) - 1
        targets = entries[positive_definite(entries, d)]
        weights = np.prod(1 - targets**2, axis=1) ** (1 - d / 2)  # 1/φ, up to a constant.
        failed = trial.fails(targets, d)
        weight_sums += np.bincount(failed, weights, minlength=2)
        square_sums += np.bincount(failed, weights**2, minlength=2)
        drawn += count
        valid += len(targets)
        estimate = _estimate(weight_sums, square_sums)
        row = RatioRow(d, drawn, valid, *estimate, onion.probability, onion.low, onion.high)
        yield [row], share_done


def _estimate(weight_sums: Array, square_sums: Array) -> tuple[float, float, float, float]:
    """The effective size, the ratio, and the ends of its interval."""
    total = float(weight_sums.sum())
    if total == 0:
        return 0.0, math.nan, 0.0, 1.0
    share = float(weight_sums[1] / total)
    effective = total**2 / float(square_sums.sum())
    size = effective
    if 0 < share < 1:
        # The delta method gives the variance Σ w² (failed − share)² / (Σ w)². Wilson's interval
        # is taken at the number of plain draws that would have that variance.
        variance = float(square_sums @ [share**2, (1 - share) ** 2]) / total**2
        size = min(effective, share * (1 - share) / variance)
    return effective, share, *wilson_interval(share, size)
