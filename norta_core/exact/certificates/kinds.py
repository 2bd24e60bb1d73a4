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

from norta_core._support.matrices import Array, upper
from norta_core._support.wording import number, told_apart
from norta_core.errors import NortaError
from norta_core.exact.certificates.cross_check import bound_doubt, score_doubts
from norta_core.exact.certificates.knots import expectation_rule, knots_at
from norta_core.exact.chessboard.cell_arrays import grid_sum, within_limits
from norta_core.exact.kendall import has_ties, linear_form
from norta_core.exact.wording import named
from norta_core.fitting import checked_spec
from norta_core.matching.curves import BOUND_TOLERANCE
from norta_core.matching.pairs import beyond_range
from norta_core.spec import Spec

# What a certificate must clear, for each unit of weight. It covers the rounding in the scores, and
# is under the 1e-9 to which a model hits a target, so that no target falls between the two.
PROOF_MARGIN = 2e-10
_SUM_ROUNDING = 1e-13  # Relative to the size of the terms in a long sum.
_PRODUCT_ROUNDING = 1e-14  # Likewise, in a product of a few small matrices.
_MOMENT_MARGIN = 1e-6  # Relative. Fourth roots magnify rounding.
_UNDERFLOW = 1e-200  # Below this, the margins themselves would have lost their digits.
_TYPING_ERROR = 1e-4  # Entries rounded to four or five decimals can give this negative a variance.
_MISFIT = "This certificate does not fit the spec."


@dataclass(frozen=True)
class Evidence:
    """The target asks for `asked`, and every distribution gives between `lowest` and `highest`.

    Those ends are known to within `tolerance`. Get one from `Certificate.evidence`.

    Examples
    --------
    >>> Evidence(asked=-1.2, lowest=-1.0).conclusive
    True
    """

    asked: float
    lowest: float = -np.inf
    highest: float = np.inf
    tolerance: float = PROOF_MARGIN

    @property
    def conclusive(self) -> bool:
        """Whether what is asked lies outside the range by more than the tolerance."""
        excess = max(self.lowest - self.asked, self.asked - self.highest)
        return bool(np.isfinite(excess) and excess > self.tolerance and excess > _UNDERFLOW)


@dataclass(frozen=True, eq=False)
class Certificate(ABC):
    """A proof that no distribution has a target. Get one from `Diagnosis.certificate`.

    Attributes
    ----------
    variables : tuple of int
        The positions, counted from 0, of the variables that the proof is about.

    Examples
    --------
    >>> from norta_core import diagnose, example
    >>> coins = example("three-coins")
    >>> proof = diagnose(coins, seconds=None).certificate
    >>> found = proof.evidence(coins)
    >>> proof.variables, round(found.asked, 6), round(found.lowest, 6)
    ((0, 1, 2), -1.2, -1.0)
    """

    variables: tuple[int, ...]

    @abstractmethod
    def evidence(self, spec: Spec) -> Evidence:
        """Work out the quantity that the proof is about.

        Parameters
        ----------
        spec : Spec
            The spec that was diagnosed.

        Returns
        -------
        Evidence
            The target's value of that quantity, and the range that the marginals allow.

        Raises
        ------
        NortaError
            If the certificate does not fit the spec.
        """

    @abstractmethod
    def reason(self, spec: Spec) -> str:
        """The proof in one sentence.

        Parameters
        ----------
        spec : Spec
            The spec that was diagnosed, which supplies the names and the numbers.

        Returns
        -------
        str
        """


