"""When NORTA fails: the entries that conflict, and single changes that mend the target."""

import html

import streamlit as st

from norta_core._support.wording import decimals, number, plural
from norta_core.spec import Spec
from norta_core.targets import Conflict, Mend, find_conflict, find_mends
from pages.components.session import state
from pages.components.shell import navigation

MAX_PAIRS_SHOWN = 6
_HEADINGS = {
    "range": "These targets are beyond what their two marginals allow",
    "matrix": "No variables can have these correlations together",
    "norta": "NORTA cannot make these correlations together",
}
_STYLE = """<style>
.conflict { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums }
.conflict :is(th, td) { padding: .25rem 0; border-top: 1px solid rgba(134, 142, 150, .3) }
.conflict th { text-align: left; font-weight: 400 }
.conflict td { text-align: right; padding-left: 1rem; white-space: nowrap; font-weight: 600 }
.pair-name { overflow-wrap: anywhere }
.pair-name i, .pair-name small { opacity: .75 }
</style>"""


def current_conflict() -> Conflict | None:
    spec = state.spec()
    return state.remember("conflict", spec, lambda: find_conflict(spec))


def show_mending() -> None:
    """The current spec's conflict and its mends, each one click. Nothing, if NORTA works."""
    spec = state.spec()
    conflict = current_conflict()
    # The container is always there, so that what follows keeps its place on the page.
    with st.container(border=conflict is not None, key="mending"):
        if conflict is None:
            return
        left, right = st.columns(2, gap="medium")
        with left:
            _show_conflict(spec, conflict)
        with right:
            _show_mends(spec, state.remember("mends", spec, lambda: find_mends(spec)))


def _show_conflict(spec: Spec, conflict: Conflict) -> None:
    st.markdown(f"**{_HEADINGS[conflict.cause]}**")
    rows = []
    for i, j in conflict.pairs[:MAX_PAIRS_SHOWN]:
        remark = ""
        if conflict.cause == "range":
            lowest, highest = map(decimals, spec.matcher.curve(i, j).bounds)
            remark = f"Its range is {lowest} to {highest}."
        target = number(spec.correlation[i, j], 6)
        rows.append(f'<tr><th scope="row">{_pair(spec, i, j, remark)}</th><td>{target}</td></tr>')
    st.html(f'{_STYLE}<table class="conflict">{"".join(rows)}</table>')
    if len(conflict.pairs) > MAX_PAIRS_SHOWN:
        st.caption(
            f"These are the {MAX_PAIRS_SHOWN} that matter most, of {len(conflict.pairs):,} entries "
            f"among {plural(len(conflict.variables), 'variable')}."
        )


def _show_mends(spec: Spec, mends: list[Mend]) -> None:
    if not mends:
        st.markdown("**No change of a single entry is enough**")
        st.markdown("Several entries must move. A repair finds which, and by how much.")
        navigation.link("repair", "Compare the repairs")
        return
    which = "This change" if len(mends) == 1 else "Any one of these changes"
    st.markdown(f"**{which} makes NORTA work**")
    for mend in mends:
        low, high = map(decimals, mend.room)
        room = "No other value works." if low == high else f"It works from {low} to {high}."
        pair, action = st.columns([5, 3], vertical_alignment="center")
        pair.html(_pair(spec, mend.i, mend.j, room))
        with action:
            st.button(
                f"Change {number(mend.old, 6)} to {number(mend.new, 12)}",
                key=f"mend-{mend.i}-{mend.j}",
                width="stretch",
                on_click=_apply,
                args=(spec, mend),
            )


def _apply(spec: Spec, mend: Mend) -> None:
    if state.spec() == spec:  # A click on a button drawn before the latest edit must not undo it.
        state.set_spec(mend.apply(spec))


def _pair(spec: Spec, i: int, j: int, remark: str) -> str:
    first, second = html.escape(spec.names[i]), html.escape(spec.names[j])
    below = f"<br><small>{remark}</small>" if remark else ""
    return f'<div class="pair-name">{first} <i>and</i> {second}{below}</div>'
