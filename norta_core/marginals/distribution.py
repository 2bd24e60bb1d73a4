"""The distribution of one variable."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from norta_core._support.caching import cached_property
from norta_core._support.matrices import Array, Indices
from norta_core._support.silence import quietly
from norta_core._support.wording import number
from norta_core.errors import LimitError, NortaError
from norta_core.marginals.catalogue import PROBABILITY, REAL, checked
from norta_core.marginals.laws.atom_search import atoms_of
from norta_core.marginals.laws.atoms import SAME_SCORE, Atoms
from norta_core.marginals.laws.composition import mixture_law, truncated_law
from norta_core.marginals.laws.interpolation import FastQuantile, exact_quantile
from norta_core.marginals.laws.law import Law, table_law
from norta_core.marginals.laws.panels import panels_of
from norta_core.marginals.laws.quantiles import FAR_TAIL, LARGEST_FLOAT
from norta_core.marginals.laws.steps import Steps, discrete_inverse, steps_of

MAX_NESTING = 8
MAX_PARTS = 100
_TWENTIETHS = ndtri(np.arange(0.025, 1, 0.05))
_LONGEST_PRINTED_LIST = 12


@dataclass(frozen=True, repr=False)
class Marginal:
    """The distribution of one variable, with the methods of a frozen SciPy distribution.

    Make one with `marginal`, `mixture` or `as_marginal`, and derive others with `truncated` and
    `occurring`. A marginal is immutable, and equal to another that was made in the same way.

    Attributes
    ----------
    family : str or None
        A key of the catalogue, or "truncated", "occurring" or "mixture". It is None for any other
        SciPy distribution, which a spec file cannot hold.
    params : mapping
        The arguments of `marginal`. A composed marginal has its parts under ``"of"``.
    labels : tuple of str, or None
        A labelled table's labels, from lowest to highest.
    label_values : tuple of float, or None
        The number that stands for each label.
    notes : tuple of str
        What was changed in making it, such as rescaled probabilities.
    source : object
        The SciPy distribution, where `family` is None.
    law, loc, scale
        The numerics: the variable is ``loc + scale * (a draw from law)``.

    Examples
    --------
    >>> from norta_core import marginal
    >>> delay = marginal("expon", scale=10).truncated(high=60).occurring(0.3)
    >>> round(delay.mean(), 2), delay.ppf([0.5, 0.9]).round(1)
    (2.96, array([ 0. , 10.9]))
    """

    law: Law
    loc: float = 0.0
    scale: float = 1.0
    family: str | None = None
    params: Mapping[str, Any] = field(default_factory=dict, compare=False)
    source: Any = field(default=None, compare=False)
    labels: tuple[str, ...] | None = None
    label_values: tuple[float, ...] | None = None
    notes: tuple[str, ...] = ()
    parts: tuple["Marginal", ...] = ()
    # A law holds closures, which pickle cannot carry to a worker process; this makes it anew.
    remake: Callable[[], "Marginal"] | None = field(default=None, compare=False)

    def __repr__(self) -> str:
        if self.family is None:
            return f"as_marginal({self.source!r})"
        if self.family == "mixture":
            return f"mixture({list(self.parts)!r}, {list(self.params['weights'])!r})"
        arguments = [
            _printed_argument(name, value)
            for name, value in self.params.items()
            if name != "of" and value is not None
        ]
        if self.parts:
            return f"{self.parts[0]!r}.{self.family}({', '.join(arguments)})"
        return f"marginal({', '.join([repr(self.family), *arguments])})"

    def __reduce__(self) -> tuple[Callable[[], "Marginal"], tuple[()]]:
        if self.remake is None:
            raise TypeError("Only a Marginal made by marginal or as_marginal can be pickled.")
        return self.remake, ()

    # Deriving other marginals

    def truncated(self, low: float | None = None, high: float | None = None) -> "Marginal":
        """This distribution cut to a range, with what is left scaled up to probability 1.

        Values outside the range never occur; they are not moved onto its ends.

        Parameters
        ----------
        low, high : float, optional
            The limits, which both belong to the range. None or an infinity is no limit.

        Returns
        -------
        Marginal
            With no limit at all, this marginal itself.

        Raises
        ------
        NortaError
            If `low` is above `high`, or the range holds no probability.

        Examples
        --------
        >>> from norta_core import marginal
        >>> round(marginal("norm").truncated(low=0).mean(), 4)
        0.7979
        """
        low, high = _limit(low, "lower", -np.inf), _limit(high, "upper", np.inf)
        if low is None and high is None:
            return self
        first = -np.inf if low is None else float(low)
        last = np.inf if high is None else float(high)
        if first > last:
            raise NortaError(
                f"The lower limit {number(first, 12)} is above the upper limit {number(last, 12)}."
            )
        cut = composed(
            "truncated",
            (self,),
            {"of": self, "low": low, "high": high},
            law=partial(truncated_law, self, first, last),
            remake=partial(Marginal.truncated, self, low, high),
        )
        return replace(cut, labels=self.labels, label_values=self.label_values)

    def occurring(self, p: float, otherwise: float = 0) -> "Marginal":
        """This distribution with probability `p`, or else one fixed value.

        That is a risk event and its impact, or a count with extra zeros.

        Parameters
        ----------
        p : float
            The probability that the event occurs, from 0 to 1.
        otherwise : float, default 0
            The value when it does not.

        Returns
        -------
        Marginal

        Raises
        ------
        NortaError
            If `p` is not a probability, or `otherwise` not a finite number.

        Examples
        --------
        >>> from norta_core import marginal
        >>> risk = marginal("pert", low=10, mode=20, high=60).occurring(0.3)
        >>> round(risk.mean(), 6), float(risk.cdf(0))
        (7.5, 0.7)
        """
        p = checked(p, PROBABILITY, "The probability of occurring")
        otherwise = checked(otherwise, REAL, "The value when it does not occur")
        fixed = Marginal(table_law(np.array([float(otherwise)]), np.ones(1)))
        return composed(
            "occurring",
            (self,),
            {"of": self, "p": p, "otherwise": otherwise},
            law=partial(mixture_law, [self, fixed], [p, 1 - p]),
            remake=partial(Marginal.occurring, self, p, otherwise),
        )

    # What kind of distribution it is

    @property
    def discrete(self) -> bool:
        """Whether it has separate values only, and no continuous part."""
        return self.law.discrete

    @property
    def has_ties(self) -> bool:
        """Whether two draws can be equal: it is discrete, or has atoms, as a risk event has."""
        return self.discrete or len(self.atoms) > 0 or self.atoms.unlisted_ties > 0

    @property
    def is_constant(self) -> bool:
        """Whether it has a single value."""
        return self.discrete and len(self.steps.values) == 1

    @property
    def shareable(self) -> bool:
        """Whether a cache that all users share may keep this marginal: it holds nobody's data."""
        return self.law.shareable

    @cached_property
    def has_variance(self) -> bool:
        """Whether the variance is finite, as Pearson's correlation needs."""
        if np.isfinite(self.law.support).all():
            return True
        if self.parts and all(part.has_variance for part in self.parts):
            return True
        return bool(np.isfinite(self._standard_variance))

    @cached_property
    def integer_valued(self) -> bool:
        """Whether every value is a whole number."""
        if not self.discrete or not float(self.loc).is_integer():
            return False
        values = self.steps.values if self.steps.run_ends is None else self.steps.run_ends
        return bool(np.all((values == np.round(values)) & (np.abs(values + self.loc) < 2**53)))

    @cached_property
    def steps(self) -> Steps:
        """A discrete marginal's values, before `loc` is added, and their probabilities."""
        return steps_of(self.law)

    @cached_property
    def atoms(self) -> Atoms:
        """The values that have a probability of their own. A continuous marginal has none."""
        atoms = self.steps.as_atoms() if self.discrete else atoms_of(self.law)
        return replace(atoms, values=self._placed(atoms.values.copy()))

    @cached_property
    def rounds_to_ties(self) -> bool:
        """Whether over a twentieth of the continuous part rounds to one and the same float."""
        if self.discrete:
            return False
        if self.parts and any(part.rounds_to_ties for part in self.parts):
            return self.family != "truncated" or self._twentieths_tie()
        return self._twentieths_tie()

    def _twentieths_tie(self) -> bool:
        z = _TWENTIETHS[~self.atoms.locate(_TWENTIETHS)[1]]
        return len(np.unique(self.from_normal(z))) < len(z)

    def label_positions(self, values: ArrayLike) -> Indices:
        """The position in `labels` of each sampled value.

        Raises
        ------
        NortaError
            If the marginal has no labels, or a value stands for none of them.

        Examples
        --------
        >>> from norta_core import marginal
        >>> size = marginal("table", labels=["S", "L"], values=[1, 5], probabilities=[0.5, 0.5])
        >>> [size.labels[k] for k in size.label_positions([5, 1, 5])]
        ['L', 'S', 'L']
        """
        if self.label_values is None:
            raise NortaError("This marginal has no labels.")
        codes, values = np.array(self.label_values), np.asarray(values, dtype=float)
        positions = np.minimum(np.searchsorted(codes, values), len(codes) - 1)
        unknown = values[codes[positions] != values]
        if unknown.size:
            raise NortaError(f"The value {number(unknown[0], 12)} stands for none of the labels.")
        return positions

    # The methods of a SciPy distribution

    def support(self) -> tuple[float, float]:
        """The lowest and the highest value, which may be infinite."""
        if self.family == "pert":  # low + (high − low) may round past high.
            return self.params["low"], self.params["high"]
        low, high = self.law.support
        return self.loc + self.scale * low, self.loc + self.scale * high

    def cdf(self, x: ArrayLike) -> Array:
        """P(X ≤ x), for a number or an array."""
        probability = self.law.cdf(self._standard(x))
        if isinstance(self.law.atoms, str):
            z_low, z_high = self._scores_around(x)
            return np.clip(probability, ndtr(z_low), ndtr(z_high))
        return probability

    def sf(self, x: ArrayLike) -> Array:
        """P(X > x), which keeps its digits where 1 − cdf would not."""
        probability = self.law.sf(self._standard(x))
        if isinstance(self.law.atoms, str):
            z_low, z_high = self._scores_around(x)
            return np.clip(probability, ndtr(-z_high), ndtr(-z_low))
        return probability

    def _scores_around(self, x: ArrayLike) -> tuple[Array, Array]:
        """What the atoms on each side of x allow its normal score to be.

        SciPy gives a continuous distribution's cdf as 0 at its lowest value, atom or not.
        """
        passed = np.searchsorted(self.atoms.values, x, "right")
        lowest = np.append(-np.inf, self.atoms.z_high)[passed]
        return lowest, np.append(self.atoms.z_low, np.inf)[passed]

    def pdf(self, x: ArrayLike) -> Array:
        """The density at `x`, or for a discrete marginal the probability.

        With both atoms and a continuous part, it is that part's density; see `atoms`.
        """
        return self.law.pdf(self._standard(x)) / self.scale

    pmf = pdf

    def ppf(self, q: ArrayLike) -> Array:
        """The quantile: the least x with P(X ≤ x) ≥ q. At 0 and 1, the ends of the support."""
        return self._inverse(q, survival=False)

    def isf(self, q: ArrayLike) -> Array:
        """The least x with P(X > x) ≤ q, accurate for the smallest q."""
        return self._inverse(q, survival=True)

    def _inverse(self, q: ArrayLike, *, survival: bool) -> Array:
        q = np.asarray(q, dtype=float)
        low, high = self.support()
        at_zero, at_one = (high, low) if survival else (low, high)
        x = np.select([q == 0, q == 1], [float(at_zero), float(at_one)], np.nan)
        inside = (q > 0) & (q < 1)
        if self.discrete:
            x[inside] = self._placed(discrete_inverse(self.law, q[inside], survival=survival))
            return x[()]
        scipy_inverse = self.law.isf if survival else self.law.ppf
        if scipy_inverse is not None and not len(self.atoms):
            central = (q >= FAR_TAIL) & (q <= 1 - FAR_TAIL)
            x[central] = self._placed(np.array(scipy_inverse(q[central]), dtype=float))
            inside &= ~central
        z = -ndtri(q[inside]) if survival else ndtri(q[inside])
        passed = np.searchsorted(self.atoms.z_high, z - SAME_SCORE)
        next_top = np.append(self.atoms.z_high, np.inf)[passed]
        x[inside] = self.from_normal(np.minimum(z, next_top))  # So that ppf(cdf(atom)) is the atom.
        return x[()]

    def median(self) -> float:
        """The value with half of the probability at or below it."""
        return float(self.ppf(0.5))

    def mean(self) -> float:
        """The mean. It is infinite or NaN for a tail that is too heavy."""
        with quietly():
            mean = self.law.mean() if self.law.mean else panels_of(self.law).moments()[0]
        return self.loc + self.scale * float(mean)

    def var(self) -> float:
        """The variance. It is infinite or NaN for a tail that is too heavy."""
        return self.std() * self.std()

    def std(self) -> float:
        """The standard deviation."""
        with quietly():
            return self.scale * float(np.sqrt(self._standard_variance))

    @cached_property
    def _standard_variance(self) -> float:
        with quietly():
            return float(self.law.var() if self.law.var else panels_of(self.law).moments()[1])

    # NORTA's transformation

    def from_normal(self, z: ArrayLike) -> Array:
        """F⁻¹(Φ(z)): the value at each normal score, always finite and inside the support.

        Examples
        --------
        >>> from norta_core import marginal
        >>> marginal("poisson", mu=3).from_normal([-1, 0, 2])
        array([1., 3., 7.])
        """
        z = np.asarray(z, dtype=float)
        return self._placed(exact_quantile(self.law, z.ravel())).reshape(z.shape)

    def fast_transform(self) -> Callable[[Array], Array]:
        """A function like `from_normal` for long 1-D arrays, within 1e-9 in probability."""
        quantile = FastQuantile(self.law)
        return lambda z: self._placed(quantile(z))

    def _standard(self, x: ArrayLike) -> Array:
        standard = (np.asarray(x, dtype=float) - self.loc) / self.scale
        if self.discrete and self.law.table is None and not float(self.loc).is_integer():
            whole = np.round(standard)  # (k + loc) − loc may round to just under k.
            with np.errstate(invalid="ignore"):
                return np.where(np.abs(standard - whole) < 1e-9, whole, standard)
        return standard

    def _placed(self, x: Array) -> Array:
        """Scale and shift `x`, in place."""
        low, high = self.support()
        with np.errstate(over="ignore"):
            x *= self.scale
            x += self.loc
        return np.clip(x, max(low, -LARGEST_FLOAT), min(high, LARGEST_FLOAT), out=x)


