"""The search for a model that hits a target on which NORTA fails.

The order of attempts is fixed, and none looks at the clock, so a spec always gets the same model.
"""

import math
from collections.abc import Iterator
from itertools import combinations

import numpy as np

from norta_core.exact.chessboard.axes import Axis, best_axis
from norta_core.exact.chessboard.cell_arrays import MOST_SLICES, within_limits
from norta_core.exact.chessboard.entropy import spread_out
from norta_core.exact.chessboard.formulation import (
    board_program,
    board_shape,
    could_be_exact,
    is_modest,
)
from norta_core.exact.chessboard.model import ChessboardModel
from norta_core.exact.chessboard.program import Program, SolverError, Term
from norta_core.exact.constructions.compose import Tied
from norta_core.exact.constructions.rearrangement import MOST_VALUES, rearranged
from norta_core.exact.constructions.spheres import ALWAYS_POSSIBLE, fitted_spheres, split_spheres
from norta_core.exact.kendall import DiagonalModel, linear_spec
from norta_core.exact.progress import NO_MODEL, Search
from norta_core.exact.structure import Ties, all_uniform, ties_of
from norta_core.fitting import EXACT
from norta_core.model import Model
from norta_core.spec import Spec

_SMALL_BOARD = 2**13  # Cells that take no time to solve and to spread out.
_LEVELS = (4, 8, 12, 20, 32, 56, 96)
# Cells an axis, and NORTA's share as a part of the most it could have. Near the edge of what is
# possible the share must be small; near a singular target the cells must be.
_REARRANGEMENTS = ((2**11, 0.2), (2**13, 0.02), (2**15, 0.2), (2**15, 0.002), (2**17, 0.05))


def find_model(spec: Spec) -> Search[Model | None]:
    if not (linear := linear_spec(spec)):
        return None
    for attempt in _attempts(linear):
        try:
            model = yield from attempt
        except SolverError:
            continue
        if model and model.worst_error <= EXACT:
            return model if linear is spec else DiagonalModel(spec, model)
        yield model.worst_error if model else NO_MODEL
    return None


def _attempts(spec: Spec) -> Iterator[Search[Model | None]]:
    if all_uniform(spec):
        yield _few_spheres(spec) if spec.d <= ALWAYS_POSSIBLE else fitted_spheres(spec)
    sizes = dict.fromkeys((min(m, MOST_VALUES // spec.d), part) for m, part in _REARRANGEMENTS)
    rearrangements = [rearranged(spec, m, part) for m, part in sizes]
    if is_modest(spec):
        if math.prod(board_shape(spec, MOST_SLICES)) > _SMALL_BOARD:
            yield rearrangements[0]
        yield _board(spec, MOST_SLICES)
        return
    if (ties := ties_of(spec, copies_only=False)).exist:
        yield from (_tied_board(spec, ties, level) for level in _LEVELS)
        return
    cells = {level: board_shape(spec, level) for level in _LEVELS}
    levels = [level for level, shape in cells.items() if within_limits(shape)]
    small = [level for level in levels if math.prod(cells[level]) <= _SMALL_BOARD]
    yield from (_board(spec, level) for level in small)
    yield from rearrangements[:2]
    yield from (_board(spec, level) for level in levels[len(small) :])
    yield from rearrangements[2:]


def _few_spheres(spec: Spec) -> Search[Model | None]:
    yield NO_MODEL
    return split_spheres(spec)


def _board(spec: Spec, level: int) -> Search[Model | None]:
    axes = [best_axis(score, level) for score in spec.matcher.scores]
    if not could_be_exact(spec, axes):
        return None
    return (yield from _solved(spec, axes, board_program(spec, axes)))


def _solved(spec: Spec, axes: list[Axis], program: Program) -> Search[ChessboardModel | None]:
    solution = yield from program.solve(EXACT)
    yield solution.error
    if solution.error > EXACT:
        return None
    if math.prod(program.shape) <= _SMALL_BOARD:
        spread = yield from spread_out(program, solution)
        if spread and program.error(*spread) <= EXACT:
            return ChessboardModel(spec, axes, spread[0].T, spread[1], "maximum-entropy chessboard")
    return ChessboardModel(spec, axes, solution.cells.T, solution.probabilities)


def _tied_board(spec: Spec, ties: Ties, level: int) -> Search[Model | None]:
    """A board with one axis for each group of variables that must move together."""
    scores, source, sign = spec.matcher.scores, ties.source, ties.sign
    own = [s * best_axis(score, level).cuts for score, s in zip(scores, sign, strict=True)]
    axes = []
    for k, leader in enumerate(ties.leaders):
        cuts = np.unique(np.concatenate([own[i] for i in np.flatnonzero(source == k)]))
        axes.append(Axis(scores[leader], cuts[np.diff(cuts, prepend=-np.inf) > 1e-9]))
    if len(axes) < 2 or not within_limits(list(map(len, axes))):
        return None
    means = [
        Axis(score, np.sort(s * axes[k].cuts)).means[:: int(s)]
        for score, k, s in zip(scores, source, sign, strict=True)
    ]
    pairs = [
        (i, j) if source[i] < source[j] else (j, i)
        for i, j in combinations(range(spec.d), 2)
        if source[i] != source[j]
    ]
    terms = [
        Term(source[i], source[j], np.outer(means[i], means[j]), spec.correlation[i, j])
        for i, j in pairs
    ]
    program = Program([axis.mass for axis in axes], terms)
    board = yield from _solved(spec.subset(ties.leaders.tolist()), axes, program)
    if not board:
        return None
    achieved = spec.matcher.induce(np.outer(sign, sign) * (source[:, None] == source))
    for (i, j), value in zip(
        pairs, program.features(board.cells.T.astype(np.intp)) @ board.probabilities, strict=True
    ):
        achieved[i, j] = achieved[j, i] = value
    return Tied(spec, board, source, sign, achieved)
