"""The defective targets on the 0.1 grid (Ghosh 2004, Table 3.1)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from norta_core._support.matrices import Array, from_upper
from norta_core._support.tolerances import EIGENVALUE_TOLERANCE
from norta_core.diagnosis import Verdict
from norta_core.exact import fit_chessboard
from norta_core.marginals import marginal
from norta_core.spec import Spec
from norta_core.studies import published
from norta_core.studies.elliptope.geometry import up_to_order
from norta_core.studies.elliptope.survey import survey_of


@dataclass(frozen=True)
class GridRow:
    target: tuple[float, float, float]
    determinant: float
    eigenvalue: float
    levels: tuple[int, ...]
    """The smallest level of an exact chessboard, for each variant of the target that was tried."""
    published: published.Table31Row


def three_uniforms(entries: ArrayLike) -> Spec:
    return Spec([marginal("uniform")] * 3, from_upper(entries, 3))


def defective_grid() -> tuple[Array, Array]:
    """The positive definite ones and the singular ones, up to the order of the variables."""
    cloud = survey_of(three_uniforms([0, 0, 0])).grid_cloud
    points = up_to_order(cloud.points[Verdict.DEFECTIVE])
    singular = np.linalg.eigvalsh(from_upper(points, 3))[:, 0] < EIGENVALUE_TOLERANCE
    return points[~singular], points[singular]


def grid_table(*, every_variant: bool = False) -> list[GridRow]:
    """The table's seven different rows. A target's variants differ from it in signs and order."""
    regular, _ = defective_grid()
    rows = []
    for target, printed in published.TABLE_3_1.items():
        variants = np.array([target])
        if every_variant:
            same_sizes = np.isclose(np.sort(np.abs(regular)), np.sort(np.abs(target)))
            variants = regular[same_sizes.all(axis=1)]
        levels = tuple(fit_chessboard(three_uniforms(point)).level for point in variants)
        eigenvalues = np.linalg.eigvalsh(from_upper(target, 3))
        rows.append(
            GridRow(target, float(eigenvalues.prod()), float(eigenvalues[0]), levels, printed)
        )
    return rows
