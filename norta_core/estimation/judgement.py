"""Marginals from what a person can say: moments, a range, or a few percentiles."""

import itertools
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy import optimize, special, stats

from norta_core._support.arguments import one_of
from norta_core._support.matrices import Array
from norta_core._support.silence import quietly
from norta_core._support.wording import number
from norta_core.errors import NortaError
from norta_core.marginals import CATALOGUE, Marginal, marginal
from norta_core.marginals.catalogue import POSITIVE, REAL, Rule, checked
from norta_core.marginals.judgement import (
    MOMENT_LABELS,
    RANGE_LABELS,
    Judgement,
    judged,
    percentile_label,
)

_LOCATION_SCALE = ("norm", "logistic", "laplace", "gumbel_r", "uniform")  # No shape parameter.
FROM_ZERO = ("lognorm", "gamma", "weibull_min")
MOMENT_FAMILIES = ("norm", *FROM_ZERO, "invgauss", "beta", *_LOCATION_SCALE[1:], "nbinom")
RANGE_FAMILIES = ("pert", "triang")
PERCENTILE_FAMILIES = (*FROM_ZERO, "skewnorm", *RANGE_FAMILIES, *_LOCATION_SCALE)

# A judgement's `miss` below these counts as met, and as nearly met.
MET = 1e-4
NEARLY_MET = 0.03

# The values of each family's one shape parameter among which the search starts.
_SHAPE_GRIDS = {
    "lognorm": np.geomspace(1e-4, 8, 40),
    "gamma": np.geomspace(0.02, 1e7, 40),
    "weibull_min": np.geomspace(0.1, 1e4, 40),
    "skewnorm": np.sinh(np.linspace(-3.5, 3.5, 21)),
    "pert": np.linspace(0, 1, 21),
    "triang": np.linspace(0, 1, 21),
}
_PERCENT = Rule("above 0 and below 100", lambda x: 1e-9 < x < 100 - 1e-9)


def marginal_from_moments(family: str, mean: float, sd: float) -> Judgement:
    """The member of a family with a given mean and standard deviation.

    Parameters
    ----------
    family : str
        One of "norm", "lognorm", "gamma", "weibull_min", "invgauss", "beta" (on 0 to 1),
        "logistic", "laplace", "gumbel_r", "uniform" and "nbinom".
    mean, sd : float
        Those of the values themselves, for the lognormal too. `sd` is greater than 0.

    Returns
    -------
    Judgement
        The marginal, beside what was stated. `Spec` takes it as it is.

    Raises
    ------
    NortaError
        If no member of the family has these moments.

    Examples
    --------
    >>> dict(marginal_from_moments("gamma", 100, 50).marginal.params)
    {'a': 4.0, 'scale': 25.0}
    """
    one_of(family, MOMENT_FAMILIES, "family")
    mean = float(checked(mean, REAL if family in _LOCATION_SCALE else POSITIVE, "The mean"))
    sd = float(checked(sd, POSITIVE, "The standard deviation"))
    with quietly():  # NumPy's floats overflow to infinity, which `marginal` then refuses.
        variable = marginal(family, **_moment_params(family, np.float64(mean), np.float64(sd)))
    return judged(variable, dict(zip(MOMENT_LABELS, (mean, sd), strict=True)))


def _moment_params(family: str, mean: float, sd: float) -> dict[str, float]:
    if family in _LOCATION_SCALE:
        standard = marginal(family)
        scale = sd / standard.std()
        return {"loc": mean - scale * standard.mean(), "scale": scale}
    cv_squared = (sd / mean) ** 2  # The coefficient of variation alone decides the shape.
    if family == "lognorm":  # cv² = exp(s²) − 1
        return {"s": np.sqrt(np.log1p(cv_squared)), "scale": mean / np.sqrt(1 + cv_squared)}
    if family == "gamma":  # cv² = 1 / a
        return {"a": 1 / cv_squared, "scale": mean * cv_squared}
    if family == "invgauss":  # cv² = mu
        return {"mu": cv_squared, "scale": mean / cv_squared}
    if family == "beta":  # sd² = mean (1 − mean) / (a + b + 1)
        if not sd**2 < mean * (1 - mean):
            raise NortaError(
                "A beta lies between 0 and 1, so it needs a mean below 1 and a standard deviation "
                f"below √(mean × (1 − mean)), not {number(mean, 6)} and {number(sd, 6)}."
            )
        a_plus_b = mean * (1 - mean) / sd**2 - 1
        return {"a": mean * a_plus_b, "b": (1 - mean) * a_plus_b}
    if family == "nbinom":  # sd² = mean + mean² / n
        if not sd**2 > mean:
            raise NortaError(
                f"A negative binomial with mean {number(mean, 6)} needs a standard deviation above "
                f"{number(np.sqrt(mean), 4)}, which is a Poisson's, not {number(sd, 6)}."
            )
        return {"n": mean**2 / (sd**2 - mean), "p": mean / sd**2}
    return _weibull_params(mean, sd)


