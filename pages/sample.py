"""Sample: draw from the chosen model, check the draws, and download them."""

from functools import partial

import streamlit as st

from norta_core.model import Model
from norta_core.workspace import Workspace
from pages.components.sample import checks, settings
from pages.components.sample.downloads import sample_downloads
from pages.components.sample.drawing import Drawn, drawn_rows
from pages.components.session import jobs, state
from pages.components.shell import navigation
from pages.components.ui.text import show_warning


def show_checks(model: Model, workspace: Workspace, drawn: Drawn) -> None:
    spec, rows = model.spec, drawn.rows
    if len(rows) < workspace.rows:
        st.caption(f"These checks use the first {len(rows):,} of the {workspace.rows:,} rows.")
        if workspace.design == "matched":
            st.caption(
                "Matched rows have the target all together, and any part of them only roughly."
            )
    shown = checks.pick_shown(spec)
    compute = partial(checks.compute, spec, rows, shown, workspace.design)
    found = jobs.result("checks", (drawn, shown), compute, "Checking the rows…")
    if found is None:
        return
    checks.marginals(spec, shown, found)
    if len(shown) > 1 and len(rows) > 1:
        checks.correlations(model, shown, found, workspace.design)
        checks.pairs(spec, shown, rows)
    navigation.link("outcome", "See what these rows add up to")


def show_sample(model: Model, workspace: Workspace) -> None:
    settings.notices(model)
    caveats = st.container()
    sample_downloads(workspace, model)
    drawn = drawn_rows(model, workspace)
    if drawn is not None:
        with caveats:
            for caveat in drawn.caveats:
                show_warning(caveat)
        show_checks(model, workspace, drawn)


navigation.begin("Sample")
settings.controls()
if model := settings.chosen_model():
    show_sample(model, state.workspace())
