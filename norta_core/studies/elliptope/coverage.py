"""How much of the elliptope the chessboards of each level reach (Ghosh 2004, section 5.3)."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import sparse, stats
from scipy.optimize import OptimizeResult, linprog
from scipy.spatial import ConvexHull

from norta_core._support.arguments import Seed, brief, generator, whole_number
from norta_core._support.caching import bounded_cache
from norta_core._support.interruption import checkpoint
from norta_core._support.matrices import Array, Indices, from_upper, upper
from norta_core.errors import LimitError, NortaError
from norta_core.random_matrices import random_correlation
from norta_core.studies.elliptope.geometry import CORNERS, VOLUME, boundary_mesh, on_boundary
from norta_core.studies.progress import StudyResult, Task, interleave, resumable

LEVELS = (2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 16, 20)
MAX_LEVEL = 30
MAX_RAYS = 10_000
_SAME_PLANE = 1 - 1e-9  # The product of two unit normals that are equal up to rounding.
FIRST_LEVEL_OF_RATE = 6  # Below it, most of the elliptope's faces are still out of reach.


@dataclass(frozen=True)
class CoverageRow:
    level: int
    rays: int
    share: float
    margin: float
    """Half the width of the share's 95% interval; NaN after only one ray."""
    published_bound: float
    """Corollary 5.3.2's upper bound, (1 + 1/n²)⁻³."""
    variance_bound: float
    """(1 − 1/n²)³. The share 1/n² of each variance lies within cells, and correlates nothing."""


@dataclass(frozen=True, eq=False)
class Body:
    """A polyhedron. Its triangles (m, 3) and ridges (k, 2) list positions in `corners`."""

    corners: Array
    triangles: Indices
    ridges: Indices


def coverage_study(
    levels: Iterable[int] = LEVELS, rays: int = 100, *, seed: Seed = None
) -> Iterator[StudyResult[CoverageRow]]:
    """The share of the valid 3 × 3 matrices that chessboards of three uniforms can have.

    Along the ray from the identity through a random valid matrix, a linear program finds how far
    the boards of one level go, as a share t of the way to the edge. The volume's share is E[t³].

    Parameters
    ----------
    levels : iterable of int
        The numbers of cells along each axis, each from 2 to 30.
    rays : int
        How many random directions to try, up to 10,000. Every level gets the same ones.
    seed : int, Generator or SeedSequence, optional
        The same seed gives the same directions.

    Returns
    -------
    iterator of StudyResult
        Partial results, ending with the whole. A row has `level`, `rays`, `share`, its 95%
        `margin`, and two upper bounds on it: `published_bound` and the tighter `variance_bound`.

    Raises
    ------
    NortaError
        If an argument is invalid or past its limit.

    References
    ----------
    Ghosh (2004), *Dependence in Stochastic Simulation Models*, Corollary 5.3.2.

    Examples
    --------
    >>> from norta_core.studies import finish
    >>> (row,) = finish(coverage_study([6], 10, seed=1)).rows
    >>> round(row.share, 1), row.share < row.variance_bound < row.published_bound
    (0.9, True)
    """
    if not isinstance(levels, Iterable):
        raise NortaError(f"The levels must be a list of numbers, not {brief(levels)}.")
    checked = list(dict.fromkeys(map(_checked_level, itertools.islice(levels, MAX_LEVEL))))
    if not checked:
        raise NortaError("The study needs at least one level.")
    rays = whole_number(rays, "The number of rays", least=1)
    if rays > MAX_RAYS:
        raise LimitError(f"{brief(rays)} rays is past the limit of {MAX_RAYS:,}.")
    edge_points = on_boundary(upper(random_correlation(3, rays, seed=generator(seed))))
    tasks = [_cover(level, edge_points) for level in checked]
    return interleave(tasks, [level**3 for level in checked])


def convergence_rate(rows: Sequence[CoverageRow]) -> float | None:
    """The p for which the share left out falls as n⁻ᵖ, if enough levels are large."""
    large = [row for row in rows if row.level >= FIRST_LEVEL_OF_RATE]
    if len(large) < 2:
        return None
    log_levels, log_missed = np.log([(row.level, 1 - row.share) for row in large]).T
    return float(-stats.linregress(log_levels, log_missed).slope)


