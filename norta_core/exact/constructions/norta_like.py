"""The exact model that looks like NORTA: a rearranged board that starts from NORTA's own rows.

Many evenly spread rows of the repaired NORTA model are reordered as little as possible, as matched
rows are, until they have the correlations that the board needs. Each row then becomes one cell. A
small share of NORTA makes the result exact, as in `rearrangement`.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy.special import ndtri

from norta_core._support.matrices import Array, Indices, smallest_eigenvalue, upper
from norta_core._support.tolerances import TARGET_TOLERANCE
from norta_core.exact.chessboard.axes import Axis
from norta_core.exact.chessboard.model import ChessboardModel
from norta_core.exact.constructions.compose import Blend
from norta_core.exact.constructions.rearrangement import Plan, mixed, planned
from norta_core.exact.model import Construction
from norta_core.exact.progress import NO_MODEL, Search
from norta_core.fitting import fit_quietly
from norta_core.matching.scores import Score
from norta_core.model import Model
from norta_core.sampling.designs import score_blocks
from norta_core.sampling.rearranging.search import rearrange
from norta_core.spec import Spec

_MAX_ROWS = 2**17  # About 130 cells then lie beyond the total's 99.9th percentile.
_MIN_ROWS = 2**14
_MAX_VALUES = 2**22
_MARGIN = 0.1  # NORTA's share, as a part of the most that it could have.
_TOLERANCES = (0.1, 0.02)  # Times NORTA's share, which can make up a miss of about that size.
_WIDEST_SLICE = 0.05  # In normal scores: too thin to be seen in a scatter.
# A slice of width w holds a variance of w²/12, so this spends under 1% of the smallest eigenvalue.
_WIDTH_PER_DEVIATION = 0.3


class NortaLikeBoard(ChessboardModel):
    constructions = (Construction.NORTA_LIKE_BOARD,)

    def __init__(self, spec: Spec, axes: list[Axis], cells: np.ndarray, weights: Array) -> None:
        # In the order of their totals, so that Sobol rows spread evenly from low to high ones.
        total = sum(axis.means[slices] for axis, slices in zip(axes, cells.T, strict=True))
        order = np.argsort(total, kind="stable")
        super().__init__(spec, axes, cells[order], weights[order])
        self.description = f"a NORTA-like board of {len(cells):,} cells"


def norta_like_attempts(spec: Spec) -> Iterator[Search[Model | None]]:
    """One large arrangement, and failing that a mix of smaller ones, which comes nearer."""
    if smallest_eigenvalue(spec.correlation) <= TARGET_TOLERANCE:
        return
    rows = _MAX_ROWS
    while rows * spec.d > _MAX_VALUES and rows > _MIN_ROWS:
        rows //= 2
    yield _one_arrangement(spec, rows)
    yield _mix_of_arrangements(spec, max(rows // 8, _MIN_ROWS // 2))


def repaired_rows(spec: Spec, rows: int, independence: float = 0.0) -> Array:
    """Normal scores (d, rows) of Sobol rows of repaired NORTA, or a little way to independence."""
    values, vectors = np.linalg.eigh(fit_quietly(spec).sigma_z)
    values = (1 - independence) * np.maximum(values, 0) + independence
    # Sobol's first coordinates are its most even, so they go to the directions that vary most.
    # The eigenvectors' signs are fixed, so that the rows are the same on any machine.
    signs = np.sign(np.random.default_rng(0).standard_normal(spec.d) @ vectors)
    root = (vectors * signs * np.sqrt(values))[:, ::-1]
    return np.hstack(list(score_blocks(lambda noise: root @ noise, spec.d, rows, 0, "sobol")))


def _one_arrangement(spec: Spec, rows: int) -> Search[Model | None]:
    plan = yield from _plan(spec, rows)
    if plan is None:
        return None
    order = np.argsort(repaired_rows(spec, rows), axis=1)
    yield NO_MODEL
    for tolerance in _TOLERANCES:
        order, miss = _matched(plan, order, tolerance * plan.share)
        if norta := plan.remainder(miss):
            board = NortaLikeBoard(spec, plan.axes, plan.cells(order), np.full(rows, 1 / rows))
            return Blend(norta, plan.share, board)
        yield float(np.abs(miss + upper(plan.aim - spec.correlation)).max())
        if np.abs(miss).max() > tolerance * plan.share:
            break  # The reordering has stalled, so asking for more would not help.
    return None


def _mix_of_arrangements(spec: Spec, rows: int) -> Search[Model | None]:
    plan = yield from _plan(spec, rows)
    if plan is None:
        return None
    order = np.argsort(repaired_rows(spec, rows), axis=1)
    order, _ = _matched(plan, order, _TOLERANCES[-1] * plan.share)
    start = np.empty(order.shape)
    np.put_along_axis(start, order, plan.sorted_means, axis=1)
    mix = yield from mixed(plan, start)
    if mix is None:
        return None
    norta, cells, probabilities = mix
    return Blend(norta, plan.share, NortaLikeBoard(spec, plan.axes, cells, probabilities))


def _plan(spec: Spec, rows: int) -> Search[Plan | None]:
    thinnest_deviation = np.sqrt(smallest_eigenvalue(spec.correlation))
    width = min(_WIDEST_SLICE, _WIDTH_PER_DEVIATION * thinnest_deviation)
    return planned(spec, partial(_sliced, rows=rows, width=width), _MARGIN)


def _sliced(score: Score, rows: int, width: float) -> tuple[Axis, Indices]:
    """Slices of whole ranks, each about `width` wide at most, in normal scores and in the score.

    A draw falls anywhere in its slice, so two draws from one cell are not the same row.
    """
    z = ndtri((np.arange(rows) + 0.5) / rows)
    starts_slice = (np.diff(np.floor(z / width)) > 0) | (np.diff(np.floor(score(z) / width)) > 0)
    axis = Axis(score, ndtri((np.flatnonzero(starts_slice) + 1) / rows))
    return axis, np.append(0, np.cumsum(starts_slice))


def _matched(plan: Plan, order: Indices, tolerance: float) -> tuple[Indices, Array]:
    """The order nearest to `order` that has the plan's aim, and by how much it misses that."""
    # The aim's diagonal is the variance of the slices' means, which no order changes.
    deviations = np.sqrt(np.diag(plan.aim))
    scale = np.outer(deviations, deviations)
    found = rearrange(plan.sorted_means, order, plan.aim / scale, tolerance=tolerance)
    return found.order, upper(found.correlation * scale - plan.aim)
