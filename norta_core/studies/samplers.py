"""Every sampler on the same job, with the published Metropolis chain among them."""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from norta_core._support.arguments import Seed, generator
from norta_core._support.matrices import Array, upper
from norta_core.errors import NortaError
from norta_core.random_matrices import SAMPLERS, metropolis_chain, random_correlation
from norta_core.random_matrices.laws import checked_law, checked_size
from norta_core.random_matrices.rejection import check_rejection
from norta_core.studies.progress import StudyResult

T = TypeVar("T")

PUBLISHED_CHAIN = "published chain"
COMPARED = (*SAMPLERS, PUBLISHED_CHAIN)
MOST_PROPOSALS = 2_500_000  # Enough for rejection to give 2,000 uniform matrices at d = 6.
MOST_SPECTRA = 500


@dataclass(frozen=True, eq=False)
class SamplerDraws:
    corners: Array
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
    """Draw `size` LKJ(η) matrices by each method in turn, yielding a result after each."""
    d, eta = checked_law(d, eta, least=2)
    size = checked_size(d, size, least=2)
    seeds = generator(seed).integers(2**63, size=len(COMPARED)).tolist()

    def results() -> Iterator[StudyResult[SamplerRow]]:
        rows = []
        for method, own_seed in zip(COMPARED, seeds, strict=True):
            try:
                rows.append(SamplerRow(method, _draw(method, d, size, eta, own_seed)))
            except NortaError as refusal:
                rows.append(SamplerRow(method, None, str(refusal)))
            yield StudyResult(tuple(rows), len(rows) / len(COMPARED))

    return results()


def _draw(method: str, d: int, size: int, eta: float, seed: int) -> SamplerDraws:
    if method == "rejection":
        check_rejection(d, size, eta, MOST_PROPOSALS)
    if method == PUBLISHED_CHAIN:
        chain, seconds = _timed(lambda: metropolis_chain(d, size, eta=eta, seed=seed))
        matrices, effective = chain.matrices, float(np.median(chain.effective_size))
    else:
        matrices, seconds = _timed(lambda: random_correlation(d, size, method, eta, seed))
        effective = size
    spectra = np.linalg.eigvalsh(matrices[:: math.ceil(size / MOST_SPECTRA)])
    return SamplerDraws(upper(matrices[:, :3, :3]), spectra.mean(axis=0), effective, seconds)


def _timed(work: Callable[[], T]) -> tuple[T, float]:
    """The result and its processor time, which other users do not inflate.

    Quick work is repeated, because some systems count that time in ticks of 16 ms.
    """
    start, result, repeats = time.thread_time(), work(), 1
    while (seconds := time.thread_time() - start) < 0.03:
        work()
        repeats += 1
    return result, seconds / repeats
