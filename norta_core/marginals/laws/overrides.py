"""Our own functions for the few families where SciPy's take seconds, or never end."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
from scipy import special
from scipy.optimize import elementwise

from norta_core._support.matrices import Array
from norta_core.errors import NortaError

_LAGUERRE = np.polynomial.laguerre.laggauss(40)
_WIDEST_HYPERGEOM = 2**14  # As a standard deviation.
_SLOW_BETA = 1e10  # The incomplete beta function takes about √size steps.


def _zipf(a: float) -> dict[str, Any]:
    def sf(k: Array) -> Array:
        return special.zeta(a, np.maximum(np.floor(k), 0) + 1) / special.zeta(a)

    return {"cdf": lambda k: 1 - sf(k), "sf": sf, "quick_cdf": True}


def _skewnorm_cdf(x: Array, a: float) -> Array:
    """Φ(x) − 2T(x, a), or where that cancels, Gauss–Laguerre on the density's thin tail."""
    x = np.asarray(x, dtype=float)
    cdf = np.array(special.ndtr(x) - 2 * special.owens_t(x, a))
    thin = (x < 0) & (a > 0) & (np.hypot(1, a) * x < -3) & np.isfinite(x)
    start = np.maximum(x[thin], -40 / np.hypot(1, a))[:, None]  # The rest underflows.
    rate = -start * np.hypot(1, a) * np.hypot(1, a)
    u = start - _LAGUERRE[0] / rate
    scaled = np.exp(_LAGUERRE[0] - u**2 / 2 + special.log_ndtr(a * u)) / rate
    cdf[thin] = np.sqrt(2 / np.pi) * scaled @ _LAGUERRE[1]
    return np.clip(cdf, 0, 1)[()]


def _skewnorm(a: float) -> dict[str, Any]:
    return {"cdf": partial(_skewnorm_cdf, a=a), "sf": lambda x: _skewnorm_cdf(np.negative(x), -a)}


def _invgauss(mu: float) -> dict[str, Any]:
    """Quantiles in s = (x/μ − 1)/√x, which is nearly normal whatever μ is."""

    def value(s: Array) -> Array:
        return mu * np.exp(2 * np.arcsinh(s * np.sqrt(mu) / 2))

    def log_tail(s: Array, side: int) -> Array:
        mirror = special.erfcx(np.sqrt(s**2 / 2 + 2 / mu)) / 2 * np.exp(-(s**2) / 2)
        return np.log(np.maximum(special.ndtr(side * s) + side * mirror, 1e-320))

    def quantile(q: Array, side: int) -> Array:
        q = np.asarray(q, dtype=float)
        wanted = np.log(np.clip(q, 1e-310, 1))
        # The mirror term lies between 0 and Φ(−|s|), which brackets s.
        z = side * special.ndtri_exp(wanted)
        bracket = np.maximum(np.minimum(z, 0) - 1.5, -39), np.clip(z + 0.01, -38, 39)
        found = elementwise.find_root(lambda s, w: log_tail(s, side) - w, bracket, args=(wanted,))
        ends = (0.0, np.inf)[::side]
        return np.select([q == 0, q == 1, (q > 0) & (q < 1)], [*ends, value(found.x)], np.nan)[()]

    return {"ppf": partial(quantile, side=1), "isf": partial(quantile, side=-1)}


def _hypergeom(total: float, marked: float, drawn: float) -> dict[str, Any]:
    """Each probability from its neighbour's, over the values that matter."""
    total, marked, drawn = float(total), float(marked), float(drawn)
    mean = marked * drawn / total
    variance = mean * (total - marked) / total * (total - drawn) / max(total - 1, 1)
    if variance > _WIDEST_HYPERGEOM**2:
        raise NortaError(
            f"This hypergeometric has a standard deviation above {_WIDEST_HYPERGEOM:,}, too wide "
            "to list its values; use a normal."
        )
    reach = 13 * np.sqrt(variance) + 60
    first = max(0, drawn - (total - marked), np.floor(mean - reach))
    values = np.arange(first, min(marked, drawn, mean + reach) + 0.5)
    k = values[:-1]
    ratios = (marked - k) / (k + 1) * (drawn - k) / (total - marked - drawn + k + 1)
    log_mass = np.append(0, np.cumsum(np.log(ratios)))
    return {"table": (values, special.softmax(log_mass))}


OVERRIDES: Mapping[str, Callable[..., dict[str, Any]]] = {
    "binom": lambda n, p: {"quick_cdf": n * p * (1 - p) < _SLOW_BETA},
    "hypergeom": _hypergeom,
    "invgauss": _invgauss,
    "johnsonsb": lambda a, b: {"mean": None, "var": None},  # SciPy's integral misses small ones.
    "nbinom": lambda n, p: {"quick_cdf": n * (1 - p) < _SLOW_BETA},
    "skewnorm": _skewnorm,
    "zipf": _zipf,
}
