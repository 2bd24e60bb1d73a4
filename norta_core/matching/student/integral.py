"""The t copula's c(ρ) by direct integration, for correlations beyond its series' reach.

Given T₁ = t, the other variable is T₂ = ρt + σ √((ν + t²)/(ν + 1)) ξ, where σ² = 1 − ρ² and ξ is
Student's t with ν + 1 degrees of freedom. Both integrals run over the *stretched* coordinate
y = √ν arsinh(t/√ν). In it the density is a power of cosh, and T₂'s spread is about σ everywhere.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import legendre
from scipy.special import betaln

from norta_core._support.interruption import checkpoint
from norta_core._support.matrices import Array
from norta_core._support.quadrature import gauss_nodes, gauss_rule
from norta_core.matching.scores import Score, StepScore
from norta_core.matching.student.projection import legendre_projection
from norta_core.matching.student.transform import FARTHEST_SCORE, score_table, t_of_score

_ORDER = 8
_MAX_EDGES = 200  # A score with more is first projected on fewer panels.
_VALUES_AT_ONCE = 100_000


def _stretched(t: Array, df: float) -> Array:
    return np.sqrt(df) * np.arcsinh(t / np.sqrt(df))


def _unstretched(y: Array, df: float) -> Array:
    return np.sqrt(df) * np.sinh(y / np.sqrt(df))


def _stretched_density(t: Array, df: float) -> Array:
    """The density of y, at the y of each t."""
    return np.exp(-df / 2 * np.log1p(t * t / df) - betaln(df / 2, 0.5)) / np.sqrt(df)


@dataclass(frozen=True)
class _Profile:
    """G as a function of t, with the t between which it is smooth."""

    function: Callable[[Array], Array]
    edges: Array
    rough: bool


def _profile(score: Score, df: float, sigma: float, lattice: Array) -> _Profile:
    table = score_table(df)

    def of_t(t: Array) -> Array:
        return score(table(t))

    if score.is_analytic:
        return _Profile(of_t, lattice, rough=False)
    edges = t_of_score(score.edges, df)
    if len(edges) <= _MAX_EDGES:
        if not isinstance(score, StepScore):
            edges = np.union1d(edges, lattice)
        return _Profile(of_t, edges, rough=True)

    rough_points = _stretched(edges, df)
    panels = _projection_panels(score, df, sigma)
    coefficients = legendre_projection(
        lambda y: of_t(_unstretched(y, df)), rough_points, panels, _ORDER
    ).T

    def projected(t: Array) -> Array:
        y = np.clip(_stretched(t, df), panels[0], panels[-1])
        panel = np.searchsorted(panels[1:-1], y)
        within = 2 * (y - panels[panel]) / np.diff(panels)[panel] - 1
        return np.asarray(legendre.legval(within, coefficients[:, panel], tensor=False), float)

    return _Profile(projected, _unstretched(panels, df), rough=False)


def _bulk(score: Score, df: float) -> tuple[float, float]:
    """The stretched ends of the range in which the score's edges lie thick."""
    low, high = _stretched(t_of_score(np.clip(score.edges[[0, -1]], -5, 5), df), df)
    return float(low), float(high)


def _projection_panels(score: Score, df: float, sigma: float) -> Array:
    """Panels about σ wide over the bulk of the score, as far as their number allows."""
    low, high = _bulk(score, df)
    count = int(np.clip((high - low) / sigma, 16, _MAX_EDGES))
    tails = _stretched(t_of_score(np.arange(-FARTHEST_SCORE, FARTHEST_SCORE, 0.25), df), df)
    return np.union1d(np.linspace(low, high, count + 1), tails[(tails < low) | (tails > high)])


def projection_error(a: Score, b: Score, df: float, rho: float) -> float:
    """What projecting may cost, where the panels cannot be as narrow as σ."""
    sigma = np.sqrt(1 - rho * rho)
    for score in (a, b):
        if sigma > 0 and len(score.edges) > _MAX_EDGES:
            low, high = _bulk(score, df)
            if (high - low) / _MAX_EDGES > 2 * sigma:
                return float(np.sqrt(a.residual * b.residual))
    return 0.0


def student_correlation(a: Score, b: Score, df: float, farthest_score: float, rho: float) -> float:
    """E[G_a(T₁) G_b(T₂)] for 0 < |ρ| < 1, over the normal scores up to `farthest_score`."""
    sigma = np.sqrt((1 - rho) * (1 + rho))
    reach = np.ceil(farthest_score) + 1
    lattice = t_of_score(np.arange(-reach, reach + 0.1, 0.5), df)
    first, second = (_profile(score, df, sigma, lattice) for score in (a, b))

    outer_edges = _stretched(np.union1d(lattice, first.edges), df)
    if second.rough:
        outer_edges = np.union1d(outer_edges, _graded(_stretched(second.edges / rho, df), sigma))
    farthest = _stretched(lattice[-1], df)
    y, weights = gauss_nodes(outer_edges[np.abs(outer_edges) <= farthest], _ORDER)
    t = _unstretched(y, df)
    weights = weights * _stretched_density(t, df) * first.function(t)

    noise_edges = _stretched(t_of_score(np.arange(-reach, reach + 0.1), df + 1), df + 1)
    at_once = max(1, _VALUES_AT_ONCE // (_ORDER * (len(noise_edges) + len(second.edges))))
    total = 0.0
    for start in range(0, len(t), at_once):
        checkpoint()
        given = t[start : start + at_once, None]
        centres, spreads = rho * given, sigma * np.sqrt((df + given**2) / (df + 1))
        means = _conditional_means(second, centres, spreads, noise_edges, df + 1)
        total += float(weights[start : start + at_once] @ means)
    return total


def _graded(points: Array, finest: float) -> Array:
    """Edges `finest` apart next to the points, and twice as far at each step away from them."""
    edges = [np.empty(0)]
    spacing = finest
    while spacing < 1:
        cells = np.unique(np.floor(points / spacing))
        edges.append(spacing * np.unique(cells[:, None] + np.arange(-1, 3)))
        spacing *= 2
    return np.concatenate(edges)


def _conditional_means(
    profile: _Profile, centres: Array, spreads: Array, noise_edges: Array, noise_df: float
) -> Array:
    """E[G(centre + spread · ξ)] for each row, with a panel's end wherever G is rough."""
    own_edges = _stretched((profile.edges - centres) / spreads, noise_df)
    own_edges = np.clip(own_edges, noise_edges[0], noise_edges[-1])
    shared_edges = np.broadcast_to(noise_edges, (len(centres), len(noise_edges)))
    edges = np.sort(np.hstack([own_edges, shared_edges]), axis=1)
    nodes, weights = gauss_rule(_ORDER)
    half_widths = np.diff(edges, axis=1)[..., None] / 2
    noise = _unstretched(edges[:, :-1, None] + half_widths * (1 + nodes), noise_df)
    values = profile.function(centres[..., None] + spreads[..., None] * noise)
    return (values * _stretched_density(noise, noise_df) * half_widths).sum(axis=1) @ weights
