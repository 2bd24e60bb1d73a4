"""Proofs that no distribution has a target, and their check, which uses no solver.

A certificate names a quantity that the target fixes. It stores no conclusion: the check works out
from the marginals the range that the quantity has in every distribution, and finds the target's
value outside it.
"""

import operator
from abc import ABC, abstractmethod
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from norta_core._support.matrices import Array
from norta_core.errors import NortaError
from norta_core.exact.certificates.knots import expectation_rule, knots_at
from norta_core.exact.chessboard.cell_arrays import grid_sum, within_limits
from norta_core.exact.kendall import linear_spec
from norta_core.exact.wording import figure, named, told_apart
from norta_core.fitting import checked_spec
from norta_core.matching.curves import BOUND_TOLERANCE
from norta_core.matching.pairs import beyond_range
from norta_core.spec import Spec

ROUNDING = 2e-10  # What a certificate must clear, for each unit of weight.
_UNDERFLOW = 1e-200
_MISFIT = "This certificate does not fit the spec."


@dataclass(frozen=True)
class Evidence:
    """The target asks for `asked`, and every distribution gives between `lowest` and `highest`."""

    asked: float
    lowest: float = -np.inf
    highest: float = np.inf
    tolerance: float = ROUNDING

    @property
    def conclusive(self) -> bool:
        excess = max(self.lowest - self.asked, self.asked - self.highest)
        return bool(np.isfinite(excess) and excess > max(self.tolerance, _UNDERFLOW))


@dataclass(frozen=True, eq=False)
class Certificate(ABC):
    """A proof about the variables at the positions `variables`."""

    variables: tuple[int, ...]

    @abstractmethod
    def evidence(self, spec: Spec) -> Evidence: ...

    @abstractmethod
    def reason(self, spec: Spec) -> str:
        """The proof in one sentence."""


@dataclass(frozen=True, eq=False)
class PairCertificate(Certificate):
    """No pairing of two variables beats sorting them the same way, or opposite ways."""

    def evidence(self, spec: Spec) -> Evidence:
        i, j = self.variables
        curve, target = spec.matcher.curve(i, j), float(spec.correlation[i, j])
        return Evidence(target, *curve.bounds, BOUND_TOLERANCE + curve.error(np.sign(target)))

    def reason(self, spec: Spec) -> str:
        found = self.evidence(spec)
        return beyond_range(named(spec, self.variables), found.asked, (found.lowest, found.highest))


@dataclass(frozen=True, eq=False)
class VarianceCertificate(Certificate):
    """The sum of the standardised variables with these `weights` would have a negative variance."""

    weights: Array

    def evidence(self, spec: Spec) -> Evidence:
        _require_real(self.weights, len(self.variables))
        target = spec.correlation[np.ix_(self.variables, self.variables)]
        variance = float(self.weights @ target @ self.weights)
        return Evidence(variance, 0.0, tolerance=ROUNDING * float(self.weights @ self.weights))

    def reason(self, spec: Spec) -> str:
        variance = self.evidence(spec).asked
        return (
            f"The correlations of {named(spec, self.variables)} contradict each other: a weighted "
            f"sum of them would have the variance {figure(variance)}"
            + (", which may come from rounding the entries." if variance > -1e-4 else ".")
        )


@dataclass(frozen=True, eq=False)
class GridCertificate(Certificate):
    """Σ `weights`ᵢⱼ ρᵢⱼ over i < j has a lower bound, which a finite table of cases shows.

    Variable i has knots at the normal scores `cuts[i]`, with a number `potentials[i]` on each. If
    Σ wᵢⱼ xᵢ xⱼ ≥ Σ potentials + c at every combination of knots, take means on both sides: the
    right-hand one depends on the marginals alone.
    """

    weights: Array
    cuts: tuple[Array, ...]
    potentials: tuple[Array, ...]

    def evidence(self, spec: Spec) -> Evidence:
        part = linear_spec(spec.subset(self.variables))
        _require_real(self.weights, len(self.variables), len(self.variables))
        for cuts, potential in zip(self.cuts, self.potentials, strict=True):
            _require_real(cuts, len(cuts))
            _require_real(potential, len(cuts))
        if (
            part is None
            or not within_limits([len(cuts) for cuts in self.cuts])
            or not all(np.all(np.diff(cuts) > 0) for cuts in self.cuts)
        ):
            raise NortaError(_MISFIT)
        knots = [knots_at(*pair) for pair in zip(part.matcher.scores, self.cuts, strict=True)]
        weights, loss = np.triu(self.weights, 1), np.array([k.loss for k in knots])
        tables = {
            (i, j): weights[i, j] * np.outer(knots[i].values, knots[j].values)
            for i, j in combinations(range(part.d), 2)
        }
        least = grid_sum([-potential for potential in self.potentials], tables).min()
        mean = sum(k.mass @ potential for k, potential in zip(knots, self.potentials, strict=True))
        tails = np.sum(np.abs(weights) * (loss[:, None] + loss + np.outer(loss, loss)))
        size = abs(least) + sum(
            k.mass @ abs(p) for k, p in zip(knots, self.potentials, strict=True)
        )
        return Evidence(
            float(np.sum(weights * part.correlation)),
            float(least + mean - tails),
            tolerance=float(ROUNDING * np.abs(weights).sum() + 1e-13 * size),
        )

    def reason(self, spec: Spec) -> str:
        found, weights = self.evidence(spec), self.weights[np.triu_indices(len(self.weights), 1)]
        plain = np.allclose(weights, 1)
        asked, lowest = told_apart(*np.divide([found.asked, found.lowest], len(weights) ** plain))
        what = "the average" if plain else "a certain weighted sum"
        given = (
            "For any continuous variables" if spec.measure == "kendall" else "With these marginals"
        )
        return (
            f"{given}, {what} of the correlations among {named(spec, self.variables)} cannot be "
            f"below {lowest}, and the target makes it {asked}."
        )


