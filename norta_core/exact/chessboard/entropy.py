"""The board of greatest entropy among those with the same marginals and correlations.

Its probabilities are exp(Σ potentials + Σ weights · tables) times those of independence, so
Newton's method needs only one unknown a constraint (Mackenzie 1994; Ghosh 2004, 5.1).
"""

import numpy as np
from scipy import sparse

from norta_core._support.matrices import Array, Indices
from norta_core.exact.chessboard.cell_arrays import with_marginals
from norta_core.exact.chessboard.program import Program, Solution
from norta_core.exact.progress import Search

MOST_ENTROPY_CELLS = 2**17
_MOST_STEPS = 200


def spread_out(program: Program, solution: Solution) -> Search[tuple[Indices, Array] | None]:
    """The cells and probabilities of that board, or None if Newton's method does not settle."""
    cells = program.open_cells(solution)
    slices, features = program.slices(cells), program.features(cells)
    masses = np.concatenate(program.masses)
    goals = program.features(solution.cells) @ solution.probabilities
    wanted, rows = np.append(masses, goals), len(masses)
    exponents = np.log(masses) @ slices
    for _ in range(_MOST_STEPS):
        # Scaling each slice to its mass first keeps rare slices from spoiling Newton's step.
        for index, mass in zip(cells, program.masses, strict=True):
            held = np.bincount(index, np.exp(exponents), len(mass))
            exponents += np.log(mass / np.maximum(held, 1e-300))[index]
        q = np.exp(exponents)
        gradient = np.append(slices @ q, features @ q) - wanted
        if max(np.abs(gradient[:rows] / np.sqrt(masses)).max(), np.abs(gradient).max()) < 1e-13:
            break
        weighted = slices @ sparse.diags_array(q)
        mixed = weighted @ features.T
        hessian = np.block(
            [[(weighted @ slices.T).toarray(), mixed], [mixed.T, (features * q) @ features.T]]
        )
        unit = 1 / np.sqrt(np.maximum(np.diag(hessian), 1e-300))
        # The ridge stands in for the constraints that repeat: each axis's masses sum to 1.
        scaled = unit[:, None] * hessian * unit + 1e-14 * np.eye(len(unit))
        step = -unit * np.linalg.solve(scaled, unit * gradient)
        change = step[:rows] @ slices + step[rows:] @ features
        length = _step_length(q, exponents, change, float(gradient @ step))
        if not length:
            break
        exponents += length * change
        yield solution.error
    q = np.exp(exponents)
    kept = q > 1e-18 * masses.min()
    cells, q = with_marginals(cells[:, kept], q[kept], program.masses)
    return (cells, q) if program.error(cells, q) <= solution.error + 2e-10 else None


def _step_length(q: Array, exponents: Array, change: Array, slope: float) -> float:
    """Backtrack on the dual, written so that its tiny last decreases survive rounding."""
    for length in 0.5 ** np.arange(40):
        move = length * change
        if (exponents + move).max() < 5:
            small = np.minimum(move, 1)
            curved = (
                np.where(move < 1, q * np.expm1(small), np.exp(exponents + move) - q) - q * move
            )
            if curved.sum() < -0.9 * length * slope:
                return float(length)
    return 0.0
