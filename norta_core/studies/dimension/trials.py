"""What the studies share: their arguments, their random targets, and the test of failure."""

import math
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy import stats

from norta_core._support.arguments import Seed, brief, generator, whole_number
from norta_core._support.matrices import ROUNDING, Array, Mask, upper
from norta_core.errors import LimitError, NortaError
from norta_core.matching import pair_bounds, pair_curve
from norta_core.matching.curves import ACCURACY, BOUND_TOLERANCE
from norta_core.random_matrices import random_correlation
from norta_core.random_matrices.definite import positive_definite
from norta_core.random_matrices.draw import batch_size

MOST_DIMENSION = 200
MOST_DRAWS = 100_000_000
Z_95 = float(stats.norm.ppf(0.975))


class Trial:
    """NORTA with one marginal for every variable, tried on rows of upper-triangle entries."""

    def __init__(self, marginal: Any, measure: str) -> None:
        marginal = stats.uniform() if marginal is None else marginal
        self.bounds = pair_bounds(marginal, marginal, measure)
        exact = pair_curve(marginal, marginal, measure)
        self.curve = exact.tabulated()
        # A table's own error must not pass for a negative eigenvalue.
        self.tolerance = ROUNDING if self.curve is exact else ACCURACY

    def unattainable(self, targets: Array) -> Mask:
        """Which targets have a pair beyond its bounds, where no method can succeed."""
        low, high = self.bounds
        return (targets.min(axis=1) < low - BOUND_TOLERANCE) | (
            targets.max(axis=1) > high + BOUND_TOLERANCE
        )

    def fails(self, targets: Array, d: int) -> Mask:
        failed = self.unattainable(targets)
        normal = self.curve.invert(targets[~failed])
        failed[~failed] = ~positive_definite(normal, d, shift=self.tolerance)
        return failed


def plan(
    dimensions: Iterable[int], draws: int | Iterable[int], seed: Seed
) -> list[tuple[int, int, Generator]]:
    """(d, draws, generator) for each dimension. A stream depends only on the seed and on d."""
    if not isinstance(dimensions, Iterable):
        raise NortaError(f"The dimensions must be a list of numbers, not {brief(dimensions)}.")
    ds = [whole_number(d, "A dimension", least=2) for d in islice(dimensions, MOST_DIMENSION)]
    if not ds:
        raise NortaError("A study needs at least one dimension.")
    if max(ds) > MOST_DIMENSION:
        raise LimitError(f"Dimension {brief(max(ds))} is past the limit of {MOST_DIMENSION}.")
    for d in ds:
        if ds.count(d) > 1:
            raise NortaError(f"Dimension {d} is listed twice.")
    several = isinstance(draws, Iterable) and not isinstance(draws, str)
    given = islice(draws, len(ds) + 1) if several else [draws] * len(ds)  # type: ignore[arg-type]
    counts = [whole_number(count, "The number of draws", least=1) for count in given]
    if len(counts) != len(ds):
        raise NortaError(f"Give one number of draws, or one for each of the {len(ds)} dimensions.")
    if max(counts) > MOST_DRAWS:
        raise LimitError(
            f"{brief(max(counts))} draws is past the limit of {MOST_DRAWS:,} a dimension."
        )
    root = int(generator(seed).integers(2**63))
    return [(d, n, np.random.default_rng([root, d])) for d, n in zip(ds, counts, strict=True)]


def batch_counts(d: int, draws: int) -> Iterator[int]:
    size = min(batch_size(d) * 2, 2000)
    return (min(size, draws - start) for start in range(0, draws, size))


def random_targets(d: int, draws: int, eta: float, rng: Generator) -> Iterator[Array]:
    """Batches of the onion method's matrices, as upper-triangle entries."""
    for count in batch_counts(d, draws):
        yield upper(random_correlation(d, count, "onion", eta, rng))


def wilson_interval(share: float, size: float) -> tuple[float, float]:
    """A 95% interval for a probability that stays sensible at 0 and 1."""
    prior = Z_95**2 / size
    centre = (share + prior / 2) / (1 + prior)
    half = math.sqrt(prior * share * (1 - share) + prior**2 / 4) / (1 + prior)
    return max(0.0, min(share, centre - half)), min(1.0, max(share, centre + half))
