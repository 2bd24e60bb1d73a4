"""Editing what a repair must respect: locks, weights, directions, a cap and a floor."""

import dataclasses
import itertools
from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from norta_core._support.matrices import Array, upper
from norta_core._support.wording import decimals
from norta_core.files.tables.numbers import parse_number
from norta_core.spec import Spec
from norta_core.workspace import DIRECTIONS, PairRule, Workspace
from pages.components.session import state
from pages.components.ui.bound import bound
from pages.components.ui.text import show_warning
from pages.components.ui.typed import as_text
from pages.components.ui.widgets import pick_variable

Pair = tuple[int, int]
MOST_ROWS = 300
DIRECTION_TITLES = {"any": "either way", "up": "only up", "down": "only down"}


def _constrained(workspace: Workspace) -> bool:
    return bool(workspace.rules or workspace.min_eigenvalue) or workspace.max_change is not None


def pair_controls(workspace: Workspace) -> None:
    spec = workspace.spec
    pair = _pick_pair(spec)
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
    for lost in [r for r in workspace.rules if r.locked and (r.i, r.j) in beyond][:1]:
        show_warning(
            f"The target of {spec.pair_name(lost.i, lost.j)} is unattainable, so its lock keeps "
            f"the nearest attainable value, {decimals(spec.matching.reachable[lost.i, lost.j])}."
        )


def _pick_pair(spec: Spec) -> Pair:
    """At first, the two variables most to blame."""
    first, second = sorted(np.argsort(-spec.matching.blame, kind="stable")[:2].tolist())
    left, right = st.columns(2)
    with left:
        i = pick_variable("First variable", spec.names, "rule first", first)
    with right:
        others = [name for name in spec.names if name != spec.names[i]]
        j = pick_variable("Second variable", others, "rule second", second - 1)
    return (i, j + 1) if j >= i else (j, i)


def overall_controls(workspace: Workspace) -> None:
    left, right = st.columns(2)
    with left:
        meaning = "No entry of Λ_Z moves by more than this."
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


def pair_table(workspace: Workspace, achieved: Array | None) -> None:
    """The pairs with rules, then those that miss their target most."""
    spec, rules = workspace.spec, {(rule.i, rule.j): rule for rule in workspace.rules}
    misses = np.zeros_like(spec.correlation) if achieved is None else achieved - spec.correlation
    order = np.argsort(-np.abs(upper(misses)).round(9), kind="stable")[:MOST_ROWS]
    worst = map(tuple, np.transpose(np.triu_indices(spec.d, 1))[order].tolist())
    pairs = list(dict.fromkeys([*rules, *worst]))[:MOST_ROWS]
    numbers = {"Target": spec.correlation}
    if achieved is not None:
        numbers |= {"Achieved": achieved, "Miss": misses.round(9) + 0}
    table = {
        "Pair": [f"{spec.names[i]} · {spec.names[j]}" for i, j in pairs],
        "Rule": [_in_words(rules[pair]) if pair in rules else "" for pair in pairs],
        **{title: [matrix[pair] for pair in pairs] for title, matrix in numbers.items()},
    }
    st.dataframe(
        pd.DataFrame(table),
        hide_index=True,
        height=min(len(pairs), 8) * 33 + 36,
        column_config={
            "Pair": st.column_config.TextColumn(width=150),
            **dict.fromkeys(numbers, st.column_config.NumberColumn(format="%.4f")),
        },
    )
    if len(pairs) == MOST_ROWS < spec.d * (spec.d - 1) // 2:
        st.caption(f"The first {MOST_ROWS} pairs: those with rules, then the largest misses.")


def _in_words(rule: PairRule) -> str:
    words = [f"weight {rule.weight:g}"] * (rule.weight != 1)
    words += [DIRECTION_TITLES[rule.direction]] * (rule.direction != "any")
    return "locked" if rule.locked else ", ".join(words)


def _fraction_or(text: str, blank: float | None) -> float | None:
    return parse_number(text, correlation=True) if text.strip() else blank


def _edit_rules(pairs: Iterable[Pair], **changes: Any) -> None:
    rules = {(rule.i, rule.j): rule for rule in state.workspace().rules}
    for pair in pairs:
        rules[pair] = dataclasses.replace(rules.get(pair) or PairRule(*pair), **changes)
    state.choose(rules=tuple(rules.values()))
