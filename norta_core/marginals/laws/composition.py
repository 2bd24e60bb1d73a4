"""The laws of a truncated marginal and of a mixture. A risk event is a mixture with a constant."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import elementwise
from scipy.special import ndtr, ndtri

from norta_core._support.caching import cached_property
from norta_core._support.interruption import checkpoint
from norta_core._support.matrices import Array
from norta_core._support.wording import number
from norta_core.errors import LimitError, NortaError
from norta_core.marginals.laws.atoms import Atoms, atoms_between, normal_score
from norta_core.marginals.laws.law import Function, Law, interned, table_law
from norta_core.marginals.laws.steps import MAX_LISTED_REACH, Steps, steps_of

MAX_ATOMS = 5000  # In a marginal that also has a continuous part.
_KNOT_SCORES = np.union1d(np.arange(-37.0, 38), np.arange(-8, 8, 1 / 16))
_LEAST_DISCRETE_SHARE = 1e-12  # A count's list of values leaves out tails of about 1e-22.
_LEAST_CONTINUOUS_SHARE = 1e-50  # Panels reach to a tail of 1e-239, which this must not underflow.


class Part(Protocol):
    """What is needed of the marginals that a law is composed of."""

    @property
    def law(self) -> Law: ...
    @property
    def loc(self) -> float: ...
    @property
    def scale(self) -> float: ...
    @property
    def atoms(self) -> Atoms: ...
    @property
    def integer_valued(self) -> bool: ...
    def support(self) -> tuple[float, float]: ...
    def cdf(self, x: ArrayLike) -> Array: ...
    def sf(self, x: ArrayLike) -> Array: ...
    def pdf(self, x: ArrayLike) -> Array: ...
    def from_normal(self, z: ArrayLike) -> Array: ...
    def mean(self) -> float: ...
    def var(self) -> float: ...


def _key(part: Part) -> Hashable:
    return part.law, part.loc, part.scale


def _kinks(part: Part) -> list[float]:
    """The ends of a part's support, and its own kinks."""
    values = [*part.support(), *(part.loc + part.scale * kink for kink in part.law.kinks)]
    return [value for value in values if np.isfinite(value)]


def _with_atoms(law: Law, values: Array, probabilities: Array) -> Law:
    """Place the atoms on the normal axis, by the law's cdf just before and at each."""
    before = np.nextafter(values, -np.inf)
    z_low = normal_score(law.cdf(before), law.sf(before))
    z_high = normal_score(law.cdf(values), law.sf(values))
    return replace(law, atoms=atoms_between(values, probabilities, z_low, z_high))


# Truncation


def truncated_law(part: Part, low: float, high: float) -> Law:
    """The law of `part`, given that it lies between `low` and `high`, both included."""
    key = ("truncated", _key(part), low, high)
    if part.law.discrete:
        law = _truncated_discrete(part, low, high)
    else:
        law = _truncated_continuous(part, low, high)
    return interned(replace(law, key=key))


def _nothing_left(part: Part, low: float, high: float) -> NortaError:
    first, last = part.from_normal([-3.09, 3.09])
    return NortaError(
        f"The limits {number(low, 6)} and {number(high, 6)} leave the distribution no probability, "
        f"or too little to compute with: nearly all of it lies between {number(first)} and "
        f"{number(last)}."
    )


