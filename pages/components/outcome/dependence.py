"""Does the dependence matter? The outcome under other copulas, filled in as they are fitted."""

from functools import partial

import pandas as pd
import streamlit as st

from norta_core.outcomes.alternatives import Alternatives
from norta_core.outcomes.dependence import NOT_BOUNDS, CopulaComparison, comparison_steps
from norta_core.outcomes.formula import Formula
from norta_core.workspace import Workspace
from pages.components.outcome import figures
from pages.components.sample.settings import model_choices
from pages.components.session import jobs, state
from pages.components.ui.text import markdown_text, show_error
from pages.components.ui.widgets import chart

_SLOT = "dependence"


def show(name: str, formula: Formula, workspace: Workspace) -> CopulaComparison | None:
    """Returns the comparison once it is complete."""
    st.subheader("Does the dependence matter?", anchor=False)
    choices = model_choices(workspace)
    alternatives = state.remember("alternatives", choices, partial(Alternatives, choices))
    key = alternatives, formula.text, workspace.seed
    job = jobs.start(_SLOT, key, partial(comparison_steps, alternatives, formula, workspace.seed))

    def draw() -> None:
        with st.container():
            if job.error:
                show_error(job.error)
            elif job.stopped:
                st.button("Stopped. Start again", on_click=jobs.forget, args=(_SLOT,))
            elif not job.done:
                with st.container(horizontal=True, vertical_alignment="center"):
                    done = len(job.latest.cases) if job.latest else 0
                    st.status(f"Trying other copulas: {done} so far…", state="running")
                    st.button("Stop", key=f"stop-{_SLOT}", on_click=job.stop)
            elif job.latest:
                st.markdown(f"**{markdown_text(job.latest.sentence())}**")
        if job.latest:
            _details(name, job.latest)

    jobs.follow(job, draw)
    return job.latest if job.done and not job.stopped and not job.error else None


def _details(name: str, comparison: CopulaComparison) -> None:
    st.markdown(
        "Correlations do not settle how the variables move together at their extremes; the "
        f"*copula* does. Every line here has your marginals. {NOT_BOUNDS}"
    )
    chart(figures.overlay(name, comparison.cases), "dependence-overlay")
    header, rows = comparison.table()
    st.dataframe(pd.DataFrame(rows, columns=header), hide_index=True, height="content")
    st.caption(
        f"Each line has {comparison.rows:,} random rows, from the same random numbers, so its "
        "figures can differ a little from those above. In brackets: the change from the first "
        "line. *Target* says whether it has your correlations."
    )
    for missing in comparison.unavailable:
        st.caption(markdown_text(f"Not shown: {missing.title}. {missing.reason}"))
    for case in comparison.cases:
        if case.outcome.missing:
            left_out = f"{case.outcome.missing:,} rows with no value are left out"
            st.caption(markdown_text(f"{case.alternative.title}: {left_out}."))
