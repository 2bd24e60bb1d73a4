"""The chessboard linear program (Ghosh 2004, 2.1 and 2.3), solved by column generation.

    minimise t  over q ≥ 0,  subject to  Σ q(c) over a slice = that slice's mass,
                                         |Σ q(c) · table(c) − goal| ≤ t  for every term.

A solution occupies only about as many cells as there are constraints, so HiGHS is shown a few
cells at a time, and its dual prices choose the next ones.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np
from scipy import sparse
from scipy.linalg import lstsq
from scipy.optimize import linprog

from norta_core._support.caching import cached_property
from norta_core._support.interruption import checkpoint
from norta_core._support.matrices import Array, Indices
from norta_core._support.solvers import SolverFailedError, solver_guard
from norta_core.exact.chessboard.cell_arrays import comonotone_cells, grid_sum, with_marginals
from norta_core.exact.progress import Search

_SOLVED = 1e-11  # An error, or a cell's gain, this small is within HiGHS's own tolerance.
_HIGHS_DIGITS = 1e-7  # What HiGHS's answer may be off by, once scaled back.
_POLISH_SLACK = 1e-12  # Polishing is kept unless it raises the error by more than rounding.
_RANK_TOLERANCE = 1e-10  # The constraints repeat: each axis's masses sum to 1.
_CELLS_AT_ONCE = 1024  # A board this small is quicker to solve whole.
_MAX_ROUNDS = 2000
_MAX_AXES_SCANNED = 8  # Finding the best cell of every slice costs a pass over the grid an axis.
_RARE_SLICE = 1e-3
_SHORTFALL_PRICE = 4.0  # Leaving out a share of a slice moves no correlation by more than it.
_ROW_SCALE = 2.0**12  # HiGHS drops coefficients under 1e-9, and rare values have many.
_SIMPLEX_OPTIONS = {
    "primal_feasibility_tolerance": 1e-10,
    "dual_feasibility_tolerance": 1e-10,
    "presolve": False,
}


@dataclass(frozen=True, eq=False)
class Term:
    """The mean of `table[c_first, c_second]` over the board should be `goal`."""

    first: int
    second: int
    table: Array
    goal: float


@dataclass(frozen=True, eq=False)
class BoardSolution:
    """A board, and the dual's account of why none is closer.

    In every cell Σ weights · table ≥ Σ potentials, with one weight a term and one array of
    potentials an axis.
    """

    cells: Indices  # (axes, k)
    probabilities: Array
    error: float
    weights: Array
    potentials: list[Array]


@dataclass(frozen=True, eq=False)
class Program:
    """The slices' `masses`, one array an axis, and the `terms` that should meet their goals."""

    masses: Sequence[Array]
    terms: Sequence[Term]

    @cached_property
    def shape(self) -> tuple[int, ...]:
        return tuple(map(len, self.masses))

    @cached_property
    def goals(self) -> Array:
        return np.array([term.goal for term in self.terms])

    def features(self, cells: Indices) -> Array:
        """Each term's value in each of the cells, as (terms, k)."""
        rows = [term.table[cells[term.first], cells[term.second]] for term in self.terms]
        return np.reshape(rows, (len(rows), cells.shape[1]))

    def slices(self, cells: Indices) -> sparse.csr_array:
        """Which slice of each axis holds each cell, as 0 or 1 in (Σ shape, k)."""
        rows = cells + np.cumsum((0, *self.shape[:-1]))[:, None]
        columns = np.broadcast_to(np.arange(cells.shape[1]), cells.shape)
        return sparse.csr_array(
            (np.ones(cells.size), (rows.ravel(), columns.ravel())),
            shape=(sum(self.shape), cells.shape[1]),
        )

    def error(self, cells: Indices, probabilities: Array) -> float:
        """The largest miss of a goal."""
        return float(np.abs(self.features(cells) @ probabilities - self.goals).max(initial=0))

    def solve(self, give_up_above: float = math.inf) -> Search[BoardSolution]:
        """The closest board, or any board once the least error is known to pass the limit."""
        candidates = self._first_cells()
        previous_error = math.inf
        for _ in range(_MAX_ROUNDS):
            found = self._solve_among(self._unravel(candidates))
            gains = self._gains(found.weights, found.potentials)
            # The probabilities sum to 1, so no board beats this one by more than the best gain.
            lower_bound = found.error - gains.max()
            # Wait until the proof has some margin: a certificate may have to spend a little.
            if found.error < _SOLVED or lower_bound > give_up_above + found.error / 2:
                break
            gains *= self._capacities
            new_cells = np.setdiff1d(self._most_promising(gains), candidates)
            if len(new_cells) == 0:
                break
            if found.error < previous_error - _SOLVED:  # Dropping without progress could cycle.
                usefulness = np.where(found.probabilities > 0, np.inf, gains[candidates])
                candidates = candidates[np.argsort(-usefulness)[: 2 * self._constraint_count]]
            candidates = np.union1d(candidates, new_cells)
            previous_error = found.error
            del gains  # It has a number for every cell, and a paused search may wait for long.
            yield found.error
        cells, probabilities = self._polished(found.cells, found.probabilities)
        potentials = self._valid_potentials(found.weights, found.potentials)
        error = self.error(cells, probabilities)
        return BoardSolution(cells, probabilities, error, found.weights, potentials)

    def open_cells(self, solution: BoardSolution) -> Indices:
        """The cells that a board as close as the closest can use: those that cost nothing."""
        if solution.error < _SOLVED:
            return self.all_cells()
        is_open = self._gains(solution.weights, solution.potentials) > -_HIGHS_DIGITS
        is_open[np.ravel_multi_index(tuple(solution.cells), self.shape)] = True
        return self._unravel(np.flatnonzero(is_open))

    def all_cells(self) -> Indices:
        return self._unravel(np.arange(math.prod(self.shape)))

    @property
    def _constraint_count(self) -> int:
        return sum(self.shape) + len(self.terms)

    def _unravel(self, flat: Indices) -> Indices:
        return np.array(np.unravel_index(flat, self.shape))

    def _first_cells(self) -> Indices:
        """Cells that can have the marginals, and a seeded scatter of others."""
        count = math.prod(self.shape)
        if count <= _CELLS_AT_ONCE:
            return np.arange(count)
        rng = np.random.default_rng(0)
        draws = 2 * self._constraint_count
        scattered = [rng.choice(len(mass), draws, p=mass / mass.sum()) for mass in self.masses]
        in_order, _ = comonotone_cells(self.masses)
        return np.unique(np.ravel_multi_index(tuple(np.hstack([in_order, scattered])), self.shape))

    @cached_property
    def _capacities(self) -> Array:
        """The most that each cell can hold, which is the mass of its rarest slice."""
        return reduce(lambda rest, mass: np.minimum.outer(mass, rest).ravel(), self.masses[::-1])

    def _scaled(self, cells: Indices) -> tuple[Array, sparse.csr_array, Array]:
        """The constraints with each cell's capacity as its unit, so that rare values keep digits.

        Returns those units, the slices' rows (which must then equal 1) and the terms' rows.
        """
        unit = np.min([mass[index] for mass, index in zip(self.masses, cells, strict=True)], axis=0)
        slices = sparse.diags_array(1 / np.concatenate(self.masses)) @ self.slices(cells)
        return unit, slices @ sparse.diags_array(unit), self.features(cells) * unit

    def _solve_among(self, cells: Indices) -> BoardSolution:
        """The closest board on these cells alone, with a dual that holds only on them."""
        # The variables: the cells, each slice's shortfall, each term's miss, the largest miss.
        unit, slices, features = self._scaled(cells)
        slice_count, cell_count = slices.shape
        term_count = len(self.terms)
        misses, largest = sparse.eye_array(term_count), np.ones((term_count, 1))
        equalities = sparse.block_array(
            [
                [slices, sparse.eye_array(slice_count), None, np.zeros((slice_count, 1))],
                [sparse.csr_array(features), None, -misses, None],
            ]
        )
        unused = sparse.csr_array((term_count, cell_count + slice_count))
        caps = sparse.block_array([[unused, misses, -largest], [unused, -misses, -largest]])
        shortfall_prices = np.full(slice_count, _SHORTFALL_PRICE)
        cost = np.concatenate([np.zeros(cell_count), shortfall_prices, np.zeros(term_count), [1]])
        bounds = np.tile([0, np.inf], (len(cost), 1))
        bounds[cell_count + slice_count : -1, 0] = -np.inf
        constraints = {
            "A_ub": caps,
            "b_ub": np.zeros(2 * term_count),
            "A_eq": _ROW_SCALE * equalities,
            "b_eq": _ROW_SCALE * np.append(np.ones(slice_count), self.goals),
            "bounds": bounds,
        }
        with solver_guard("The chessboard's linear program"):
            result = linprog(cost, **constraints, method="highs-ds", options=_SIMPLEX_OPTIONS)
            if not result.success:
                checkpoint()
                result = linprog(cost, **constraints, method="highs-ipm")
        if not result.success:
            raise SolverFailedError(f"The chessboard's linear program failed: {result.message}")
        prices = _ROW_SCALE * result.eqlin.marginals
        slice_prices = prices[:slice_count] / np.concatenate(self.masses)
        return BoardSolution(
            cells,
            probabilities=result.x[:cell_count] * unit,
            error=float(result.fun),
            weights=-prices[slice_count:],
            potentials=np.split(slice_prices, np.cumsum(self.shape)[:-1]),
        )

    def _gains(self, weights: Array, potentials: Sequence[Array]) -> Array:
        """Σ potentials − Σ weights · table in every cell: how fast using it lowers the error."""
        return grid_sum(potentials, self._weighted_tables(-weights))

    def _weighted_tables(self, weights: Array) -> Mapping[tuple[int, int], Array]:
        tables: dict[tuple[int, int], Array] = {}
        for weight, term in zip(weights, self.terms, strict=True):
            pair = term.first, term.second
            tables[pair] = tables.get(pair, 0) + weight * term.table
        return tables

    def _most_promising(self, gains: Array) -> Indices:
        """The best cell of each stretch of the grid, and with few axes of each slice too."""
        width = max(len(gains) // self._constraint_count, 1)
        stretches = gains[: len(gains) // width * width].reshape(-1, width)
        found = [stretches.argmax(axis=1) + width * np.arange(len(stretches)), [gains.argmax()]]
        if len(self.shape) <= _MAX_AXES_SCANNED:
            found += [self._best_of_each_slice(gains, axis) for axis in range(len(self.shape))]
        best = np.concatenate(found)
        return best[gains[best] > _SOLVED]

    def _best_of_each_slice(self, gains: Array, axis: int) -> Indices:
        layers = self._around(gains, axis)
        slices = np.arange(self.shape[axis])
        earlier = layers.max(axis=2).argmax(axis=0)
        later = layers[earlier, slices].argmax(axis=1)
        return np.ravel_multi_index((earlier, slices, later), layers.shape)

    def _around(self, grid: Array, axis: int) -> Array:
        """A view of the flat grid as (the earlier axes, this axis, the later axes)."""
        return grid.reshape(math.prod(self.shape[:axis]), self.shape[axis], -1)

    def _polished(self, cells: Indices, probabilities: Array) -> tuple[Indices, Array]:
        """Solve the constraints again on the occupied cells, to more digits than HiGHS keeps."""
        meets_goals = self.error(cells, probabilities) < _HIGHS_DIGITS
        cells, probabilities = cells[:, probabilities > 0], probabilities[probabilities > 0]
        unit, slices, features = self._scaled(cells)
        system, wanted = slices.toarray(), np.ones(slices.shape[0])
        if meets_goals:
            system, wanted = np.vstack([system, features]), np.append(wanted, self.goals)
        misses = wanted - system @ (probabilities / unit)
        step = lstsq(system, misses, cond=_RANK_TOLERANCE, lapack_driver="gelsy")[0]
        refined = with_marginals(cells, probabilities + unit * step, self.masses)
        unrefined = with_marginals(cells, probabilities, self.masses)
        if self.error(*refined) < self.error(*unrefined) + _POLISH_SLACK:
            return refined
        return unrefined

    def _valid_potentials(self, weights: Array, potentials: list[Array]) -> list[Array]:
        """Lower the potentials until no cell has a gain, losing as little of their mean as can be.

        Lowering one whole axis by the largest gain always works. Where the gains sit in rare
        slices, it costs less to lower those slices first.
        """
        gains = self._gains(weights, potentials)
        whole_axis = [potentials[0] - max(float(gains.max()), 0.0), *potentials[1:]]

        rare_first = [potential.copy() for potential in potentials]
        for axis, mass in enumerate(self.masses):
            is_rare = mass[:, None] < _RARE_SLICE
            if not is_rare.any():
                continue
            is_rarest_of_cell = self._around(self._capacities, axis) == mass[:, None]
            layers = self._around(gains, axis)
            largest_gains = np.where(is_rarest_of_cell & is_rare, layers, 0).max(axis=(0, 2))
            drops = np.maximum(largest_gains, 0)
            rare_first[axis] -= drops
            layers -= drops[:, None]
        rare_first[0] -= max(float(gains.max()), 0.0)

        masses = np.concatenate(self.masses)
        return max(rare_first, whole_axis, key=lambda choice: np.concatenate(choice) @ masses)
