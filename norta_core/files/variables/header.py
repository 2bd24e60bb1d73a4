"""Where the list of variables is in a sheet, and what each of its columns means."""

import re
from dataclasses import dataclass, field

from norta_core._support.arguments import brief
from norta_core.errors import NortaError
from norta_core.files.tables.grid import MARGIN, Grid, column_letters
from norta_core.files.variables.vocabulary import (
    KNOWN_PARAMETERS,
    known_family,
    parameter_key,
    plain,
)
from norta_core.marginals.judgement import percent_of

# For each of these roles, the headings that may mean it, the surest first.
_ROLE_HEADINGS = {
    "distribution": "distribution, distribution type, dist, distr, family, pdf, marginal, type",
    "name": "name, variable, variable name, input, item, line item, cost item, risk, activity, "
    "task, description, parameter, label, line, element",
    "group": "group, category, section, package, work package, discipline",
    "arguments": "parameters, params, arguments, args",
}
_NUMBERED = re.compile(r"(?:parameter|param|par|argument|arg) ?([1-9])")
_REMARK_HEADINGS = ("note", "notes", "comment", "comments", "remark", "remarks")
_MAX_HEADINGS = 200


@dataclass
class Header:
    """The meaning of a list's columns, which are counted from 0."""

    row: int  # The variables are in the rows below. It is −1 for a list with no header.
    roles: dict[str, int]  # The column of "name", and of any other role in `_ROLE_HEADINGS`.
    parameters: dict[str, int] = field(default_factory=dict)  # By `parameter_key`.
    numbered: list[int] = field(default_factory=list)  # "Parameter 1", "Parameter 2", and so on.
    headings: dict[int, str] = field(default_factory=dict)
    repeated: list[tuple[int, int]] = field(default_factory=list)  # Columns that mean the same.

    @property
    def used(self) -> set[int]:
        return {*self.roles.values(), *self.parameters.values(), *self.numbered}

    def is_remark(self, column: int) -> bool:
        return plain(self.headings.get(column, "")) in _REMARK_HEADINGS

    def column_name(self, column: int) -> str:
        if column in self.headings:
            return f"{column_letters(column)} ({brief(self.headings[column], 30)})"
        return column_letters(column)

    def check(self) -> None:
        if self.repeated:
            first, second = map(self.column_name, self.repeated[0])
            raise NortaError(f"Columns {first} and {second} give the same parameter; keep one.")


def find_header(grid: Grid) -> Header | None:
    """The header of the list in this grid, or None if it holds no list."""
    if not grid.aligned:  # Between spaces, an empty cell would move the others.
        return None
    rows = grid.filled_rows[: 2 * MARGIN].tolist()
    texts = [_texts_by_column(grid, row) for row in rows]
    for k, row in enumerate(rows[:MARGIN]):
        if header := _as_header(row, texts[k], texts[k + 1 :]):
            return header
    return _without_header(texts)


def _texts_by_column(grid: Grid, row: int) -> dict[int, str]:
    return {int(grid.columns[cell]): grid.text(cell) for cell in grid.row(row)[:_MAX_HEADINGS]}


def _as_header(row: int, headings: dict[int, str], below: list[dict[int, str]]) -> Header | None:
    if len(headings) < 2 or not any(map(_has_letters, headings.values())):
        return None
    header = Header(row, {}, headings=headings)
    words = {column: plain(text[:100]) for column, text in headings.items()}

    def columns_for(role: str) -> list[int]:
        choices = _ROLE_HEADINGS[role].split(", ")
        return [column for choice in choices for column, word in words.items() if word == choice]

    def holds_text(column: int) -> bool:
        return any(_has_letters(cells.get(column, "")) for cells in below)

    # A data set may have a column "type" or "family" too, but it names no distribution.
    for column in columns_for("distribution"):
        if any(names_a_family(cells.get(column, "")) for cells in below):
            header.roles.setdefault("distribution", column)
    if "distribution" not in header.roles and columns_for("name"):
        for column, word in words.items():
            if word == "distribution" and (holds_text(column) or not below):
                header.roles["distribution"] = column
    for role in ("group", "arguments"):
        if columns_for(role):
            header.roles[role] = columns_for(role)[0]
    _find_parameters(header, words)
    named = columns_for("name")
    if "distribution" not in header.roles:
        # A row of a matrix in percent, such as "a, 100%, 45%, 60%", is no header of percentiles.
        in_words = all(_has_letters(headings[j]) for j in header.parameters.values())
        if not (_imply_a_family(header.parameters) and (named or in_words)):
            return None

    others = [j for j in range(max(headings) + 1) if j not in header.used]
    candidates = [*filter(holds_text, named + others), *named]
    if not candidates:
        return None
    header.roles["name"] = candidates[0]
    return header


def _find_parameters(header: Header, words: dict[int, str]) -> None:
    numbered: dict[int, int] = {}
    for column, heading in header.headings.items():
        key = parameter_key(heading[:100])
        if match := _NUMBERED.fullmatch(words[column]):
            numbered[int(match[1])] = column
        elif key in header.parameters:
            _settle_repeat(header, key, column, words)
        elif key in KNOWN_PARAMETERS or percent_of(key):
            header.parameters[key] = column
    # Nobody states the first and the second percentile: P1 and P2 are the first two parameters.
    if {"P1", "P2"} <= header.parameters.keys():
        while f"P{len(numbered) + 1}" in header.parameters:
            position = len(numbered) + 1
            numbered[position] = header.parameters.pop(f"P{position}")
    header.numbered = [numbered[position] for position in sorted(numbered)]


def _settle_repeat(header: Header, key: str, column: int, words: dict[int, str]) -> None:
    """Beside Min, a column Low or Lower is a limit; and likewise beside Max."""
    both = [header.parameters[key], column]
    limits = [j for j in both if words[j] in ("low", "lower", "high", "upper")]
    limit_key = "lower limit" if key == "min" else "upper limit"
    if len(limits) == 1 and limit_key not in header.parameters:
        both.remove(limits[0])
        header.parameters[key], header.parameters[limit_key] = both[0], limits[0]
    else:
        header.repeated.append((both[0], both[1]))


def _imply_a_family(parameters: dict[str, int]) -> bool:
    """Whether these headings mark a list even with no column of distributions."""
    percents = list(filter(None, map(percent_of, parameters)))
    spans_the_middle = len(percents) > 1 and min(percents) <= 50 <= max(percents)
    is_three_point = {"min", "mode", "max"} <= parameters.keys()
    return spans_the_middle or is_three_point or {"mean", "sd"} <= parameters.keys()


def _without_header(texts: list[dict[int, str]]) -> Header | None:
    """Names beside calls, as someone types or pastes them."""
    for cells in texts[:3]:
        columns = list(cells)
        if len(columns) > 1 and "(" in cells[columns[1]] and names_a_family(cells[columns[1]]):
            return Header(-1, {"name": columns[0], "distribution": columns[1]})
    return None


def names_a_family(text: str) -> bool:
    return known_family(text[:100].partition("(")[0]) is not None


def _has_letters(text: str) -> bool:
    return any(character.isalpha() for character in text[:100])
