"""The elliptope, or all 3 × 3 correlation matrices, and the part of it that NORTA reaches.

A point is (r₁₂, r₁₃, r₂₃), and functions take arrays (n, 3) of them.
"""

import itertools
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np

from norta_core._support.caching import cached_property
from norta_core._support.matrices import Array, Indices, Mask, read_only, upper
from norta_core.diagnosis import Verdict
from norta_core.errors import NortaError
from norta_core.marginals import Marginal
from norta_core.matching import Matcher
from norta_core.matching.curves import ACCURACY
from norta_core.matching.scores import UNIFORM
from norta_core.random_matrices import random_correlation
from norta_core.spec import Spec
from norta_core.studies.dimension.trials import wilson_interval
from norta_core.studies.elliptope.polytopes import Polytope, table_polytopes

PAIRS = ((0, 1), (0, 2), (1, 2))
CORNERS = np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]])
SURVEY_DRAWS = 200_000
# Enough points to show a region's shape, and few enough to see through.
POINTS_KEPT = 2000
INFEASIBLE_POINTS_KEPT = 500


@cache
def boundary_mesh(steps: int = 24) -> tuple[Array, Indices]:
    """The singular matrices as a closed mesh: vertices (n, 3), and triangles (m, 3) facing out.

    Three angles between unit vectors obey the triangle inequalities, so in the coordinates
    arcsin r the elliptope is a tetrahedron. Each of its edges is cut into `steps`.
    """
    cells = [(i, j) for i in range(steps) for j in range(steps - i)]
    flat = [[(i, j), (i + 1, j), (i, j + 1)] for i, j in cells]
    flat += [[(i + 1, j), (i + 1, j + 1), (i, j + 1)] for i, j in cells if i + j < steps - 1]
    shares = np.dstack([flat, steps - np.sum(flat, axis=2)])
    faces = CORNERS[[[0, 1, 2], [0, 3, 1], [0, 2, 3], [1, 3, 2]]]
    lattice = np.concatenate([shares @ face for face in faces]).reshape(-1, 3)
    vertices, triangles = np.unique(lattice, axis=0, return_inverse=True)
    return read_only(np.sin(np.pi / 2 * vertices / steps)), triangles.reshape(-1, 3)


def lowest_eigenvalue(points: Array) -> Array:
    """Each matrix's smallest eigenvalue, to 1e-7, from the trigonometric solution of the cubic."""
    radius = np.sqrt(np.mean(points**2, axis=-1))
    cosine = np.clip(np.prod(points, axis=-1) / np.maximum(radius, 1e-100) ** 3, -1, 1)
    return 1 + 2 * radius * np.cos((np.arccos(cosine) + 2 * np.pi) / 3)


@dataclass(frozen=True, eq=False)
class Cloud:
    """Valid targets that NORTA misses, by verdict, with the smallest eigenvalue of each Λ_Z."""

    points: Mapping[Verdict, Array]
    eigenvalues: Mapping[Verdict, Array]
    counts: Mapping[Verdict, int]  # Of all the targets tried, which may be more than were kept.

    def share(self, verdict: Verdict) -> tuple[float, float, float]:
        """The share of the targets with this verdict, and the ends of its 95% interval."""
        total = sum(self.counts.values())
        share = self.counts[verdict] / total
        return share, *wilson_interval(share, total)


