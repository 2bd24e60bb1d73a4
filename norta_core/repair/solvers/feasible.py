"""The matrices that meet every constraint: finding one, and pulling near misses in.

Every solver ends slightly outside this set, and far outside it when stopped early. So one member,
the anchor, is found first, as deep inside the cone as is cheap. Any point of the box then becomes
a member by moving toward the anchor.
"""

import numpy as np

from norta_core._support.matrices import Array, smallest_eigenvalue
from norta_core.errors import NortaError
from norta_core.repair.problem import Budget, Problem
from norta_core.repair.solvers.faces import SINGULAR, locked_face, settled
from norta_core.repair.solvers.splitting import Cone, Splitting

SEARCH_ITERATIONS = 3000
# Smallest eigenvalues of the anchor: none to speak of, and too little to lean on alone.
NO_DEPTH = 1e-9
SHALLOW = 1e-4


class FeasibleSet:
    """Raises InfeasibleError, naming the variables, when it is proved empty.

    `hint` is a point to try as the anchor. The search for one ignores `patience` unless it is
    given, because without an anchor there is no valid result at all.
    """

    def __init__(
        self, problem: Problem, hint: Array | None = None, patience: Budget | None = None
    ) -> None:
        self.problem = problem
        self.cone = Cone(problem.d, locked_face(problem))
        self.anchor = problem.box.clip(np.zeros(self.cone.pairs) if hint is None else hint)
        self.depth = self._depth(self.anchor)
        if self.depth < (0.01 if hint is None else NO_DEPTH):
            self._search(patience or Budget())
        self._whitener: Array | None = None
        if self.depth > NO_DEPTH and self.anchor.any():
            self._whitener = np.linalg.inv(np.linalg.cholesky(problem.shifted(self.anchor)))

    @property
    def thin(self) -> bool:
        return self.depth < SHALLOW

    def toward_anchor(self, entries: Array) -> Array:
        """The first member on the way from the box's point nearest `entries` to the anchor."""
        entries = self.problem.box.clip(entries)
        matrix = self.problem.shifted(entries)
        if self.depth <= NO_DEPTH:
            return entries if smallest_eigenvalue(matrix) > -1e-13 else self.anchor
        if self._whitener is None:
            lowest = smallest_eigenvalue(matrix) / self.problem.diagonal
        else:
            lowest = smallest_eigenvalue(self._whitener @ matrix @ self._whitener.T)
        return entries + max(-lowest, 0) / (1 + abs(lowest)) * (self.anchor - entries)

    def members_near(self, in_cone: Array, *, thorough: bool) -> list[Array]:
        """Members near a point of the cone. The thorough way is slower, and needs no depth."""
        matrix = self.cone.matrix(in_cone)
        scale = np.sqrt(self.problem.diagonal / np.maximum(np.diag(matrix), 1e-300))
        matrix *= scale * scale[:, None]
        entries = self.cone.point(matrix)[: self.cone.pairs]
        if np.array_equal(entries, self.problem.box.clip(entries)) and scale.max() < 100:
            return [entries]
        found = settled(matrix, self.problem, self.cone.face) if thorough else None
        return [self.toward_anchor(entries) if found is None else found]

    def _depth(self, entries: Array) -> float:
        return smallest_eigenvalue(self.problem.shifted(entries))

    def _search(self, patience: Budget) -> None:
        """Raise the smallest eigenvalue over the box, until it is a good part of its ceiling."""
        problem, cone, pairs = self.problem, self.cone, self.cone.pairs

        def prox(point: Array, penalty: float) -> Array:
            diagonal = point[pairs:].mean() - 1 / (penalty * cone.d)
            return np.concatenate([problem.box.clip(point[:pairs]), np.full(cone.d, diagonal)])

        start = cone.point(problem.shifted(problem.box.clip(problem.entries)))
        splitting = Splitting(cone, prox, start, penalty=1.0)
        ceiling, next_try = np.inf, 1e-5
        for iteration in range(1, SEARCH_ITERATIONS + 1):
            splitting.step()
            if iteration % 5:
                continue
            entries, normal = splitting.in_box[:pairs], splitting.normal
            if (depth := self._depth(entries)) > self.depth:
                self.anchor, self.depth = entries, depth
            if (size := np.abs(normal[pairs:]).sum()) > 1e-4:
                slack = cone.cut(normal, problem.diagonal).best_slack(problem.box)
                ceiling = min(ceiling, slack / size)
            if ceiling < -SINGULAR:
                blame = np.abs(cone.matrix(normal) - np.diag(normal[pairs:])).sum(axis=1)
                raise problem.conflict(np.flatnonzero(blame > 1e-3 * blame.max()))
            if self.depth > max(NO_DEPTH, min(ceiling / 3, 0.1)):
                return
            flat = cone.face is not None or ceiling < 1e-6
            if flat and self.depth < NO_DEPTH and splitting.residual < next_try:
                next_try = splitting.residual / 10
                if self._settle(splitting.in_cone):
                    return
            if patience.spent:
                break
        if self.depth < -1e-13 and not self._settle(splitting.in_cone):
            raise NortaError(
                "No correlation matrix was found that keeps the locks and limits: they conflict, "
                "or leave almost no room, so loosen one."
            )

    def _settle(self, in_cone: Array) -> bool:
        found = settled(self.cone.matrix(in_cone), self.problem, self.cone.face)
        if found is not None:
            self.anchor, self.depth = found, 0.0
        return found is not None
