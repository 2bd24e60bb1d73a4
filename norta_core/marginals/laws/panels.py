"""An increasing function of z as piecewise polynomials, refined where the normal weight matters."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev
from scipy.special import log_ndtr

from norta_core._support.interruption import checkpoint
from norta_core._support.matrices import Array
from norta_core._support.quadrature import gauss_nodes, normal_density
from norta_core.marginals.laws.law import Law, cached_by_law
from norta_core.marginals.laws.quantiles import breaks_of, continuous_quantile

_DEGREE = 16
# These nodes include a panel's ends, so no jump of an increasing function can hide between them.
_NODES = -np.cos(np.pi * np.arange(_DEGREE + 1) / _DEGREE)
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_NODES, _DEGREE)).T
_MAX_ADDED_PANELS = 3000
_NARROWEST = 2.0**-34  # A jump pinned down this finely moves no correlation.
_USUAL_REACH = 9.0
_FARTHEST_EDGE = 33.0  # Short of underflow, with room for a truncation to scale a tail down.
_NEGLIGIBLE_AMPLITUDE = 1e-7  # Relative; its square is the share of the variance left out.
_TOLERANCE = 1e-10
# From |z| = 6 SciPy's quantiles can be noisy, and little correlation is at stake.
_TAIL_START, _TAIL_TOLERANCE = 6, 1e-8
_PROBABILITY_ROUNDING = 4e-16
_OFF_A_BREAK = 1e-12  # How far inside a panel the function is read, where its end is a break.


@dataclass(frozen=True)
class Panels:
    """A function less its `median`, as a Chebyshev series between each two `edges`."""

    edges: Array
    series: Array  # (degree + 1, panels) coefficients.
    median: float
    error: float  # Root-mean-square misfit, relative to the function's spread.

    def __call__(self, z: Array) -> Array:
        """The function, held constant beyond the outermost edges."""
        z = np.clip(z, self.edges[0], self.edges[-1])
        panel = np.searchsorted(self.edges[1:-1], z)
        low, high = self.edges[panel], self.edges[panel + 1]
        twice_t = 2 * ((z - low) - (high - z)) / (high - low)
        nearer, farther = np.zeros_like(z), np.zeros_like(z)
        for coefficient in self.series[:0:-1]:  # Clenshaw's recurrence.
            nearer, farther = coefficient[panel] + twice_t * nearer - farther, nearer
        return self.series[0, panel] + twice_t / 2 * nearer - farther

    def moments(self) -> tuple[float, float]:
        """The mean and the variance of the function of a standard normal."""
        z, weights = gauss_nodes(self.edges, 24)
        values, weights = self(z), weights * normal_density(z)
        with np.errstate(over="ignore", invalid="ignore"):
            mean = weights @ values + self.beyond(1, side=1) - self.beyond(1, side=-1)
            if not np.isfinite(mean):
                return float(mean), np.inf
            variance = np.sum((np.sqrt(weights) * (values - mean)) ** 2)
            variance += self.beyond(2, side=1) + self.beyond(2, side=-1)
        return float(self.median + mean), float(variance)

    def beyond(self, power: int, side: int) -> float:
        """E[|g|^power] past the last edge on one side, if the tail goes on as a power law.

        With u the tail's probability and |g|^power = C u^(c − 1), that is u |g|^power / c.
        """
        edge = self.edges[-1] if side > 0 else self.edges[0]
        z = np.array([edge - side, edge])
        sizes = np.abs(self(z))
        if not sizes.all():
            return 0.0
        log_tails = log_ndtr(-np.abs(z))
        log_products = log_tails + power * np.log(sizes)
        exponent = np.diff(log_products)[0] / np.diff(log_tails)[0]
        if exponent < 1e-4:
            return np.inf
        with np.errstate(over="ignore"):
            return float(np.exp(log_products[1]) / exponent)


@cached_by_law(megabytes=16)
def panels_of(law: Law) -> Panels:
    """The quantile function of a law that is not discrete."""
    # Outside the catalogue, the upper tail often comes from 1 − q, and so is ragged.
    noise = 0.0 if law.quick_quantiles else _PROBABILITY_ROUNDING
    return approximate(lambda z: continuous_quantile(law, z), breaks_of(law), noise)


def approximate(function: Callable[[Array], Array], breaks: Array, noise: float = 0.0) -> Panels:
    """Fit the function out to where its tails carry no variance.

    It may jump at the `breaks`. What an error of `noise` in Φ(z) can explain is not refined.
    """
    breaks = breaks[np.abs(breaks) < _FARTHEST_EDGE]

    def at_nodes(lows: Array, highs: Array) -> Array:
        checkpoint()
        widths = highs - lows
        z = lows[:, None] + widths[:, None] * (1 + _NODES) / 2
        if breaks.size:
            inward = np.minimum(_OFF_A_BREAK, widths / 256)
            z[:, 0] = np.where(np.isin(lows, breaks), lows + inward, lows)
            z[:, -1] = np.where(np.isin(highs, breaks), highs - inward, highs)
        return function(z.ravel()).reshape(z.shape)

    reach = min(max(_USUAL_REACH, np.ceil(np.abs(breaks).max(initial=0)) + 2), _FARTHEST_EDGE)
    whole_numbers = np.arange(-reach, reach + 1)
    nearly_breaks = np.round(breaks[np.abs(breaks - np.round(breaks)) < 1e-9])
    edges = np.union1d(np.setdiff1d(whole_numbers, nearly_breaks), breaks)
    values = at_nodes(edges[:-1], edges[1:])
    median = float(values[np.searchsorted(edges, 0, "right") - 1, 0])
    edges, values, spread = _extended(at_nodes, edges, values, median)
    edges, series, error = _refined(at_nodes, edges, values, median, spread or 1.0, breaks, noise)
    return Panels(edges, series, median, error)


def _extended(
    at_nodes: Callable[[Array, Array], Array], edges: Array, values: Array, median: float
) -> tuple[Array, Array, float]:
    """Add panels until both tails are negligible. The spread is the largest amplitude seen."""

    def amplitude(x: Array, z: Array) -> Array:
        return np.abs(x - median) * np.sqrt(normal_density(z))

    spread = float(amplitude(values[:, 0], edges[:-1]).max())
    for end, outward in ((0, -1), (-1, 1)):
        while (
            abs(edges[end]) < _FARTHEST_EDGE
            and amplitude(values[end, end], edges[end]) > _NEGLIGIBLE_AMPLITUDE * spread
        ):
            count = min(4, _FARTHEST_EDGE - abs(edges[end]))
            more = np.sort(edges[end] + outward * np.arange(count + 1))
            farther = at_nodes(more[:-1], more[1:])
            if np.abs(farther).max() > 1e300:
                break
            spread = max(spread, float(amplitude(farther[:, 0], more[:-1]).max()))
            edges = np.union1d(edges, more)
            values = np.concatenate([values, farther] if outward > 0 else [farther, values])
    return edges, values, spread


def _refined(
    at_nodes: Callable[[Array, Array], Array],
    edges: Array,
    values: Array,
    median: float,
    spread: float,
    breaks: Array,
    noise: float,
) -> tuple[Array, Array, float]:
    """Split each panel whose last coefficients matter. Returns edges, series and the misfit."""
    lows, highs = edges[:-1], edges[1:]
    kept_lows: list[Array] = []
    kept_series: list[Array] = []
    added, squared_error = 0, 0.0
    while True:
        series = ((values - median) / spread) @ _TO_SERIES
        widths, nearest = highs - lows, np.minimum(np.abs(lows), np.abs(highs))
        last_terms = np.abs(series[:, -3:]).max(axis=1)
        misfit = last_terms * np.sqrt(widths * normal_density(nearest))
        misfit[widths <= _NARROWEST] = 0.0
        split = misfit > np.where(nearest < _TAIL_START, _TOLERANCE, _TAIL_TOLERANCE)
        slopes = 2 * np.abs(series[:, 1]) / widths
        split &= last_terms * normal_density(nearest) > noise * slopes
        added += int(split.sum())
        if added > _MAX_ADDED_PANELS:
            split[:] = False
        squared_error += float(np.sum(misfit[~split] ** 2))
        kept_lows.append(lows[~split])
        kept_series.append(series[~split])
        if not split.any():
            break
        lows, highs = lows[split], highs[split]
        # A quantile function is often singular at a break, so close in on one quickly.
        shares = np.select([np.isin(lows, breaks), np.isin(highs, breaks)], [1 / 8, 7 / 8], 1 / 2)
        cuts = lows + shares * (highs - lows)
        lows, highs = np.append(lows, cuts), np.append(cuts, highs)
        values = at_nodes(lows, highs)
    lows = np.concatenate(kept_lows)
    order = np.argsort(lows)
    series = np.concatenate(kept_series)[order].T * spread
    return np.append(lows[order], edges[-1]), series.copy(), squared_error**0.5
