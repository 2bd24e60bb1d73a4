"""Each row of a list becomes a variable, or a problem that names its cell and its cause."""

import itertools
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from norta_core._support.arguments import brief
from norta_core._support.interruption import checkpoint
from norta_core._support.wording import listed, plural
from norta_core.errors import NortaError
from norta_core.estimation.judgement import MET, meet_percentiles
from norta_core.files.names import tidy
from norta_core.files.tables.grid import MARGIN, UNCALCULATED, Grid, column_letters
from norta_core.files.variables.calls import read_argument, read_call
from norta_core.files.variables.header import Header, names_a_family
from norta_core.files.variables.parameters import Described
from norta_core.files.variables.vocabulary import (
    LIST_PARAMETERS,
    ParameterError,
    measures_named,
    plain,
    title_of,
)
from norta_core.limits import Limits
from norta_core.marginals.judgement import percent_of
from norta_core.spec import check_group, check_measurable, check_name

_TOTAL = re.compile(r"((grand|sub) ?)?(total|sum)\b.*|.*\b(sub ?)?total")
_REMARK = re.compile(r"[#*/].*|.*[:.]|(source|notes?|exported|generated|printed|page)\b.*", re.I)
_NOT_APPLICABLE = re.compile(r"[-‐‒–—−]+|n/?a|n\.a\.|none", re.I)

# Finds the exact marginal of a row that is still as it was exported: by the row's name, the text
# of its distribution, and its parameters.
SavedLookup = Callable[[str, str, Mapping[str, Any]], Described | None]


