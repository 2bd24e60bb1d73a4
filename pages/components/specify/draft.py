"""A spec while it is being edited: everything typed is kept, valid or not."""

import copy
import itertools
from collections.abc import Sequence

import numpy as np

from norta_core._support.matrices import Array
from norta_core.errors import NortaError
from norta_core.limits import DASHBOARD
from norta_core.marginals.judgement import Judgement
from norta_core.marginals.textbook import from_textbook
from norta_core.spec import Spec, check_name
from pages.components.specify.draft_variable import DraftVariable
from pages.components.ui.typed import parse_correlation

_revisions = itertools.count()


def blank_spec(measure: str) -> Spec:
    """What *New* starts from: two independent standard normals."""
    return Spec([from_textbook("norm", [0, 1])] * 2, np.eye(2), measure)


class Draft:
    def __init__(self, spec: Spec) -> None:
        self.variables = list(
            map(DraftVariable, spec.names, spec.marginals, spec.groups, spec.judgements)
        )
        self.matrix: Array = spec.correlation.copy()
        self.measure = spec.measure
        # Cells that could not be read, by their variables' ids: what was typed, and why not.
        self.bad_cells: dict[tuple[int, int], tuple[str, str]] = {}
        self.variable_problems: list[str] = []
        self.cell_problems: list[str] = []
        self.earlier: list[Draft] = []  # The steps since it was last valid, for Undo.
        self.selected = 0
        self.revision = next(_revisions)  # Widgets are made anew when it changes.
        self.accept(spec)

    def accept(self, spec: Spec) -> None:
        """Note that `spec` is what this draft now says."""
        self.source, self.earlier = spec, []
        self._source_ids = [variable.uid for variable in self.variables]

    def snapshot(self) -> "Draft":
        kept = copy.copy(self)
        kept.variables = [variable.copy() for variable in self.variables]
        kept.matrix, kept.bad_cells = self.matrix.copy(), dict(self.bad_cells)
        kept.revision, kept.earlier = next(_revisions), []
        return kept

    @property
    def problems(self) -> list[str]:
        return self.variable_problems + self.cell_problems

    @property
    def names(self) -> list[str]:
        return [variable.name.strip() or "(no name)" for variable in self.variables]

    @property
    def groups(self) -> list[str | None]:
        return [variable.group for variable in self.variables]

    def positions(self) -> dict[int, int]:
        return {variable.uid: i for i, variable in enumerate(self.variables)}

    def moved(self) -> dict[int, int]:
        """Where each variable of the source spec stands now."""
        now = self.positions()
        return {i: now[uid] for i, uid in enumerate(self._source_ids) if uid in now}

    def add(self) -> None:
        DASHBOARD.check_variables(len(self.variables) + 1)
        name = self._free_name("x", len(self.variables) + 1)
        self.variables.append(DraftVariable(name, from_textbook("norm", [0, 1])))
        self.matrix = np.pad(self.matrix, (0, 1))
        self.matrix[-1, -1] = 1
        self.selected = len(self.variables) - 1

    def duplicate(self, i: int) -> None:
        """A copy with the same correlations to the others, and 0 with its original."""
        DASHBOARD.check_variables(len(self.variables) + 1)
        original = self.variables[i]
        twin = original.duplicate(self._free_name(f"{original.name} ", 2))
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

    def reorder(self, order: Sequence[int]) -> None:
        """Put the variables now at the positions `order` in that order, with their correlations."""
        self.variables = [self.variables[i] for i in order]
        self.matrix = self.matrix[np.ix_(order, order)]
        self.selected = order.index(self.selected)

    def move(self, i: int, to: int) -> None:
        order = [k for k in range(len(self.variables)) if k != i]
        order.insert(max(to, 0), i)
        self.reorder(order)

    def gather_groups(self) -> None:
        """Bring each group's variables together, where its first one stands."""
        first: dict[str, int] = {}
        places = [
            i if variable.group is None else first.setdefault(variable.group, i)
            for i, variable in enumerate(self.variables)
        ]
        self.reorder(sorted(range(len(places)), key=places.__getitem__))

    def rename_group(self, old: str, new: str) -> None:
        for variable in self.variables:
            if variable.group == old:
                variable.set_group(new)

    def set_judgement(self, i: int, judgement: Judgement) -> None:
        self.variables[i].set_judgement(judgement)
        self.revision = next(_revisions)

    def set_family(self, i: int, family: str) -> None:
        self.variables[i].set_family(family)
        self.revision = next(_revisions)

    def uncorrelate(self, i: int) -> None:
        """Set all the correlations of variable `i` to 0, as a constant needs."""
        self.matrix[i, :] = self.matrix[:, i] = 0
        self.matrix[i, i] = 1

    def set_cell(self, i: int, j: int, text: str) -> None:
        """Type into (i, j), which is off the diagonal, and so into (j, i)."""
        try:
            self.set_value(i, j, parse_correlation(text))
        except NortaError as error:
            self.bad_cells[self._cell(i, j)] = text, str(error)

    def set_value(self, i: int, j: int, value: float) -> None:
        self.bad_cells.pop(self._cell(i, j), None)
        self.matrix[i, j] = self.matrix[j, i] = value

    def fill(self, matrix: Array) -> None:
        self.matrix, self.bad_cells = matrix, {}
        for i, variable in enumerate(self.variables):
            if variable.marginal.is_constant:
                self.uncorrelate(i)

    def unreadable_cells(self) -> dict[tuple[int, int], str]:
        """What was typed into each cell (i, j), with i < j, that is not a correlation."""
        at = self.positions()
        return {
            (min(at[a], at[b]), max(at[a], at[b])): text
            for (a, b), (text, _) in self.bad_cells.items()
        }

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
                groups=self.groups,
                judgements=[variable.judgement for variable in self.variables],
            )
            spec.matcher  # noqa: B018 - A marginal that cannot be matched is refused here.
        except NortaError as error:
            self.variable_problems.append(str(error))
        return None if self.problems else spec

    def _cell(self, i: int, j: int) -> tuple[int, int]:
        first, second = sorted([self.variables[i].uid, self.variables[j].uid])
        return first, second

    def _free_name(self, stem: str, first: int) -> str:
        taken = set(self.names)
        return next(name for k in itertools.count(first) if (name := f"{stem}{k}") not in taken)
