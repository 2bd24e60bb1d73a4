"""Small HTML tables, for the `_repr_html_` that a notebook shows. All text is escaped."""

from collections.abc import Iterable, Sequence
from html import escape
from itertools import islice

from norta_core._support.wording import decimals, plural

MAX_ROWS = 30
MAX_MATRIX_SIZE = 12


def html_table(
    header: Sequence[str], rows: Iterable[Sequence[object]], *, caption: str = ""
) -> str:
    """A table of at most `MAX_ROWS` rows, whose last line counts any that are left out.

    >>> "<td" in html_table(["Name"], [["<b>"]]), "<b>" in html_table(["Name"], [["<b>"]])
    (True, False)
    """
    remaining = iter(rows)
    body = [_row("td", cells) for cells in islice(remaining, MAX_ROWS)]
    left_out = sum(1 for _ in remaining)
    if left_out:
        body.append(_row("td", [f"… and {plural(left_out, 'more row')}"]))
    title = f'<caption style="text-align: left">{escape(caption)}</caption>' if caption else ""
    head = f"<thead>{_row('th', header)}</thead>" if header else ""
    # These classes stop Jupyter from reading the text between two dollar signs as mathematics.
    opening = '<table class="tex2jax_ignore mathjax_ignore">'
    return f"{opening}{title}{head}<tbody>{''.join(body)}</tbody></table>"


def html_matrix(
    matrix: Iterable[Iterable[float]], names: Sequence[str], *, caption: str = ""
) -> str:
    """The top left corner of a matrix. Rows are named and numbered, and columns numbered."""
    size = min(len(names), MAX_MATRIX_SIZE)
    if size < len(names):
        caption = f"{caption} (the first {size} of {len(names):,} variables)".strip()
    rows = [
        [f"{i + 1}. {names[i]}", *(decimals(value) for value in islice(row, size))]
        for i, row in enumerate(islice(matrix, size))
    ]
    return html_table(["", *(str(i + 1) for i in range(size))], rows, caption=caption)


def _row(tag: str, cells: Iterable[object]) -> str:
    tagged = (f'<{tag} style="text-align: left">{escape(str(cell))}</{tag}>' for cell in cells)
    return f"<tr>{''.join(tagged)}</tr>"
