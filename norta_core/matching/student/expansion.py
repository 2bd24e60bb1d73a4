"""The series of the t copula: c(ρ) = Σₖ ρᵏ E[aₖ(R) bₖ(R)], with k from 0.

Given the scale R the copula is normal, so Mehler's series applies, with the coefficients
aₖ(R) = E[G(Z/R) hₖ(Z)]. The mean over R is a trapezoid rule in log R.

In log |z| a change of R is a shift. With one lattice of panels for both log |z| and log |t|, each
score is evaluated once, and each R reads a different window of the same values.
"""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.polynomial import legendre
from scipy.special import chdtri, gammaincinv, ndtr, softmax

from norta_core._support.interruption import checkpoint
from norta_core._support.matrices import Array, Indices
from norta_core._support.quadrature import gauss_nodes, gauss_rule, normal_density
from norta_core.matching import series
from norta_core.matching.expansions import VectorExpansion
from norta_core.matching.hermite import TERMS, weighted_hermite
from norta_core.matching.scores import Score
from norta_core.matching.student.projection import legendre_projection
from norta_core.matching.student.transform import FARTHEST_SCORE, score_table, t_of_score

TOLERANCE = 1e-8  # For the terms that are left out; the quadrature is about as good.
_NEAREST_Z = 1e-9  # What lies nearer to 0 is left out of each coefficient.
_WIDEST_PANEL = 0.1  # In log |z|; twelve nodes then resolve h₂₅₆.
_NEGLIGIBLE_VARIANCE = 1e-10
_SCORE_GRID = np.arange(0, 37, 0.25)
_DEEPEST_SCORE = 13.0


class StudentExpansion(VectorExpansion):
    def __init__(self, scores: Sequence[Score], df: float) -> None:
        beyond = np.array([_variance_beyond(score) for score in scores])
        # Rare scales matter only as far out as some score still has variance.
        enough = (beyond.max(axis=0) <= _NEGLIGIBLE_VARIANCE) | (_SCORE_GRID >= _DEEPEST_SCORE)
        depth = int(np.argmax(enough & (_SCORE_GRID >= 6)))
        self.farthest_score = float(_SCORE_GRID[depth])
        self.unseen = beyond[:, depth] + [score.unseen for score in scores]
        lattice = _Lattice(df, rarest_scale=float(ndtr(-self.farthest_score)))
        coefficients = np.empty((len(scores), TERMS + 1, len(lattice.root_weights)))
        for i, score in enumerate(scores):
            checkpoint(i / len(scores))
            coefficients[i] = lattice.coefficients(score)
        self._constant_terms = coefficients[:, 0]
        flat = coefficients.reshape(len(scores), -1)
        self.residuals = np.maximum(1 - np.einsum("ik,ik->i", flat, flat), 0)
        super().__init__(flat, starts=len(lattice.root_weights) * np.arange(1, TERMS + 2))

    def at_zero(self, a: Indices, b: Indices) -> Array:
        """Variables that share R are dependent even at ρ = 0, and correlated if both are skewed."""
        values = np.einsum("pm,pm->p", self._constant_terms[a], self._constant_terms[b])
        return np.where(np.abs(values) < 1e-12, 0.0, values)

    def reach(self, a: Indices, b: Indices) -> Array:
        return series.reach(self.residuals[a], self.residuals[b], self.terms, TOLERANCE)


def _variance_beyond(score: Score) -> Array:
    """For each point of the grid, a bound on the variance that lies farther from 0."""
    outer_ends = _SCORE_GRID + _SCORE_GRID[1]
    root_mass = np.sqrt(ndtr(-_SCORE_GRID) - ndtr(-outer_ends))
    by_cell = (score(outer_ends) * root_mass) ** 2 + (score(-outer_ends) * root_mass) ** 2
    return np.cumsum(by_cell[::-1])[::-1]


class _Lattice:
    """The nodes in log R, and the panels in log |z| and log |t| that go with them."""

    def __init__(self, df: float, rarest_scale: float) -> None:
        self.df = df
        step = 0.5 / np.sqrt(df + 6)  # Keeps the trapezoid rule's error near 1e-10 for every ν.
        highest = np.log(chdtri(df, 1e-16) / df) / 2
        lowest = np.log(2 * gammaincinv(df / 2, rarest_scale) / df) / 2
        log_scales = highest - step * np.arange(np.ceil((highest - lowest) / step) + 1)
        self.root_weights = np.sqrt(softmax(df * (log_scales - np.exp(2 * log_scales) / 2)))

        panels_a_step = int(np.ceil(step / _WIDEST_PANEL))
        width = step / panels_a_step
        self.order = int(np.clip(np.ceil(4 + 80 * width), 6, 12))  # Narrow panels need fewer nodes.
        self.nodes_a_step = panels_a_step * self.order
        z_panels = int(np.ceil(np.log(FARTHEST_SCORE / _NEAREST_Z) / width))
        t_panels = z_panels + panels_a_step * (len(log_scales) - 1)
        self.log_t_edges = np.log(_NEAREST_Z) - highest + width * np.arange(t_panels + 1)

        log_z, weights = gauss_nodes(self.log_t_edges[: z_panels + 1] + highest, self.order)
        z = np.exp(log_z)
        hermite = weighted_hermite(z, weights * z * normal_density(z))  # dz = z d(log z).
        self.even_hermite, self.odd_hermite = hermite[0::2].copy(), hermite[1::2].copy()

    def coefficients(self, score: Score) -> Array:
        """aₖ(R) times the root of R's weight, as (TERMS + 1, scales)."""
        above, below = self._values(score, side=1), self._values(score, side=-1)
        coefficients = np.empty((TERMS + 1, len(self.root_weights)))
        coefficients[0::2] = self.even_hermite @ self._windows(above + below).T
        coefficients[1::2] = self.odd_hermite @ self._windows(above - below).T
        return coefficients * self.root_weights

    def _windows(self, values: Array) -> Array:
        """For each R, the values at t = z / R."""
        return sliding_window_view(values, self.even_hermite.shape[1])[:: self.nodes_a_step].copy()

    def _values(self, score: Score, side: int) -> Array:
        """G at the nodes in log |t| on one side of 0, projected if it is rough."""
        table = score_table(self.df)

        def of_log_t(log_t: Array) -> Array:
            return score(table(side * np.exp(log_t)))

        if score.is_analytic:
            return of_log_t(gauss_nodes(self.log_t_edges, self.order)[0])
        rough_t = side * t_of_score(score.edges[side * score.edges > 0], self.df)
        rough_points = np.log(rough_t[rough_t > 0])
        projection = legendre_projection(of_log_t, rough_points, self.log_t_edges, self.order)
        basis = legendre.legvander(gauss_rule(self.order)[0], self.order - 1)
        return (projection @ basis.T).ravel()
