"""How often NORTA fails on a random target, by dimension."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from numpy.random import Generator

from norta_core._support.arguments import Seed
from norta_core.random_matrices.laws import checked_eta
from norta_core.studies.dimension.trials import Trial, plan, random_targets, wilson_interval
from norta_core.studies.progress import StudyResult, Task, interleave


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
    """Estimate the probability that NORTA cannot hit an LKJ(η) target, yielding partial results.

    Every variable has the same `marginal`, uniform by default. NORTA fails when Λ_Z is indefinite
    or a pair is beyond its bounds, whether or not another method could succeed. The defaults are
    Ghosh and Henderson's experiment.
    """
    work, eta, trial = plan(dimensions, draws, seed), checked_eta(eta), Trial(marginal, measure)
    tasks = [count_failures(d, count, eta, trial, rng) for d, count, rng in work]
    return interleave(tasks, [count * d**2 for d, count, _ in work])


def count_failures(
    d: int, draws: int, eta: float, trial: Trial, rng: Generator
) -> Task[FailureRow]:
    drawn = failures = unattainable = 0
    for targets in random_targets(d, draws, eta, rng):
        drawn += len(targets)
        failures += int(trial.fails(targets, d).sum())
        unattainable += int(trial.unattainable(targets).sum())
        del targets  # A paused study should not hold a batch for every dimension.
        share = failures / drawn
        row = FailureRow(d, drawn, failures, unattainable, share, *wilson_interval(share, drawn))
        yield [row], drawn / draws
