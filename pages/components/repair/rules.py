"""Editing what a repair must respect: locks, weights, directions, a cap and a floor."""

import dataclasses
import itertools
from collections.abc import Iterable
from functools import partial
from typing import Any

import streamlit as st

from norta_core._support.wording import decimals
from norta_core.files.tables.numbers import parse_number
from norta_core.workspace import DIRECTIONS, PairRule, Workspace
from pages.components.repair.record import DIRECTION_TITLES, rules_in_words
from pages.components.session import state
from pages.components.ui.bound import bound
from pages.components.ui.pair_table import pair_table
from pages.components.ui.text import show_warning
from pages.components.ui.typed import as_text
from pages.components.ui.widgets import pick_pair

Pair = tuple[int, int]
MAX_ROWS = 300


def show_rules(workspace: Workspace) -> None:
    st.subheader("Lock or weight entries", anchor=False)
    st.markdown("A **locked** pair keeps its target correlation, and the others give way.")
    left, right = st.columns(2, gap="medium")
    with left:
        _pair_controls(workspace)
    with right:
        _overall_controls(workspace)
        _list_rules(workspace)


def _constrained(workspace: Workspace) -> bool:
    return bool(workspace.rules or workspace.min_eigenvalue) or workspace.max_change is not None


def _pair_controls(workspace: Workspace) -> None:
    spec = workspace.spec
    i, j = sorted(pick_pair(spec.names, "rule", sorted(spec.matching.most_to_blame[:2].tolist())))
    pair = i, j
    rule = next((r for r in workspace.rules if (r.i, r.j) == pair), PairRule(*pair))
    bound(
        partial(st.checkbox, f"Lock this pair at its target, {decimals(spec.correlation[pair])}"),
        "rule-lock",
        rule.locked,
        lambda locked: _edit_rules([pair], locked=locked),
    )
    left, right = st.columns(2)
    with left:
        meaning = "A change of this pair counts this many times over. Try 10 for one you trust."
        bound(
            partial(st.text_input, "Weight", disabled=rule.locked, help=meaning),
            "rule-weight",
            as_text(rule.weight),
            lambda text: _edit_rules([pair], weight=parse_number(text.strip() or "1")),
            owner=pair,
        )
    with right:
        bound(
            lambda direction, **options: st.selectbox(
                "May move",
                DIRECTIONS,
                DIRECTIONS.index(direction),
                DIRECTION_TITLES.__getitem__,
                disabled=rule.locked,
                help="To err on the safe side: “only up” never gives less than the target.",
                **options,
            ),
            "rule-direction",
            rule.direction,
            lambda direction: _edit_rules([pair], direction=direction),
        )
    beyond = set(map(tuple, spec.matching.beyond_bounds.tolist()))
    lost = next((r for r in workspace.rules if r.locked and (r.i, r.j) in beyond), None)
    if lost:
        show_warning(
            f"The target of {spec.pair_name(lost.i, lost.j)} is unattainable, so its lock keeps "
            f"the nearest attainable value, {decimals(spec.matching.reachable[lost.i, lost.j])}."
        )


def _overall_controls(workspace: Workspace) -> None:
    left, right = st.columns(2)
    with left:
        meaning = "No normal correlation moves by more than this."
        bound(
            partial(st.text_input, "Cap on any change", placeholder="none", help=meaning),
            "repair-cap",
            "" if workspace.max_change is None else as_text(workspace.max_change),
            lambda text: state.choose(max_change=_fraction_or(text, None)),
        )
    with right:
        meaning = "A repaired matrix is singular. If you need a Cholesky factor, ask for 0.001."
        bound(
            partial(st.text_input, "Eigenvalue floor", help=meaning),
            "repair-floor",
            as_text(workspace.min_eigenvalue),
            lambda text: state.choose(min_eigenvalue=_fraction_or(text, 0.0)),
        )
    with st.container(horizontal=True):
        with st.popover("Lock a group"):
            names = workspace.spec.names
            group = sorted(map(names.index, st.multiselect("Variables", names, key="rule group")))
            st.button(
                "Lock every pair among them",
                disabled=len(group) < 2,
                on_click=lambda: _edit_rules(itertools.combinations(group, 2), locked=True),
            )
        st.button(
            "Clear all",
            disabled=not _constrained(workspace),
            on_click=lambda: state.choose(rules=(), max_change=None, min_eigenvalue=0.0),
        )


def _list_rules(workspace: Workspace) -> None:
    rules = rules_in_words(workspace)
    if not rules:
        st.caption("No pair has a rule yet.")
        return
    spec, shown = workspace.spec, list(rules)[:MAX_ROWS]
    pair_table(
        spec.names, shown, {"Target": spec.correlation}, {"Rule": rules}, key="rules", places=3
    )
    if len(rules) > MAX_ROWS:
        st.caption(f"The first {MAX_ROWS} of {len(rules):,} rules.")


def _fraction_or(text: str, blank: float | None) -> float | None:
    return parse_number(text, correlation=True) if text.strip() else blank


def _edit_rules(pairs: Iterable[Pair], **changes: Any) -> None:
    rules = {(rule.i, rule.j): rule for rule in state.workspace().rules}
    for pair in pairs:
        rules[pair] = dataclasses.replace(rules.get(pair) or PairRule(*pair), **changes)
    state.choose(rules=tuple(rules.values()))