class _Window:
    """A part's probabilities inside limits, each from the tail that has the digits."""

    def __init__(self, part: Part, low: float, high: float) -> None:
        self.part, self.low, self.high = part, low, high
        before = np.nextafter(low, -np.inf)
        if part.law.discrete and part.law.table is None:
            before = low - 0.5  # Such a part reads a number within rounding of a value as that.
        self.cut_below, self.from_low = float(part.cdf(before)), float(part.sf(before))
        self.up_to_high, self.cut_above = float(part.cdf(high)), float(part.sf(high))
        if self.cut_below < 0.5:
            self.share, size = self.up_to_high - self.cut_below, self.up_to_high
        else:
            self.share, size = self.from_low - self.cut_above, self.from_low
        if not self.share > max(_LEAST_CONTINUOUS_SHARE, 1e-9 * size):
            raise _nothing_left(part, low, high)

    def cdf(self, x: Array) -> Array:
        if self.cut_below < 0.5:
            inside = self.part.cdf(x) - self.cut_below
        else:
            inside = self.from_low - self.part.sf(x)
        return np.select([x < self.low, x >= self.high], [0, 1], np.clip(inside / self.share, 0, 1))

    def sf(self, x: Array) -> Array:
        if self.cut_above < 0.5:
            inside = self.part.sf(x) - self.cut_above
        else:
            inside = self.up_to_high - self.part.cdf(x)
        return np.select([x < self.low, x >= self.high], [1, 0], np.clip(inside / self.share, 0, 1))

    def pdf(self, x: Array) -> Array:
        return np.where((self.low <= x) & (x <= self.high), self.part.pdf(x) / self.share, 0.0)

    def quantile(self, z: Array) -> Array:
        below = self.cut_below + self.share * ndtr(z)
        above = self.cut_above + self.share * ndtr(-z)
        return self.part.from_normal(normal_score(below, above))


def _truncated_continuous(part: Part, low: float, high: float) -> Law:
    window = _Window(part, low, high)
    inside = (low <= part.atoms.values) & (part.atoms.values <= high)
    values, probabilities = part.atoms.values[inside], part.atoms.probabilities[inside]
    if probabilities.sum() > window.share * (1 - 1e-14):
        return table_law(values, probabilities)
    first, last = part.support()
    law = Law(
        key=None,
        discrete=False,
        support=(max(low, first), min(high, last)),
        cdf=window.cdf,
        sf=window.sf,
        pdf=window.pdf,
        quantile=window.quantile,
        kinks=tuple(kink for kink in _kinks(part) if low < kink < high),
        quick_quantiles=part.law.quick_quantiles,
    )
    return _with_atoms(law, values, probabilities / window.share)


def _truncated_discrete(part: Part, low: float, high: float) -> Law:
    steps = steps_of(part.law)
    first, last = part.support()
    support = max(low, first), min(high, last)
    if part.law.table is None and support[1] - support[0] <= 2 * MAX_LISTED_REACH:
        whole = np.arange(np.floor(support[0] - part.loc), np.ceil(support[1] - part.loc) + 1)
        values, mass = whole + part.loc, np.nan_to_num(part.law.pdf(whole))
        least_share = _LEAST_CONTINUOUS_SHARE
    elif steps.run_ends is None:
        values, mass = steps.values + part.loc, steps.probabilities
        least_share = 0.0 if np.isfinite([first, last]).all() else _LEAST_DISCRETE_SHARE
    else:
        return _truncated_wide_count(part, np.ceil(support[0]), np.floor(support[1]))
    inside = (low <= values) & (values <= high)
    share = float(mass[inside].sum())
    if not share > least_share:
        raise _nothing_left(part, low, high)
    law = table_law(values[inside], mass[inside])
    ends = np.where(np.isfinite(support), law.support, support)
    law = replace(law, support=(float(ends[0]), float(ends[1])))
    return _with_moments(law, steps_of(law), part, share)


def _truncated_wide_count(part: Part, low: float, high: float) -> Law:
    _check_whole([part])
    window = _Window(part, low, high)
    law = Law(
        key=None,
        discrete=True,
        support=(float(low), float(high)),
        cdf=window.cdf,
        sf=window.sf,
        pdf=window.pdf,
        centre=float(np.clip(window.quantile(np.zeros(1))[0], low, high)),
    )
    return _with_moments(law, steps_of(law), part, window.share)


def _step_moments(steps: Steps) -> tuple[float, float]:
    mean = float(steps.probabilities @ steps.values)
    within_runs = ((steps.probabilities / steps.atoms) ** 2 - 1) / 12
    return mean, float(steps.probabilities @ ((steps.values - mean) ** 2 + within_runs))


