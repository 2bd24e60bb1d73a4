"""Every pair's curve at once, as maps between whole matrices."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from norta_core._support.caching import cached_property
from norta_core._support.interruption import checkpoint
from norta_core._support.matrices import Array, Indices, Mask, from_upper, read_only, upper
from norta_core.errors import NortaError
from norta_core.marginals import Marginal
from norta_core.matching import series
from norta_core.matching.curves import ON_THE_BOUND, PairCurve, curve_of, score_error
from norta_core.matching.expansions import (
    Expansion,
    KendallExpansion,
    LongExpansion,
    ScoreExpansion,
)
from norta_core.matching.integrals import coupling_bounds
from norta_core.matching.kendall import is_simplified, tau_b_bounds, tau_b_rounding
from norta_core.matching.scores import UNIFORM, Score, StepScore, score_of

_PRODUCTS_AT_ONCE = 2**19
_MAX_KEPT_CURVES = 1024
_LONG_SERIES = (1024, 4096, 16_384)
_SLOW_PAIR = 16
_TERMS_PER_PAIR = 128  # So many terms, for all the scores, cost no more than one pair's integrals.


@contextmanager
def naming(name: str) -> Iterator[None]:
    """Put a variable's name in front of any error about it."""
    try:
        yield
    except NortaError as error:
        raise type(error)(f"{name}: {error}") from None


@dataclass(frozen=True)
class _Operation:
    """One thing to compute for every pair, in each of the two ways."""

    by_curve: Callable[[PairCurve, Array], Array]
    # From the products, c(0), the entries and the reach; NaN where the series cannot tell.
    by_series: Callable[[Array, Array, Array, Array], Array]
    keeps_zero: bool


def _series_values(products: Array, at_zero: Array, rho: Array, reach: Array) -> Array:
    usable = (np.abs(rho) <= reach) & (np.abs(rho) < 1)
    return np.where(usable, at_zero + series.evaluate(products, rho)[0], np.nan)


def _series_roots(products: Array, at_zero: Array, target: Array, reach: Array) -> Array:
    return series.invert(products, target - at_zero, reach)


def _series_slopes(products: Array, at_zero: Array, rho: Array, reach: Array) -> Array:
    return np.where(np.abs(rho) <= reach, np.maximum(series.evaluate(products, rho)[1], 0), np.nan)


_INDUCE = _Operation(lambda curve, z: curve.induce(z), _series_values, keeps_zero=True)
_INVERT = _Operation(lambda curve, target: curve.invert(target), _series_roots, keeps_zero=True)
_SLOPE = _Operation(lambda curve, z: curve.slope(z), _series_slopes, keeps_zero=False)


