"""Every sampler on the same job, with the published Metropolis chain among them."""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

import numpy as np

from norta_core._support.arguments import Seed, generator
from norta_core._support.matrices import Array, upper
from norta_core.errors import NortaError
from norta_core.random_matrices import SAMPLERS, metropolis_chain, random_correlation
from norta_core.random_matrices.laws import checked_law, checked_size
from norta_core.random_matrices.rejection import check_rejection
from norta_core.studies.progress import StudyResult, Task, interleave, resumable

T = TypeVar("T")

PUBLISHED_CHAIN = "published chain"
COMPARED = (*SAMPLERS, PUBLISHED_CHAIN)
MAX_PROPOSALS = 2_500_000  # Enough for rejection to give 2,000 uniform matrices at d = 6.
MAX_SPECTRA = 500
_SHORTEST_TIMING = 0.03  # Seconds.


@dataclass(frozen=True, eq=False)
class SamplerDraws:
    first_entries: Array
    """Shape (size, 3): r₁₂, r₁₃ and r₂₃ of each draw. Shape (size, 1) at d = 2."""
    spectrum: Array
    """The mean of each eigenvalue, smallest first."""
    effective: float
    """How many independent draws these are worth; for a chain, the median over its rows."""
    seconds: float

    @property
    def seconds_each(self) -> float:
        """The time for one effective draw."""
        return self.seconds / self.effective


@dataclass(frozen=True, eq=False)
class SamplerRow:
    method: str
    draws: SamplerDraws | None
    refusal: str = ""
    """Why there are no draws."""


def sampler_study(
    d: int, size: int, *, eta: float = 1.0, seed: Seed = None
) -> Iterator[StudyResult[SamplerRow]]:
    """Draw `size` LKJ(η) matrices by each method in turn, yielding partial results."""
    d, eta = checked_law(d, eta, least=2)
    size = checked_size(d, size, least=2)
    seeds = generator(seed).integers(2**63, size=len(COMPARED)).tolist()

    def steps() -> Task[SamplerRow]:
        rows = []
        for method, own_seed in zip(COMPARED, seeds, strict=True):
            try:
                draws = yield from resumable(partial(_draw, method, d, size, eta, own_seed))
                rows.append(SamplerRow(method, draws))
            except NortaError as refusal:
                rows.append(SamplerRow(method, None, str(refusal)))
            yield (list(rows), len(rows) / len(COMPARED))

    return interleave([steps()], [1])


def _draw(method: str, d: int, size: int, eta: float, seed: int) -> SamplerDraws:
    if method == "rejection":
        check_rejection(d, size, eta, MAX_PROPOSALS)
    if method == PUBLISHED_CHAIN:
        chain, seconds = timed(lambda: metropolis_chain(d, size, eta=eta, seed=seed))
        matrices, effective = chain.matrices, float(np.median(chain.effective_size))
    else:
        matrices, seconds = timed(lambda: random_correlation(d, size, method, eta, seed))
        effective = size
    spectra = np.linalg.eigvalsh(matrices[:: math.ceil(size / MAX_SPECTRA)])
    return SamplerDraws(upper(matrices[:, :3, :3]), spectra.mean(axis=0), effective, seconds)


def timed(work: Callable[[], T]) -> tuple[T, float]:
    """The result and its processor time, which other users do not inflate.

    Quick work is repeated, because some systems count that time in ticks of 16 ms.
    """
    start = time.thread_time()
    result = work()
    repeats = 1
    while (seconds := time.thread_time() - start) < _SHORTEST_TIMING:
        work()
        repeats += 1
    return result, seconds / repeats
