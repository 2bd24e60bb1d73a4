"""Which families fit one column of data, and how well."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special, stats

from norta_core._support.matrices import Array, Indices
from norta_core.errors import NortaError
from norta_core.marginals import CATALOGUE, Marginal, marginal
from norta_core.marginals.laws import quietly

# A family, how many of its parameters the data decide, and the search for them.
Candidate: TypeAlias = tuple[str, int, Callable[[], dict[str, float]]]

_SEARCH_POINTS = 2_000
_FEW_LEVELS = 12


@dataclass(frozen=True)
class FamilyFit:
    """One family at its maximum-likelihood parameters."""

    marginal: Marginal
    aic: float  # 2 × parameters − 2 × log-likelihood: the lower, the better.
    distance: float  # The largest gap between its cdf and the data's (Kolmogorov–Smirnov).


def rank_families(data: ArrayLike, *, continuous: bool = False) -> list[FamilyFit]:
    """Families fitted to (n,) data, best AIC first. NaNs are left out.

    Whole numbers are offered only discrete families, unless `continuous` says that they are rounded
    measurements. Other data that repeat a few levels are offered none, since only their empirical
    marginal keeps them discrete.

    >>> rank_families(np.random.default_rng(1).lognormal(size=500))[0].marginal.family
    'lognorm'
    """
    x = _sorted(data)
    levels, counts = np.unique(x, return_counts=True)
    whole = not continuous and np.all(levels % 1 == 0) and np.abs(levels).max() < 1e15
    few = len(levels) <= max(2, min(_FEW_LEVELS, len(x) / 3))
    if len(levels) < 2 or (few and not whole):
        return []
    best: dict[str, FamilyFit] = {}
    with quietly():
        for family, free, search in _counting(levels, counts) if whole else _continuous(x):
            try:
                params = search()
                fitted = marginal(family, **params)
            except (ValueError, RuntimeError, ArithmeticError):
                continue  # A family that cannot be fitted is simply not offered.
            law = getattr(stats, family)
            logs = (law.logpmf if whole else law.logpdf)(levels, **params)
            aic = float(2 * free - 2 * counts @ logs)
            if np.isfinite(aic) and (family not in best or aic < best[family].aic):
                best[family] = FamilyFit(fitted, aic, _distance(fitted, levels, counts))
    return sorted(best.values(), key=lambda fit: fit.aic)


def qq_points(data: ArrayLike, variable: Marginal, *, most: int = 400) -> tuple[Array, Array]:
    """The marginal's quantiles and the data's, at up to `most` ranks from the first to the last."""
    x = _sorted(data)
    ranks = np.unique(np.linspace(0, len(x) - 1, min(most, len(x))).round().astype(int))
    return variable.from_normal(stats.norm.ppf((ranks + 0.5) / len(x))), x[ranks]


def _sorted(data: ArrayLike) -> Array:
    try:
        x = np.asarray(data, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise NortaError("The data must be numbers.") from None
    if x.ndim != 1 or np.isinf(x).any() or np.isnan(x).all():
        raise NortaError("The data must be one column of finite numbers, with at least one given.")
    return np.sort(x[~np.isnan(x)])


def _distance(variable: Marginal, levels: Array, counts: Indices) -> float:
    up_to = np.cumsum(counts) / counts.sum()
    at = variable.cdf(levels)
    before = at - variable.pdf(levels) if variable.discrete else at
    return float(max(np.abs(up_to - at).max(), np.abs(np.append(0, up_to[:-1]) - before).max()))


def _continuous(x: Array) -> Iterator[Candidate]:
    # Evenly spaced ranks stand in for a long column where the fit has no closed form.
    size = min(len(x), _SEARCH_POINTS)
    thin = x[((np.arange(size) + 0.5) * len(x) / size).astype(int)]
    yield "norm", 2, lambda: {"loc": x.mean(), "scale": x.std()}
    yield "uniform", 2, lambda: {"loc": x[0], "scale": x[-1] - x[0]}
    yield "laplace", 2, partial(_fitted, "laplace", x)
    for family, free in (("logistic", 2), ("gumbel_r", 2), ("t", 3), ("skewnorm", 3)):
        yield family, free, partial(_fitted, family, thin)
    if x[0] >= 0:
        yield "expon", 1, lambda: {"scale": x.mean()}
    if x[0] > 0:
        for family in ("lognorm", "gamma", "invgauss"):
            yield family, 2, partial(_fitted, family, x, from_zero=True)
        yield "weibull_min", 2, partial(_fitted, "weibull_min", thin, from_zero=True)
        yield "pareto", 2, lambda: {"b": 1 / np.log(x / x[0]).mean(), "scale": x[0]}
    if x[0] > 0 and x[-1] < 1:
        yield "beta", 2, lambda: dict(zip("ab", stats.beta.fit(x, floc=0, fscale=1), strict=False))


def _fitted(family: str, x: Array, *, from_zero: bool = False) -> dict[str, float]:
    """SciPy's fit, in standard units, where its searches start well."""
    centre = 0 if from_zero else np.median(x)
    unit = np.abs(x - centre).mean()
    fixed = {"floc": 0} if from_zero else {}
    *shapes, loc, scale = getattr(stats, family).fit((x - centre) / unit, **fixed)
    if (family == "t" and not 0.8 < shapes[0] < 200) or scale < 1e-6:
        raise ValueError  # It has become the normal, or a spike on a repeated value.
    params = dict(zip(CATALOGUE[family].required, shapes, strict=True))
    return params | ({} if from_zero else {"loc": centre + unit * loc}) | {"scale": unit * scale}


