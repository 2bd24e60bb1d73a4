"""The search for a certificate that a target is impossible."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from norta_core._support.matrices import Array, Indices, from_upper
from norta_core._support.solvers import nonnegative_least_squares
from norta_core._support.tolerances import EIGENVALUE_TOLERANCE, TARGET_TOLERANCE
from norta_core.exact.certificates.kinds import (
    PROOF_MARGIN,
    Certificate,
    GridCertificate,
    MomentCertificate,
    PairCertificate,
    VarianceCertificate,
    check_certificate,
)
from norta_core.exact.certificates.knots import knot_cuts, knots_at
from norta_core.exact.chessboard.axes import best_axis
from norta_core.exact.chessboard.cell_arrays import MAX_SLICES, within_limits
from norta_core.exact.chessboard.formulation import board_program, board_shape, fits_one_board
from norta_core.exact.chessboard.program import Program, Term
from norta_core.exact.constructions.spheres import MAX_SPLIT_VARIABLES
from norta_core.exact.kendall import linear_form
from norta_core.exact.progress import NO_MODEL, Search, unless_solver_fails, without_errors
from norta_core.exact.structure import SMALL_SET, all_uniform, linked_groups, shrinking_sets
from norta_core.matching.scores import UNIFORM
from norta_core.spec import Spec

_LEVELS = (6, 10, 16, 28, 48, 96)
_LEVELS_FOR_FEW_VALUES = (10, MAX_SLICES)
_MAX_PAIRS = 5
_MAX_TRIPLES = 60
_MAX_EIGENVECTORS = 3
_MAX_CELLS_FOR_A_PART = 2**17
_SINGULAR_LEVELS = (1e-9, 1e-6, 1e-3)  # Eigenvalues below each of these are tried as zeros.
_NULL_SPACE_LINK = 1e-2  # Variables linked more weakly by the null space are taken as unlinked.
_UNUSED_WEIGHT = 1e-12
_LEAST_MASS = 1e-100  # The program divides by the knots' masses.


@dataclass(frozen=True)
class _Trial:
    """A grid of this `level` on the `variables` of a spec, which make up `part`."""

    variables: tuple[int, ...]
    part: Spec
    level: int
    cell_count: int


def quick_proof(spec: Spec) -> Certificate | None:
    """A pair beyond its bounds, or a negative variance among as few variables as will show it."""
    for i, j in spec.matching.beyond_bounds[:_MAX_PAIRS]:
        certificate = PairCertificate((int(i), int(j)))
        if check_certificate(spec, certificate):
            return certificate
    values, vectors = spec.spectrum
    if values[0] >= -2 * PROOF_MARGIN:
        return None
    # Fewer variables are easier to mend, unless they show only a trace of the fault.
    below = min(values[0] / 100, -2 * PROOF_MARGIN)
    variables, weights = list(shrinking_sets(spec.correlation, vectors[:, 0], below))[-1]
    largest_weight = weights[np.abs(weights).argmax()]
    return VarianceCertificate(tuple(variables.tolist()), weights * np.sign(largest_weight))


def relabelled(certificate: Certificate, positions: Sequence[int] | Indices) -> Certificate:
    """The same proof for a larger spec, which has these variables at `positions`."""
    return replace(certificate, variables=tuple(int(positions[i]) for i in certificate.variables))


def find_proof(spec: Spec) -> Search[Certificate | None]:
    """Try the sets of variables on which NORTA fails, cheapest first."""
    varying = [i for i, score in enumerate(spec.matcher.scores) if not score.is_constant]
    if len(varying) < 3:
        return None
    part = spec if len(varying) == spec.d else spec.subset(varying)
    found = None
    if spec.measure != "kendall":
        found = yield from unless_solver_fails(_moment_proof(part))
    if found is None:
        found = yield from _any_grid_proof(part)
    return None if found is None else relabelled(found, varying)


def _moment_proof(spec: Spec) -> Search[Certificate | None]:
    values, vectors = spec.spectrum
    for negligible in _SINGULAR_LEVELS:
        null_space = vectors[:, values < negligible]
        for group in linked_groups(np.abs(null_space @ null_space.T) > _NULL_SPACE_LINK):
            variances, directions = np.linalg.eigh(spec.correlation[np.ix_(group, group)])
            kept = variances >= negligible
            loadings = directions[:, kept] * np.sqrt(variances[kept])
            rank = loadings.shape[1]
            if rank < 2 or len(group) < rank * (rank + 1) / 2:  # Too few to make up |y|⁴.
                continue
            # These are the normal equations for bringing Σ wᵢ (aᵢ·y)⁴ nearest to |y|⁴.
            gram = loadings @ loadings.T
            weights = nonnegative_least_squares(gram**4, np.diag(gram) ** 2, 100 * len(group))
            certificate = MomentCertificate(tuple(group.tolist()), loadings, weights)
            if check_certificate(spec, certificate):
                return certificate
            yield NO_MODEL
    return None


def _any_grid_proof(spec: Spec) -> Search[Certificate | None]:
    trials = yield from _planned_trials(spec)
    possible_sets: list[set[int]] = []
    for trial in trials:
        if any(known.issuperset(trial.variables) for known in possible_sets):
            continue
        proof = _grid_proof(trial.part, trial.level)
        if certificate := (yield from unless_solver_fails(without_errors(proof))):
            return relabelled(certificate, trial.variables)
        if trial.part.d < spec.d:  # Finding a board for the whole is the other search's job.
            board = _has_board(linear_form(trial.part).spec, trial.level)
            if (yield from unless_solver_fails(without_errors(board))):
                possible_sets.append(set(trial.variables))
        yield NO_MODEL
    return None


def _planned_trials(spec: Spec) -> Search[list[_Trial]]:
    """Every grid worth trying, smallest first."""
    suspects = yield from _suspects(spec)
    trials: dict[tuple[Spec, tuple[int, ...]], _Trial] = {}
    for variables in suspects:
        yield NO_MODEL
        part = spec.subset(variables).replace(names=None)  # Like sets then share one trial.
        linear = linear_form(part).spec
        if all_uniform(linear) and part.d <= MAX_SPLIT_VARIABLES:
            continue
        for level in _LEVELS_FOR_FEW_VALUES if fits_one_board(linear) else _LEVELS:
            shape = board_shape(linear, level)
            cell_count = math.prod(shape)
            if within_limits(shape) and (cell_count <= _MAX_CELLS_FOR_A_PART or part.d == spec.d):
                trials.setdefault((part, shape), _Trial(variables, part, level, cell_count))
    return sorted(trials.values(), key=lambda trial: trial.cell_count)


def _has_board(spec: Spec, level: int) -> Search[bool]:
    axes = [best_axis(score, level) for score in spec.matcher.scores]
    yield NO_MODEL
    solution = yield from board_program(spec, axes).solve(TARGET_TOLERANCE)
    return solution.error <= TARGET_TOLERANCE


def _suspects(spec: Spec) -> Search[list[tuple[int, ...]]]:
    """Small sets of variables on which NORTA fails, since any other set is possible."""
    suspects = [tuple(range(spec.d))] if spec.d <= SMALL_SET else []
    triples: list[tuple[float, tuple[int, ...]]] = []
    for first in range(spec.d - 2):
        triples += _failing_triples(spec, first)
        yield NO_MODEL
    suspects += [triple for _, triple in sorted(triples)[:_MAX_TRIPLES]]
    values, vectors = spec.matching.spectrum
    for vector in vectors.T[values < -EIGENVALUE_TOLERANCE][:_MAX_EIGENVECTORS]:
        for variables, _ in shrinking_sets(spec.matching.lambda_z, vector, -EIGENVALUE_TOLERANCE):
            if 3 < len(variables) <= SMALL_SET:
                suspects.append(tuple(variables.tolist()))
            yield NO_MODEL
    return suspects


def _failing_triples(spec: Spec, first: int) -> Iterator[tuple[float, tuple[int, ...]]]:
    """The triples that start at `first` and have the most negative determinants in Λ_Z."""
    later = slice(first + 1, None)
    row, rest = spec.matching.lambda_z[first, later], spec.matching.lambda_z[later, later]
    # A 3 × 3 correlation matrix has the determinant 1 + 2abc − a² − b² − c².
    determinants = 1 + 2 * np.outer(row, row) * rest - np.add.outer(row**2, row**2) - rest**2
    fails = np.triu(determinants < -EIGENVALUE_TOLERANCE, 1)
    if spec.measure != "kendall":  # A sphere gives three uniform scores any valid matrix.
        uniform = np.array([score is UNIFORM for score in spec.matcher.scores])
        fails &= ~(uniform[first] & np.outer(uniform[later], uniform[later]))
    others, sizes = np.argwhere(fails) + first + 1, determinants[fails]
    for k in np.argsort(sizes)[:_MAX_TRIPLES]:
        yield float(sizes[k]), (first, *others[k].tolist())


def _grid_proof(spec: Spec, level: int) -> Search[GridCertificate | None]:
    """The dual of the chessboard program on the marginals' finite stand-ins."""
    form = linear_form(spec)
    scores = form.spec.matcher.scores
    cuts = [knot_cuts(score, level) for score in scores]
    knots = [knots_at(*pair) for pair in zip(scores, cuts, strict=True)]
    terms = [
        Term(i, j, np.outer(knots[i].values, knots[j].values), form.spec.correlation[i, j])
        for i, j in combinations(range(spec.d), 2)
    ]
    program = Program([np.maximum(each.mass, _LEAST_MASS) for each in knots], terms)
    tail_charge = 3 * max(each.loss for each in knots)
    solution = yield from program.solve(give_up_above=TARGET_TOLERANCE + tail_charge)
    weights = from_upper(solution.weights, spec.d, diagonal=0.0) / form.factors
    unit = np.abs(weights).max()
    if solution.error <= PROOF_MARGIN or unit == 0:
        return None
    weights /= unit
    potentials = [potential / unit for potential in solution.potentials]
    used = np.flatnonzero(np.abs(weights).max(axis=1) > _UNUSED_WEIGHT).tolist()
    # Under Kendall's τ fewer variables can have another linear form, which these knots do not fit.
    for variables in dict.fromkeys([tuple(used), tuple(range(spec.d))]):
        certificate = _restricted(variables, weights, cuts, potentials)
        if check_certificate(spec, certificate):
            return certificate
    return None


def _restricted(
    variables: tuple[int, ...], weights: Array, cuts: list[Array], potentials: list[Array]
) -> GridCertificate:
    return GridCertificate(
        variables,
        weights[np.ix_(variables, variables)],
        tuple(cuts[i] for i in variables),
        tuple(potentials[i] for i in variables),
    )
