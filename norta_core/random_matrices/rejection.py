"""Acceptance–rejection from the cube of entries."""

import math

import numpy as np
from numpy.random import Generator

from norta_core._support.interruption import checkpoint
from norta_core._support.matrices import Array, from_upper
from norta_core.errors import LimitError, NortaError
from norta_core.random_matrices.definite import positive_definite
from norta_core.random_matrices.laws import log10_cube_share

MAX_PROPOSALS = 100_000_000
PROPOSALS_PER_BATCH = 8192


def check_rejection(d: int, size: int, eta: float, max_proposals: int = MAX_PROPOSALS) -> None:
    if eta < 1:
        raise NortaError(
            f"Rejection needs η of at least 1, not {eta:g}, because below 1 the density has no "
            "upper bound; use onion."
        )
    # Both counts are logarithms, because they soon pass the largest float.
    per_matrix = -log10_cube_share(d, eta=eta)
    in_all = per_matrix + math.log10(size) if size else -math.inf
    if in_all > math.log10(max_proposals):
        raise LimitError(
            f"Rejection at d = {d:,} and η = {eta:g} keeps 1 proposal in "
            f"{power_of_ten(per_matrix)}, so {size:,} would take about {power_of_ten(in_all)} "
            f"proposals, past the limit of {max_proposals:,}; use onion."
        )


def rejection(d: int, size: int, eta: float, rng: Generator) -> Array:
    """Uniform entries, kept if positive definite and then with probability det^(η − 1)."""
    matrices = np.empty((size, d, d))
    filled = 0
    while filled < size:
        checkpoint()
        entries = rng.uniform(-1, 1, (PROPOSALS_PER_BATCH, d * (d - 1) // 2))
        kept = from_upper(entries[positive_definite(entries, d)], d)
        if eta > 1:
            kept = kept[rng.random(len(kept)) < np.abs(np.linalg.det(kept)) ** (eta - 1)]
        kept = kept[: size - filled]
        matrices[filled : filled + len(kept)] = kept
        filled += len(kept)
    return matrices


def power_of_ten(exponent: float) -> str:
    """10^exponent in words, also where a float would overflow."""
    if exponent < 9:
        three_digits = float(f"{10**exponent:.3g}")
        return f"{three_digits:,.10g}"
    return f"10^{exponent:,.0f}"
