"""Every repair of one spec side by side, and which to choose."""

from collections import deque
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from norta_core._support.matrices import Array, upper
from norta_core.errors import NortaError
from norta_core.fitting import checked_spec, fit_quietly, unrepaired_model
from norta_core.repair import METHODS, Distances, SolverReport
from norta_core.spec import Spec

# A change this small is the rounding of the matching, not a repair.
NEGLIGIBLE = 1e-7
# `nearest` is recommended while its worst error is within this factor of the best.
CLOSE_ENOUGH = 1.05
# After `nearest` and the recipes, the most useful first, for a comparison that is cut short.
_SLOW = ("output", "linf", "l1", "hybrid")


@dataclass(frozen=True, eq=False)
class Outcome:
    """What one repair makes of a spec. Matrices are (d, d), and no distance is weighted."""

    sigma_z: Array
    achieved: Array
    normal_error: Distances  # Σ_Z from Λ_Z.
    achieved_error: Distances  # The achieved correlations from the target.
    eigenvalues: Array  # Of Σ_Z, smallest first.
    report: SolverReport


@dataclass(frozen=True, eq=False)
class Comparison:
    """The outcome of each method that applies, and the reason for each that does not.

    `advice` is one sentence. If no repair is needed, `recommended` is None.
    """

    spec: Spec
    outcomes: Mapping[str, Outcome]
    refusals: Mapping[str, str]
    recommended: str | None
    advice: str

    @property
    def progress(self) -> float:
        """The share of the methods tried so far."""
        return (len(self.outcomes) + len(self.refusals)) / len(METHODS)


def compare_repairs(spec: Spec, **options: Any) -> Comparison:
    """Repair `spec` by every method, just as `fit(spec, method, clip=True, **options)` would.

    `seconds` is a budget for each method. Constraints that conflict raise `InfeasibleError`.

    >>> from norta_core import example
    >>> comparison = compare_repairs(example("li-hammond"))
    >>> comparison.recommended, round(comparison.outcomes["output"].achieved_error.linf, 4)
    ('output', 0.0049)
    """
    return deque(comparison_steps(spec, **options), maxlen=1)[0]


def comparison_steps(spec: Spec, **options: Any) -> Iterator[Comparison]:
    """The comparison so far, after each method."""
    outcomes: dict[str, Outcome] = {}
    refusals: dict[str, str] = {}
    for method in [*(name for name in METHODS if name not in _SLOW), *_SLOW]:
        try:
            outcomes[method] = _outcome(checked_spec(spec), method, options)
        except NortaError as error:
            # `nearest` is first and takes every constraint, so what stops it stops them all.
            if not outcomes:
                raise
            refusals[method] = str(error)
        advice = _recommendation(spec, outcomes, options.get("weights"))
        in_order = {name: outcomes[name] for name in METHODS if name in outcomes}
        yield Comparison(spec, in_order, dict(refusals), *advice)


def _outcome(spec: Spec, method: str, options: Mapping[str, Any]) -> Outcome:
    model = fit_quietly(spec, method, clip=True, **options)
    return Outcome(
        model.sigma_z,
        model.achieved,
        Distances.between(model.sigma_z, model.lambda_z),
        Distances.between(model.achieved, spec.correlation),
        np.linalg.eigvalsh(model.sigma_z).astype(float),
        model.repair.report if model.repair else SolverReport("none", 0, 0.0, 0.0, True),
    )


def _recommendation(
    spec: Spec, outcomes: Mapping[str, Outcome], weights: Any
) -> tuple[str | None, str]:
    """The least worst error in the achieved correlations wins, unless `nearest` nearly has it."""
    if outcomes["nearest"].normal_error.linf < NEGLIGIBLE and unrepaired_model(spec):
        if len(spec.matching.beyond_bounds):
            return None, "Clipping the target is enough: Λ_Z is then a correlation matrix."
        return None, "No repair is needed: Λ_Z is already a correlation matrix."
    scale = 1.0 if weights is None else upper(np.broadcast_to(weights, (spec.d, spec.d)))
    worst = {
        method: float(np.max(scale * np.abs(upper(outcome.achieved - spec.correlation))))
        for method, outcome in outcomes.items()
    }
    error = "worst error" if weights is None else "worst weighted error"
    best = min(worst, key=worst.__getitem__)
    if worst["nearest"] <= CLOSE_ENOUGH * worst[best]:
        return "nearest", (
            f"Choose the nearest repair: it moves Λ_Z least in the sum of squares, and its "
            f"{error}, {worst['nearest']:.3g}, is within {CLOSE_ENOUGH - 1:.0%} of the "
            f"smallest here{_sparse_alternative(spec, outcomes)}."
        )
    if "output" in worst and outcomes["output"].report.converged:
        best = "output"  # Proved the best, so any lead over it is within the solvers' tolerance.
    return best, (
        f"Choose the {best} repair: its {error} in the achieved correlations is the smallest, "
        f"{worst[best]:.3g} against {worst['nearest']:.3g} for nearest"
        f"{_sparse_alternative(spec, outcomes) if best != 'l1' else ''}."
    )


def _sparse_alternative(spec: Spec, outcomes: Mapping[str, Outcome]) -> str:
    if "l1" not in outcomes:
        return ""
    misses = np.abs(upper(outcomes["l1"].achieved - spec.correlation))
    missed = int(np.sum(misses > 1e-3 * misses.max()))
    if not 0 < missed <= len(misses) / 2:
        return ""
    return (
        f"; to disturb few pairs instead choose l1, which moves just {missed:,} of the "
        f"{len(misses):,}, by up to {misses.max():.3g}"
    )
