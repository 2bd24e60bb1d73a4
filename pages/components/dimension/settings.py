"""What the Dimension page lets a person choose, and the studies that those choices start."""

import secrets
from collections.abc import Iterator
from dataclasses import dataclass

import streamlit as st

from norta_core.marginals import Marginal, marginal
from norta_core.repair import METHODS, REPAIRS
from norta_core.spec import Spec
from norta_core.studies import StudyResult, failure_study, published, ratio_study, repair_study
from norta_core.studies.dimension.failure import FailureRow
from norta_core.studies.dimension.ratio import RatioRow
from norta_core.studies.dimension.repairs import RepairRow
from norta_core.studies.dimension.split import SplitRow, split_study
from norta_core.studies.elliptope.survey import varying
from pages.components.ui import style

QUICK_DRAWS = 2000
FULL_DRAWS = published.TABLE_1_DRAWS
QUICK_SEARCHES, QUICK_SEARCH_SECONDS = 10, 1.0
FULL_SEARCHES, FULL_SEARCH_SECONDS = 100, 3.0
# Few targets fail at small d and repairs are slow at large d, so the draws fall with dimension.
QUICK_REPAIR_DRAWS = {3: 800, 5: 140, 8: 45, 11: 25, 25: 8, 50: 3, 100: 3}
MAX_QUICK_FAILURES = 100
FULL_REPAIR_DRAWS = dict.fromkeys(range(3, published.LAST_SDP_DIMENSION + 1), FULL_DRAWS) | {
    d: round(FULL_DRAWS * (10 / d) ** 2) for d in (15, 20, 30, 50, 70, 100)
}

MARGINALS = {
    "Uniform": marginal("uniform"),
    "Normal": marginal("norm"),
    "Triangular": marginal("triang", c=0.5),
    "Student's t, 5 df": marginal("t", df=5),
    "Exponential": marginal("expon"),
    "Lognormal, σ = 0.5": marginal("lognorm", s=0.5),
    "Poisson, mean 3": marginal("poisson", mu=3),
    "Fair coin": marginal("bernoulli", p=0.5),
}
ETAS = (0.1, 0.25, 0.5, 1.0, 2.0, 3.0, 5.0, 10.0)
ETA_HELP = (
    "How random matrices are drawn (the LKJ law). At η = 1 every valid matrix is equally likely. "
    "A larger η favours weak correlations, and a smaller one nearly singular matrices."
)
MAX_SEED = 999_999


@dataclass(frozen=True)
class Settings:
    full_size: bool
    marginal: Marginal
    measure: str
    eta: float
    seed: int

    @property
    def as_published(self) -> bool:
        return published.apply_to(self.marginal, self.measure, self.eta)

    @property
    def draws(self) -> int:
        return FULL_DRAWS if self.full_size else QUICK_DRAWS

    def failures(self) -> Iterator[StudyResult[FailureRow]]:
        return failure_study(
            draws=self.draws,
            eta=self.eta,
            marginal=self.marginal,
            measure=self.measure,
            seed=self.seed,
        )

    def split(self) -> Iterator[StudyResult[SplitRow]]:
        return split_study(
            draws=self.draws,
            searches=FULL_SEARCHES if self.full_size else QUICK_SEARCHES,
            seconds=FULL_SEARCH_SECONDS if self.full_size else QUICK_SEARCH_SECONDS,
            eta=self.eta,
            marginal=self.marginal,
            measure=self.measure,
            seed=self.seed,
        )

    def ratios(self) -> Iterator[StudyResult[RatioRow]]:
        return ratio_study(
            draws=self.draws, marginal=self.marginal, measure=self.measure, seed=self.seed
        )

    def repairs(self, methods: tuple[str, ...]) -> Iterator[StudyResult[RepairRow]]:
        draws = FULL_REPAIR_DRAWS if self.full_size else QUICK_REPAIR_DRAWS
        if not self.full_size and not self.as_published:  # Then most small targets may fail.
            draws = {d: min(count, MAX_QUICK_FAILURES) for d, count in draws.items()}
        return repair_study(
            draws,
            draws.values(),
            methods=methods,
            eta=self.eta,
            marginal=self.marginal,
            measure=self.measure,
            seed=self.seed,
        )


def choose_settings(spec: Spec, *, with_eta: bool) -> Settings:
    marginals = MARGINALS | {f"Like my {spec.names[i]}": spec.marginals[i] for i in varying(spec)}
    if st.session_state.get("study marginal") not in marginals:
        st.session_state["study marginal"] = "Uniform"
    with st.container(horizontal=True, vertical_alignment="bottom"):
        size = st.segmented_control(
            "Size",
            ["Quick", "Full size"],
            default="Quick",
            required=True,
            key="study size",
            persist_state="session",
            help=f"Full size is the papers' {FULL_DRAWS:,} targets a dimension.",
        )
        name = st.selectbox(
            "Marginal",
            marginals,
            key="study marginal",
            persist_state="session",
            width=180,
            help="The distribution of every variable. Your own variables end the list.",
        )
        measure = st.selectbox(
            "Measure",
            style.MEASURE_TITLES,
            format_func=style.MEASURE_TITLES.__getitem__,
            key="study measure",
            persist_state="session",
            width=140,
        )
        eta = choose_eta("study eta") if with_eta else 1.0
        seed = choose_seed("study seed", "Run again")
    return Settings(size == "Full size", marginals[name], measure, eta, seed)


def choose_repairs() -> tuple[tuple[str, ...], str]:
    """The methods to compare, and "mean" or "max"."""
    with st.container(horizontal=True):
        shown = st.segmented_control(
            "Show",
            ["Mean", "Maximum"],
            default="Mean",
            required=True,
            key="study statistic",
            persist_state="session",
        )
        chosen = st.pills(
            "Repairs",
            METHODS,
            selection_mode="multi",
            default=METHODS,
            format_func=lambda method: REPAIRS[method].title,
            key="study methods",
            help="\n\n".join(f"**{way.label}.** {way.explanation}" for way in REPAIRS.values()),
            wrap=True,
            persist_state="session",
        )
    methods = tuple(method for method in METHODS if method in chosen)
    return methods, "mean" if shown == "Mean" else "max"


def choose_eta(key: str) -> float:
    return st.selectbox(
        "Shape η",
        ETAS,
        ETAS.index(1),
        format_func="{:g}".format,
        key=key,
        persist_state="session",
        width=100,
        help=ETA_HELP,
    )


def choose_seed(key: str, again: str) -> int:
    """A seed, and a button labelled `again` that picks a new one."""

    def reseed() -> None:
        st.session_state[key] = secrets.randbelow(MAX_SEED)

    st.session_state.setdefault(key, 1)
    seed = st.number_input("Seed", 0, MAX_SEED, key=key, persist_state="session", width=100)
    st.button(again, on_click=reseed)
    return seed
