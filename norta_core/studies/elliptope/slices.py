"""Plane cuts through the elliptope, in which the thin shell that NORTA misses can be seen."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from scipy.linalg import null_space

from norta_core._support.matrices import Array, Mask, from_upper
from norta_core.diagnosis import Verdict
from norta_core.studies.elliptope.survey import PAIRS, Trio, lowest_eigenvalue

RAYS = 901
DIAMETER = 2 * np.sqrt(3)


@dataclass(frozen=True, eq=False)
class Slice:
    """A plane, and the regions in it.

    `outlines` are closed curves (n, 2), each around the one before. What lies between a verdict's
    outline and the one before has that verdict. The last is the elliptope's.
    """

    origin: Array
    axes: Array  # (2, 3), orthonormal.
    outlines: Mapping[Verdict, Array]

    def place(self, points: Array) -> Array:
        """The coordinates of the points' shadows on the plane."""
        return (points - self.origin) @ self.axes.T


def level_slice(trio: Trio, held: int, value: float) -> Slice:
    """The targets whose entry number `held` is `value`. The axes are the other two entries."""
    axes = np.delete(np.eye(3), held, axis=0)
    value = np.clip(value, -0.99999, 0.99999)  # At ±1 the ellipse has no inside to start from.
    centre = value * np.eye(3)[held]
    angles = np.linspace(0, 2 * np.pi, RAYS)
    directions = np.stack([np.cos(angles), np.cos(angles + np.arccos(value))], axis=1) @ axes
    return _slice(trio, centre, directions, centre, axes)


def cross_section(trio: Trio, point: Array, landings: Array) -> tuple[Slice, Array]:
    """The cut through `point` square to the shell, and the half-widths of a good view of it.

    Its axes run along the shell and outward. The shell is seen edge-on, so a repair that lands
    on NORTA's boundary, as `landings` (n, 3) may, also has its shadow there.
    """
    outward = _outward(trio, landings[0] if len(landings) else point, point)
    along = point - (point @ outward) * outward
    length = np.linalg.norm(along)
    axes = np.array([along / length if length > 1e-9 else null_space([outward])[:, 0], outward])

    steps = np.linspace(0, 2, 2001)
    crossed = trio.reaches(point + steps[:, None] * outward) != trio.reaches(point[None])
    to_edge = steps[crossed.argmax()]
    shadows = np.abs(np.vstack([(landings - point) @ axes.T, [to_edge / 2, to_edge]]))
    half_widths = np.maximum(1.3 * shadows.max(axis=0), [0.005, 0.02])

    # The plane holds the identity matrix, so rays start there, more of them toward the point.
    toward = np.arctan2(*(axes @ point)[::-1])
    spread = min(3 * half_widths.max() / max(float(np.linalg.norm(point)), 1e-9), np.pi)
    angles = toward + np.union1d(np.linspace(-np.pi, np.pi, 361), np.linspace(-spread, spread, 300))
    directions = np.stack([np.cos(angles), np.sin(angles)], axis=1) @ axes
    return _slice(trio, np.zeros(3), directions, point, axes), half_widths


def _outward(trio: Trio, near_edge: Array, point: Array) -> Array:
    """The direction in which the smallest eigenvalue of Λ_Z falls fastest, or a bound is passed."""
    normal = trio.invert(near_edge[None])[0]
    if trio.bounds.excess(point[None])[0] > 0:
        return trio.bounds.normals[np.argmax(trio.bounds.normals @ point - trio.bounds.limits)]
    vector = np.linalg.eigh(from_upper(normal, 3))[1][:, 0]
    slopes = [max(float(c.slope(z)), 1e-9) for c, z in zip(trio.curves, normal, strict=True)]
    descent = -np.array([vector[i] * vector[j] for i, j in PAIRS]) / slopes
    return descent / np.linalg.norm(descent) if descent.any() else np.eye(3)[0]


def _slice(trio: Trio, centre: Array, directions: Array, origin: Array, axes: Array) -> Slice:
    directions = directions / np.linalg.norm(directions, axis=1, keepdims=True)

    def last_inside(inside: Callable[[Array], Mask], high: Array) -> Array:
        low = np.zeros(len(directions))
        for _ in range(22):
            middle = (low + high) / 2
            ok = inside(centre + middle[:, None] * directions)
            low, high = np.where(ok, middle, low), np.where(ok, high, middle)
        return low

    valid = last_inside(lambda x: lowest_eigenvalue(x) >= 0, np.full(len(directions), DIAMETER))
    possible = np.minimum(trio.outer.reach(centre, directions), valid)
    reached = last_inside(trio.reaches, possible)
    known = np.clip(trio.inner.reach(centre, directions) if trio.inner else 0, reached, possible)
    radii = {
        Verdict.EXACT: reached,
        Verdict.DEFECTIVE: known,
        Verdict.UNDECIDED: possible,
        Verdict.INFEASIBLE: valid,
    }
    outlines = {v: (centre - origin + r[:, None] * directions) @ axes.T for v, r in radii.items()}
    return Slice(origin, axes, outlines)
