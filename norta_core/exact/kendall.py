"""Kendall's τ, restated as an ordinary correlation, so that the other searches can be used.

Take two independent rows, and let Sᵢ be the sign of the difference in variable i. Then τ-b is the
Pearson correlation of Sᵢ and Sⱼ. Three things follow.

- Whatever is impossible for those signs is impossible for τ.
- Without ties the signs are fair coins, and the converse holds too: given coins, let each variable
  be U or 1 − U as its coin says, and τ is the coins' correlation.
- If X takes only the values 0 and 1, its sign is X − X′, so E[Sₓ S_y] = 4 Cov(X, mid-rank of Y).
  A pair with a two-valued variable therefore has a τ in fixed proportion to its Spearman's ρ.
"""

from dataclasses import dataclass

import numpy as np

from norta_core._support.matrices import Array
from norta_core.exact.model import Construction, ExactModel, constructions_in
from norta_core.marginals import Marginal, marginal
from norta_core.model import Model
from norta_core.spec import Spec

_COIN = marginal("bernoulli", p=0.5)


@dataclass(frozen=True, eq=False)
class LinearForm:
    """A spec in a measure that is linear in the probabilities, standing in for another.

    The original's correlations are `factors` times this one's. If this one is impossible, so is the
    original; where `equivalent` is true, a model of this one also gives a model of the original.
    """

    spec: Spec
    factors: Array
    equivalent: bool


def linear_form(spec: Spec) -> LinearForm:
    """The spec itself, unless its measure is Kendall's τ."""
    ones = np.ones((spec.d, spec.d))
    if spec.measure != "kendall":
        return LinearForm(spec, ones, equivalent=True)
    if sum(not _is_two_valued(variable) for variable in spec.marginals) <= 1:
        each = np.array([_tau_per_rho(variable) for variable in spec.marginals])
        factors = np.outer(each, each)
        np.fill_diagonal(factors, 1)
        spearman = np.clip(spec.correlation / factors, -1, 1)
        ranks = Spec(spec.marginals, spearman, "spearman", spec.names)
        return LinearForm(ranks, factors, equivalent=True)
    signs = Spec(map(_sign_of_difference, spec.marginals), spec.correlation, "pearson", spec.names)
    return LinearForm(signs, ones, equivalent=not has_ties(spec))


def model_from(spec: Spec, form: LinearForm, model: Model) -> Model:
    """The model of `spec` that a model of its equivalent linear form gives."""
    if form.spec is spec:
        return model
    if form.spec.measure == "spearman":
        return _MeasuredByKendall(spec, model, form.factors)
    return DiagonalModel(spec, model)


def has_ties(spec: Spec) -> bool:
    return any(variable.has_ties for variable in spec.marginals)


def tie_chance(variable: Marginal, draws: int = 2) -> float:
    """The chance that so many independent draws are all equal."""
    if variable.discrete:  # Its steps also cover values that are too many to list.
        return float(variable.steps.probabilities @ variable.steps.atoms ** (draws - 1))
    return float(np.sum(variable.atoms.probabilities**draws))


def _is_two_valued(variable: Marginal) -> bool:
    return variable.discrete and len(variable.steps.values) == 2


def _tau_per_rho(variable: Marginal) -> float:
    """τ-b ÷ Spearman's ρ, for this variable paired with a two-valued one.

    Its mid-rank has the variance (1 − Σp³)/12, and the sign of its difference 1 − Σp².
    """
    if _is_two_valued(variable):
        return 1.0
    return float(np.sqrt(2 / 3 * (1 - tie_chance(variable, 3)) / (1 - tie_chance(variable))))


def _sign_of_difference(variable: Marginal) -> Marginal:
    tied = tie_chance(variable)
    if tied == 0:
        return _COIN
    either_way = (1 - tied) / 2
    return marginal("table", values=[-1, 0, 1], probabilities=[either_way, tied, either_way])


class DiagonalModel(ExactModel):
    """Each row lies on one diagonal of the unit cube, chosen by the fair coins of `coins`."""

    description = "a mix of the cube's diagonals"
    constructions = (Construction.DIAGONALS,)

    def __init__(self, spec: Spec, coins: Model) -> None:
        self.spec, self.coins, self.inputs = spec, coins, coins.inputs + 1

    def normal_scores(self, noise: Array) -> Array:
        return np.where(self.coins.normal_scores(noise[1:]) > 0, noise[0], -noise[0])

    def _achieved(self) -> Array:
        return self.coins.achieved


class _MeasuredByKendall(ExactModel):
    """The very rows of `inner`, whose τ is `factors` times their Spearman's ρ."""

    def __init__(self, spec: Spec, inner: Model, factors: Array) -> None:
        self.spec, self.inner, self._factors = spec, inner, factors
        self.inputs, self.description = inner.inputs, inner.description
        self.constructions = constructions_in(inner)

    def normal_scores(self, noise: Array) -> Array:
        return self.inner.normal_scores(noise)

    def _achieved(self) -> Array:
        return self._factors * self.inner.achieved
