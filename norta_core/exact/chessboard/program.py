"""The chessboard linear program (Ghosh 2004, 2.1 and 2.3), solved by column generation.

It finds the cell probabilities, with the given marginals, whose largest miss of a correlation is
least. A solution occupies only about as many cells as there are constraints, so HiGHS is shown a
few cells at a time, and its dual prices choose the next ones.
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
from norta_core._support.matrices import Array, Indices
from norta_core.errors import NortaError
from norta_core.exact.chessboard.cell_arrays import comonotone_cells, grid_sum, with_marginals
from norta_core.exact.progress import Search

_SOLVED = 1e-11
_ALL_AT_ONCE = 1024
_MOST_ROUNDS = 2000
_SHORTFALL_PRICE = 4.0  # Leaving out a share of a slice moves no correlation by more than it.
_GAIN = 2.0**12  # HiGHS drops coefficients under 1e-9, and rare values have many.
_HIGHS = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}


class SolverError(NortaError):
    """HiGHS gave up. That says nothing about the target."""


@dataclass(frozen=True, eq=False)
class Term:
    """The mean of `table[c_first, c_second]` over the board should be `goal`."""

    first: int
    second: int
    table: Array
    goal: float


@dataclass(frozen=True, eq=False)
class Solution:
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
        return float(np.abs(self.features(cells) @ probabilities - self.goals).max(initial=0))

    def solve(self, give_up_above: float = math.inf) -> Search[Solution]:
        """The closest board, or any board once the least error is known to pass the limit."""
        chosen = self._first_cells()
        error = math.inf
        for _ in range(_MOST_ROUNDS):
            cells = self._unravel(chosen)
            before = error
            probabilities, error, weights, potentials = self._solve_among(cells)
            gains = grid_sum(potentials, self._weighted_tables(-weights))
            least = error - gains.max()
            # Wait until the proof has some margin: a certificate may have to spend a little.
            if error < _SOLVED or least > give_up_above + error / 2:
                break
            gains *= self._rarest_mass
            fresh = np.setdiff1d(self._most_promising(gains), chosen)
            if not len(fresh):
                break
            if error < before - _SOLVED:  # Dropping cells without progress could cycle.
                keenest = np.argsort(np.where(probabilities > 0, -np.inf, -gains[chosen]))
                chosen = chosen[keenest[: 2 * (sum(self.shape) + len(self.terms))]]
            chosen = np.union1d(chosen, fresh)
            del gains
            yield error
        cells, probabilities = self._polished(
            cells, probabilities, self.error(cells, probabilities) < 1e-7
        )
        potentials = self._lowered(weights, potentials)
        return Solution(cells, probabilities, self.error(cells, probabilities), weights, potentials)

    def open_cells(self, solution: Solution) -> Indices:
        """The cells that a board as close as the closest can use: those that cost nothing."""
        excess = grid_sum(solution.potentials, self._weighted_tables(-solution.weights))
        free = (excess > -1e-7) | (solution.error < _SOLVED)
        free[np.ravel_multi_index(tuple(solution.cells), self.shape)] = True
        return self._unravel(np.flatnonzero(free))

    def _unravel(self, flat: Indices) -> Indices:
        return np.array(np.unravel_index(flat, self.shape))

    def _first_cells(self) -> Indices:
        count = math.prod(self.shape)
        if count <= _ALL_AT_ONCE:
            return np.arange(count)
        rng = np.random.default_rng(0)
        draws = 2 * (sum(self.shape) + len(self.terms))
        scattered = [rng.choice(len(mass), draws, p=mass / mass.sum()) for mass in self.masses]
        cells = np.hstack([comonotone_cells(self.masses)[0], scattered])
        return np.unique(np.ravel_multi_index(tuple(cells), self.shape))

    @cached_property
    def _rarest_mass(self) -> Array:
        """The most that each cell can hold. It is the cell's unit, so rare values keep digits."""
        return reduce(lambda rest, mass: np.minimum.outer(mass, rest).ravel(), self.masses[::-1])

    def _scaled(self, cells: Indices) -> tuple[Array, sparse.csr_array, Array]:
        unit = np.min([mass[index] for mass, index in zip(self.masses, cells, strict=True)], axis=0)
        slices = sparse.diags_array(1 / np.concatenate(self.masses)) @ self.slices(cells)
        return unit, slices @ sparse.diags_array(unit), self.features(cells) * unit

    def _solve_among(self, cells: Indices) -> tuple[Array, float, Array, list[Array]]:
        # The variables: the cells, each slice's shortfall, each term's miss, the largest miss.
        unit, slices, features = self._scaled(cells)
        (rows, k), terms = slices.shape, len(self.terms)
        misses, largest = sparse.eye_array(terms), np.ones((terms, 1))
        equalities = sparse.block_array(
            [
                [slices, sparse.eye_array(rows), None, np.zeros((rows, 1))],
                [sparse.csr_array(features), None, -misses, None],
            ]
        )
        unused = sparse.csr_array((terms, k + rows))
        caps = sparse.block_array([[unused, misses, -largest], [unused, -misses, -largest]])
        cost = np.concatenate([np.zeros(k), np.full(rows, _SHORTFALL_PRICE), np.zeros(terms), [1]])
        bounds = np.tile([0, np.inf], (len(cost), 1))
        bounds[k + rows : -1, 0] = -np.inf
        sides = np.append(np.ones(rows), self.goals)
        problem = cost, caps, np.zeros(2 * terms), _GAIN * equalities, _GAIN * sides, bounds
        result = linprog(*problem, method="highs-ds", options=_HIGHS | {"presolve": False})
        if not result.success:
            result = linprog(*problem, method="highs-ipm")
        if not result.success:
            raise SolverError(f"The chessboard's linear program failed: {result.message}")
        prices = _GAIN * result.eqlin.marginals
        potentials = np.split(prices[:rows] / np.concatenate(self.masses), np.cumsum(self.shape))
        return result.x[:k] * unit, float(result.fun), -prices[rows:], potentials[:-1]

    def _weighted_tables(self, weights: Array) -> Mapping[tuple[int, int], Array]:
        tables: dict[tuple[int, int], Array] = {}
        for weight, term in zip(weights, self.terms, strict=True):
            pair = term.first, term.second
            tables[pair] = tables.get(pair, 0) + weight * term.table
        return tables

    def _most_promising(self, gains: Array) -> Indices:
        """The best cell of each stretch of the grid, and with few axes of each slice too."""
        width = max(len(gains) // (sum(self.shape) + len(self.terms)), 1)
        stretches = gains[: len(gains) // width * width].reshape(-1, width)
        found = [stretches.argmax(axis=1) + width * np.arange(len(stretches)), [gains.argmax()]]
        for axis, size in enumerate(self.shape if len(self.shape) <= 8 else ()):
            layers = gains.reshape(math.prod(self.shape[:axis]), size, -1)
            inner = layers.shape[2]
            outer = layers.max(axis=2).argmax(axis=0)
            within = layers[outer, np.arange(size)].argmax(axis=1)
            found.append((outer * size + np.arange(size)) * inner + within)
        best = np.concatenate(found)
        return best[gains[best] > _SOLVED]

    def _polished(self, cells: Indices, probabilities: Array, exact: bool) -> tuple[Indices, Array]:
        """Solve the constraints again on the occupied cells, to more digits than HiGHS keeps."""
        cells, probabilities = cells[:, probabilities > 0], probabilities[probabilities > 0]
        unit, slices, features = self._scaled(cells)
        system = np.vstack([slices.toarray(), features])
        misses = np.append(np.ones(slices.shape[0]), self.goals) - system @ (probabilities / unit)
        rows = len(system) if exact else slices.shape[0]
        step = lstsq(system[:rows], misses[:rows], cond=1e-10, lapack_driver="gelsy")[0]
        refined, raw = (
            with_marginals(cells, q, self.masses)
            for q in (probabilities + unit * step, probabilities)
        )
        return refined if self.error(*refined) < self.error(*raw) + 1e-12 else raw

    def _lowered(self, weights: Array, potentials: list[Array]) -> list[Array]:
        """Make the dual hold in every cell, lowering it where that costs the least probability."""
        excess = grid_sum(potentials, self._weighted_tables(-weights))
        shift = max(float(excess.max()), 0.0)
        lowered = [potential.copy() for potential in potentials]
        for axis, mass in enumerate(self.masses):
            layout = math.prod(self.shape[:axis]), len(mass), -1
            if mass.min() < 1e-3:
                rarest_here = self._rarest_mass.reshape(layout) == mass[:, None]
                layers = excess.reshape(layout)
                drop = np.where(rarest_here & (mass[:, None] < 1e-3), layers, 0).max(axis=(0, 2))
                lowered[axis] -= np.maximum(drop, 0)
                layers -= np.maximum(drop, 0)[:, None]
        lowered[0] -= max(float(excess.max()), 0.0)
        shifted = [potentials[0] - shift, *potentials[1:]]
        return max(lowered, shifted, key=lambda p: np.concatenate(p) @ np.concatenate(self.masses))
