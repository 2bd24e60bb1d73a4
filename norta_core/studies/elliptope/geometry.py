"""The shape of the elliptope. A point is (r₁₂, r₁₃, r₂₃), and functions take arrays (n, 3)."""

import itertools
from collections.abc import Callable
from functools import cache

import numpy as np

from norta_core._support.matrices import Array, Indices, Mask, read_only

PAIRS = ((0, 1), (0, 2), (1, 2))
CORNERS = np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]])
"""The four matrices in which each variable is a copy or a mirror image of the first."""
EDGES = np.array(list(itertools.combinations(CORNERS, 2)))
"""The six straight lines between them, along which one correlation is ±1. Shape (6, 2, 3)."""
VOLUME = np.pi**2 / 2
_DIAMETER = 2 * np.sqrt(3)  # The cube's diagonal.
_HALVINGS = 22  # They narrow the diameter to under 1e-6.


@cache
def boundary_mesh(steps: int = 24) -> tuple[Array, Indices]:
    """The singular matrices as a closed mesh: vertices (n, 3), and triangles (m, 3) facing out.

    Three angles between unit vectors obey the triangle inequalities, so in the coordinates
    arcsin r the elliptope is a tetrahedron. Each of its edges is cut into `steps`. If that is
    even, no triangle crosses a plane on which a correlation is 0.
    """
    cells = [(i, j) for i in range(steps) for j in range(steps - i)]
    upright = [[(i, j), (i + 1, j), (i, j + 1)] for i, j in cells]
    inverted = [[(i + 1, j), (i + 1, j + 1), (i, j + 1)] for i, j in cells if i + j < steps - 1]
    flat = np.array(upright + inverted)
    barycentric = np.dstack([flat, steps - flat.sum(axis=2)])
    faces = CORNERS[[[0, 1, 2], [0, 3, 1], [0, 2, 3], [1, 3, 2]]]
    lattice = np.concatenate([barycentric @ face for face in faces]).reshape(-1, 3)
    vertices, triangles = np.unique(lattice, axis=0, return_inverse=True)
    return read_only(np.sin(np.pi / 2 * vertices / steps)), triangles.reshape(-1, 3)


def lowest_eigenvalue(points: Array) -> Array:
    """Each matrix's smallest eigenvalue, to 1e-7.

    With s² the mean square of the three entries, x = λ − 1 solves x³ − 3s²x − 2r₁₂r₁₃r₂₃ = 0.
    Putting x = 2s cos θ turns that into cos 3θ = r₁₂r₁₃r₂₃ / s³.
    """
    s = np.sqrt(np.mean(points**2, axis=-1))
    cosine = np.clip(np.prod(points, axis=-1) / np.maximum(s, 1e-100) ** 3, -1, 1)
    return 1 + 2 * s * np.cos((np.arccos(cosine) + 2 * np.pi) / 3)


def on_boundary(points: Array) -> Array:
    """Where the ray from the identity through each point leaves the elliptope."""
    # Scaling the correlations by t scales 1 − λ by t.
    return points / (1 - lowest_eigenvalue(points))[:, None]


def distance_inside(
    inside: Callable[[Array], Mask], start: Array, directions: Array, limits: Array | None = None
) -> Array:
    """How far each ray from `start` stays `inside`, up to its limit, by bisection."""
    low = np.zeros(len(directions))
    high = np.full(len(directions), _DIAMETER) if limits is None else limits
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        is_inside = inside(start + middle[:, None] * directions)
        low, high = np.where(is_inside, middle, low), np.where(is_inside, high, middle)
    return low


def up_to_order(points: Array) -> Array:
    """The matrices that differ by more than the order of their variables, entries sorted."""
    return np.unique(np.sort(points, axis=1), axis=0)