def _weibull_params(mean: float, sd: float) -> dict[str, float]:
    """With t = 1 / shape, 1 + cv² = Γ(1 + 2t) / Γ(1 + t)², which rises with t."""
    cv_squared = (sd / mean) ** 2
    if not 1e-10 < cv_squared < 1e10:  # The root then lies inside the bracket below.
        raise NortaError(
            f"A standard deviation of {number(sd, 6)} is too small or too large beside the mean "
            f"{number(mean, 6)} for a Weibull."
        )

    def log_ratio(t: float) -> float:
        return special.gammaln(1 + 2 * t) - 2 * special.gammaln(1 + t) - np.log1p(cv_squared)

    t = optimize.brentq(log_ratio, 1e-6, 50, xtol=1e-15)
    return {"c": 1 / t, "scale": mean / special.gamma(1 + t)}


def marginal_from_range(family: str, low: float, mode: float, high: float) -> Judgement:
    """A three-point estimate: a PERT or a triangle with a minimum, most likely value and maximum.

    Parameters
    ----------
    family : {"pert", "triang"}
        The PERT has the mean (low + 4 mode + high) / 6, and the triangle (low + mode + high) / 3.
    low, mode, high : float
        With ``low <= mode <= high`` and ``low < high``.

    Returns
    -------
    Judgement
        The marginal, beside what was stated. `Spec` takes it as it is.

    Raises
    ------
    NortaError
        If the three numbers are out of order.

    Examples
    --------
    >>> round(marginal_from_range("pert", 80, 100, 150).marginal.mean(), 9)
    105.0
    """
    one_of(family, RANGE_FAMILIES, "family")
    stated = dict(zip(RANGE_LABELS, (low, mode, high), strict=True))
    low, mode, high = (checked(x, REAL, f"The {what.lower()} value") for what, x in stated.items())
    if not (low <= mode <= high and low < high):
        raise NortaError(
            "The minimum must be below the maximum, with the most likely value between them, "
            f"not {number(low, 6)}, {number(mode, 6)} and {number(high, 6)}."
        )
    if family == "pert":
        variable = marginal("pert", low=low, mode=mode, high=high)
    else:
        variable = marginal("triang", c=(mode - low) / (high - low), loc=low, scale=high - low)
    return judged(variable, stated)


def marginal_from_percentiles(
    family: str, percentiles: Mapping[float, float], *, shift: bool = False
) -> Judgement:
    """The member of a family whose percentiles are nearest, in least squares, to those given.

    Parameters
    ----------
    family : str
        One of "lognorm", "gamma", "weibull_min", "skewnorm", "pert", "triang", "norm",
        "logistic", "laplace", "gumbel_r" and "uniform".
    percentiles : mapping of float to float
        Each percent, from 0 to 100, with the value that so many outcomes fall *below*, as in
        ``{10: 80, 50: 100, 90: 150}``. At least as many as the family has parameters.
    shift : bool, default False
        Whether a lognormal, gamma or Weibull may start somewhere other than 0.

    Returns
    -------
    Judgement
        The marginal, beside what was stated. Its `miss` says how well the family could meet it.
        `Spec` takes it as it is.

    Raises
    ------
    NortaError
        If there are too few percentiles, or their values do not rise with the percent.

    Examples
    --------
    >>> found = marginal_from_percentiles("lognorm", {10: 50, 90: 200})
    >>> round(found.marginal.median(), 3), found.miss < 1e-6
    (100.0, True)
    """
    one_of(family, PERCENTILE_FAMILIES, "family")
    percents, values = _checked_percentiles(percentiles)
    title = CATALOGUE[family].title
    from_zero = family in FROM_ZERO and not shift
    needed = 2 if from_zero or family in _LOCATION_SCALE else 3
    if len(values) < needed:
        raise NortaError(f"This {title} needs at least {needed} percentiles, not {len(values)}.")
    if from_zero and values[0] <= 0:
        raise NortaError(
            f"A {title} that starts at 0 cannot have {_statement(percents[0], values[0])}; let it "
            "start elsewhere, or choose another family."
        )

    def error_of(shape: float) -> float:
        return _best_placement(family, shape, percents, values, from_zero).error

    with quietly():
        shape = 0.0
        if family in _SHAPE_GRIDS:
            grid = _SHAPE_GRIDS[family]
            best = int(np.argmin(list(map(error_of, grid))))
            bounds = grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]
            shape = optimize.minimize_scalar(error_of, bounds=bounds, options={"xatol": 1e-12}).x
        placement = _best_placement(family, shape, percents, values, from_zero)
        variable = _member(family, shape, placement.loc, placement.scale)
    return judged(variable, dict(zip(map(percentile_label, percents), values, strict=True)))


