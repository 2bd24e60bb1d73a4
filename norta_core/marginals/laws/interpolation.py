"""The fast path of sampling: F⁻¹(Φ(z)) as a table, checked cell by cell."""

from collections.abc import Callable

import numpy as np

from norta_core._support.interruption import checkpoint
from norta_core._support.matrices import Array, Mask
from norta_core._support.quadrature import normal_density
from norta_core.marginals.laws.law import Law, cached_by_law
from norta_core.marginals.laws.quantiles import breaks_of, continuous_quantile
from norta_core.marginals.laws.steps import discrete_quantile, steps_of

_REACH = 5  # Beyond it lie 6 draws in 10⁷, which take the exact function.
_PROBABILITY_TOLERANCE = 2.5e-10  # Checked at midpoints; a margin of 4 keeps 1e-9 everywhere.
_Z_TOLERANCE = 1e-7  # Keeps the tails right, where any error is small in probability.
_MAX_EXACT_SHARE = 2e-3  # Cells are halved while more draws than this need the exact function.
_MIN_CELLS_PER_UNIT = 32
_MAX_CELLS_PER_UNIT = 1024
_COMPOSED_CELLS_PER_UNIT = 256
_ZOOM, _LONGEST_ZOOMED_RUN = 64, 64
_FINEST_PATCH, _LONGEST_PATCH = 2**20, 20_000  # In cells a unit, and in cells.
_MAX_PATCHES = 24
_FEW_VALUES = 256  # The smallest table takes 641 exact values.
# From the values at t = −1, 0, 1, 2 to the coefficients of 1, t, t², t³.
_TO_POWERS = np.array([[0, 6, 0, 0], [-2, -3, 6, -1], [3, -6, 3, 0], [-1, 3, -3, 1]]) / 6


class Cubics:
    """A cubic in each cell of an even grid of z. It gives NaN wherever one failed its check."""

    def __init__(self, law: Law, z: Array, x: Array, cells_per_unit: int) -> None:
        """`x` are the exact values at the cells' ends `z`. Their midpoints serve for the check."""
        checkpoint()
        self.start, self.cells_per_unit = float(z[0]), cells_per_unit
        z_middle = (z[:-1] + z[1:]) / 2
        x_middle = continuous_quantile(law, z_middle)
        density = normal_density(z_middle)
        self.powers, failed = self._checked_cubics(x, x_middle, density)
        failed[np.searchsorted(z[1:-1], breaks_of(law))] = True
        # A kink can pass in one cell by chance, but not in its neighbours too.
        self.failed = np.convolve(failed, np.ones(3), "same") > 0
        self.powers[:, self.failed] = np.nan
        self.failed_share = float(density @ self.failed) / cells_per_unit
        between = np.arange(1, len(z))
        self.halved_grid = np.insert(z, between, z_middle), np.insert(x, between, x_middle)

    def _checked_cubics(self, x: Array, x_middle: Array, density: Array) -> tuple[Array, Mask]:
        with np.errstate(all="ignore"):
            # The two outermost cells have no stencil, so they fail, and catch every z beyond.
            padded = np.pad(x, 1, constant_values=np.nan)
            stencils = np.lib.stride_tricks.sliding_window_view(padded, 4)
            powers = _TO_POWERS @ (stencils - x[:-1, None]).T
            powers[0] = x[:-1]
            miss = np.abs(np.polynomial.polynomial.polyval(0.5, powers) - x_middle)
            slope = np.diff(x) * self.cells_per_unit
            allowed = slope * np.minimum(_PROBABILITY_TOLERANCE / density, _Z_TOLERANCE)
            passed = miss <= allowed + 2 * np.spacing(np.abs(x_middle))
        return powers, ~passed

    def __call__(self, z: Array) -> Array:
        within_cell = z - self.start
        within_cell *= self.cells_per_unit
        cell = within_cell.astype(np.intp)
        within_cell -= cell
        x = self.powers[3].take(cell, mode="clip")
        with np.errstate(over="ignore", invalid="ignore"):
            for power in self.powers[2::-1]:
                x *= within_cell
                x += power.take(cell, mode="clip")
        return x


