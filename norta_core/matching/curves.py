"""The curve c(z) of one pair: the correlation that a normal correlation z induces."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import CubicSpline
from scipy.optimize import brentq

from norta_core._support.caching import cached_property
from norta_core._support.matrices import Array
from norta_core.matching import series
from norta_core.matching.integrals import coupling_bounds, integrated_correlation
from norta_core.matching.kendall import Ties, tau_b, tau_b_error
from norta_core.matching.quadrature import TERMS
from norta_core.matching.scores import UNIFORM, Score

ACCURACY = 1e-6  # Promised for every correlation; anything worse is reported.
BOUND_TOLERANCE = 1e-9  # A target this little beyond a bound counts as on it.
SERIES_TOLERANCE = 5e-10


class PairCurve(ABC):
    """An increasing map from [−1, 1] onto the pair's attainable range. Methods take arrays."""

    @abstractmethod
    def induce(self, normal: ArrayLike) -> Array:
        """c(z)."""

    def invert(self, target: ArrayLike) -> Array:
        """The z with c(z) = target; ±1 for a target on or beyond a bound."""
        return _each(self._solve, target)

    def slope(self, normal: ArrayLike) -> Array:
        """c′(z)."""
        low, high = (np.clip(np.add(normal, step), -1, 1) for step in (-1e-5, 1e-5))
        return np.maximum(self.induce(high) - self.induce(low), 0) / (high - low)

    def error(self, normal: float) -> float:
        """An estimate of the numerical error in c(z)."""
        return 1e-15

    @cached_property
    def bounds(self) -> tuple[float, float]:
        lowest, highest = self.induce([-1.0, 1.0])
        return float(lowest), float(highest)

    def tabulated(self) -> "PairCurve":
        """A spline through this curve, good to about 1e-7 and quick for millions of points."""
        return self._table

    @cached_property
    def _table(self) -> "PairCurve":
        return TabulatedCurve(self)

    def newton_steps(self, target: float) -> list[tuple[float, float]]:
        """The points (z, c(z)) that bracketed Newton visits from z = target, for display."""
        rho, low, high = np.array(target), np.array(-1.0), np.array(1.0)
        lowest, highest = self.bounds
        if not lowest < target < highest:
            rho = np.sign(rho)
        points: list[tuple[float, float]] = []
        while len(points) < 40:
            value = self.induce(rho)
            points.append((float(rho), float(value)))
            if abs(value - target) < 1e-9 or not lowest < target < highest:
                break
            rho, low, high = series.newton_step(rho, value - target, self.slope(rho), low, high)
        return points

    def _solve(self, target: float, start: float = 0.0) -> float:
        """Search from |z| = start outward, by angle: c is smoother in arcsin z near ±1."""
        if target == 0:
            return 0.0
        side = np.sign(target)
        bound = self.bounds[int(target > 0)]
        if side * (target - bound) >= -1e-12 * abs(bound):
            return float(side)

        def miss(angle: float) -> float:
            return float(side * (self.induce(side * np.sin(angle)) - target))

        low = np.arcsin(start) if miss(np.arcsin(start)) < 0 else 0.0
        return float(side * np.sin(brentq(miss, low, np.pi / 2, xtol=1e-12)))


def _each(function: Callable[[float], float], values: ArrayLike) -> Array:
    distinct, position = np.unique(np.asarray(values, dtype=float), return_inverse=True)
    return np.array([function(float(value)) for value in distinct])[position]


class ArcsineCurve(PairCurve):
    """arcsin(kz) / arcsin(k): uniform scores have k = ½, and Kendall's τ without ties k = 1."""

    def __init__(self, k: float) -> None:
        self.k, self.angle = k, np.arcsin(k)

    def induce(self, normal: ArrayLike) -> Array:
        return np.arcsin(np.multiply(self.k, normal)) / self.angle

    def invert(self, target: ArrayLike) -> Array:
        target = np.asarray(target, dtype=float)
        return np.where(np.abs(target) < 1, np.sin(target * self.angle) / self.k, np.sign(target))

    def tabulated(self) -> PairCurve:
        return self


def series_reach(residual_a: ArrayLike, residual_b: ArrayLike) -> Array:
    """The largest |ρ| at which the series' tail, |ρ|^(K+1) √(rₐ r_b), is within tolerance."""
    tail = np.sqrt(np.multiply(residual_a, residual_b))
    return np.minimum((SERIES_TOLERANCE / tail) ** (1 / (TERMS + 1)), 1.0)


