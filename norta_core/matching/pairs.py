"""Matching for a single pair of marginals."""

import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from norta_core._support.arguments import brief, one_of
from norta_core._support.matrices import Array
from norta_core.errors import AccuracyWarning, InfeasibleError, NortaError
from norta_core.marginals import as_marginal
from norta_core.matching.curves import ACCURACY, BOUND_TOLERANCE, PairCurve, curve_of
from norta_core.matching.scores import MEASURES, score_of


def pair_curve(a: Any, b: Any, measure: str = "pearson") -> PairCurve:
    """The curve c(z) of two marginals, with `.induce`, `.invert`, `.slope` and `.bounds`."""
    measure = one_of(measure, MEASURES, "measure")
    scores = (score_of(as_marginal(variable), measure) for variable in (a, b))
    return curve_of(*scores, measure == "kendall")


def induced_correlation(a: Any, b: Any, normal: ArrayLike, measure: str = "pearson") -> Any:
    """The correlation of `a` and `b` under NORTA at the normal correlation `normal`.

    A number gives a float, and an array an array of the same shape.

    >>> from scipy import stats
    >>> round(induced_correlation(stats.uniform(), stats.uniform(), 0.5), 4)
    0.4826
    """
    curve, normal = pair_curve(a, b, measure), _correlations(normal, "The normal correlation")
    _warn_if_inaccurate(curve, normal)
    return _plain(curve.induce(normal))


def match_pair(a: Any, b: Any, target: ArrayLike, measure: str = "pearson") -> Any:
    """The normal correlation that induces `target`: the inverse of `induced_correlation`.

    Raises `InfeasibleError` for a target outside `pair_bounds`.
    """
    curve, target = pair_curve(a, b, measure), _correlations(target, "The target")
    normal = curve.invert(target)
    for value, side in zip(target[np.abs(normal) == 1], normal[np.abs(normal) == 1], strict=True):
        if side * (value - curve.induce(side)) > BOUND_TOLERANCE + curve.error(side):
            raise InfeasibleError(beyond_range("These marginals", value, curve.bounds))
    _warn_if_inaccurate(curve, normal)
    return _plain(normal)


def pair_bounds(a: Any, b: Any, measure: str = "pearson") -> tuple[float, float]:
    """The lowest and highest correlation that any joint distribution of `a` and `b` can have."""
    curve = pair_curve(a, b, measure)
    _warn_if_inaccurate(curve, np.array([-1.0, 1.0]))
    return curve.bounds


def beyond_range(who: str, target: float, bounds: tuple[float, float]) -> str:
    digits = 4
    while digits < 12 and round(target, digits) in np.round(bounds, digits):
        digits += 1
    return (
        f"{who} cannot have the correlation {target:.12g}: their attainable range is "
        f"{bounds[0]:.{digits}f} to {bounds[1]:.{digits}f}."
    )


def inaccuracy(who: str, error: float) -> str:
    return (
        f"The correlation of {who} could be computed only to within about {error:.0e}, not "
        f"{ACCURACY:.0e}: a marginal is too extreme for floating-point arithmetic."
    )


def _correlations(values: ArrayLike, what: str) -> Array:
    try:
        array = np.asarray(values, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise NortaError(f"{what} must be a number, not {brief(values)}.") from None
    for value in array[~(np.abs(array) <= 1 + 1e-12)][:1]:
        raise NortaError(f"{what} must lie between −1 and 1, not {value:.12g}.")
    return np.asarray(np.clip(array, -1, 1))


def _warn_if_inaccurate(curve: PairCurve, normal: Array) -> None:
    if normal.any():
        error = max(curve.error(float(z)) for z in {normal.min(), normal.max()})
        if error > ACCURACY:
            warnings.warn(inaccuracy("this pair", error), AccuracyWarning, stacklevel=3)


def _plain(array: Array) -> Any:
    return float(array) if np.ndim(array) == 0 else array
