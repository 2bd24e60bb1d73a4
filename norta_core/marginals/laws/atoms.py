"""Atoms: single values with a probability of their own, where a quantile function is flat."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from norta_core._support.matrices import Array, Indices, Mask

FARTHEST_Z = 37.0  # Φ(−z) underflows a little beyond this.
# Two normal scores this close were meant to be one, and differ by rounding.
SAME_SCORE = 1e-11


@dataclass(frozen=True, eq=False)
class Atoms:
    """The values that a marginal takes with a probability of their own, in increasing order.

    Attributes
    ----------
    values, probabilities : ndarray
        Each atom, and how likely it is.
    z_low, z_high : ndarray
        The variable is ``values[k]`` when its normal score has ``z_low[k] < Z <= z_high[k]``.
    unlisted_ties : float
        An estimate of the chance that two draws tie on atoms too light to have been found.

    Examples
    --------
    >>> from norta_core import marginal
    >>> atoms = marginal("expon").occurring(0.5).atoms
    >>> atoms.values, atoms.probabilities, atoms.z_high
    (array([0.]), array([0.5]), array([0.]))
    """

    values: Array
    probabilities: Array
    z_low: Array
    z_high: Array
    unlisted_ties: float = 0.0

    def __len__(self) -> int:
        return len(self.values)

    def locate(self, z: Array) -> tuple[Indices, Mask]:
        """How many atoms lie wholly below each normal score, and whether it falls on the next."""
        passed = np.searchsorted(self.z_high, z)
        next_low = np.append(self.z_low, np.nan)[passed]
        return passed, (z > next_low) | (next_low == -np.inf)

    def breaks(self) -> Array:
        """The finite ends of the atoms, leaving out any too light to have a width."""
        wide = self.z_high > self.z_low + SAME_SCORE
        ends = np.union1d(self.z_low[wide], self.z_high[wide])
        return ends[np.abs(ends) < FARTHEST_Z]

    def stretches(self) -> tuple[Array, Array]:
        """The ends of the intervals of z between the atoms, where the marginal is continuous."""
        low, high = np.append(-np.inf, self.z_high), np.append(self.z_low, np.inf)
        return low[low < high], high[low < high]


NO_ATOMS = Atoms(np.empty(0), np.empty(0), np.empty(0), np.empty(0))


def atoms_between(values: Array, probabilities: Array, z_low: Array, z_high: Array) -> Atoms:
    """Atoms in which neighbours that touch share their common end exactly."""
    z_high = np.maximum.accumulate(np.maximum(z_low, z_high))
    previous_high = np.append(-np.inf, z_high)[:-1]
    return Atoms(
        values,
        probabilities,
        np.where(z_low < previous_high + SAME_SCORE, previous_high, z_low),
        z_high,
    )


def normal_score(below: Array, above: Array) -> Array:
    """The z with Φ(z) = `below` = 1 − `above`, from whichever of the two has more digits."""
    nearer_tail = ndtri(np.clip(np.minimum(below, above), 0, 1))
    return np.where(below <= above, nearer_tail, -nearer_tail)


def probability_between(z_low: Array, z_high: Array) -> Array:
    """P(z_low < Z ≤ z_high), accurate in both tails."""
    return np.where(z_low > 0, ndtr(-z_low) - ndtr(-z_high), ndtr(z_high) - ndtr(z_low))
