"""Columns lined up with spaces, as R and pandas print them, in one block or wrapped over several.

Splitting at spaces would break up names and close the gaps of empty cells. So the lines are cut at
the gutters: the positions at which every line has a space.
"""

import itertools
import re
from typing import TypeAlias

import numpy as np

from norta_core.files.prints.lines import LONGEST_PRINT, printed_lines, tab_separated
from norta_core.files.tables.delimited import likely_separators

Table: TypeAlias = list[list[str]]  # A header and its rows, all of one length.

_MAX_PARAGRAPHS = 2_000
_SERIES_FOOTER = re.compile(r"(Name: .*, )?dtype: float\d+")
_FRACTION = re.compile(r"\d*\.\d+")
_TWO_CELLS = re.compile(r"  |^[-+−.,\d%*e]*\d[%*]*( (?:[-+−.,\d%*e]+|NA|NaN|n/a))+$")


def pandas_series(text: str, notes: list[str]) -> str:
    """A printed Series, such as the list of pairs from ``frame.corr().stack()``."""
    lines = [line for line in printed_lines(text) if line]
    if len(lines) < 2 or not _SERIES_FOOTER.fullmatch(lines[-1]):
        return text
    spans: list[tuple[int, int]] = []
    for start, end in _spans(lines[:-1]):
        if spans and start - spans[-1][1] == 1:  # A space inside the labels.
            start = spans.pop()[0]
        spans.append((start, end))
    if not spans:
        return text
    return tab_separated([line[start:end].strip() for start, end in spans] for line in lines[:-1])


def aligned_columns(text: str, notes: list[str]) -> str:
    """A printed matrix or data frame, with its wrapped blocks put side by side again."""
    lines = [line.removesuffix("  \\").rstrip() for line in printed_lines(text)]
    if not lines or "  " not in text or "\t" in text or '"' in text:
        return text
    # The commas in R's [,1] can pass for separators.
    if likely_separators(text)[0].strip() and not re.search(r"\[,\d+\]", text):
        return text
    tables: list[Table] = []
    is_continued = bool(re.search(r"  \\\r?\n", text))  # pandas ends a wrapped header so.
    for is_filled, group in itertools.groupby(lines, bool):
        paragraph = list(group)
        found = _tables(paragraph) if is_filled else [[[""] for _ in paragraph]]
        if found is None or len(tables) > _MAX_PARAGRAPHS:
            return text
        for table in found:
            _add(table, tables, is_continued)
    # Splitting at spaces reads a table without row labels or spaced names just as well.
    headers = [table[0] for table in tables if len(table[0]) > 1]
    needs_gutters = any(not name or " " in name for header in headers for name in header)
    if not (needs_gutters or is_continued):
        return text
    return tab_separated(itertools.chain(*tables))


def ragged_blocks(text: str, notes: list[str]) -> str:
    """Wrapped blocks that are no longer lined up, so that each name must be one word."""
    lines = [line.removesuffix("\\").split() for line in printed_lines(text) if line]
    if len(lines) < 4 or "\t" in text or not all(lines):
        return text
    # The second block starts one line before the first row's label comes again.
    height = next((k - 1 for k in range(3, len(lines)) if lines[k][0] == lines[1][0]), None)
    if height is None or len(lines) % height:
        return text
    blocks = [lines[start : start + height] for start in range(0, len(lines), height)]
    labels = [row[0] for row in blocks[0][1:]]
    headings = [name for block in blocks for name in block[0]]
    for header, *rows in blocks:
        if [row[0] for row in rows] != labels or any(len(row) != len(header) + 1 for row in rows):
            return text
    if len(set(headings)) < len(headings):
        return text
    table = [["", *headings]]
    for k, label in enumerate(labels, 1):
        table.append([label, *(cell for block in blocks for cell in block[k][1:])])
    return tab_separated(table)


