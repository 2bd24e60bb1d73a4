"""Kendall's tau-b of a NORTA pair with ties."""

from dataclasses import dataclass

import numpy as np
from scipy.special import erf, ndtr

from norta_core._support.matrices import Array
from norta_core.matching.integrals import common_factor
from norta_core.matching.quadrature import gauss_nodes, normal_density
from norta_core.matching.scores import Score, StepScore

_MOST_CELLS = 384
_FAR = 12.0
_FRACTIONS, _FRACTION_WEIGHTS = gauss_nodes(np.linspace(0, 1, 4))


@dataclass(frozen=True)
class Ties:
    """The intervals of z on which a marginal is constant."""

    thresholds: Array
    tied: Array  # 1 for a cell that is one value, 0 for a run of many.
    untied_chance: float

    @classmethod
    def of(cls, score: Score) -> "Ties":
        if not isinstance(score, StepScore):
            return cls(np.empty(0), np.zeros(1), 1.0)
        mass, atoms = score.steps.probabilities, score.steps.atoms
        others = 1 - atoms
        heaviest = int(np.argmax(atoms))
        if atoms[heaviest] > 0.5:  # 1 − p would lose the digits of a rare event.
            others[heaviest] = np.delete(mass, heaviest).sum()
        return cls(score.edges, (atoms == mass).astype(float), float(mass @ others))

    def coarsened(self, cells: int) -> "Ties":
        """At most about `cells` cells, with the heavy values still on their own."""
        if len(self.thresholds) <= cells and self.tied.all():
            return self
        level = np.floor(ndtr(self.thresholds / 1.5) * cells / 2)
        change = np.diff(level) > 0
        kept = self.thresholds[np.append(True, change) | np.append(change, True)]
        return Ties(kept, np.ones(len(kept) + 1), self.untied_chance)


def tau_b(a: Ties, b: Ties, rho: float, cells: int = _MOST_CELLS) -> float:
    if rho == 0:
        return 0.0
    both_discrete = a.thresholds.size and b.thresholds.size
    if both_discrete and abs(rho) == 1:
        concordance = _extreme_concordance(a, b, rho)
    elif both_discrete:
        # Merging light neighbours adds ties; their first-order effect is taken back exactly.
        coarse_a, coarse_b = a.coarsened(cells), b.coarsened(cells)
        concordance = _table_concordance(coarse_a.thresholds, coarse_b.thresholds, rho)
        for fine, coarse in ((a, coarse_a), (b, coarse_b)):
            if coarse is not fine:
                concordance += _lost_to_ties(coarse, rho) - _lost_to_ties(fine, rho)
    else:
        concordance = 2 / np.pi * np.arcsin(rho) - _lost_to_ties(a, rho) - _lost_to_ties(b, rho)
    return float(np.clip(concordance / np.sqrt(a.untied_chance * b.untied_chance), -1, 1))


def tau_b_error(a: Ties, b: Ties, rho: float) -> float:
    """Rounding, plus the change that a coarser table makes."""
    rounding = 1e-14 / np.sqrt(a.untied_chance * b.untied_chance)
    if max(len(a.thresholds), len(b.thresholds)) <= _MOST_CELLS:
        return float(rounding)
    return float(rounding + abs(tau_b(a, b, rho) - tau_b(a, b, rho, _MOST_CELLS // 2)))


def _lost_to_ties(ties: Ties, rho: float) -> float:
    """The concordance of two draws of the normal pair, over draws that this marginal ties.

    With D = |Z − Z′|/√2 and S = (Z + Z′)/√2, a tie is an interval of S given D.
    """
    if not ties.thresholds.size:
        return 0.0
    edges = np.sqrt(2) * np.concatenate([[-_FAR], np.clip(ties.thresholds, -_FAR, _FAR), [_FAR]])
    low, high = edges[:-1, None], edges[1:, None]
    widest = np.minimum((high - low) / 2, 9)
    steepness = rho / np.sqrt(max(1 - rho * rho, 1e-300))
    bend = np.minimum(widest, 8 / max(abs(steepness), 1e-300))  # Where the erf has levelled off.
    total = 0.0
    for start, stop in ((0 * bend, bend), (bend, widest)):
        gap = start + (stop - start) * _FRACTIONS
        tie = ndtr(high - gap) - ndtr(low + gap)
        density = 2 * normal_density(gap) * tie * erf(steepness * gap / np.sqrt(2))
        total += ties.tied @ ((stop - start) * density) @ _FRACTION_WEIGHTS
    return float(total)


def _table_concordance(a: Array, b: Array, rho: float) -> float:
    """P(concordant) − P(discordant) from the table of joint probabilities."""
    mean_a, mean_b, weights, s = common_factor(rho, a, b)

    def given(thresholds: Array, means: Array) -> Array:
        return np.diff(ndtr((thresholds[:, None] - means) / s), axis=0, prepend=0, append=1)

    table = np.zeros((len(a) + 1, len(b) + 1))
    for start in range(0, len(weights), 4096):
        part = slice(start, start + 4096)
        table += (given(a, mean_a[part]) * weights[part]) @ given(b, mean_b[part]).T
    earlier_rows = np.cumsum(table, axis=0) - table
    through = np.cumsum(earlier_rows, axis=1)
    return float(2 * np.sum(table * ((through - earlier_rows) - (through[:, -1:] - through))))


def _extreme_concordance(a: Ties, b: Ties, sign: float) -> float:
    """At ρ = ±1 every pair of draws agrees in direction, unless one marginal ties them."""
    both = np.union1d(a.thresholds, sign * b.thresholds)
    both_tie = np.sum(np.diff(ndtr(both), prepend=0, append=1) ** 2)
    if not (a.tied.all() and b.tied.all()):
        both_tie = min(both_tie, 1 - a.untied_chance, 1 - b.untied_chance)
    return float(sign * (a.untied_chance + b.untied_chance - (1 - both_tie)))
