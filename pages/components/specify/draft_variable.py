"""One variable while it is being edited: its fields as typed, and the last marginal they gave."""

import copy
import itertools
from dataclasses import dataclass

import numpy as np

from norta_core.errors import NortaError
from norta_core.estimation.judgement import refitted
from norta_core.estimation.similar import similar_fields
from norta_core.files import parse_number
from norta_core.marginals import Marginal
from norta_core.marginals.catalogue import NUMBERS
from norta_core.marginals.judgement import RANGE_LABELS, Judgement
from norta_core.marginals.textbook import FORMS, from_textbook, to_textbook
from norta_core.matching.matcher import naming
from norta_core.spec import check_measurable
from pages.components.ui.typed import as_text, parse_list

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


class DraftVariable:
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
        self.family = str(marginal.family)
        # Every family tried, so that switching back loses nothing.
        self._entries = {self.family: _Entry(marginal, judgement=judgement)}
        self._edited = False  # Since the family was chosen.

    def copy(self) -> "DraftVariable":
        twin = copy.copy(self)
        twin._entries = dict(self._entries)
        return twin

    def duplicate(self, name: str) -> "DraftVariable":
        twin = self.copy()
        twin.name, twin.uid = name, next(_uids)
        return twin

    @property
    def texts(self) -> list[str]:
        return _texts(self._entries[self.family])

    @property
    def longest_list(self) -> int:
        """How many numbers the longest field holds."""
        known = self._entries[self.family].marginal
        return max(map(np.size, known.params.values()), default=0) if known else 0

    def set_group(self, group: str | None) -> None:
        self.group = (group or "").strip() or None

    def set_field(self, position: int, text: str) -> None:
        texts = self.texts
        texts[position] = text
        self._entries[self.family] = _read(self.family, texts)
        self._edited = True
        self._update()

    def set_judgement(self, judgement: Judgement) -> None:
        self.family = str(judgement.marginal.family)
        self._entries[self.family] = _Entry(judgement.marginal, judgement=judgement)
        self._edited = True
        self._update()

    def set_family(self, family: str) -> None:
        """Switch family, keeping as much as possible of what was said about the variable."""
        if family != self.family and (self._edited or family not in self._entries):
            self._entries[family] = self._carried_over(family)
        self.family, self._edited = family, False
        self._update()

    def _carried_over(self, family: str) -> _Entry:
        """The same judgement, or else the same range, or else a like centre and spread."""
        current, earlier = self._entries[self.family], self._entries.get(family)
        if current.judgement and current.judgement.labels != RANGE_LABELS:
            try:
                judgement = refitted(current.judgement, family)
            except NortaError:
                pass  # This family cannot be fitted to such a statement.
            else:
                return _Entry(judgement.marginal, judgement=judgement)
        labels = [field.label for field in FORMS[family].fields]
        shared = {
            field.label: k
            for k, field in enumerate(FORMS[self.family].fields)
            if field.label in _RANGE_FIELDS and field.label in labels
        }
        if earlier and not shared:
            return earlier
        texts = (
            _texts(earlier)
            if earlier
            else list(map(as_text, similar_fields(self.marginal, family)))
        )
        for label, k in shared.items():
            texts[labels.index(label)] = self.texts[k]
        if shared and "Mode" in labels and "Mode" not in shared:
            texts[labels.index("Mode")] = _mode_inside(texts, labels, self.marginal)
        return _read(family, texts)

    def _update(self) -> None:
        entry = self._entries[self.family]
        self.problem = entry.problem
        if entry.marginal is not None:
            self.marginal, self.judgement = entry.marginal, entry.judgement


def _texts(entry: _Entry) -> list[str]:
    if entry.typed is None and entry.marginal is not None:
        return list(map(as_text, to_textbook(entry.marginal)))
    return list(entry.typed or ())


def _mode_inside(texts: list[str], labels: list[str], variable: Marginal) -> str:
    """The mode in `texts` if it lies in the variable's range, and otherwise the median."""
    mode = texts[labels.index("Mode")]
    low, high = variable.support()
    try:
        if low <= parse_number(mode) <= high:
            return mode
    except NortaError:
        pass
    return as_text(variable.median())


def _read(family: str, texts: list[str]) -> _Entry:
    values: list[object] = []
    try:
        for field, text in zip(FORMS[family].fields, texts, strict=True):
            with naming(field.label):
                values.append(parse_list(text) if field.rule is NUMBERS else parse_number(text))
        marginal = from_textbook(family, values)
        check_measurable(marginal, "spearman")
    except NortaError as error:
        return _Entry(None, tuple(texts), problem=str(error))
    return _Entry(marginal, tuple(texts))
