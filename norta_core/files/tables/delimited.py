"""Text with commas, semicolons, tabs, bars or spaces between its cells."""

import csv
import itertools
import re
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from norta_core.errors import LimitError, NortaError
from norta_core.files.tables.grid import BATCH_CELLS, MOST_COLUMNS, Batch, Expected, Grid
from norta_core.files.tables.numbers import MISSING, TEXT, read_cell

# In order of preference. Two spaces stand for any longer gap, as between aligned columns.
SEPARATORS = ("\t", ";", "|", ",", "  ", " ")

_LINE = re.compile(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+")
_DECLARED = re.compile(r'"?sep=([,;|\t])"?[,;\t]*[\r\n]', re.IGNORECASE)
_SPACED = {
    " ": re.compile(r'"((?:[^"]|"")*+)"(?!\S)|([^ \t\r\n]+)'),
    "  ": re.compile(r'"((?:[^"]|"")*+)"(?!\S)|(\S++(?: \S++)*+)'),
}
_DOUBT = {"  ": 0.1, " ": 0.2}  # Spaces also come inside names and remarks.
_ORDINAL = re.compile(r"\(?[0-9]{1,3}[.)]")
_WORD = re.compile(r"[^\W\deE]")
_SAMPLE_CHARACTERS, _SAMPLE_LINES, _SAMPLE_COLUMNS = 2_000_000, 60, 50
_PIECE = 500_000  # Characters.
_LONGEST_LABEL = 8  # Words.


def likely_separators(text: str) -> list[str]:
    """The separators that explain the start of `text` best. Ties come in order of preference."""
    if declared := _DECLARED.match(text):
        return [declared[1]]
    lines = (line for line in text[:_SAMPLE_CHARACTERS].splitlines() if line.strip(" \t,;"))
    sample = list(itertools.islice(lines, _SAMPLE_LINES))
    scores = {separator: _score(sample, separator) for separator in SEPARATORS}
    ranked = sorted(SEPARATORS, key=scores.__getitem__, reverse=True)
    best = scores[ranked[0]][0]
    rivals = [other for other in ranked[1:] if scores[other][1] and scores[other][0] >= best - 0.5]
    return list(dict.fromkeys([ranked[0], *rivals, " "]))


def _score(lines: list[str], separator: str) -> tuple[float, bool]:
    """The share of cells with digits that are numbers, plus a half for a header that fits.

    Also whether the separator splits a row of numbers at all.
    """
    found = tried = 0
    headers: set[int] = set()
    widths: list[int] = []
    for k, line in enumerate(lines, 1):
        row = next(_split([line[:MOST_COLUMNS]], separator))
        digits = (cell.strip() for cell in row[:_SAMPLE_COLUMNS] if re.search(r"\d", cell))
        numeric = [read_cell(cell)[0] < MISSING for cell in digits]
        remark = _WORD.search(line) and (not widths or k == len(lines) > 2)  # Title or footnote.
        if any(numeric) or (numeric and not remark):
            found, tried = found + sum(numeric), tried + len(numeric)
            widths.append(len(row))
        elif not widths:
            headers.add(len(row))
    if not found:
        return 0, False
    width = max(widths)
    usual = sorted(widths)[len(widths) // 2]
    fits = bool(headers & {width, usual}) or (width > 2 and width - 1 in headers)
    return round(found / tried + fits / 2 - _DOUBT.get(separator, 0), 2), width > 1


def read_delimited(text: str, separator: str, expected: Expected) -> Grid:
    if declared := _DECLARED.match(text):
        text = text[declared.end() - 1 :]
    if separator not in _SPACED:
        return Grid.collect(_delimited(text, separator), separator, expected)
    rows = _split(_lines(text), separator)
    if expected.square and separator == " ":
        rows = _join_labels(rows, _split(_lines(text[:_SAMPLE_CHARACTERS]), separator))
    return Grid.collect(_batches(rows), separator, expected)


def _lines(text: str) -> Iterator[str]:
    return (match[0] for match in _LINE.finditer(text))


def _delimited(text: str, separator: str) -> Iterator[Batch]:
    """A piece at a time. Only a piece with quotation marks needs Python's slower reader."""
    start = done = 0
    while start < len(text):
        last_line = _LINE.search(text, start + _PIECE)
        end = last_line.end() if last_line else len(text)
        if text.find('"', start, end) < 0 and end - start < 3 * _PIECE:
            cells, lengths = _unquoted(text[start:end], separator)
        else:
            cells, lengths, end = _quoted(text, start, end, separator, done)
        yield _batch(cells, lengths, done)
        start, done = end, done + len(lengths)


def _unquoted(piece: str, separator: str) -> tuple[Any, Any]:
    import pyarrow as pa
    import pyarrow.compute as pc

    piece = piece.replace("\r\n", "\n").replace("\r", "\n").removesuffix("\n")
    rows = pc.split_pattern(pc.split_pattern(pa.array([piece]), "\n").flatten(), separator)
    return rows.flatten(), rows.value_lengths().to_numpy()


def _quoted(
    text: str, start: int, end: int, separator: str, done: int
) -> tuple[list[str], list[int], int]:
    """The cells and lengths of the rows from `start` to `end` or just past it, and their end."""
    position = start

    def lines() -> Iterator[str]:
        nonlocal position
        for line in _LINE.finditer(text, start):
            position = line.end()
            yield line[0]
        raise csv.Error  # The reader wants more, so it is inside quotation marks.

    cells: list[str] = []
    lengths: list[int] = []
    try:
        for row in _split(lines(), separator):
            cells += row
            lengths.append(len(row))
            if position >= end:
                break
    except csv.Error:
        raise NortaError(
            f"Row {done + len(lengths) + 1} has a quotation mark that is never closed, "
            "or a cell of enormous length."
        ) from None
    return cells, lengths, position


def _split(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    def spaced(line: str) -> list[str]:
        if separator == " " and len(line) < MOST_COLUMNS and line.isascii() and '"' not in line:
            return line.split()
        cells = itertools.islice(_SPACED[separator].finditer(line), MOST_COLUMNS + 1)
        return [cell[2] or cell[1].replace('""', '"') for cell in cells]

    def narrow(line: str) -> str:
        if len(line) > MOST_COLUMNS:
            _check_width(line.count(separator) + 1)
        return line

    if separator in _SPACED:
        return map(spaced, lines)
    return csv.reader(map(narrow, lines), delimiter=separator, skipinitialspace=True)


def _check_width(cells: int) -> None:
    if cells > MOST_COLUMNS:
        raise LimitError(f"A row has more cells than the limit of {MOST_COLUMNS:,} columns.")


def _batch(cells: Any, lengths: ArrayLike, first_row: int) -> Batch:
    counts = np.asarray(lengths, int)
    _check_width(counts.max(initial=0))
    starts = np.repeat(np.cumsum(counts) - counts, counts)
    rows = np.repeat(np.arange(first_row, first_row + len(counts)), counts)
    return cells, rows, np.arange(len(cells)) - starts


def _batches(rows: Iterator[list[str]]) -> Iterator[Batch]:
    cells: list[str] = []
    lengths: list[int] = []
    done = 0
    for row in rows:
        if len(cells) + len(lengths) > BATCH_CELLS:
            yield _batch(cells, lengths, done)
            cells, lengths, done = [], [], done + len(lengths)
        cells += row
        lengths.append(len(row))
    yield _batch(cells, lengths, done)


def _join_labels(rows: Iterator[list[str]], start: Iterator[list[str]]) -> Iterator[list[str]]:
    """Put names of several words together again: those that open rows, and so the header's."""

    def words(row: list[str]) -> int:
        skip = int(len(row) > 1 and bool(_ORDINAL.fullmatch(row[0])))  # As in "2. Steel price".
        ends = (k for k in range(skip, len(row)) if read_cell(row[k])[0] != TEXT)
        return next(ends, len(row))

    labels = {" ".join(row[:n]).casefold() for row in start if 1 < (n := words(row)) < len(row)}
    for row in rows:
        n = words(row)
        if 1 < n < len(row):
            row[:n] = [" ".join(row[:n])]
        elif n == len(row) and labels:
            for k in range(n):
                for end in range(min(k + _LONGEST_LABEL, len(row)), k + 1, -1):
                    if " ".join(row[k:end]).casefold() in labels:
                        row[k:end] = [" ".join(row[k:end])]
                        break
        yield row
