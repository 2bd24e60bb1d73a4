"""A small grid certificate written out, case by case."""

from dataclasses import dataclass
from itertools import combinations, product

import numpy as np

from norta_core._support.matrices import Array, upper
from norta_core.exact.certificates.kinds import GridCertificate
from norta_core.exact.chessboard.axes import atom_count
from norta_core.spec import Spec

_MOST_COINS = 5


@dataclass(frozen=True, eq=False)
class CoinCount:
    """A certificate about fair coins, as a count of the pairs that fall a certain way.

    A pair of weight 1 counts when it matches, and one of weight −1 when it differs. Either happens
    with the probability (1 + weight · ρ) / 2.
    """

    pairs: list[tuple[int, int]]  # Positions in the spec.
    signs: Array
    chances: Array  # What the target makes each pair's chance of counting.
    throws: np.ndarray  # (2ᵏ, k), true for the higher value.
    counted: np.ndarray  # (2ᵏ, pairs)

    @property
    def fewest(self) -> int:
        return int(self.counted.sum(axis=1).min())

    @property
    def asked(self) -> float:
        return float(self.chances.sum())


def coin_count(spec: Spec, certificate: GridCertificate) -> CoinCount | None:
    """The count, if the certificate is about a few fair coins and weighs its pairs alike."""
    variables, weights = certificate.variables, upper(certificate.weights)
    scores = [spec.matcher.scores[i] for i in variables]
    fair = all(atom_count(score) == 2 and abs(score.edges[0]) < 1e-12 for score in scores)
    if not fair or len(variables) > _MOST_COINS or not np.allclose(weights, weights.round()):
        return None
    used = np.flatnonzero(weights.round())
    local = np.array(list(combinations(range(len(variables)), 2)))[used]
    signs, pairs = np.sign(weights[used]), [(variables[a], variables[b]) for a, b in local]
    throws = np.array(list(product([True, False], repeat=len(variables))))
    matches = throws[:, local[:, 0]] == throws[:, local[:, 1]]
    chances = (1 + signs * [spec.correlation[pair] for pair in pairs]) / 2
    return CoinCount(pairs, signs, chances, throws, matches == (signs > 0))