def _counting(levels: Array, counts: Indices) -> Iterator[Candidate]:
    low, high = int(levels[0]), int(levels[-1])
    if high - low == 1:
        yield "bernoulli", 1, lambda: {"p": counts[1] / counts.sum()} | _from(low)
        return
    yield "randint", 2, lambda: {"low": low, "high": high + 1}
    # Counts start at 0. A scale such as 1 to 7 may start at its lowest value instead.
    for start in dict.fromkeys([min(low, 0), low]):
        k, shifted = levels - start, start != 0
        for family, free in (("poisson", 1), ("geom", 1), ("nbinom", 2), ("binom", 2)):
            yield family, free + shifted, partial(_counted, family, k, counts, start)


def _from(start: int) -> dict[str, float]:
    return {"loc": start} if start else {}


def _counted(family: str, k: Array, counts: Indices, start: int) -> dict[str, float]:
    """Each of these families fits the mean exactly, which leaves at most one number to find."""
    mean = np.average(k, weights=counts)
    if family == "poisson":
        return {"mu": mean} | _from(start)
    if family == "geom":
        return {"p": 1 / (1 + mean)} | _from(start - 1)
    if (np.average((k - mean) ** 2, weights=counts) > mean) != (family == "nbinom"):
        raise ValueError  # Its best fit is its limit, the Poisson.

    def params(n: float) -> dict[str, float]:
        return {"n": n, "p": n / (n + mean) if family == "nbinom" else mean / n}

    def cost(n: float) -> float:
        if family == "nbinom":
            return -counts @ stats.nbinom.logpmf(k, **params(n))
        # Written out, because SciPy's binomial takes only a whole n.
        logs = np.log(n + 1) + special.betaln(k + 1, n - k + 1)
        return counts @ (logs - k * np.log(mean / n) - (n - k) * np.log1p(-mean / n))

    bounds = (-12, 20) if family == "nbinom" else (np.log(k[-1]), np.log(k[-1]) + 7)
    n = np.exp(optimize.minimize_scalar(lambda t: cost(np.exp(t)), bounds=bounds).x)
    if family == "binom":
        n = min(max(np.floor(n), k[-1]), np.ceil(n), key=cost)
    return params(n) | _from(start)
