"""A spec while it is being edited: everything typed is kept, valid or not."""

import copy
import itertools
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from norta_core._support.matrices import Array
from norta_core.errors import NortaError
from norta_core.files import parse_number
from norta_core.limits import DASHBOARD
from norta_core.marginals import Marginal
from norta_core.marginals.catalogue import NUMBERS
from norta_core.marginals.textbook import FORMS, from_textbook, to_textbook
from norta_core.matching.matcher import naming
from norta_core.spec import Spec, check_measurable, check_name
from pages.components.ui.typed import as_text, parse_correlation, parse_list

_serial = itertools.count()


@dataclass
class DraftVariable:
    name: str
    family: str
    marginal: Marginal  # The last one that the fields gave.
    problem: str | None = None
    # The fields of each family tried, so that switching back loses nothing.
    typed: dict[str, list[str]] = field(default_factory=dict)
    tried: dict[str, Marginal] = field(default_factory=dict)
    uid: int = field(default_factory=lambda: next(_serial))

    @classmethod
    def of(cls, name: str, marginal: Marginal) -> "DraftVariable":
        return cls(name, str(marginal.family), marginal, tried={str(marginal.family): marginal})

    def copy(self, **changes: Any) -> "DraftVariable":
        typed = {family: list(texts) for family, texts in self.typed.items()}
        return replace(self, typed=typed, tried=dict(self.tried), **changes)

    @property
    def texts(self) -> list[str]:
        if self.family not in self.typed:
            known = self.tried.get(self.family)
            values = to_textbook(known) if known else [f.default for f in FORMS[self.family].fields]
            self.typed[self.family] = list(map(as_text, values))
        return self.typed[self.family]

    def set_family(self, family: str) -> None:
        self.family = family
        if family in self.tried:  # Reading its fields again could round the parameters.
            self.marginal, self.problem = self.tried[family], None
        else:
            self._read_fields()

    def set_field(self, position: int, text: str) -> None:
        self.texts[position] = text
        self.tried.pop(self.family, None)
        self._read_fields()

    def _read_fields(self) -> None:
        values: list[object] = []
        try:
            for entry, text in zip(FORMS[self.family].fields, self.texts, strict=True):
                with naming(entry.label):
                    values.append(parse_list(text) if entry.rule is NUMBERS else parse_number(text))
            marginal = from_textbook(self.family, values)
            check_measurable(marginal, "spearman")
        except NortaError as error:
            self.problem = str(error)
        else:
            self.marginal = self.tried[self.family] = marginal
            self.problem = None


