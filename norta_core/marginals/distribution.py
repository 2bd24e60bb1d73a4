"""The distribution of one variable."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from norta_core._support.caching import cached_property
from norta_core._support.matrices import Array
from norta_core.marginals.laws.interpolation import table_of
from norta_core.marginals.laws.law import Law, quietly
from norta_core.marginals.laws.quantiles import LARGEST, continuous_quantile
from norta_core.marginals.laws.steps import Steps, discrete_quantile, steps_of

_TWENTIETHS = ndtri(np.arange(0.025, 1, 0.05))


@dataclass(frozen=True, repr=False)
class Marginal:
    """X = loc + scale · (a draw from `law`), with the methods of a frozen SciPy distribution.

    Make one with `marginal` or `as_marginal`. `family` and `params` are those of a spec file;
    `family` is None for a distribution from outside the catalogue.
    """

    law: Law
    loc: float = 0.0
    scale: float = 1.0
    family: str | None = None
    params: Mapping[str, Any] = field(default_factory=dict, compare=False)
    source: Any = field(default=None, compare=False)  # The SciPy object, if not in the catalogue.

    def __repr__(self) -> str:
        if self.family is None:
            return f"as_marginal({self.source!r})"
        listed = (
            f"{name}=[{len(value)} numbers]" if np.size(value) > 12 else f"{name}={value!r}"
            for name, value in self.params.items()
        )
        return f"marginal({', '.join([repr(self.family), *listed])})"

    def __reduce__(self) -> tuple[Callable[..., "Marginal"], tuple[Any, ...]]:
        # A law holds closures, which pickle cannot carry to a worker process; rebuild it there.
        from norta_core.marginals.construction import as_marginal, marginal

        if self.family is None:
            return as_marginal, (self.source,)
        return partial(marginal, self.family, **self.params), ()

    @property
    def discrete(self) -> bool:
        return self.law.discrete

    @property
    def shareable(self) -> bool:
        """Whether a cache that all users share may keep this marginal: it holds nobody's data."""
        return self.law.shareable

    @cached_property
    def has_variance(self) -> bool:
        """Whether the variance is finite."""
        with quietly():
            return bool(np.isfinite(self.law.support).all() or np.isfinite(self.law.var()))

    @cached_property
    def integer_valued(self) -> bool:
        if not self.discrete or not float(self.loc).is_integer():
            return False
        values = self.steps.values if self.steps.run_ends is None else self.steps.run_ends
        return bool(np.all((values == np.round(values)) & (np.abs(values + self.loc) < 2**53)))

    @cached_property
    def steps(self) -> Steps:
        """A discrete marginal's values, before `loc` is added, and their probabilities."""
        return steps_of(self.law)

    @cached_property
    def rounds_to_ties(self) -> bool:
        """Whether over a twentieth of a continuous marginal rounds to one and the same float."""
        return not self.discrete and len(np.unique(self.from_normal(_TWENTIETHS))) < 20

    def support(self) -> tuple[float, float]:
        low, high = self.law.support
        if self.family == "pert":  # low + (high − low) may round past high.
            return self.params["low"], self.params["high"]
        return self.loc + self.scale * low, self.loc + self.scale * high

    def cdf(self, x: ArrayLike) -> Array:
        return self.law.cdf(self._standard(x))

    def sf(self, x: ArrayLike) -> Array:
        return self.law.sf(self._standard(x))

    def pdf(self, x: ArrayLike) -> Array:
        """The density, or for a discrete marginal the probability, at `x`."""
        return self.law.pdf(self._standard(x)) / self.scale

    pmf = pdf

    def ppf(self, q: ArrayLike) -> Array:
        return self.loc + self.scale * self.law.ppf(q)

    def isf(self, q: ArrayLike) -> Array:
        return self.loc + self.scale * self.law.isf(q)

    def median(self) -> float:
        return float(self.ppf(0.5))

    def mean(self) -> float:
        with quietly():
            return self.loc + self.scale * float(self.law.mean())

    def var(self) -> float:
        return self.std() * self.std()

    def std(self) -> float:
        with quietly():
            return self.scale * float(np.sqrt(self.law.var()))

    def from_normal(self, z: ArrayLike) -> Array:
        """F⁻¹(Φ(z)): always finite and inside the support."""
        z = np.asarray(z, dtype=float)
        quantile = discrete_quantile if self.discrete else continuous_quantile
        return self._placed(quantile(self.law, z.ravel())).reshape(z.shape)

    def fast_transform(self) -> Callable[[Array], Array]:
        """`from_normal` for long one-dimensional arrays, within 1e-9 in probability."""
        table = table_of(self.law)
        return lambda z: self._placed(table(z))

    def _standard(self, x: ArrayLike) -> Array:
        standard = (np.asarray(x, dtype=float) - self.loc) / self.scale
        if self.discrete and self.law.table is None and not float(self.loc).is_integer():
            whole = np.round(standard)  # (k + loc) − loc may round to just under k.
            return np.where(np.abs(standard - whole) < 1e-9, whole, standard)
        return standard

    def _placed(self, x: Array) -> Array:
        low, high = self.support()
        with np.errstate(over="ignore"):
            x *= self.scale
            x += self.loc
        return np.clip(x, max(low, -LARGEST), min(high, LARGEST), out=x)
