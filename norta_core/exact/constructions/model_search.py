"""The search for a model that hits a target on which NORTA fails.

The order of attempts is fixed, and none looks at the clock, so a spec always gets the same model.
"""

import math
from collections.abc import Iterator

from norta_core._support.tolerances import TARGET_TOLERANCE
from norta_core.exact.chessboard.cell_arrays import MAX_SLICES, within_limits
from norta_core.exact.chessboard.formulation import board_shape, fits_one_board
from norta_core.exact.constructions.boards import SMALL_BOARD, lockstep_board, plain_board
from norta_core.exact.constructions.norta_like import norta_like_attempts
from norta_core.exact.constructions.rearrangement import MAX_VALUES, rearranged
from norta_core.exact.constructions.singular import board_on_plane
from norta_core.exact.constructions.spheres import (
    MAX_SPLIT_VARIABLES,
    fitted_spheres,
    split_spheres,
)
from norta_core.exact.constructions.tau_board import tau_board_attempts
from norta_core.exact.kendall import linear_form, model_from
from norta_core.exact.progress import NO_MODEL, Search, unless_solver_fails
from norta_core.exact.structure import all_uniform, lockstep_of
from norta_core.model import Model
from norta_core.spec import Spec

_LEVELS = (4, 8, 12, 20, 32, 56, 96)
# Slices an axis, and NORTA's share as a part of the most it could have. Near the edge of what is
# possible the share must be small; near a singular target the slices must be.
_QUICK_REARRANGEMENTS = ((2**11, 0.2), (2**13, 0.02))
_SLOW_REARRANGEMENTS = ((2**15, 0.2), (2**15, 0.002), (2**17, 0.05))


def find_model(spec: Spec) -> Search[Model | None]:
    """The first model that hits the target, trying the quickest constructions first."""
    form = linear_form(spec)
    if not form.equivalent:
        return (yield from _first_exact(tau_board_attempts(spec)))
    model = yield from _first_exact(_attempts(form.spec))
    return None if model is None else model_from(spec, form, model)


def find_norta_like_model(spec: Spec) -> Search[Model | None]:
    """A model that hits the target by changing the repaired NORTA model only a little."""
    if spec.measure == "kendall":
        return (yield from _first_exact(tau_board_attempts(spec)))
    return (yield from _first_exact(norta_like_attempts(spec)))


def _first_exact(attempts: Iterator[Search[Model | None]]) -> Search[Model | None]:
    for attempt in attempts:
        model = yield from unless_solver_fails(attempt)
        if model and model.worst_error <= TARGET_TOLERANCE:
            return model
        yield model.worst_error if model else NO_MODEL
    return None


def _attempts(spec: Spec) -> Iterator[Search[Model | None]]:
    if all_uniform(spec):
        yield _few_spheres(spec) if spec.d <= MAX_SPLIT_VARIABLES else fitted_spheres(spec)
    quick = _sizes_that_fit(spec, _QUICK_REARRANGEMENTS)
    slow = [size for size in _sizes_that_fit(spec, _SLOW_REARRANGEMENTS) if size not in quick]

    if fits_one_board(spec):
        if math.prod(board_shape(spec, MAX_SLICES)) > SMALL_BOARD:
            yield rearranged(spec, *quick[0])
        yield plain_board(spec, MAX_SLICES)
        yield board_on_plane(spec)
        yield from norta_like_attempts(spec)
        return
    lockstep = lockstep_of(spec, copies_only=False)
    if lockstep.has_followers:
        yield from (lockstep_board(spec, lockstep, level) for level in _LEVELS)
        return
    yield board_on_plane(spec)
    levels = [level for level in _LEVELS if within_limits(board_shape(spec, level))]
    small = [level for level in levels if math.prod(board_shape(spec, level)) <= SMALL_BOARD]
    yield from (plain_board(spec, level) for level in small)
    yield from (rearranged(spec, *size) for size in quick)
    yield from (plain_board(spec, level) for level in levels if level not in small)
    yield from (rearranged(spec, *size) for size in slow)
    yield from norta_like_attempts(spec)


def _sizes_that_fit(spec: Spec, sizes: tuple[tuple[int, float], ...]) -> list[tuple[int, float]]:
    return [(min(slices, MAX_VALUES // spec.d), margin) for slices, margin in sizes]


def _few_spheres(spec: Spec) -> Search[Model | None]:
    yield NO_MODEL
    return split_spheres(spec)
