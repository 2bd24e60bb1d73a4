"""Polytopes of three correlations, which prove many targets feasible or infeasible at once."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import linprog
from scipy.spatial import ConvexHull

from norta_core._support.matrices import Array
from norta_core.matching.scores import Score, StepScore

# The joint tables that the linear programs take on, and how many programs.
MOST_CELLS = 512
LEAST_PROBABILITY = 1e-4
MOST_PROGRAMS = 120


@dataclass(frozen=True, eq=False)
class Polytope:
    """The points x with normals @ x ≤ limits. Normals have unit length."""

    normals: Array
    limits: Array

    @classmethod
    def hull(cls, points: Array) -> "Polytope":
        facets = ConvexHull(points, qhull_options="QJ").equations
        return cls(facets[:, :3], -facets[:, 3])

    @classmethod
    def box(cls, low: Array, high: Array) -> "Polytope":
        return cls(np.vstack([np.eye(3), -np.eye(3)]), np.concatenate([high, -low]))

    def __and__(self, other: "Polytope") -> "Polytope":
        return Polytope(
            np.vstack([self.normals, other.normals]), np.concatenate([self.limits, other.limits])
        )

    def excess(self, points: Array) -> Array:
        """How far each of the points (n, 3) is beyond the faces; negative inside."""
        blocks = np.array_split(points, len(points) // 256 + 1)
        return np.concatenate([(b @ self.normals.T - self.limits).max(axis=1) for b in blocks])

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
    if len(steps) < 3 or np.prod(shape, dtype=float) > MOST_CELLS:
        return None
    masses = np.concatenate([score.steps.probabilities for score in steps])
    if masses.min() < LEAST_PROBABILITY:
        return None
    cells = np.indices(shape).reshape(3, -1)
    margins = np.vstack([cells[k] == np.arange(shape[k])[:, None] for k in range(3)])
    a, b, c = (score.levels[cell] for score, cell in zip(steps, cells, strict=True))
    products = np.array([a * b, a * c, b * c])

    points, limits = list(known), []
    normals: list[Array] = []
    while len(normals) < MOST_PROGRAMS:
        faces, solved = Polytope.hull(np.array(points)).normals, len(normals)
        for normal in faces:
            if len(normals) == MOST_PROGRAMS or any(normal @ old > 1 - 1e-12 for old in normals):
                continue
            gain = normal @ products
            program = linprog(
                -gain, A_eq=margins, b_eq=masses, options={"primal_feasibility_tolerance": 1e-10}
            )
            if not program.success:
                return None
            # Any multipliers give a true limit once their largest shortfall is added.
            prices = -program.eqlin.marginals
            normals.append(normal)
            limits.append(prices @ masses + np.max(gain - prices @ margins))
            points.append(products @ program.x)
        if len(normals) == solved:
            break
    return Polytope.hull(np.array(points)), Polytope(np.array(normals), np.array(limits))
