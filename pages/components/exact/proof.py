"""Why a target is impossible, told from its certificate."""

from itertools import combinations

import numpy as np
import pandas as pd
import streamlit as st

from norta_core._support.matrices import upper
from norta_core._support.wording import number, told_apart
from norta_core.exact import Certificate, check_certificate
from norta_core.exact.certificates.coin_count import CoinCount, coin_count
from norta_core.exact.certificates.kinds import (
    GridCertificate,
    MomentCertificate,
    PairCertificate,
    VarianceCertificate,
)
from norta_core.exact.kendall import has_ties
from norta_core.exact.wording import named
from norta_core.spec import Spec
from pages.components.exact.figures import evidence_figure, weights_figure
from pages.components.session import state
from pages.components.shell import navigation
from pages.components.ui.names import short_names
from pages.components.ui.text import markdown_text, show_warning
from pages.components.ui.widgets import chart

PAIR = """
The highest correlation comes from sorting both variables the same way, so that large meets large.
The lowest comes from sorting them in opposite ways. Every other pairing lies between, and the
target does not.
"""
VARIANCE = """
Scale each variable to a variance of 1, and add them up with the weights shown. The variance of that
sum follows from the correlations alone, and for this target it is **negative**. A variance is a
mean of squares, so that cannot happen, whatever the marginals.
"""
GRID = """
The matrix is valid and each pair is possible alone, but these marginals cannot meet all the pairs
at once. Multiply each pair's correlation by the weight shown, and add. Going through {cases:,}
combinations of the variables' values shows that this sum never falls below the limit.
"""
MOMENT = """
The target is **singular**: it makes these {count} variables weighted sums of just {rank} hidden
factors. They look at the factors from so many sides that one of them is always far from its mean.
That takes a larger **fourth moment** (mean fourth power) than their marginals have.
"""
KENDALL = """
Kendall's τ asks, of two rows, whether each variable went up or down. Without ties those answers
are fair coins, and the cases here are theirs.
"""
KENDALL_WITH_TIES = """
Kendall's τ asks, of two rows, whether each variable went up, went down or stayed the same. That can
be restated as an ordinary correlation, to which this argument applies.
"""


def show_proof(spec: Spec, certificate: Certificate) -> None:
    st.subheader("Why it is impossible", anchor=False)
    found, checked = state.remember(
        "exact proof",
        (spec, certificate),
        lambda: (certificate.evidence(spec), check_certificate(spec, certificate)),
    )
    coins = coin_count(spec, certificate) if isinstance(certificate, GridCertificate) else None
    if coins:
        _coins(spec, certificate, coins)
    else:
        picture, words = st.columns(2, gap="medium")
        with words:
            quantity = _explain(spec, certificate)
        with picture:
            chart(evidence_figure(found, quantity), "evidence")
            _weights(spec, certificate)
    if checked:
        st.caption("✓ This proof was checked again, from the marginals and the target alone.")
    else:
        show_warning("This proof failed its independent check, so do not rely on it.")
    with st.container(horizontal=True):
        navigation.link("specify", "Change the target")
        navigation.link("repair", "Settle for a near miss")


def _explain(spec: Spec, certificate: Certificate) -> str:
    """Write the argument, and return the name of the quantity that it is about."""
    if isinstance(certificate, PairCertificate):
        st.markdown(PAIR)
        return "the pair's correlation"
    if isinstance(certificate, MomentCertificate):
        count, rank = certificate.loadings.shape
        st.markdown(MOMENT.format(count=count, rank=rank))
        return "the factors' total variance"
    if isinstance(certificate, GridCertificate):
        st.markdown(GRID.format(cases=np.prod([len(cuts) for cuts in certificate.cuts])))
        if spec.measure == "kendall":
            st.markdown(KENDALL_WITH_TIES if _has_ties(spec, certificate) else KENDALL)
        elif not all(spec.marginals[i].discrete for i in certificate.variables):
            st.markdown("The limit also allows for all the values in between and beyond.")
        return "the weighted sum of correlations"
    st.markdown(VARIANCE)
    if spec.measure != "pearson":
        st.markdown("With a rank measure, the same holds for what that measure correlates.")
    return "the variance of the weighted sum"


def _has_ties(spec: Spec, certificate: Certificate) -> bool:
    return has_ties(spec.subset(certificate.variables))


def _weights(spec: Spec, certificate: Certificate) -> None:
    if isinstance(certificate, VarianceCertificate):
        names = [spec.names[i] for i in certificate.variables]
        chart(weights_figure(names, certificate.weights, "weight"), "proof weights")
    elif isinstance(certificate, GridCertificate):
        names = short_names(spec.names, 12)
        pairs = [f"{names[i]} · {names[j]}" for i, j in combinations(certificate.variables, 2)]
        chart(weights_figure(pairs, upper(certificate.weights), "weight"), "proof weights")


def _coins(spec: Spec, certificate: Certificate, count: CoinCount) -> None:
    only_matches = bool((count.signs > 0).all())
    heading = "Pairs that match" if only_matches else "Pairs that count"
    throws = pd.DataFrame(np.where(count.throws, "heads", "tails"))
    throws[heading] = count.counted.sum(axis=1)
    throws.columns = [*map(str, certificate.variables), heading]
    labels = {str(i): st.column_config.TextColumn(spec.names[i]) for i in certificate.variables}
    table, words = st.columns(2, gap="medium")
    table.dataframe(throws, hide_index=True, column_config=labels)
    rule = "Count the pairs that show the same side."
    if not only_matches:
        differing = (pair for pair, sign in zip(count.pairs, count.signs, strict=True) if sign < 0)
        listed = markdown_text("; ".join(named(spec, pair) for pair in differing))
        rule = f"These pairs count when they differ: {listed}. The others count when they match."
    chances = [f"{number(100 * chance, 4)}%" for chance in count.chances]
    each = f"{chances[0]} for each" if len(set(chances)) == 1 else ", ".join(chances)
    asked, _ = told_apart(count.asked, count.fewest)
    with words:
        if spec.measure == "kendall" and not _has_ties(spec, certificate):
            st.markdown(KENDALL)
        else:
            st.markdown("Each variable has two equally likely values, like a fair coin.")
        st.markdown(
            f"1. The table lists every way that {len(certificate.variables)} coins can land. "
            f"{rule} The count is **never below {count.fewest}**.\n"
            "2. Two fair coins with the correlation ρ match with the chance (1 + ρ) / 2. So the "
            f"target fixes each pair's chance of counting: {each}.\n"
            f"3. Add those chances: the count would **average {asked}**.\n"
            f"4. A number that is never below {count.fewest} cannot average {asked}."
        )
