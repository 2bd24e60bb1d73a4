"""A person's whole working state: the spec, and how they chose to have it sampled."""

import dataclasses
import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from norta_core import spec_format
from norta_core._support.arguments import brief, one_of, whole_number
from norta_core.errors import NortaError
from norta_core.exact import fit_exact
from norta_core.fitting import checked_spec, fit_quietly
from norta_core.limits import LIBRARY, Limits
from norta_core.marginals.catalogue import POSITIVE, Rule
from norta_core.marginals.construction import checked
from norta_core.model import Model
from norta_core.repair import METHODS
from norta_core.spec import Spec

SAMPLING_METHODS = (*METHODS, "exact")
DIRECTIONS = ("any", "up", "down")
_NOT_NEGATIVE = Rule("at least 0", lambda x: x >= 0)
_FLOOR = Rule("at least 0 and below 1", lambda x: 0 <= x < 1)


@dataclass(frozen=True, order=True)
class PairRule:
    """How a repair may treat the entry of variables i < j, counted from 0."""

    i: int
    j: int
    locked: bool = False
    weight: float = 1.0
    direction: str = "any"  # "up": the entry may only rise; "down": only fall.

    def __post_init__(self) -> None:
        i, j = sorted(whole_number(k, "A rule's variable") for k in (self.i, self.j))
        if i == j:
            raise NortaError(f"A rule needs two different variables, not {i} twice.")
        one_of(self.direction, DIRECTIONS, "direction")
        weight = float(checked(self.weight, POSITIVE, "A weight"))
        self.__dict__.update(i=i, j=j, weight=weight, locked=_flag(self.locked, "locked"))


@dataclass(frozen=True)
class Workspace:
    """What a saved file or a share link holds. `method` is a repair, or `exact`."""

    spec: Spec
    method: str = "nearest"
    rules: tuple[PairRule, ...] = ()
    max_change: float | None = None
    min_eigenvalue: float = 0.0
    clip: bool = False

    def __post_init__(self) -> None:
        d = checked_spec(self.spec).d
        one_of(self.method, SAMPLING_METHODS, "method")
        _flag(self.clip, "clip")
        checked(self.min_eigenvalue, _FLOOR, "The floor on the eigenvalues")
        if self.max_change is not None:
            checked(self.max_change, _NOT_NEGATIVE, "The cap on an entry's change")
        for rule in self.rules:
            if rule.j >= d:
                raise NortaError(f"A rule names variable {brief(rule.j)}, but the last is {d - 1}.")
        if len({(rule.i, rule.j) for rule in self.rules}) < len(self.rules):
            raise NortaError("Two rules are for the same pair of variables.")
        binding = (r for r in self.rules if r.locked or r.weight != 1 or r.direction != "any")
        self.__dict__["rules"] = tuple(sorted(binding))

    def replace(self, **changes: Any) -> "Workspace":
        return dataclasses.replace(self, **changes)

    def with_spec(self, spec: Spec, moved: Mapping[int, int] | None = None) -> "Workspace":
        """The same choices for another spec.

        Rules follow their variables: by `moved`, from old position to new, or else by name.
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
        return self.replace(spec=spec, rules=rules)

    def repair_options(self) -> dict[str, Any]:
        """The constraints in force, as keywords of `fit`."""
        lambda_z = self.spec.matching.lambda_z
        options: dict[str, Any] = {}

        def put(name: str, default: object, rule: PairRule, value: object) -> None:
            if name not in options:
                options[name] = np.full(lambda_z.shape, default)
            options[name][rule.i, rule.j] = options[name][rule.j, rule.i] = value

        for rule in self.rules:
            if rule.locked:
                put("fixed", False, rule, True)
            if rule.weight != 1:
                put("weights", 1.0, rule, rule.weight)
            if rule.direction != "any":
                side, default = ("lower", -1.0) if rule.direction == "up" else ("upper", 1.0)
                put(side, default, rule, lambda_z[rule.i, rule.j])
        if self.max_change is not None:
            options["max_change"] = self.max_change
        if self.min_eigenvalue:
            options["min_eigenvalue"] = self.min_eigenvalue
        return options

    def fit(self, *, seconds: float | None = None) -> Model:
        """The chosen model. The choice was made knowingly, so a repair gives no warning."""
        if self.method == "exact":
            return fit_exact(self.spec, seconds=seconds)
        return fit_quietly(
            self.spec, self.method, self.clip, seconds=seconds, **self.repair_options()
        )

    def to_dict(self) -> dict[str, Any]:
        """A spec file's content, with a "workspace" entry if any choice is not the default."""
        choices = {
            field.name: getattr(self, field.name)
            for field in dataclasses.fields(self)[1:]
            if getattr(self, field.name) != field.default
        }
        if self.rules:
            choices["rules"] = [dict(vars(rule)) for rule in self.rules]
        return self.spec.to_dict() | ({"workspace": choices} if choices else {})

    @classmethod
    def from_dict(cls, document: Any, *, limits: Limits = LIBRARY) -> "Workspace":
        spec = Spec.from_dict(document, limits=limits)
        keys = [field.name for field in dataclasses.fields(cls)[1:]]
        choices = dict(
            spec_format.checked_keys(document.get("workspace", {}), '"workspace"', (), keys)
        )
        rules = choices.pop("rules", [])
        if not isinstance(rules, list) or len(rules) > spec.d**2:
            raise NortaError(
                'The workspace\'s "rules" must be a list, with at most one for a pair.'
            )
        optional = ("locked", "weight", "direction")
        entries = (spec_format.checked_keys(rule, "A rule", ("i", "j"), optional) for rule in rules)
        return cls(spec, rules=tuple(PairRule(**entry) for entry in entries), **choices)

    def save(self, path: str | os.PathLike[str]) -> None:
        spec_format.write(self.to_dict(), path)


def _flag(value: object, what: str) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise NortaError(f"{what} must be true or false, not {brief(value)}.")
    return bool(value)
