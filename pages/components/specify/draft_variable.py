"""One variable while it is being edited: its fields as typed, and the last marginal they gave."""

import copy
import itertools
from dataclasses import dataclass

from norta_core._support.arguments import one_of
from norta_core.errors import NortaError
from norta_core.estimation.judgement import refitted
from norta_core.estimation.similar import similar_fields
from norta_core.files import parse_number
from norta_core.files.variables.cells import count_numbers, peeled
from norta_core.files.variables.parameters import Described, with_limits_and_probability
from norta_core.marginals import Marginal
from norta_core.marginals.judgement import RANGE_LABELS, Judgement
from norta_core.marginals.textbook import FORMS
from norta_core.matching.matcher import naming
from norta_core.spec import check_measurable
from pages.components.specify.kinds import (
    KIND_TITLES,
    field_texts,
    fields_of,
    kind_of,
    read_fields,
)
from pages.components.ui.typed import as_text

# The fields that any family can have besides its own, by `parameter_key`.
RISK_FIELDS = {"probability": "Chance that it happens", "otherwise": "Value otherwise"}
LIMIT_FIELDS = {"lower limit": "Lower limit", "upper limit": "Upper limit"}
# What people search the list of families for. Choosing one sets the form up for it.
SHORTCUTS = {
    "risk": "Risk event, or zero-inflated: a chance and an impact",
    "three-point": "Three-point estimate: PERT",
    "yes": "Yes or no",
    "limits": "Truncated: any family, with limits",
}
FAMILY_CHOICES = {**KIND_TITLES, **SHORTCUTS}

_FIRST_OUTER_TEXTS = {"probability": "0.3", "otherwise": "0", "lower limit": "", "upper limit": ""}
_RANGE_FIELDS = ("Min", "Mode", "Max")  # These mean the same in every family that has them.
_uids = itertools.count()


@dataclass(frozen=True)
class _Entry:
    """What one family's fields hold.

    `marginal` is kept beside the texts, since reading them again could round its parameters.
    """

    marginal: Marginal | None  # None while the texts give none.
    typed: tuple[str, ...] | None = None  # None until a field is edited.
    judgement: Judgement | None = None
    problem: str | None = None
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class FormState:
    """What the form shows for a variable, beyond its last valid marginal."""

    family: str
    typed: list[str] | None  # None if the fields just show that marginal.
    is_risk: bool
    has_limits: bool
    outer_texts: dict[str, str]


