"""Chessboard distributions on request (Ghosh 2004, chapters 2 and 5)."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from norta_core._support.arguments import brief, checked_seconds, one_of, whole_number
from norta_core._support.matrices import smallest_eigenvalue
from norta_core._support.tolerances import TARGET_TOLERANCE
from norta_core._support.wording import number
from norta_core.errors import InfeasibleError, LimitError, NortaError
from norta_core.exact.certificates.kinds import Certificate
from norta_core.exact.certificates.proof_search import find_proof, quick_proof
from norta_core.exact.chessboard.axes import Axis, best_axis
from norta_core.exact.chessboard.bases import BASES, Base
from norta_core.exact.chessboard.cell_arrays import MAX_CELLS, MAX_SLICES
from norta_core.exact.chessboard.entropy import MAX_ENTROPY_CELLS, spread_out
from norta_core.exact.chessboard.formulation import board_program, board_shape, could_be_exact
from norta_core.exact.chessboard.model import ChessboardModel
from norta_core.exact.chessboard.program import BoardSolution, Program
from norta_core.exact.chessboard.regions import Region, region_term
from norta_core.exact.progress import (
    NO_MODEL,
    Search,
    TimeBudget,
    first_found,
    guarded,
    run_to_end,
)
from norta_core.exact.wording import named
from norta_core.fitting import checked_spec
from norta_core.spec import Spec

MAX_VARIABLES = 20
_HUGE_LEVEL = 10**12  # Past every limit, yet its 20th power still fits in a float.


def fit_chessboard(
    spec: Spec,
    level: int | None = None,
    *,
    max_entropy: bool = False,
    base: str = "independent",
    regions: Iterable[Region] = (),
    seconds: float | None = None,
) -> ChessboardModel:
    """A distribution that is simple within each cell of a grid, with exact marginals.

    Parameters
    ----------
    spec : Spec
        Up to 20 variables, in any measure but Kendall's τ.
    level : int, optional
        Slices along each axis; a variable with fewer values gets a slice for each. The board
        returned has the least largest error at this level, which shows in `achieved`. By default,
        the smallest level that is exact.
    max_entropy : bool
        Spread the probability as evenly as the same correlations allow. Otherwise the board is a
        corner of the linear program, and occupies few cells.
    base : {"independent", "comonotone", "gaussian"}
        How the continuous variables move together inside a cell: not at all, along its diagonal,
        or as in the repaired NORTA model.
    regions : list of Region
        Probabilities that the board must have too. They need the independent base, and a level at
        which everything can be met.
    seconds : float, optional
        Give up after this long. By default there is no limit.

    Returns
    -------
    ChessboardModel

    Raises
    ------
    LimitError
        If the board would be past the limits.
    InfeasibleError
        If no level is given, and the target is proved impossible.
    NortaError
        If no level is given and no board within the limits is exact, if the regions cannot be
        met, if the solver fails, or if the time runs out.

    Examples
    --------
    >>> from norta_core import example
    >>> fit_chessboard(example("li-hammond")).level
    10
    >>> round(fit_chessboard(example("li-hammond"), 4).worst_error, 4)
    0.0375

    References
    ----------
    S. Ghosh, *Dependence in Stochastic Simulation Models*, PhD thesis, Cornell, 2004, chapters 2
    and 5.
    """
    budget = TimeBudget(checked_seconds(seconds))
    spec = checked_spec(spec)
    inside = Base(spec, one_of(base, BASES, "base"))
    request = _Request(spec, inside, _checked_regions(regions), max_entropy)
    found: ChessboardModel | Certificate | None
    if level is None:
        request.check_size(2)
        searches: list[Search[ChessboardModel | Certificate | None]] = [
            guarded(request.smallest_exact()),
            find_proof(spec),
        ]
        found = quick_proof(spec) or run_to_end(budget.run(first_found(*searches)))
    else:
        level = whole_number(level, "The level", least=1)
        request.check_size(level)
        found = run_to_end(budget.run(guarded(request.closest(level))))
    if isinstance(found, Certificate):
        raise InfeasibleError(found.reason(spec))
    if found is None:
        raise NortaError(_why_none_was_found(spec, budget))
    return found


@dataclass(frozen=True)
class _Request:
    spec: Spec
    base: Base
    regions: tuple[Region, ...]
    max_entropy: bool

    def __post_init__(self) -> None:
        if self.spec.measure == "kendall":
            raise NortaError(
                "A chessboard is solved by a linear program, and Kendall's τ is not linear in the "
                "cells' probabilities. Use the measure spearman, or fit_exact."
            )
        if self.regions and self.base.name != "independent":
            raise NortaError(f"Regions need the independent base, not {self.base.name}.")

    def limit_passed(self, level: int) -> str | None:
        """What a board of this level would have too many of, if anything."""
        if self.spec.d > MAX_VARIABLES:
            return f"{self.spec.d:,} variables, past the limit of {MAX_VARIABLES}"
        shape = board_shape(self.spec, min(level, _HUGE_LEVEL))
        max_cells = MAX_ENTROPY_CELLS if self.max_entropy else MAX_CELLS
        if math.prod(shape) > max_cells:
            return f"{number(float(math.prod(shape)))} cells, past the limit of {max_cells:,}"
        if sum(shape) > MAX_SLICES:
            return f"{sum(shape):,} slices along its axes, past the limit of {MAX_SLICES:,}"
        return None

    def check_size(self, level: int) -> None:
        if excess := self.limit_passed(level):
            raise LimitError(
                f"A board of level {brief(level)} would have {excess}. Use a lower level or fewer "
                "variables, or fit_exact."
            )

    def closest(self, level: int) -> Search[ChessboardModel]:
        axes = self._axes(level)
        program = self._program(axes)
        solution = yield from program.solve()
        if self.regions and solution.error > TARGET_TOLERANCE:
            raise NortaError(
                f"No board of level {level} has both these regions and these correlations; the "
                f"closest misses one by {number(solution.error, 2)}."
            )
        return (yield from self._board(axes, program, solution))

    def smallest_exact(self) -> Search[ChessboardModel | None]:
        # A level can fail where a lower one worked, so none is skipped.
        for level in range(1, max(board_shape(self.spec, MAX_SLICES)) + 1):
            if self.limit_passed(level):
                break
            axes = self._axes(level)
            if self.base.name != "independent" or could_be_exact(self.spec, axes):
                program = self._program(axes)
                solution = yield from program.solve(TARGET_TOLERANCE)
                if solution.error <= TARGET_TOLERANCE:
                    return (yield from self._board(axes, program, solution))
                yield solution.error
            yield NO_MODEL
        return None

    def _axes(self, level: int) -> list[Axis]:
        scores = self.spec.matcher.scores
        by_score = {score: best_axis(score, level) for score in set(scores)}
        return [by_score[score] for score in scores]

    def _program(self, axes: list[Axis]) -> Program:
        extra = [region_term(region, axes) for region in self.regions]
        return board_program(self.spec, axes, self.base, extra)

    def _board(
        self, axes: list[Axis], program: Program, solution: BoardSolution
    ) -> Search[ChessboardModel]:
        cells, probabilities, kind = solution.cells, solution.probabilities, "chessboard"
        if self.max_entropy:
            spread = yield from spread_out(program, solution)
            if spread is None:
                raise NortaError(
                    "The solver for the maximum-entropy board did not settle at this level. Try "
                    "another level."
                )
            cells, probabilities = spread
            kind = "maximum-entropy chessboard"
        return ChessboardModel(self.spec, axes, cells.T, probabilities, kind, self.base)


def _checked_regions(regions: object) -> tuple[Region, ...]:
    if isinstance(regions, Iterable):
        items = tuple(regions)
        if all(isinstance(item, Region) for item in items):
            return items
    raise NortaError(f"regions must be a list of Region, not {brief(regions)}.")


def _why_none_was_found(spec: Spec, budget: TimeBudget) -> str:
    if budget.ran_out:
        sentences = [f"The chessboard of {named(spec)} was not finished in {budget.seconds:g} s."]
    else:
        sentences = [f"No chessboard within the limits is exact for {named(spec)}."]
    if budget.least_error < NO_MODEL:
        sentences.append(f"The closest missed a correlation by {number(budget.least_error, 2)}.")
    elif not budget.ran_out and smallest_eigenvalue(spec.correlation) < TARGET_TOLERANCE:
        sentences.append(
            "The target is singular, which means that some weighted sum of the variables never "
            "varies. Inside a cell the variables move independently, so that sum always does."
        )
    if not budget.ran_out:
        sentences.append("Give a level to get the closest board, or use fit_exact.")
    return " ".join(sentences)
