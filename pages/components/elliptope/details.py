"""What stands below the elliptope: the shares, the slices, the numbers and the formulas."""

import numpy as np
import pandas as pd
import streamlit as st

from norta_core._support.matrices import Array, upper
from norta_core._support.wording import decimals
from norta_core.diagnosis import Verdict
from norta_core.repair import REPAIRS
from norta_core.spec import Spec
from norta_core.studies.elliptope.geometry import up_to_order
from norta_core.studies.elliptope.slices import cross_section, level_slice
from norta_core.studies.elliptope.survey import Survey
from pages.components.elliptope.slices import slice_figure
from pages.components.elliptope.subject import Subject
from pages.components.ui.text import chart_text
from pages.components.ui.widgets import chart

MEANINGS = {
    Verdict.DEFECTIVE: "**defective**: possible, but not by NORTA",
    Verdict.INFEASIBLE: "**infeasible**: no distribution with these marginals has such a target",
    Verdict.UNDECIDED: "**undecided**: NORTA fails, and nothing more is proved here",
}
FORMULAS = r"""
Three correlations make a valid matrix when each is in $[-1, 1]$ and

$$1 - r_{12}^2 - r_{13}^2 - r_{23}^2 + 2\,r_{12}\,r_{13}\,r_{23} \ge 0.$$

That is the elliptope, of volume $\pi^2/2$. Along its six straight edges one correlation is $\pm 1$,
and at its four corners all are. NORTA reaches its image under the three curves $c_{ij}$, which for
uniforms are $c(z) = \frac{6}{\pi}\arcsin\frac{z}{2}$. They pull it inward. Where the shell is 3%
thick, a target on the surface works once its three correlations are 3% weaker.

A point is called defective only with a proof that it is possible. For uniforms, and for ranks
without ties, every valid 3 × 3 matrix is. For small discrete marginals a linear program decides.
For others, we build distributions that go as far as they can in several hundred directions; any
mixture of them is possible too. A point is infeasible if it breaks an inequality that every
distribution with these marginals obeys. A thin layer between the two stays undecided. Kendall's τ
without ties can never leave the tetrahedron that NORTA fills.
"""


def volume_shares(survey: Survey) -> str:
    cloud = survey.random_cloud
    tried = sum(cloud.counts.values())
    lines = []
    for verdict, meaning in MEANINGS.items():
        if cloud.counts[verdict]:
            share, low, high = cloud.share(verdict)
            lines.append(f"- **{share:.2%}** (95% interval {low:.2%} to {high:.2%}) is {meaning}")
    if not lines:
        return f"NORTA reaches all {tried:,} of the valid matrices that were tried."
    return "\n".join([f"Of the volume, judging by {tried:,} random points:", *lines])


def grid_counts(survey: Survey, spec: Spec) -> str:
    cloud = survey.grid_cloud
    tried = sum(cloud.counts.values())
    lines = []
    for verdict, meaning in MEANINGS.items():
        if cloud.counts[verdict]:
            count = f"**{cloud.counts[verdict]:,}**"
            if len(set(spec.marginals)) == 1:
                count += f", or **{len(up_to_order(cloud.points[verdict])):,}** up to order,"
            lines.append(f"- {count} are {meaning}")
    if not lines:
        return f"NORTA reaches all {tried:,} valid points of the grid."
    return "\n".join([f"Of the {tried:,} valid points of the grid:", *lines])


def show_slices(survey: Survey, subject: Subject, point: Array, landings: dict[str, Array]) -> None:
    st.subheader("Slices through the point, at true thickness", anchor=False)
    held = st.selectbox("Hold fixed", range(3), 2, subject.pair_labels(18).__getitem__, width=280)
    labels = [chart_text(label) for label in subject.pair_labels(14)]
    left, right = st.columns(2)
    with left:
        drawn = slice_figure(
            level_slice(survey, held, point[held]),
            point,
            {},
            title=f"{labels[held]} held at {decimals(point[held])}",
            axis_titles=[label for k, label in enumerate(labels) if k != held],
        )
        chart(drawn, "level slice")
    with right:
        close, half_widths = cross_section(survey, point, np.reshape([*landings.values()], (-1, 3)))
        drawn = slice_figure(
            close,
            point,
            landings,
            title="Close-up, cut straight across the shell",
            axis_titles=["along the shell", "outward from the point"],
            half_widths=half_widths,
        )
        chart(drawn, "cross section")
    st.caption(
        "Drag a box to zoom, and double-click to go back. Beyond the blue line no matrix is valid. "
        "A repair changes all three correlations, so the close-up is tilted to see the shell "
        "edge-on, with each repair's shadow on it."
    )


def show_numbers(at_point: Spec, subject: Subject, landings: dict[str, Array]) -> None:
    rows = {
        "The point": upper(at_point.correlation),
        "Its normal correlations": upper(at_point.matching.lambda_z),
    }
    for method, landing in landings.items():
        rows[f"Repaired: {REPAIRS[method].title}"] = landing
    cells = [[decimals(entry, 4) for entry in entries] for entries in rows.values()]
    st.dataframe(pd.DataFrame(cells, index=list(rows), columns=subject.pair_labels(18)))
    st.caption("The repairs are of these three variables alone, with no locks or weights.")
