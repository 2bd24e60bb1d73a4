"""The Metropolis view: a chosen step beside a tuned one, and the acceptance surface."""

from dataclasses import dataclass

import numpy as np
import plotly.graph_objects as go
import streamlit as st

from norta_core._support.caching import bounded_cache
from norta_core._support.matrices import Array
from norta_core.random_matrices import acceptance_surface, metropolis_chain
from norta_core.random_matrices.chain import PUBLISHED_BURN_IN, PUBLISHED_STEP
from norta_core.random_matrices.metropolis import check_metropolis
from pages.components.random_matrices.figures import line
from pages.components.ui import style
from pages.components.ui.charts import axis, figure
from pages.components.ui.widgets import chart

SIZE = 2000
LAGS = 200
STEPS = (0.0001, 0.0003, 0.001, 0.003, PUBLISHED_STEP, 0.03, 0.1, 0.3, 1.0, 3.0, 10.0)
FORMULAS = r"""
Write $R = UU^\top$ with $U$ upper triangular. Row $i$ of $U$ is a unit vector $v$ with density
proportional to $v_1^{\,i + 2\eta - 2}$, where $v_1$ is its diagonal entry. Each row has a chain of
its own: propose $\tilde v = (v + \varepsilon)/\lVert v + \varepsilon\rVert$ with
$\varepsilon \sim N(0, \sigma^2 I)$, and accept it with probability
$\min(1, (\tilde v_1/v_1)^{i + 2\eta - 2})$ if $\tilde v_1 > 0$ (Córdoba, Varando, Bielza and
Larrañaga 2018). The trace of row $i$ is the entry $R(i, d)$, which depends on that row alone.

*Effective draws* are the chain's length divided by $1 + 2\sum_k \rho_k$, with $\rho_k$ the
autocorrelation at lag $k$. The `metropolis` sampler runs a separate tuned chain for every matrix,
so its draws are independent.
"""


@dataclass(frozen=True)
class Run:
    """What is shown of a chain. Its matrices are too large to keep."""

    traces: Array
    autocorrelation: Array
    by_row: dict[str, Array]


@bounded_cache(megabytes=8)
def _run(d: int, step: float | None, eta: float, seed: int) -> Run:
    chain = metropolis_chain(d, SIZE, step=step, eta=eta, seed=seed)
    by_row = {
        "row": np.arange(1, d),
        "step σ": chain.steps,
        "% accepted": 100 * chain.acceptance,
        "lag-1 autocorrelation": chain.autocorrelation[1].copy(),
        "effective draws": chain.effective_size,
    }
    return Run(chain.traces.copy(), chain.autocorrelation[: LAGS + 1].copy(), by_row)


@bounded_cache(megabytes=1)
def _surface(d: int, eta: float) -> Array:
    return acceptance_surface(d, STEPS, proposals=2000, eta=eta, seed=1)


def _trace_figure(chosen: Run, tuned: Run, step: float, row: int) -> go.Figure:
    draws = np.arange(1, SIZE + 1)
    return figure(
        [
            line("tuned σ", draws, tuned.traces[:, row - 1], style.faded(style.BLUE, 0.6), width=1),
            line(f"σ = {step:g}", draws, chosen.traces[:, row - 1], style.ORANGE, width=2.5),
        ],
        title="One entry, draw after draw",
        height=290,
        xaxis=axis(f"draw, after discarding {PUBLISHED_BURN_IN:,}"),
        yaxis=axis("correlation", range=[-1.02, 1.02]),
    )


def _autocorrelation_figure(chosen: Run, tuned: Run, step: float, row: int) -> go.Figure:
    lags = np.arange(LAGS + 1)
    return figure(
        [
            line("tuned σ", lags, tuned.autocorrelation[:, row - 1], style.BLUE, width=1),
            line(f"σ = {step:g}", lags, chosen.autocorrelation[:, row - 1], style.ORANGE, width=3),
        ],
        title="How alike two draws are",
        height=290,
        xaxis=axis("draws apart"),
        yaxis=axis("autocorrelation", range=[-0.3, 1.05]),
    )


def _surface_figure(rates: Array, step: float) -> go.Figure:
    rows = rates.shape[1]
    cells = {
        "type": "heatmap",
        "z": rates.astype(np.float32),
        "x": np.arange(1, rows + 1),
        "y": [f"{each:g}" for each in STEPS],
        "zmin": 0,
        "zmax": 1,
        "colorscale": "Viridis",
        "colorbar": {"thickness": 10, "outlinewidth": 0, "tickformat": ".0%"},
        "hovertemplate": "row %{x}, σ = %{y}: %{z:.0%} accepted<extra></extra>",
    }
    if rows <= 6:
        cells["texttemplate"] = "%{z:.0%}"
    at = STEPS.index(step)
    box = {"xref": "paper", "x0": 0, "x1": 1, "y0": at - 0.5, "y1": at + 0.5}
    return figure(
        [cells],
        title=f"Moves accepted, with {rows + 1:,} variables",
        height=340,
        xaxis=axis("row", **({"dtick": 1} if rows <= 15 else {})),
        yaxis=axis("step size σ", type="category", showgrid=False),
        shapes=[{"type": "rect", "line": {"color": style.RED, "width": 2}, **box}],
    )


def _table(run: Run) -> None:
    formats = {
        "step σ": "%.3g",
        "% accepted": "%.1f",
        "lag-1 autocorrelation": "%.4f",
        "effective draws": "%.1f",
    }
    columns = {name: st.column_config.NumberColumn(format=form) for name, form in formats.items()}
    st.dataframe(
        run.by_row,
        column_config=columns,
        hide_index=True,
        height=250 if len(run.traces.T) > 6 else "content",
    )


def _step_label(step: float) -> str:
    return f"{step:g} (published)" if step == PUBLISHED_STEP else f"{step:g}"


def show_chain(d: int, eta: float, seed: int) -> None:
    check_metropolis(eta)
    pictures, finding = st.columns(2), st.container()
    left, right = st.columns(2, gap="medium")
    step = left.select_slider(
        "Step size σ",
        STEPS,
        PUBLISHED_STEP,
        format_func=_step_label,
        key="chain step",
        persist_state="session",
    )
    row = 1
    if d > 2:
        row = right.slider("Row of the Cholesky factor", 1, d - 1, help="Each has its own chain.")
    chosen, tuned = _run(d, step, eta, seed), _run(d, None, eta, seed)
    with pictures[0]:
        chart(_trace_figure(chosen, tuned, step, row), "trace")
    with pictures[1]:
        chart(_autocorrelation_figure(chosen, tuned, step, row), "memory")
    worth, tuned_worth = (run.by_row["effective draws"][row - 1] for run in (chosen, tuned))
    finding.markdown(
        "A **Metropolis chain** nudges the last matrix by a random step, and accepts or refuses "
        f"the move. At σ = {step:g} it accepts {chosen.by_row['% accepted'][row - 1]:.0f}%, and "
        f"its {SIZE:,} draws tell as much as **{worth:,.0f}** drawn independently. With a tuned "
        f"σ that is **{tuned_worth:,.0f}**."
    )
    left, right = st.columns(2, gap="medium")
    with left:
        chart(_surface_figure(_surface(d, eta), step), "surface")
    with right:
        st.markdown(
            "High acceptance is no virtue: tiny steps are all accepted and go nowhere, while huge "
            "ones are mostly refused. A chain moves best in between."
        )
        for tab, run in zip(st.tabs([f"σ = {step:g}", "Tuned"]), (chosen, tuned), strict=True):
            with tab:
                _table(run)
    with st.expander("The formulas"):
        st.markdown(FORMULAS)
