"""Kendall's tau-b of a NORTA pair with ties, at correlations too near ±1 for its series.

For two independent draws of the pair, let s = sign(X − X′) for each variable. The *concordance*
is E[s_a s_b], and tau-b divides it by √(E[s_a²] E[s_b²]), the chances of no tie. So tau-b depends
on a marginal only through the intervals of z on which it is constant.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.special import erf, ndtr

from norta_core._support.interruption import checkpoint
from norta_core._support.matrices import Array
from norta_core._support.quadrature import gauss_nodes, normal_density
from norta_core.marginals.laws.atoms import probability_between
from norta_core.matching.bivariate import WINDOW, bivariate_cdf, common_factor
from norta_core.matching.tie_patterns import FAR, NO_TIES, TiePattern

_MAX_CELLS = 384  # On each side of a table of joint probabilities.
_MAX_ATOMS = 64  # That enter the derivative of the concordance; lighter ones enter to first order.
_FRACTIONS, _FRACTION_WEIGHTS = gauss_nodes(np.linspace(0, 1, 4))
# The derivative changes on ever finer scales as the angle arccos ρ nears 0.
_ANGLE_SHARES, _ANGLE_WEIGHTS = gauss_nodes(np.append(0, 2.5 ** np.arange(-11.0, 1)), 10)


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
    edges = np.sqrt(2) * np.clip(ties.ends, -FAR, FAR)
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
    x, y = np.clip(a.ends, -FAR, FAR)[:, None], np.clip(b.ends, -FAR, FAR)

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
    x, y = (np.clip(ties.ends, -FAR, FAR) for ties in (free, tied))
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
