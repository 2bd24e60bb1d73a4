"""A discrete law as a staircase over the normal axis."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from norta_core._support.interruption import checkpoint
from norta_core._support.matrices import Array, Mask
from norta_core._support.silence import quietly
from norta_core.errors import NortaError
from norta_core.marginals.laws.atoms import Atoms, normal_score
from norta_core.marginals.laws.law import Law, cached_by_law

MAX_LISTED_REACH = 2**18  # Values are listed up to this far on each side of the mean.
_NEGLIGIBLE = 1e-22  # As a probability, or as a share of the variance.
_RUN_GRID = np.arange(-8.5 * 1024, 8.5 * 1024 + 1) / 1024
_LISTED_TAIL = 1e-9  # The list gives smaller tails too few digits, having dropped its own.
_SCORE_SLACK = 1e-9  # So that ppf(cdf(x)) is x, although the list was summed in another order.
_EPSILON = float(np.finfo(float).eps)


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

    @property
    def single(self) -> Mask:
        """Which steps are one value, and not a run of many."""
        return self.atoms == self.probabilities

    def as_atoms(self) -> Atoms:
        """The steps that are one value."""
        ends = np.concatenate([[-np.inf], self.thresholds, [np.inf]])
        columns = (self.values, self.probabilities, ends[:-1], ends[1:])
        values, probabilities, z_low, z_high = (column[self.single] for column in columns)
        return Atoms(values, probabilities, z_low, z_high)


@cached_by_law(megabytes=48)
def steps_of(law: Law) -> Steps:
    with quietly():
        listed = law.table or _list_values(law)
        if listed is None:
            return _group_into_runs(law)
    values, mass = listed
    return Steps(values, mass, _thresholds(mass), mass)


def discrete_quantile(law: Law, z: Array) -> Array:
    """F⁻¹(Φ(z)), for a one-dimensional array of normal scores."""
    steps = steps_of(law)
    index = np.searchsorted(steps.thresholds, z)
    if steps.run_ends is None:
        return steps.values[index]
    return _bisect(law, ndtr(-np.abs(z)), z > 0, steps.run_ends[index], steps.run_ends[index + 1])


def discrete_inverse(law: Law, q: Array, *, survival: bool) -> Array:
    """The least x with F(x) ≥ q, or for `survival` with 1 − F(x) ≤ q, where 0 < q < 1.

    SciPy's own fail in the tails: it inverts the survival function as ppf(1 − q).
    """
    complemented = q > 0.5
    in_upper_tail = complemented != survival
    # A q near 1 was rounded when it was computed; give it the benefit of the doubt.
    doubt = _EPSILON * (1 if not survival else -1) / 2
    tails = np.maximum(np.where(complemented, 1 - q + doubt, q), 1e-320)
    z = np.where(in_upper_tail, -1, 1) * ndtri(tails)
    steps = steps_of(law)
    x = steps.values[np.searchsorted(steps.thresholds, z - _SCORE_SLACK)]
    if steps.run_ends is not None:
        return _search_from(law, tails, in_upper_tail, np.floor(x))
    far = tails < _LISTED_TAIL
    if law.table is None and law.quick_cdf and far.any():
        found = _search_from(law, tails[far], in_upper_tail[far], x[far])
        # A cdf that has run out of digits errs inward, and so does the list.
        x[far] = np.where(in_upper_tail[far], np.maximum(x[far], found), np.minimum(x[far], found))
    return x


def _thresholds(mass: Array) -> Array:
    # Each tail is summed from its own end, to keep the digits of rare values.
    return normal_score(np.cumsum(mass)[:-1], np.cumsum(mass[::-1])[-2::-1])


def _centre(law: Law) -> float:
    if law.centre is not None:
        return law.centre
    mean = float(law.mean()) if law.mean else np.nan
    return float(np.clip(np.round(mean) if np.isfinite(mean) else 0, *law.support))


def _list_values(law: Law) -> tuple[Array, Array] | None:
    """Every value that carries probability or variance, or None if there are too many."""
    low, high = law.support
    centre = _centre(law)
    if abs(centre) > 2**52:
        raise NortaError(f"Counts near {centre:.3g} are too large to tell apart; rescale them.")
    if law.centre is not None or (law.var and (MAX_LISTED_REACH / 8) ** 2 < law.var() < np.inf):
        return None
    reach = 64
    while True:
        checkpoint()
        values = np.arange(max(low, centre - reach), min(high, centre + reach) + 1)
        mass = np.nan_to_num(law.pdf(values))
        variance = mass * (values - centre) ** 2
        matters = (mass > _NEGLIGIBLE) | (variance > _NEGLIGIBLE * variance.sum())
        cut_short = (values[0] > low and matters[0]) or (values[-1] < high and matters[-1])
        missing = abs(1 - mass.sum())
        last_try = reach >= MAX_LISTED_REACH
        if (not cut_short and missing < 1e-6) or (last_try and missing < 1e-12):
            return values[matters], mass[matters] / mass[matters].sum()
        if last_try:
            return None
        reach *= 4


def _group_into_runs(law: Law) -> Steps:
    if not law.quick_cdf:
        raise NortaError(
            f"This distribution spreads over more than {MAX_LISTED_REACH:,} values, and SciPy has "
            "no quick cdf for it; use a continuous approximation."
        )
    centre, reach, last_tail = _centre(law), 1024.0, ndtr(_RUN_GRID[0])
    while reach < 1e300 and max(law.cdf(centre - reach), law.sf(centre + reach)) > last_tail:
        reach *= 4
    low = np.full_like(_RUN_GRID, max(law.support[0] - 1, centre - reach))
    high = np.full_like(_RUN_GRID, min(law.support[1], centre + reach))
    found = _bisect(law, ndtr(-np.abs(_RUN_GRID)), _RUN_GRID > 0, low, high)
    ends = np.unique([found - 1, found])  # A heavy value thus gets a run to itself.
    below, above = law.cdf(ends), law.sf(ends)
    mass = np.where(below[1:] < 0.5, np.diff(below), -np.diff(above))
    if not abs(mass.sum() - 1) < 1e-9:
        raise NortaError("SciPy cannot compute this distribution's cdf at these parameters.")
    ends, mass = ends[np.append(True, mass > 0)], mass[mass > 0]
    middles = (ends[:-1] + 1 + ends[1:]) / 2
    return Steps(middles, mass, _thresholds(mass), mass / np.diff(ends), ends)


def _reached(law: Law, k: Array, tails: Array, in_upper_tail: Mask) -> Mask:
    """Whether each k is at or above the quantile that has this tail."""
    checkpoint()
    reached = np.empty(len(k), dtype=bool)
    if in_upper_tail.any():
        reached[in_upper_tail] = law.sf(k[in_upper_tail]) <= tails[in_upper_tail]
    if not in_upper_tail.all():
        reached[~in_upper_tail] = law.cdf(k[~in_upper_tail]) >= tails[~in_upper_tail]
    return reached


def _bisect(law: Law, tails: Array, in_upper_tail: Mask, low: Array, high: Array) -> Array:
    """The least whole k in (low, high] that has reached each tail."""
    low, high = low.copy(), high.copy()
    active = np.arange(len(tails))
    while active.size:
        middle = np.floor(low[active] / 2 + high[active] / 2)
        unsettled = (low[active] < middle) & (middle < high[active])
        active, middle = active[unsettled], middle[unsettled]
        reached = _reached(law, middle, tails[active], in_upper_tail[active])
        high[active[reached]] = middle[reached]
        low[active[~reached]] = middle[~reached]
    return high


def _search_from(law: Law, tails: Array, in_upper_tail: Mask, guess: Array) -> Array:
    """`_bisect`, in a bracket that is widened around the guess until it holds the answer."""
    first, last = law.support
    low, high, reach = guess - 1, guess.copy(), 1.0
    with quietly():
        while reach < 1e300:
            too_high = _reached(law, low, tails, in_upper_tail) & (low >= first)
            too_low = ~_reached(law, high, tails, in_upper_tail) & (high < last)
            if not (too_high.any() or too_low.any()):
                break
            low[too_high] = np.maximum(low[too_high] - reach, first - 1)
            high[too_low] = np.minimum(high[too_low] + reach, last)
            reach *= 4
        return _bisect(law, tails, in_upper_tail, low, high)
