"""Singular targets with discrete marginals, such as two counts and their sum.

A singular target makes some weighted sums of the scores zero in every row, so only the cells on
that plane can be occupied. They are few. The most even board on them is found by Newton's method,
which keeps more digits for rare values than a linear program does.
"""

import numpy as np

from norta_core._support.matrices import Array, Indices
from norta_core._support.tolerances import TARGET_TOLERANCE
from norta_core.exact.chessboard.axes import Axis, best_axis, value_count
from norta_core.exact.chessboard.cell_arrays import MAX_SLICES
from norta_core.exact.chessboard.entropy import most_even
from norta_core.exact.chessboard.formulation import board_program
from norta_core.exact.chessboard.model import ChessboardModel
from norta_core.exact.progress import NO_MODEL, Search
from norta_core.model import Model
from norta_core.spec import Spec

_MAX_VARIABLES = 40  # Newton's method has an unknown for every pair.
_ON_THE_PLANE = 1e-6  # In standardised scores; far above an eigenvector's rounding.
_MAX_FEATURES = 2**22  # Cells times pairs.
_MAX_CELLS = 2**16
_MAX_EXTENSIONS = 2**22  # Numbers held while the cells get one more variable.
_MAX_STEPS = 80


def board_on_plane(spec: Spec) -> Search[Model | None]:
    eigenvalues, eigenvectors = spec.spectrum
    null_space = eigenvectors[:, eigenvalues <= TARGET_TOLERANCE]
    slice_count = sum(value_count(score) for score in spec.matcher.scores)
    if null_space.size == 0 or slice_count > MAX_SLICES or spec.d > _MAX_VARIABLES:
        return None
    axes = [best_axis(score, MAX_SLICES) for score in spec.matcher.scores]
    program = board_program(spec, axes)
    limit = min(_MAX_CELLS, _MAX_FEATURES // len(program.terms))
    cells = yield from _cells_on_plane(axes, _closing_early(null_space), limit)
    if cells.size == 0:
        return None
    cells, probabilities = yield from most_even(program, cells, program.goals, max_steps=_MAX_STEPS)
    return ChessboardModel(spec, axes, cells.T, probabilities, "maximum-entropy chessboard")


def _closing_early(null_space: Array) -> Array:
    """The same sums as rows (k, d), recombined to end at variables as early as can be."""
    _, triangle = np.linalg.qr(null_space[::-1].T)
    return triangle[:, ::-1]


def _cells_on_plane(axes: list[Axis], sums: Array, limit: int) -> Search[Indices]:
    """The (d, k) cells in which all the `sums` vanish, or a seeded choice of the likelier ones.

    Variables are added one at a time. A partial cell is dropped once the variables still to come
    can no longer bring one of its sums back to zero.
    """
    terms = [np.outer(sums[:, i], _levels(axis)) for i, axis in enumerate(axes)]
    least_to_come = np.sum([term.min(axis=1) for term in terms], axis=0)
    most_to_come = np.sum([term.max(axis=1) for term in terms], axis=0)
    cells = np.empty((0, 1), dtype=np.intp)
    partial_sums, log_masses = np.zeros((len(sums), 1)), np.zeros(1)
    rng = np.random.default_rng(0)
    for axis, term in zip(axes, terms, strict=True):
        kept = _likelier(log_masses, _MAX_EXTENSIONS // term.size, rng)
        least_to_come -= term.min(axis=1)
        most_to_come -= term.max(axis=1)
        extended = partial_sums[:, kept, None] + term[:, None, :]
        can_vanish = (extended + least_to_come[:, None, None] <= _ON_THE_PLANE) & (
            extended + most_to_come[:, None, None] >= -_ON_THE_PLANE
        )
        parents, slices = np.nonzero(can_vanish.all(axis=0))
        cells = np.vstack([cells[:, kept[parents]], slices])
        partial_sums = extended[:, parents, slices]
        log_masses = log_masses[kept[parents]] + np.log(axis.mass[slices])
        yield NO_MODEL
    return cells[:, _likelier(log_masses, limit, rng)]


def _levels(axis: Axis) -> Array:
    """The score's value in each slice, with more digits than the slices' means have."""
    return axis.score(np.append(axis.cuts, np.inf))


def _likelier(log_masses: Array, limit: int, rng: np.random.Generator) -> Indices:
    """All positions, or `limit` of them drawn with chances in proportion to the masses."""
    if len(log_masses) <= limit:
        return np.arange(len(log_masses))
    keys = log_masses + rng.gumbel(size=len(log_masses))
    return np.sort(np.argpartition(-keys, limit)[:limit])
