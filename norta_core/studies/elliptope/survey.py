"""Which targets NORTA reaches for three marginals, and what is proved about the rest."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from norta_core._support.caching import bounded_cache, cached_property
from norta_core._support.interruption import checkpoint
from norta_core._support.matrices import Array, Mask, upper
from norta_core.diagnosis import Verdict
from norta_core.errors import NortaError
from norta_core.limits import MEGABYTE
from norta_core.marginals import Marginal
from norta_core.matching import Matcher
from norta_core.matching.curves import ACCURACY, PairCurve
from norta_core.matching.scores import UNIFORM
from norta_core.random_matrices import random_correlation
from norta_core.spec import Spec
from norta_core.studies.dimension.trials import wilson_interval
from norta_core.studies.elliptope.geometry import (
    CORNERS,
    PAIRS,
    boundary_mesh,
    distance_inside,
    lowest_eigenvalue,
)
from norta_core.studies.elliptope.polytopes import Polytope, table_polytopes

RANDOM_TARGETS = 200_000
MESH_STEPS = 32
# Enough points to show a region's shape, and few enough to see through.
SHELL_POINTS_KEPT = 2000
INFEASIBLE_POINTS_KEPT = 500
_PAIRS_SEARCHED = 300  # By `hardest_three`.
_EVERYTHING = Polytope.box(np.full(3, -2.0), np.full(3, 2.0))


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


@dataclass(frozen=True, eq=False)
class Survey:
    """The regions of the elliptope for three marginals and a measure. It holds none of their data.

    `bounds` is the box of the pairs' attainable ranges. `outer` holds every feasible target, and
    every valid target within `inner` is feasible.
    """

    curves: Sequence[PairCurve]
    bounds: Polytope
    inner: Polytope | None
    outer: Polytope

    def induce(self, normal: Array) -> Array:
        return _induced(self.curves, normal)

    def invert(self, points: Array) -> Array:
        """The entries of each Λ_Z, with ±1 for a pair beyond its bounds."""
        return np.stack([c.invert(points[:, k]) for k, c in enumerate(self.curves)], axis=1)

    def reaches(self, points: Array) -> Mask:
        in_bounds = self.bounds.excess(points) <= ACCURACY
        return in_bounds & (lowest_eigenvalue(self.invert(points)) >= -ACCURACY)

    def judge_failures(self, points: Array) -> dict[Verdict, Mask]:
        """Which of these targets, all missed by NORTA, have each of the three other verdicts."""
        invalid = lowest_eigenvalue(points) < -ACCURACY
        infeasible = invalid | (self.outer.excess(points) > ACCURACY)
        defective = np.zeros_like(infeasible)
        if self.inner:
            defective[~infeasible] = self.inner.excess(points[~infeasible]) < -ACCURACY
        return {
            Verdict.DEFECTIVE: defective,
            Verdict.UNDECIDED: ~infeasible & ~defective,
            Verdict.INFEASIBLE: infeasible,
        }

    def region_ends(self, start: Array, directions: Array) -> dict[Verdict, Array]:
        """How far along each unit direction each region ends. The last end is the elliptope's."""
        valid = distance_inside(lambda points: lowest_eigenvalue(points) >= 0, start, directions)
        not_ruled_out = np.minimum(self.outer.reach(start, directions), valid)
        reached = distance_inside(self.reaches, start, directions, not_ruled_out)
        feasible = reached
        if self.inner:
            feasible = np.clip(self.inner.reach(start, directions), reached, not_ruled_out)
        return {
            Verdict.EXACT: reached,
            Verdict.DEFECTIVE: feasible,
            Verdict.UNDECIDED: not_ruled_out,
            Verdict.INFEASIBLE: valid,
        }

    def shell_depth(self, edge_points: Array) -> Array:
        """By what share each singular matrix's correlations must shrink for NORTA to reach it."""
        whole_way = np.ones(len(edge_points))
        return 1 - distance_inside(self.reaches, np.zeros(3), edge_points, whole_way)

    @cached_property
    def shell_depths(self) -> Array:
        """`shell_depth` at the vertices of `boundary_mesh(MESH_STEPS)`."""
        return self.shell_depth(boundary_mesh(MESH_STEPS)[0])

    @cached_property
    def random_cloud(self) -> Cloud:
        """Targets drawn uniformly from the elliptope, so that shares are shares of its volume."""
        cloud = self._cloud(upper(random_correlation(3, RANDOM_TARGETS, seed=3)))
        shell = max(cloud.counts[Verdict.DEFECTIVE] + cloud.counts[Verdict.UNDECIDED], 1)
        kept = {
            Verdict.DEFECTIVE: SHELL_POINTS_KEPT * cloud.counts[Verdict.DEFECTIVE] // shell + 1,
            Verdict.UNDECIDED: SHELL_POINTS_KEPT * cloud.counts[Verdict.UNDECIDED] // shell + 1,
            Verdict.INFEASIBLE: INFEASIBLE_POINTS_KEPT,
        }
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

    def prepared(self) -> "Survey":
        """This survey, after computing all that a page draws from it."""
        for part in ("random_cloud", "grid_cloud", "shell_depths"):
            getattr(self, part)
        return self

    def _cloud(self, targets: Array) -> Cloud:
        missed = targets[~self.reaches(targets)]
        points, eigenvalues = {}, {}
        counts = {Verdict.EXACT: len(targets) - len(missed)}
        for verdict, mask in self.judge_failures(missed).items():
            points[verdict] = missed[mask]
            eigenvalues[verdict] = lowest_eigenvalue(self.invert(missed[mask]))
            counts[verdict] = int(mask.sum())
        return Cloud(points, eigenvalues, counts)


