"""A table with one row for each pair of variables, whose names and figures all stay in view."""

import html
import math
from collections.abc import Mapping, Sequence

import streamlit as st

from norta_core._support.matrices import Array
from norta_core._support.wording import decimals

# Long names wrap, so the table never grows wider than its column and never hides a figure.
_STYLE = """<style>
.pairs { max-height: 15.5rem; overflow: auto; font-size: .93rem; font-variant-numeric: tabular-nums;
  border: 1px solid rgba(134, 142, 150, .3); border-radius: .4rem }
.pairs table { border-collapse: separate; border-spacing: 0; width: 100% }
.pairs :is(td, th) { padding: .25rem .6rem; text-align: left }
.pairs td { border-top: 1px solid rgba(134, 142, 150, .2); overflow-wrap: anywhere }
.pairs th { position: sticky; top: 0; font-weight: 600; background: rgba(134, 142, 150, .16);
  backdrop-filter: blur(2rem) }
.pairs .figure { text-align: right; white-space: nowrap }
@media (max-width: 640px) { .pairs { font-size: .8rem } .pairs :is(td, th) { padding: .25rem } }
</style>"""


def pair_table(
    names: Sequence[str],
    pairs: Sequence[Sequence[int]],
    figures: Mapping[str, Array],
    words: Mapping[str, Mapping[tuple[int, int], str]] | None = None,
    *,
    key: str,
    places: int = 4,
) -> None:
    """Each (i, j) of `pairs` with both whole names, then a column for each (d, d) matrix in
    `figures`, then one for each mapping from pairs to text in `words`. Show a few hundred at most.
    """
    words = words or {}
    head = ["<th>First variable</th><th>Second variable</th>"]
    head += [f'<th class="figure">{html.escape(title)}</th>' for title in figures]
    head += [f"<th>{html.escape(title)}</th>" for title in words]
    rows = []
    for i, j in pairs:
        cells = [f"<td>{html.escape(names[k])}</td>" for k in (i, j)]
        cells += [f'<td class="figure">{_text(m[i, j], places)}</td>' for m in figures.values()]
        cells += [f"<td>{html.escape(texts.get((i, j), ''))}</td>" for texts in words.values()]
        rows.append(f"<tr>{''.join(cells)}</tr>")
    st.html(
        f'{_STYLE}<div class="pairs" id="{key}" tabindex="0"><table>'
        f"<thead><tr>{''.join(head)}</tr></thead><tbody>{''.join(rows)}</tbody></table></div>"
    )


def _text(figure: float, places: int) -> str:
    return "–" if math.isnan(figure) else decimals(figure, places)