class Draft:
    def __init__(self, spec: Spec) -> None:
        self.variables = list(map(DraftVariable.of, spec.names, spec.marginals))
        self.matrix: Array = spec.correlation.copy()
        self.measure = spec.measure
        # Cells that could not be read, by their variables' ids: what was typed, and why not.
        self.bad_cells: dict[tuple[int, int], tuple[str, str]] = {}
        self.variable_problems: list[str] = []
        self.cell_problems: list[str] = []
        self.earlier: list[Draft] = []  # The steps since it was last valid, for Undo.
        self.selected = 0
        self.revision = next(_serial)  # Widgets are made anew when it changes.
        self.accept(spec)

    def accept(self, spec: Spec) -> None:
        """Note that `spec` is what this draft now says."""
        self.source, self.earlier = spec, []
        self._source_ids = [variable.uid for variable in self.variables]

    def snapshot(self) -> "Draft":
        kept = copy.copy(self)
        kept.variables = [variable.copy() for variable in self.variables]
        kept.matrix, kept.bad_cells = self.matrix.copy(), dict(self.bad_cells)
        kept.revision, kept.earlier = next(_serial), []
        return kept

    @property
    def problems(self) -> list[str]:
        return self.variable_problems + self.cell_problems

    @property
    def names(self) -> list[str]:
        return [variable.name.strip() or "(no name)" for variable in self.variables]

    def positions(self) -> dict[int, int]:
        return {variable.uid: i for i, variable in enumerate(self.variables)}

    def moved(self) -> dict[int, int]:
        """Where each variable of the source spec stands now."""
        now = self.positions()
        return {i: now[uid] for i, uid in enumerate(self._source_ids) if uid in now}

    def add(self) -> None:
        DASHBOARD.check_variables(len(self.variables) + 1)
        name = self._free_name("x", len(self.variables) + 1)
        self.variables.append(DraftVariable.of(name, from_textbook("norm", [0, 1])))
        self.matrix = np.pad(self.matrix, (0, 1))
        self.matrix[-1, -1] = 1
        self.selected = len(self.variables) - 1

    def duplicate(self, i: int) -> None:
        """A copy with the same correlations to the others, and 0 with its original."""
        DASHBOARD.check_variables(len(self.variables) + 1)
        original = self.variables[i]
        twin = original.copy(name=self._free_name(f"{original.name} ", 2), uid=next(_serial))
        order = np.insert(np.arange(len(self.variables)), i, i)
        self.variables.insert(i + 1, twin)
        self.matrix = self.matrix[np.ix_(order, order)]
        self.matrix[i, i + 1] = self.matrix[i + 1, i] = 0
        self.selected = i + 1

    def remove(self, i: int) -> None:
        gone = self.variables.pop(i).uid
        self.matrix = np.delete(np.delete(self.matrix, i, axis=0), i, axis=1)
        self.bad_cells = {cell: why for cell, why in self.bad_cells.items() if gone not in cell}
        self.selected = min(i, len(self.variables) - 1)

    def set_marginal(self, i: int, marginal: Marginal) -> None:
        variable, family = self.variables[i], str(marginal.family)
        variable.tried[family] = marginal
        variable.typed.pop(family, None)
        variable.set_family(family)
        self.revision = next(_serial)

    def set_cell(self, i: int, j: int, text: str) -> None:
        """Type into (i, j), and so into (j, i)."""
        cell = self._cell(i, j)
        try:
            value = parse_correlation(text)
            if i == j and value != 1:
                raise NortaError("the diagonal is always 1.")
        except NortaError as error:
            self.bad_cells[cell] = text, str(error)
        else:
            self.bad_cells.pop(cell, None)
            self.matrix[i, j] = self.matrix[j, i] = value

    def shows(self, i: int, j: int, text: str) -> bool:
        """Whether `text` is a fair picture of the cell (i, j)."""
        if self._cell(i, j) in self.bad_cells:
            return self.bad_cells[self._cell(i, j)][0] == text
        try:
            return bool(parse_correlation(text) == self.matrix[i, j])
        except NortaError:
            return False

    def fill(self, matrix: Array) -> None:
        self.matrix, self.bad_cells = matrix, {}

    def cell_texts(self) -> list[list[str]]:
        texts = [[f"{value + 0:.10g}" for value in row] for row in self.matrix.tolist()]
        at = self.positions()
        for (a, b), (text, _) in self.bad_cells.items():
            texts[at[a]][at[b]] = texts[at[b]][at[a]] = text
        return texts

    def to_spec(self) -> Spec | None:
        """The spec, or None with the reasons in `problems`."""
        at, names = self.positions(), self.names
        self.variable_problems = [
            f"{name}: {variable.problem}"
            for name, variable in zip(names, self.variables, strict=True)
            if variable.problem
        ]
        self.cell_problems = [
            f"Correlation of {names[at[a]]} and {names[at[b]]}: {why}"
            for (a, b), (_, why) in self.bad_cells.items()
        ]
        try:
            spec = self.source.replace(
                marginals=[variable.marginal for variable in self.variables],
                correlation=self.matrix,
                measure=self.measure,
                names=[check_name(variable.name) for variable in self.variables],
            )
            spec.matcher  # noqa: B018 - A marginal that cannot be matched is refused here.
        except NortaError as error:
            self.variable_problems.append(str(error))
        return None if self.problems else spec

    def _cell(self, i: int, j: int) -> tuple[int, int]:
        return self.variables[min(i, j)].uid, self.variables[max(i, j)].uid

    def _free_name(self, stem: str, first: int) -> str:
        taken = set(self.names)
        return next(name for k in itertools.count(first) if (name := f"{stem}{k}") not in taken)