@dataclass(frozen=True, eq=False)
class MomentCertificate(Certificate):
    """A singular target would force larger fourth moments than the marginals have.

    The scores are g = Ay, with A the (k, r) `loadings`. If Σ `weights`ᵢ (aᵢ·y)⁴ = |y|⁴ for every
    y, then (E|y|²)² ≤ Σ weightsᵢ E gᵢ⁴. The check allows for both holding only nearly.
    """

    loadings: Array
    weights: Array

    def evidence(self, spec: Spec) -> Evidence:
        part, c, a = spec.subset(self.variables), self.weights, self.loadings
        _require_real(c, part.d)
        _require_real(a, part.d, a.shape[-1])
        if not _is_bounded(part) or np.any(c < 0) or a.shape[1] > len(a):
            raise NortaError(_MISFIT)
        inverse, gram, rank = np.linalg.pinv(a), a @ a.T, a.shape[1]
        off = np.eye(part.d) - a @ inverse
        strays = np.maximum(np.diag(off @ part.correlation @ off.T), 0) + 1e-14
        # The distance between the two quartic forms, as symmetric tensors.
        sizes = c @ gram**4 @ c, rank * (rank + 2) / 3
        gap = np.sqrt(abs(sum(sizes) - 2 * c @ np.diag(gram) ** 2) + 1e-14 * sum(sizes))
        if not gap < 1:
            raise NortaError(_MISFIT)
        reach = (c @ _fourth_moments(part)) ** 0.25 + np.sqrt(np.sqrt(c) @ strays)
        asked = float(np.trace(inverse @ part.correlation @ inverse.T))
        return Evidence(asked, highest=float(reach**2 / np.sqrt(1 - gap)), tolerance=1e-6 * asked)

    def reason(self, spec: Spec) -> str:
        found = self.evidence(spec)
        asked, highest = told_apart(found.asked, found.highest)
        return (
            f"The target makes {named(spec, self.variables)} weighted sums of only "
            f"{self.loadings.shape[1]} factors with the total variance {asked}, but the marginals' "
            f"fourth moments allow at most {highest}."
        )


def _require_real(array: Array, *shape: int) -> None:
    if array.shape != shape or array.dtype != float or not np.isfinite(array).all():
        raise NortaError(_MISFIT)


def _is_bounded(spec: Spec) -> bool:
    """Whether every score is bounded, so that no unseen tail can add to its fourth moment."""
    if spec.measure != "pearson":
        return spec.measure != "kendall"
    return all(np.isfinite(variable.support()).all() for variable in spec.marginals)


def _fourth_moments(spec: Spec) -> Array:
    rules = {score: expectation_rule(score) for score in set(spec.matcher.scores)}
    moments = {score: weights @ score(z) ** 4 for score, (z, weights) in rules.items()}
    return np.array([moments[score] for score in spec.matcher.scores])


def check_certificate(spec: Spec, certificate: object) -> bool:
    """Whether `certificate` proves that no distribution has the spec's marginals and target.

    >>> from norta_core import diagnose, example
    >>> proof = diagnose(example("three-coins"), seconds=None).certificate
    >>> check_certificate(example("three-coins"), proof)
    True
    >>> check_certificate(example("singular"), proof)
    False
    """
    d = checked_spec(spec).d
    if not isinstance(certificate, Certificate):
        return False
    try:
        variables = [operator.index(i) for i in certificate.variables]
        if len(set(variables)) < len(variables) or not all(0 <= i < d for i in variables):
            return False
        with np.errstate(all="ignore"):
            return certificate.evidence(spec).conclusive
    except (ValueError, TypeError, IndexError, AttributeError):  # Damaged: it proves nothing.
        return False
