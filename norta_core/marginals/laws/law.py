"""One face for the kinds of distribution we accept, with location and scale taken out."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, TypeAlias

import numpy as np
from scipy import stats

from norta_core._support.matrices import Array
from norta_core._support.silence import quietly as quietly
from norta_core.errors import NortaError
from norta_core.marginals.laws.overrides import OVERRIDES

Function: TypeAlias = Callable[[Any], Any]
_CDF_BY_SUMMING = getattr(stats.rv_discrete, "_cdf", NotImplemented)


@dataclass(frozen=True)
class Law:
    """A distribution's functions. Laws with equal keys are the same, and share cached work."""

    key: Hashable
    discrete: bool = field(compare=False)
    support: tuple[float, float] = field(compare=False)
    cdf: Function = field(compare=False, repr=False)
    sf: Function = field(compare=False, repr=False)
    ppf: Function = field(compare=False, repr=False)
    isf: Function = field(compare=False, repr=False)
    pdf: Function = field(compare=False, repr=False)
    mean: Callable[[], float] = field(compare=False, repr=False)
    var: Callable[[], float] = field(compare=False, repr=False)
    # The values and probabilities of a law that is given as a list.
    table: tuple[Array, Array] | None = field(default=None, compare=False, repr=False)
    # SciPy adds up some discrete cdfs term by term, which rules them out far from the origin.
    quick_cdf: bool = field(default=True, compare=False)
    shareable: bool = field(default=False, compare=False)


def is_builtin(distribution: Any) -> bool:
    return type(getattr(stats, str(distribution.name), None)) is type(distribution)


def classic_law(distribution: Any, shapes: tuple[Any, ...]) -> Law:
    """The law of a `scipy.stats` family such as `stats.gamma`, at the given shape parameters."""
    discrete = isinstance(distribution, stats.rv_discrete)

    def bound(method: str) -> Function:
        function = getattr(distribution, method)

        def call(x: Any) -> Any:
            try:
                # Some discrete cdfs are NaN between the integers.
                return function(np.floor(x) if discrete and method in ("cdf", "sf") else x, *shapes)
            except OverflowError:
                raise NortaError(
                    f"SciPy cannot compute {distribution.name}'s {method} at these parameters."
                ) from None

        return call

    identity = distribution.name if is_builtin(distribution) else id(distribution)
    low, high = distribution.support(*shapes)
    law = Law(
        key=(identity, tuple(np.asarray(shape, dtype=float).tobytes() for shape in shapes)),
        discrete=discrete,
        support=(float(low), float(high)),
        cdf=bound("cdf"),
        sf=bound("sf"),
        ppf=bound("ppf"),
        isf=bound("isf"),
        pdf=bound("pmf" if discrete else "pdf"),
        mean=partial(distribution.mean, *shapes),
        var=partial(distribution.var, *shapes),
        quick_cdf=getattr(type(distribution), "_cdf", None) is not _CDF_BY_SUMMING,
        shareable=is_builtin(distribution),
    )
    ours = OVERRIDES[distribution.name](*shapes) if identity in OVERRIDES else {}
    if "table" in ours:
        return replace(table_law(*ours["table"]), key=law.key, support=law.support, table=None)
    return replace(law, **ours)


def new_style_law(variable: Any) -> Law:
    """The law of a random variable such as `stats.Normal()` or `stats.Mixture(...)`."""
    discrete = any(kind.__name__ == "DiscreteDistribution" for kind in type(variable).__mro__)
    low, high = variable.support()
    return Law(
        key=id(variable),
        discrete=discrete,
        support=(float(low), float(high)),
        cdf=(lambda x: variable.cdf(np.floor(x))) if discrete else variable.cdf,
        sf=(lambda x: variable.ccdf(np.floor(x))) if discrete else variable.ccdf,
        ppf=variable.icdf,
        isf=variable.iccdf,
        pdf=variable.pmf if discrete else variable.pdf,
        mean=variable.mean,
        var=variable.variance,
    )


def table_law(values: Array, weights: Array) -> Law:
    """The law that puts `weights` on `values`. Repeated values are pooled."""
    values, position = np.unique(values, return_inverse=True)
    mass = np.bincount(position, weights) / np.sum(weights)
    values, mass = values[mass > 0], mass[mass > 0]
    below = np.concatenate([[0], np.cumsum(mass)[:-1], [1]])
    above = np.concatenate([[1], np.cumsum(mass[::-1])[-2::-1], [0]])
    slack = 1 - 1e-13  # So that ppf(cdf(x)) is x despite rounding.

    def pmf(x: Array) -> Array:
        index = np.minimum(np.searchsorted(values, x), len(values) - 1)
        return np.where(values[index] == x, mass[index], 0.0)

    return Law(
        key=(values.tobytes(), mass.tobytes()),
        discrete=True,
        support=(float(values[0]), float(values[-1])),
        cdf=lambda x: below[np.searchsorted(values, x, "right")],
        sf=lambda x: above[np.searchsorted(values, x, "right")],
        ppf=lambda q: values[np.searchsorted(below[1:-1], np.multiply(q, slack))],
        isf=lambda q: values[np.searchsorted(-above[1:-1], np.divide(q, -slack))],
        pdf=pmf,
        mean=lambda: float(mass @ values),
        var=lambda: float(mass @ (values - mass @ values) ** 2),
        table=(values, mass),
    )