def composed(
    family: str,
    parts: tuple[Marginal, ...],
    params: dict[str, Any],
    *,
    law: Callable[[], Law],
    remake: Callable[[], Marginal],
) -> Marginal:
    """A marginal made of others, within the limits on their number and depth."""
    level, count, depth = list(parts), 0, 0
    while level:
        count, depth = count + len(level), depth + 1
        level = [inner for part in level for inner in part.parts]
    if count > MAX_PARTS or depth > MAX_NESTING:
        raise too_many_parts()
    notes = tuple(dict.fromkeys(note for part in parts for note in part.notes))
    with quietly():
        return Marginal(
            law(),
            family=family,
            params=MappingProxyType(params),
            notes=notes,
            parts=parts,
            remake=remake,
        )


def too_many_parts() -> LimitError:
    return LimitError(
        f"A marginal can be made of up to {MAX_PARTS} others, nested up to {MAX_NESTING} deep."
    )


def _limit(value: Any, side: str, unlimited: float) -> Any:
    if value is None or (isinstance(value, float) and value == unlimited):
        return None
    return checked(value, REAL, f"The {side} limit")


def _printed_argument(name: str, value: Any) -> str:
    if isinstance(value, tuple) and len(value) > _LONGEST_PRINTED_LIST:
        return f"{name}=[{len(value)} {'labels' if name == 'labels' else 'numbers'}]"
    return f"{name}={value!r}"
