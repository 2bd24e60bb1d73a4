"""What a person asks for: marginals, a correlation matrix, and the measure it is in."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from norta_core import spec_format
from norta_core._support.arguments import brief, has_control_character, one_of
from norta_core._support.caching import cached_property
from norta_core._support.html_table import html_matrix, html_table
from norta_core._support.matrices import Array, checked_matrix, read_only
from norta_core._support.wording import number, plural
from norta_core.errors import NortaError
from norta_core.limits import LIBRARY, Limits
from norta_core.marginals import Marginal, as_marginal
from norta_core.marginals.judgement import Judgement, base_marginal
from norta_core.marginals.textbook import describe
from norta_core.matching import MEASURES, Matcher, Matching, match
from norta_core.matching.matcher import naming
from norta_core.matching.scores import CONSTANT
from norta_core.matching.variance import NO_VARIANCE

LONGEST_NAME = 200
_ARGUMENTS = ("marginals", "correlation", "measure", "names", "groups", "judgements")


@dataclass
class _MatchingWork:
    """The matching done for one spec. `Spec.replace` hands on what still applies."""

    matcher: Matcher | None = None
    finished: Matching | None = None
    inherited: Matching | None = None  # That of an earlier spec, until this one's is finished.


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Spec:
    """Marginals and a target correlation matrix. Immutable, hashable, and equal by value.

    The target need not be attainable: `diagnose` says whether it is.

    Parameters
    ----------
    marginals : iterable
        One distribution for each of the d variables: a `Marginal`, a frozen `scipy.stats`
        distribution, a new-style SciPy random variable, or the `Judgement` that a
        ``marginal_from_…`` function returns.
    correlation : array_like, shape (d, d)
        The target: symmetric, with a unit diagonal and entries from −1 to 1. A data frame that is
        labelled with the variables' names is read by label. A constant's correlations must be 0.
    measure : {"pearson", "spearman", "rank_cdf", "kendall"}, default "pearson"
        The kind of correlation that the target states.
    names : iterable of str, optional
        Distinct names of at most 200 characters. The default is x1, x2, and so on.
    groups : iterable of str or None, optional
        Each variable's group, such as "Civil", or None for a variable that is in no group.
    judgements : iterable of Judgement or None, optional
        What was said about each variable. This is needed only where the judged marginal was then
        truncated or given a probability; otherwise put the judgement in `marginals`.

    Attributes
    ----------
    marginals : tuple of Marginal
    correlation : ndarray, shape (d, d), read-only
    measure : str
    names : tuple of str
    groups : tuple of str or None
    judgements : tuple of Judgement or None

    Raises
    ------
    NortaError
        If an argument is malformed, or a marginal has no correlation in this measure, as a Cauchy
        has none under Pearson.
    LimitError
        If there are more than 2,000 variables.

    Examples
    --------
    >>> from scipy import stats
    >>> spec = Spec([stats.gamma(2), stats.poisson(3)], [[1, 0.4], [0.4, 1]])
    >>> spec.names, spec.groups
    (('x1', 'x2'), (None, None))
    """

    marginals: tuple[Marginal, ...]
    correlation: Array
    measure: str
    names: tuple[str, ...]
    groups: tuple[str | None, ...]
    judgements: tuple[Judgement | None, ...]

    def __init__(
        self,
        marginals: Iterable[Any],
        correlation: ArrayLike,
        measure: str = "pearson",
        names: Iterable[str] | None = None,
        groups: Iterable[str | None] | None = None,
        *,
        judgements: Iterable[Judgement | None] | None = None,
    ) -> None:
        given = _as_list(marginals, "marginals")
        if not given:
            raise NortaError("A spec needs at least one variable.")
        LIBRARY.check_variables(len(given))
        measure = one_of(measure, MEASURES, "measure")
        names = _checked_names(names, len(given))
        matrix = read_only(checked_matrix(_ordered_by_label(correlation, names), names))
        variables, said = [], _one_each(judgements, len(given), "judgements")
        for i, distribution in enumerate(given):
            if isinstance(distribution, Judgement):
                said[i], distribution = distribution, distribution.marginal
            with naming(names[i]):
                variable = as_marginal(distribution)
                check_measurable(variable, measure)
                _check_judgement(said[i], variable)
            if _meant_as_constant(variable):
                _check_uncorrelated(i, matrix, names)
            variables.append(variable)

        # A frozen dataclass refuses plain assignment, even here.
        assign = partial(object.__setattr__, self)
        assign("marginals", tuple(variables))
        assign("correlation", matrix)
        assign("measure", measure)
        assign("names", names)
        assign("groups", tuple(map(check_group, _one_each(groups, len(given), "groups"))))
        assign("judgements", tuple(said))

    @property
    def d(self) -> int:
        """The number of variables."""
        return len(self.marginals)

    @property
    def group_members(self) -> dict[str, list[int]]:
        """The positions of each group's variables, with the groups in order of appearance."""
        members: dict[str, list[int]] = {}
        for i, group in enumerate(self.groups):
            if group is not None:
                members.setdefault(group, []).append(i)
        return members

    @cached_property
    def _work(self) -> _MatchingWork:
        return _MatchingWork()

    @property
    def matcher(self) -> Matcher:
        """The maps between normal correlations and those of these marginals, made on first use."""
        if self._work.matcher is None:
            self._work.matcher = Matcher(self.marginals, self.measure, self.names)
        return self._work.matcher

    @property
    def matching(self) -> Matching:
        """The normal correlations Λ_Z that give the target, solved on first use."""
        work = self._work
        if work.finished is None:
            work.finished = match(self.matcher, self.correlation, work.inherited)
            work.inherited = None
        return work.finished

    @cached_property
    def spectrum(self) -> tuple[Array, Array]:
        """The target's eigenvalues, smallest first, and its eigenvectors as columns."""
        values, vectors = np.linalg.eigh(self.correlation)
        return read_only(values), read_only(vectors)

    def replace(self, **changes: Any) -> "Spec":
        """A spec with some arguments changed. Only the pairs that changed are matched again.

        Parameters
        ----------
        **changes
            Any arguments of `Spec`. Unless they are given too, groups stay with their variables,
            and a judgement stays for as long as its marginal does.

        Returns
        -------
        Spec

        Examples
        --------
        >>> from norta_core import example
        >>> example("project-cost").replace(measure="kendall").measure
        'kendall'
        """
        arguments = self._arguments() | changes
        marginals = arguments["marginals"] = _as_list(arguments["marginals"], "marginals")
        if changes.keys() & {"marginals", "names"}:
            names = arguments["names"] = _checked_names(arguments["names"], len(marginals))
            origins = self._origins(names)
            if "groups" not in changes:
                arguments["groups"] = [None if i is None else self.groups[i] for i in origins]
            if "judgements" not in changes:
                arguments["judgements"] = list(map(self._judgement_if_kept, origins, marginals))
        new = Spec(**arguments)
        new._work.inherited = self._work.finished or self._work.inherited
        if new.marginals == self.marginals and new.measure == self.measure:
            new._work.matcher = self._work.matcher
        return new

    def _origins(self, names: Sequence[str]) -> list[int | None]:
        """Where each name stood in this spec. A new name in a lost one's place renames it."""
        position = {name: i for i, name in enumerate(self.names)}
        origins = [position.get(name) for name in names]
        if len(names) == self.d:
            vanished = set(range(self.d)).difference(origins)
            for i in vanished:
                if origins[i] is None:
                    origins[i] = i
        return origins

    def _judgement_if_kept(self, origin: int | None, variable: object) -> Judgement | None:
        judgement = None if origin is None else self.judgements[origin]
        if judgement is None or not isinstance(variable, Marginal):
            return None
        return judgement if judgement.marginal == base_marginal(variable) else None

    def subset(self, variables: Sequence[int]) -> "Spec":
        """The spec of some of the variables.

        Parameters
        ----------
        variables : sequence of int
            Their positions, counted from 0, in the order wanted.

        Returns
        -------
        Spec

        Examples
        --------
        >>> from norta_core import example
        >>> example("project-cost").subset([2, 0]).names
        ('Equipment', 'Labour')
        """
        return self.replace(
            marginals=[self.marginals[i] for i in variables],
            correlation=self.correlation[np.ix_(variables, variables)],
            names=[self.names[i] for i in variables],
        )

    def pair_name(self, i: int, j: int) -> str:
        """The names of the variables at positions `i` and `j`, joined by "and"."""
        return f"{self.names[i]} and {self.names[j]}"

    def to_dict(self) -> dict[str, Any]:
        """The content of this spec's file, as plain values that JSON can hold.

        Raises
        ------
        NortaError
            If a marginal is not from the catalogue of families.
        """
        variables = zip(self.names, self.marginals, self.groups, self.judgements, strict=True)
        entries = [spec_format.variable_entry(*variable) for variable in variables]
        return spec_format.numbered(
            {
                "measure": self.measure,
                "variables": entries,
                "correlation": self.correlation.tolist(),
            }
        )

    @classmethod
    def from_dict(cls, document: object, *, limits: Limits = LIBRARY) -> "Spec":
        """The spec that `to_dict` described.

        Parameters
        ----------
        document : dict
            A parsed spec file, of any format up to the current one.
        limits : Limits, optional
            How many variables to accept.

        Raises
        ------
        NortaError
            If the document is malformed, or is from a newer version.
        """
        return cls(**spec_format.spec_arguments(document, limits))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a spec file (JSON), which `load_spec` reads.

        Parameters
        ----------
        path : str or path-like
            A file that is already there is replaced only once the new one is whole.

        Raises
        ------
        NortaError
            If a marginal is not from the catalogue of families.
        """
        spec_format.write(self.to_dict(), path)

    def _arguments(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in _ARGUMENTS}

    @cached_property
    def _identity(self) -> tuple[Any, ...]:
        matrix = (self.correlation + 0.0).tobytes()  # Adding 0.0 turns −0.0 into 0.0.
        said = tuple(None if j is None else (j.labels, j.stated) for j in self.judgements)
        return self.marginals, matrix, self.measure, self.names, self.groups, said

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Spec) and self._identity == other._identity

    def __hash__(self) -> int:
        return hash(self._identity)

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(Spec, **self._arguments()), ()

    def __repr__(self) -> str:
        return f"<Spec: {self.measure} correlations of {brief(list(self.names))}>"

    def _repr_html_(self) -> str:
        columns = {"Variable": self.names, "Distribution": tuple(map(describe, self.marginals))}
        if any(self.groups):
            columns["Group"] = tuple(group or "" for group in self.groups)
        columns["Mean"] = tuple(number(variable.mean(), 4) for variable in self.marginals)
        columns["SD"] = tuple(number(variable.std(), 4) for variable in self.marginals)
        variables = html_table(
            list(columns),
            zip(*columns.values(), strict=True),
            caption=f"A spec of {plural(self.d, 'variable')}",
        )
        caption = f"Target correlations ({self.measure})"
        return variables + html_matrix(self.correlation, self.names, caption=caption)


def check_measurable(variable: Marginal, measure: str) -> None:
    """Refuse a marginal that has no correlation in this measure."""
    if _meant_as_constant(variable):  # `Spec` requires its correlations to be 0.
        return
    if variable.is_constant:
        raise NortaError(CONSTANT)
    # Outside the catalogue a variance may be slow to compute; matching checks those.
    if measure == "pearson" and variable.family and not variable.has_variance:
        raise NortaError(NO_VARIANCE)


def _meant_as_constant(variable: Marginal) -> bool:
    """A constant, or a risk that never occurs. A family's constant case is taken for a slip."""
    return variable.family == "constant" or (bool(variable.parts) and variable.is_constant)


