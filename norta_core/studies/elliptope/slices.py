"""Plane cuts through the elliptope, in which the thin shell that NORTA misses can be seen."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.linalg import null_space

from norta_core._support.matrices import Array, from_upper
from norta_core.diagnosis import Verdict
from norta_core.studies.elliptope.geometry import PAIRS
from norta_core.studies.elliptope.survey import Survey

RAYS = 901
_NEGLIGIBLE = 1e-9
_SMALLEST_VIEW = (0.005, 0.02)  # Half-widths along and across the shell.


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


def level_slice(survey: Survey, held: int, value: float) -> Slice:
    """The targets whose entry number `held` is `value`. The axes are the other two entries."""
    axes = np.delete(np.eye(3), held, axis=0)
    value = np.clip(value, -0.99999, 0.99999)  # At ±1 the ellipse has no inside to start from.
    centre = value * np.eye(3)[held]
    # The ellipse is (cos θ, cos(θ + arccos value)), so these rays are evenly spread along it.
    angles = np.linspace(0, 2 * np.pi, RAYS)
    directions = np.stack([np.cos(angles), np.cos(angles + np.arccos(value))], axis=1) @ axes
    return _slice(survey, centre, directions, centre, axes)


def cross_section(survey: Survey, point: Array, landings: Array) -> tuple[Slice, Array]:
    """The cut through `point` square to the shell, and the half-widths of a good view of it.

    Its axes run along the shell and outward. The shell is seen edge-on, so a repair that lands
    on NORTA's boundary, as `landings` (n, 3) may, also has its shadow there.
    """
    outward = _outward(survey, landings[0] if len(landings) else point, point)
    along = point - (point @ outward) * outward
    length = np.linalg.norm(along)
    along = along / length if length > _NEGLIGIBLE else null_space([outward])[:, 0]
    axes = np.array([along, outward])

    # The view shows every landing, and NORTA's edge.
    steps = np.linspace(0, 2, 2001)
    crossed = survey.reaches(point + steps[:, None] * outward) != survey.reaches(point[None])
    to_edge = steps[crossed.argmax()]
    shadows = np.abs(np.vstack([(landings - point) @ axes.T, [to_edge / 2, to_edge]]))
    half_widths = np.maximum(1.3 * shadows.max(axis=0), _SMALLEST_VIEW)

    # The plane holds the identity matrix, so rays start there, more of them toward the point.
    x, y = axes @ point
    toward = np.arctan2(y, x)
    spread = min(3 * half_widths.max() / max(float(np.linalg.norm(point)), _NEGLIGIBLE), np.pi)
    angles = toward + np.union1d(np.linspace(-np.pi, np.pi, 361), np.linspace(-spread, spread, 300))
    directions = np.stack([np.cos(angles), np.sin(angles)], axis=1) @ axes
    return _slice(survey, np.zeros(3), directions, point, axes), half_widths


def _outward(survey: Survey, near_edge: Array, point: Array) -> Array:
    """The direction in which the smallest eigenvalue of Λ_Z falls fastest, or a bound is passed."""
    beyond_bounds = survey.bounds.normals @ point - survey.bounds.limits
    if beyond_bounds.max() > 0:
        return survey.bounds.normals[beyond_bounds.argmax()]
    normal = survey.invert(near_edge[None])[0]
    _, eigenvectors = np.linalg.eigh(from_upper(normal, 3))
    v = eigenvectors[:, 0]
    # The eigenvalue's slope in zᵢⱼ is 2vᵢvⱼ, so in rᵢⱼ = c(zᵢⱼ) it is 2vᵢvⱼ / c′(zᵢⱼ).
    slopes = [float(curve.slope(z)) for curve, z in zip(survey.curves, normal, strict=True)]
    descent = -np.array([v[i] * v[j] for i, j in PAIRS]) / np.maximum(slopes, _NEGLIGIBLE)
    if not descent.any():
        return np.eye(3)[0]
    return descent / np.linalg.norm(descent)


def _slice(survey: Survey, centre: Array, directions: Array, origin: Array, axes: Array) -> Slice:
    directions = directions / np.linalg.norm(directions, axis=1, keepdims=True)
    outlines = {
        verdict: (centre - origin + distances[:, None] * directions) @ axes.T
        for verdict, distances in survey.region_ends(centre, directions).items()
    }
    return Slice(origin, axes, outlines)