class Matcher:
    """Maps between (d, d) matrices of normal correlations and of those they induce.

    A spec has its own, as ``spec.matcher``.

    Parameters
    ----------
    marginals : list of Marginal
    measure : {"pearson", "spearman", "rank_cdf", "kendall"}
    names : list of str, optional
        For error messages.

    Raises
    ------
    NortaError
        If a marginal has no correlation in this measure.

    Examples
    --------
    >>> from norta_core import marginal
    >>> matcher = Matcher([marginal("expon"), marginal("poisson", mu=2)], "pearson")
    >>> matcher.invert([[1, 0.5], [0.5, 1]]).round(3)
    array([[1.   , 0.549],
           [0.549, 1.   ]])
    """

    # Under a normal copula c(0) = 0, and a pair of uniform scores has a closed form.
    _normal_copula = True

    def __init__(
        self, marginals: Sequence[Marginal], measure: str, names: Sequence[str] | None = None
    ) -> None:
        self.d, self.kendall = len(marginals), measure == "kendall"
        self.scores: list[Score] = []
        for i, variable in enumerate(marginals):
            checkpoint(i / self.d / 2)
            with naming(names[i] if names else f"Variable {i + 1}"):
                self.scores.append(score_of(variable, measure))
        # Variables with the same score are of one kind, and share all their work.
        kinds = {score: kind for kind, score in enumerate(dict.fromkeys(self.scores))}
        self._distinct = list(kinds)
        self._kind = np.array([kinds[score] for score in self.scores])
        self._uniform = kinds.get(UNIFORM, -1)
        self.constant: Mask = np.array([score.is_constant for score in self.scores])
        self._curves: dict[tuple[int, int], PairCurve] = {}

    @property
    def setting(self) -> Hashable:
        """What a pair's curve depends on, besides its two scores."""
        return self.kendall

    def curve(self, i: int, j: int) -> PairCurve:
        """The curve of the variables at these two positions."""
        return self._curve_of_kinds(int(self._kind[i]), int(self._kind[j]))

    def _curve_of_kinds(self, a: int, b: int) -> PairCurve:
        curve = self._curves.get((a, b))
        if curve is None:
            if len(self._curves) >= _MAX_KEPT_CURVES:
                self._curves.clear()
            curve = self._curves[a, b] = self._new_curve(a, b)
        return curve

    def _new_curve(self, a: int, b: int) -> PairCurve:
        return curve_of(self._distinct[a], self._distinct[b], self.kendall)

    @cached_property
    def bounds(self) -> tuple[Array, Array]:
        """Two matrices: the lowest and the highest attainable correlation of each pair."""
        if self.kendall:
            by_kind = tau_b_bounds([score.ties for score in self._distinct])
        else:
            by_kind = coupling_bounds(self._distinct)
        lowest, highest = (bound[np.ix_(self._kind, self._kind)] for bound in by_kind)
        uniform = self._kind == self._uniform
        lowest[np.ix_(uniform, uniform)] = -1
        for bound in (lowest, highest):
            bound[self.constant] = bound[:, self.constant] = 0
            np.fill_diagonal(bound, 1)
        return read_only(lowest), read_only(highest)

    def induce(self, normal: Array) -> Array:
        """The correlations that a matrix of normal correlations induces."""
        return self._apply(_INDUCE, normal)

    def invert(self, target: Array, where: Mask | None = None) -> Array:
        """The normal correlations that induce `target`.

        They are ±1 where the target is on or beyond a bound, and 0 outside the mask `where`.
        """
        return self._apply(_INVERT, target, where)

    def ends(self, sides: Array) -> Array:
        """The highest attainable correlation where `sides` is 1, the lowest where it is −1."""
        return self._apply(_INDUCE, sides, np.asarray(sides) != 0)

    def slope(self, normal: Array) -> Array:
        """The derivative of each induced correlation in its normal correlation."""
        return self._apply(_SLOPE, normal)

    def error(self, normal: Array) -> Array:
        """An estimate of the numerical error in each induced correlation."""
        errors = self._errors(np.asarray(normal, dtype=float))
        errors[self.constant] = errors[:, self.constant] = 0
        np.fill_diagonal(errors, 0)
        return errors

    def _errors(self, normal: Array) -> Array:
        fit = np.array([score.error for score in self.scores])
        fit = fit[:, None] + fit
        if self.kendall:
            errors = fit + self._kendall_errors(normal)
        else:
            unseen, residual = np.array([(score.unseen, score.residual) for score in self.scores]).T
            errors = score_error(fit, unseen[:, None], unseen, residual[:, None], residual, normal)
        return np.where(normal == 0, 0.0, errors)

    def _kendall_errors(self, normal: Array) -> Array:
        untied = np.array([score.ties.untied_chance for score in self.scores])
        tied = self._kind != self._uniform
        errors = tau_b_rounding(untied[:, None], untied) + series.TOLERANCE * (tied[:, None] | tied)
        many_ties = np.array([is_simplified(score.ties) for score in self.scores])
        return self._with_curves_errors(errors, normal, many_ties)

    def _with_curves_errors(self, errors: Array, normal: Array, doubtful: Mask) -> Array:
        """Ask the curve of each pair that has a doubtful variable, and is beyond its series."""
        first, second = np.nonzero(np.triu(doubtful[:, None] | doubtful, 1))
        if first.size:
            sizes = np.abs(normal[first, second])
            reach = self._expansion.reach(self._kind[first], self._kind[second])
            integrated = (reach < sizes) & (sizes < 1)
            for i, j in zip(first[integrated], second[integrated], strict=True):
                errors[i, j] = errors[j, i] = self.curve(i, j).error(float(normal[i, j]))
        return errors

    @cached_property
    def _expansion(self) -> Expansion:
        return self._new_expansion()

    def _new_expansion(self) -> Expansion:
        return (KendallExpansion if self.kendall else ScoreExpansion)(self._distinct)

    def _apply(self, operation: _Operation, matrix: Array, where: Mask | None = None) -> Array:
        """Take the pairs through ever slower methods, each working on what is still NaN."""
        rows, columns = np.triu_indices(self.d, 1)
        first, second = np.sort([self._kind[rows], self._kind[columns]], axis=0)
        entries = upper(np.asarray(matrix, dtype=float))
        pairs = _Pairs(first, second, entries, np.full_like(entries, np.nan))
        pairs.results[self.constant[rows] | self.constant[columns]] = 0.0
        if where is not None:
            pairs.results[~np.asarray(where)[rows, columns]] = 0.0
        has_series = np.ones(len(entries), dtype=bool)
        if self._normal_copula:
            has_series = (first != self._uniform) | (second != self._uniform)
            if operation.keeps_zero:
                pairs.results[entries == 0] = 0.0
        if operation is _INDUCE:
            has_series &= np.abs(entries) < 1
        if pairs.left(has_series).size:
            pairs.use_series(operation, self._expansion, pairs.left(has_series))
        self._use_bounds(operation, pairs)
        if self._normal_copula and not self.kendall:
            self._use_long_series(operation, pairs, has_series)
        groups = pairs.left_by_kinds()
        for done, group in enumerate(groups):
            checkpoint(0.5 + done / len(groups) / 2 if operation is _INVERT else None)
            curve = self._curve_of_kinds(int(first[group[0]]), int(second[group[0]]))
            pairs.results[group] = operation.by_curve(curve, entries[group])
        return from_upper(pairs.results, self.d)

    def _use_bounds(self, operation: _Operation, pairs: "_Pairs") -> None:
        """Settle the pairs on their bounds, if enough are left to repay computing all bounds."""
        left = pairs.left(np.abs(pairs.entries) == 1 if operation is _INDUCE else None)
        curves = np.unique(pairs.first[left] * self.d + pairs.second[left])
        if operation is _SLOPE or len(curves) <= len(self._distinct):
            return
        entries = pairs.entries[left]
        lowest, highest = (upper(bound)[left] for bound in self.bounds)
        bound = np.where(entries > 0, highest, lowest)
        if operation is _INDUCE:
            pairs.results[left] = bound
        else:
            on_bound = np.abs(entries) >= (1 - ON_THE_BOUND) * np.abs(bound)
            pairs.results[left[on_bound]] = np.sign(entries[on_bound])

    def _use_long_series(self, operation: _Operation, pairs: "_Pairs", has_series: Mask) -> None:
        if not pairs.left(has_series).size:
            return
        suited = np.array([LongExpansion.suits(score) for score in self._distinct])
        stepped = np.array([isinstance(score, StepScore) for score in self._distinct])
        for terms in _LONG_SERIES:
            left = pairs.left(has_series & suited[pairs.first] & suited[pairs.second])
            kinds = np.union1d(pairs.first[left], pairs.second[left])
            # Anything but a staircase makes both the series and the integrals slower.
            slow_pairs = np.sum(~stepped[pairs.first[left]] | ~stepped[pairs.second[left]])
            saved = _TERMS_PER_PAIR * (len(left) + _SLOW_PAIR * slow_pairs)
            if saved < terms * (1 + np.sum(~stepped[kinds]) / 2):
                return
            expansion = LongExpansion([self._distinct[kind] for kind in kinds], terms)
            pairs.use_series(operation, expansion, left, kinds)