@dataclass(frozen=True, eq=False)
class PairCertificate(Certificate):
    """No pairing of two variables beats sorting them the same way, or opposite ways."""

    def evidence(self, spec: Spec) -> Evidence:
        i, j = self.variables
        curve, target = spec.matcher.curve(i, j), float(spec.correlation[i, j])
        lowest, highest = curve.bounds
        side, bound = (1, highest) if target > 0 else (-1, lowest)
        pair = spec.subset(self.variables)
        doubt = float(score_doubts(pair).sum()) + bound_doubt(pair, side, bound)
        return Evidence(target, lowest, highest, BOUND_TOLERANCE + curve.error(side) + doubt)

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
        tolerance = PROOF_MARGIN * float(self.weights @ self.weights)
        return Evidence(variance, lowest=0.0, tolerance=tolerance)

    def reason(self, spec: Spec) -> str:
        variance = self.evidence(spec).asked
        sentence = (
            f"The correlations of {named(spec, self.variables)} contradict each other: a weighted "
            f"sum of these variables would have a negative variance ({number(variance)})"
        )
        if variance > -_TYPING_ERROR:
            return f"{sentence}, which is small enough to come from rounding the entries."
        return f"{sentence}."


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
        self._check_form()
        form = linear_form(spec.subset(self.variables))
        part, weights = form.spec, np.triu(self.weights, 1) * form.factors
        knots = [knots_at(*pair) for pair in zip(part.matcher.scores, self.cuts, strict=True)]
        tables = {
            (i, j): weights[i, j] * np.outer(knots[i].values, knots[j].values)
            for i, j in combinations(range(part.d), 2)
        }
        constant = grid_sum([-potential for potential in self.potentials], tables).min()
        masses = np.concatenate([each.mass for each in knots])
        potentials = np.concatenate(self.potentials)
        # Cutting off tails of sizes a and b moves a covariance by at most a + b + ab.
        loss = np.array([each.loss for each in knots])
        tail_charge = np.sum(np.abs(weights) * (loss[:, None] + loss + np.outer(loss, loss)))
        doubts = score_doubts(part)
        margins = np.abs(weights) * (PROOF_MARGIN + doubts[:, None] + doubts)
        rounding = _SUM_ROUNDING * (abs(constant) + masses @ np.abs(potentials))
        return Evidence(
            asked=float(np.sum(weights * part.correlation)),
            lowest=float(constant + masses @ potentials - tail_charge),
            tolerance=float(margins.sum() + rounding),
        )

    def reason(self, spec: Spec) -> str:
        found, weights = self.evidence(spec), upper(self.weights)
        if np.allclose(weights, 1):
            quantity = "the average"
            asked, lowest = told_apart(found.asked / len(weights), found.lowest / len(weights))
        else:
            quantity = "a certain weighted sum"
            asked, lowest = told_apart(found.asked, found.lowest)
        given = "With these marginals"
        if spec.measure == "kendall" and not has_ties(spec.subset(self.variables)):
            given = "For any continuous variables"
        return (
            f"{given}, {quantity} of the correlations among {named(spec, self.variables)} cannot "
            f"be below {lowest}, and the target makes it {asked}."
        )

    def _check_form(self) -> None:
        count = len(self.variables)
        _require_real(self.weights, count, count)
        for cuts, potential in zip(self.cuts, self.potentials, strict=True):
            _require_real(cuts, len(cuts))
            _require_real(potential, len(cuts))
        increasing = all(np.all(np.diff(cuts) > 0) for cuts in self.cuts)
        if not increasing or not within_limits([len(cuts) for cuts in self.cuts]):
            raise NortaError(_MISFIT)


