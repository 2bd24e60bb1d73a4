"""From a file that holds a list of variables to a workspace."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from norta_core._support.arguments import brief, one_of
from norta_core.errors import NortaError
from norta_core.files.names import folded, tidy
from norta_core.files.spec_json import workspace_from_json
from norta_core.files.tables.grid import Grid
from norta_core.files.tables.reading import read_grids
from norta_core.files.tables.sources import decode
from norta_core.files.tables.xlsx_in import is_workbook, sheet_names
from norta_core.files.variables.cells import SavedVariables
from norta_core.files.variables.correlations import (
    find_correlations,
    settled_measure,
    stated_measure,
)
from norta_core.files.variables.header import Header, find_header
from norta_core.files.variables.rows import RowReader
from norta_core.files.variables.workbook import HELP_SHEET, SAVED_SHEET
from norta_core.limits import LIBRARY, Limits
from norta_core.spec import Spec
from norta_core.workspace import Workspace

_OPENING_CHARACTERS = 100_000  # Enough of a text to find a list's header and its first rows.
_NO_LIST = (
    "No list of variables was found. It needs a header row with Name and Distribution, and one "
    "row for each variable, such as: Labour | PERT(80, 100, 160)."
)


class NoListError(NortaError):
    """The file is a table, but not a list of variables."""


@dataclass(frozen=True, eq=False)
class VariableList:
    """What `read_variable_list` found."""

    workspace: Workspace
    stated_measure: str | None  # None if the file does not say.
    has_correlations: bool  # If not, the target is the identity.
    notes: tuple[str, ...]  # Everything else that was assumed, missed or skipped.


def read_variable_list(
    data: bytes,
    *,
    measure: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    limits: Limits = LIBRARY,
) -> VariableList:
    """The list in a CSV file or a workbook. The options are those of `load_spec`.

    If neither `measure` nor the file gives the measure, the caller must tell the person.
    """
    if decimal is not None:
        one_of(decimal, (".", ","), "decimal mark")
    grid, header, others = _find_list(data, sheet, encoding, limits)
    notes = list(grid.notes)
    stated = stated_measure([grid, *others])
    measure = settled_measure(measure, stated, notes)
    saved = _saved_workspace(data, limits, notes)
    lookup = SavedVariables(saved.spec).find if saved else None
    variables = RowReader(grid, header, measure, decimal, limits, lookup, notes).read()
    names = [variable.name for variable in variables]
    groups = [variable.group for variable in variables]
    tables = [other for other in others if other.sheet != "Settings"]
    target = find_correlations(tables, names, decimal, limits, notes)
    if saved:
        names = list(map(_as_spelled_in(saved.spec.names), names))
        respelled = _as_spelled_in(list(saved.spec.group_members))
        groups = [group and respelled(group) for group in groups]
    if not saved or not set(groups) <= {*saved.spec.groups, None}:
        groups = _unified(groups, notes)
    spec = Spec(
        [variable.described.marginal for variable in variables],
        np.eye(len(names)) if target is None else target,
        measure,
        names,
        groups,
        judgements=[variable.described.judgement for variable in variables],
    )
    workspace = saved.with_spec(spec) if saved else Workspace(spec)
    if saved and len(workspace.rules) < len(saved.rules):
        notes.append("The locks and weights of renamed or removed variables were dropped.")
    return VariableList(workspace, stated, target is not None, tuple(notes))


def holds_a_list(data: bytes, limits: Limits, encoding: str | None = None) -> bool:
    """Of a text only the opening is looked at, so that a large data set gets a quick no."""
    if not is_workbook(data):
        data = _opening(decode(data, encoding)[0]).encode()
    return any(map(is_list, read_grids(data, limits=limits)))


def is_list(grid: Grid) -> bool:
    return grid.sheet not in (HELP_SHEET, SAVED_SHEET) and bool(find_header(grid))


def _opening(text: str) -> str:
    if len(text) <= _OPENING_CHARACTERS:
        return text
    opening = text[:_OPENING_CHARACTERS]
    cut_inside_quotes = opening.count('"') % 2 == 1
    return f'{opening}"' if cut_inside_quotes else opening


def _grids(data: bytes, encoding: str | None, limits: Limits) -> Iterator[Grid]:
    """Each sheet of a workbook; or a text, as split by each likely separator."""
    for grid in read_grids(data, encoding=encoding, limits=limits):
        if grid.sheet not in (HELP_SHEET, SAVED_SHEET):
            yield grid


def _find_list(
    data: bytes, sheet: str | None, encoding: str | None, limits: Limits
) -> tuple[Grid, Header, list[Grid]]:
    """The list's grid and header, and the workbook's other sheets."""
    others: list[Grid] = []
    if is_workbook(data):
        others = list(_grids(data, encoding, limits))
    elif len(data) > _OPENING_CHARACTERS and not holds_a_list(data, limits, encoding):
        raise NoListError(_NO_LIST)
    if sheet is not None:
        candidates = read_grids(data, sheet=sheet, encoding=encoding, limits=limits)
    else:
        candidates = iter(others) if others else _grids(data, encoding, limits)
    for grid in candidates:
        if header := find_header(grid):
            return grid, header, [other for other in others if other.sheet != grid.sheet]
    raise NoListError(_NO_LIST)


def _saved_workspace(data: bytes, limits: Limits, notes: list[str]) -> Workspace | None:
    """The workspace that the workbook was exported from, if it was."""
    if not is_workbook(data) or SAVED_SHEET not in sheet_names(data, limits):
        return None
    try:
        return workspace_from_json(sheet_text(data, SAVED_SHEET, limits), limits)
    except NortaError as error:
        notes.append(
            f"Sheet {SAVED_SHEET!r} is damaged, so the outcomes, locks and seed in it were not "
            f"used. {error}"
        )
        return None


def _unified(groups: list[str | None], notes: list[str]) -> list[str | None]:
    """Groups that differ only in case or a final stop are one, under the commonest spelling."""
    counts = Counter(filter(None, groups))
    usual: dict[str, str] = {}
    spelling = {}
    for group, _ in counts.most_common():
        spelling[group] = usual.setdefault(folded(group).rstrip("."), group)
        if spelling[group] != group:
            notes.append(f"The group {brief(group)} was taken to be {brief(spelling[group])}.")
    if len(counts) > 1 and set(counts.values()) == {1} and groups[0] and None in groups:
        notes.append(
            "Each group is named in one row only, as with merged cells, so the rows below it are "
            "in no group. Repeat the name in every row that belongs to it."
        )
    return [spelling[group] if group else None for group in groups]


def sheet_text(data: bytes, sheet: str, limits: Limits) -> str:
    """The cells of one sheet, a line each."""
    grids = read_grids(data, sheet=sheet, limits=limits)
    return "\n".join(text for grid in grids for text in grid.texts.to_pylist())


def _as_spelled_in(originals: Sequence[str]) -> Callable[[str], str]:
    """Reading a cell tidies its spaces, which must not rename a variable that was not edited."""
    by_tidy_name = {tidy(original): original for original in originals}
    return lambda name: by_tidy_name.get(name, name)
