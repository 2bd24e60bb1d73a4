"""The search for a certificate that a target is impossible."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import combinations

import numpy as np
from scipy.optimize import nnls

from norta_core._support.matrices import Indices
from norta_core.exact.certificates.kinds import (
    ROUNDING,
    Certificate,
    GridCertificate,
    MomentCertificate,
    PairCertificate,
    VarianceCertificate,
    check_certificate,
)
from norta_core.exact.certificates.knots import knot_cuts, knots_at
from norta_core.exact.chessboard.axes import best_axis
from norta_core.exact.chessboard.cell_arrays import MOST_SLICES, within_limits
from norta_core.exact.chessboard.formulation import board_program, board_shape, is_modest
from norta_core.exact.chessboard.program import Program, SolverError, Term
from norta_core.exact.constructions.spheres import ALWAYS_POSSIBLE
from norta_core.exact.kendall import linear_spec
from norta_core.exact.progress import NO_MODEL, Search, without_errors
from norta_core.exact.structure import all_uniform, linked_groups, shrinking_sets
from norta_core.fitting import EXACT
from norta_core.matching.scores import UNIFORM
from norta_core.spec import Spec

_LEVELS = (6, 10, 16, 28, 48, 96)
_MOST_TRIPLES = 60
_MOST_CELLS_FOR_A_PART = 2**17


def quick_proof(spec: Spec) -> Certificate | None:
    """A pair beyond its bounds, or a negative variance among as few variables as will show it."""
    for i, j in spec.matching.beyond_bounds[:1]:
        return PairCertificate((int(i), int(j)))
    values, vectors = spec.spectrum
    if values[0] >= -2 * ROUNDING:
        return None
    below = min(values[0] / 100, -2 * ROUNDING)
    *_, (variables, weights) = shrinking_sets(spec.correlation, vectors[:, 0], below)
    weights = weights * np.sign(weights[np.abs(weights).argmax()])
    return VarianceCertificate(tuple(variables.tolist()), weights)


def relabelled(certificate: Certificate, positions: Sequence[int] | Indices) -> Certificate:
    """The same proof for a larger spec, which has these variables at `positions`."""
    return replace(certificate, variables=tuple(int(positions[i]) for i in certificate.variables))


def find_proof(spec: Spec) -> Search[Certificate | None]:
    """Try the sets of variables on which NORTA fails, cheapest first."""
    usable = np.arange(spec.d)
    if spec.measure == "kendall":
        usable = np.flatnonzero([not variable.discrete for variable in spec.marginals])
    if len(usable) < 3 or not (linear := linear_spec(spec.subset(usable.tolist()))):
        return None
    found = (yield from _moment_proof(linear)) if linear.measure == spec.measure else None
    found = found or (yield from _any_grid_proof(linear))
    return found and relabelled(found, usable)


def _moment_proof(spec: Spec) -> Search[Certificate | None]:
    values, vectors = spec.spectrum
    for negligible in (1e-9, 1e-6, 1e-3):
        null = vectors[:, values < negligible]
        for group in linked_groups(np.abs(null @ null.T) > 1e-2):
            sizes, axes = np.linalg.eigh(spec.correlation[np.ix_(group, group)])
            loadings = axes[:, sizes >= negligible] * np.sqrt(sizes[sizes >= negligible])
            rank = loadings.shape[1]
            if rank < 2 or len(group) < rank * (rank + 1) / 2:  # Too few to make up |y|⁴.
                continue
            gram = loadings @ loadings.T
            weights = nnls(gram**4, np.diag(gram) ** 2, maxiter=100 * len(group))[0]
            certificate = MomentCertificate(tuple(group.tolist()), loadings, weights)
            if check_certificate(spec, certificate):
                return certificate
            yield NO_MODEL
    return None


def _any_grid_proof(spec: Spec) -> Search[Certificate | None]:
    trials: dict[tuple[Spec, tuple[int, ...]], tuple[tuple[int, ...], int]] = {}
    for variables in _suspects(spec):
        yield NO_MODEL
        if not variables:
            continue
        part = spec.subset(variables).replace(names=None)  # Like sets then share one trial.
        if all_uniform(part) and part.d <= ALWAYS_POSSIBLE:
            continue
        for level in (_LEVELS[1], MOST_SLICES) if is_modest(part) else _LEVELS:
            shape = board_shape(part, level)
            small = math.prod(shape) <= _MOST_CELLS_FOR_A_PART
            if within_limits(shape) and (small or part.d == spec.d):
                trials.setdefault((part, shape), (variables, level))
    possible: list[set[int]] = []
    for part, shape in sorted(trials, key=lambda trial: math.prod(trial[1])):
        variables, level = trials[part, shape]
        if any(known.issuperset(variables) for known in possible):
            continue
        with suppress(SolverError):
            if certificate := (yield from without_errors(_grid_proof(part, level))):
                return relabelled(certificate, variables)
            if part.d < spec.d and (yield from without_errors(_has_board(part, level))):
                possible.append(set(variables))
        yield NO_MODEL
    return None


def _has_board(spec: Spec, level: int) -> Search[bool]:
    axes = [best_axis(score, level) for score in spec.matcher.scores]
    yield NO_MODEL
    return (yield from board_program(spec, axes).solve(EXACT)).error <= EXACT


def _suspects(spec: Spec) -> Iterator[tuple[int, ...]]:
    """Sets on which NORTA fails, since any other is possible. An empty one marks a pause."""
    if spec.d <= 20:
        yield tuple(range(spec.d))
    lambda_z = spec.matching.lambda_z
    uniform = np.array([score is UNIFORM for score in spec.matcher.scores])
    worst: list[tuple[float, tuple[int, ...]]] = []
    for i in range(spec.d - 2):
        row, rest, plain = lambda_z[i, i + 1 :], lambda_z[i + 1 :, i + 1 :], uniform[i + 1 :]
        minors = 1 + 2 * np.outer(row, row) * rest - np.add.outer(row**2, row**2) - rest**2
        failing = np.argwhere(np.triu(minors < -1e-12, 1) & ~(uniform[i] & np.outer(plain, plain)))
        sizes = minors[tuple(failing.T)]
        for k in np.argsort(sizes)[:_MOST_TRIPLES]:
            worst.append((sizes[k], (i, *(failing[k] + i + 1).tolist())))
        yield ()
    yield from (triple for _, triple in sorted(worst)[:_MOST_TRIPLES])
    values, vectors = spec.matching.spectrum
    for vector in vectors.T[values < -1e-12][:3]:
        for variables, _ in shrinking_sets(lambda_z, vector, -1e-12):
            yield tuple(variables.tolist()) if 3 < len(variables) <= 20 else ()


def _grid_proof(spec: Spec, level: int) -> Search[GridCertificate | None]:
    """The dual of the chessboard program on the marginals' finite stand-ins."""
    cuts = [knot_cuts(score, level) for score in spec.matcher.scores]
    knots = [knots_at(*pair) for pair in zip(spec.matcher.scores, cuts, strict=True)]
    terms = [
        Term(i, j, np.outer(knots[i].values, knots[j].values), spec.correlation[i, j])
        for i, j in combinations(range(spec.d), 2)
    ]
    program = Program([np.maximum(k.mass, 1e-100) for k in knots], terms)
    solution = yield from program.solve(EXACT + 3 * max(k.loss for k in knots))
    unit = np.abs(solution.weights).max()
    if solution.error <= ROUNDING or not unit:
        return None
    weights = np.zeros((spec.d, spec.d))
    weights[np.triu_indices(spec.d, 1)] = solution.weights / unit
    weights += weights.T
    used = np.flatnonzero(np.abs(weights).max(axis=1) > 1e-12).tolist()
    certificate = GridCertificate(
        tuple(used),
        weights[np.ix_(used, used)],
        tuple(cuts[i] for i in used),
        tuple(solution.potentials[i] / unit for i in used),
    )
    return certificate if check_certificate(spec, certificate) else None
