"""Kendall's τ is not linear in any score, so it is steered by Spearman's correlation."""

import numpy as np

from norta_core._support.matrices import Array, Indices
from norta_core.sampling.rearranging.arrangement import Arrangement, tie_sizes
from norta_core.sampling.rearranging.swaps import (
    best_count,
    gains,
    swap_until_matched,
    sweep_until_matched,
)
from norta_core.sampling.rearranging.transport import transport
from norta_core.sampling.summary import sample_correlation

_MAX_AIMS = 10
_SLOW = 0.9  # Steering ends when a new aim leaves this share of the gap.
_AIM_PRECISION = 0.05  # Each Spearman aim is met to this share of the gap in τ.
_NEIGHBOUR_REACH = 0.5  # Swaps of neighbours soon close a gap of this much, divided by n.


def match_kendall(rows: Arrangement, aim: Array, tolerance: float) -> Array:
    """Reorder rows whose scores are mid-ranks, and return the τ-b that they then have."""
    ties = [tie_sizes(scores) for scores in rows.sorted_scores]
    has_ties = any(len(sizes) < rows.n for sizes in ties)
    slopes = _spearman_per_tau(aim, [sizes / rows.n for sizes in ties])
    close_enough = tolerance if has_ties else max(tolerance, _NEIGHBOUR_REACH / rows.n)
    gap = aim - sample_correlation(rows.scores.T, "kendall")
    for _ in range(_MAX_AIMS):
        miss, size = np.abs(gap[rows.free]).max(), np.linalg.norm(gap[rows.free])
        if miss <= close_enough:
            break
        order = rows.order.copy()
        spearman_aim = rows.correlation() + slopes * gap
        transport(rows, spearman_aim, _AIM_PRECISION * miss)
        swap_until_matched(rows, spearman_aim, _AIM_PRECISION * miss)
        new_gap = aim - sample_correlation(rows.scores.T, "kendall")
        new_size = np.linalg.norm(new_gap[rows.free])
        if new_size < size:
            gap = new_gap
        else:
            rows.restore(order)
        if new_size > _SLOW * size:
            break
    return aim - _swap_neighbours(rows, gap, ties, tolerance)


def _spearman_per_tau(tau: Array, tie_shares: list[Array]) -> Array:
    """Roughly, how much Spearman's correlation moves with τ: 1 for coins, more without ties."""
    sine = np.sin(np.pi * tau / 2)
    without_ties = 1.5 * np.sqrt((1 - sine**2) / (1 - sine**2 / 4))  # From ρ = (6/π) asin(sine/2).
    factors = np.array([np.sqrt(1.5 * (1 - p @ p) / (1 - p @ p**2)) for p in tie_shares])
    near_independence = np.outer(factors, factors)
    return 1 + 2 * (near_independence - 1) * (without_ties - 1)


def _swap_neighbours(rows: Arrangement, gap: Array, ties: list[Indices], tolerance: float) -> Array:
    """Swapping two neighbouring values, neither tied, reverses that one pair of rows alone."""
    untied_pairs = np.array([(rows.n**2 - sizes @ sizes) / 2 for sizes in ties])
    alone = [np.repeat(sizes == 1, sizes) for sizes in ties]
    swappable = [np.flatnonzero(single[:-1] & single[1:]) for single in alone]

    def improve(i: int, gap_of_variable: Array) -> Array:
        change = np.zeros(rows.d)
        for parity in (0, 1):  # Pairs that start at even ranks do not overlap, nor do the odd.
            low = swappable[i][swappable[i] % 2 == parity]
            agreement = np.sign(
                rows.scores.take(rows.order[i, low + 1], axis=1)
                - rows.scores.take(rows.order[i, low], axis=1)
            )
            changes = -2 * agreement / np.sqrt(untied_pairs[i] * untied_pairs)[:, None]
            changes[i] = 0
            left = gap_of_variable - change
            gain = gains(changes, left)
            helpful = np.argsort(-gain)[: np.count_nonzero(gain > 0)]
            if len(helpful):
                chosen = helpful[: best_count(changes[:, helpful], left)]
                rows.swap(i, low[chosen], low[chosen] + 1)
                change += changes[:, chosen].sum(axis=1)
        return change

    return sweep_until_matched(gap, rows.free, tolerance, improve)
