"""How far each repair leaves the achieved correlations from the target, by dimension."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy import special

from norta_core._support.arguments import Seed, brief, one_of
from norta_core._support.matrices import Array, from_upper, upper
from norta_core.errors import NortaError
from norta_core.random_matrices.laws import checked_eta
from norta_core.repair import METHODS, repair_normal
from norta_core.studies.dimension.trials import Stream, Trial, plan
from norta_core.studies.progress import StudyResult, Task, interleave, resumable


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
    """How far each repair leaves the achieved correlations from a random target, by dimension.

    Every target on which NORTA fails is repaired by each method. A pair beyond its bounds is
    clipped, which counts as error.

    Parameters
    ----------
    dimensions : iterable of int
        The numbers of variables, each from 2 to 200.
    draws : int or iterable of int
        How many random targets to try: one number, or one for each dimension.
    methods : sequence of str, optional
        Names from `norta_core.repair.METHODS`; all of them by default.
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
        Partial results, ending with the whole. A row has `d`, `method`, `draws`, `repairs`,
        `unconverged`, and the `mean_`, 95% `margin_` and `max_` of the errors `l1` (their sum) and
        `linf` (their largest). A dimension without failures has no rows.

    Raises
    ------
    NortaError
        If an argument is invalid. This is raised by the call, before any result is asked for.

    References
    ----------
    Ghosh (2004), *Dependence in Stochastic Simulation Models*, section 4.5.

    Examples
    --------
    >>> from norta_core.studies import finish
    >>> (row,) = finish(repair_study([10], 50, methods=["eigen"], seed=1)).rows
    >>> row.mean_linf < 0.02
    True
    """
    if isinstance(methods, str) or not isinstance(methods, Sequence) or not methods:
        raise NortaError(f"The methods must be a list of repair methods, not {brief(methods)}.")
    methods = list(dict.fromkeys(one_of(method, METHODS, "repair method") for method in methods))
    streams = plan(dimensions, draws, seed)
    eta = checked_eta(eta)
    trial = Trial(marginal, measure)
    tasks = [_repair_failures(stream, methods, eta, trial) for stream in streams]
    return interleave(tasks, [stream.cost for stream in streams])


class _Tally:
    """The running mean, spread and maximum of one kind of error, by Welford's update."""

    def __init__(self) -> None:
        self.count = 0
        self.mean = self.squares = self.largest = 0.0

    def add(self, error: float) -> None:
        self.count += 1
        deviation = error - self.mean
        self.mean += deviation / self.count
        self.squares += deviation * (error - self.mean)
        self.largest = max(self.largest, error)

    def summary(self) -> tuple[float, float, float]:
        """The mean, half the width of Student's 95% interval for it, and the maximum."""
        if self.count < 2:
            return self.mean, math.nan, self.largest
        standard_error = math.sqrt(self.squares / (self.count * (self.count - 1)))
        margin = float(special.stdtrit(self.count - 1, 0.975)) * standard_error
        return self.mean, margin, self.largest


class _MethodErrors:
    def __init__(self, method: str) -> None:
        self.method = method
        self.l1, self.linf = _Tally(), _Tally()
        self.unconverged = 0

    def add(self, errors: Array, converged: bool) -> None:
        self.l1.add(float(errors.sum()))
        self.linf.add(float(errors.max()))
        if not converged:
            self.unconverged += 1

    def row(self, d: int, draws: int) -> RepairRow:
        counts = draws, self.l1.count, self.unconverged
        return RepairRow(d, self.method, *counts, *self.l1.summary(), *self.linf.summary())


def _repair_failures(
    stream: Stream, methods: Sequence[str], eta: float, trial: Trial
) -> Task[RepairRow]:
    d = stream.d
    errors = {method: _MethodErrors(method) for method in methods}
    rows: dict[str, RepairRow] = {}
    drawn = 0
    for targets in stream.targets(eta):
        for index in np.flatnonzero(trial.fails(targets, d)).tolist():
            target = from_upper(targets[index], d)
            lambda_z = from_upper(trial.curve.invert(targets[index]), d)
            number = drawn + index + 1
            for method in methods:
                work = partial(repair_normal, lambda_z, target, trial.curve, method)
                repair = yield from resumable(work)
                achieved = trial.curve.induce(upper(repair.matrix))
                errors[method].add(np.abs(achieved - targets[index]), repair.report.converged)
                rows[method] = errors[method].row(d, number)
                # A target counts as done only after its last method. Until then this dimension
                # keeps its turn, so partial results compare the methods on the same targets.
                done = number if method == methods[-1] else number - 1
                yield list(rows.values()), done / stream.draws
        drawn += len(targets)
        rows = {method: errors[method].row(d, drawn) for method in rows}
        yield list(rows.values()), drawn / stream.draws