def norta_share() -> float:
    """The share of the elliptope that NORTA reaches for uniforms, by quadrature.

    It is the image of the normal elliptope under c(z) = (6/π) arcsin(z/2). Over z₁₂ = cos a and
    z₁₃ = cos b, the entry z₂₃ runs from cos(a + b) to cos(a − b).
    """
    nodes, weights = np.polynomial.legendre.leggauss(32)
    angles = np.pi / 2 * (nodes + 1)
    slopes = 6 / np.pi / np.sqrt(4 - np.cos(angles) ** 2)
    widths = np.pi / 2 * weights * np.sin(angles) * slopes
    a, b = np.ix_(angles, angles)
    heights = 6 / np.pi * (np.arcsin(np.cos(a - b) / 2) - np.arcsin(np.cos(a + b) / 2))
    return float(widths @ heights @ widths / VOLUME)


@bounded_cache(megabytes=2)
def chessboard_body(level: int) -> Body:
    """The hull of some corners of the body that this level reaches.

    The corners are exact. A high level has many more, between these and hardly farther out.
    """
    boards = Chessboards(_checked_level(level))
    # The elliptope's outward normal at a singular matrix with null vector v is −vᵢvⱼ.
    vertices, _ = boundary_mesh(20)
    sizes = np.sort(np.abs(vertices), axis=1)
    _, distinct = np.unique(sizes.round(9), axis=0, return_index=True)
    null_vectors = np.linalg.eigh(from_upper(vertices[distinct], 3))[1][:, :, 0]
    normals = -upper(null_vectors[:, :, None] * null_vectors[:, None, :])
    corners = np.array([boards.farthest(normal) for normal in [*normals, CORNERS[0]]])
    # Reordering the variables, or mirroring one, gives other corners.
    orders = [list(order) for order in itertools.permutations(range(3))]
    images = np.vstack([corners[:, order] * signs for order in orders for signs in CORNERS])
    images = np.unique(images.round(9), axis=0)
    hull = ConvexHull(images)
    ridges = []
    for triangle, normal, neighbours in zip(
        hull.simplices, hull.equations[:, :3], hull.neighbors, strict=True
    ):
        # Neighbour k shares the side opposite corner k. It is no ridge if both lie in one plane.
        for k in np.flatnonzero(hull.equations[neighbours, :3] @ normal < _SAME_PLANE):
            ridges.append(sorted(np.delete(triangle, k)))
    return Body(images, hull.simplices, np.unique(ridges, axis=0))


class Chessboards:
    """The linear program of all chessboards of three uniforms at one level (thesis, section 2.1).

    Mirroring every variable changes no correlation. So a cell and its mirror image are given one
    probability, which halves the program.
    """

    def __init__(self, level: int) -> None:
        half = math.ceil(level / 2)
        cells = np.indices((half, level, level)).reshape(3, -1)
        x, y, z = np.sqrt(12) * ((cells + 0.5) / level - 0.5)  # The cells' standardised centres.
        self.products = np.array([x * y, x * z, y * z])
        folded = np.minimum(np.arange(level), np.arange(level)[::-1])
        self.margins = sparse.csr_array(
            np.vstack([folded[cells[k]] == np.arange(half)[:, None] for k in range(3)]), dtype=float
        )
        self.masses = np.tile(np.bincount(folded) / level, 3)

    def reach(self, point: Array) -> float:
        """The largest multiple of `point` that some board has."""
        equations = sparse.block_array([[self.margins, None], [self.products, -point[:, None]]])
        only_the_multiple = np.append(np.zeros(self.products.shape[1]), 1)
        return float(_maximise(only_the_multiple, equations, np.append(self.masses, [0] * 3)).x[-1])

    def farthest(self, direction: Array) -> Array:
        """The correlations of the board that goes farthest along `direction`."""
        return self.products @ _maximise(direction @ self.products, self.margins, self.masses).x


def _maximise(gain: Array, equations: sparse.sparray, wanted: Array) -> OptimizeResult:
    checkpoint()
    program = linprog(-gain, A_eq=equations, b_eq=wanted, options={"presolve": False})
    if not program.success:
        raise NortaError(f"The chessboard's linear program was not solved: {program.message}")
    return program


def _checked_level(level: int) -> int:
    level = whole_number(level, "A level", least=2)
    if level > MAX_LEVEL:
        raise LimitError(f"Level {brief(level)} is past the limit of {MAX_LEVEL}.")
    return level


def _cover(level: int, edge_points: Array) -> Task[CoverageRow]:
    boards = Chessboards(level)
    bounds = (1 + 1 / level**2) ** -3, (1 - 1 / level**2) ** 3
    cubes = []
    for count, point in enumerate(edge_points, start=1):
        reach = yield from resumable(partial(boards.reach, point))
        cubes.append(reach**3)
        margin = math.nan
        if count > 1:
            margin = float(stats.t.ppf(0.975, count - 1) * np.std(cubes, ddof=1) / math.sqrt(count))
        row = CoverageRow(level, count, float(np.mean(cubes)), margin, *bounds)
        yield [row], count / len(edge_points)
