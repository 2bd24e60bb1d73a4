"""Every repair of one spec side by side, and which to choose."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from norta_core._support.matrices import Array, Indices, upper
from norta_core._support.wording import number, plural
from norta_core.errors import NortaError
from norta_core.fitting import checked_spec, fit_quietly, unrepaired_model
from norta_core.repair import METHODS, REPAIRS, Distances, SolverReport
from norta_core.spec import Spec

# A change of Λ_Z this small is the rounding of the matching, not a repair.
NEGLIGIBLE_REPAIR = 1e-7
# A smaller change of one pair does not show in four decimals, and solvers leave about that much.
NEGLIGIBLE_CHANGE = 5e-5
# An error below this does not show in a correlation typed with two decimals.
UNNOTICED_ERROR = 0.005
# `nearest` is recommended while its worst error is within this factor of the best.
CLOSE_ENOUGH = 1.05
# The fault is in a few entries if `l1` changes at most this share of the pairs, and spreading the
# change multiplies its total by the first factor, or by the second where it would go unnoticed.
FEW_PAIRS = 0.2
COSTLY_SPREADING = 2
VERY_COSTLY_SPREADING = 10


@dataclass(frozen=True, eq=False)
class RepairOutcome:
    """What one repair makes of a spec. No distance is weighted.

    Attributes
    ----------
    sigma_z : ndarray of shape (d, d)
        The valid normal correlations that take the place of Λ_Z.
    achieved : ndarray of shape (d, d)
        The correlations that the samples then have.
    normal_error, achieved_error : Distances
        Of `sigma_z` from Λ_Z, and of `achieved` from the target.
    eigenvalues : ndarray of shape (d,)
        Of `sigma_z`, smallest first.
    report : SolverReport
        What ran, and how near the optimum it came.
    changed_pairs : ndarray of shape (m, 2)
        The pairs (i, j) that miss their target, the largest miss first.

    Examples
    --------
    >>> from norta_core import example
    >>> compare_repairs(example("li-hammond")).outcomes["l1"].changed_pairs.tolist()
    [[1, 2]]
    """

    sigma_z: Array
    achieved: Array
    normal_error: Distances
    achieved_error: Distances
    eigenvalues: Array
    report: SolverReport
    changed_pairs: Indices = field(default_factory=lambda: np.empty((0, 2), np.intp))


@dataclass(frozen=True, eq=False)
class Comparison:
    """Every repair of one spec.

    Attributes
    ----------
    spec : Spec
    outcomes : mapping of str to RepairOutcome
        By the method's name, for each method that applies.
    refusals : mapping of str to str
        The reason for each method that does not.
    recommended : str or None
        A method's name, or None if no repair is needed.
    advice : str
        The recommendation, with its reason in figures.

    Examples
    --------
    >>> from norta_core import example
    >>> list(compare_repairs(example("expert")).refusals)
    ['jus']
    """

    spec: Spec
    outcomes: Mapping[str, RepairOutcome]
    refusals: Mapping[str, str]
    recommended: str | None
    advice: str

    @property
    def progress(self) -> float:
        """The share of the methods tried so far."""
        return (len(self.outcomes) + len(self.refusals)) / len(METHODS)

    def __repr__(self) -> str:
        return f"<Comparison of {plural(len(self.outcomes), 'repair')}: {self.advice}>"


def compare_repairs(spec: Spec, **options: Any) -> Comparison:
    """Repair a spec by every method, and recommend one.

    Where a few entries are at fault, the advice is to change only those ("l1"). Otherwise it is
    the method with the smallest worst error in the achieved correlations, or "nearest" if that is
    within 5% of it.

    Parameters
    ----------
    spec : Spec
        A target beyond a pair's range is first moved onto that range.
    **options
        The constraints of `fit`, such as `fixed` and `weights`. `seconds` is for each method.

    Returns
    -------
    Comparison
        Each outcome is what `fit(spec, method, clip=True, **options)` would give.

    Raises
    ------
    InfeasibleError
        If the constraints conflict.
    NortaError
        If an option is unknown or malformed.

    Examples
    --------
    >>> from norta_core import example
    >>> comparison = compare_repairs(example("li-hammond"))
    >>> comparison.recommended, round(comparison.outcomes["output"].achieved_error.linf, 4)
    ('output', 0.0049)
    """
    return deque(comparison_steps(spec, **options), maxlen=1)[0]


def comparison_steps(spec: Spec, **options: Any) -> Iterator[Comparison]:
    """The comparison so far, after each method."""
    outcomes: dict[str, RepairOutcome] = {}
    refusals: dict[str, str] = {}
    for method in sorted(METHODS, key=lambda name: REPAIRS[name].turn):
        try:
            outcomes[method] = _outcome(checked_spec(spec), method, options)
        except NortaError as error:
            # `nearest` is first and takes every constraint, so what stops it stops them all.
            if not outcomes:
                raise
            refusals[method] = str(error)
        recommended, advice = _recommendation(spec, outcomes, options.get("weights"))
        in_order = {name: outcomes[name] for name in METHODS if name in outcomes}
        yield Comparison(spec, in_order, dict(refusals), recommended, advice)


def _outcome(spec: Spec, method: str, options: Mapping[str, Any]) -> RepairOutcome:
    model = fit_quietly(spec, method, clip=True, **options)
    return RepairOutcome(
        sigma_z=model.sigma_z,
        achieved=model.achieved,
        normal_error=Distances.between(model.sigma_z, model.lambda_z),
        achieved_error=Distances.between(model.achieved, spec.correlation),
        eigenvalues=np.linalg.eigvalsh(model.sigma_z).astype(float),
        report=model.repair.report if model.repair else SolverReport("none", 0, 0.0, 0.0, True),
        changed_pairs=_changed_pairs(model.achieved, spec.correlation),
    )


def _changed_pairs(achieved: Array, target: Array) -> Indices:
    misses = np.triu(np.abs(achieved - target), 1)
    # A repair so small that no change shows still has its largest changes.
    least = max(min(NEGLIGIBLE_CHANGE, misses.max() / 2), NEGLIGIBLE_REPAIR)
    pairs = np.argwhere(misses >= least)
    return pairs[np.argsort(-misses[tuple(pairs.T)].round(9), kind="stable")]


def _recommendation(
    spec: Spec, outcomes: Mapping[str, RepairOutcome], weights: Any
) -> tuple[str | None, str]:
    if outcomes["nearest"].normal_error.linf < NEGLIGIBLE_REPAIR and unrepaired_model(spec):
        if len(spec.matching.beyond_bounds):
            return None, "Clipping the target is enough: NORTA then hits it with no repair."
        return None, "No repair is needed: NORTA hits your target as it is."

    scale = 1.0 if weights is None else upper(np.broadcast_to(weights, (spec.d, spec.d)))
    errors = {
        method: scale * np.abs(upper(outcome.achieved - spec.correlation))
        for method, outcome in outcomes.items()
    }
    worst = {method: float(error.max()) for method, error in errors.items()}
    error = "error" if weights is None else "weighted error"
    best = min(worst, key=worst.__getitem__)
    if "output" in outcomes and outcomes["output"].report.converged:
        best = "output"  # Proved the best, so any lead over it is within the solvers' tolerance.

    few_changes = _few_changes(spec, outcomes)
    if few_changes and _spreading_is_costly(errors["l1"], errors[best]):
        return "l1", (
            f"Choose {_titled('l1')}: the trouble lies in few entries, and it {few_changes}. "
            f"{_titled(best)} cuts the worst {error} to {number(worst[best])}, but changes "
            f"{plural(len(outcomes[best].changed_pairs), 'pair')}, by "
            f"{number(outcomes[best].achieved_error.l1)} in total against "
            f"{number(outcomes['l1'].achieved_error.l1)}."
        )
    if worst["nearest"] <= CLOSE_ENOUGH * worst[best]:
        best = "nearest"
        advice = (
            f"Choose {_titled(best)}, the default: its worst {error}, {number(worst[best])}, is "
            f"within {CLOSE_ENOUGH - 1:.0%} of the smallest here."
        )
    else:
        advice = (
            f"Choose {_titled(best)}: its worst {error} is the smallest, {number(worst[best])} "
            f"against {number(worst['nearest'])} for {_titled('nearest')}."
        )
    if few_changes and best != "l1":
        advice += f" To leave most pairs as they are, choose {_titled('l1')}: it {few_changes}."
    return best, advice


def _few_changes(spec: Spec, outcomes: Mapping[str, RepairOutcome]) -> str | None:
    """What `l1` does, as the end of a sentence, if it leaves most pairs alone."""
    if "l1" not in outcomes:
        return None
    changed, all_pairs = outcomes["l1"].changed_pairs, spec.d * (spec.d - 1) // 2
    if not 0 < len(changed) <= all_pairs / 2:
        return None
    largest = number(outcomes["l1"].achieved_error.linf)
    if len(changed) == 1:
        return f"changes only the correlation of {spec.pair_name(*changed[0])}, by {largest}"
    return f"changes only {len(changed):,} of the {all_pairs:,} pairs, by up to {largest}"


def _spreading_is_costly(concentrated: Array, spread: Array) -> bool:
    """Whether a few large errors, one for each pair, are better than many small ones."""
    if np.mean(concentrated > NEGLIGIBLE_CHANGE) > FEW_PAIRS:
        return False
    factor = VERY_COSTLY_SPREADING if spread.max() < UNNOTICED_ERROR else COSTLY_SPREADING
    return bool(spread.sum() > factor * concentrated.sum())


def _titled(method: str) -> str:
    return f"“{REPAIRS[method].title}”"


# Released names, which programs may use.
Outcome = RepairOutcome
NEGLIGIBLE = NEGLIGIBLE_REPAIR
