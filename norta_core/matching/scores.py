"""What a measure correlates, as a standardised function g(z) of a standard normal."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy.special import ndtr

from norta_core._support.caching import cached_property
from norta_core._support.matrices import Array
from norta_core.errors import NortaError
from norta_core.marginals import Marginal, marginal
from norta_core.marginals.laws.law import Law, quietly
from norta_core.marginals.laws.panels import approximate
from norta_core.marginals.laws.quantiles import continuous_quantile
from norta_core.marginals.laws.steps import Steps, steps_of
from norta_core.matching.quadrature import (
    TERMS,
    gauss_nodes,
    hermite_sums,
    normal_density,
    panel_hermite_sums,
)

MEASURES = ("pearson", "spearman", "rank_cdf", "kendall")
_UNIFORM_LAW = marginal("uniform").law
CONSTANT = "This marginal is constant, so it has no correlation with anything."
NO_VARIANCE = (
    "Pearson correlation needs a finite variance, and this marginal's is infinite or too large to "
    "compute; use the measure spearman."
)


class Score(ABC):
    """A standardised, increasing g(z)."""

    edges: Array  # Where g may be rough: its jumps, or the ends of its polynomial pieces.
    unseen: float = 0.0  # The share of variance that lies in tails too far out to compute.
    error: float = 0.0  # An estimate of what representing g costs any correlation.

    @abstractmethod
    def __call__(self, z: Array) -> Array: ...

    @abstractmethod
    def tail(self, t: Array) -> Array:
        """E[g(Z); Z > t]. Differences of it give the mean of g over any cell."""

    @abstractmethod
    def _project(self) -> Array: ...

    @cached_property
    def coefficients(self) -> Array:
        """a₁ … a_TERMS of g in the orthonormal Hermite polynomials."""
        return self._project()

    @cached_property
    def residual(self) -> float:
        """The variance that the coefficients miss, never less than rounding could hide."""
        return max(1 - float(self.coefficients @ self.coefficients), 0.0) + 1e-15

    def _whole_variance(self, seen: float, stated: Callable[[], float] | None) -> float:
        """The variance found by integration, unless SciPy knows of more in the far tails."""
        if not 0 < seen < np.inf:
            raise NortaError(CONSTANT)
        if stated is None:
            return seen
        with quietly():
            whole = float(stated())
        if not 0 <= whole < np.inf:
            raise NortaError(NO_VARIANCE)
        if whole <= seen * (1 + 1e-10):
            return seen
        self.unseen = 1 - seen / whole
        return whole


class SmoothScore(Score):
    """The score of a continuous marginal."""

    def __init__(self, law: Law) -> None:
        self._panels = approximate(lambda z: continuous_quantile(law, z))
        self.edges, self.error = self._panels.edges, self._panels.error
        z, weights = gauss_nodes(self.edges, 24)
        root_weights = np.sqrt(weights * normal_density(z))
        values = self._panels(z)
        self._mean = float(values @ root_weights**2)
        amplitude = (values - self._mean) * root_weights
        unit = float(np.abs(amplitude).max()) or 1.0  # Keeps the squares within range.
        shares = (amplitude / unit) ** 2
        seen = float(shares.sum())
        heavy = shares[np.abs(z) > 7].sum() > 1e-9 * seen and not np.isfinite(law.support).all()
        stated = (lambda: law.var() / unit / unit) if heavy else None
        self._deviation = unit * self._whole_variance(seen, stated) ** 0.5
        self._weighted = amplitude * root_weights / self._deviation

    def __call__(self, z: Array) -> Array:
        return (self._panels(z) - self._mean) / self._deviation

    def tail(self, t: Array) -> Array:
        t = np.clip(t, self.edges[0], self.edges[-1])
        panel = np.searchsorted(self.edges[1:-1], t)
        by_panel = self._weighted.reshape(-1, 24).sum(axis=1)
        # The mean is 0, so either side gives it; the nearer end keeps the digits.
        above = np.cumsum(by_panel[::-1])[::-1] - by_panel
        below = np.cumsum(by_panel) - by_panel
        end = self.edges[panel + (t > 0)]
        nodes, weights = gauss_nodes(np.array([0.0, 1.0]))
        partial = np.zeros_like(t)
        for start in range(0, t.size, 8192):
            part = slice(start, start + 8192)
            span = end.ravel()[part] - t.ravel()[part]
            z = t.ravel()[part, None] + span[:, None] * nodes
            partial.ravel()[part] = span * ((self(z) * normal_density(z)) @ weights)
        return partial + np.where(t > 0, above[panel], -below[panel])

    def _project(self) -> Array:
        return panel_hermite_sums(self.edges, self._weighted)[1:]


class StepScore(Score):
    """The score of a discrete marginal: `levels`, with `jumps` between them at `edges`."""

    def __init__(self, law: Law, measure: str) -> None:
        self.steps: Steps = steps_of(law)
        self.edges = self.steps.thresholds
        mass, atoms = self.steps.probabilities, self.steps.atoms
        stated = None
        if measure == "pearson":
            unit = float(np.abs(self.steps.values).max()) or 1.0
            unit = 2.0 ** np.floor(np.log2(unit))  # Dividing by a power of two loses no digits.
            jumps = np.diff(self.steps.values / unit)
            if not np.isfinite(law.support).all():
                stated = lambda: law.var() / unit / unit  # noqa: E731
        elif measure == "rank_cdf":
            jumps = (mass - atoms)[:-1] / 2 + (mass + atoms)[1:] / 2
        else:
            jumps = (mass[:-1] + mass[1:]) / 2
        # Counted outward from the median, so that rare values keep their digits.
        middle = int(np.searchsorted(self.edges, 0))
        levels = np.concatenate(
            [-np.cumsum(jumps[:middle][::-1])[::-1], [0], np.cumsum(jumps[middle:])]
        )
        levels -= mass @ levels
        deviation = self._whole_variance(float(mass @ levels**2), stated) ** 0.5
        self.levels, self.jumps = levels / deviation, jumps / deviation
        if self.steps.run_ends is not None:
            self.error = float(mass @ ((1 - atoms / mass) * np.gradient(self.levels)) ** 2) / 12

    def __call__(self, z: Array) -> Array:
        return self.levels[np.searchsorted(self.edges, z)]

    def tail(self, t: Array) -> Array:
        step = np.searchsorted(self.edges, t)
        moments = self.levels * self.steps.probabilities
        edges = np.concatenate([[-np.inf], self.edges, [np.inf]])
        above = np.append(np.cumsum(moments[::-1])[::-1], 0)[step + 1]
        below = np.append(0, np.cumsum(moments))[step]
        return np.where(
            t > 0,
            above + self.levels[step] * (ndtr(-t) - ndtr(-edges[step + 1])),
            -below - self.levels[step] * (ndtr(t) - ndtr(edges[step])),
        )

    def _project(self) -> Array:
        # E[hₖ(Z); Z > t] = φ(t) hₖ₋₁(t) / √k, so the coefficients are exact sums.
        sums = hermite_sums(self.edges, self.jumps * normal_density(self.edges))
        return sums[:-1] / np.sqrt(np.arange(1, TERMS + 1))


UNIFORM = SmoothScore(_UNIFORM_LAW)


def score_of(variable: Marginal, measure: str) -> Score:
    """The score that `measure` correlates. Kendall's τ has none, and gets the mid-rank score."""
    if not variable.discrete and (measure != "pearson" or variable.law == _UNIFORM_LAW):
        return UNIFORM
    return _score(variable.law, measure)


@lru_cache(maxsize=1024)
def _score(law: Law, measure: str) -> Score:
    return StepScore(law, measure) if law.discrete else SmoothScore(law)
