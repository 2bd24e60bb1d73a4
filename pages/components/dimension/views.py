"""Each experiment of the Dimension page: its charts, its finding, and its results to keep."""

from collections.abc import Callable, Hashable, Iterator
from functools import partial
from typing import Any

import streamlit as st

from norta_core._support.wording import plural
from norta_core.files.tables.csv_out import csv_bytes
from norta_core.studies import StudyResult, published
from norta_core.studies.dimension.failure import FailureRow
from norta_core.studies.dimension.ratio import RatioRow
from norta_core.studies.dimension.repairs import RepairRow
from norta_core.studies.dimension.split import SplitRow
from pages.components.dimension import figures
from pages.components.dimension.settings import Settings
from pages.components.session import live_study
from pages.components.ui.widgets import chart


def show_failures(settings: Settings) -> None:
    _run("norta-failures", settings, settings.failures, _draw_failures)


def show_split(settings: Settings) -> None:
    _run("defective-or-infeasible", settings, settings.split, _draw_split)


def show_ratios(settings: Settings) -> None:
    _run("ratio-estimator", settings, settings.ratios, _draw_ratios)


def show_repairs(settings: Settings, methods: tuple[str, ...], statistic: str) -> None:
    if not methods:
        st.info("Choose at least one repair below.")
        return
    draw = partial(_draw_repairs, settings, statistic)
    _run("repair-errors", settings, partial(settings.repairs, methods), draw, methods)


def _run(
    name: str,
    settings: Settings,
    start: Callable[[], Iterator[StudyResult[Any]]],
    draw: Callable[[StudyResult[Any]], None],
    options: Hashable = None,
) -> None:
    key = name, settings, options
    offer = partial(_offer_results, name)
    live_study.show(key, start, draw, offer, shareable=settings.marginal.shareable)


def _offer_results(name: str, result: StudyResult[Any], running: bool) -> None:
    ready = not running and bool(result.rows)
    st.download_button(
        "Download CSV",
        lambda: csv_bytes(result.to_csv()),
        f"{name}.csv",
        "text/csv",
        on_click="ignore",
        disabled=not ready,
    )
    with st.popover("Table", disabled=not ready):
        if ready:
            st.dataframe(result.records(), width=640)


def _draw_failures(result: StudyResult[FailureRow]) -> None:
    chart(figures.failure_figure(result.rows), "failures")
    if not result.rows:
        return
    last = result.rows[-1]
    mostly_failing = [row.d for row in result.rows if row.probability > 0.5]
    if mostly_failing:
        finding = f"From **{mostly_failing[0]} variables** on, NORTA fails on most targets."
    elif any(row.failures for row in result.rows):
        finding = f"With {last.d} variables NORTA fails on **{last.probability:.1%}** of targets."
    else:
        finding = "NORTA has **not failed once**."
    draws = plural(min(row.draws for row in result.rows), "random target")
    if result.progress < 1:
        draws = f"at least {draws}"
    st.markdown(
        f"{finding} It *fails* when no normal vector has the correlations that it needs. "
        f"Each point stands for {draws}."
    )


def _draw_split(result: StudyResult[SplitRow]) -> None:
    chart(figures.split_figure(result.rows), "split")
    if not any(row.failures for row in result.rows):
        st.markdown("NORTA has **not failed once**, so there is nothing to divide.")
        return
    searched = sum(row.searched for row in result.rows)
    witnesses = sum(row.witnesses for row in result.rows)
    proofs = sum(row.proofs for row in result.rows)
    out_of_range = sum(row.unattainable for row in result.rows)
    finding = (
        f"Of {plural(searched, 'failure')} searched, **{witnesses:,}** can be met by another "
        f"method, **{proofs:,}** by none, and {searched - witnesses - proofs:,} stayed undecided."
    )
    if out_of_range:
        finding += f" Another {out_of_range:,} needed no search, as a pair was out of range."
    st.markdown(f"{finding} Choose another marginal, and the picture changes.")


def _draw_repairs(settings: Settings, statistic: str, result: StudyResult[RepairRow]) -> None:
    if result.progress == 1 and not result.rows:
        st.info("NORTA hit every one of these targets, so there was nothing to repair.")
        return
    drawn = figures.repair_figure(result.rows, statistic, with_published=settings.as_published)
    chart(drawn, "repair errors")
    if settings.as_published and statistic == "mean":
        finding = "NORTA fails often, but narrowly. The grey rings and bounds are published."
    elif settings.as_published:
        finding = "A maximum grows with the draws; the published ones, in grey, are of 1,000."
    else:
        finding = "The published figures are for uniforms at η = 1, so they are left out here."
    st.markdown(
        f"{finding} The thesis could run its optimal repairs only up to "
        f"d = {published.LAST_SDP_DIMENSION}, the dotted line."
    )
    if unproven := sum(row.unconverged for row in result.rows):
        st.caption(f"Repairs that were valid but not proven optimal: {unproven:,}.")


def _draw_ratios(result: StudyResult[RatioRow]) -> None:
    left, right = st.columns(2)
    with left:
        chart(figures.estimator_figure(result.rows), "estimators")
    with right:
        chart(figures.useful_draws_figure(result.rows), "useful draws")
    if result.rows:
        last = result.rows[-1]
        st.markdown(
            "The authors' first try, the *ratio estimator*, draws entries at random and weights "
            f"the valid matrices. At d = {last.d} that leaves **{last.valid:,} of {last.draws:,}** "
            "draws. Their *onion method* builds valid matrices directly, and wastes none."
        )
