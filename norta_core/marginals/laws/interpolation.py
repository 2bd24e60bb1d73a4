"""The fast path of sampling: F⁻¹(Φ(z)) as a table, checked cell by cell."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from norta_core._support.matrices import Array, Mask
from norta_core.marginals.laws.law import Law
from norta_core.marginals.laws.quantiles import continuous_quantile
from norta_core.marginals.laws.steps import discrete_quantile, steps_of

_REACH = 5  # Beyond it lie 6 draws in 10⁷, which take the exact function.
_PROBABILITY_TOLERANCE = 2.5e-10  # Checked at midpoints; a margin of 4 keeps 1e-9 everywhere.
_Z_TOLERANCE = 1e-7  # Keeps the tails right, where any error is small in probability.
_FINEST = 1024
# From the values at t = −1, 0, 1, 2 to the coefficients of 1, t, t², t³.
_TO_POWERS = np.array([[0, 6, 0, 0], [-2, -3, 6, -1], [3, -6, 3, 0], [-1, 3, -3, 1]]) / 6


class QuantileTable:
    """Piecewise cubic in z, with the exact function wherever the check failed."""

    def __init__(self, law: Law) -> None:
        self.law = law
        self.cells_per_unit = 32
        z = np.linspace(-_REACH, _REACH, 2 * _REACH * self.cells_per_unit + 1)
        x = continuous_quantile(law, z)
        while True:
            z_middle = (z[:-1] + z[1:]) / 2
            x_middle = continuous_quantile(law, z_middle)
            density = np.exp(-(z_middle**2) / 2) / np.sqrt(2 * np.pi)
            self.powers, failed = self._checked_cubics(x, x_middle, density)
            self.exact_share = float(density @ failed) / self.cells_per_unit
            if self.exact_share < 2e-3 or self.cells_per_unit >= _FINEST:
                break
            between = np.arange(1, len(z))
            z, x = np.insert(z, between, z_middle), np.insert(x, between, x_middle)
            self.cells_per_unit *= 2
        self.powers[:, failed] = np.nan

    def _checked_cubics(self, x: Array, x_middle: Array, density: Array) -> tuple[Array, Mask]:
        with np.errstate(all="ignore"):
            # The two outermost cells have no stencil, so they fail, and catch every z beyond.
            stencils = np.lib.stride_tricks.sliding_window_view(
                np.pad(x, 1, constant_values=np.nan), 4
            )
            powers = _TO_POWERS @ (stencils - x[:-1, None]).T
            powers[0] = x[:-1]
            miss = np.abs(np.polynomial.polynomial.polyval(0.5, powers) - x_middle)
            slope = np.diff(x) * self.cells_per_unit
            allowed = slope * np.minimum(_PROBABILITY_TOLERANCE / density, _Z_TOLERANCE)
            failed = ~(miss <= allowed + 2 * np.spacing(np.abs(x_middle)))
        # A kink can pass in one cell by chance, but not in its neighbours too.
        return powers, np.convolve(failed, np.ones(3), "same") > 0

    def __call__(self, z: Array) -> Array:
        t = z + _REACH
        t *= self.cells_per_unit
        cell = t.astype(np.intp)
        t -= cell
        x = self.powers[3].take(cell, mode="clip")
        with np.errstate(over="ignore", invalid="ignore"):
            for power in self.powers[2::-1]:
                x *= t
                x += power.take(cell, mode="clip")
        unchecked = np.flatnonzero(~np.isfinite(x))
        if unchecked.size:
            x[unchecked] = continuous_quantile(self.law, z[unchecked])
        return x


class StepTable:
    """A discrete law's value in each small cell of z, which is quicker than a search."""

    def __init__(self, law: Law) -> None:
        self.law, steps = law, steps_of(law)
        edges = np.linspace(-_REACH, _REACH, 2 * _REACH * _FINEST + 1)
        first, last = np.searchsorted(steps.thresholds, [edges[:-1] - 1e-9, edges[1:] + 1e-9])
        one_value = (first == last) & (steps.atoms == steps.probabilities)[first]
        one_value[[0, -1]] = False
        self.values = np.where(one_value, steps.values[first], np.nan)

    def __call__(self, z: Array) -> Array:
        t = z + _REACH
        t *= _FINEST
        x = self.values.take(t.astype(np.intp), mode="clip")
        unsure = np.flatnonzero(np.isnan(x))
        x[unsure] = discrete_quantile(self.law, z[unsure])
        return x


@lru_cache(maxsize=256)
def table_of(law: Law) -> Callable[[Array], Array]:
    return StepTable(law) if law.discrete else QuantileTable(law)
