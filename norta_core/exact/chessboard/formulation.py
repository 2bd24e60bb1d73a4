"""From a spec and its axes to the chessboard program."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from norta_core._support.matrices import smallest_eigenvalue
from norta_core.exact.chessboard.axes import Axis, atom_count
from norta_core.exact.chessboard.bases import Base
from norta_core.exact.chessboard.cell_arrays import within_limits
from norta_core.exact.chessboard.program import Program, Term
from norta_core.spec import Spec


def board_shape(spec: Spec, level: int) -> tuple[int, ...]:
    """Cells along each axis: `level`, or fewer for a variable with fewer values."""
    return tuple(int(min(level, atom_count(score))) for score in spec.matcher.scores)


def is_modest(spec: Spec) -> bool:
    """Whether one board has a cell for every combination of values, and so decides the spec."""
    return within_limits([atom_count(score) for score in spec.matcher.scores])


def could_be_exact(spec: Spec, axes: Sequence[Axis]) -> bool:
    """A quick necessary test: with independence inside cells, the cells' means carry the target."""
    return smallest_eigenvalue(spec.correlation - np.diag([axis.hidden for axis in axes])) > -1e-9


def board_program(
    spec: Spec, axes: Sequence[Axis], base: Base | None = None, extra: Sequence[Term] = ()
) -> Program:
    inside = base.covariances(axes) if base else {}
    terms = [
        Term(
            i,
            j,
            np.outer(axes[i].means, axes[j].means) + inside.get((i, j), 0),
            spec.correlation[i, j],
        )
        for i, j in combinations(range(spec.d), 2)
    ]
    return Program([axis.mass for axis in axes], [*terms, *extra])
