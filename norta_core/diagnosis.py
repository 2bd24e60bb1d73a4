"""Can NORTA hit the target, and if not, can anything?"""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from norta_core._support.arguments import checked_seconds
from norta_core._support.matrices import Array
from norta_core.exact.certificates.kinds import Certificate, PairCertificate
from norta_core.exact.progress import NO_MODEL, Timed
from norta_core.exact.search import Finding, decide, quick_finding, why_not
from norta_core.exact.wording import figure, named
from norta_core.fitting import beyond_bounds_reason, checked_spec
from norta_core.model import Model, NortaModel
from norta_core.spec import Spec

_STEP_SECONDS = 0.1


class Verdict(StrEnum):
    EXACT = "exact"  # NORTA hits the target.
    DEFECTIVE = "defective"  # It cannot, and the witness does.
    INFEASIBLE = "infeasible"  # Nothing can, as the certificate proves.
    UNDECIDED = "undecided"  # Neither a witness nor a proof was found.


@dataclass(frozen=True, eq=False)
class Diagnosis:
    """A verdict with its grounds. `eigenvalues` are those of `lambda_z`, smallest first."""

    verdict: Verdict
    reason: str
    lambda_z: Array
    eigenvalues: Array
    witness: Model | None = None
    certificate: Certificate | None = None


def diagnose(spec: Spec, seconds: float | None = 10) -> Diagnosis:
    """Whether the target is within NORTA's reach, only beyond NORTA, or impossible.

    The search for a witness or a certificate takes at most `seconds`, after the pairs are matched.
    With 0 there is no search, and with None it runs to its end.

    >>> from norta_core import example
    >>> found = diagnose(example("li-hammond"))
    >>> print(found.verdict, round(found.eigenvalues[0], 4), found.witness.worst_error < 1e-9)
    defective -0.0092 True
    """
    return deque(diagnosis_steps(spec, seconds), maxlen=1)[0]


def diagnosis_steps(spec: Spec, seconds: float | None = 10) -> Iterator[Diagnosis]:
    """`diagnose` in short steps, each giving the diagnosis so far. The last one is final.

    Time for which the caller keeps the generator paused does not count against `seconds`.
    """
    timer = Timed(checked_seconds(seconds))
    found = quick_finding(checked_spec(spec))
    so_far = _diagnosis(spec, found)
    yield so_far
    if found or not timer.seconds:
        return
    search, reported = timer.run(decide(spec)), 0.0
    while True:
        try:
            next(search)
        except StopIteration as end:
            yield _diagnosis(spec, end.value, timer)
            return
        if timer.spent - reported >= _STEP_SECONDS:
            reported = timer.spent
            yield so_far


def _diagnosis(spec: Spec, found: Finding, timer: Timed | None = None) -> Diagnosis:
    facts = spec.matching.lambda_z, spec.matching.spectrum[0]
    if isinstance(found, Certificate):
        pair = isinstance(found, PairCertificate)
        reason = beyond_bounds_reason(spec) if pair else found.reason(spec)
        return Diagnosis(Verdict.INFEASIBLE, reason, *facts, certificate=found)
    if doubt := _doubt(spec):
        return Diagnosis(Verdict.UNDECIDED, doubt, *facts)
    if isinstance(found, NortaModel):
        return Diagnosis(Verdict.EXACT, _success(spec), *facts, witness=found)
    if found:
        reason = f"{_failure(spec)}, but an exact model exists: {found.description}."
        return Diagnosis(Verdict.DEFECTIVE, reason, *facts, witness=found)
    if timer is None:
        return Diagnosis(Verdict.UNDECIDED, f"{_failure(spec)}.", *facts)
    near = f"; the closest model missed by {figure(timer.closest, 2)}" * (timer.closest < NO_MODEL)
    reason = (
        f"{_failure(spec)}, and neither an exact model nor a proof that there is none was found"
        f"{why_not(spec, timer)}{near}."
    )
    return Diagnosis(Verdict.UNDECIDED, reason, *facts)


def _success(spec: Spec) -> str:
    if spec.d == 1:
        return f"{named(spec)} is the only variable, so there is no correlation to miss."
    return f"Λ_Z has no negative eigenvalue, so NORTA gives {named(spec)} the target correlations."


def _failure(spec: Spec) -> str:
    blame = spec.matching.blame
    count = max(3, int(np.sum(blame >= 0.7 * blame.max())))
    worst = np.argsort(-blame.round(9), kind="stable")[:count]
    where = f"on {named(spec)}" if count >= spec.d else f"chiefly on {named(spec, worst)}"
    return f"NORTA fails {where} (Λ_Z has the eigenvalue {figure(spec.matching.spectrum[0][0])})"


def _doubt(spec: Spec) -> str | None:
    """Why it is unknown whether NORTA works, if inaccurate pairs could tip the balance."""
    matching = spec.matching
    if not len(matching.inaccurate):
        return None
    unsure = np.zeros((spec.d, spec.d), dtype=bool)
    unsure[tuple(matching.inaccurate.T)] = True
    low, high = (
        spec.matcher.invert(np.clip(spec.correlation + side * matching.errors, -1, 1), unsure)
        for side in (-1, 1)
    )
    # No eigenvalue moves by more than the largest row sum of the change.
    change = np.maximum(high - matching.lambda_z, matching.lambda_z - low) * (unsure | unsure.T)
    if abs(matching.spectrum[0][0]) >= change.sum(axis=1).max():
        return None
    i, j = matching.inaccurate[0]
    return (
        f"The correlation of {spec.pair_name(i, j)} can be computed only to within "
        f"{figure(matching.errors[i, j], 2)}, too roughly to tell whether NORTA hits the target."
    )
