"""The shell that NORTA misses, made thick enough to see and cut open.

Depth is measured along rays from the identity: a target at depth 0.03 is the singular matrix on its
ray with all three correlations 3% weaker.
"""

from dataclasses import dataclass

import numpy as np

from norta_core._support.matrices import Array, Indices, Mask
from norta_core.diagnosis import Verdict
from norta_core.studies.elliptope.geometry import boundary_mesh, lowest_eigenvalue, on_boundary
from norta_core.studies.elliptope.survey import MESH_STEPS, Survey
from norta_core.studies.published import LI_HAMMOND

EXAGGERATIONS = (1, 2, 3, 5, 10)
_READABLE_DEPTH = 0.2
_DEEPEST_DRAWN = 0.5
_RAYS_PER_FACE = 41


def exaggerations(survey: Survey) -> tuple[list[int], int]:
    """The factors by which this shell can be thickened, and the one that shows it best."""
    deepest = survey.shell_depths.max()
    possible = [k for k in EXAGGERATIONS if k == 1 or k * deepest <= _DEEPEST_DRAWN]
    best = max(k for k in possible if k == 1 or k * deepest <= _READABLE_DEPTH)
    return possible, best


@dataclass(frozen=True, eq=False)
class Cutaway:
    """The elliptope with its shell drawn `exaggeration` times as thick, and one octant removed."""

    survey: Survey
    exaggeration: float
    signs: Array
    """The signs of the correlations in the open octant."""

    @classmethod
    def opened_at(cls, survey: Survey, exaggeration: float, point: Array) -> "Cutaway":
        """Open where the point is if NORTA misses it, and otherwise at Li and Hammond's target."""
        if survey.reaches(point[None])[0]:
            point = np.array(LI_HAMMOND)
        return cls(survey, exaggeration, np.where(point < 0, -1, 1))

    def is_open_at(self, points: Array) -> Mask:
        return np.all(points * self.signs >= 0, axis=1)

    def place(self, points: Array) -> Array:
        """Where points are drawn. Each keeps its region, and invalid ones keep their place."""
        depths = lowest_eigenvalue(points)
        moves = (depths > 0) & (depths < 1)
        shell = self.survey.shell_depth(on_boundary(points[moves]))
        scale = np.ones(len(points))
        scale[moves] = self._drawn_radius(depths[moves], shell) / (1 - depths[moves])
        return points * scale[:, None]

    def surface(self) -> tuple[Array, Indices]:
        """What is left of the elliptope's boundary. Its vertices have `survey.shell_depths`."""
        vertices, triangles = boundary_mesh(MESH_STEPS)
        return vertices, triangles[~self.is_open_at(vertices[triangles].mean(axis=1))]

    def core(self) -> tuple[Array, Indices]:
        """The whole boundary of what NORTA reaches."""
        vertices, triangles = boundary_mesh(MESH_STEPS)
        depths = self.survey.shell_depths
        return vertices * self._drawn_radius(depths, depths)[:, None], triangles

    def outlines(self) -> dict[Verdict, Array]:
        """Where each region ends on the three cut faces, innermost first: shape (3, rays, 3)."""
        # With one correlation at 0, the valid matrices are the unit disc.
        angles = np.linspace(0, np.pi / 2, _RAYS_PER_FACE)
        arc = np.column_stack([np.cos(angles), np.sin(angles), np.zeros(_RAYS_PER_FACE)])
        rays = np.vstack([np.roll(arc, k, axis=1) for k in range(3)]) * self.signs
        ends = self.survey.region_ends(np.zeros(3), rays)
        shell = 1 - ends[Verdict.EXACT]
        return {
            verdict: (rays * self._drawn_radius(1 - end, shell)[:, None]).reshape(3, -1, 3)
            for verdict, end in ends.items()
        }

    def _drawn_radius(self, depths: Array, shell: Array) -> Array:
        """The shell is stretched inward, and what lies under it shrinks evenly to make room."""
        core_scale = (1 - self.exaggeration * shell) / np.maximum(1 - shell, np.finfo(float).tiny)
        return np.where(depths <= shell, 1 - self.exaggeration * depths, (1 - depths) * core_scale)


def band_mesh(inner: Array, outer: Array) -> tuple[Array, Indices]:
    """The surface between two of `Cutaway.outlines`, as vertices and triangles."""
    vertices = np.stack([inner, outer]).reshape(-1, 3)
    near, far = np.arange(len(vertices)).reshape(2, *inner.shape[:2])
    first = np.stack([near[:, :-1], far[:, :-1], far[:, 1:]], axis=-1)
    second = np.stack([near[:, :-1], far[:, 1:], near[:, 1:]], axis=-1)
    return vertices, np.concatenate([first, second]).reshape(-1, 3)
