"""Making what a repair achieves into the target."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from norta_core._support.matrices import Array, Mask
from norta_core._support.tolerances import TARGET_TOLERANCE
from norta_core.fitting import fit_quietly, norta_works
from norta_core.repair.rounding import rising_floors, to_decimals, with_floor
from norta_core.spec import Spec

# Changed entries get the first of these that works. Four decimals are finer than any sample shows.
ADOPTED_DECIMALS = (4, 7)
_FLOORS_TO_TRY = 5


def adopt_achieved(spec: Spec, sigma_z: Array, min_eigenvalue: float = 0.0) -> Spec:
    """The spec whose target is what the normal correlations `sigma_z` achieve. NORTA works on it.

    An entry that the repair left alone keeps the very value that was typed, and the others are
    rounded. A repaired matrix is singular, so it is first moved inward by what the rounding needs.
    """
    achieved = spec.matcher.induce(sigma_z)
    for target in _tidy_targets(spec, sigma_z, achieved, min_eigenvalue):
        adopted = spec.replace(correlation=target)
        if not norta_works(adopted):
            continue
        if not min_eigenvalue or adopted.matching.spectrum[0][0] >= min_eigenvalue:
            return adopted
    return spec.replace(correlation=achieved)


def nearest_that_works(spec: Spec, seconds: float | None = None) -> Spec:
    """The spec with a target nearby that NORTA hits, by way of the `nearest` repair."""
    if norta_works(spec):
        return spec
    return adopt_achieved(spec, fit_quietly(spec, clip=True, seconds=seconds).sigma_z)


def _tidy_targets(spec: Spec, sigma_z: Array, achieved: Array, floor: float) -> Iterator[Array]:
    """Targets near `achieved`, the tidiest first."""
    change = np.abs(achieved - spec.correlation)
    in_range = ~_clipped(spec)
    for decimals in ADOPTED_DECIMALS:
        untouched = in_range & (change < 0.5 * 10.0**-decimals)
        yield _rounded_target(spec, achieved, untouched, decimals)
        for raised in islice(rising_floors(floor, decimals, spec.d), _FLOORS_TO_TRY):
            inside = spec.matcher.induce(with_floor(sigma_z, raised, untouched))
            yield _rounded_target(spec, inside, untouched, decimals)
    # Some targets hold only exactly, such as those with two identical variables.
    yield np.where(change < 10 * TARGET_TOLERANCE, spec.correlation, achieved)


def _rounded_target(spec: Spec, achieved: Array, untouched: Mask, decimals: int) -> Array:
    rounded = to_decimals(achieved, decimals)
    # A clipped pair sits at the end of its range, and must not be rounded out of it again.
    past_its_end = np.abs(rounded) > np.abs(spec.matching.reachable)
    past_its_end &= _clipped(spec)
    toward_zero = to_decimals(rounded - np.sign(rounded) * 10.0**-decimals, decimals)
    return np.where(untouched, spec.correlation, np.where(past_its_end, toward_zero, rounded))


def _clipped(spec: Spec) -> Mask:
    """The entries whose target is beyond their pair's range."""
    clipped = np.zeros((spec.d, spec.d), dtype=bool)
    clipped[tuple(spec.matching.beyond_bounds.T)] = True
    return clipped | clipped.T
