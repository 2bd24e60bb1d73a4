"""NORTA's failures, divided into targets that another method can meet and targets that none can."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from norta_core._support.arguments import Seed, at_least_zero, whole_number
from norta_core._support.matrices import Array, from_upper
from norta_core.diagnosis import Verdict, diagnose
from norta_core.random_matrices.laws import checked_eta
from norta_core.spec import Spec
from norta_core.studies.dimension.trials import Stream, Trial, plan
from norta_core.studies.progress import StudyResult, Task, interleave, resumable

DIMENSIONS = (3, 4, 5, 6, 8, 10, 12, 17)
_COUNTING_SHARE = 0.1  # Of a dimension's progress; the rest is for the searches.


@dataclass(frozen=True)
class SplitRow:
    d: int
    draws: int
    failures: int
    unattainable: int
    """Failures with a pair beyond its bounds, which need no search."""
    searched: int
    """How many of the other failures were searched. The next two count what was found."""
    witnesses: int
    proofs: int
    defective: float
    infeasible: float
    undecided: float
    """These three are estimated shares of all the draws, and add up to the share that failed."""


def split_study(
    dimensions: Iterable[int] = DIMENSIONS,
    draws: int | Iterable[int] = 15_000,
    *,
    searches: int = 30,
    seconds: float = 5.0,
    eta: float = 1.0,
    marginal: Any = None,
    measure: str = "pearson",
    seed: Seed = None,
) -> Iterator[StudyResult[SplitRow]]:
    """How many of NORTA's failures on random targets are defective, and how many infeasible.

    A failure with a pair beyond its bounds is infeasible. Some of the others go to `diagnose`, and
    its verdicts are taken to hold for the rest in the same proportions.

    Parameters
    ----------
    dimensions : iterable of int
        The numbers of variables, each from 2 to 200.
    draws : int or iterable of int
        How many random targets to try: one number, or one for each dimension.
    searches : int
        How many failures of each dimension to diagnose.
    seconds : float
        The time for each search. On a slow machine, more of them end undecided.
    eta, marginal, measure, seed
        As in `failure_study`, which sees the same targets.

    Returns
    -------
    iterator of StudyResult
        Partial results, ending with the whole. A row has the counts `d`, `draws`, `failures`,
        `unattainable`, `searched`, `witnesses` and `proofs`, and the shares of all draws that are
        `defective`, `infeasible` and `undecided`.

    Raises
    ------
    NortaError
        If an argument is invalid. This is raised by the call, before any result is asked for.

    References
    ----------
    Ghosh (2004), *Dependence in Stochastic Simulation Models*, section 3.4 and figure 3.1.

    Examples
    --------
    >>> from norta_core.studies import finish
    >>> (row,) = finish(split_study([4], 1000, searches=5, seed=1)).rows
    >>> row.witnesses, row.infeasible
    (5, 0.0)
    """
    streams = plan(dimensions, draws, seed)
    searches = whole_number(searches, "The number of searches", least=1)
    seconds = at_least_zero(seconds, "seconds")
    eta = checked_eta(eta)
    trial = Trial(marginal, measure)
    tasks = [_split(stream, searches, seconds, eta, trial) for stream in streams]
    return interleave(tasks, [stream.d**2 for stream in streams])


def _split(
    stream: Stream, searches: int, seconds: float, eta: float, trial: Trial
) -> Task[SplitRow]:
    d = stream.d
    drawn = failures = unattainable = 0
    chosen: list[Array] = []
    verdicts: Counter[Verdict] = Counter()

    def row() -> SplitRow:
        searched = verdicts.total()
        witnesses, proofs = verdicts[Verdict.DEFECTIVE], verdicts[Verdict.INFEASIBLE]
        within_bounds = (failures - unattainable) / drawn
        weight = within_bounds / max(searched, 1)  # The share that each search stands for.
        undecided = weight * (searched - witnesses - proofs) if searched else within_bounds
        shares = weight * witnesses, unattainable / drawn + weight * proofs, undecided
        return SplitRow(d, drawn, failures, unattainable, searched, witnesses, proofs, *shares)

    for targets in stream.targets(eta):
        failed, beyond_bounds = trial.fails(targets, d), trial.unattainable(targets)
        drawn += len(targets)
        failures += int(failed.sum())
        unattainable += int(beyond_bounds.sum())
        # The draws are independent, so the first failures are a random sample of them all.
        chosen.extend(targets[np.flatnonzero(failed & ~beyond_bounds)[: searches - len(chosen)]])
        del targets  # A paused study should not hold a batch for every dimension.
        yield [row()], _COUNTING_SHARE * drawn / stream.draws
    for count, target in enumerate(chosen, start=1):
        spec = Spec([trial.marginal] * d, from_upper(target, d), trial.measure)
        diagnosis = yield from resumable(partial(diagnose, spec, seconds))
        verdicts[diagnosis.verdict] += 1
        del spec, diagnosis
        if count < len(chosen):
            yield [row()], _COUNTING_SHARE + (1 - _COUNTING_SHARE) * count / len(chosen)
    yield [row()], 1.0
