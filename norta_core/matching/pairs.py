"""Matching for a single pair of marginals."""

import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from norta_core._support.arguments import brief, one_of
from norta_core._support.matrices import Array
from norta_core._support.wording import decimals, number
from norta_core.errors import AccuracyWarning, InfeasibleError, NortaError
from norta_core.marginals import as_marginal
from norta_core.matching.curves import (
    ACCURACY,
    BOUND_TOLERANCE,
    CONSTANT_CURVE,
    PairCurve,
    curve_of,
    shared_curve_of,
)
from norta_core.matching.scores import MEASURES, score_of

_ROUNDING_PAST_ONE = 1e-12


def pair_curve(a: Any, b: Any, measure: str = "pearson") -> PairCurve:
    """The curve c(z) of two marginals: the correlation that each normal correlation z induces.

    Parameters
    ----------
    a, b : Marginal or SciPy distribution
        Anything that `as_marginal` takes.
    measure : {"pearson", "spearman", "rank_cdf", "kendall"}, default "pearson"

    Returns
    -------
    PairCurve
        With `induce`, `invert`, `slope` and `bounds`.

    Raises
    ------
    NortaError
        If a marginal has no correlation in this measure, as for an infinite variance.

    Examples
    --------
    >>> from scipy import stats
    >>> pair_curve(stats.norm(), stats.uniform()).slope(0.3).round(4).item()
    0.9772
    """
    measure = one_of(measure, MEASURES, "measure")
    first, second = (score_of(as_marginal(variable), measure) for variable in (a, b))
    if first.shareable and second.shareable:
        return shared_curve_of(first, second, measure == "kendall")
    return curve_of(first, second, measure == "kendall")


def induced_correlation(a: Any, b: Any, normal: ArrayLike, measure: str = "pearson") -> Any:
    """The correlation that NORTA gives two marginals, when their normals have a given one.

    Parameters
    ----------
    a, b : Marginal or SciPy distribution
        Anything that `as_marginal` takes.
    normal : float or array_like
        The correlation of the underlying normals, from −1 to 1.
    measure : {"pearson", "spearman", "rank_cdf", "kendall"}, default "pearson"

    Returns
    -------
    float or ndarray
        Of the same shape as `normal`.

    Raises
    ------
    NortaError
        If `normal` is out of range, or a marginal has no correlation in this measure.

    Warns
    -----
    AccuracyWarning
        If the result may be off by more than 1e-6.

    Examples
    --------
    >>> from scipy import stats
    >>> round(induced_correlation(stats.uniform(), stats.uniform(), 0.5), 4)
    0.4826
    """
    curve, normal = pair_curve(a, b, measure), _correlations(normal, "The normal correlation")
    _warn_if_inaccurate(curve, normal)
    return _plain(curve.induce(normal))


def match_pair(a: Any, b: Any, target: ArrayLike, measure: str = "pearson") -> Any:
    """The normal correlation that induces `target`: the inverse of `induced_correlation`.

    Parameters
    ----------
    a, b : Marginal or SciPy distribution
        Anything that `as_marginal` takes.
    target : float or array_like
        The correlation that `a` and `b` should have.
    measure : {"pearson", "spearman", "rank_cdf", "kendall"}, default "pearson"

    Returns
    -------
    float or ndarray
        Of the same shape as `target`.

    Raises
    ------
    InfeasibleError
        If a target lies outside `pair_bounds`.
    NortaError
        If a marginal has no correlation in this measure.

    Warns
    -----
    AccuracyWarning
        If the induced correlation may be off by more than 1e-6.

    References
    ----------
    "NORTA method using numerical integration and Newton's algorithm", May 2020, section 4.

    Examples
    --------
    >>> from scipy import stats
    >>> round(match_pair(stats.lognorm(1), stats.lognorm(1), 0.5), 4)
    0.6201
    """
    curve, target = pair_curve(a, b, measure), _correlations(target, "The target")
    normal = curve.invert(target)
    at_end = (np.abs(normal) == 1) | (curve is CONSTANT_CURVE)
    for value in target[at_end]:
        side = float(np.sign(value))
        if side * (value - curve.induce(side)) > BOUND_TOLERANCE + curve.error(side):
            raise InfeasibleError(beyond_range("These marginals", value, curve.bounds))
    _warn_if_inaccurate(curve, normal)
    return _plain(normal)


def pair_bounds(a: Any, b: Any, measure: str = "pearson") -> tuple[float, float]:
    """The lowest and highest correlation that any joint distribution of `a` and `b` can have.

    The highest comes when both rise together, and the lowest when one falls as the other rises.

    Parameters
    ----------
    a, b : Marginal or SciPy distribution
        Anything that `as_marginal` takes.
    measure : {"pearson", "spearman", "rank_cdf", "kendall"}, default "pearson"

    Returns
    -------
    lowest, highest : float

    Raises
    ------
    NortaError
        If a marginal has no correlation in this measure.

    Warns
    -----
    AccuracyWarning
        If a bound may be off by more than 1e-6.

    Examples
    --------
    >>> from scipy import stats
    >>> [round(bound, 4) for bound in pair_bounds(stats.expon(), stats.expon())]
    [-0.6449, 1.0]
    """
    curve = pair_curve(a, b, measure)
    _warn_if_inaccurate(curve, np.array([-1.0, 1.0]))
    return curve.bounds


def beyond_range(who: str, target: float, bounds: tuple[float, float]) -> str:
    """A sentence on a target out of range, with enough decimals to show that it is."""
    places = 4
    while places < 12 and round(target, places) in np.round(bounds, places):
        places += 1
    lowest, highest = (_bound_text(bound, places) for bound in bounds)
    return (
        f"{who} cannot have the correlation {number(target, 12)}: their attainable range is "
        f"{lowest} to {highest}."
    )


def _bound_text(bound: float, places: int) -> str:
    if round(bound, places) == 0:  # Two rare events have a lower bound such as −1e-06.
        return number(bound, 2)
    return decimals(bound, places)


def inaccuracy(who: str, error: float) -> str:
    """A sentence on a correlation that misses the promised accuracy."""
    return (
        f"The correlation of {who} could be computed only to within about {number(error, 1)}, "
        f"not the usual {number(ACCURACY)}: a marginal's tail is too heavy, or its values are too "
        "many or too close together, for the computer's arithmetic."
    )


def _correlations(values: ArrayLike, what: str) -> Array:
    try:
        array = np.asarray(values, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise NortaError(f"{what} must be a number, not {brief(values)}.") from None
    outside = array[~(np.abs(array) <= 1 + _ROUNDING_PAST_ONE)]
    if outside.size:
        raise NortaError(f"{what} must lie between −1 and 1, not {number(outside[0], 12)}.")
    return np.asarray(np.clip(array, -1, 1))


def _warn_if_inaccurate(curve: PairCurve, normal: Array) -> None:
    if normal.any():
        error = max(curve.error(float(z)) for z in {normal.min(), normal.max()})
        if error > ACCURACY:
            warnings.warn(inaccuracy("this pair", error), AccuracyWarning, stacklevel=3)


def _plain(array: Array) -> Any:
    return float(array) if np.ndim(array) == 0 else array
