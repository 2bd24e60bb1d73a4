"""Every pair's curve at once, as maps between whole matrices."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from norta_core._support.caching import cached_property
from norta_core._support.matrices import Array, Indices, Mask, from_upper, read_only, upper
from norta_core.errors import NortaError
from norta_core.marginals import Marginal
from norta_core.matching import series
from norta_core.matching.curves import PairCurve, curve_of, score_error, series_reach
from norta_core.matching.integrals import coupling_bounds
from norta_core.matching.scores import UNIFORM, score_of

_PAIRS_AT_ONCE = 4096


@contextmanager
def naming(name: str) -> Iterator[None]:
    """Put a variable's name in front of any error about it."""
    try:
        yield
    except NortaError as error:
        raise type(error)(f"{name}: {error}") from None


class Matcher:
    """Maps between (d, d) matrices of normal correlations and of those they induce."""

    def __init__(
        self, marginals: Sequence[Marginal], measure: str, names: Sequence[str] | None = None
    ) -> None:
        self.d, self.kendall = len(marginals), measure == "kendall"
        self.scores = []
        for i, variable in enumerate(marginals):
            with naming(names[i] if names else f"Variable {i + 1}"):
                self.scores.append(score_of(variable, measure))
        number = {score: k for k, score in enumerate(dict.fromkeys(self.scores))}
        self._distinct = list(number)
        self._kind = np.array([number[score] for score in self.scores])
        self._uniform = number.get(UNIFORM, -1)

    def curve(self, i: int, j: int) -> PairCurve:
        return curve_of(self.scores[i], self.scores[j], self.kendall)

    @cached_property
    def bounds(self) -> tuple[Array, Array]:
        """The lowest and the highest attainable correlation of each pair."""
        if self.kendall:
            ones = np.ones((self.d, self.d))
            return read_only(self.induce(-ones)), read_only(self.induce(ones))
        each_pair = np.ix_(self._kind, self._kind)
        lowest, highest = (bound[each_pair] for bound in coupling_bounds(self._distinct))
        uniform = self._kind == self._uniform
        lowest[np.ix_(uniform, uniform)] = -1
        np.fill_diagonal(lowest, 1)
        return read_only(lowest), read_only(highest)

    def induce(self, normal: Array) -> Array:
        """Induced correlations."""
        return self._apply(normal, lambda curve, z: curve.induce(z), _series_values, zero=0.0)

    def invert(self, target: Array, where: Mask | None = None) -> Array:
        """Normal correlations: ±1 where the target is beyond a bound, 0 outside `where`."""
        wanted = target if where is None else np.where(where, target, 0.0)
        return self._apply(wanted, lambda curve, r: curve.invert(r), series.invert, zero=0.0)

    def ends(self, sides: Array) -> Array:
        """The highest attainable correlation where `sides` is 1, the lowest where it is −1."""
        if np.count_nonzero(sides) > 4 * self.d:
            return np.where(sides > 0, self.bounds[1], self.bounds[0])
        return self.induce(sides)

    def slope(self, normal: Array) -> Array:
        return self._apply(normal, lambda curve, z: curve.slope(z), _series_slopes)

    def error(self, normal: Array) -> Array:
        """An estimate of the numerical error in each induced correlation."""
        if self.kendall:
            errors = self._apply(normal, lambda curve, z: np.vectorize(curve.error)(z), None, 0.0)
        else:
            fit, unseen, residual = np.array(
                [(s.error, s.unseen, s.residual) for s in self.scores]
            ).T
            errors = score_error(
                fit[:, None] + fit, unseen[:, None], unseen, residual[:, None], residual, normal
            )
        np.fill_diagonal(errors, 0)
        return np.where(normal == 0, 0.0, errors)

    @cached_property
    def _series(self) -> tuple[Array, Array]:
        coefficients = np.array([score.coefficients for score in self._distinct]).T.copy()
        return coefficients, np.array([score.residual for score in self._distinct])

    def _apply(
        self,
        matrix: Array,
        by_curve: Callable[[PairCurve, Array], Array],
        by_series: Callable[[Array, Array, Array], Array] | None,
        zero: float | None = None,
    ) -> Array:
        """Use the series for all pairs together; where it gives NaN, the pair's own curve."""
        entries = upper(np.asarray(matrix, dtype=float))
        first, second = np.sort(self._kind[np.array(np.triu_indices(self.d, 1))], axis=0)
        results = np.full_like(entries, np.nan)
        if zero is not None:
            results[entries == 0] = zero
        if by_series and not self.kendall:
            closed_form = (first == self._uniform) & (second == self._uniform)
            todo = np.flatnonzero(np.isnan(results) & ~closed_form)
            todo = todo[np.argsort(np.abs(entries[todo]))]  # Small entries need few terms.
            for start in range(0, len(todo), _PAIRS_AT_ONCE):
                part = todo[start : start + _PAIRS_AT_ONCE]
                coefficients, residuals = self._series
                a, b = first[part], second[part]
                products = coefficients.take(a, axis=1) * coefficients.take(b, axis=1)
                reach = series_reach(residuals[a], residuals[b])
                results[part] = by_series(products, entries[part], reach)
        left = np.flatnonzero(np.isnan(results))
        for group in _groups(left, first[left] * self.d + second[left]):
            a_score, b_score = self._distinct[first[group[0]]], self._distinct[second[group[0]]]
            results[group] = by_curve(curve_of(a_score, b_score, self.kendall), entries[group])
        return from_upper(results, self.d)


def _groups(items: Indices, keys: Indices) -> list[Indices]:
    order = np.argsort(keys, kind="stable")
    return np.split(items[order], np.flatnonzero(np.diff(keys[order])) + 1) if len(items) else []


def _series_values(products: Array, rho: Array, reach: Array) -> Array:
    usable = (np.abs(rho) <= reach) & (np.abs(rho) < 1)
    return np.where(usable, series.evaluate(products, rho)[0], np.nan)


def _series_slopes(products: Array, rho: Array, reach: Array) -> Array:
    return np.where(np.abs(rho) <= reach, np.maximum(series.evaluate(products, rho)[1], 0), np.nan)
