"""The choice to take imported data's correlations from their normal scores."""

import numpy as np
import streamlit as st

from norta_core._support.matrices import Array
from norta_core._support.wording import number
from norta_core.estimation.normal_scores import with_normal_scores
from norta_core.spec import Spec
from pages.components.session import jobs
from pages.components.ui.text import show_warning

_HELP = """
By default NORTA is *matched*: it finds the normal correlations that give the data's own.

**Normal scores** are a common shortcut. Each value is replaced by the normal quantile of its rank,
and the correlations of those scores are used as the normal correlations. The samples then need not
have the data's correlations, least of all where many values are equal.
"""


def offer_normal_scores(matched: Spec, values: Array) -> Spec | None:
    """The spec that the user chooses, or None while it is being computed."""
    if matched.d < 2 or not st.toggle("Use normal scores instead of matching", help=_HELP):
        return matched
    from_scores = jobs.result(
        "normal scores", matched, lambda: with_normal_scores(matched, values), "Ranking the data…"
    )
    if from_scores is not None:
        distances = np.abs(from_scores.correlation - matched.correlation)
        i, j = divmod(int(distances.argmax()), matched.d)
        show_warning(
            "With normal scores, the target differs from the data's correlations by up to "
            f"{number(distances[i, j], 2)}: {matched.pair_name(i, j)} get "
            f"{number(from_scores.correlation[i, j])}, where the data have "
            f"{number(matched.correlation[i, j])}."
        )
    return from_scores
