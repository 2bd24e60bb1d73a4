"""Which three variables the Elliptope page shows."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import streamlit as st

from norta_core.examples import example
from norta_core.spec import Spec
from norta_core.studies.elliptope.geometry import PAIRS
from norta_core.studies.elliptope.survey import hardest_three, varying
from norta_core.workspace import Workspace
from pages.components.session import state
from pages.components.ui.names import short_names
from pages.components.ui.widgets import pick_variable

CLASSIC, OWN = "Three uniforms", "My variables"


@dataclass(frozen=True)
class Subject:
    spec: Spec
    positions: list[int] | None = None
    """Where its variables are in the user's spec, if they come from there."""

    def pair_labels(self, length: int, between: str = "·") -> list[str]:
        """Plain text, with each name cut to `length`."""
        if self.positions is None:
            names = short_names(self.spec.names, length)
        else:
            all_names = short_names(state.spec().names, length)
            names = [all_names[position] for position in self.positions]
        return [f"{names[i]} {between} {names[j]}" for i, j in PAIRS]

    def adopt(self, at_point: Spec) -> None:
        if self.positions is None:
            state.set_workspace(Workspace(at_point))
            return
        correlation = state.spec().correlation.copy()
        correlation[np.ix_(self.positions, self.positions)] = at_point.correlation
        state.set_spec(state.spec().replace(correlation=correlation))


def choose_subject() -> Subject:
    spec = state.spec()
    if len(varying(spec)) < 3:
        st.caption("Your spec has fewer than three variables that vary, so these are uniforms.")
        return Subject(example("li-hammond"))
    # Until a user has a spec of their own, the classic case is the better picture.
    default = CLASSIC if spec == example("project-cost") else OWN
    choices = [CLASSIC, OWN]
    choice = st.radio(
        "Marginals",
        choices,
        choices.index(default),
        horizontal=True,
        key="elliptope subject",
        label_visibility="collapsed",
    )
    if choice == CLASSIC:
        return Subject(example("li-hammond"))
    positions = _choose_variables(spec)
    three = state.remember("elliptope spec", (spec, positions), partial(spec.subset, positions))
    return Subject(three, positions)


def _choose_variables(spec: Spec) -> list[int]:
    candidates = varying(spec)
    if len(candidates) == 3:
        return candidates
    hardest = state.remember("hardest three", spec, partial(hardest_three, spec))
    chosen: list[int] = []
    with st.popover("Choose the three variables"):
        for k in range(3):
            free = [i for i in candidates if i not in chosen]
            default = next(i for i in hardest if i not in chosen)
            names = [spec.names[i] for i in free]
            key = f"elliptope variable {k}"
            chosen.append(free[pick_variable(f"Variable {k + 1}", names, key, free.index(default))])
    return chosen
