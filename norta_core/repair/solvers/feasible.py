"""The matrices that meet every constraint: finding one, and pulling near misses in.

Every solver ends slightly outside this set, and far outside it when stopped early. So one member,
the anchor, is found first, as deep inside the cone as is cheap. Any point of the box then becomes
a member by moving toward the anchor.
"""

import numpy as np

from norta_core._support.matrices import Array, smallest_eigenvalue
from norta_core.errors import NortaError
from norta_core.repair.problem import Problem
from norta_core.repair.solvers.faces import SINGULAR_TOLERANCE, locked_face, semidefinite_in_box
from norta_core.repair.solvers.splitting import NEGLIGIBLE_SIZE, Cone, Splitting
from norta_core.repair.task import Budget

MAX_ITERATIONS = 3000
# A point's depth is its smallest eigenvalue above the floor.
NO_DEPTH = 1e-9  # Too little to move toward: the set may hold only singular matrices.
SHALLOW_DEPTH = 1e-4  # Moving toward such an anchor loses much, so slower ways are tried too.
FAIR_DEPTH = 0.01  # A first guess this deep is taken without a search.
AMPLE_DEPTH = 0.1  # The search stops here, since more gains little.


class FeasibleSet:
    """Raises InfeasibleError, naming the variables, when it is proved empty.

    `hint` is a point to try as the anchor. The search for one is cut short only if it is given
    a `budget`, because without an anchor there is no valid result at all.
    """

    def __init__(
        self, problem: Problem, hint: Array | None = None, budget: Budget | None = None
    ) -> None:
        self.problem = problem
        self.cone = Cone(problem.d, locked_face(problem))
        self.anchor = problem.box.clip(np.zeros(self.cone.pairs) if hint is None else hint)
        self.depth = self._depth(self.anchor)
        if self.depth < (FAIR_DEPTH if hint is None else NO_DEPTH):
            self._find_anchor(budget or Budget())
        self._whitener: Array | None = None
        if self.depth > NO_DEPTH and self.anchor.any():
            self._whitener = np.linalg.inv(np.linalg.cholesky(problem.shifted(self.anchor)))

    @property
    def thin(self) -> bool:
        return self.depth < SHALLOW_DEPTH

    def toward_anchor(self, entries: Array) -> Array:
        """The first member on the way from the box's point nearest `entries` to the anchor."""
        entries = self.problem.box.clip(entries)
        matrix = self.problem.shifted(entries)
        if self.depth <= NO_DEPTH:
            return entries if smallest_eigenvalue(matrix) > -NEGLIGIBLE_SIZE else self.anchor
        # With the anchor LLᵀ, and λ the smallest eigenvalue of L⁻¹XL⁻ᵀ, the mixture
        # (1 − t) X + t LLᵀ is semidefinite from t = −λ / (1 − λ) on.
        if self._whitener is None:  # The anchor is a multiple of the identity.
            lowest = smallest_eigenvalue(matrix) / self.problem.diagonal
        else:
            lowest = smallest_eigenvalue(self._whitener @ matrix @ self._whitener.T)
        return entries + max(-lowest, 0) / (1 + abs(lowest)) * (self.anchor - entries)

    def member_near(self, in_cone: Array, *, thorough: bool) -> Array:
        """A member near a point of the cone. The thorough way is slower, and needs no depth."""
        matrix = self.cone.matrix(in_cone)
        scale = np.sqrt(self.problem.diagonal / np.maximum(np.diag(matrix), 1e-300))
        matrix *= scale * scale[:, None]
        entries = self.cone.point(matrix)[: self.cone.pairs]
        rounding_stayed_small = scale.max() < 100
        if rounding_stayed_small and np.array_equal(entries, self.problem.box.clip(entries)):
            return entries
        found = semidefinite_in_box(matrix, self.problem, self.cone.face) if thorough else None
        return self.toward_anchor(entries) if found is None else found

    def _depth(self, entries: Array) -> float:
        return smallest_eigenvalue(self.problem.shifted(entries))

    def _find_anchor(self, budget: Budget) -> None:
        """Raise the depth over the box, until it is a good part of its ceiling.

        The deepest point is the one that stays semidefinite with the lowest common diagonal. Each
        dual N gives a ceiling on the depth: the largest ⟨N, X⟩ over the box, divided by tr N.
        """
        problem, cone, pairs = self.problem, self.cone, self.cone.pairs

        def prox(point: Array, penalty: float) -> Array:
            diagonal = point[pairs:].mean() - 1 / (penalty * cone.d)
            return np.concatenate([problem.box.clip(point[:pairs]), np.full(cone.d, diagonal)])

        start = cone.point(problem.shifted(problem.box.clip(problem.entries)))
        splitting = Splitting(cone, prox, start, penalty=1.0)
        ceiling, residual_to_try_at = np.inf, 1e-5
        for iteration in range(1, MAX_ITERATIONS + 1):
            splitting.step()
            if iteration % 5:
                continue
            entries, dual = splitting.in_box[:pairs], splitting.dual
            depth = self._depth(entries)
            if depth > self.depth:
                self.anchor, self.depth = entries, depth
            trace = np.abs(dual[pairs:]).sum()
            if trace > 1e-4:  # Dividing by less would magnify rounding into a false conflict.
                slack = cone.cut(dual, problem.diagonal).best_slack(problem.box)
                ceiling = min(ceiling, slack / trace)
            if ceiling < -SINGULAR_TOLERANCE:
                involvement = np.abs(cone.matrix(dual) - np.diag(dual[pairs:])).sum(axis=1)
                raise problem.conflict(np.flatnonzero(involvement > 1e-3 * involvement.max()))
            if self.depth > max(NO_DEPTH, min(ceiling / 3, AMPLE_DEPTH)):
                return
            only_singular = cone.face is not None or ceiling < 1e-6
            if only_singular and self.depth < NO_DEPTH and splitting.residual < residual_to_try_at:
                residual_to_try_at = splitting.residual / 10
                if self._take_singular_anchor(splitting.in_cone):
                    return
            if budget.spent:
                break
        if self.depth < -NEGLIGIBLE_SIZE and not self._take_singular_anchor(splitting.in_cone):
            raise NortaError(
                "No correlation matrix was found that keeps the locks and limits: they conflict, "
                "or leave almost no room, so loosen one."
            )

    def _take_singular_anchor(self, in_cone: Array) -> bool:
        found = semidefinite_in_box(self.cone.matrix(in_cone), self.problem, self.cone.face)
        if found is not None:
            self.anchor, self.depth = found, 0.0
        return found is not None
