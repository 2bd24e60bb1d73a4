"""Text with commas, semicolons, tabs, bars or spaces between its cells."""

import csv
import itertools
import re
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from norta_core.errors import LimitError, NortaError
from norta_core.files.tables.grid import BATCH_CELLS, MAX_COLUMNS, Batch, Expected, Grid
from norta_core.files.tables.numbers import MISSING, TEXT, read_cell

# In order of preference. Two spaces stand for any longer gap, as between aligned columns.
SEPARATORS = ("\t", ";", "|", ",", "  ", " ")

_LINE = re.compile(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+")
_DECLARED = re.compile(r'"?sep=([,;|\t])"?[,;\t]*[\r\n]', re.IGNORECASE)
_SPACED = {
    " ": re.compile(r'"((?:[^"]|"")*+)"(?!\S)|([^ \t\r\n]+)'),
    "  ": re.compile(r'"((?:[^"]|"")*+)"(?!\S)|(\S++(?: \S++)*+)'),
}
_PENALTY = {"  ": 0.1, " ": 0.2}  # Spaces also come inside names and remarks.
_ORDINAL = re.compile(r"\(?[0-9]{1,3}[.)]")
_PLAIN = re.compile(r"-?[0-9]+(\.[0-9]+)?")
_WORD = re.compile(r"[^\W\deE]")
_SAMPLE_CHARACTERS, _SAMPLE_LINES, _SAMPLE_COLUMNS = 2_000_000, 60, 20
_PIECE = 500_000  # Characters that are split at a time.
_MAX_LABEL_WORDS = 8
_HEADER_BONUS = 0.5  # For a header as wide as the rows. It also bounds how far a rival may lag.


def likely_separators(text: str) -> list[str]:
    """The separators that explain the start of `text` best. Ties come in order of preference."""
    if declared := _DECLARED.match(text):
        return [declared[1]]
    lines = (line for line in text[:_SAMPLE_CHARACTERS].splitlines() if line.strip(" \t,;"))
    sample = list(itertools.islice(lines, _SAMPLE_LINES))
    # A separator that does not occur leaves the lines whole, as the first such one does.
    absent = [mark for mark in ("\t", ";", "|", ",") if not any(mark in line for line in sample)]
    scores = dict.fromkeys(absent, _score(sample, absent[0])) if absent else {}
    scores |= {mark: _score(sample, mark) for mark in SEPARATORS if mark not in absent}
    ranked = sorted(SEPARATORS, key=scores.__getitem__, reverse=True)
    lowest = scores[ranked[0]][0] - _HEADER_BONUS
    rivals = [other for other in ranked[1:] if scores[other][1] and scores[other][0] >= lowest]
    return list(dict.fromkeys([ranked[0], *rivals, " "]))


def _score(lines: list[str], separator: str) -> tuple[float, bool]:
    """The share of cells with digits that are numbers, plus a bonus for a header that fits.

    Also whether the separator splits a row of numbers at all.
    """
    numbers = with_digits = 0
    header_widths: set[int] = set()
    widths: list[int] = []
    for count, line in enumerate(lines, 1):
        row = next(_split([line[:MAX_COLUMNS]], separator))
        cells = (cell.strip() for cell in row[:_SAMPLE_COLUMNS] if re.search(r"\d", cell))
        is_number = [bool(_PLAIN.fullmatch(cell)) or read_cell(cell)[0] < MISSING for cell in cells]
        is_last = count == len(lines) > 2
        is_title_or_footnote = _WORD.search(line) and (not widths or is_last)
        if any(is_number) or (is_number and not is_title_or_footnote):
            numbers += sum(is_number)
            with_digits += len(is_number)
            widths.append(len(row))
        elif len(widths) <= 1:  # A line such as "Year,2024" may come before the header.
            header_widths.add(len(row))
    if not numbers:
        return 0, False
    widest, usual = max(widths), sorted(widths)[len(widths) // 2]
    score = numbers / with_digits - _PENALTY.get(separator, 0)
    one_short = widest > 2 and widest - 1 in header_widths
    if one_short or header_widths & {widest, usual}:
        score += _HEADER_BONUS
    return round(score, 2), widest > 1


def read_delimited(
    text: str, separator: str, expected: Expected, *, join_labels: bool = False
) -> Grid:
    """With `join_labels`, the words that open a row between single spaces make one cell."""
    if declared := _DECLARED.match(text):
        text = text[declared.end() - 1 :]
    if separator not in _SPACED:
        return Grid.collect(_delimited(text, separator), separator, expected)
    rows = _split(_lines(text), separator)
    if join_labels:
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
        if separator == " " and len(line) < MAX_COLUMNS and line.isascii() and '"' not in line:
            return line.split()
        cells = itertools.islice(_SPACED[separator].finditer(line), MAX_COLUMNS + 1)
        return [cell[2] or cell[1].replace('""', '"') for cell in cells]

    def narrow(line: str) -> str:
        if len(line) > MAX_COLUMNS:
            _check_width(line.count(separator) + 1)
        return line

    if separator in _SPACED:
        return map(spaced, lines)
    return csv.reader(map(narrow, lines), delimiter=separator, skipinitialspace=True)


def _check_width(cells: int) -> None:
    if cells > MAX_COLUMNS:
        raise LimitError(f"A row has more cells than the limit of {MAX_COLUMNS:,} columns.")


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

    def opening_words(row: list[str]) -> int:
        is_numbered = len(row) > 1 and _ORDINAL.fullmatch(row[0])  # As in "2. Steel price".
        for k in range(1 if is_numbered else 0, len(row)):
            if read_cell(row[k])[0] != TEXT:
                return k
        return len(row)

    labels = set()
    for row in start:
        if 1 < (words := opening_words(row)) < len(row):
            labels.add(" ".join(row[:words]).casefold())
    for row in rows:
        words = opening_words(row)
        if 1 < words < len(row):
            row[:words] = [" ".join(row[:words])]
        elif words == len(row) and labels:
            _join_known(row, labels)
        yield row


def _join_known(header: list[str], labels: set[str]) -> None:
    """Join, in place, each longest run of words that is one of `labels`."""
    for k in range(len(header)):
        for end in range(min(k + _MAX_LABEL_WORDS, len(header)), k + 1, -1):
            name = " ".join(header[k:end])
            if name.casefold() in labels:
                header[k:end] = [name]
                break
