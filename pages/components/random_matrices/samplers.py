"""The view that sets every sampler side by side."""

from functools import partial

import streamlit as st

from norta_core.random_matrices import entry_law
from norta_core.studies import StudyResult
from norta_core.studies.samplers import COMPARED, PUBLISHED_CHAIN, SamplerRow, sampler_study
from pages.components.random_matrices import figures
from pages.components.session import live_study
from pages.components.ui.charts import spectra
from pages.components.ui.scene3d import scene3d
from pages.components.ui.widgets import chart

SIZE = 2000
METHODS = """
| Sampler | How it draws |
|---|---|
| onion | Adds one variable at a time, with a Beta radius and a uniform direction |
| vine | Independent Beta partial correlations on a C-vine |
| polar | Independent angles, which give each row of the Cholesky factor |
| cholesky | Each row of the factor is normals and one χ variate, scaled to length 1 |
| metropolis | The end of a separate, tuned Markov chain for every matrix |
| rejection | Uniform entries, thrown away unless they make a valid matrix |
| published chain | Successive states of one Metropolis chain: σ = 0.01, after 1,000 steps |
"""


def _histograms(d: int, eta: float, rows: dict[str, SamplerRow]) -> None:
    law = entry_law(d, eta=eta)
    *tiles, last = [*st.columns(4), *st.columns(4)]
    for tile, method in zip(tiles, COMPARED, strict=True):
        with tile:
            if method not in rows:
                st.container(height=160, border=False).markdown(f"**{method}**: not drawn yet")
            elif draws := rows[method].draws:
                chart(figures.entry_histogram(draws.first_entries[:, 0], law, method), method)
            else:
                st.markdown(f"**{method}**")
                st.caption(rows[method].refusal)
    last.markdown(
        f"Bars: one entry of {SIZE:,} matrices. Line: its exact law. All aim at that law, but the "
        "**published chain**, Metropolis with its paper's settings, moves too slowly to show it."
    )


def _draw(d: int, eta: float, result: StudyResult[SamplerRow]) -> None:
    _histograms(d, eta, {row.method: row for row in result.rows})
    if result.progress < 1:
        return
    drawn = {row.method: row.draws for row in result.rows if row.draws}
    left, right = st.columns(2)
    with left:
        means = {method: draws.spectrum for method, draws in drawn.items()}
        chart(spectra(means, title="Mean eigenvalues"), "spectra")
    with right:
        each = {method: draws.seconds_each for method, draws in drawn.items()}
        chart(figures.time_figure(each), "time")
    finding = "Equal laws give equal eigenvalues, so the samplers differ only in speed."
    if chain := drawn.get(PUBLISHED_CHAIN):
        finding += (
            f" The published chain's {SIZE:,} draws are so alike that they count as about "
            f"**{chain.effective:,.0f}**."
        )
    st.markdown(finding)
    if d < 3:
        return
    st.subheader("Inside the elliptope", anchor=False)
    dot = "one draw" if d == 3 else "the first three variables of one draw"
    caption = f"The **elliptope** is the body of all valid 3 × 3 matrices, and each dot is {dot}."
    if d == 3 and eta == 1:
        caption += " Uniform draws fill it evenly."
    st.markdown(f"{caption} Drag to turn it.")
    names = list(drawn)
    for column, side, default in zip(st.columns(2), ("Left", "Right"), (0, -1), strict=True):
        with column:
            method = st.selectbox(f"{side} sampler", names, default % len(names))
            scene3d(figures.cloud_figure(drawn[method].first_entries), f"cloud-{side}", 360)


def show_samplers(d: int, eta: float, seed: int) -> None:
    start = partial(sampler_study, d, SIZE, eta=eta, seed=seed)
    live_study.show(("samplers", d, eta, seed), start, partial(_draw, d, eta))
    with st.expander("The samplers"):
        st.markdown(METHODS)