def check_name(name: object, what: str = "A variable's name") -> str:
    if not isinstance(name, str) or not name.strip():
        raise NortaError(f"{what} must be some text, not {brief(name)}.")
    if len(name) > LONGEST_NAME:
        raise NortaError(f"The name {brief(name)} is longer than {LONGEST_NAME} characters.")
    if has_control_character(name):
        raise NortaError(f"The name {brief(name)} holds a line break or another control character.")
    return str(name)


def check_group(group: object) -> str | None:
    return None if group is None else check_name(group, "A group's name")


def _checked_names(names: Iterable[str] | None, d: int) -> tuple[str, ...]:
    if names is None:
        return tuple(f"x{i + 1}" for i in range(d))
    checked = tuple(map(check_name, _one_each(names, d, "names")))
    seen: set[str] = set()
    for name in checked:
        if name in seen:
            raise NortaError(f"Two variables are named {brief(name)}; names must differ.")
        seen.add(name)
    return checked


def _check_judgement(judgement: object, variable: Marginal) -> None:
    if judgement is None:
        return
    if not isinstance(judgement, Judgement):
        raise NortaError(f"A judgement must be a Judgement or None, not {brief(judgement)}.")
    if judgement.marginal != base_marginal(variable):
        raise NortaError("Its judgement is about another marginal than the one it has.")


