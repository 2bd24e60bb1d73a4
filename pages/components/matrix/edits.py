"""Typing and pasting into the matrix. Every text is read here, and never in the browser.

An edit returns a note for the user, or an empty one. One that is refused changes nothing.
"""

import itertools
from collections.abc import Sequence

from norta_core._support.arguments import brief
from norta_core._support.tolerances import ENTRY_TOLERANCE
from norta_core._support.wording import listed, plural
from norta_core.errors import LimitError, NortaError
from norta_core.files import MatrixFile, parse_number, read_matrix
from norta_core.files.names import positions
from norta_core.limits import DASHBOARD
from pages.components.specify.draft import Draft
from pages.components.ui.typed import parse_correlation, parse_list

Block = list[list[str]]

MAX_PASTED_CHARACTERS = 2_000_000  # Twice what the largest matrix takes in full precision.
_MAX_TYPED_CHARACTERS = 100


def fill_cells(draft: Draft, rows: Sequence[int], columns: Sequence[int], text: str) -> str:
    """Put `text` in every cell of these rows and columns, except on the diagonal.

    A single cell keeps even a text that cannot be read, for the user to mend.
    """
    if len(text) > _MAX_TYPED_CHARACTERS:
        raise NortaError(f"{brief(text)} is too long to be a correlation.")
    pairs = {(min(i, j), max(i, j)) for i, j in itertools.product(rows, columns) if i != j}
    if not pairs:
        raise NortaError("That holds no pair of different variables, so nothing was set.")
    if len(pairs) == 1:
        draft.set_cell(*pairs.pop(), text)
        return ""
    try:
        value = parse_correlation(text)
    except NortaError as error:
        raise NortaError(f"{error} The {len(pairs):,} pairs are as they were.") from None
    constant = [variable.marginal.family == "constant" for variable in draft.variables]
    settable = [(i, j) for i, j in pairs if not constant[i] and not constant[j]]
    for i, j in settable:
        draft.set_value(i, j, value)
    note = f"Set {plural(len(settable), 'pair')} to {text.strip().replace('-', '−')}."
    if len(settable) < len(pairs):
        note += " A constant has no correlation, so its pairs stay at 0."
    return note


def paste(draft: Draft, rows: Sequence[int], columns: Sequence[int], text: str) -> str:
    """Paste over the selected rows and columns.

    One value fills them all. A block starts at their top left cell. A matrix with names goes where
    its names are, and one as large as ours replaces it.
    """
    if len(text) > MAX_PASTED_CHARACTERS:
        raise LimitError(
            f"The pasted text is past the limit of {MAX_PASTED_CHARACTERS:,} characters."
        )
    if not text.strip():
        raise NortaError("The clipboard holds no text to paste.")
    block = _as_block(text)
    if len(block) == 1 and len(block[0]) == 1:
        return fill_cells(draft, rows, columns, block[0][0])
    if not _is_mostly_numbers(block):
        return _paste_matrix(draft, _read_as_matrix(text), rows[0], columns[0])
    return _paste_block(draft, block, rows[0], columns[0])


def _as_block(text: str) -> Block:
    lines = text.splitlines()
    while not lines[-1].strip():
        lines.pop()
    if "\t" in text:  # From a spreadsheet, where a blank cell holds its place.
        return [[cell.strip() for cell in line.split("\t")] for line in lines]
    return [_cells_of(line.strip()) for line in lines]


def _cells_of(line: str) -> list[str]:
    if _is_number(line):
        return [line]
    try:
        return [repr(value) for value in parse_list(line)]
    except NortaError:
        return [line]


def _is_number(text: str) -> bool:
    try:
        parse_number(text, correlation=True)
    except NortaError:
        return False
    return True


def _is_mostly_numbers(block: Block) -> bool:
    """Whether words in the block are slips, and not labels, which fill a first row or column."""
    edges = block[0], [row[0] for row in block if row]
    for edge in edges:
        filled = [cell for cell in edge if cell]
        if len(filled) > 1 and not any(map(_is_number, filled)):
            return False
    return any(_is_number(cell) for row in block for cell in row)


def _read_as_matrix(text: str) -> MatrixFile:
    try:
        return read_matrix(text.encode(errors="replace"), limits=DASHBOARD)
    except NortaError as error:
        raise NortaError(
            f"Nothing was pasted. The text is not a block of numbers, so it was read as a matrix "
            f"with labels: {error}"
        ) from None


def _paste_matrix(draft: Draft, found: MatrixFile, top: int, left: int) -> str:
    block = [[repr(value) for value in row] for row in found.values.tolist()]
    if found.names is None:
        return " ".join([_paste_block(draft, block, top, left), *found.notes])
    places = positions(found.names, draft.names)
    known = [place for place in places if place is not None]
    if len(known) < len(places):
        unknown = (brief(name) for name, at in zip(found.names, places, strict=True) if at is None)
        raise NortaError(
            f"Nothing was pasted, because no variable here is named {listed(unknown)}. Copy the "
            "numbers without their labels, or use Import and save to add the variables."
        )
    count = _write_block(draft, block, known, known)
    return " ".join([f"Pasted {plural(count, 'pair')}, placed by name.", *found.notes])


def _paste_block(draft: Draft, block: Block, top: int, left: int) -> str:
    d, height, width = len(draft.variables), len(block), max(map(len, block))
    where = ""
    if height == width == d and (top, left) != (0, 0):
        top, left, where = 0, 0, " The block is as large as the matrix, so it replaced it all."
    if height > d or width > d:
        raise NortaError(
            f"Nothing was pasted. The block is {height} × {width}, but there are only {d} "
            "variables. Import and save can add variables from a matrix."
        )
    if top + height > d or left + width > d:
        raise NortaError(
            f"Nothing was pasted. The block is {height} × {width}, but only {d - top} × "
            f"{d - left} cells lie from the selected one on. Select the cell for its top left "
            "corner."
        )
    count = _write_block(draft, block, range(top, top + height), range(left, left + width))
    return f"Pasted {plural(count, 'pair')}.{where}"


def _write_block(draft: Draft, block: Block, rows: Sequence[int], columns: Sequence[int]) -> int:
    """Returns the number of pairs set. Blank cells, as in half of a triangle, change nothing."""
    texts: dict[tuple[int, int], list[str]] = {}
    for i, row in zip(rows, block, strict=True):
        for j, text in zip(columns, row, strict=False):
            if not text:
                continue
            if i != j:
                texts.setdefault((min(i, j), max(i, j)), []).append(text[:_MAX_TYPED_CHARACTERS])
            elif not _same_number(text, "1"):
                raise NortaError(
                    f"Nothing was pasted. The block would put {brief(text)} on the diagonal, at "
                    f"{draft.names[i]}, where 1 belongs. Select the cell for its top left corner."
                )
    for (i, j), given in texts.items():
        if len(given) == 2 and not _same_number(*given):
            draft.set_cell(i, j, " or ".join(given))  # The two halves disagree; the user decides.
        else:
            draft.set_cell(i, j, given[0])
    return len(texts)


def _same_number(first: str, second: str) -> bool:
    try:
        return abs(parse_correlation(first) - parse_correlation(second)) <= ENTRY_TOLERANCE
    except NortaError:
        return first == second