def meet_percentiles(family: str, percentiles: Mapping[float, float]) -> Judgement:
    """`marginal_from_percentiles`, with a shift only where the family needs one to meet them."""
    may_shift = family in FROM_ZERO and len(percentiles) > 2
    if may_shift and min(percentiles.values()) <= 0:
        return marginal_from_percentiles(family, percentiles, shift=True)
    found = marginal_from_percentiles(family, percentiles)
    if may_shift and found.miss > MET:
        return marginal_from_percentiles(family, percentiles, shift=True)
    return found


def refitted(judgement: Judgement, family: str) -> Judgement:
    """The same statement, met by another family."""
    if judgement.percentiles:
        return meet_percentiles(family, judgement.percentiles)
    if judgement.labels == RANGE_LABELS:
        return marginal_from_range(family, *judgement.stated)
    return marginal_from_moments(family, *judgement.stated[:2])


def gaps_in_words(judgement: Judgement) -> str:
    """Such as "P10 = 75 (you said 80), P90 = 145 (you said 150)"."""
    rows = zip(judgement.labels, judgement.achieved, judgement.stated, strict=True)
    return ", ".join(
        f"{label} = {number(achieved, 4)} (you said {number(stated, 4)})"
        for label, achieved, stated in rows
    )


class _Placement(NamedTuple):
    loc: float
    scale: float
    error: float  # The length of the residuals, as a share of the stated spread.


def _best_placement(
    family: str, shape: float, percents: Array, values: Array, from_zero: bool
) -> _Placement:
    """For one shape, values ≈ loc + scale × (standard quantiles) is a linear regression."""
    quantiles = _standard_quantiles(family, shape, percents / 100)
    mean_quantile, mean_value = (0, 0) if from_zero else (quantiles.mean(), values.mean())
    x, y = quantiles - mean_quantile, values - mean_value
    scale = (x @ y) / (x @ x)
    error = np.linalg.norm((scale * x - y) / (values[-1] - values[0]))
    return _Placement(mean_value - scale * mean_quantile, scale, np.nan_to_num(error, nan=np.inf))


def _standard_quantiles(family: str, shape: float, p: Array) -> Array:
    """Those of `_member(family, shape, 0, 1)`. Making a marginal for each shape tried is slow."""
    if family == "lognorm":
        return np.exp(shape * special.ndtri(p))
    if family == "gamma":
        return special.gammaincinv(shape, p)
    if family == "weibull_min":
        return (-np.log1p(-p)) ** (1 / shape)
    if family == "pert":
        return special.betaincinv(1 + 4 * shape, 5 - 4 * shape, p)
    if family == "triang":
        return np.where(p < shape, np.sqrt(shape * p), 1 - np.sqrt((1 - shape) * (1 - p)))
    if family == "skewnorm":
        return stats.skewnorm.ppf(p, shape)
    return getattr(stats, family).ppf(p)


def _checked_percentiles(percentiles: Mapping[float, float]) -> tuple[Array, Array]:
    if not isinstance(percentiles, Mapping) or len(percentiles) < 2:
        raise NortaError("Give two or more percentiles, such as P10, P50 and P90.")
    pairs = sorted(
        (checked(percent, _PERCENT, "A percent"), checked(value, REAL, f"P{percent}"))
        for percent, value in percentiles.items()
    )
    percents, values = np.array(pairs, dtype=float).T
    if percents[-1] < 1:
        raise NortaError(
            f"Percents run from 0 to 100: write {100 * percents[-1]:g} for {percents[-1]:g}."
        )
    for lower, higher in itertools.pairwise(pairs):
        if higher[1] <= lower[1]:
            raise NortaError(
                f"{_statement(*higher)} must be above {_statement(*lower)}; a percentile is the "
                "value that this percent of outcomes fall below."
            )
    return percents, values


def _statement(percent: float, value: float) -> str:
    return f"{percentile_label(percent)} = {number(value, 6)}"


def _member(family: str, shape: float, loc: float, scale: float) -> Marginal:
    if family == "pert":
        return marginal("pert", low=loc, mode=loc + shape * scale, high=loc + scale)
    params = dict.fromkeys(CATALOGUE[family].required, shape)
    if loc:
        params["loc"] = loc
    return marginal(family, **params, scale=scale)
