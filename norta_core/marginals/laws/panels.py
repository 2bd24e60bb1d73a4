"""An increasing function of z as piecewise polynomials, refined where the normal weight matters."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev

from norta_core._support.matrices import Array
from norta_core._support.quadrature import normal_density
from norta_core.marginals.laws.quantiles import FARTHEST_Z

_DEGREE = 16
# These nodes include a panel's ends, so no jump of an increasing function can hide between them.
_NODES = -np.cos(np.pi * np.arange(_DEGREE + 1) / _DEGREE)
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_NODES, _DEGREE)).T
_MOST_PANELS = 3000
_NARROWEST = 2.0**-34
_USUAL_REACH = 9.0


@dataclass(frozen=True)
class Panels:
    edges: Array
    series: Array  # (degree + 1, panels) Chebyshev coefficients.
    error: float  # Root-mean-square misfit, relative to the function's spread.

    def __call__(self, z: Array) -> Array:
        """The function, held constant beyond the outermost edges."""
        z = np.clip(z, self.edges[0], self.edges[-1])
        panel = np.searchsorted(self.edges[1:-1], z)
        low, high = self.edges[panel], self.edges[panel + 1]
        twice_t = 2 * (2 * z - low - high) / (high - low)
        nearer, farther = np.zeros_like(z), np.zeros_like(z)
        for coefficient in self.series[:0:-1]:  # Clenshaw's recurrence.
            nearer, farther = coefficient[panel] + twice_t * nearer - farther, nearer
        return self.series[0, panel] + twice_t / 2 * nearer - farther


def approximate(function: Callable[[Array], Array]) -> Panels:
    """Fit the function less its median, out to where its tails carry no variance."""

    def at_nodes(low: Array, width: float) -> Array:
        z = low[:, None] + width * (1 + _NODES) / 2
        return function(z.ravel()).reshape(z.shape)

    width, lows = 1.0, np.arange(-_USUAL_REACH, _USUAL_REACH)
    values = at_nodes(lows, width)
    median = values[len(lows) // 2, 0]

    def amplitude(x: Array, z: Array) -> Array:
        return np.abs(x - median) * np.sqrt(normal_density(z))

    spread = float(amplitude(values[:, 0], lows).max())
    for end, outward in ((0, -1), (-1, 1)):
        edge = outward * _USUAL_REACH
        while (
            abs(edge) < FARTHEST_Z and amplitude(values[end, end], np.array(edge)) > 1e-7 * spread
        ):
            more = edge + np.arange(4.0) - (4 if outward < 0 else 0)
            farther = at_nodes(more, width)
            if np.abs(farther).max() > 1e300:
                break
            spread = max(spread, float(amplitude(farther[:, 0], more).max()))
            lows = np.concatenate([lows, more][::outward])
            values = np.concatenate([values, farther][::outward])
            edge += 4 * outward

    last_edge, spread = lows[-1] + width, spread or 1.0
    kept_lows: list[Array] = []
    kept_series: list[Array] = []
    squared_error = 0.0
    while True:
        series = ((values - median) / spread) @ _TO_SERIES
        nearest = np.minimum(np.abs(lows), np.abs(lows + width))
        misfit = np.abs(series[:, -3:]).max(axis=1) * np.sqrt(width * normal_density(nearest))
        # Far out, SciPy's quantiles can be noisy; little correlation is at stake there.
        split = misfit > np.where(nearest < 6, 1e-10, 1e-8)
        if width <= _NARROWEST or sum(map(len, kept_lows)) + 2 * len(lows) > _MOST_PANELS:
            split[:] = False
        if width > _NARROWEST:  # A jump pinned down this finely moves no correlation.
            squared_error += float(np.sum(misfit[~split] ** 2))
        kept_lows.append(lows[~split])
        kept_series.append(series[~split])
        if not split.any():
            break
        width /= 2
        lows = np.concatenate([lows[split], lows[split] + width])
        values = at_nodes(lows, width)
    lows = np.concatenate(kept_lows)
    order = np.argsort(lows)
    series = np.concatenate(kept_series)[order].T * spread
    return Panels(np.append(lows[order], last_edge), series.copy(), squared_error**0.5)