class Trio:
    """Three marginals and a measure: which targets NORTA reaches, and what is known of the rest.

    `outer` holds every feasible target. Every valid target within `inner` is feasible.
    """

    def __init__(self, marginals: tuple[Marginal, ...], measure: str) -> None:
        if len(marginals) != 3:
            raise NortaError(f"The elliptope is drawn for 3 variables, not {len(marginals)}.")
        matcher = Matcher(marginals, measure)
        self.curves = [matcher.curve(i, j).tabulated() for i, j in PAIRS]
        self.bounds = Polytope.box(*np.transpose([curve.bounds for curve in self.curves]))
        self.inner: Polytope | None = None
        self.outer = self.bounds
        uniform = all(score is UNIFORM for score in matcher.scores)
        if measure == "kendall":
            if uniform:
                # τ correlates the signs of differences, and three signs lie in this tetrahedron.
                self.outer &= Polytope.hull(CORNERS)
        elif uniform:
            self.inner = Polytope.box(np.full(3, -2.0), np.full(3, 2.0))  # Spheres reach them all.
        elif exact := table_polytopes(matcher.scores, self.induce(boundary_mesh(2)[0])):
            self.inner = exact[0]
            self.outer &= exact[1]
        else:
            # A mixture of NORTA models keeps the marginals and averages the correlations.
            self.inner = Polytope.hull(self.induce(boundary_mesh(16)[0]))

    def induce(self, normal: Array) -> Array:
        return np.stack([c.induce(normal[:, k]) for k, c in enumerate(self.curves)], axis=1)

    def invert(self, points: Array) -> Array:
        """The entries of each Λ_Z, with ±1 for a pair beyond its bounds."""
        return np.stack([c.invert(points[:, k]) for k, c in enumerate(self.curves)], axis=1)

    @cached_property
    def body(self) -> Array:
        """`boundary_mesh`'s vertices, moved to the boundary of what NORTA reaches."""
        return self.induce(boundary_mesh()[0])

    def reaches(self, points: Array) -> Mask:
        in_bounds = self.bounds.excess(points) <= ACCURACY
        return in_bounds & (lowest_eigenvalue(self.invert(points)) >= -ACCURACY)

    def judge_failures(self, points: Array) -> dict[Verdict, Mask]:
        """Which of these targets, all missed by NORTA, have each of the three other verdicts."""
        infeasible = (lowest_eigenvalue(points) < -ACCURACY) | (
            self.outer.excess(points) > ACCURACY
        )
        defective = np.zeros_like(infeasible)
        if self.inner:
            defective[~infeasible] = self.inner.excess(points[~infeasible]) < -ACCURACY
        return {
            Verdict.DEFECTIVE: defective,
            Verdict.UNDECIDED: ~infeasible & ~defective,
            Verdict.INFEASIBLE: infeasible,
        }

    @cached_property
    def random_cloud(self) -> Cloud:
        """Targets drawn uniformly from the elliptope, so that shares are shares of its volume."""
        cloud = self._cloud(upper(random_correlation(3, SURVEY_DRAWS, seed=3)))
        shell = cloud.counts[Verdict.DEFECTIVE] + cloud.counts[Verdict.UNDECIDED]
        kept = {v: cloud.counts[v] * POINTS_KEPT // max(shell, 1) + 1 for v in cloud.points}
        kept[Verdict.INFEASIBLE] = INFEASIBLE_POINTS_KEPT
        return Cloud(
            {verdict: cloud.points[verdict][:n].copy() for verdict, n in kept.items()},
            {verdict: cloud.eigenvalues[verdict][:n].copy() for verdict, n in kept.items()},
            cloud.counts,
        )

    @cached_property
    def grid_cloud(self) -> Cloud:
        """Every valid target whose entries are multiples of 0.1 (Ghosh 2004, section 3.1)."""
        grid = np.array(list(itertools.product(range(-10, 11), repeat=3))) / 10
        return self._cloud(grid[lowest_eigenvalue(grid) >= -ACCURACY])

    def _cloud(self, targets: Array) -> Cloud:
        missed = targets[~self.reaches(targets)]
        groups = {verdict: missed[mask] for verdict, mask in self.judge_failures(missed).items()}
        return Cloud(
            groups,
            {verdict: lowest_eigenvalue(self.invert(group)) for verdict, group in groups.items()},
            {Verdict.EXACT: len(targets) - len(missed)} | {v: len(g) for v, g in groups.items()},
        )


def trio_of(spec: Spec) -> Trio:
    """The trio of a spec of three variables. Recent ones are kept, with their clouds."""
    return _trio(spec.marginals, spec.measure)


_trio = lru_cache(maxsize=32)(Trio)


def count_up_to_order(points: Array) -> int:
    """How many different matrices there are if the order of the variables does not count."""
    return len(np.unique(np.sort(points, axis=1), axis=0))


def hardest_three(spec: Spec) -> list[int]:
    """Three variables on which NORTA does badly: the worst triple around its most extreme pairs."""
    matching = spec.matching
    if len(matching.beyond_bounds):
        pairs = matching.beyond_bounds[:1]
    else:
        strongest = np.argsort(-np.abs(upper(matching.lambda_z)), kind="stable")[:300]
        pairs = np.transpose(np.triu_indices(spec.d, 1))[strongest]
    triples = np.array([(i, j, k) for i, j in pairs for k in range(spec.d) if k not in (i, j)])
    normal = np.stack([matching.lambda_z[triples[:, i], triples[:, j]] for i, j in PAIRS], axis=1)
    return sorted(triples[lowest_eigenvalue(normal).argmin()].tolist())
