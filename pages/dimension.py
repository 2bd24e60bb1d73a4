"""Dimension: the papers' experiments, run live beside the published figures."""

from functools import partial
from typing import Any

import streamlit as st

from norta_core.repair import METHODS
from norta_core.studies import StudyResult, published
from norta_core.studies.dimension.failure import FailureRow
from norta_core.studies.dimension.ratio import RatioRow
from norta_core.studies.dimension.repairs import RepairRow
from pages.components.dimension import figures
from pages.components.dimension.settings import Settings, choose_settings
from pages.components.session import live_study, state
from pages.components.shell import navigation
from pages.components.ui.widgets import chart

FAILURES, REPAIRS, RATIO = "How often NORTA fails", "What a repair costs", "Why the onion method"
METHOD_HELP = """
A repair swaps the impossible normal correlations for valid ones nearby.

`nearest`, `l1` and `linf` minimise the squared, total and largest change. `hybrid` minimises the
total under a cap on the largest. `eigen` and `least_squares` change only eigenvalues. `jus` just
uses the target. `output` minimises the largest error in the achieved correlations.
"""
DETAILS = {
    FAILURES: r"""
Targets $\Sigma$ are drawn by the onion method, with density proportional to
$\det(\Sigma)^{\eta-1}$. Each pair is matched on its own, which for uniforms gives
$\Lambda_Z(i,j) = 2\sin(\pi\,\Sigma(i,j)/6)$. NORTA **fails** if $\Lambda_Z$ has a negative
eigenvalue, or a pair is outside the range that its marginals allow. The intervals are Wilson's.

Up to 9 uniforms every valid matrix is possible, so each failure is NORTA's own. From 12 on, some
valid matrices are impossible for any method, and those count as failures too.

Published: Ghosh and Henderson (2002), *Properties of the NORTA Method in Higher Dimensions*.
""",
    REPAIRS: r"""
Each target on which NORTA fails is repaired by every chosen method. The errors compare the
correlations that the repaired model really has with the target's:
$L_\infty = \max_{i<j}|e_{ij}|$ and $L_1 = \sum_{i<j}|e_{ij}|$. Bars are 95% intervals, left out
while they are very wide. A maximum grows with the number of draws, so compare only its trend.

Full size draws 15,000 targets up to d = 11, then fewer, down to 150 at d = 100. With every repair
that takes over an hour; choose one or two, or stop when the curves have settled.

Published: means from Ghosh and Henderson (2002), Table 1; maxima of 1,000 draws from their 2003
paper, Table I; bounds from Ghosh's 2004 thesis, whose figures 4.1 to 4.5 these charts repeat.
""",
    RATIO: r"""
Entries are drawn independently with a density $\varphi$, and only valid matrices count. The
estimate is a ratio (Ghosh and Henderson 2003, equation 6):

$$\frac{\sum_i \mathbf{1}(\Sigma_i \succeq 0,\ \Lambda_{Z,i} \not\succeq 0)\,/\,\varphi(\Sigma_i)}
{\sum_i \mathbf{1}(\Sigma_i \succeq 0)\,/\,\varphi(\Sigma_i)}.$$

The paper does not state its $\varphi$; here each entry has its true Beta law. Unequal weights $w$
make the valid draws **worth** only $(\sum w)^2 / \sum w^2$ uniform ones. When that is small, even
the wide intervals are too narrow.
""",
}


def draw_failures(result: StudyResult[FailureRow]) -> None:
    chart(figures.failure_figure(result.rows), "failures")
    if not result.rows:
        return
    last, tried = result.rows[-1], min(row.draws for row in result.rows)
    if half := next((row for row in result.rows if row.probability > 0.5), None):
        finding = f"From **{half.d} variables** on, NORTA fails on most targets."
    elif any(row.failures for row in result.rows):
        finding = f"With {last.d} variables NORTA fails on **{last.probability:.1%}** of targets."
    else:
        finding = "NORTA has **not failed once**."
    st.markdown(
        f"{finding} It *fails* when no normal vector has the correlations that it needs. "
        f"Each point is {tried:,}{'+' * (result.progress < 1)} draws."
    )


