"""How often NORTA fails on a random target, by dimension."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from norta_core._support.arguments import Seed
from norta_core.random_matrices.laws import checked_eta
from norta_core.studies.dimension.trials import Stream, Trial, plan, wilson_interval
from norta_core.studies.progress import StudyResult, interleave


@dataclass(frozen=True)
class FailureRow:
    d: int
    draws: int
    failures: int
    unattainable: int
    """How many of the failures had a pair beyond its bounds."""
    probability: float
    low: float
    high: float
    """`low` to `high` is Wilson's 95% interval."""


def failure_study(
    dimensions: Iterable[int] = range(2, 26),
    draws: int | Iterable[int] = 15_000,
    *,
    eta: float = 1.0,
    marginal: Any = None,
    measure: str = "pearson",
    seed: Seed = None,
) -> Iterator[StudyResult[FailureRow]]:
    """How often NORTA fails on a random target, by dimension.

    NORTA fails when its normal correlations are no valid matrix, or a pair is beyond its bounds,
    whether or not another method could succeed. The defaults are the published experiment.

    Parameters
    ----------
    dimensions : iterable of int
        The numbers of variables, each from 2 to 200.
    draws : int or iterable of int
        How many random targets to try: one number, or one for each dimension.
    eta : float, from 0.001 to 10⁶
        The law of the targets, as in `random_correlation`. At 1 they are uniform.
    marginal : Marginal or SciPy distribution, optional
        The distribution of every variable; uniform by default.
    measure : {"pearson", "spearman", "rank_cdf", "kendall"}
        The kind of correlation that the targets are.
    seed : int, Generator or SeedSequence, optional
        With the same seed and draws, every study sees the same targets.

    Returns
    -------
    iterator of StudyResult
        Partial results, ending with the whole. A row has `d`, `draws`, `failures`, `unattainable`
        (failures with a pair beyond its bounds), `probability`, and `low` and `high`, the ends of
        Wilson's 95% interval.

    Raises
    ------
    NortaError
        If an argument is invalid. This is raised by the call, before any result is asked for.

    References
    ----------
    Ghosh and Henderson (2002), *Properties of the NORTA Method in Higher Dimensions*, Table 1.

    Examples
    --------
    >>> from norta_core.studies import finish
    >>> round(finish(failure_study([9], 2000, seed=1)).rows[0].probability, 1)
    0.7
    """
    streams = plan(dimensions, draws, seed)
    eta = checked_eta(eta)
    trial = Trial(marginal, measure)
    tasks = [count_failures(stream, eta, trial) for stream in streams]
    return interleave(tasks, [stream.cost for stream in streams])


def count_failures(
    stream: Stream, eta: float, trial: Trial
) -> Iterator[tuple[list[FailureRow], float]]:
    drawn = failures = unattainable = 0
    for targets in stream.targets(eta):
        drawn += len(targets)
        failures += int(trial.fails(targets, stream.d).sum())
        unattainable += int(trial.unattainable(targets).sum())
        del targets  # A paused study should not hold a batch for every dimension.
        share = failures / drawn
        low, high = wilson_interval(share, drawn)
        row = FailureRow(stream.d, drawn, failures, unattainable, share, low, high)
        yield [row], drawn / stream.draws