class QuantileTable:
    """Cubics from −5 to 5, and for a composed law much finer ones where those fail."""

    def __init__(self, law: Law) -> None:
        # A composed law has steep ends that no even grid resolves, and a slow exact function.
        composed = law.quantile is not None
        finest = _COMPOSED_CELLS_PER_UNIT if composed else _MAX_CELLS_PER_UNIT
        z = np.linspace(-_REACH, _REACH, 2 * _REACH * _MIN_CELLS_PER_UNIT + 1)
        cubics = Cubics(law, z, continuous_quantile(law, z), _MIN_CELLS_PER_UNIT)
        while cubics.failed_share >= _MAX_EXACT_SHARE and cubics.cells_per_unit < finest:
            cubics = Cubics(law, *cubics.halved_grid, 2 * cubics.cells_per_unit)
        self._cubics = cubics
        self._patches = _patches(law, cubics) if composed else []

    def __call__(self, z: Array) -> Array:
        x = self._cubics(z)
        if self._patches:
            missing = np.flatnonzero(np.isnan(x))
            for patch in self._patches:
                if not missing.size:
                    break
                x[missing] = patch(z[missing])
                missing = missing[np.isnan(x[missing])]
        return x


def _patches(law: Law, cubics: Cubics) -> list[Cubics]:
    """Finer cubics over each run of failed cells, and finer ones again where those fail."""
    patches: list[Cubics] = []
    unpatched = [cubics]
    while unpatched and len(patches) < _MAX_PATCHES:
        coarse = unpatched.pop(0)
        # The outermost two cells on each side always fail, for want of neighbours.
        inner = np.concatenate([[False] * 3, coarse.failed[2:-2], [False] * 3])
        runs = (np.flatnonzero(np.diff(inner))).reshape(-1, 2)
        for first, last in runs[: _MAX_PATCHES - len(patches)]:
            zoom = _ZOOM if last - first <= _LONGEST_ZOOMED_RUN else 4
            cells_per_unit = zoom * coarse.cells_per_unit
            z = coarse.start + np.arange(zoom * first - 2, zoom * last + 3) / cells_per_unit
            patch = Cubics(law, z, continuous_quantile(law, z), cells_per_unit)
            patches.append(patch)
            if cells_per_unit < _FINEST_PATCH and len(z) < _LONGEST_PATCH:
                unpatched.append(patch)
    return patches


class StepTable:
    """A discrete law's value in each small cell of z, or NaN where a cell holds several."""

    def __init__(self, law: Law) -> None:
        steps = steps_of(law)
        edges = np.linspace(-_REACH, _REACH, 2 * _REACH * _MAX_CELLS_PER_UNIT + 1)
        margin = 1e-9  # Rounding may put a z in the cell next to its own.
        first, last = np.searchsorted(steps.thresholds, [edges[:-1] - margin, edges[1:] + margin])
        one_value = (first == last) & steps.single[first]
        one_value[[0, -1]] = False
        self.values = np.where(one_value, steps.values[first], np.nan)

    def __call__(self, z: Array) -> Array:
        cell = z + _REACH
        cell *= _MAX_CELLS_PER_UNIT
        return self.values.take(cell.astype(np.intp), mode="clip")


@cached_by_law(megabytes=32)
def table_of(law: Law) -> Callable[[Array], Array]:
    return StepTable(law) if law.discrete else QuantileTable(law)


def exact_quantile(law: Law, z: Array) -> Array:
    """F⁻¹(Φ(z)) for any law, and a one-dimensional array of normal scores."""
    return discrete_quantile(law, z) if law.discrete else continuous_quantile(law, z)


class FastQuantile:
    """`exact_quantile` through the law's table, which is built when it is first worth it."""

    def __init__(self, law: Law) -> None:
        self._law = law
        self._table: Callable[[Array], Array] | None = None
        self._values_served = 0

    def __call__(self, z: Array) -> Array:
        self._values_served += len(z)
        if self._table is None:
            # The choice ignores what is cached, so a seed always gives the very same digits.
            if not self._law.quick_quantiles and self._values_served <= _FEW_VALUES:
                return exact_quantile(self._law, z)
            self._table = table_of(self._law)
        x = self._table(z)
        unchecked = np.flatnonzero(~np.isfinite(x))
        if unchecked.size:
            x[unchecked] = exact_quantile(self._law, z[unchecked])
        return x
