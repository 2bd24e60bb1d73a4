"""A discrete law as a staircase over the normal axis."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import ndtr, ndtri

from norta_core._support.matrices import Array
from norta_core.errors import NortaError
from norta_core.marginals.laws.law import Law, quietly

_WIDEST_WINDOW = 2**18
_NEGLIGIBLE = 1e-22
_RUN_GRID = np.arange(-8.5 * 1024, 8.5 * 1024 + 1) / 1024


@dataclass(frozen=True)
class Steps:
    """X is `values[k]` when Z lies between `thresholds[k − 1]` and `thresholds[k]`.

    A law with too many values to list is grouped into runs of neighbours. Then `run_ends` holds
    the value before the first run and the last value of each, and `values` their middles.
    """

    values: Array
    probabilities: Array
    thresholds: Array
    atoms: Array  # The probability of one value in each step.
    run_ends: Array | None = None


@lru_cache(maxsize=256)
def steps_of(law: Law) -> Steps:
    with quietly():
        listed = law.table or _enumerate(law)
        if listed is None:
            return _runs(law)
    values, mass = listed
    return Steps(values, mass, _thresholds(mass), mass)


def discrete_quantile(law: Law, z: Array) -> Array:
    steps = steps_of(law)
    index = np.searchsorted(steps.thresholds, z)
    if steps.run_ends is None:
        return steps.values[index]
    return _bisect(law, z, steps.run_ends[index], steps.run_ends[index + 1])


def _thresholds(mass: Array) -> Array:
    # Each tail is summed from its own end, to keep the digits of rare values.
    below, above = np.cumsum(mass)[:-1], np.cumsum(mass[::-1])[-2::-1]
    return np.where(below <= above, 1, -1) * ndtri(np.minimum(below, above))


def _centre(law: Law) -> float:
    mean = float(law.mean())
    return float(np.clip(np.round(mean) if np.isfinite(mean) else 0, *law.support))


def _enumerate(law: Law) -> tuple[Array, Array] | None:
    """Every value that carries probability or variance, or None if there are too many."""
    low, high = law.support
    centre = _centre(law)
    if abs(centre) > 2**52:
        raise NortaError(f"Counts near {centre:.3g} are too large to tell apart; rescale them.")
    if (_WIDEST_WINDOW / 8) ** 2 < law.var() < np.inf:
        return None
    reach = 64
    while True:
        values = np.arange(max(low, centre - reach), min(high, centre + reach) + 1)
        mass = np.nan_to_num(law.pdf(values))
        spread = mass * (values - centre) ** 2
        matters = (mass > _NEGLIGIBLE) | (spread > _NEGLIGIBLE * spread.sum())
        cut = (values[0] > low and matters[0]) or (values[-1] < high and matters[-1])
        missing = abs(1 - mass.sum())
        last_try = reach >= _WIDEST_WINDOW
        if (not cut and missing < 1e-6) or (last_try and missing < 1e-12):
            return values[matters], mass[matters] / mass[matters].sum()
        if last_try:
            return None
        reach *= 4


def _runs(law: Law) -> Steps:
    if not law.quick_cdf:
        raise NortaError(
            f"This distribution spreads over more than {_WIDEST_WINDOW:,} values, and SciPy has "
            "no quick cdf for it; use a continuous approximation."
        )
    centre, reach, tail = _centre(law), 1024.0, ndtr(_RUN_GRID[0])
    while reach < 1e300 and max(law.cdf(centre - reach), law.sf(centre + reach)) > tail:
        reach *= 4
    low = np.full_like(_RUN_GRID, max(law.support[0] - 1, centre - reach))
    high = np.full_like(_RUN_GRID, min(law.support[1], centre + reach))
    found = _bisect(law, _RUN_GRID, low, high)
    ends = np.unique([found - 1, found])  # A heavy value thus gets a run to itself.
    below, above = law.cdf(ends), law.sf(ends)
    mass = np.where(below[1:] < 0.5, np.diff(below), -np.diff(above))
    if not abs(mass.sum() - 1) < 1e-9:
        raise NortaError("SciPy cannot compute this distribution's cdf at these parameters.")
    ends, mass = ends[np.append(True, mass > 0)], mass[mass > 0]
    return Steps(
        (ends[:-1] + 1 + ends[1:]) / 2, mass, _thresholds(mass), mass / np.diff(ends), ends
    )


def _bisect(law: Law, z: Array, low: Array, high: Array) -> Array:
    """The least whole k in (low, high] with F(k) ≥ Φ(z). SciPy's own ppf fails in the tails."""
    low, high, tail = low.copy(), high.copy(), ndtr(-np.abs(z))
    for side, sign, forward in ((z <= 0, 1, law.cdf), (z > 0, -1, law.sf)):
        active = np.flatnonzero(side)
        while active.size:
            middle = np.floor(low[active] / 2 + high[active] / 2)
            unsettled = (low[active] < middle) & (middle < high[active])
            active, middle = active[unsettled], middle[unsettled]
            reached = sign * (forward(middle) - tail[active]) >= 0
            high[active[reached]], low[active[~reached]] = middle[reached], middle[~reached]
    return high
