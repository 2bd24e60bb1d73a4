"""The pairs' attainable ranges as a table, for those who ask."""

import numpy as np
import streamlit as st

from norta_core._support.matrices import upper
from norta_core.spec import Spec
from pages.components.ui.pair_table import pair_table

MAX_PAIRS_LISTED = 300


def range_table(spec: Spec) -> None:
    lowest, highest = spec.matcher.bounds
    margin = upper(np.minimum(spec.correlation - lowest, highest - spec.correlation))
    pairs = np.transpose(np.triu_indices(spec.d, 1))[np.argsort(margin, kind="stable")]
    st.caption("What each pair's two marginals allow. Targets nearest an end come first.")
    if len(pairs) > MAX_PAIRS_LISTED:
        st.caption(f"These are the first {MAX_PAIRS_LISTED} of {len(pairs):,} pairs.")
    columns = {"Lowest": lowest, "Target": spec.correlation, "Highest": highest}
    pair_table(spec.names, pairs[:MAX_PAIRS_LISTED].tolist(), columns, key="ranges")
