"""A board with given values of Kendall's τ, for any marginals, tied or not.

Inside a cell the variables are independent, so two rows in one slice of a variable agree with
another variable as often as they disagree. Let Q be the table of a pair's probabilities, and
S[a, b] the sign of a − b. Then

    τ-b = Σ Q ∘ (S Q Sᵀ) / √((1 − Σp²)(1 − Σr²)),

with p and r the probabilities of the two variables' atoms. That is quadratic in Q, so Newton's
method is used: each step gives the cells the least change of entropy that meets its tangent.
"""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from norta_core._support.matrices import Array, Indices, from_upper, upper
from norta_core._support.tolerances import TARGET_TOLERANCE
from norta_core.exact.chessboard.axes import Axis
from norta_core.exact.chessboard.cell_arrays import MAX_SLICES, comonotone_cells, merged
from norta_core.exact.chessboard.entropy import most_even
from norta_core.exact.chessboard.program import Program, Term
from norta_core.exact.constructions.norta_like import NortaLikeBoard, repaired_rows
from norta_core.exact.progress import NO_MODEL, Search
from norta_core.matching.scores import Score
from norta_core.model import Model
from norta_core.spec import Spec

_MAX_VARIABLES = 25  # Newton's method has an unknown for every pair.
_MAX_LEVEL = 72
_REACH = 3.6  # In normal scores. Each outer slice holds about ten of the starting rows.
_MAX_ROWS = 2**16
_MAX_FEATURES = 2**22  # Cells times pairs.
# Only cells of the starting rows are used. Starting further from NORTA puts more of them on offer.
_INDEPENDENCE = (0.02, 0.3)
_MAX_ROUNDS = 80
_FIRST_STEPS = 8  # To give the starting cells the marginals.
# Near the edge the tangent's goals can be out of reach, and chasing them empties needed cells.
_STEPS_PER_ROUND = 3
_ROUND_PRECISION = 0.01  # Of the error. The tangent is itself only roughly right.
_SHORTEST_STRIDE = 1 / 64


class TauBoard(NortaLikeBoard):
    def _achieved(self) -> Array:
        program = _tangent(self.spec, list(self._axes), self.cells.T, self.probabilities)
        return from_upper(_taus(program, self.cells.T, self.probabilities), self.spec.d)


def tau_board_attempts(spec: Spec) -> Iterator[Search[Model | None]]:
    if spec.d <= _MAX_VARIABLES:
        yield from (_tau_board(spec, independence) for independence in _INDEPENDENCE)


def _tau_board(spec: Spec, independence: float) -> Search[Model | None]:
    level = min(_MAX_LEVEL, MAX_SLICES // spec.d)
    axes = [_axis(score, level) for score in spec.matcher.scores]
    cells, probabilities = _starting_cells(spec, axes, independence)
    yield NO_MODEL
    marginals_only = Program([axis.mass for axis in axes], [])
    cells, probabilities = yield from most_even(
        marginals_only, cells, np.empty(0), prior=probabilities, max_steps=_FIRST_STEPS
    )
    target = upper(spec.correlation)
    program = _tangent(spec, axes, cells, probabilities)
    taus, stride = _taus(program, cells, probabilities), 1.0
    for _ in range(_MAX_ROUNDS):
        error = float(np.abs(taus - target).max())
        yield error
        if error <= TARGET_TOLERANCE / 10 or stride < _SHORTEST_STRIDE:
            break
        # Near Q₀, τ(Q) ≈ (the tangent's mean under Q) − τ(Q₀).
        goals = 2 * taus + stride * (target - taus)
        moved = yield from most_even(
            program,
            cells,
            goals,
            prior=probabilities,
            max_steps=_STEPS_PER_ROUND,
            tolerance=_ROUND_PRECISION * error,
        )
        new_program = _tangent(spec, axes, *moved)
        new_taus = _taus(new_program, *moved)
        if np.linalg.norm(new_taus - target) < (1 - stride / 4) * np.linalg.norm(taus - target):
            (cells, probabilities), program, taus = moved, new_program, new_taus
            stride = min(2 * stride, 1.0)
        else:
            stride /= 2
    return TauBoard(spec, axes, cells.T, probabilities)


def _axis(score: Score, level: int) -> Axis:
    """Slices of one width in normal scores. A cut through a tied value moves to its nearer end."""
    cuts, ties = np.linspace(-_REACH, _REACH, level - 1), score.ties
    cell = np.searchsorted(ties.thresholds, cuts)
    low, high = ties.ends[cell], ties.ends[cell + 1]
    nearer_end = np.where(cuts - low < high - cuts, low, high)
    return Axis(score, np.unique(np.where(ties.tied[cell] | ties.discrete, nearer_end, cuts)))


def _starting_cells(spec: Spec, axes: list[Axis], independence: float) -> tuple[Indices, Array]:
    """The cells of NORTA's rows, with a trace of others that reach even the rarest slices."""
    rows = _MAX_ROWS
    while rows * spec.d * (spec.d - 1) // 2 > _MAX_FEATURES:
        rows //= 2
    z = repaired_rows(spec, rows, independence)
    sampled = np.array([np.searchsorted(axis.cuts, row) for axis, row in zip(axes, z, strict=True)])
    in_order, masses = comonotone_cells([axis.mass for axis in axes])
    weights = np.append(np.full(rows, 1 / rows), masses / rows)
    return merged(np.hstack([sampled, in_order]), weights)


def _tangent(spec: Spec, axes: list[Axis], cells: np.ndarray, probabilities: Array) -> Program:
    """A term for each pair, whose table is the derivative of its τ: 2 S Q Sᵀ, scaled."""
    untied = [axis.score.ties.untied_chance for axis in axes]
    signs = [np.sign(np.subtract.outer(*[np.arange(len(axis))] * 2)) for axis in axes]
    terms = []
    for i, j in combinations(range(spec.d), 2):
        shape = len(axes[i]), len(axes[j])
        flat = np.ravel_multi_index((cells[i], cells[j]), shape)
        table = np.bincount(flat, probabilities, shape[0] * shape[1]).reshape(shape)
        derivative = 2 * signs[i] @ table @ signs[j].T / np.sqrt(untied[i] * untied[j])
        terms.append(Term(i, j, derivative, spec.correlation[i, j]))
    return Program([axis.mass for axis in axes], terms)


def _taus(tangent: Program, cells: np.ndarray, probabilities: Array) -> Array:
    """A quadratic form is half its derivative times its argument."""
    return tangent.features(cells) @ probabilities / 2
