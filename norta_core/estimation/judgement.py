"""Marginals from what a person can say: a mean and a spread, a range, or a few percentiles."""

from collections.abc import Mapping

import numpy as np
from scipy import optimize, special

from norta_core._support.arguments import one_of
from norta_core._support.matrices import Array
from norta_core.errors import NortaError
from norta_core.marginals import CATALOGUE, Marginal, marginal
from norta_core.marginals.catalogue import POSITIVE, REAL, Rule
from norta_core.marginals.construction import checked
from norta_core.marginals.judgement import Judgement, judged, percentile_label
from norta_core.marginals.laws import quietly

_SHAPELESS = ("norm", "logistic", "laplace", "gumbel_r", "uniform")
FROM_ZERO = ("lognorm", "gamma", "weibull_min")
MOMENT_FAMILIES = ("norm", *FROM_ZERO, "invgauss", "beta", *_SHAPELESS[1:], "nbinom")
RANGE_FAMILIES = ("pert", "triang")
PERCENTILE_FAMILIES = (*FROM_ZERO, "skewnorm", *RANGE_FAMILIES, *_SHAPELESS)

# The values of each family's one shape parameter among which the search starts.
_SHAPES = {
    "lognorm": np.geomspace(1e-4, 8, 40),
    "gamma": np.geomspace(0.02, 1e7, 40),
    "weibull_min": np.geomspace(0.1, 1e4, 40),
    "skewnorm": np.sinh(np.linspace(-3.5, 3.5, 21)),
    "pert": np.linspace(0, 1, 21),
    "triang": np.linspace(0, 1, 21),
}
_PERCENT = Rule("between 0 and 100, exclusive", lambda x: 1e-9 < x < 100 - 1e-9)


def marginal_from_moments(family: str, mean: float, sd: float) -> Judgement:
    """The member of `family` with this mean and standard deviation.

    >>> dict(marginal_from_moments("gamma", 100, 50).marginal.params)
    {'a': 4.0, 'scale': 25.0}
    """
    one_of(family, MOMENT_FAMILIES, "family")
    mean = float(checked(mean, REAL if family in _SHAPELESS else POSITIVE, "The mean"))
    sd = float(checked(sd, POSITIVE, "The standard deviation"))
    with quietly():
        variable = marginal(family, **_moment_params(family, np.float64(mean), np.float64(sd)))
    stated = {"Mean": mean, "Standard deviation": sd}
    return judged(variable, stated)


def _moment_params(family: str, mean: float, sd: float) -> dict[str, float]:
    if family in _SHAPELESS:
        standard = marginal(family)
        scale = sd / standard.std()
        return {"loc": mean - scale * standard.mean(), "scale": scale}
    ratio = (sd / mean) ** 2
    if family == "lognorm":
        return {"s": np.sqrt(np.log1p(ratio)), "scale": mean / np.sqrt(1 + ratio)}
    if family == "gamma":
        return {"a": 1 / ratio, "scale": mean * ratio}
    if family == "invgauss":
        return {"mu": ratio, "scale": mean / ratio}
    if family == "beta":
        if not sd**2 < mean * (1 - mean):
            raise NortaError(
                "A beta lies between 0 and 1, so it needs a mean below 1 and a standard deviation "
                f"below √(mean × (1 − mean)), not {mean:g} and {sd:g}."
            )
        total = mean * (1 - mean) / sd**2 - 1
        return {"a": mean * total, "b": (1 - mean) * total}
    if family == "nbinom":
        if not sd**2 > mean:
            raise NortaError(
                f"A negative binomial with mean {mean:g} needs a standard deviation above "
                f"{np.sqrt(mean):.4g}, not {sd:g}; at that value it is a Poisson."
            )
        return {"n": mean**2 / (sd**2 - mean), "p": mean / sd**2}
    if not 1e-10 < ratio < 1e10:
        raise NortaError(f"No usable Weibull has mean {mean:g} and standard deviation {sd:g}.")

    def excess(t: float) -> float:
        return special.gammaln(1 + 2 * t) - 2 * special.gammaln(1 + t) - np.log1p(ratio)

    inverse = optimize.brentq(excess, 1e-6, 50, xtol=1e-15)
    return {"c": 1 / inverse, "scale": mean / special.gamma(1 + inverse)}


