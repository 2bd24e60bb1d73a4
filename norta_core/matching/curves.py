"""The curve c(z) of one pair: the correlation that a normal correlation z induces."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import CubicSpline
from scipy.optimize import brentq

from norta_core._support.caching import bounded_cache, cached_property
from norta_core._support.matrices import Array
from norta_core.matching import series
from norta_core.matching.expansions import Expansion, KendallExpansion, ScoreExpansion
from norta_core.matching.hermite import TERMS
from norta_core.matching.integrals import coupling_bounds, integrated_correlation
from norta_core.matching.kendall import tau_b, tau_b_error, tau_b_rounding
from norta_core.matching.scores import UNIFORM, Score

ACCURACY = 1e-6  # Promised for every correlation; anything worse is reported.
BOUND_TOLERANCE = 1e-9  # A target this little beyond a bound counts as on it.
ON_THE_BOUND = 1e-12  # A target this little inside a bound, relative to it, gets z = ±1.
_SLOPE_STEP = 1e-5
_MAX_DISPLAYED_STEPS = 40


class PairCurve(ABC):
    """The increasing map c from a pair's normal correlation z to the correlation it induces.

    It takes [−1, 1] onto the pair's attainable range. Get one from `pair_curve`. Its methods take
    numbers or arrays, and return arrays of the same shape.

    Examples
    --------
    >>> from scipy import stats
    >>> from norta_core.matching import pair_curve
    >>> curve = pair_curve(stats.expon(), stats.expon())
    >>> curve.induce([-1, 0.5]).round(4), curve.invert(0.5).round(4).item()
    (array([-0.6449,  0.4531]), 0.5466)
    """

    @abstractmethod
    def induce(self, normal: ArrayLike) -> Array:
        """c(z), at the normal correlations `normal`."""

    @abstractmethod
    def invert(self, target: ArrayLike) -> Array:
        """The z with c(z) = target; ±1 for a target on or beyond a bound."""

    def slope(self, normal: ArrayLike) -> Array:
        """The derivative c′(z)."""
        low, high = (np.clip(np.add(normal, step), -1, 1) for step in (-_SLOPE_STEP, _SLOPE_STEP))
        return np.maximum(self.induce(high) - self.induce(low), 0) / (high - low)

    def error(self, normal: float) -> float:
        """An estimate of the numerical error in c(z), at one z."""
        return 1e-15

    @cached_property
    def bounds(self) -> tuple[float, float]:
        """c(−1) and c(1): the lowest and the highest correlation that the pair can have."""
        lowest, highest = self.induce([-1.0, 1.0])
        return float(lowest), float(highest)

    def tabulated(self) -> "PairCurve":
        """A spline through this curve, good to about 1e-7 and quick for millions of points."""
        return self._table

    @cached_property
    def _table(self) -> "PairCurve":
        return TabulatedCurve(self)

    def newton_steps(self, target: float) -> list[tuple[float, float]]:
        """The points (z, c(z)) that Newton's method visits from z = target, for display."""
        lowest, highest = self.bounds
        if not lowest < target < highest:
            end = float(np.sign(target))
            return [(end, float(self.induce(end)))]
        rho, low, high = np.array(target), np.array(-1.0), np.array(1.0)
        points: list[tuple[float, float]] = []
        while len(points) < _MAX_DISPLAYED_STEPS:
            value = self.induce(rho)
            points.append((float(rho), float(value)))
            if abs(value - target) < BOUND_TOLERANCE:
                break
            rho, low, high = series.newton_step(rho, value - target, self.slope(rho), low, high)
        return points


def _each(function: Callable[[float], float], values: Array) -> Array:
    distinct, position = np.unique(values, return_inverse=True)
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


class ConstantCurve(PairCurve):
    """For a pair with a constant: the correlation is 0, and z = 0 serves any target best."""

    def induce(self, normal: ArrayLike) -> Array:
        return np.zeros(np.shape(normal))

    def invert(self, target: ArrayLike) -> Array:
        return np.zeros(np.shape(target))

    def tabulated(self) -> PairCurve:
        return self


