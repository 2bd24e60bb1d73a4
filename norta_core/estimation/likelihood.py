"""Maximum-likelihood parameters for each family that suits a column of data."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import optimize, special, stats

from norta_core._support.matrices import Array, Indices
from norta_core.estimation.goodness import Tally
from norta_core.marginals import CATALOGUE

_SEARCH_POINTS = 2_000  # Evenly spaced ranks stand in for a longer column in a numerical search.
_USEFUL_T_DF = (0.8, 200)  # Above, it is the normal; below, it has latched on to a repeated value.
_COLLAPSED_SCALE = 1e-6  # In units of the data's spread.


class Candidate(NamedTuple):
    family: str
    parameters: int  # How many the data decide.
    search: Callable[[], dict[str, float]]  # Raises ValueError if the family has no useful fit.


def continuous_candidates(x: Array) -> Iterator[Candidate]:
    """The families to try for sorted measurements."""
    size = min(len(x), _SEARCH_POINTS)
    thinned = x[((np.arange(size) + 0.5) * len(x) / size).astype(int)]
    low, high = x[0], x[-1]
    yield Candidate("norm", 2, lambda: {"loc": x.mean(), "scale": x.std()})
    yield Candidate("uniform", 2, lambda: {"loc": low, "scale": high - low})
    yield Candidate("laplace", 2, partial(_scipy_fit, "laplace", x))
    for family, parameters in (("logistic", 2), ("gumbel_r", 2), ("t", 3), ("skewnorm", 3)):
        yield Candidate(family, parameters, partial(_scipy_fit, family, thinned))
    if low >= 0:
        yield Candidate("expon", 1, lambda: {"scale": x.mean()})
    if low > 0:
        for family in ("lognorm", "gamma", "invgauss"):
            yield Candidate(family, 2, partial(_scipy_fit, family, x, from_zero=True))
        yield Candidate(
            "weibull_min", 2, partial(_scipy_fit, "weibull_min", thinned, from_zero=True)
        )
        yield Candidate("pareto", 2, lambda: {"b": 1 / np.log(x / low).mean(), "scale": low})
    if low > 0 and high < 1:
        yield Candidate("beta", 2, partial(_beta_fit, x))


def _scipy_fit(family: str, x: Array, *, from_zero: bool = False) -> dict[str, float]:
    """SciPy's fit, made in standard units, where its searches start well."""
    centre = 0 if from_zero else np.median(x)
    unit = np.abs(x - centre).mean()
    fixed = {"floc": 0} if from_zero else {}
    *shapes, loc, scale = getattr(stats, family).fit((x - centre) / unit, **fixed)
    if scale < _COLLAPSED_SCALE:
        raise ValueError("The fit has collapsed on to one value.")
    if family == "t" and not _USEFUL_T_DF[0] < shapes[0] < _USEFUL_T_DF[1]:
        raise ValueError("The fit is at one of the family's limits.")
    params = dict(zip(CATALOGUE[family].required, shapes, strict=True))
    if not from_zero:
        params["loc"] = centre + unit * loc
    params["scale"] = unit * scale
    return params


def _beta_fit(x: Array) -> dict[str, float]:
    a, b, _, _ = stats.beta.fit(x, floc=0, fscale=1)
    return {"a": a, "b": b}


def count_candidates(tally: Tally) -> Iterator[Candidate]:
    """The families to try for whole numbers."""
    low, high = int(tally.levels[0]), int(tally.levels[-1])
    if high - low == 1:
        yield Candidate("bernoulli", 1, lambda: _shifted({"p": tally.counts[1] / tally.rows}, low))
        return
    yield Candidate("randint", 2, lambda: {"low": low, "high": high + 1})
    # Counts start at 0. A scale such as 1 to 7 may start at its lowest value instead.
    for start in sorted({min(low, 0), low}):
        for family, parameters in (("poisson", 1), ("geom", 1), ("nbinom", 2), ("binom", 2)):
            if start != 0:
                parameters += 1
            yield Candidate(family, parameters, partial(_count_fit, family, tally, start))


