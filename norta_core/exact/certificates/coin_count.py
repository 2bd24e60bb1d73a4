"""A small grid certificate written out, case by case."""

from dataclasses import dataclass
from itertools import combinations, product

import numpy as np

from norta_core._support.matrices import Array, Mask, upper
from norta_core.exact.certificates.kinds import GridCertificate
from norta_core.exact.chessboard.axes import value_count
from norta_core.exact.kendall import linear_form
from norta_core.matching.scores import Score
from norta_core.spec import Spec

_MAX_COINS = 5  # Their 32 cases still fit in a table that a person would read.
_FAIR = 1e-12  # How far from the median a fair coin's one step may lie.


@dataclass(frozen=True, eq=False)
class CoinCount:
    """A certificate about fair coins, as a count of the pairs that fall a certain way.

    A pair of weight 1 counts when it matches, and one of weight −1 when it differs. Either happens
    with the probability (1 + weight · ρ) / 2.
    """

    pairs: list[tuple[int, int]]  # Positions in the spec.
    signs: Array
    chances: Array  # What the target makes each pair's chance of counting.
    throws: Mask  # (2ᵏ, k), true for the higher value.
    counted: Mask  # (2ᵏ, pairs)

    @property
    def fewest(self) -> int:
        """The smallest count that any throw gives."""
        return int(self.counted.sum(axis=1).min())

    @property
    def asked(self) -> float:
        """The mean count that the target asks for."""
        return float(self.chances.sum())


def coin_count(spec: Spec, certificate: GridCertificate) -> CoinCount | None:
    """The count, if the certificate is about a few fair coins and weighs its pairs alike."""
    variables, weights = certificate.variables, upper(certificate.weights)
    scores = linear_form(spec.subset(variables)).spec.matcher.scores
    if len(variables) > _MAX_COINS or not all(map(_is_fair_coin, scores)):
        return None
    if not np.allclose(weights, weights.round()):
        return None
    used = np.flatnonzero(weights.round())
    signs = np.sign(weights[used])
    first, second = np.array(list(combinations(range(len(variables)), 2)))[used].T
    pairs = [(variables[a], variables[b]) for a, b in zip(first, second, strict=True)]
    throws = np.array(list(product([True, False], repeat=len(variables))))
    matches = throws[:, first] == throws[:, second]
    chances = (1 + signs * [spec.correlation[pair] for pair in pairs]) / 2
    return CoinCount(pairs, signs, chances, throws, counted=matches == (signs > 0))


def _is_fair_coin(score: Score) -> bool:
    return value_count(score) == 2 and abs(score.edges[0]) < _FAIR
