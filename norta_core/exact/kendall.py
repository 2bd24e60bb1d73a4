"""Kendall's τ between continuous variables, by way of fair coins.

τ is the correlation of the signs of the differences between two independent rows, and those signs
are fair coins. Conversely, given coins, let each variable be U or 1 − U as its coin says: then τ
is the coins' correlation. So a τ matrix is possible exactly when fair coins can have it.
"""

import numpy as np

from norta_core._support.matrices import Array
from norta_core.marginals import marginal
from norta_core.model import Model
from norta_core.spec import Spec

_COIN = marginal("bernoulli", p=0.5)


def linear_spec(spec: Spec) -> Spec | None:
    """A spec that is possible exactly when this one is, in a measure that mixing averages."""
    if spec.measure != "kendall":
        return spec
    if any(variable.discrete for variable in spec.marginals):
        return None
    return Spec([_COIN] * spec.d, spec.correlation, "pearson", spec.names)


class DiagonalModel(Model):
    """Each row lies on one diagonal of the unit cube, chosen by the fair coins of `coins`."""

    description = "a mix of the cube's diagonals"

    def __init__(self, spec: Spec, coins: Model) -> None:
        self.spec, self.coins, self.inputs = spec, coins, coins.inputs + 1

    def normal_scores(self, noise: Array) -> Array:
        return np.where(self.coins.normal_scores(noise[1:]) > 0, noise[0], -noise[0])

    def _achieved(self) -> Array:
        return self.coins.achieved