def _with_moments(law: Law, steps: Steps, part: Part, share: float) -> Law:
    """The moments of the steps, plus what an endless tail of `part` has beyond its own steps."""
    mean, variance = _step_moments(steps)
    if not np.isfinite(law.support).all():
        listed_mean, listed_variance = _step_moments(steps_of(part.law))
        missing_variance = part.var() - listed_variance
        if not missing_variance <= 1e-9 * listed_variance:
            mean += (part.mean() - part.loc - listed_mean) / share
            variance += missing_variance / share
    return replace(law, mean=lambda: mean, var=lambda: variance)


def _check_whole(parts: Sequence[Part]) -> None:
    if not all(part.integer_valued for part in parts):
        raise NortaError(
            f"A count that spreads over more than {MAX_LISTED_REACH:,} values can be combined "
            "only with whole numbers; use a continuous approximation of it."
        )


# Mixtures


def mixture_law(parts: Sequence[Part], weights: Sequence[float]) -> Law:
    """The law of a draw from one of `parts`, which is chosen with the probabilities `weights`."""
    key = ("mixture", tuple(map(_key, parts)), tuple(weights))
    mix = _Mixture(parts, weights)
    lows, highs = zip(*(part.support() for part in mix.parts), strict=True)
    law = Law(
        key=key,
        discrete=all(part.law.discrete for part in mix.parts),
        support=(min(lows), max(highs)),
        cdf=mix.cdf,
        sf=mix.sf,
        pdf=mix.pdf,
        mean=mix.mean,
        var=mix.var,
        moments_by_formula=all(part.law.moments_by_formula for part in mix.parts),
    )
    if any(part.law.discrete and steps_of(part.law).run_ends is not None for part in mix.parts):
        _check_whole(mix.parts)
        return interned(replace(law, centre=float(mix.parts[0].from_normal(0.0))))
    if law.discrete:
        listed = table_law(*mix.pooled_atoms())
        return interned(replace(listed, key=key, support=law.support, mean=mix.mean, var=mix.var))
    return interned(_with_continuous_part(law, mix))


class _Mixture:
    """The weighted sums of the parts' functions. A part with no weight is left out."""

    def __init__(self, parts: Sequence[Part], weights: Sequence[float]) -> None:
        self.parts = [part for part, weight in zip(parts, weights, strict=True) if weight > 0]
        self.weights = np.array([weight for weight in weights if weight > 0], dtype=float)
        self.weights /= self.weights.sum()

    def _sum(self, method: str, x: Array) -> Array:
        terms = zip(self.parts, self.weights, strict=True)
        return np.sum([weight * getattr(part, method)(x) for part, weight in terms], axis=0)

    def cdf(self, x: Array) -> Array:
        return np.minimum(self._sum("cdf", x), 1.0)

    def sf(self, x: Array) -> Array:
        return np.minimum(self._sum("sf", x), 1.0)

    def pdf(self, x: Array) -> Array:
        return self._sum("pdf", x)

    def mean(self) -> float:
        return float(self.weights @ [part.mean() for part in self.parts])

    def var(self) -> float:
        """The law of total variance."""
        within = self.weights @ [part.var() for part in self.parts]
        if not np.isfinite(within):
            return float(within)
        means = np.array([part.mean() for part in self.parts])
        return float(within + self.weights @ (means - self.weights @ means) ** 2)

    def pooled_atoms(self) -> tuple[Array, Array]:
        atoms = [part.atoms for part in self.parts]
        values, position = np.unique(np.concatenate([a.values for a in atoms]), return_inverse=True)
        shares = [weight * a.probabilities for a, weight in zip(atoms, self.weights, strict=True)]
        return values, np.bincount(position, np.concatenate(shares)).astype(float)

    def only(self, *, discrete: bool) -> tuple["_Mixture", float]:
        """The mixture of the discrete parts, or of the others, and their share of the whole."""
        chosen = np.array([part.law.discrete == discrete for part in self.parts])
        weights = np.where(chosen, self.weights, 0.0)
        return _Mixture(self.parts, weights.tolist()), float(weights.sum())

    def quantile(self, z: Array) -> Array:
        """For parts that are not discrete."""
        if len(self.parts) == 1:
            return self.parts[0].from_normal(z)
        knots, knot_scores = self._knots
        following = np.clip(np.searchsorted(knot_scores, z), 1, len(knots) - 1)
        low, high = knots[following - 1], knots[following]
        root = elementwise.find_root(
            lambda x, wanted: self._normal_scores(x) - wanted,
            (low, high),
            args=(z,),
            tolerances={"fatol": 2e-13, "xrtol": 1e-14},
        )
        # No change of sign means that the root is an end of its bracket, up to rounding.
        at_low, at_high = np.abs(root.f_bracket)
        return np.where(np.isfinite(root.x), root.x, np.where(at_low <= at_high, low, high))

    def _normal_scores(self, x: Array) -> Array:
        checkpoint()
        return np.clip(normal_score(self.cdf(x), self.sf(x)), -40, 40)

    @cached_property
    def _knots(self) -> tuple[Array, Array]:
        """Quantiles of every part, and their normal scores in the mixture: the brackets."""
        knots = np.unique([part.from_normal(_KNOT_SCORES) for part in self.parts])
        return knots, np.maximum.accumulate(np.nan_to_num(self._normal_scores(knots), nan=-40))