class VariableListError(NortaError):
    """Some rows of a list of variables cannot be read. All of them are reported at once.

    Attributes
    ----------
    problems : tuple of str
        One sentence for each bad row, with its cell and its cause.

    Examples
    --------
    >>> from norta_core import load_spec
    >>> try:
    ...     load_spec(b"name;distribution\\nLabour;Nromal(5, 1)")
    ... except VariableListError as error:
    ...     print(error.problems[0])
    Cell B2, for 'Labour': 'Nromal' is not a known distribution; did you mean Normal?
    """

    def __init__(self, message: str, problems: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.problems = tuple(problems)


class ListedVariable(NamedTuple):
    name: str
    group: str | None
    described: Described


class _Cell(NamedTuple):
    text: str
    position: int  # In the grid's arrays.
    column: int  # Where the person sees it.


class _CellError(NortaError):
    def __init__(self, message: str, columns: Sequence[int]) -> None:
        super().__init__(message)
        self.columns = sorted(columns)


@dataclass
class RowReader:
    """Reads the rows below one header, and collects what the person should be told."""

    grid: Grid
    header: Header
    measure: str
    decimal: str | None
    limits: Limits
    saved: SavedLookup | None = None
    notes: list[str] = field(default_factory=list)
    _noted_decimal_mark: bool = False
    _probability_is_percent: bool = False

    def read(self) -> list[ListedVariable]:
        self.header.check()
        rows = dict(self._variable_rows())
        self.limits.check_variables(len(rows))
        if not rows:
            raise NortaError("The list has a header, but no variables below it.")
        self._probability_is_percent = self._settle_percents(list(rows.values()))
        variables, problems = [], []
        first_rows: dict[str, int] = {}
        for row, cells in rows.items():
            checkpoint()
            name = self._name(cells)
            try:
                self._check_name(name, first_rows.setdefault(name, row), row)
                variables.append(ListedVariable(name, self._group(cells), self._marginal(cells)))
            except _CellError as error:
                whose = f", for {brief(name)}" if name else ""
                problems.append(f"{_place(row, error.columns)}{whose}: {error}")
        if problems:
            where = f" of sheet {brief(self.grid.sheet)}" if self.grid.sheet else ""
            opening = f"{plural(len(problems), 'row')}{where} cannot be read:"
            raise VariableListError("\n".join([opening, *problems]), problems)
        self._note_unused_columns(list(rows.values()))
        self._note_variables(variables)
        return variables

    def _variable_rows(self) -> Iterator[tuple[int, dict[int, _Cell]]]:
        rows = self.grid.filled_rows[self.grid.filled_rows > self.header.row]
        self.limits.check_variables(len(rows) // 2 - MARGIN)  # The rest may be headings and totals.
        skipped, previous = [], self.header.row
        for row in rows.tolist():
            cells = self._cells(row)
            if self._is_variable(cells, after_a_gap=row > previous + 1):
                yield row, cells
            elif not measure_in_row([cell.text for cell in cells.values()]):
                skipped.append(f"{row + 1} ({brief(next(iter(cells.values())).text, 30)})")
            previous = row
        if skipped:
            self.notes.append(f"Skipped, as a heading, total or remark: row {listed(skipped)}.")

    def _cells(self, row: int) -> dict[int, _Cell]:
        """A row by column. A call that was typed without quotes, and so split, is joined again."""
        grid, cells, joined = self.grid, {}, 0
        open_column = None
        for position in grid.row(row).tolist():
            column, text = int(grid.columns[position]), grid.text(position)
            if open_column is None:
                latest = column - joined
                cells[latest] = _Cell(text, position, column)
            else:
                latest, joined = open_column, joined + 1
                whole = f"{cells[latest].text}{grid.separator} {text}"
                cells[latest] = cells[latest]._replace(text=whole)
            unclosed = cells[latest].text.count("(") > cells[latest].text.count(")")
            is_call = latest == self.header.roles.get("distribution")
            open_column = latest if unclosed and is_call and grid.separator in (",", ";") else None
        return cells

    def _is_variable(self, cells: dict[int, _Cell], after_a_gap: bool) -> bool:
        """A name with nothing else counts, and is reported, unless it looks like a heading."""
        header, name = self.header, self._name(cells)
        texts = {column: cell.text for column, cell in cells.items()}
        if texts == header.headings or measure_in_row(list(texts.values())):
            return False
        has_numbers = self.grid.is_number[[cell.position for cell in cells.values()]].any()
        distribution = texts.get(header.roles.get("distribution", -1), "")
        if not (name or has_numbers or names_a_family(distribution)):
            return False  # Such as a row of units.
        if distribution:
            return True
        if any(_TOTAL.fullmatch(plain(text)) for text in list(texts.values())[:2]):
            return False
        if cells.keys() & {*header.parameters.values(), *header.numbered}:
            return True
        return bool(name) and not (after_a_gap or name.isupper() or _REMARK.fullmatch(name))

    def _name(self, cells: dict[int, _Cell]) -> str:
        column = self.header.roles["name"]
        return tidy(cells[column].text) if column in cells else ""

    def _check_name(self, name: str, first_row: int, row: int) -> None:
        column = [self.header.roles["name"]]
        if not name:
            raise _CellError("The variable has no name.", column)
        if first_row != row:
            raise _CellError(f"Row {first_row + 1} has this name too; names must differ.", column)
        try:
            check_name(name)
        except NortaError as error:
            raise _CellError(str(error), column) from None

    def _group(self, cells: dict[int, _Cell]) -> str | None:
        column = self.header.roles.get("group", -1)
        if column not in cells:
            return None
        try:
            return check_group(tidy(cells[column].text) or None)
        except NortaError as error:
            raise _CellError(str(error), [column]) from None

    def _marginal(self, cells: dict[int, _Cell]) -> Described:
        header = self.header
        for column, cell in cells.items():
            if cell.text == UNCALCULATED and column in header.used:
                raise _CellError(
                    "Its formula was never calculated. Open the workbook in a spreadsheet "
                    "program, recalculate it, and save it again.",
                    [cell.column],
                )
        given = {key: cells[j] for key, j in header.parameters.items() if self._has(cells, j)}
        parameters = {key: self._value(key, cell) for key, cell in given.items()}
        call_column = header.roles.get("distribution", header.roles["name"])
        try:
            text, notes = self._call_text(cells, parameters)
            chance = cells.get(header.parameters.get("probability", -1))
            if chance and "probability" not in given and chance.text[0].isalpha():
                notes.append(f"With the probability {brief(chance.text)}, it always happens.")
            described = self.saved(self._name(cells), text, parameters) if self.saved else None
            described = described or read_call(text, parameters).noting(*notes)
            check_measurable(described.marginal, self.measure)
        except _CellError:
            raise
        except ParameterError as error:
            known = [header.parameters[key] for key in error.keys if key in header.parameters]
            raise _CellError(str(error), known or [call_column]) from None
        except NortaError as error:
            # The cause lies in how the row's numbers go together.
            shown = [cell.column for key, cell in given.items() if key != "probability"]
            raise _CellError(str(error), shown or [call_column]) from None
        return described

    def _call_text(
        self, cells: dict[int, _Cell], parameters: dict[str, Any]
    ) -> tuple[str, list[str]]:
        """The row's distribution as a call or a bare name, and a note if it had to be assumed."""
        header = self.header
        column = header.roles.get("distribution")
        if column not in cells:
            if parameters.keys() - {"probability"} == {"value"}:
                return "Constant", []
            if column is not None:
                raise _CellError(
                    "It has no distribution. Name one, such as PERT; or, if the row is a heading, "
                    "move it to a column named Group.",
                    [column],
                )
            title = title_of(_implied_family(parameters))
            return title, [f"No column names a distribution, so {title} was assumed."]
        cell = cells[column]
        if self.grid.is_number[cell.position]:
            return f"Constant({self._value('value', cell)!r})", []
        arguments = [
            repr(self._value("", cells[j])) for j in header.numbered if self._has(cells, j)
        ]
        if header.roles.get("arguments") in cells:
            arguments.append(cells[header.roles["arguments"]].text)
        for earlier, later in itertools.pairwise(header.numbered):
            if self._has(cells, later) and not self._has(cells, earlier):
                raise _CellError("A parameter is missing before the next one.", [earlier])
        return (f"{cell.text}({', '.join(arguments)})" if arguments else cell.text), []

    def _has(self, cells: dict[int, _Cell], column: int) -> bool:
        """A dash or "n/a" counts as an empty cell. A spreadsheet's error does not."""
        return column in cells and not _NOT_APPLICABLE.fullmatch(cells[column].text)

    def _value(self, key: str, cell: _Cell) -> Any:
        try:
            if key in LIST_PARAMETERS:
                return read_argument(key, cell.text)
            if not self.grid.is_number[cell.position]:
                raise NortaError(f"{brief(cell.text)} is not a number.")
            values, notes = self.grid.resolved(np.array([cell.position]), self.decimal)
        except NortaError as error:
            raise _CellError(str(error), [cell.column]) from None
        if notes and not self._noted_decimal_mark:
            self.notes += notes
            self._noted_decimal_mark = True
        if key == "probability" and self._probability_is_percent and "%" not in cell.text:
            return float(values[0]) / 100
        return float(values[0])

    def _settle_percents(self, rows: list[dict[int, _Cell]]) -> bool:
        """Under "Probability (%)", 30 is 30%; but a spreadsheet stores a shown 30% as 0.3."""
        column = self.header.parameters.get("probability")
        if column is None or "%" not in self.header.headings[column]:
            return False
        bare = [
            cells[column] for cells in rows if column in cells and "%" not in cells[column].text
        ]
        values = self.grid.values[[cell.position for cell in bare]]
        if np.any(values > 1):
            return True
        if np.any(values > 0):
            self.notes.append(
                f"No number in column {self.header.column_name(column)} is above 1, so they were "
                "read as fractions: 0.3 is 30%."
            )
        return False

    def _note_unused_columns(self, rows: list[dict[int, _Cell]]) -> None:
        filled = {column for cells in rows for column in cells}
        unused = [j for j in sorted(filled - self.header.used) if not self.header.is_remark(j)]
        if unused:
            self.notes.append(f"Not used: column {listed(map(self.header.column_name, unused))}.")

    def _note_variables(self, variables: list[ListedVariable]) -> None:
        """A remark that holds for many variables is made once."""
        names_by_note: dict[str, list[str]] = {}
        for variable in variables:
            for note in variable.described.notes:
                names_by_note.setdefault(note, []).append(brief(variable.name))
        self.notes += [f"{listed(names, 3)}: {note}" for note, names in names_by_note.items()]


def measure_in_row(texts: Sequence[str]) -> str | None:
    """The measure in a row such as "Measure | Spearman" or "Correlations: Pearson"."""
    if not re.match(r"\W*(correlations?( measure| type)?|measure)\s*($|[:=])", texts[0], re.I):
        return None
    statement = " ".join(texts[:2])
    named = measures_named(f"correlation {statement}")
    return named.pop() if len(named) == 1 else None


def _implied_family(parameters: Mapping[str, Any]) -> str:
    if "mode" in parameters:
        return "pert"
    stated = {percent_of(key) or 0.0: x for key, x in parameters.items() if percent_of(key)}
    if len(stated) < 2:
        return "uniform" if parameters.keys() == {"min", "max"} else "norm"
    misses = {}
    for family in ("norm", "lognorm", "pert") if len(stated) > 2 else ("norm",):
        misses[family] = meet_percentiles(family, stated).miss
        if misses[family] <= MET:
            break
    return min(misses, key=misses.__getitem__)


def _place(row: int, columns: Sequence[int]) -> str:
    first, last = (f"{column_letters(column)}{row + 1}" for column in (columns[0], columns[-1]))
    return f"Cell {first}" if first == last else f"Cells {first} to {last}"
