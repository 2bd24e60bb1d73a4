"""The board of greatest entropy among those with the same marginals and correlations.

Its probabilities are exp(Σ potentials + Σ weights · tables) times those of independence, so
Newton's method needs only one unknown a constraint (Mackenzie 1994; Ghosh 2004, 5.1).
"""

import numpy as np
from scipy import sparse

from norta_core._support.matrices import Array, Indices
from norta_core.exact.chessboard.cell_arrays import with_marginals
from norta_core.exact.chessboard.program import BoardSolution, Program
from norta_core.exact.progress import NO_MODEL, Search

MAX_ENTROPY_CELLS = 2**17
_MAX_STEPS = 200
_SETTLED = 1e-13  # Every constraint is then met to about the rounding of a sum over the cells.
_NEARLY_SETTLED = 1e-10  # From here on, a step that does not help has met rounding.
_ALLOWED_LOSS = 2e-10  # How much further from the target than the sparse board this one may be.
_EMPTY_CELL = 1e-18  # Times the rarest slice: less than that slice's own rounding.
_RIDGE = 1e-14  # Stands in for the constraints that repeat: each axis's masses sum to 1.
_TINY = 1e-300
_MAX_EXPONENT = 5  # A probability of e⁵ shows that a step is far too long.


def spread_out(program: Program, solution: BoardSolution) -> Search[tuple[Indices, Array] | None]:
    """The cells and probabilities of that board, or None if Newton's method does not settle."""
    goals = program.features(solution.cells) @ solution.probabilities
    cells, probabilities = yield from most_even(program, program.open_cells(solution), goals)
    if program.error(cells, probabilities) > solution.error + _ALLOWED_LOSS:
        return None
    return cells, probabilities


def most_even(
    program: Program,
    cells: Indices,
    goals: Array,
    *,
    prior: Array | None = None,
    max_steps: int = _MAX_STEPS,
    tolerance: float = _SETTLED,
) -> Search[tuple[Indices, Array]]:
    """The board of greatest entropy on `cells` whose terms have the means `goals`.

    The entropy is relative to the cells' probabilities `prior`, or else to independence. The
    marginals are exact even if the goals cannot be met, so the caller checks the error.
    """
    slices, features = program.slices(cells), program.features(cells)
    masses = np.concatenate(program.masses)
    exponents = np.log(masses) @ slices if prior is None else np.log(prior)
    previous_miss = np.inf
    for _ in range(max_steps):
        # Scaling each slice to its mass first keeps rare slices from spoiling Newton's step.
        for index, mass in zip(cells, program.masses, strict=True):
            held = np.bincount(index, np.exp(exponents), len(mass))
            exponents += np.log(mass / np.maximum(held, _TINY))[index]
        q = np.exp(exponents)
        slice_misses, term_misses = slices @ q - masses, features @ q - goals
        gradient = np.append(slice_misses, term_misses)
        miss = np.abs(np.append(slice_misses / np.sqrt(masses), term_misses)).max()
        if miss < tolerance or previous_miss <= miss < _NEARLY_SETTLED:
            break
        previous_miss = miss
        step = _newton_step(slices, features, q, gradient)
        change = step[: len(masses)] @ slices + step[len(masses) :] @ features
        length = _step_length(q, exponents, change, float(gradient @ step))
        if length == 0:
            break
        exponents += length * change
        yield NO_MODEL
    q = np.exp(exponents)
    occupied = q > _EMPTY_CELL * masses.min()
    return with_marginals(cells[:, occupied], q[occupied], program.masses)


def _newton_step(slices: sparse.csr_array, features: Array, q: Array, gradient: Array) -> Array:
    """With the constraints as the rows of A, the dual's Hessian is A diag(q) Aᵀ."""
    weighted = slices @ sparse.diags_array(q)
    mixed = weighted @ features.T
    hessian = np.block(
        [[(weighted @ slices.T).toarray(), mixed], [mixed.T, (features * q) @ features.T]]
    )
    diagonal = np.diag(hessian)  # It is 0 for a slice that none of the cells lies in.
    unit = np.where(diagonal > _TINY, 1 / np.sqrt(np.maximum(diagonal, _TINY)), 0.0)
    scaled = unit[:, None] * hessian * unit + _RIDGE * np.eye(len(unit))
    return -unit * np.linalg.solve(scaled, unit * gradient)


def _step_length(q: Array, exponents: Array, change: Array, slope: float) -> float:
    """Backtrack until the dual falls by a tenth of what its slope promises (Armijo).

    The dual changes by length · slope + Σ q (eᵐ − 1 − m), where m is each exponent's move.
    Computing that sum by itself lets the tiny last decreases survive rounding.
    """
    for length in 0.5 ** np.arange(40):
        move = length * change
        if (exponents + move).max() >= _MAX_EXPONENT:
            continue
        growth = np.where(move < 1, q * np.expm1(np.minimum(move, 1)), np.exp(exponents + move) - q)
        if np.sum(growth - q * move) < -0.9 * length * slope:
            return float(length)
    return 0.0
