"""Chessboards as the search builds them: each is returned only if it hits the target."""

import math
from itertools import combinations

import numpy as np

from norta_core._support.tolerances import TARGET_TOLERANCE
from norta_core.exact.chessboard.axes import Axis, best_axis
from norta_core.exact.chessboard.cell_arrays import within_limits
from norta_core.exact.chessboard.entropy import spread_out
from norta_core.exact.chessboard.formulation import board_program, could_be_exact
from norta_core.exact.chessboard.model import ChessboardModel
from norta_core.exact.chessboard.program import Program, Term
from norta_core.exact.constructions.compose import WithFollowers
from norta_core.exact.progress import Search
from norta_core.exact.structure import Lockstep
from norta_core.model import Model
from norta_core.spec import Spec

SMALL_BOARD = 2**13  # Cells that take no time to solve and to spread out.
_DISTINCT_CUTS = 1e-9  # A thinner slice has too little probability for its mean to be computed.


def plain_board(spec: Spec, level: int) -> Search[Model | None]:
    axes = [best_axis(score, level) for score in spec.matcher.scores]
    if not could_be_exact(spec, axes):
        return None
    return (yield from _solved(spec, axes, board_program(spec, axes)))


def lockstep_board(spec: Spec, lockstep: Lockstep, level: int) -> Search[Model | None]:
    """A board with one axis for each group of variables that must move together."""
    scores, source, sign = spec.matcher.scores, lockstep.source, lockstep.sign
    own_cuts = [sign[i] * best_axis(score, level).cuts for i, score in enumerate(scores)]
    axes = []
    for group, leader in enumerate(lockstep.leaders):
        cuts = np.unique(np.concatenate([own_cuts[i] for i in np.flatnonzero(source == group)]))
        axes.append(Axis(scores[leader], cuts[np.diff(cuts, prepend=-np.inf) > _DISTINCT_CUTS]))
    if len(axes) < 2 or not within_limits(list(map(len, axes))):
        return None

    means = []  # Of each variable's own score, in the slices of its leader.
    for i, score in enumerate(scores):
        own_means = Axis(score, np.sort(sign[i] * axes[source[i]].cuts)).means
        means.append(own_means if sign[i] > 0 else own_means[::-1])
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
    board = yield from _solved(spec.subset(lockstep.leaders.tolist()), axes, program)
    if board is None:
        return None

    same_group = source[:, None] == source
    achieved = spec.matcher.induce(np.where(same_group, np.outer(sign, sign), 0.0))
    between_groups = program.features(board.cells.T.astype(np.intp)) @ board.probabilities
    for (i, j), correlation in zip(pairs, between_groups, strict=True):
        achieved[i, j] = achieved[j, i] = correlation
    return WithFollowers(spec, board, source, sign, achieved)


def _solved(spec: Spec, axes: list[Axis], program: Program) -> Search[ChessboardModel | None]:
    solution = yield from program.solve(TARGET_TOLERANCE)
    yield solution.error
    if solution.error > TARGET_TOLERANCE:
        return None
    if math.prod(program.shape) <= SMALL_BOARD:
        spread = yield from spread_out(program, solution)
        if spread and program.error(*spread) <= TARGET_TOLERANCE:
            cells, probabilities = spread
            return ChessboardModel(spec, axes, cells.T, probabilities, "maximum-entropy chessboard")
    return ChessboardModel(spec, axes, solution.cells.T, solution.probabilities)