@dataclass(frozen=True)
class _Pairs:
    """The entries above the diagonal: the two kinds of each, its value, and its result so far."""

    first: Indices
    second: Indices
    entries: Array
    results: Array

    def left(self, among: Mask | None = None) -> Indices:
        unknown = np.isnan(self.results)
        return np.flatnonzero(unknown if among is None else unknown & among)

    def left_by_kinds(self) -> list[Indices]:
        """The pairs without a result, in groups that share a curve."""
        left = self.left()
        left = left[np.lexsort((self.second[left], self.first[left]))]
        changes = (np.diff(self.first[left]) != 0) | (np.diff(self.second[left]) != 0)
        return np.split(left, np.flatnonzero(changes) + 1) if left.size else []

    def use_series(
        self,
        operation: _Operation,
        expansion: Expansion,
        chosen: Indices,
        kinds: Indices | None = None,
    ) -> None:
        """`kinds` are those that the expansion covers, if not all."""
        if isinstance(expansion, ScoreExpansion):  # Small entries need few terms.
            chosen = chosen[np.argsort(np.abs(self.entries[chosen]))]
        else:  # The products are matrix products, which want few first kinds at a time.
            chosen = chosen[np.argsort(self.first[chosen], kind="stable")]
        at_once = _PRODUCTS_AT_ONCE // expansion.terms
        for start in range(0, len(chosen), at_once):
            checkpoint()
            part = chosen[start : start + at_once]
            a, b = self.first[part], self.second[part]
            if kinds is not None:
                a, b = np.searchsorted(kinds, [a, b])
            self.results[part] = operation.by_series(
                expansion.products(a, b),
                expansion.at_zero(a, b),
                self.entries[part],
                expansion.reach(a, b),
            )
