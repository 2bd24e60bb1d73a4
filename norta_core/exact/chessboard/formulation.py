"""From a spec and its axes to the chessboard program."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from norta_core._support.matrices import smallest_eigenvalue
from norta_core._support.tolerances import TARGET_TOLERANCE
from norta_core.exact.chessboard.axes import Axis, value_count
from norta_core.exact.chessboard.bases import Base
from norta_core.exact.chessboard.cell_arrays import within_limits
from norta_core.exact.chessboard.program import Program, Term
from norta_core.spec import Spec


def board_shape(spec: Spec, level: int) -> tuple[int, ...]:
    """Slices along each axis: `level`, or fewer for a variable with fewer values."""
    return tuple(int(min(level, value_count(score))) for score in spec.matcher.scores)


def fits_one_board(spec: Spec) -> bool:
    """Whether one board has a cell for every combination of values, and so decides the spec."""
    return within_limits([value_count(score) for score in spec.matcher.scores])


def could_be_exact(spec: Spec, axes: Sequence[Axis]) -> bool:
    """A quick necessary test, for independence inside the cells.

    The covariance matrix of the cells' means is then the target less the variance within slices,
    and like any covariance matrix it has no negative eigenvalue.
    """
    within = np.diag([axis.within_variance for axis in axes])
    return smallest_eigenvalue(spec.correlation - within) > -TARGET_TOLERANCE


def board_program(
    spec: Spec, axes: Sequence[Axis], base: Base | None = None, extra: Sequence[Term] = ()
) -> Program:
    """ρᵢⱼ = Σ q(c) · (mᵢ(c) mⱼ(c) + the covariance inside c), as in Ghosh 2004, (2.4) and 5.1."""
    inside = base.covariances(axes) if base else {}
    terms = []
    for i, j in combinations(range(spec.d), 2):
        table = np.outer(axes[i].means, axes[j].means) + inside.get((i, j), 0)
        terms.append(Term(i, j, table, spec.correlation[i, j]))
    return Program([axis.mass for axis in axes], [*terms, *extra])
