"""Chessboard distributions on request (Ghosh 2004, chapters 2 and 5)."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from norta_core._support.arguments import brief, checked_seconds, one_of, whole_number
from norta_core.errors import InfeasibleError, LimitError, NortaError
from norta_core.exact.certificates.kinds import Certificate
from norta_core.exact.certificates.proof_search import find_proof, quick_proof
from norta_core.exact.chessboard.axes import Axis, best_axis
from norta_core.exact.chessboard.bases import BASES, Base
from norta_core.exact.chessboard.cell_arrays import MOST_CELLS, MOST_SLICES
from norta_core.exact.chessboard.entropy import MOST_ENTROPY_CELLS, spread_out
from norta_core.exact.chessboard.formulation import board_program, board_shape, could_be_exact
from norta_core.exact.chessboard.model import ChessboardModel
from norta_core.exact.chessboard.program import Program, Solution
from norta_core.exact.chessboard.regions import Region, region_term
from norta_core.exact.progress import NO_MODEL, Search, Timed, finish, first_found
from norta_core.exact.wording import figure, named
from norta_core.fitting import EXACT, checked_spec
from norta_core.spec import Spec

MOST_VARIABLES = 20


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
    level
        Cells along each axis; a variable with fewer values gets a cell for each. The board returned
        has the least largest error at this level, which shows in `achieved`. By default, the
        smallest level that is exact.
    max_entropy
        Spread the probability as evenly as the same correlations allow. Otherwise the board is a
        corner of the linear program, and occupies few cells.
    base
        The copula of the continuous variables inside a cell: `independent`, `comonotone`, or
        `gaussian` (that of the repaired NORTA model).
    regions
        Probabilities that the board must have too. They need the independent base, and a level at
        which everything can be met.
    seconds
        Give up after this long.

    Raises `LimitError` for a board past the limits. With no level given, raises `InfeasibleError`
    if the target is proved impossible, and `NortaError` if no board within the limits is exact.

    >>> from norta_core import example
    >>> fit_chessboard(example("li-hammond")).level
    10
    >>> round(fit_chessboard(example("li-hammond"), 4).worst_error, 4)
    0.0375
    """
    timer = Timed(checked_seconds(seconds))
    request = _Request(
        checked_spec(spec), Base(spec, one_of(base, BASES, "base")), _listed(regions), max_entropy
    )
    found: ChessboardModel | Certificate | None
    if level is None:
        request.check_size(2)
        searches: list[Search[ChessboardModel | Certificate | None]] = [
            request.smallest_exact(),
            find_proof(spec),
        ]
        found = quick_proof(spec) or finish(timer.run(first_found(*searches)))
    else:
        request.check_size(level := whole_number(level, "The level", least=1))
        found = finish(timer.run(request.closest(level)))
    if isinstance(found, Certificate):
        raise InfeasibleError(found.reason(spec))
    if found is None:
        raise NortaError(_not_found(spec, timer))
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
                "Kendall's τ is not linear in the cells' probabilities, so no chessboard can be "
                "solved for it; use the measure spearman, or fit_exact."
            )
        if self.regions and self.base.name != "independent":
            raise NortaError(f"Regions need the independent base, not {self.base.name}.")

    def too_large(self, level: int) -> str | None:
        if self.spec.d > MOST_VARIABLES:
            return f"{self.spec.d:,} variables, past the limit of {MOST_VARIABLES}"
        shape = board_shape(self.spec, min(level, 10**12))
        most = MOST_ENTROPY_CELLS if self.max_entropy else MOST_CELLS
        if math.prod(shape) > most:
            return f"{math.prod(shape):.3g} cells, past the limit of {most:,}"
        if sum(shape) > MOST_SLICES:
            return f"{sum(shape):,} cells along its axes, past the limit of {MOST_SLICES:,}"
        return None

    def check_size(self, level: int) -> None:
        if excess := self.too_large(level):
            raise LimitError(
                f"A board of level {brief(level)} would have {excess}. Use a lower level or fewer "
                "variables, or fit_exact."
            )

    def closest(self, level: int) -> Search[ChessboardModel]:
        axes = self._axes(level)
        program = self._program(axes)
        solution = yield from program.solve()
        if self.regions and solution.error > EXACT:
            raise NortaError(
                f"No board of level {level} has both these regions and these correlations; the "
                f"closest misses one by {figure(solution.error, 2)}."
            )
        return (yield from self._board(axes, program, solution))

    def smallest_exact(self) -> Search[ChessboardModel | None]:
        # A level can fail where a lower one worked, so none is skipped.
        level, last = 1, max(board_shape(self.spec, MOST_SLICES))
        while level <= last and not self.too_large(level):
            axes = self._axes(level)
            if self.base.name != "independent" or could_be_exact(self.spec, axes):
                program = self._program(axes)
                solution = yield from program.solve(EXACT)
                if solution.error <= EXACT:
                    return (yield from self._board(axes, program, solution))
                yield solution.error
            level += 1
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
        self, axes: list[Axis], program: Program, found: Solution
    ) -> Search[ChessboardModel]:
        cells, probabilities, kind = found.cells, found.probabilities, "chessboard"
        if self.max_entropy:
            if not (spread := (yield from spread_out(program, found))):
                raise NortaError(
                    "The maximum-entropy board did not converge at this level; try another."
                )
            (cells, probabilities), kind = spread, "maximum-entropy chessboard"
        return ChessboardModel(self.spec, axes, cells.T, probabilities, kind, self.base)


def _listed(regions: object) -> tuple[Region, ...]:
    listed = tuple(regions) if isinstance(regions, Iterable) else (None,)
    if not all(isinstance(region, Region) for region in listed):
        raise NortaError(f"regions must be a list of Region, not {brief(regions)}.")
    return listed


def _not_found(spec: Spec, timer: Timed) -> str:
    near = f" The closest missed by {figure(timer.closest, 2)}." * (timer.closest < NO_MODEL)
    if timer.out_of_time:
        return f"The chessboard of {named(spec)} was not finished in {timer.seconds:g} s.{near}"
    if spec.spectrum[0][0] < EXACT and not near:
        near = " The target is singular, and independence inside the cells never is."
    return (
        f"No chessboard within the limits is exact for {named(spec)}.{near} Give a level to get "
        "the closest board, or use fit_exact."
    )