def survey_of(spec: Spec) -> Survey:
    """The survey of a spec of three variables. Users share it unless a marginal holds data."""
    if spec.d != 3:
        raise NortaError(f"The elliptope is drawn for 3 variables, not {spec.d}.")
    if len(varying(spec)) < 3:
        raise NortaError("The elliptope is drawn for variables that vary, and one is constant.")
    if all(variable.shareable for variable in spec.marginals):
        return _shared_survey(spec.marginals, spec.measure)
    return _survey(spec.marginals, spec.measure)


def _survey(marginals: tuple[Marginal, ...], measure: str) -> Survey:
    matcher = Matcher(marginals, measure)
    curves = []
    for i, j in PAIRS:
        checkpoint()
        curves.append(matcher.curve(i, j).tabulated())
    bounds = Polytope.box(*np.transpose([curve.bounds for curve in curves]))
    uniform = all(score is UNIFORM for score in matcher.scores)
    if measure == "kendall":
        # Without ties, τ correlates the signs of differences, and three signs fill a tetrahedron.
        outer = bounds & Polytope.hull(CORNERS) if uniform else bounds
        return Survey(curves, bounds, None, outer)
    if uniform:
        return Survey(curves, bounds, _EVERYTHING, bounds)  # Joe (1997) proved it.
    if polytopes := table_polytopes(matcher.scores, _induced(curves, boundary_mesh(2)[0])):
        inner, outer = polytopes
        return Survey(curves, bounds, inner, bounds & outer)
    # A mixture of NORTA models keeps the marginals and averages the correlations.
    return Survey(curves, bounds, Polytope.hull(_induced(curves, boundary_mesh(16)[0])), bounds)


# The allowance is for the two clouds, which are computed later.
_shared_survey = bounded_cache(megabytes=24, allowance=MEGABYTE // 2)(_survey)


def _induced(curves: Sequence[PairCurve], normal: Array) -> Array:
    return np.stack([curve.induce(normal[:, k]) for k, curve in enumerate(curves)], axis=1)


def varying(spec: Spec) -> list[int]:
    """The positions of the variables that are not constant."""
    return [k for k, variable in enumerate(spec.marginals) if not variable.is_constant]


def hardest_three(spec: Spec) -> list[int]:
    """Three variables on which NORTA does badly: the worst triple around its most extreme pairs."""
    positions = varying(spec)
    if len(positions) < spec.d:
        return [positions[k] for k in hardest_three(spec.subset(positions))]
    matching = spec.matching
    if len(matching.beyond_bounds):
        pairs = matching.beyond_bounds[:1]
    else:
        strongest = np.argsort(-np.abs(upper(matching.lambda_z)), kind="stable")[:_PAIRS_SEARCHED]
        pairs = np.transpose(np.triu_indices(spec.d, 1))[strongest]
    triples = np.array([(i, j, k) for i, j in pairs for k in range(spec.d) if k not in (i, j)])
    normal = np.stack([matching.lambda_z[triples[:, i], triples[:, j]] for i, j in PAIRS], axis=1)
    return sorted(triples[lowest_eigenvalue(normal).argmin()].tolist())
