"""A person's whole working state: the spec, and how they chose to have it sampled."""

import dataclasses
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from norta_core import spec_format
from norta_core._support.arguments import brief, one_of, whole_number
from norta_core.errors import LimitError, NortaError
from norta_core.exact.search import fit_exact_quietly
from norta_core.fitting import checked_spec, fit_quietly
from norta_core.limits import LIBRARY, Limits
from norta_core.marginals.catalogue import POSITIVE, Rule, checked
from norta_core.matching import checked_tail_df
from norta_core.model import Model
from norta_core.outcomes.tokens import renamed
from norta_core.repair import METHODS
from norta_core.sampling.designs import DESIGNS
from norta_core.spec import Spec, check_name
from norta_core.student_model import student_matching

SAMPLING_METHODS = (*METHODS, "exact")
DIRECTIONS = ("any", "up", "down")
MAX_OUTCOMES = 20
_NOT_NEGATIVE = Rule("at least 0", lambda x: x >= 0)
_EIGENVALUE_FLOOR = Rule("at least 0 and below 1", lambda x: 0 <= x < 1)


@dataclass(frozen=True, order=True)
class PairRule:
    """How a repair may treat the normal correlation of one pair of variables.

    Parameters
    ----------
    i, j : int
        The two variables' positions, counted from 0. They are stored with i < j.
    locked : bool, default False
        Whether the entry must stay as it is.
    weight : float, default 1
        How costly a change of this entry is, beside that of others. Greater than 0.
    direction : {"any", "up", "down"}, default "any"
        With "up" the entry may only rise, and with "down" only fall.

    Raises
    ------
    NortaError
        If a value is not among those allowed.

    Examples
    --------
    >>> PairRule(2, 0, locked=True)
    PairRule(i=0, j=2, locked=True, weight=1.0, direction='any')
    """

    i: int
    j: int
    locked: bool = False
    weight: float = 1.0
    direction: str = "any"

    def __post_init__(self) -> None:
        i, j = sorted(whole_number(k, "A rule's variable") for k in (self.i, self.j))
        if i == j:
            raise NortaError(f"A rule needs two different variables, not {i} twice.")
        one_of(self.direction, DIRECTIONS, "direction")
        weight = float(checked(self.weight, POSITIVE, "A weight"))
        _assign(self, i=i, j=j, weight=weight, locked=_checked_flag(self.locked, "locked"))


@dataclass(frozen=True)
class SavedOutcome:
    """A named formula over the variables, saved with the spec.

    The formula is kept as typed. It is read only when the outcome is computed, so one that names
    a removed variable is not lost.

    Parameters
    ----------
    name : str
        At most 200 characters, on one line.
    formula : str
        As `outcome` takes it.

    Examples
    --------
    >>> SavedOutcome("Civil works", "SUM([Civil])").formula
    'SUM([Civil])'
    """

    name: str
    formula: str

    def __post_init__(self) -> None:
        check_name(self.name, "An outcome's name")
        if not isinstance(self.formula, str) or not _can_be_saved(self.formula):
            raise NortaError(f"An outcome's formula must be text, not {brief(self.formula)}.")


