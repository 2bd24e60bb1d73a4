"""What a person asks for: marginals, a correlation matrix, and the measure it is in."""

import os
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from norta_core import spec_format
from norta_core._support.arguments import brief, one_of
from norta_core._support.caching import cached_property
from norta_core._support.matrices import Array, checked_matrix, read_only
from norta_core.errors import NortaError
from norta_core.limits import LIBRARY, Limits
from norta_core.marginals import Marginal, as_marginal
from norta_core.marginals.laws import Law, quietly
from norta_core.matching import MEASURES, Matcher, Matching, match
from norta_core.matching.matcher import naming
from norta_core.matching.scores import CONSTANT, NO_VARIANCE

LONGEST_NAME = 200


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Spec:
    """Marginals and a target correlation matrix. Immutable, hashable, and equal by value.

    The matrix must be symmetric, with a unit diagonal and entries in [−1, 1]. It need not be
    attainable: `diagnose` says whether it is.

    >>> from scipy import stats
    >>> Spec([stats.gamma(2), stats.poisson(3)], [[1, 0.4], [0.4, 1]]).names
    ('x1', 'x2')
    """

    marginals: tuple[Marginal, ...]
    correlation: Array
    measure: str
    names: tuple[str, ...]

    def __init__(
        self,
        marginals: Iterable[Any],
        correlation: ArrayLike,
        measure: str = "pearson",
        names: Iterable[str] | None = None,
    ) -> None:
        given = _listed(marginals, "The marginals")
        if not given:
            raise NortaError("A spec needs at least one variable.")
        LIBRARY.check_variables(len(given))
        measure = one_of(measure, MEASURES, "measure")
        names = _checked_names(names, len(given))
        matrix = read_only(checked_matrix(_in_order(correlation, names), names))
        variables = []
        for name, distribution in zip(names, given, strict=True):
            with naming(name):
                variables.append(as_marginal(distribution))
                check_measurable(variables[-1], measure)
        self.__dict__.update(
            marginals=tuple(variables), correlation=matrix, measure=measure, names=names
        )

    @property
    def d(self) -> int:
        """The number of variables."""
        return len(self.marginals)

    @cached_property
    def matcher(self) -> Matcher:
        return Matcher(self.marginals, self.measure, self.names)

    @cached_property
    def matching(self) -> Matching:
        """Λ_Z, solved on first use."""
        solved = match(self.matcher, self.correlation, self.__dict__.get("_earlier"))
        self.__dict__.pop("_earlier", None)
        return solved

    @cached_property
    def spectrum(self) -> tuple[Array, Array]:
        """The target's eigenvalues, smallest first, and its eigenvectors as columns."""
        values, vectors = np.linalg.eigh(self.correlation)
        return read_only(values), read_only(vectors)

    def replace(self, **changes: Any) -> "Spec":
        """A spec with some arguments changed. Only the pairs that changed are matched again."""
        new = Spec(**{**self._arguments(), **changes})
        new.__dict__["_earlier"] = self.__dict__.get("matching") or self.__dict__.get("_earlier")
        if "matcher" in self.__dict__ and (new.marginals, new.measure) == (
            self.marginals,
            self.measure,
        ):
            new.__dict__["matcher"] = self.matcher
        return new

    def subset(self, variables: Sequence[int]) -> "Spec":
        """The spec of the variables at these positions, in this order."""
        return self.replace(
            marginals=[self.marginals[i] for i in variables],
            correlation=self.correlation[np.ix_(variables, variables)],
            names=[self.names[i] for i in variables],
        )

    def pair_name(self, i: int, j: int) -> str:
        return f"{self.names[i]} and {self.names[j]}"

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": spec_format.FORMAT,
            "measure": self.measure,
            "variables": list(map(spec_format.variable_entry, self.names, self.marginals)),
            "correlation": self.correlation.tolist(),
        }

    @classmethod
    def from_dict(cls, document: object, *, limits: Limits = LIBRARY) -> "Spec":
        return cls(**spec_format.spec_arguments(document, limits))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a spec file. Every marginal must be from the catalogue."""
        spec_format.write(self.to_dict(), path)

    def _arguments(self) -> dict[str, Any]:
        return {
            name: getattr(self, name) for name in ("marginals", "correlation", "measure", "names")
        }

    @cached_property
    def _key(self) -> tuple[Any, ...]:
        return self.marginals, (self.correlation + 0.0).tobytes(), self.measure, self.names

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Spec) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    def __reduce__(self) -> tuple[type["Spec"], tuple[Any, ...]]:
        return Spec, tuple(self._arguments().values())

    def __repr__(self) -> str:
        return f"<Spec: {self.measure} correlations of {brief(list(self.names))}>"


def check_measurable(variable: Marginal, measure: str) -> None:
    """Refuse a marginal that has no correlation in this measure."""
    if variable.discrete and len(variable.steps.values) < 2:
        raise NortaError(CONSTANT)
    # Outside the catalogue a variance may be slow to compute; matching checks those.
    if measure == "pearson" and variable.family and not _has_variance(variable.law):
        raise NortaError(NO_VARIANCE)


@lru_cache(maxsize=4096)
def _has_variance(law: Law) -> bool:
    with quietly():
        return bool(np.isfinite(law.support).all() or np.isfinite(law.var()))


def check_name(name: object) -> str:
    if not isinstance(name, str) or not name.strip():
        raise NortaError(f"A variable's name must be some text, not {brief(name)}.")
    if len(name) > LONGEST_NAME:
        raise NortaError(f"The name {brief(name)} is longer than {LONGEST_NAME} characters.")
    if any(
        unicodedata.category(c) in ("Cc", "Cs", "Zl", "Zp") or c in "\ufffe\uffff" for c in name
    ):
        raise NortaError(f"The name {brief(name)} holds a line break or another control character.")
    return str(name)


def _checked_names(names: Iterable[str] | None, d: int) -> tuple[str, ...]:
    if names is None:
        return tuple(f"x{i + 1}" for i in range(d))
    checked = tuple(map(check_name, _listed(names, "The names")))
    if len(checked) != d:
        raise NortaError(f"There are {d} marginals but {len(checked)} names.")
    seen: set[str] = set()
    for name in checked:
        if name in seen:
            raise NortaError(f"Two variables are named {brief(name)}; names must differ.")
        seen.add(name)
    return checked


def _listed(items: Any, what: str) -> list[Any]:
    if isinstance(items, str | bytes | dict | set) or not isinstance(items, Iterable):
        raise NortaError(f"{what} must be a list, with one item a variable.")
    return list(items)


def _in_order(correlation: Any, names: Sequence[str]) -> Any:
    """A data frame labelled with the variables' names is read by label, not by position."""
    labels = (getattr(correlation, axis, ()) for axis in ("columns", "index"))
    if hasattr(correlation, "loc") and all(set(axis) == set(names) for axis in labels):
        return correlation.loc[list(names), list(names)]
    return correlation
