"""How rows are drawn, and from which model. Sample and Outcome share these choices."""

from functools import partial
from typing import Any

import streamlit as st

from norta_core._support.wording import number, plural
from norta_core.files import parse_number
from norta_core.files.results.notes import model_notes
from norta_core.fitting import beyond_bounds_reason, norta_works
from norta_core.matching import checked_tail_df
from norta_core.model import Model
from norta_core.outcomes.alternatives import DEFAULT_TAIL_DF
from norta_core.repair import REPAIRS
from norta_core.sampling.designs import DESIGN_TITLES
from norta_core.sampling.matched import NOT_INDEPENDENT
from norta_core.workspace import Workspace
from pages.components.session import jobs, state
from pages.components.shell import navigation, verdict
from pages.components.ui.bound import bound
from pages.components.ui.text import markdown_text, show_error, show_note, show_warning
from pages.components.ui.typed import as_text, parse_whole

_FIT_SECONDS = 60
_COPULA_TITLES = {"normal": "Normal (NORTA)", "t": "t (joint extremes)"}
_DESIGN_HELP = """
**Random**: independent rows. The only choice for a power study.

**Latin hypercube**: each variable gets one value from each of n equally likely slices.

**Sobol**: rows spread evenly in all variables at once; best with a power of 2 rows.

**Matched rows**: a Latin hypercube, reordered until the rows' own correlations are the target.
"""
_COPULA_HELP = (
    "The copula is how the variables move together, apart from their marginals. Both are matched "
    "to your correlations. Under the t copula, extreme values come together more often."
)


def _select(label: str, titles: dict[str, str], help: str, value: str, **options: Any) -> None:
    choices = list(titles)
    st.selectbox(label, choices, choices.index(value), titles.__getitem__, help=help, **options)


def controls() -> None:
    """The rows, seed, design, copula and repair. All are saved with the spec."""
    workspace = state.workspace()
    with st.container(horizontal=True):
        with st.container(width=110):
            # Text, because a number field would read 1e6 as 1.
            bound(
                partial(st.text_input, "Rows"),
                "sample-rows",
                str(workspace.rows),
                lambda text: state.choose(rows=parse_whole(text, 1)),
            )
        with st.container(width=90):
            bound(
                partial(st.text_input, "Seed", help="The same seed gives the same rows."),
                "sample-seed",
                str(workspace.seed),
                lambda text: state.choose(seed=parse_whole(text, 0)),
            )
        with st.container(width=170):
            bound(
                partial(_select, "Design", DESIGN_TITLES, _DESIGN_HELP),
                "sample-design",
                workspace.design,
                lambda design: state.choose(design=design),
            )
        _copula_controls(workspace)
        with st.container(width=250):
            _method_control(workspace)


def _copula_controls(workspace: Workspace) -> None:
    def choose_copula(copula: str) -> None:
        if copula == "normal":
            state.choose(tail_df=None)
        else:
            state.choose(tail_df=DEFAULT_TAIL_DF, method=_repair_of(workspace))

    with st.container(width=180):
        bound(
            partial(_select, "Copula", _COPULA_TITLES, _COPULA_HELP),
            "sample-copula",
            "t" if _uses_t(workspace) else "normal",
            choose_copula,
        )
    if _uses_t(workspace):
        meaning = "Degrees of freedom, from 2 to 1,000. The fewer, the more extremes come together."
        with st.container(width=70):
            bound(
                partial(st.text_input, "ν", help=meaning),
                "sample-tail-df",
                as_text(workspace.tail_df),
                lambda text: state.choose(tail_df=checked_tail_df(parse_number(text))),
            )


def _method_control(workspace: Workspace) -> None:
    titles = {name: repair.title for name, repair in REPAIRS.items()}
    label = "If the t copula fails, use"
    if not _uses_t(workspace):
        label, titles = "If NORTA fails, use", titles | {"exact": "An exact model"}
    meaning = "Repair compares the repairs. Beyond NORTA shows what an exact model changes."
    bound(
        partial(_select, label, titles, meaning),
        "sample-method",
        workspace.method,
        lambda method: state.choose(method=method),
    )


def _uses_t(workspace: Workspace) -> bool:
    return workspace.tail_df is not None and workspace.method != "exact"


def _repair_of(workspace: Workspace) -> str:
    return workspace.method if workspace.method in REPAIRS else "nearest"


def summary(workspace: Workspace) -> str:
    """The choices, in a line."""
    copula = "normal copula"
    if workspace.method == "exact":
        copula = "exact model"
    elif workspace.tail_df is not None:
        copula = f"t copula with ν = {number(workspace.tail_df)}"
    design = DESIGN_TITLES[workspace.design]
    return f"{plural(workspace.rows, 'row')} · seed {workspace.seed} · {design} · {copula}"


def model_choices(workspace: Workspace) -> Workspace:
    """The workspace without what leaves its model the same, as a key for the model's job."""
    return workspace.replace(rows=1, seed=0, design="random", outcomes=())


def chosen_model() -> Model | None:
    """The model to sample, or None after showing why there is none yet, and what to do."""
    workspace, diagnosis = state.workspace(), verdict.current()
    if len(workspace.spec.matching.beyond_bounds) and not workspace.clip:
        show_error(beyond_bounds_reason(workspace.spec))
        st.button("Use the nearest attainable value", on_click=state.choose, kwargs={"clip": True})
        navigation.link("specify", "Change the target")
        return None
    if diagnosis.certificate and workspace.method == "exact":
        verdict.card(diagnosis)
        st.button(
            "Use the nearest repair instead", on_click=state.choose, kwargs={"method": "nearest"}
        )
        navigation.link("exact", "See the proof")
        return None

    def fit() -> Model:
        model = workspace.fit(seconds=_FIT_SECONDS)
        model_notes(model)  # The first time can take a second, so not on the page's own thread.
        return model

    return jobs.result("model", model_choices(workspace), fit, "Fitting the model…")


def notices(model: Model, *, confirm: bool = True) -> None:
    """What is being sampled, and how it departs from the target. `confirm` also tells good news."""
    workspace, impossible = state.workspace(), bool(verdict.current().certificate)
    notes = model_notes(model)
    matched = workspace.design == "matched"
    with st.container():
        if notes.changes and not impossible and not matched:
            _offer_matched_rows(model)
        heading = f"Sampling from: {model.description}."
        if notes.changes and matched and not impossible:
            show_note(
                f"{heading} That model misses the target by up to {number(model.worst_error, 2)}, "
                f"so its rows are reordered towards it. {NOT_INDEPENDENT}"
            )
        else:
            if notes.changes:
                no_way = ["No distribution has this target."] if impossible else []
                show_warning(" ".join([*no_way, *notes.changes]))
            elif confirm:
                st.success(markdown_text(f"{heading} Its correlations are those of the target."))
            if matched:
                show_note(NOT_INDEPENDENT)
        for remark in notes.remarks:
            show_note(remark)
        for caveat in notes.caveats:
            show_warning(caveat)


def _offer_matched_rows(model: Model) -> None:
    if norta_works(model.spec) and state.workspace().tail_df is None:
        return  # The person's own limits moved the model, so they do not want the target back.
    with st.container(border=True, horizontal=True, vertical_alignment="center"):
        st.markdown(
            "**This model misses your target, but reordering its rows can usually meet it.** "
            "Matched rows suit a risk model or teaching data, but not a power study: they are not "
            "independent."
        )
        st.button(
            "Use matched rows", type="primary", on_click=state.choose, kwargs={"design": "matched"}
        )