def _check_uncorrelated(i: int, matrix: Array, names: Sequence[str]) -> None:
    others = [j for j in np.flatnonzero(matrix[i]).tolist() if j != i]
    if others:
        j = others[0]
        raise NortaError(
            f"{names[i]} is a constant, so its correlations must be 0, but that with {names[j]} "
            f"is {number(matrix[i, j])}."
        )


def _as_list(items: Any, what: str) -> list[Any]:
    if isinstance(items, str | bytes | dict | set) or not isinstance(items, Iterable):
        raise NortaError(f"The {what} must be a list, with one item for each variable.")
    return list(items)


def _one_each(items: Any, d: int, what: str) -> list[Any]:
    """One item for each of d variables. With no `items`, each is None."""
    if items is None:
        return [None] * d
    found = _as_list(items, what)
    if len(found) != d:
        raise NortaError(f"There are {d} marginals but {len(found)} {what}.")
    return found


def _ordered_by_label(correlation: Any, names: Sequence[str]) -> Any:
    """A data frame labelled with the variables' names is read by label, not by position."""
    labels = (getattr(correlation, axis, ()) for axis in ("columns", "index"))
    if hasattr(correlation, "loc") and all(set(axis) == set(names) for axis in labels):
        return correlation.loc[list(names), list(names)]
    return correlation
