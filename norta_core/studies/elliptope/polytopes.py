"""Polytopes of three correlations, which prove many targets feasible or infeasible at once."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy.optimize import linprog
from scipy.spatial import ConvexHull

from norta_core._support.interruption import checkpoint
from norta_core._support.matrices import Array
from norta_core.matching.scores import Score, StepScore

# The joint tables that the linear programs take on, and how many programs.
MAX_CELLS = 512
MIN_PROBABILITY = 1e-4
MAX_PROGRAMS = 120
_SAME_DIRECTION = 1 - 1e-12  # Unit vectors with a larger product are equal up to rounding.
_POINTS_AT_ONCE = 256


@dataclass(frozen=True, eq=False)
class Polytope:
    """The points x with normals @ x ≤ limits. Normals have unit length."""

    normals: Array
    limits: Array
    vertices: Array = field(default_factory=lambda: np.empty((0, 3)))
    """Known only for a hull."""

    @classmethod
    def hull(cls, points: Array) -> "Polytope":
        # QJ shakes the points by a rounding error, so that coplanar ones are no trouble.
        hull = ConvexHull(points, qhull_options="QJ")
        return cls(hull.equations[:, :3], -hull.equations[:, 3], points[hull.vertices])

    @classmethod
    def box(cls, low: Array, high: Array) -> "Polytope":
        return cls(np.vstack([np.eye(3), -np.eye(3)]), np.concatenate([high, -low]))

    def __and__(self, other: "Polytope") -> "Polytope":
        return Polytope(
            np.vstack([self.normals, other.normals]), np.concatenate([self.limits, other.limits])
        )

    def excess(self, points: Array) -> Array:
        """How far each of the points (n, 3) is beyond the faces; negative inside."""
        excesses = []
        for block in np.array_split(points, len(points) // _POINTS_AT_ONCE + 1):
            checkpoint()
            excesses.append((block @ self.normals.T - self.limits).max(axis=1))
        return np.concatenate(excesses)

    def reach(self, start: Array, directions: Array) -> Array:
        """For each direction, the multiple of it that leads from `start` to the boundary."""
        room = self.limits - self.normals @ start
        if room.min() <= 0:
            return np.zeros(len(directions))
        return 1 / (directions @ (self.normals.T / room)).max(axis=1)


def table_polytopes(scores: Sequence[Score], known: Array) -> tuple[Polytope, Polytope] | None:
    """Polytopes inside and around the feasible correlations of three small discrete marginals.

    Correlations are linear in the joint table, so a linear program finds the farthest feasible
    point in any direction. Each face of the hull of the `known` points is pushed out in that way
    until none moves, when the two polytopes coincide, or until the programs run out.
    """
    steps = [score for score in scores if isinstance(score, StepScore)]
    shape = [len(score.levels) for score in steps]
    if len(steps) < 3 or np.prod(shape, dtype=float) > MAX_CELLS:
        return None
    masses = np.concatenate([score.steps.probabilities for score in steps])
    if masses.min() < MIN_PROBABILITY:
        return None
    table = JointTable([score.levels for score in steps], masses)

    points, limits = list(known), []
    normals: list[Array] = []
    while len(normals) < MAX_PROGRAMS:
        solved_before = len(normals)
        for normal in Polytope.hull(np.array(points)).normals:
            is_solved = any(normal @ old > _SAME_DIRECTION for old in normals)
            if is_solved or len(normals) == MAX_PROGRAMS:
                continue
            farthest = table.farthest(normal)
            if farthest is None:
                return None
            point, limit = farthest
            points.append(point)
            normals.append(normal)
            limits.append(limit)
        if len(normals) == solved_before:
            break
    return Polytope.hull(np.array(points)), Polytope(np.array(normals), np.array(limits))


class JointTable:
    """The joint distributions of three variables with these standardised values.

    `masses` lists the first variable's probabilities, then the second's, then the third's.
    """

    def __init__(self, values: Sequence[Array], masses: Array) -> None:
        shape = [len(each) for each in values]
        cells = np.indices(shape).reshape(3, -1)
        x, y, z = (each[cell] for each, cell in zip(values, cells, strict=True))
        # For the cells' probabilities q, margins @ q = masses, and products @ q is the point.
        self.margins = np.vstack([cells[k] == np.arange(shape[k])[:, None] for k in range(3)])
        self.products = np.array([x * y, x * z, y * z])
        self.masses = masses

    def farthest(self, direction: Array) -> tuple[Array, float] | None:
        """The feasible point farthest along `direction`, and a proved limit on that distance."""
        checkpoint()
        gain = direction @ self.products
        options = {"primal_feasibility_tolerance": 1e-10}
        program = linprog(-gain, A_eq=self.margins, b_eq=self.masses, options=options)
        if not program.success:
            return None
        # Any multipliers give a true limit once their largest shortfall is added.
        multipliers = -program.eqlin.marginals
        shortfall = np.max(gain - multipliers @ self.margins)
        return self.products @ program.x, float(multipliers @ self.masses + shortfall)