def draw_repairs(settings: Settings, statistic: str, result: StudyResult[RepairRow]) -> None:
    if result.progress == 1 and not result.rows:
        st.info("NORTA hit every one of these targets, so there was nothing to repair.")
        return
    for column, norm in zip(st.columns(2), ("linf", "l1"), strict=True):
        with column:
            shown = settings.as_published
            chart(figures.repair_figure(result.rows, norm, statistic, with_published=shown), norm)
    if settings.as_published and statistic == "mean":
        finding = "NORTA fails often, but narrowly. The grey rings and bounds are published."
    elif settings.as_published:
        finding = "A maximum grows with the draws; the published ones, in grey, are of 1,000."
    else:
        finding = "The published figures are for uniforms at η = 1, so they are left out here."
    st.markdown(
        f"{finding} The thesis stopped `l1` and `linf` at d = {published.LAST_SDP_DIMENSION}."
    )
    if unproven := sum(row.unconverged for row in result.rows):
        st.caption(f"Repairs that were valid but not proven optimal: {unproven:,}.")


def draw_ratios(result: StudyResult[RatioRow]) -> None:
    left, right = st.columns(2)
    with left:
        chart(figures.estimator_figure(result.rows), "estimators")
    with right:
        chart(figures.useful_draws_figure(result.rows), "useful draws")
    for last in result.rows[-1:]:
        st.markdown(
            "The authors' first try, the *ratio estimator*, draws entries at random and weights "
            f"the valid matrices. At d = {last.d} that leaves **{last.valid:,} of {last.draws:,}** "
            "draws. Their *onion method* builds valid matrices directly, and wastes none."
        )


def offer_results(name: str, result: StudyResult[Any], running: bool) -> None:
    idle = not running and bool(result.rows)
    st.download_button(
        "Download CSV",
        result.to_csv,
        f"{name}.csv",
        "text/csv",
        on_click="ignore",
        disabled=not idle,
    )
    with st.popover("Table", disabled=not idle):
        if idle:
            st.dataframe(result.records(), width=640)


def repairs(settings: Settings) -> None:
    methods = tuple(method for method in METHODS if method in st.session_state["study methods"])
    if not methods:
        st.info("Choose at least one repair below.")
        return
    statistic = "mean" if st.session_state["study statistic"] == "Mean" else "max"
    live_study.show(
        (REPAIRS, settings, methods),
        partial(settings.repairs, methods),
        partial(draw_repairs, settings, statistic),
        partial(offer_results, "repair-errors"),
        shareable=settings.shareable,
    )


navigation.begin("Dimension", "Ghosh and Henderson's experiments on random targets, run live.")
experiment = st.segmented_control(
    "Experiment",
    DETAILS,
    default=FAILURES,
    required=True,
    key="experiment",
    bind="query-params",
    persist_state="session",
    label_visibility="collapsed",
)
picture = st.container()
settings = choose_settings(state.spec(), with_eta=experiment != RATIO)
with st.container(horizontal=True):
    if experiment == REPAIRS:
        st.segmented_control(
            "Show",
            ["Mean", "Maximum"],
            default="Mean",
            required=True,
            key="study statistic",
            persist_state="session",
        )
        st.pills(
            "Repairs",
            METHODS,
            selection_mode="multi",
            default=METHODS,
            key="study methods",
            help=METHOD_HELP,
            wrap=True,
            persist_state="session",
        )
with st.expander("How it is computed"):
    st.markdown(DETAILS[experiment])
with picture:
    if experiment == FAILURES:
        offer = partial(offer_results, "norta-failures")
        live_study.show(
            (FAILURES, settings),
            settings.failures,
            draw_failures,
            offer,
            shareable=settings.shareable,
        )
    elif experiment == RATIO:
        offer = partial(offer_results, "ratio-estimator")
        live_study.show(
            (RATIO, settings), settings.ratios, draw_ratios, offer, shareable=settings.shareable
        )
    else:
        repairs(settings)
