"""What the studies share: their arguments, their random targets, and the test of failure."""

import math
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from scipy import stats

from norta_core._support.arguments import Seed, brief, generator, whole_number
from norta_core._support.matrices import Array, Mask, upper
from norta_core._support.tolerances import EIGENVALUE_TOLERANCE
from norta_core.errors import LimitError, NortaError
from norta_core.marginals import as_marginal
from norta_core.matching import pair_bounds, pair_curve
from norta_core.matching.curves import ACCURACY, BOUND_TOLERANCE
from norta_core.random_matrices import random_correlation
from norta_core.random_matrices.definite import positive_definite
from norta_core.random_matrices.factors import batch_size
from norta_core.studies.progress import uninterrupted

MAX_DIMENSION = 200
MAX_DRAWS = 100_000_000
MAX_BATCH = 2000  # Changing it changes seeded studies.
Z_95 = float(stats.norm.ppf(0.975))


class Trial:
    """NORTA with one marginal for every variable, tried on rows of upper-triangle entries."""

    def __init__(self, marginal: Any, measure: str) -> None:
        self.marginal = as_marginal(stats.uniform() if marginal is None else marginal)
        self.measure = measure
        self.bounds = pair_bounds(self.marginal, self.marginal, measure)
        if self.bounds[0] == self.bounds[1]:
            raise NortaError("A constant has no correlations to study; choose another marginal.")
        exact = pair_curve(self.marginal, self.marginal, measure)
        self.curve = exact.tabulated()
        # A table's own error must not pass for a negative eigenvalue.
        self.tolerance = EIGENVALUE_TOLERANCE if self.curve is exact else ACCURACY

    def unattainable(self, targets: Array) -> Mask:
        """Which targets have a pair beyond its bounds, where no method can succeed."""
        low, high = self.bounds
        too_low = targets.min(axis=1) < low - BOUND_TOLERANCE
        too_high = targets.max(axis=1) > high + BOUND_TOLERANCE
        return too_low | too_high

    def fails(self, targets: Array, d: int) -> Mask:
        failed = self.unattainable(targets)
        normal = self.curve.invert(targets[~failed])
        failed[~failed] = ~positive_definite(normal, d, shift=self.tolerance)
        return failed


class Stream(NamedTuple):
    """The random targets of one dimension. `rng` depends only on the study's seed and on d."""

    d: int
    draws: int
    rng: Generator

    @property
    def cost(self) -> int:
        """Its share of a study's progress bar."""
        return self.draws * self.d**2

    def batch_counts(self) -> Iterator[int]:
        size = min(2 * batch_size(self.d), MAX_BATCH)
        return (min(size, self.draws - start) for start in range(0, self.draws, size))

    def targets(self, eta: float) -> Iterator[Array]:
        """Batches of the onion method's matrices, as upper-triangle entries."""
        for count in self.batch_counts():
            draw = partial(random_correlation, self.d, count, "onion", eta, self.rng)
            yield upper(uninterrupted(draw))


def plan(dimensions: Iterable[int], draws: int | Iterable[int], seed: Seed) -> list[Stream]:
    """A stream for each dimension, or an error that names the argument at fault."""
    sizes = checked_dimensions(dimensions)
    counts = _checked_draws(draws, len(sizes))
    root = int(generator(seed).integers(2**63))
    return [
        Stream(d, count, np.random.default_rng([root, d]))
        for d, count in zip(sizes, counts, strict=True)
    ]


def checked_dimensions(dimensions: Iterable[int]) -> list[int]:
    if not isinstance(dimensions, Iterable):
        raise NortaError(f"The dimensions must be a list of numbers, not {brief(dimensions)}.")
    # A longer list must repeat a dimension or pass the limit, so there is no need to read on.
    sizes = [whole_number(d, "A dimension", least=2) for d in islice(dimensions, MAX_DIMENSION)]
    if not sizes:
        raise NortaError("A study needs at least one dimension.")
    if max(sizes) > MAX_DIMENSION:
        raise LimitError(f"Dimension {brief(max(sizes))} is past the limit of {MAX_DIMENSION}.")
    for d in sizes:
        if sizes.count(d) > 1:
            raise NortaError(f"Dimension {d} is listed twice.")
    return sizes


def _checked_draws(draws: int | Iterable[int], dimensions: int) -> list[int]:
    if isinstance(draws, Iterable) and not isinstance(draws, str):
        given = list(islice(draws, dimensions + 1))
    else:
        given = [draws] * dimensions
    counts = [whole_number(count, "The number of draws", least=1) for count in given]
    if len(counts) != dimensions:
        raise NortaError(
            f"Give one number of draws, or one for each of the {dimensions} dimensions."
        )
    if max(counts) > MAX_DRAWS:
        raise LimitError(
            f"{brief(max(counts))} draws is past the limit of {MAX_DRAWS:,} a dimension."
        )
    return counts


def wilson_interval(share: float, size: float) -> tuple[float, float]:
    """A 95% interval for a probability that stays sensible at 0 and 1.

    Its ends are the two p with (share − p)² = z² p(1 − p) / size.
    """
    k = Z_95**2 / size
    centre = (share + k / 2) / (1 + k)
    half_width = math.sqrt(k * share * (1 - share) + k**2 / 4) / (1 + k)
    # Rounding must not put an end on the wrong side of the estimate, or outside 0 to 1.
    low = max(0.0, min(share, centre - half_width))
    high = min(1.0, max(share, centre + half_width))
    return low, high