@dataclass(frozen=True, eq=False)
class MomentCertificate(Certificate):
    """A singular target would force larger fourth moments than the marginals have.

    The scores are g = Ay, with A the (k, r) `loadings`. If Σ `weights`ᵢ (aᵢ·y)⁴ = |y|⁴ for every
    y, then (E|y|²)² ≤ E|y|⁴ = Σ weightsᵢ E gᵢ⁴. The check allows for both holding only nearly.
    """

    loadings: Array
    weights: Array

    def evidence(self, spec: Spec) -> Evidence:
        part, weights, loadings = spec.subset(self.variables), self.weights, self.loadings
        _require_real(weights, part.d)
        _require_real(loadings, part.d, loadings.shape[-1])
        if not _is_bounded(part) or np.any(weights < 0) or loadings.shape[1] > part.d:
            raise NortaError(_MISFIT)
        gap = self._gap_between_forms()
        if not gap < 1:
            raise NortaError(_MISFIT)
        # Define the factors as y = A⁺g. What they leave of the scores is the residual e = g − Ay.
        inverse = np.linalg.pinv(loadings)
        factor_variance = float(np.trace(inverse @ part.correlation @ inverse.T))
        to_residual = np.eye(part.d) - loadings @ inverse
        residual_variances = np.diag(to_residual @ part.correlation @ to_residual.T)
        residual_variances = np.maximum(residual_variances, 0) + _PRODUCT_ROUNDING
        # (1 − gap) |y|⁴ ≤ Σ wᵢ (gᵢ − eᵢ)⁴. By the triangle inequality, then,
        # ((1 − gap)^½ E|y|²)^½ ≤ (Σ wᵢ E gᵢ⁴)^¼ + (Σ wᵢ^½ E eᵢ²)^½.
        from_scores = (weights @ _fourth_moments(part)) ** 0.25
        from_residuals = np.sqrt(np.sqrt(weights) @ residual_variances)
        highest = float((from_scores + from_residuals) ** 2 / np.sqrt(1 - gap))
        margin = _MOMENT_MARGIN + float(score_doubts(part).sum())
        return Evidence(factor_variance, highest=highest, tolerance=margin * factor_variance)

    def reason(self, spec: Spec) -> str:
        found = self.evidence(spec)
        asked, highest = told_apart(found.asked, found.highest)
        return (
            f"The target makes {named(spec, self.variables)} weighted sums of only "
            f"{self.loadings.shape[1]} hidden factors, whose variances add up to {asked}, but the "
            f"shapes of the marginals allow at most {highest}."
        )

    def _gap_between_forms(self) -> float:
        """The distance between Σ wᵢ (aᵢ·y)⁴ and |y|⁴ as symmetric tensors.

        Their inner products are ⟨a⁴, b⁴⟩ = (a·b)⁴, ⟨a⁴, |y|⁴⟩ = |a|⁴ and ‖|y|⁴‖² = r(r + 2)/3.
        """
        gram, rank = self.loadings @ self.loadings.T, self.loadings.shape[1]
        squares = self.weights @ gram**4 @ self.weights + rank * (rank + 2) / 3
        cross = self.weights @ np.diag(gram) ** 2
        return float(np.sqrt(abs(squares - 2 * cross) + _PRODUCT_ROUNDING * squares))


def _require_real(array: Array, *shape: int) -> None:
    if array.shape != shape or array.dtype != float or not np.isfinite(array).all():
        raise NortaError(_MISFIT)


def _is_bounded(spec: Spec) -> bool:
    """Whether every score is bounded, so that no unseen tail can add to its fourth moment."""
    if spec.measure == "kendall":  # It is not the correlation of any score.
        return False
    if spec.measure != "pearson":
        return True
    return all(np.isfinite(variable.support()).all() for variable in spec.marginals)


def _fourth_moments(spec: Spec) -> Array:
    moments = {}
    for score in set(spec.matcher.scores):
        z, weights = expectation_rule(score)
        moments[score] = weights @ score(z) ** 4
    return np.array([moments[score] for score in spec.matcher.scores])


def check_certificate(spec: Spec, certificate: object) -> bool:
    """Whether `certificate` proves that no distribution has the spec's marginals and target.

    No solver is used. What the proof takes from matching, the scores and the pairs' bounds, is
    also compared with each distribution's own quantiles, mean and variance. Any disagreement is
    added to the margin that the proof must clear.

    Parameters
    ----------
    spec : Spec
    certificate : Certificate
        Anything else, such as None or a damaged certificate, proves nothing.

    Returns
    -------
    bool

    Raises
    ------
    NortaError
        If `spec` is not a `Spec`.

    Examples
    --------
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