def zero_inflated_candidates(tally: Tally) -> Iterator[Candidate]:
    """Counts from 0, fitted to the rows above 0 alone: the zeros then decide only the spike."""
    for family, parameters in (("poisson", 1), ("nbinom", 2)):
        yield Candidate(family, parameters, partial(_fit_above_zero, family, tally))


def _fit_above_zero(family: str, tally: Tally) -> dict[str, float]:
    """Maximise the sum of log P(X = k | X > 0), over the logarithms of the mean and of n."""
    k, counts = tally.levels[1:], tally.counts[1:]
    law = getattr(stats, family)

    def params(logs: Array) -> dict[str, float]:
        mean, n = np.exp(logs[0]), np.exp(logs[-1])
        return {"mu": mean} if family == "poisson" else {"n": n, "p": n / (n + mean)}

    def negative_log_likelihood(logs: Array) -> float:
        return -counts @ (law.logpmf(k, **params(logs)) - law.logsf(0, **params(logs)))

    log_mean = np.log(np.average(k, weights=counts))
    start, bounds = [log_mean], [(log_mean - 10, log_mean + 1)]
    if family == "nbinom":
        start, bounds = [*start, 0.5], [*bounds, (-6, 12)]
    found = optimize.minimize(negative_log_likelihood, start, method="Nelder-Mead", bounds=bounds)
    return params(found.x)


def _shifted(params: dict[str, float], loc: int) -> dict[str, float]:
    return params | {"loc": loc} if loc else params


def _count_fit(family: str, tally: Tally, start: int) -> dict[str, float]:
    """Each of these families meets the mean exactly, which leaves at most one number to find."""
    k = tally.levels - start
    mean = float(np.average(k, weights=tally.counts))
    if family == "poisson":
        return _shifted({"mu": mean}, start)
    if family == "geom":
        return _shifted({"p": 1 / (1 + mean)}, start - 1)  # SciPy's geometric starts at 1.
    overdispersed = np.average((k - mean) ** 2, weights=tally.counts) > mean
    if family == "nbinom" and overdispersed:
        return _shifted(_negative_binomial_fit(k, tally.counts, mean), start)
    if family == "binom" and not overdispersed:
        return _shifted(_binomial_fit(k, tally.counts, mean), start)
    raise ValueError("The best fit is the family's limit, the Poisson.")


def _negative_binomial_fit(k: Array, counts: Indices, mean: float) -> dict[str, float]:
    def negative_log_likelihood(log_n: float) -> float:
        n = np.exp(log_n)
        return -counts @ stats.nbinom.logpmf(k, n, n / (n + mean))

    n = np.exp(optimize.minimize_scalar(negative_log_likelihood, bounds=(-12, 20)).x)
    return {"n": n, "p": n / (n + mean)}


def _binomial_fit(k: Array, counts: Indices, mean: float) -> dict[str, float]:
    """Search over real n, from the largest count to a thousand times that, and then round."""

    def negative_log_likelihood(n: float) -> float:
        # C(n, k) = 1 / ((n + 1) B(k + 1, n − k + 1)), which holds for an n that is not whole.
        log_choose = -np.log(n + 1) - special.betaln(k + 1, n - k + 1)
        p = mean / n
        return -counts @ (log_choose + k * np.log(p) + (n - k) * np.log1p(-p))

    bounds = np.log(k[-1]), np.log(1000 * k[-1])
    found = optimize.minimize_scalar(lambda t: negative_log_likelihood(np.exp(t)), bounds=bounds)
    real_n = np.exp(found.x)
    n = min(max(np.floor(real_n), k[-1]), np.ceil(real_n), key=negative_log_likelihood)
    return {"n": n, "p": mean / n}
