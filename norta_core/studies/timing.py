"""Córdoba et al.'s race between the samplers (their figure 3)."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import partial

from norta_core._support.arguments import whole_number
from norta_core.random_matrices import metropolis_chain, random_correlation
from norta_core.studies import published
from norta_core.studies.dimension.trials import checked_dimensions
from norta_core.studies.progress import StudyResult, Task, interleave, resumable
from norta_core.studies.samplers import PUBLISHED_CHAIN, timed

# The paper's four, and the exact draw of what its chain approaches.
TIMED_METHODS = (PUBLISHED_CHAIN, "vine", "onion", "polar", "cholesky")
MATRICES_AT_ONCE = 250  # All 5,000 would take 400 MB at d = 100.


@dataclass(frozen=True)
class TimingRow:
    method: str
    d: int
    seconds: float
    """Processor time for the paper's 5,000 matrices, including the chain's burn-in."""


def timing_study(
    dimensions: Iterable[int] = published.TIMED_DIMENSIONS, size: int = published.TIMED_MATRICES
) -> Iterator[StudyResult[TimingRow]]:
    """Time `size` matrices by each method, and scale that to the paper's 5,000."""
    dimensions = checked_dimensions(dimensions)
    size = whole_number(size, "The number of matrices", least=2)
    return interleave([_race(d, size) for d in dimensions], [d**2 for d in dimensions])


def _race(d: int, size: int) -> Task[TimingRow]:
    count = min(size, MATRICES_AT_ONCE)
    batches = size // count
    rows: list[TimingRow] = []
    for position, method in enumerate(TIMED_METHODS):
        burn_in_seconds = seconds = 0.0
        if method == PUBLISHED_CHAIN:
            burn_in_seconds = yield from resumable(partial(_seconds_of_burn_in, d))
        for batch in range(batches):
            yield list(rows), (position + batch / batches) / len(TIMED_METHODS)
            seconds += yield from resumable(partial(_seconds_of_batch, method, d, count))
        scale = published.TIMED_MATRICES / (batches * count)
        rows.append(TimingRow(method, d, burn_in_seconds + scale * seconds))
    yield rows, 1.0


def _seconds_of_burn_in(d: int) -> float:
    _, seconds = timed(partial(metropolis_chain, d, 2))
    return seconds


def _seconds_of_batch(method: str, d: int, count: int) -> float:
    if method == PUBLISHED_CHAIN:
        _, seconds = timed(partial(metropolis_chain, d, count, burn_in=0))
    else:
        _, seconds = timed(partial(random_correlation, d, count, method))
    return seconds