@dataclass(frozen=True)
class Workspace:
    """A spec with the choices made for it. This is what a saved file or a share link holds.

    Parameters
    ----------
    spec : Spec
    method : str, default "nearest"
        What to do if NORTA fails: one of the repairs that `fit` takes, or "exact" for `fit_exact`.
    rules : iterable of PairRule, optional
        Locks, weights and directions for the repair, at most one for a pair.
    max_change : float, optional
        The most that the repair may change any normal correlation.
    min_eigenvalue : float, default 0
        A floor on the repaired matrix's eigenvalues, from 0 up to but not including 1.
    clip : bool, default False
        Whether a target that a pair cannot reach is moved to the nearest value that it can.
    outcomes : iterable of SavedOutcome, optional
        Up to 20, with distinct names. A (name, formula) pair will do for each. With none, the
        outcome is the total of the variables.
    tail_df : float, optional
        The degrees of freedom of a t copula, from 2 to 1,000, in place of the normal copula.
    rows : int, default 10,000
        How many rows to sample.
    seed : int, default 1
        The seed of those rows, at least 0.
    design : str, default "random"
        How they are drawn: one of the designs that `Model.sample` takes.

    Raises
    ------
    NortaError
        If a value is not among those allowed.

    Examples
    --------
    >>> from norta_core import example
    >>> workspace = Workspace(example("li-hammond"), "linf", [PairRule(1, 2, locked=True)])
    >>> float(workspace.fit().achieved[1, 2].round(6))
    0.8
    """

    spec: Spec
    method: str = "nearest"
    rules: tuple[PairRule, ...] = ()
    max_change: float | None = None
    min_eigenvalue: float = 0.0
    clip: bool = False
    outcomes: tuple[SavedOutcome, ...] = ()
    tail_df: float | None = None
    rows: int = 10_000
    seed: int = 1
    design: str = "random"

    def __post_init__(self) -> None:
        d = checked_spec(self.spec).d
        one_of(self.method, SAMPLING_METHODS, "method")
        one_of(self.design, DESIGNS, "design")
        floor = checked(self.min_eigenvalue, _EIGENVALUE_FLOOR, "The floor on the eigenvalues")
        _assign(
            self,
            rules=_checked_rules(self.rules, d),
            max_change=_optional(self.max_change, _NOT_NEGATIVE, "The cap on an entry's change"),
            min_eigenvalue=floor,
            clip=_checked_flag(self.clip, "clip"),
            outcomes=_checked_outcomes(self.outcomes),
            tail_df=None if self.tail_df is None else checked_tail_df(self.tail_df),
            rows=whole_number(self.rows, "The number of rows", least=1),
            seed=whole_number(self.seed, "The seed"),
        )

    def replace(self, **changes: Any) -> "Workspace":
        """A workspace with some of the arguments of `Workspace` changed."""
        return dataclasses.replace(self, **changes)

    def with_spec(self, spec: Spec, moved: Mapping[int, int] | None = None) -> "Workspace":
        """The same choices for another spec.

        Rules follow their variables, and formulas take up the new names of variables and groups.

        Parameters
        ----------
        spec : Spec
        moved : mapping of int to int, optional
            The new position of each variable that remains, by its old position. By default,
            variables are recognised by name.

        Returns
        -------
        Workspace
        """
        if moved is None:
            position = {name: i for i, name in enumerate(spec.names)}
            moved = {
                i: position[name] for i, name in enumerate(self.spec.names) if name in position
            }
        rules = tuple(
            dataclasses.replace(rule, i=moved[rule.i], j=moved[rule.j])
            for rule in self.rules
            if rule.i in moved and rule.j in moved
        )
        changes = _new_names(self.spec, spec, moved)
        unchanged = {*self.spec.names, *self.spec.group_members} - changes.keys()
        outcomes = [
            SavedOutcome(outcome.name, renamed(outcome.formula, changes, unchanged))
            for outcome in self.outcomes
        ]
        return self.replace(spec=spec, rules=rules, outcomes=outcomes)

    def repair_options(self, tail_df: float | None = None) -> dict[str, Any]:
        """The rules and limits in force, as keywords of `fit`.

        Parameters
        ----------
        tail_df : float, optional
            For the t copula with these degrees of freedom, whose own entries the rules then hold.
        """
        matching = self.spec.matching if tail_df is None else student_matching(self.spec, tail_df)
        lambda_z = matching.lambda_z
        options: dict[str, Any] = {}

        def set_entry(option: str, default: object, rule: PairRule, value: object) -> None:
            if option not in options:
                options[option] = np.full(lambda_z.shape, default)
            options[option][rule.i, rule.j] = options[option][rule.j, rule.i] = value

        for rule in self.rules:
            if rule.locked:
                set_entry("fixed", False, rule, True)
            if rule.weight != 1:
                set_entry("weights", 1.0, rule, rule.weight)
            if rule.direction == "up":
                set_entry("lower", -1.0, rule, lambda_z[rule.i, rule.j])
            elif rule.direction == "down":
                set_entry("upper", 1.0, rule, lambda_z[rule.i, rule.j])
        if self.max_change is not None:
            options["max_change"] = self.max_change
        if self.min_eigenvalue:
            options["min_eigenvalue"] = self.min_eigenvalue
        return options

    def fit(self, *, seconds: float | None = None) -> Model:
        """The chosen model. The choice was made knowingly, so a repair gives no warning.

        Parameters
        ----------
        seconds : float, optional
            A time budget for the repair, or for the search for an exact model.

        Returns
        -------
        Model

        Raises
        ------
        InfeasibleError
            If the target, or the rules, cannot be met by the chosen method.
        """
        if self.method == "exact":
            return fit_exact_quietly(self.spec, seconds=seconds)
        options = self.repair_options(self.tail_df)
        if self.tail_df is not None:
            options["tail_df"] = self.tail_df
        return fit_quietly(self.spec, self.method, self.clip, seconds=seconds, **options)

    def to_dict(self) -> dict[str, Any]:
        """A spec file's content, with a "workspace" entry if any choice is not the default."""
        choices = {
            name: getattr(self, name)
            for name, default in _DEFAULT_CHOICES.items()
            if getattr(self, name) != default
        }
        for name in choices.keys() & {"rules", "outcomes"}:
            choices[name] = [dict(vars(item)) for item in choices[name]]
        content = self.spec.to_dict()
        if choices:
            content["workspace"] = choices
        return spec_format.numbered(content)

    @classmethod
    def from_dict(cls, document: Any, *, limits: Limits = LIBRARY) -> "Workspace":
        """The workspace that `to_dict` described. The arguments are those of `Spec.from_dict`."""
        spec = Spec.from_dict(document, limits=limits)
        saved = document.get("workspace", {})
        choices = dict(spec_format.checked_keys(saved, '"workspace"', (), _DEFAULT_CHOICES))
        rules = _saved_list(choices, "rules", spec.d**2)
        outcomes = _saved_list(choices, "outcomes", MAX_OUTCOMES)
        optional = ("locked", "weight", "direction")
        choices["rules"] = [
            PairRule(**spec_format.checked_keys(rule, "A rule", ("i", "j"), optional))
            for rule in rules
        ]
        choices["outcomes"] = [
            SavedOutcome(**spec_format.checked_keys(item, "An outcome", ("name", "formula"), ()))
            for item in outcomes
        ]
        return cls(spec, **choices)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a spec file with the choices in it, which `load_workspace` reads.

        The argument and the errors are those of `Spec.save`.
        """
        spec_format.write(self.to_dict(), path)


_DEFAULT_CHOICES = {
    field.name: field.default for field in dataclasses.fields(Workspace) if field.name != "spec"
}


def _new_names(old: Spec, new: Spec, moved: Mapping[int, int]) -> dict[str, str]:
    """The new name of each variable and group that was renamed, by its old one."""
    changes = {old.names[i]: new.names[k] for i, k in moved.items() if old.names[i] != new.names[k]}
    groups_before, groups_now = old.group_members, new.group_members
    for group, members in groups_before.items():
        # A group is renamed if it is gone, and all its variables are in one that is new.
        successors = {new.groups[moved[i]] for i in members if i in moved}
        if group not in groups_now and group not in old.names and len(successors) == 1:
            (successor,) = successors
            if successor is not None and successor not in groups_before:
                changes[group] = successor
    return changes


def _assign(frozen: object, **values: object) -> None:
    """Store checked values in a frozen dataclass, while it is being made."""
    for name, value in values.items():
        object.__setattr__(frozen, name, value)


def _checked_flag(value: object, what: str) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise NortaError(f"{what} must be true or false, not {brief(value)}.")
    return bool(value)


def _optional(value: object, rule: Rule, what: str) -> float | None:
    return None if value is None else checked(value, rule, what)


def _can_be_saved(text: str) -> bool:
    """Half of a surrogate pair has no UTF-8 form."""
    return not any("\ud800" <= character <= "\udfff" for character in text)


def _checked_rules(given: Iterable[PairRule], d: int) -> tuple[PairRule, ...]:
    """The rules that constrain something, in the order of their pairs."""
    rules = list(given)
    for rule in rules:
        if rule.j >= d:
            raise NortaError(f"A rule names variable {brief(rule.j)}, but the last is {d - 1}.")
    if len({(rule.i, rule.j) for rule in rules}) < len(rules):
        raise NortaError("Two rules are for the same pair of variables.")
    binding = [rule for rule in rules if rule.locked or rule.weight != 1 or rule.direction != "any"]
    return tuple(sorted(binding))


def _checked_outcomes(given: Any) -> tuple[SavedOutcome, ...]:
    outcomes: dict[str, SavedOutcome] = {}
    for item in given.items() if isinstance(given, Mapping) else given:
        if isinstance(item, tuple | list) and len(item) == 2:
            item = SavedOutcome(*item)
        if not isinstance(item, SavedOutcome):
            raise NortaError(f"An outcome must be a name and a formula, not {brief(item)}.")
        if item.name in outcomes:
            raise NortaError(f"Two outcomes are named {brief(item.name)}; names must differ.")
        outcomes[item.name] = item
    if len(outcomes) > MAX_OUTCOMES:
        raise LimitError(f"{len(outcomes):,} outcomes is past the limit of {MAX_OUTCOMES}.")
    return tuple(outcomes.values())


def _saved_list(choices: Mapping[str, Any], key: str, longest: int) -> list[Any]:
    items = choices.get(key, [])
    if not isinstance(items, list) or len(items) > longest:
        raise NortaError(f'The workspace\'s "{key}" must be a list of at most {longest:,} items.')
    return items
