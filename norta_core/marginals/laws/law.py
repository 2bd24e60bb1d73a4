"""One face for every kind of distribution, and where the work done on one is kept."""

import functools
import hashlib
import threading
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias, TypeVar
from weakref import WeakValueDictionary

import numpy as np

from norta_core._support.caching import bounded_cache
from norta_core._support.matrices import Array
from norta_core.marginals.laws.atoms import NO_ATOMS, Atoms

Function: TypeAlias = Callable[[Any], Any]
Result = TypeVar("Result")


@dataclass(frozen=True, eq=False, repr=False)
class Law:
    """A distribution's functions. Laws with equal keys are the same, and share cached work."""

    key: Hashable
    discrete: bool
    support: tuple[float, float]
    cdf: Function
    sf: Function
    pdf: Function
    # The inverses, for a law that is not discrete: SciPy's pair, or our own z ↦ F⁻¹(Φ(z)).
    ppf: Function | None = None
    isf: Function | None = None
    quantile: Function | None = None
    # Without these two, the moments are integrated from the quantiles.
    mean: Callable[[], float] | None = None
    var: Callable[[], float] | None = None
    moments_by_formula: bool = False
    # The values and probabilities of a law that is given as a list.
    table: tuple[Array, Array] | None = None
    # For whole numbers known to be too many to list: one in the bulk, to search outward from.
    centre: float | None = None
    # The atoms of a law that is not discrete, or how to look for them.
    atoms: Atoms | Literal["flats of ppf", "jumps of cdf"] = NO_ATOMS
    kinks: tuple[float, ...] = ()  # Values inside the support at which the density may jump.
    # SciPy gets some cdfs by integrating the density, or by adding up the probabilities.
    quick_cdf: bool = True
    quick_quantiles: bool = True  # Outside the catalogue, one quantile can take milliseconds.
    shareable: bool = False  # True for a family with a few parameters, which holds nobody's data.
    memo: dict[Hashable, Any] = field(default_factory=dict, init=False)

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, Law) and self.key == other.key)

    def __hash__(self) -> int:
        return hash(self.key)


def cached_by_law(*, megabytes: float) -> Callable[[Callable[..., Result]], Callable[..., Result]]:
    """Cache `function(law, ...)`: for all users if the law is shareable, else on the law itself.

    A result must not refer to its law, so that both are freed as soon as their last user goes.
    """

    def decorate(function: Callable[..., Result]) -> Callable[..., Result]:
        # The allowance stands for the law's closures and a score's lazy coefficients.
        shared = bounded_cache(megabytes=megabytes, allowance=8000)(function)

        @functools.wraps(function)
        def cached(law: Law, *arguments: Hashable) -> Result:
            if law.shareable:
                return shared(law, *arguments)
            key = (function, *arguments)
            if key not in law.memo:
                law.memo.setdefault(key, function(law, *arguments))
            return law.memo[key]

        return cached

    return decorate


_laws_in_use: WeakValueDictionary[Hashable, Law] = WeakValueDictionary()
_laws_lock = threading.Lock()


def interned(law: Law) -> Law:
    """The equal law that is already in use, with its cached work, or else this one."""
    with _laws_lock:
        return _laws_in_use.setdefault(law.key, law)


def table_law(values: Array, weights: Array) -> Law:
    """The law that puts `weights` on `values`. Repeated values are pooled."""
    values, position = np.unique(values + 0.0, return_inverse=True)
    mass = np.bincount(position, weights) / np.sum(weights)
    values, mass = values[mass > 0], mass[mass > 0]
    below = np.concatenate([[0], np.cumsum(mass)[:-1], [1]])
    above = np.concatenate([[1], np.cumsum(mass[::-1])[-2::-1], [0]])

    def pmf(x: Array) -> Array:
        index = np.minimum(np.searchsorted(values, x), len(values) - 1)
        return np.where(values[index] == x, mass[index], 0.0)

    return Law(
        key=hashlib.sha256(values.tobytes() + mass.tobytes()).digest(),
        discrete=True,
        support=(float(values[0]), float(values[-1])),
        cdf=lambda x: below[np.searchsorted(values, x, "right")],
        sf=lambda x: above[np.searchsorted(values, x, "right")],
        pdf=pmf,
        mean=lambda: float(mass @ values),
        var=lambda: float(mass @ (values - mass @ values) ** 2),
        moments_by_formula=True,
        table=(values, mass),
    )
