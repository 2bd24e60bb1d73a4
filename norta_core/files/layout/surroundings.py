"""What may stand around a matrix. A number that is none of these things is refused."""

from collections import defaultdict
from collections.abc import Callable

import numpy as np

from norta_core._support.matrices import Indices, Mask
from norta_core.files.layout.sheet import EMPTY, Layout, Sheet
from norta_core.files.names import quoted
from norta_core.files.tables.grid import MARGIN, column_letters
from norta_core.files.tables.vocabulary import is_correlation, is_summary, is_test_result

_MAX_LABEL_COLUMNS = 4


def without_other_statistics(sheet: Sheet) -> tuple[Sheet, list[str]]:
    """Only the correlations of a table that says which statistic each row holds.

    SPSS, jamovi and SAS data sets have such tags: "Pearson Correlation", "Sig. (2-tailed)", "N".
    A tag holds until the next one.
    """
    if sheet.cells.shape[0] > 20 * (sheet.cells.shape[1] + MARGIN):
        return sheet, []  # Far too long for a matrix.
    for tags in _possible_tags(sheet):
        rows = np.flatnonzero(tags != EMPTY)
        texts = dict(zip(rows.tolist(), sheet.texts(tags), strict=True))
        of_numbers = [text for row, text in texts.items() if sheet.number[row].any()]
        others = dict.fromkeys(text for text in of_numbers if not is_correlation(text))
        is_mixed = any(map(is_correlation, of_numbers)) and (
            any(map(is_test_result, others)) or any(map(is_summary, others))
        )
        # Variables may be called "r" and "n" too, but each of them labels just one row.
        if not is_mixed or len(set(of_numbers)) == sheet.number[rows[0] :].any(axis=1).sum():
            continue
        cells = np.where(np.isin(sheet.cells, tags), EMPTY, sheet.cells)
        header = _header_above(sheet, min(row for row in texts if is_correlation(texts[row])))
        cells[: header + 1] = sheet.cells[: header + 1]
        tag = None
        for row in range(header + 1, len(cells)):
            tag = texts.get(row, tag)
            is_footnote = not sheet.number[row].any() and row not in texts
            if tag is not None and not is_correlation(tag) and not is_footnote:
                cells[row] = EMPTY
        if not sheet.grid.aligned:
            cells = np.take_along_axis(cells, np.argsort(cells == EMPTY, kind="stable"), axis=1)
        shown = [text for row, text in texts.items() if row > header and text in others]
        note = f"Skipped the rows for {quoted(dict.fromkeys(shown))}: other statistics."
        return Sheet(sheet.grid, cells, sheet.limits), [note]
    return sheet, []


def _possible_tags(sheet: Sheet) -> list[Indices]:
    """Columns of words. Between spaces, where columns shift, the word before a row's entries."""
    words = np.where(sheet.word, sheet.cells, EMPTY)
    if sheet.grid.aligned:
        return list(words.T[:_MAX_LABEL_COLUMNS])
    tags = np.full(len(words), EMPTY)
    for row in np.flatnonzero(sheet.word[:, 0]):
        cell = words[row, np.argmin(sheet.word[row]) - 1]
        if is_correlation(sheet.text(cell)) or is_test_result(sheet.text(cell)):
            tags[row] = cell
    return [tags]


def _header_above(sheet: Sheet, row: int) -> int:
    """The nearest row above with several words and no number, or −1."""
    is_header = (sheet.word[:row].sum(axis=1) > 1) & ~sheet.number[:row].any(axis=1)
    opens_like_tests = [is_test_result(sheet.opening(k)) for k in range(row)]
    return int(np.flatnonzero(is_header & ~np.array(opens_like_tests, bool)).max(initial=-1))


def is_remark(sheet: Sheet, row: int) -> bool:
    """Whether a row's numbers are part of a title or a footnote."""
    values, words = sheet.values(row), int(sheet.word[row].sum())
    if len(values) == 1 and not words:
        width = sheet.cells.shape[1]
        is_year_or_size = values[0] in range(1900, 2100) or values[0] in (width, width - 1)
        return bool(is_year_or_size and values[0] > 1 and np.sum(sheet.cells[row] != EMPTY) == 1)
    if len(values) == 1 and (abs(values[0]) > 1 or sheet.opening(row).endswith(("<", "=", ":"))):
        return True
    opens_with_word = sheet.word[row, np.argmax(sheet.cells[row] != EMPTY)]
    is_sentence = words > max(1, len(values) - 1) and not sheet.count_ones(sheet.cells[row])
    return bool(opens_with_word and is_sentence)


def is_summary_row(sheet: Sheet, row: int) -> bool:
    return any(map(is_summary, sheet.words(row)[:2]))


# Each recogniser of rows takes the sheet and a mask of the matrix's own rows, and returns a mask.


def _rows_where(test: Callable[[Sheet, int], bool]) -> Callable[[Sheet, Mask], Mask]:
    return lambda sheet, own: np.array([not own[k] and test(sheet, k) for k in range(len(own))])


