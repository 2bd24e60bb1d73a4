"""Sample: draw from the chosen model, check the draws, and download them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import streamlit as st

from norta_core._support.matrices import Array, upper
from norta_core.fitting import accuracy_caveat, beyond_bounds_reason, changes_made
from norta_core.matching.matcher import naming
from norta_core.model import Model, NortaModel
from norta_core.sampling.stages import scattered
from norta_core.sampling.summary import histogram, leading_rows, sample_correlation, sampling_margin
from norta_core.spec import Spec
from norta_core.workspace import SAMPLING_METHODS
from pages.components.sample.downloads import sample_downloads
from pages.components.session import jobs, state
from pages.components.shell import navigation, verdict
from pages.components.ui.marginal_figures import agreement, histogram_figure, scatter_matrix
from pages.components.ui.text import markdown_text, show_error, show_warning
from pages.components.ui.typed import parse_whole
from pages.components.ui.widgets import chart

FIT_SECONDS = 60
MOST_SHOWN = 6
MOST_CHECKED_VALUES = 2_000_000
MOST_CHECKED_ROWS = 200_000
DESIGN_TITLES = {"random": "Random", "lhs": "Latin hypercube", "sobol": "Sobol"}
DESIGN_HELP = """
**Random**: independent draws.

**Latin hypercube**: each variable gets one value from each of n equally likely slices.

**Sobol**: points spread evenly in all variables at once; best with a power of 2 rows.
"""


@dataclass(frozen=True)
class Check:
    rows: Array
    sampled: Array
    margin: Array


def check(model: Model, n: int, seed: int, design: str, shown: list[int]) -> Check:
    count = min(n, MOST_CHECKED_ROWS, MOST_CHECKED_VALUES // model.spec.d)
    rows = leading_rows(model.blocks(n, seed, design), count, shown)
    measure = model.spec.measure
    return Check(rows, sample_correlation(rows, measure), sampling_margin(rows, measure))


def say_which(model: Model, *, impossible: bool) -> None:
    changes = changes_made(model) if isinstance(model, NortaModel) else []
    heading = f"Sampling from: {model.description}."
    if changes:
        show_warning(" ".join([heading, "No distribution has this target." * impossible, *changes]))
    else:
        st.success(markdown_text(f"{heading} Its correlations are those of the target."))
    if caveat := accuracy_caveat(model.spec):
        show_warning(caveat)


def histograms(spec: Spec, shown: list[int], rows: Array) -> None:
    st.markdown("**Marginals.** The bars are the sample, and the orange marks what it should be.")
    across = len(shown) if len(shown) <= 4 else 3
    for start in range(0, len(shown), across):
        for k, column in zip(range(start, len(shown)), st.columns(max(across, 2)), strict=False):
            variable = spec.marginals[shown[k]]
            bins = histogram(rows[:, k], variable)
            with column:
                drawn = histogram_figure(spec.names[shown[k]], bins, discrete=variable.discrete)
                chart(drawn, f"histogram-{k}")


def correlations(model: Model, shown: list[int], found: Check, design: str) -> None:
    names, block = [model.spec.names[i] for i in shown], np.ix_(shown, shown)
    pairs = [
        f"{names[i]} · {names[j]}" for i, j in zip(*np.triu_indices(len(shown), 1), strict=True)
    ]
    numbers = {
        "Target": upper(model.spec.correlation[block]),
        "Achieved": upper(model.achieved[block]),
        "Sampled": upper(found.sampled),
        "± 95%": upper(found.margin),
    }
    st.markdown(
        "**Correlations.** *Achieved* is what the model really has; its distance from the target "
        "is bias. *Sampled* differs from it by noise, which shrinks as the sample grows."
    )
    left, right = st.columns(2, gap="medium")
    with left:
        chart(agreement(pairs, *numbers.values()), "agreement")
    with right:
        formats = dict.fromkeys(numbers, st.column_config.NumberColumn(format="%.4f"))
        st.dataframe(
            pd.DataFrame({"Pair": pairs, **numbers}),
            hide_index=True,
            column_config=formats,
            placeholder="–",
        )
        st.caption(
            "About 1 interval in 20 misses by chance, and more with very heavy tails."
            + (" They are for random draws; this design is usually closer." * (design != "random"))
        )
    st.markdown(f"**Pairs.** {min(len(found.rows), 600)} rows, with ties drawn slightly apart.")
    chart(scatter_matrix(scattered(found.rows[:600].T).T, names), "scatter matrix")


navigation.begin("Sample")
workspace = state.workspace()
spec = workspace.spec

size_column, seed_column, design_column, method_column = st.columns(4)
rows_text = size_column.text_input("Rows", "10000", key="rows", persist_state="session")
seed_text = seed_column.text_input(
    "Seed", "1", key="seed", persist_state="session", help="The same seed gives the same rows."
)
design = design_column.selectbox(
    "Design",
    list(DESIGN_TITLES),
    format_func=DESIGN_TITLES.__getitem__,
    key="design",
    persist_state="session",
    help=DESIGN_HELP,
)
st.session_state["sampling method"] = workspace.method
method_column.selectbox(
    "If NORTA fails, use",
    SAMPLING_METHODS,
    format_func=lambda method: "an exact model" if method == "exact" else f"{method} repair",
    key="sampling method",
    on_change=lambda: state.choose(method=st.session_state["sampling method"]),
    help="The Repair page compares the repairs. The Exact page shows what an exact model costs.",
)

# The frame shows what these raise. A number field would read 1e6 as 1.
with naming("Rows"):
    n = parse_whole(rows_text, 1)
with naming("Seed"):
    seed = parse_whole(seed_text, 0)

model, diagnosis = None, verdict.current()
if len(spec.matching.beyond_bounds) and not workspace.clip:
    show_error(beyond_bounds_reason(spec))
    st.button("Use the nearest attainable value", on_click=state.choose, kwargs={"clip": True})
    navigation.link("specify", "Change the target")
elif diagnosis.certificate and workspace.method == "exact":
    verdict.card(diagnosis)
    st.button("Use the nearest repair instead", on_click=state.choose, kwargs={"method": "nearest"})
    navigation.link("exact", "See the proof")
else:
    model = jobs.result(
        "model", workspace, lambda: workspace.fit(seconds=FIT_SECONDS), "Fitting the model…"
    )

if model is not None:
    with st.container():
        say_which(model, impossible=bool(diagnosis.certificate))
    sample_downloads(workspace, model, n, seed, design)
    shown = list(range(spec.d))
    if spec.d > MOST_SHOWN:
        picked = st.multiselect(
            f"Variables to look at (downloads have all {spec.d})",
            spec.names,
            spec.names[:4],
            max_selections=MOST_SHOWN,
        )
        shown = [spec.names.index(name) for name in picked] or [0]
    fitted, settings = model, (n, seed, design, shown)
    found = jobs.result("check", (model, settings), lambda: check(fitted, *settings), "Sampling…")
    if found is not None:
        histograms(spec, shown, found.rows)
        if len(shown) > 1 and n > 1:
            correlations(model, shown, found, design)
        if len(found.rows) < n:
            st.caption(f"These checks use the first {len(found.rows):,} of the {n:,} rows.")
