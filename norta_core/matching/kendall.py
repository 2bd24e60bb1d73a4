"""Kendall's tau-b of a NORTA pair with ties.

For two independent draws of the pair, let s = sign(X − X′) for each variable. The *concordance*
is E[s_a s_b], and tau-b divides it by √(E[s_a²] E[s_b²]), the chances of no tie. So tau-b depends
on a marginal only through the intervals of z on which it is constant.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import erf, ndtr

from norta_core._support.caching import cached_property
from norta_core._support.interruption import checkpoint
from norta_core._support.matrices import Array, Mask
from norta_core._support.quadrature import gauss_nodes, normal_density
from norta_core.marginals.laws.atoms import Atoms, probability_between
from norta_core.marginals.laws.steps import Steps
from norta_core.matching.bivariate import WINDOW, bivariate_cdf, common_factor
from norta_core.matching.hermite import PANEL_ORDER, POINTS_AT_ONCE, TERMS, weighted_hermite

_MAX_CELLS = 384  # On each side of a table of joint probabilities.
_MAX_ATOMS = 64  # That enter the derivative of the concordance; lighter ones enter to first order.
_FAR = 12.0  # Stands for an infinite z.
_FRACTIONS, _FRACTION_WEIGHTS = gauss_nodes(np.linspace(0, 1, 4))
# The derivative changes on ever finer scales as the angle arccos ρ nears 0.
_ANGLE_SHARES, _ANGLE_WEIGHTS = gauss_nodes(np.append(0, 2.5 ** np.arange(-11.0, 1)), 10)
# The orders j < k of the series' terms, degree by degree, and where each degree n = j + k starts.
_FIRST_ORDER = np.concatenate([np.arange((n + 1) // 2) for n in range(1, TERMS + 1)])
DEGREE_STARTS = np.append(0, np.cumsum((np.arange(1, TERMS + 1) + 1) // 2))
_SECOND_ORDER = np.repeat(np.arange(1, TERMS + 1), np.diff(DEGREE_STARTS)) - _FIRST_ORDER


@dataclass(frozen=True, eq=False)
class TiePattern:
    """The z axis cut into cells, of which those that are `tied` give a single value."""

    thresholds: Array
    tied: Mask
    untied_chance: float  # That two draws differ.
    discrete: bool  # If so, a cell that is not tied is a run of many light values.

    @classmethod
    def of(cls, shape: Steps | Atoms) -> "TiePattern":
        if isinstance(shape, Steps):
            thresholds, tied = shape.thresholds, shape.single
            mass, atoms = shape.probabilities, shape.atoms
        else:
            ends = np.concatenate([[-np.inf], shape.breaks(), [np.inf]])
            thresholds, mass = ends[1:-1], probability_between(ends[:-1], ends[1:])
            finite_ends = np.clip(ends, -40, 40)
            tied = shape.locate((finite_ends[:-1] + finite_ends[1:]) / 2)[1]
            atoms = np.where(tied, mass, 0.0)
        others = 1 - atoms
        heaviest = int(np.argmax(atoms))
        if atoms[heaviest] > 0.5:  # 1 − p would lose the digits of a rare event.
            others[heaviest] = np.delete(mass, heaviest).sum()
        pattern = cls(thresholds, tied, float(mass @ others), isinstance(shape, Steps))
        pattern.coefficients  # noqa: B018 - Computed now, so that a cache can weigh them.
        return pattern

    @cached_property
    def ends(self) -> Array:
        return np.concatenate([[-np.inf], self.thresholds, [np.inf]])

    @property
    def tied_mass(self) -> Array:
        """Each cell's probability if it is tied, and else 0."""
        return np.where(self.tied, probability_between(self.ends[:-1], self.ends[1:]), 0.0)

    @cached_property
    def coefficients(self) -> Array:
        """The standardised sign(X − X′) in the products hⱼ(Z) hₖ(Z′), for j < k, by degree.

        Mehler's formula in two dimensions then gives tau-b = Σ Aⱼₖ Bⱼₖ ρ^(j + k). With
        Hₖ(t) = E[hₖ(Z); Z ≤ t], the sign averaged against hₖ(Z′) is Hₖ(low) + Hₖ(high) − δₖ₀,
        where low and high are the ends of the tie that holds Z, or else Z itself.
        """
        merged = self.keeping(self.tied)
        low, high = merged.ends[:-1], merged.ends[1:]
        table = np.zeros((TERMS // 2, TERMS + 1))
        tied_cells = np.flatnonzero(merged.tied)
        for start in range(0, len(tied_cells), POINTS_AT_ONCE):
            cells = tied_cells[start : start + POINTS_AT_ONCE]
            at_low, at_high = np.hsplit(_partial_moments(np.append(low[cells], high[cells])), 2)
            within, around = at_high - at_low, at_high + at_low
            within[0] = probability_between(low[cells], high[cells])
            around[0] = ndtr(low[cells]) - ndtr(-high[cells])
            table += within[: len(table)] @ around.T
        nodes, weights = merged._untied_rule()
        for start in range(0, len(nodes), POINTS_AT_ONCE):
            part = slice(start, start + POINTS_AT_ONCE)
            densities = weighted_hermite(nodes[part], normal_density(nodes[part]))
            around = np.empty_like(densities)
            around[0] = erf(nodes[part] / np.sqrt(2))
            around[1:] = -2 * densities[:-1] / np.sqrt(np.arange(1, TERMS + 1))[:, None]
            table += (densities[: len(table)] * weights[part]) @ around.T
        # The table is antisymmetric, so each term stands for two.
        return table[_FIRST_ORDER, _SECOND_ORDER] * np.sqrt(2 / self.untied_chance)

    @cached_property
    def residual(self) -> float:
        """The variance that the coefficients miss."""
        return max(1 - float(self.coefficients @ self.coefficients), 1e-15)

    def _untied_rule(self) -> tuple[Array, Array]:
        """Gauss nodes and weights over the cells that are not tied."""
        inner = self.thresholds[np.abs(self.thresholds) < _FAR]
        edges = np.union1d(np.arange(-_FAR, _FAR + 1), inner)
        nodes, weights = gauss_nodes(edges, PANEL_ORDER)
        untied = ~self.tied[np.searchsorted(self.thresholds, nodes)]
        return nodes[untied], weights[untied]

    def keeping(self, tied: Mask) -> "TiePattern":
        """The pattern with only these cells tied, and neighbouring untied cells joined."""
        needed = tied[:-1] | tied[1:]
        return replace(self, thresholds=self.thresholds[needed], tied=tied[np.append(True, needed)])

    def heaviest(self, count: int) -> "TiePattern":
        """The pattern with only its `count` heaviest ties."""
        kept = np.zeros_like(self.tied)
        kept[np.argsort(-self.tied_mass, kind="stable")[:count]] = True
        return self.keeping(kept & self.tied)

    def coarsened(self, cells: int) -> "TiePattern":
        """At most about `cells` tied cells, with the heavy values still on their own."""
        if len(self.thresholds) <= cells and self.tied.all():
            return self
        level = np.floor(ndtr(self.thresholds / 1.5) * cells / 2)
        change = np.diff(level) > 0
        kept = self.thresholds[np.append(True, change) | np.append(change, True)]
        return replace(self, thresholds=kept, tied=np.ones(len(kept) + 1, dtype=bool))

    def mirrored(self) -> "TiePattern":
        """The pattern of −X."""
        return replace(self, thresholds=-self.thresholds[::-1], tied=self.tied[::-1])


NO_TIES = TiePattern(np.empty(0), np.zeros(1, dtype=bool), 1.0, discrete=False)


def _partial_moments(t: Array) -> Array:
    """Hₖ(t) = −φ(t) hₖ₋₁(t) / √k, with a row for each k ≥ 1 after a row of zeros."""
    finite = np.clip(t, -40, 40)
    moments = np.zeros((TERMS + 1, len(t)))
    moments[1:] = weighted_hermite(finite, -normal_density(finite), TERMS - 1)
    moments[1:] /= np.sqrt(np.arange(1, TERMS + 1))[:, None]
    return moments


def tau_b(a: TiePattern, b: TiePattern, rho: float, detail: float = 1.0) -> float:
    """Tau-b without the series. `detail` scales how many light ties are treated in full."""
    checkpoint()
    if rho == 0:
        return 0.0
    if rho < 0:
        return -tau_b(a, b.mirrored(), -rho, detail)
    if rho == 1:
        return _comonotone_tau_b(a, b)
    if not (a.thresholds.size and b.thresholds.size):
        concordance = 2 / np.pi * np.arcsin(rho) - _lost_to_ties(a, rho) - _lost_to_ties(b, rho)
    else:
        if a.discrete and b.discrete:
            simple_a, simple_b = (ties.coarsened(int(detail * _MAX_CELLS)) for ties in (a, b))
            concordance = _table_concordance(simple_a.thresholds, simple_b.thresholds, rho)
        else:
            simple_a, simple_b = (ties.heaviest(int(detail * _MAX_ATOMS)) for ties in (a, b))
            concordance = _integrated_concordance(simple_a, simple_b, rho)
        # Simplifying added or removed light ties; their first-order effect is taken back exactly.
        for whole, simple in ((a, simple_a), (b, simple_b)):
            if len(simple.tied) != len(whole.tied) or (simple.tied != whole.tied).any():
                concordance += _lost_to_ties(simple, rho) - _lost_to_ties(whole, rho)
    return float(np.clip(concordance / np.sqrt(a.untied_chance * b.untied_chance), -1, 1))


def tau_b_bounds(patterns: Sequence[TiePattern]) -> tuple[Array, Array]:
    """Tau-b at ρ = −1 and at ρ = 1, for every two of the patterns."""
    lowest, highest = np.zeros((2, len(patterns), len(patterns)))
    mirrored = [pattern.mirrored() for pattern in patterns]
    for i, a in enumerate(patterns):
        checkpoint()
        for j in range(i, len(patterns)):
            lowest[i, j] = lowest[j, i] = -_comonotone_tau_b(a, mirrored[j])
            highest[i, j] = highest[j, i] = _comonotone_tau_b(a, patterns[j])
    return lowest, highest


def _comonotone_tau_b(a: TiePattern, b: TiePattern) -> float:
    """At ρ = 1 two draws are concordant unless one of the variables ties them."""
    concordance = a.untied_chance + b.untied_chance - 1 + _both_tie(a, b)
    return min(concordance / math.sqrt(a.untied_chance * b.untied_chance), 1.0)


def tau_b_rounding(a: Array | float, b: Array | float) -> Array:
    """What rounding can do to tau-b, given the two chances of no tie."""
    return 1e-14 / np.sqrt(a * b)


def is_simplified(ties: TiePattern) -> bool:
    """Whether `tau_b` may have to simplify this pattern."""
    return len(ties.thresholds) >= _MAX_ATOMS


def tau_b_error(a: TiePattern, b: TiePattern, rho: float) -> float:
    """Rounding, plus the change that half the detail makes."""
    rounding = float(tau_b_rounding(a.untied_chance, b.untied_chance))
    limit = _MAX_CELLS if a.discrete and b.discrete else _MAX_ATOMS - 1
    if max(len(a.thresholds), len(b.thresholds)) <= limit or a is NO_TIES or b is NO_TIES:
        return rounding
    return rounding + abs(tau_b(a, b, rho) - tau_b(a, b, rho, detail=0.5))


def _lost_to_ties(ties: TiePattern, rho: float) -> float:
    """The concordance of two draws of the normal pair, over draws that this marginal ties.

    Take D = |Z − Z′|/√2 and S = (Z + Z′)/√2, which are independent. Given D, a tie is an interval
    of S, and the other variable agrees in direction with the balance erf(ρD / √(2 − 2ρ²)).
    """
    if not ties.tied.any():
        return 0.0
    edges = np.sqrt(2) * np.clip(ties.ends, -_FAR, _FAR)
    low, high = edges[:-1][ties.tied, None], edges[1:][ties.tied, None]
    widest = np.minimum((high - low) / 2, WINDOW)
    steepness = rho / np.sqrt(max(1 - rho * rho, 1e-300))
    levelled_off = np.minimum(widest, 8 / max(steepness, 1e-300))  # The erf is 1 from here.
    total = 0.0
    for start, stop in ((np.zeros_like(widest), levelled_off), (levelled_off, widest)):
        checkpoint()
        gap = start + (stop - start) * _FRACTIONS
        tie = ndtr(high - gap) - ndtr(low + gap)
        density = 2 * normal_density(gap) * tie * erf(steepness * gap / np.sqrt(2))
        total += float(np.sum(((stop - start) * density) @ _FRACTION_WEIGHTS))
    return total


def _table_concordance(a: Array, b: Array, rho: float) -> float:
    """P(concordant) − P(discordant) from the table of joint probabilities."""
    mean_a, mean_b, weights, s = common_factor(rho, a, b)

    def given(thresholds: Array, means: Array) -> Array:
        return np.diff(ndtr((thresholds[:, None] - means) / s), axis=0, prepend=0, append=1)

    table = np.zeros((len(a) + 1, len(b) + 1))
    for start in range(0, len(weights), 4096):
        checkpoint()
        part = slice(start, start + 4096)
        table += (given(a, mean_a[part]) * weights[part]) @ given(b, mean_b[part]).T
    # For each cell, the probability in earlier rows that lies to its left, and to its right.
    earlier_rows = np.cumsum(table, axis=0) - table
    through = np.cumsum(earlier_rows, axis=1)
    to_the_left, to_the_right = through - earlier_rows, through[:, -1:] - through
    return float(2 * np.sum(table * (to_the_left - to_the_right)))


def _both_tie(a: TiePattern, b: TiePattern) -> float:
    """The chance at ρ = 1 that both variables tie."""
    if not (a.thresholds.size and b.thresholds.size):
        return 0.0
    ends = np.union1d(a.ends, b.ends)
    squares = probability_between(ends[:-1], ends[1:]) ** 2
    if a.discrete and b.discrete:
        if a.tied.all() and b.tied.all():
            return float(squares.sum())
        return min(float(squares.sum()), 1 - a.untied_chance, 1 - b.untied_chance)
    tied_a, tied_b = (ties.tied[np.searchsorted(ties.thresholds, ends[1:])] for ties in (a, b))
    return float(squares[tied_a & tied_b].sum())


def _integrated_concordance(a: TiePattern, b: TiePattern, rho: float) -> float:
    """The concordance at ρ = 1, less the integral of its derivative in the angle arccos ρ."""
    a, b = replace(a, discrete=False), replace(b, discrete=False)
    at_one = 1 - a.tied_mass @ a.tied_mass - b.tied_mass @ b.tied_mass + _both_tie(a, b)
    angle = np.arccos(rho)
    at_once = max(1, 50_000 // (len(a.tied) * len(b.tied)))
    slopes = [
        _concordance_slope(a, b, angle * _ANGLE_SHARES[start : start + at_once])
        for start in range(0, len(_ANGLE_SHARES), at_once)
    ]
    return float(at_one - angle * (np.concatenate(slopes) @ _ANGLE_WEIGHTS))


def _concordance_slope(a: TiePattern, b: TiePattern, angles: Array) -> Array:
    """How fast the concordance falls as the angle θ = arccos ρ grows, at each of `angles`.

    By Price's theorem, the derivative in ρ is 2 E[Σ f(α, β)]. Here f is the density of the normal
    pair, α runs over both ends of the tie that holds Z₁, or is Z₁ twice, and β likewise for Z₂.
    On each rectangle of cells that mean is a bivariate normal probability.
    """
    checkpoint()
    theta = angles[:, None, None]
    x, y = np.clip(a.ends, -_FAR, _FAR)[:, None], np.clip(b.ends, -_FAR, _FAR)

    def rectangles(scale: float) -> Array:
        return np.diff(np.diff(bivariate_cdf(scale * x, scale * y, theta), axis=1), axis=2)

    # f sin θ at the corners, with the exponent's x² − 2ρxy + y² written so as not to cancel.
    exponent = (x - y) ** 2 + 4 * x * y * np.sin(theta / 2) ** 2
    corners = np.exp(-exponent / (2 * np.sin(theta) ** 2)) / (2 * np.pi)
    corners = corners[:, 1:] + corners[:, :-1]
    both_tied = rectangles(1.0) * (corners[:, :, 1:] + corners[:, :, :-1])
    neither_tied = rectangles(np.sqrt(2)) / np.pi  # 4 sin θ ∫∫ f².
    return 2 * (
        both_tied[:, np.outer(a.tied, b.tied)].sum(axis=1)
        + neither_tied[:, np.outer(~a.tied, ~b.tied)].sum(axis=1)
        + _one_tied(a, b, theta)
        + _one_tied(b, a, theta)
    )


def _one_tied(free: TiePattern, tied: TiePattern, theta: Array) -> Array:
    """2 sin θ Σ ∫∫ f(x, y) f(x, β), over the untied cells of x and the tied cells of y.

    As a function of (x, y) the integrand is a multiple of a normal density: x has the mean
    m = ρβ / (1 + σ²) and the variance v = σ² / (1 + σ²), with σ = sin θ; y has ρm and 2v; and
    their correlation is ρ / √2.
    """
    rho, sigma = np.cos(theta), np.sin(theta)
    x, y = (np.clip(ties.ends, -_FAR, _FAR) for ties in (free, tied))
    x_ends = x[:-1][~free.tied, None], x[1:][~free.tied, None]
    y_ends = y[:-1][tied.tied], y[1:][tied.tied]
    widened, inner_angle = np.sqrt(1 + sigma**2), np.arccos(rho / np.sqrt(2))
    deviation = sigma / widened
    total = np.zeros(len(theta))
    for beta in y_ends:
        mean = rho * beta / widened**2
        h_low, h_high = ((end - mean) / deviation for end in x_ends)
        k_low, k_high = ((end - rho * mean) / (np.sqrt(2) * deviation) for end in y_ends)
        probability = (
            bivariate_cdf(h_high, k_high, inner_angle)
            - bivariate_cdf(h_low, k_high, inner_angle)
            - bivariate_cdf(h_high, k_low, inner_angle)
            + bivariate_cdf(h_low, k_low, inner_angle)
        )
        multiple = 2 * deviation * normal_density(beta) * normal_density(rho * beta / widened)
        total += (multiple * probability).sum(axis=(1, 2))
    return total