def _with_continuous_part(law: Law, mix: _Mixture) -> Law:
    values, probabilities = mix.pooled_atoms()
    if len(values) > MAX_ATOMS:
        raise LimitError(
            f"A mixture with a continuous part can have up to {MAX_ATOMS:,} separate values, and "
            f"this one has {len(values):,}; round them, or fit a family to them."
        )
    continuous, continuous_share = mix.only(discrete=False)
    quantile: Function = continuous.quantile
    if len(continuous.parts) < len(mix.parts):
        discrete, discrete_share = mix.only(discrete=True)
        listed = table_law(*discrete.pooled_atoms())
        # The list is exact at its values and next to them, which the parts' own cdfs need not be.
        law = replace(
            law,
            cdf=lambda x: continuous_share * continuous.cdf(x) + discrete_share * listed.cdf(x),
            sf=lambda x: continuous_share * continuous.sf(x) + discrete_share * listed.sf(x),
            pdf=lambda x: continuous_share * continuous.pdf(x),
        )
        quantile = _quantile_between_values(law, continuous, continuous_share, listed)
    law = replace(
        law,
        quantile=quantile,
        kinks=tuple(sorted({kink for part in continuous.parts for kink in _kinks(part)})),
        quick_quantiles=all(part.law.quick_quantiles for part in continuous.parts),
    )
    return _with_atoms(law, values, probabilities)


def _quantile_between_values(law: Law, continuous: _Mixture, share: float, listed: Law) -> Function:
    """Between two listed values, take off the list's probability, and ask the continuous parts."""
    assert listed.table is not None
    values = listed.table[0]
    z_of_values = np.maximum.accumulate(normal_score(law.cdf(values), law.sf(values)))
    passed_values = np.append(-np.inf, values)
    listed_below = (1 - share) * listed.cdf(passed_values)
    listed_above = (1 - share) * listed.sf(passed_values)

    def quantile(z: Array) -> Array:
        passed = np.searchsorted(z_of_values, z)
        below = (ndtr(z) - listed_below[passed]) / share
        above = (ndtr(-z) - listed_above[passed]) / share
        own_tail = ndtri(np.clip(np.where(z > 0, above, below), 1e-300, 1 - 1e-16))
        return continuous.quantile(np.where(z > 0, -own_tail, own_tail))

    return quantile