def marginal_from_range(family: str, low: float, mode: float, high: float) -> Judgement:
    """A PERT or a triangle with this minimum, most likely value and maximum."""
    one_of(family, RANGE_FAMILIES, "family")
    stated = {"Minimum": low, "Most likely": mode, "Maximum": high}
    low, mode, high = (checked(x, REAL, f"The {what.lower()} value") for what, x in stated.items())
    if not (low <= mode <= high and low < high):
        raise NortaError(
            "The minimum must be below the maximum, with the most likely value between them, "
            f"not {low:g}, {mode:g} and {high:g}."
        )
    if family == "pert":
        variable = marginal("pert", low=low, mode=mode, high=high)
    else:
        variable = marginal("triang", c=(mode - low) / (high - low), loc=low, scale=high - low)
    return judged(variable, stated)


def marginal_from_percentiles(
    family: str, percentiles: Mapping[float, float], *, shift: bool = False
) -> Judgement:
    """The member of `family` whose percentiles are nearest, in least squares, to those given.

    `percentiles` maps a percent to a value, as in ``{10: 80, 50: 100, 90: 150}``. The lognormal,
    gamma and Weibull start at 0, unless `shift` lets their start move too.
    """
    one_of(family, PERCENTILE_FAMILIES, "family")
    percents, x = _checked_percentiles(percentiles)
    anchored = family in FROM_ZERO and not shift
    needed = 2 if anchored or family in _SHAPELESS else 3
    if len(x) < needed:
        raise NortaError(f"This {family} needs at least {needed} percentiles, not {len(x)}.")
    if anchored and x[0] <= 0:
        raise NortaError(
            f"A {family} that starts at 0 cannot have P{percents[0]:g} = {x[0]:g}; let its start "
            "move, or choose another family."
        )
    spread = x[-1] - x[0]

    def placed(shape: float) -> tuple[float, float, float]:
        """For one shape, location and scale are a linear fit: its error, then those two."""
        q = _member(family, shape, 0, 1).ppf(percents / 100)
        middle, centre = (0, 0) if anchored else (q.mean(), x.mean())
        scale = (q - middle) @ (x - centre) / ((q - middle) @ (q - middle))
        error = np.linalg.norm((scale * (q - middle) - (x - centre)) / spread)
        return np.nan_to_num(error, nan=np.inf), centre - scale * middle, scale

    with quietly():
        shape = 0.0
        if family in _SHAPES:
            grid = _SHAPES[family]
            k = int(np.argmin([placed(value)[0] for value in grid]))
            bounds = grid[max(k - 1, 0)], grid[min(k + 1, len(grid) - 1)]
            shape = optimize.minimize_scalar(
                lambda value: placed(value)[0], bounds=bounds, options={"xatol": 1e-12}
            ).x
        variable = _member(family, shape, *placed(shape)[1:])
    stated = {percentile_label(percent): value for percent, value in zip(percents, x, strict=True)}
    return judged(variable, stated)


def _checked_percentiles(percentiles: Mapping[float, float]) -> tuple[Array, Array]:
    if not isinstance(percentiles, Mapping) or len(percentiles) < 2:
        raise NortaError("Give two or more percentiles, as in {10: 80, 50: 100, 90: 150}.")
    pairs = sorted(
        (checked(percent, _PERCENT, "A percent"), checked(value, REAL, f"P{percent}"))
        for percent, value in percentiles.items()
    )
    percents, x = np.array(pairs, dtype=float).T
    if percents[-1] < 1:
        raise NortaError(f"Percents run from 0 to 100: write {percents[-1]:g} as 100 times that.")
    for k in np.flatnonzero(x[1:] <= x[:-1])[:1]:
        raise NortaError(
            f"P{percents[k + 1]:g} = {x[k + 1]:g} must be above P{percents[k]:g} = {x[k]:g}; "
            "a percentile is the value that this percent of outcomes fall below."
        )
    return percents, x


def _member(family: str, shape: float, loc: float, scale: float) -> Marginal:
    if family == "pert":
        return marginal("pert", low=loc, mode=loc + shape * scale, high=loc + scale)
    shapes = dict.fromkeys(CATALOGUE[family].required, shape)
    return marginal(family, **shapes, **({"loc": loc} if loc else {}), scale=scale)