def _tests_below_each_row(sheet: Sheet, own: Mask) -> Mask:
    """P-values, counts or intervals on a line of their own, below nearly every row."""
    found = np.zeros_like(own)
    for row in range(1, len(own)):
        values = np.abs(sheet.values(row))
        labels = [word for word in sheet.words(row) if any(map(str.isalpha, word))]
        fits = np.all(values <= 1) or np.all(values % 1 == 0)
        follows = own[row - 1] or found[row - 1]
        found[row] = follows and not own[row] and fits and all(map(is_test_result, labels))
    variables = np.sum(own & sheet.number.any(axis=1))
    rows_followed = np.sum(own[:-1] & found[1:])
    return found if rows_followed >= max(2, variables - 1) else np.zeros_like(own)


def _labelled_values_above(sheet: Sheet, own: Mask) -> Mask:
    """Lines such as "Version, 1" above the matrix."""
    is_above = np.arange(len(own)) < np.argmax(own)
    return is_above & (sheet.number.sum(axis=1) <= sheet.word.sum(axis=1))


def _titled_section(heads: Callable[[list[str]], bool]) -> Callable[[Sheet, Mask], Mask]:
    """The rows from a heading that `heads` accepts up to the next title, or to the matrix."""

    def recognise(sheet: Sheet, own: Mask) -> Mask:
        found = np.zeros_like(own)
        inside = has_numbers = False
        for row in range(len(own)):
            is_heading = not sheet.number[row].any()
            if own[row] or (is_heading and has_numbers):
                inside = has_numbers = False
            if not own[row] and is_heading and heads(sheet.words(row)):
                inside = True
            has_numbers = inside and (has_numbers or not is_heading)
            found[row] = inside
        return found

    return recognise


def _heads_summaries(words: list[str]) -> bool:
    return sum(map(is_summary, words)) >= max(2, len(words) / 2)


def _heads_tests(words: list[str]) -> bool:
    """Between spaces a title is several words, but "p q" could also be two variables."""
    return (
        bool(words) and (len(words) == 1 or len(words[0]) > 1) and is_test_result(" ".join(words))
    )


_ROW_RECOGNISERS = {
    "p-values, counts or intervals": _tests_below_each_row,
    "a table of summary statistics": _titled_section(_heads_summaries),
    "a table of p-values or counts": _titled_section(_heads_tests),
    "summary statistics": _rows_where(is_summary_row),
    "titles or remarks": _rows_where(is_remark),
    "labelled values above the table": _labelled_values_above,
}


def explain_rows(sheet: Sheet, own: Mask) -> dict[int, str]:
    """What each row with numbers is, for those outside the matrix that are anything known."""
    unexplained = ~own & sheet.number.any(axis=1)
    explained: dict[int, str] = {}
    for what, recogniser in _ROW_RECOGNISERS.items():
        if unexplained.any():
            found = unexplained & recogniser(sheet, own)
            explained |= dict.fromkeys(np.flatnonzero(found).tolist(), what)
            unexplained &= ~found
    return explained


def explain_column(heading: str, values: np.ndarray, is_first: bool) -> str | None:
    """What a column of numbers beside the correlations is, if it is anything known."""
    if is_summary(heading):
        return "summary statistics"
    if is_test_result(heading):
        return "p-values, counts or intervals"
    if is_first and np.all(values % 1 == 0) and len(np.unique(values)) == len(values):
        return "row numbers"
    return None


def account_for_the_rest(sheet: Sheet, layout: Layout) -> list[str]:
    """Notes on what the layout does not use. Raises if that includes an unknown number."""
    grid = sheet.grid
    is_used = np.zeros(len(grid.rows) + 1, bool)
    is_used[layout.cells] = is_used[layout.labels] = True
    is_used[EMPTY] = False
    used = is_used[sheet.cells]
    own = used.any(axis=1)

    explained = explain_rows(sheet, own)
    skipped = defaultdict(list)
    for row in np.flatnonzero(~own).tolist():
        if row not in explained:
            for cell in sheet.cells[row, sheet.word[row] | sheet.number[row]]:
                if grid.holds_numbers(cell):
                    raise grid.unexplained(cell)
        skipped[explained.get(row, "titles or remarks")].append(int(sheet.lines[row]))
    notes = [grid.skipped(rows, what) for what, rows in skipped.items()]

    spare = np.append(grid.is_number, False)[sheet.cells] & ~used & own[:, None]
    columns = defaultdict(list)
    for column in np.flatnonzero(spare.any(axis=0)):
        cells = sheet.cells[spare[:, column], column]
        above = np.flatnonzero(sheet.word[: np.argmax(spare[:, column]), column])
        heading = sheet.text(sheet.cells[above[-1], column]) if len(above) else ""
        is_first = not (used & sheet.number)[:, :column].any()
        what = explain_column(heading, grid.values[cells], is_first)
        if what is None:
            raise grid.unexplained(cells[0])
        columns[what].append(heading or column_letters(int(grid.columns[cells[0]])))
    for what, headings in columns.items():
        noun = "column" if len(headings) == 1 else "columns"
        notes.append(f"Skipped the {noun} {quoted(headings)}: {what}.")
    return notes