def _tables(paragraph: list[str]) -> list[Table] | None:
    """The tables in some lines that follow each other. A remark is a table of one column."""
    # R starts each block with an indented header, and leaves no empty line before it.
    headers = [k for k, line in enumerate(paragraph) if line.startswith(" ")]
    for starts in (sorted({0, *headers}), [0]):
        blocks = [paragraph[start:end] for start, end in itertools.pairwise([*starts, None])]
        tables = [_table(block, is_wrapped=len(blocks) > 1) for block in blocks]
        if len(blocks) > 1 and tables[0] is None and _is_remark(blocks[0]):
            title, tables = [[[line] for line in blocks[0]]], tables[1:]
        else:
            title = []
        whole = [table for table in tables if table and (len(blocks) == 1 or not table[0][0])]
        row_labels = {tuple(row[0] for row in table) for table in whole}
        if len(whole) == len(tables) and len(row_labels) == 1:
            return title + whole
    return [[[line.strip()] for line in paragraph]] if _is_remark(paragraph) else None


def _is_remark(lines: list[str]) -> bool:
    """Whether each line is words, with no run of numbers that could be a row of the table."""
    has_words = all(re.search(r"[^\W\d]|^\[1\] \d+$", line) for line in lines)
    return has_words and not any(re.search(r"\d +-?\.?\d| {2,}-?\.?\d", line) for line in lines)


def _table(block: list[str], is_wrapped: bool) -> Table | None:
    header, *rows = block
    if not rows or _FRACTION.fullmatch(header.split()[-1]):
        return None
    if not header.startswith(" ") and (is_wrapped or "  " in header):
        # Pasting often loses the first line's indentation.
        header = header.rjust(max(map(len, rows)))
    columns = _columns(header, rows)
    if not columns:
        return None
    table = [list(row) for row in zip(*columns, strict=True)]
    has_index_name = table[1][0][:1].isalpha() and not any(table[1][1:])
    if (
        has_index_name
        and len(columns) > 1
        and all(map(all, table[2:]))
        and not header.startswith(" ")
    ):
        table[0][0] = ""  # pandas names the axes here and in the next line; neither is a column.
    return table


def _columns(header: str, rows: list[str]) -> list[list[str]] | None:
    """Each column's heading and cells, or None if the lines are not lined up."""
    lines = [header, *rows]
    spans: list[tuple[int, int]] = []
    for start, end in _spans(lines):
        if spans and _belong_together(spans[-1], (start, end), header, rows, len(spans) == 1):
            start = spans.pop()[0]
        spans.append((start, end))
    columns: list[list[str]] = []
    for start, end in spans:
        padded = [line[start:end].ljust(end - start) for line in lines]
        cells = [cell.strip() for cell in padded]
        filled = [cell for cell in padded[1:] if cell.strip()]
        is_flush = any(all(cell[edge] != " " for cell in filled) for edge in (0, -1))
        is_index = not columns and not cells[0]
        is_whole = is_flush and any(cells[1:]) and not any(map(_TWO_CELLS.search, cells))
        lacks_heading = not cells[0] and any(column[0] for column in columns)
        if lacks_heading or not (is_index or is_whole):
            return None
        columns.append(cells)
    return columns


def _belong_together(
    left: tuple[int, int], right: tuple[int, int], header: str, rows: list[str], is_first: bool
) -> bool:
    """Whether the gutter between two spans is only a space inside a name."""
    left_heading, right_heading = header[slice(*left)].strip(), header[slice(*right)].strip()
    if right[0] - left[1] > 1:
        return False
    if left_heading:  # The first words of a heading that is wider than its numbers.
        return not any(row[slice(*left)].strip() for row in rows)
    return is_first and not right_heading  # The words of the row labels.


def _spans(lines: list[str]) -> list[tuple[int, int]]:
    """The start and end of each stretch between gutters."""
    width = max(map(len, lines))
    if width * len(lines) > 2 * LONGEST_PRINT:
        return []
    characters = np.array(lines).view(np.uint32).reshape(len(lines), width)
    is_inked = (characters > ord(" ")).any(axis=0)
    edges = np.flatnonzero(np.diff(is_inked, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def _add(block: Table, tables: list[Table], is_continued: bool) -> None:
    """Put a block beside the table that it continues, or else below the others."""
    table = next((table for table in reversed(tables) if any(table[0])), [])
    if len(table) == len(block) and any(block[0]):
        has_same_labels = [row[0] for row in table] == [row[0] for row in block]
        start = 1 if has_same_labels else 0
        has_new_columns = len(block[0]) > start and not set(table[0]) & set(block[0][start:])
        if has_new_columns and (has_same_labels or is_continued):
            for row, more in zip(table, block, strict=True):
                row += more[start:]
            return
    tables.append(block)