class ScoreCurve(PairCurve):
    """The series as far as it is accurate, direct integration beyond, the couplings at ±1."""

    def __init__(self, a: Score, b: Score) -> None:
        self.a, self.b = a, b
        self.products = (a.coefficients * b.coefficients)[:, None]
        self.reach = float(series_reach(a.residual, b.residual))
        self._integrate = lru_cache(maxsize=256)(lambda rho: integrated_correlation(a, b, rho))

    @cached_property
    def bounds(self) -> tuple[float, float]:
        lowest, highest = coupling_bounds([self.a, self.b])
        return float(lowest[0, 1]), 1.0 if self.a is self.b else float(highest[0, 1])

    def induce(self, normal: ArrayLike) -> Array:
        rho = np.asarray(normal, dtype=float).ravel()
        values = series.evaluate(self.products, rho)[0]
        beyond = (np.abs(rho) > self.reach) | (np.abs(rho) == 1)
        values[beyond] = _each(self._direct, rho[beyond])
        return values.reshape(np.shape(normal))

    def _direct(self, rho: float) -> float:
        if abs(rho) == 1:
            return self.bounds[int(rho > 0)]
        return float(np.clip(self._integrate(rho), *self.bounds))

    def invert(self, target: ArrayLike) -> Array:
        wanted = np.asarray(target, dtype=float).ravel()
        roots = series.invert(self.products, wanted, np.full_like(wanted, self.reach))
        beyond = np.isnan(roots)
        roots[beyond] = _each(self._solve_beyond_reach, wanted[beyond])
        return roots.reshape(np.shape(target))

    def _solve_beyond_reach(self, target: float) -> float:
        """The series still gives a good start and slope, which saves most of the integrals."""
        rho = series.invert(self.products, np.array([target]), np.array([0.99]))
        for _ in range(6):
            slope = series.evaluate(self.products, rho)[1]
            if not (abs(rho[0]) < 1 and slope[0] > 1e-3):
                break
            step = (self.induce(rho) - target) / slope
            if abs(step[0]) < 1e-11:
                return float(rho[0])
            rho -= step
        return self._solve(target, self.reach)

    def error(self, normal: float) -> float:
        a, b = self.a, self.b
        return float(
            score_error(a.error + b.error, a.unseen, b.unseen, a.residual, b.residual, normal)
        )


def score_error(
    fit: ArrayLike,
    unseen_a: ArrayLike,
    unseen_b: ArrayLike,
    residual_a: ArrayLike,
    residual_b: ArrayLike,
    normal: ArrayLike,
) -> Array:
    """The series' tolerance, the scores' own error, and what lies in tails beyond our reach."""
    far = np.sqrt(np.multiply(unseen_a, residual_b)) + np.sqrt(np.multiply(unseen_b, residual_a))
    return np.add(fit, SERIES_TOLERANCE) + far * np.abs(normal) ** (TERMS + 1)


class TiedKendallCurve(PairCurve):
    def __init__(self, a: Score, b: Score) -> None:
        self.a, self.b = Ties.of(a), Ties.of(b)
        self._tau = lru_cache(maxsize=256)(lambda rho: tau_b(self.a, self.b, rho))

    def induce(self, normal: ArrayLike) -> Array:
        return _each(self._tau, normal)

    def error(self, normal: float) -> float:
        return tau_b_error(self.a, self.b, normal)


class TabulatedCurve(PairCurve):
    def __init__(self, curve: PairCurve) -> None:
        angles = np.linspace(-np.pi / 2, np.pi / 2, 257)
        self._spline = CubicSpline(angles, curve.induce(np.sin(angles)))
        self.bounds = curve.bounds
        self._angles = np.linspace(-np.pi / 2, np.pi / 2, 8193)
        self._values = np.maximum.accumulate(np.clip(self._spline(self._angles), *self.bounds))

    def induce(self, normal: ArrayLike) -> Array:
        return np.clip(self._spline(np.arcsin(normal)), *self.bounds)

    def invert(self, target: ArrayLike) -> Array:
        target = np.asarray(target, dtype=float)
        inside = (self.bounds[0] < target) & (target < self.bounds[1])
        roots = np.sin(np.interp(target, self._values, self._angles))
        return np.where(inside, roots, np.sign(target))

    def tabulated(self) -> PairCurve:
        return self


_UNIFORM_CURVE, _KENDALL_CURVE = ArcsineCurve(0.5), ArcsineCurve(1.0)


@lru_cache(maxsize=1024)
def curve_of(a: Score, b: Score, kendall: bool) -> PairCurve:
    if a is UNIFORM and b is UNIFORM:
        return _KENDALL_CURVE if kendall else _UNIFORM_CURVE
    return TiedKendallCurve(a, b) if kendall else ScoreCurve(a, b)