class SeriesCurve(PairCurve):
    """A series as far as it is accurate, `integrate` beyond that, and the bounds at ±1.

    The pair is the scores at the two `positions` in the expansion.
    """

    def __init__(
        self,
        expansion: Expansion,
        integrate: Callable[[float], float],
        positions: tuple[int, int] = (0, 1),
    ) -> None:
        first, second = np.array(positions)[:, None]
        self.products = expansion.products(first, second)
        self.at_zero = float(expansion.at_zero(first, second)[0])
        self.reach = float(expansion.reach(first, second)[0])
        self._integrate = lru_cache(maxsize=256)(integrate)

    def induce(self, normal: ArrayLike) -> Array:
        rho = np.asarray(normal, dtype=float).ravel()
        values = self.at_zero + series.evaluate(self.products, rho)[0]
        beyond = (np.abs(rho) > self.reach) | (np.abs(rho) == 1)
        values[beyond] = _each(self._induce_beyond_reach, rho[beyond])
        return values.reshape(np.shape(normal))

    def _induce_beyond_reach(self, rho: float) -> float:
        if abs(rho) == 1:
            return self.bounds[int(rho > 0)]
        return float(np.clip(self._integrate(rho), *self.bounds))

    def invert(self, target: ArrayLike) -> Array:
        wanted = np.asarray(target, dtype=float).ravel()
        reach = np.full_like(wanted, self.reach)
        roots = series.invert(self.products, wanted - self.at_zero, reach)
        beyond = np.isnan(roots)
        roots[beyond] = _each(self._invert_beyond_reach, wanted[beyond])
        return roots.reshape(np.shape(target))

    def _invert_beyond_reach(self, target: float) -> float:
        if target == self.at_zero:
            return 0.0
        side = float(np.sign(target - self.at_zero))
        bound = self.bounds[int(side > 0)]
        if side * (target - bound) >= -ON_THE_BOUND * abs(bound):
            return side
        # The series still gives a good start and slope, which saves most of the integrals.
        rho = series.invert(self.products, np.array([target - self.at_zero]), np.array([0.995]))
        for _ in range(6):
            if not abs(rho[0]) < 1:
                break
            slope = series.evaluate(self.products, rho)[1]
            if slope[0] < 1e-3:
                break
            step = (self.induce(rho) - target) / slope
            if abs(step[0]) < 1e-11:
                return float(rho[0])
            rho -= step
        return self._bracketed(target, side)

    def _bracketed(self, target: float, side: float) -> float:
        """Search from the series' reach outward, by angle: c is smoother in arcsin z near ±1."""

        def miss(angle: float) -> float:
            return float(side * (self.induce(side * np.sin(angle)) - target))

        start = np.arcsin(self.reach)
        if miss(start) >= 0:
            start = 0.0
        return float(side * np.sin(brentq(miss, start, np.pi / 2, xtol=1e-12)))


class ScoreCurve(SeriesCurve):
    """For the measures that correlate scores."""

    def __init__(self, a: Score, b: Score) -> None:
        super().__init__(ScoreExpansion([a, b]), partial(integrated_correlation, a, b))
        self.a, self.b = a, b

    @cached_property
    def bounds(self) -> tuple[float, float]:
        return score_bounds(self.a, self.b)

    def error(self, normal: float) -> float:
        a, b = self.a, self.b
        return float(
            score_error(a.error + b.error, a.unseen, b.unseen, a.residual, b.residual, normal)
        )


def score_bounds(a: Score, b: Score) -> tuple[float, float]:
    lowest, highest = coupling_bounds([a, b])
    return float(lowest[0, 1]), 1.0 if a is b else float(highest[0, 1])


def score_error(
    fit: ArrayLike,
    unseen_a: ArrayLike,
    unseen_b: ArrayLike,
    residual_a: ArrayLike,
    residual_b: ArrayLike,
    normal: ArrayLike,
) -> Array:
    """The series' tolerance, the scores' own error, and what lies in tails beyond our reach.

    Those tails belong to the terms past the series' end, where Cauchy–Schwarz bounds them.
    """
    far = np.sqrt(np.multiply(unseen_a, residual_b)) + np.sqrt(np.multiply(unseen_b, residual_a))
    return np.add(fit, series.TOLERANCE) + far * np.abs(normal) ** (TERMS + 1)


class TiedKendallCurve(SeriesCurve):
    """For tau-b, where at least one of the pair has ties."""

    def __init__(self, a: Score, b: Score) -> None:
        super().__init__(KendallExpansion([a, b]), partial(tau_b, a.ties, b.ties))
        self.a, self.b = a, b

    @cached_property
    def bounds(self) -> tuple[float, float]:
        return self._integrate(-1.0), self._integrate(1.0)

    def error(self, normal: float) -> float:
        a, b = self.a.ties, self.b.ties
        if abs(normal) > self.reach:
            error = tau_b_error(a, b, normal)
        else:
            error = float(tau_b_rounding(a.untied_chance, b.untied_chance))
        return error + series.TOLERANCE + self.a.error + self.b.error


class TabulatedCurve(PairCurve):
    """A spline in the angle arcsin z."""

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
CONSTANT_CURVE = ConstantCurve()


def curve_of(a: Score, b: Score, kendall: bool) -> PairCurve:
    if a.is_constant or b.is_constant:
        return CONSTANT_CURVE
    if a is UNIFORM and b is UNIFORM:
        return _KENDALL_CURVE if kendall else _UNIFORM_CURVE
    return TiedKendallCurve(a, b) if kendall else ScoreCurve(a, b)


@bounded_cache(megabytes=32, allowance=200_000)  # The allowance is for its spline and integrals.
def shared_curve_of(a: Score, b: Score, kendall: bool) -> PairCurve:
    """`curve_of` for shareable scores, which keeps what earlier users computed of the curve."""
    return curve_of(a, b, kendall)
