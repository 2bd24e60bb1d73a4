"""The Repair page for a spec that needs no repair."""

import numpy as np
import streamlit as st

from norta_core._support.wording import number, plural
from norta_core.comparison import Comparison, compare_repairs
from norta_core.examples import EXAMPLES, example
from norta_core.spec import Spec
from norta_core.targets.adopting import nearest_that_works
from pages.components.repair.chosen import MAX_ROWS, Adoption, last_adoption
from pages.components.repair.views import side_by_side
from pages.components.session import state
from pages.components.shell import navigation
from pages.components.ui import style
from pages.components.ui.charts import NORMAL_NEEDED, spectra
from pages.components.ui.pair_table import pair_table
from pages.components.ui.text import markdown_text, show_note
from pages.components.ui.widgets import chart

DEMONSTRATION = "expert"


def show_no_repair(comparison: Comparison) -> None:
    spec = comparison.spec
    if len(spec.matching.beyond_bounds):
        show_note(comparison.advice)
        st.button(
            "Adopt the clipped target", on_click=lambda: state.set_spec(nearest_that_works(spec))
        )
        return
    st.success(markdown_text(comparison.advice))
    adoption = last_adoption(spec)
    if adoption:
        _show_adoption(adoption)
        navigation.link("sample", "Draw samples")
        return
    _show_own_eigenvalues(spec)
    navigation.link("sample", "Draw samples")
    if st.toggle("Show repairs at work on an example", key="repair demonstration"):
        _show_demonstration()


def _show_adoption(adoption: Adoption) -> None:
    before, after = adoption.before.correlation, adoption.after.correlation
    change = np.triu(np.abs(after - before))
    pairs = np.argwhere(change > 0)
    pairs = pairs[np.argsort(-change[change > 0], kind="stable")]
    shown = f" These are the {MAX_ROWS} largest changes." if len(pairs) > MAX_ROWS else ""
    st.markdown(
        f"You adopted the repair, which changed **{plural(len(pairs), 'entry', 'entries')}** of "
        f"your target. Undo takes it back.{shown}"
    )
    figures = {"Before": before, "Now": after, "Change": after - before}
    pair_table(adoption.after.names, pairs[:MAX_ROWS].tolist(), figures, key="adopted-pairs")


def _show_own_eigenvalues(spec: Spec) -> None:
    eigenvalues = spec.matching.spectrum[0]
    title = "Your spec: the eigenvalues of its normal correlations"
    series = {NORMAL_NEEDED: eigenvalues}
    chart(spectra(series, title=title, colours=(style.PURPLE,), height=260), "own-spectrum")
    st.caption(
        "A repair is needed only when one of these is below 0. Your smallest is "
        f"{number(max(round(eigenvalues[0], 9), 0))}."
    )


def _show_demonstration() -> None:
    with st.container(border=True, key="demonstration"):
        st.subheader(f"Example: {EXAMPLES[DEMONSTRATION].title}", anchor=False)
        st.markdown(":orange-badge[Not your spec] Nothing in this box comes from your own model.")
        side_by_side(_demonstration(), None)
        if st.button("Replace my spec with this example", help="Undo brings yours back."):
            navigation.open_example(DEMONSTRATION)


@st.cache_resource(max_entries=1, show_spinner=False)
def _demonstration() -> Comparison:
    return compare_repairs(example(DEMONSTRATION))