class DraftVariable:
    """A family's own marginal, then its limits if it has any, then its chance if it is a risk."""

    def __init__(
        self,
        name: str,
        marginal: Marginal,
        group: str | None = None,
        judgement: Judgement | None = None,
    ) -> None:
        self.uid = next(_uids)
        self.name, self.group = name, group
        self.marginal = marginal  # The last valid one, with the judgement that it came from.
        self.judgement = judgement
        self.problem: str | None = None
        inner, outer = peeled(marginal)
        self.family = kind_of(inner)
        self.is_risk = "probability" in outer
        self.has_limits = bool(outer.keys() & LIMIT_FIELDS.keys())
        self.outer_texts = _FIRST_OUTER_TEXTS | {key: as_text(x) for key, x in outer.items()}
        # Every family tried, so that switching back loses nothing.
        self._entries = {self.family: _Entry(inner, judgement=judgement, notes=inner.notes)}
        self._edited = False  # Since the family was chosen.

    def copy(self) -> "DraftVariable":
        twin = copy.copy(self)
        twin._entries, twin.outer_texts = dict(self._entries), dict(self.outer_texts)
        return twin

    def duplicate(self, name: str) -> "DraftVariable":
        twin = self.copy()
        twin.name, twin.uid = name, next(_uids)
        return twin

    @property
    def texts(self) -> list[str]:
        return _texts(self.family, self._entries[self.family])

    @property
    def notes(self) -> tuple[str, ...]:
        return self._entries[self.family].notes

    @property
    def size(self) -> int:
        """How many numbers the family's fields hold."""
        return count_numbers(self._entries[self.family].marginal)

    def form_state(self) -> FormState:
        entry = self._entries[self.family]
        untouched = entry.typed is None and entry.marginal == peeled(self.marginal)[0]
        typed = None if untouched else self.texts
        return FormState(self.family, typed, self.is_risk, self.has_limits, dict(self.outer_texts))

    def resume(self, form: FormState) -> None:
        """Take up the form where `form_state` left it."""
        if form.typed is None:
            entry = self._entries[self.family]
        else:
            entry = _read(form.family, list(map(str, form.typed)))
        self.family = one_of(form.family, KIND_TITLES, "family")
        self._entries[self.family] = entry
        self.is_risk, self.has_limits = bool(form.is_risk), bool(form.has_limits)
        self.outer_texts = {key: str(form.outer_texts[key]) for key in _FIRST_OUTER_TEXTS}
        self._update()

    def set_group(self, group: str | None) -> None:
        self.group = (group or "").strip() or None

    def set_field(self, position: int, text: str) -> None:
        texts = self.texts
        texts[position] = text
        self._entries[self.family] = _read(self.family, texts)
        self._edited = True
        self._update()

    def set_outer_field(self, key: str, text: str) -> None:
        self.outer_texts[key] = text
        self._update()

    def set_risk(self, is_risk: bool) -> None:
        self.is_risk = is_risk
        self._update()

    def set_limits(self, has_limits: bool) -> None:
        self.has_limits = has_limits
        self._update()

    def set_judgement(self, judgement: Judgement) -> None:
        self.family = str(judgement.marginal.family)
        self._entries[self.family] = _Entry(judgement.marginal, judgement=judgement)
        self._edited = True
        self._update()

    def set_family(self, choice: str) -> None:
        """Take one of the `FAMILY_CHOICES`, keeping as much as possible of what was said."""
        family = choice
        if choice == "risk":
            family, self.is_risk = self.family, True
        elif choice == "limits":
            family, self.has_limits = self.family, True
        elif choice == "three-point":
            family = "pert"
        elif choice == "yes":
            family = "labels"
        if family == "labels":  # A chance or a limit would leave values that have no label.
            self.is_risk = self.has_limits = False
        if choice == "yes":
            self._entries[family] = _read(family, ["no, yes", "0.7 0.3", ""])
        elif family != self.family and (self._edited or family not in self._entries):
            self._entries[family] = self._carried_over(family)
        if family != self.family:
            self.family, self._edited = family, False
        self._update()

    def _carried_over(self, family: str) -> _Entry:
        """The same judgement, or else the same range, or else a like centre and spread."""
        current, earlier = self._entries[self.family], self._entries.get(family)
        present = current.marginal or peeled(self.marginal)[0]
        if family == "call":
            return _Entry(present, judgement=current.judgement)
        if current.judgement and current.judgement.labels != RANGE_LABELS:
            try:
                judgement = refitted(current.judgement, family)
            except NortaError:
                pass  # This family cannot be fitted to such a statement.
            else:
                return _Entry(judgement.marginal, judgement=judgement)
        labels = [field.label for field in fields_of(family)]
        shared = {
            field.label: k
            for k, field in enumerate(fields_of(self.family))
            if field.label in _RANGE_FIELDS and field.label in labels
        }
        if earlier and not shared:
            return earlier
        if earlier:
            texts = _texts(family, earlier)
        elif family in FORMS:
            texts = list(map(as_text, similar_fields(present, family)))
        else:
            texts = [field.default for field in fields_of(family)]
        for label, k in shared.items():
            texts[labels.index(label)] = self.texts[k]
        if shared and "Mode" in labels and "Mode" not in shared:
            mode = labels.index("Mode")
            texts[mode] = _inside_the_range(texts[mode], present)
        return _read(family, texts)

    def _update(self) -> None:
        entry = self._entries[self.family]
        self.problem = entry.problem
        if entry.marginal is None:
            return
        try:
            whole = with_limits_and_probability(Described(entry.marginal), self._outer_values())
            check_measurable(whole.marginal, "spearman")
        except NortaError as error:
            self.problem = str(error)
        else:
            self.marginal, self.judgement = whole.marginal, entry.judgement

    def _outer_values(self) -> dict[str, float]:
        values = {}
        for key, label in (RISK_FIELDS | LIMIT_FIELDS).items():
            text = self.outer_texts[key]
            in_use = self.is_risk if key in RISK_FIELDS else self.has_limits
            if in_use and (text.strip() or key == "probability"):
                with naming(label):
                    values[key] = parse_number(text)
        return values


def _texts(family: str, entry: _Entry) -> list[str]:
    if entry.typed is None and entry.marginal is not None:
        return field_texts(family, entry.marginal)
    return list(entry.typed or ())


def _inside_the_range(mode: str, variable: Marginal) -> str:
    """`mode` if it lies in the variable's range, and otherwise the variable's median."""
    low, high = variable.support()
    try:
        if low <= parse_number(mode) <= high:
            return mode
    except NortaError:
        pass
    return as_text(variable.median())


def _read(family: str, texts: list[str]) -> _Entry:
    try:
        marginal, notes = read_fields(family, texts)
    except NortaError as error:
        return _Entry(None, tuple(texts), problem=str(error))
    return _Entry(marginal, tuple(texts), notes=notes)
