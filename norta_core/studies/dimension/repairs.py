"""How far each repair leaves the achieved correlations from the target, by dimension."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy import special

from norta_core._support.arguments import Seed, brief, one_of
from norta_core._support.matrices import from_upper, upper
from norta_core.errors import NortaError
from norta_core.random_matrices.laws import checked_eta
from norta_core.repair import METHODS, repair_normal
from norta_core.studies.dimension.trials import Trial, plan, random_targets
from norta_core.studies.progress import StudyResult, Task, interleave


@dataclass(frozen=True)
class RepairRow:
    """Errors over the upper triangle, among the targets on which NORTA failed.

    A margin is half the width of the mean's 95% interval, and NaN after only one repair.
    """

    d: int
    method: str
    draws: int
    repairs: int
    unconverged: int
    """How many repairs were valid but not proven optimal."""
    mean_l1: float
    margin_l1: float
    max_l1: float
    mean_linf: float
    margin_linf: float
    max_linf: float


def repair_study(
    dimensions: Iterable[int],
    draws: int | Iterable[int],
    *,
    methods: Sequence[str] = METHODS,
    eta: float = 1.0,
    marginal: Any = None,
    measure: str = "pearson",
    seed: Seed = None,
) -> Iterator[StudyResult[RepairRow]]:
    """Repair every failure among LKJ(η) targets by each method, yielding partial results.

    `draws` is one number, or one for each dimension. With the same seed and draws these are the
    targets of `failure_study`. A pair beyond its bounds is clipped, which counts as error. A
    dimension without failures has no rows.
    """
    if isinstance(methods, str) or not isinstance(methods, Sequence) or not methods:
        raise NortaError(f"The methods must be a list of repair methods, not {brief(methods)}.")
    methods = list(dict.fromkeys(one_of(method, METHODS, "repair method") for method in methods))
    work, eta, trial = plan(dimensions, draws, seed), checked_eta(eta), Trial(marginal, measure)
    tasks = [_repair_failures(d, count, methods, eta, trial, rng) for d, count, rng in work]
    return interleave(tasks, [count * d**2 for d, count, _ in work])


class _Tally:
    """Running mean, spread and maximum of one method's (L1, L∞) errors, by Welford's update."""

    def __init__(self) -> None:
        self.count = self.unconverged = 0
        self.mean, self.squares, self.largest = np.zeros((3, 2))

    def add(self, l1: float, linf: float, converged: bool) -> None:
        errors = np.array([l1, linf])
        self.count += 1
        self.unconverged += not converged
        step = errors - self.mean
        self.mean += step / self.count
        self.squares += step * (errors - self.mean)
        self.largest = np.maximum(self.largest, errors)

    def row(self, d: int, method: str, draws: int) -> RepairRow:
        n = self.count
        scale = special.stdtrit(n - 1, 0.975) / math.sqrt(n * (n - 1)) if n > 1 else math.nan
        figures = np.array([self.mean, scale * np.sqrt(self.squares), self.largest]).T
        return RepairRow(d, method, draws, n, self.unconverged, *figures.ravel().tolist())


def _repair_failures(
    d: int, draws: int, methods: Sequence[str], eta: float, trial: Trial, rng: Generator
) -> Task[RepairRow]:
    tallies = {method: _Tally() for method in methods}
    rows: dict[str, RepairRow] = {}
    drawn = 0
    for targets in random_targets(d, draws, eta, rng):
        for index in np.flatnonzero(trial.fails(targets, d)).tolist():
            target = from_upper(targets[index], d)
            lambda_z = from_upper(trial.curve.invert(targets[index]), d)
            for method, tally in tallies.items():
                repair = repair_normal(lambda_z, target, trial.curve, method)
                errors = np.abs(trial.curve.induce(upper(repair.matrix)) - targets[index])
                tally.add(errors.sum(), errors.max(), repair.report.converged)
                rows[method] = tally.row(d, method, drawn + index + 1)
                # The share stands still until every method has had this target, which keeps
                # the turn, so that partial results compare the methods on the same targets.
                yield list(rows.values()), (drawn + index + (method == methods[-1])) / draws
        drawn += len(targets)
        rows = {method: tallies[method].row(d, method, drawn) for method in rows}
        yield list(rows.values()), drawn / draws
