"""Can NORTA hit the target, and if not, can anything?"""

from collections import deque
from collections.abc import Generator, Iterator
from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np

from norta_core._support.arguments import checked_seconds
from norta_core._support.html_table import html_table
from norta_core._support.matrices import Array
from norta_core._support.wording import number
from norta_core.exact.certificates.kinds import Certificate, PairCertificate
from norta_core.exact.decision import Finding, decide, quick_finding, unconfirmed_bound
from norta_core.exact.nearness import matched_rows_sentence, matched_rows_trial
from norta_core.exact.progress import NO_MODEL, Search, TimeBudget
from norta_core.exact.wording import named
from norta_core.fitting import beyond_bounds_reason, checked_spec
from norta_core.model import Model, NortaModel
from norta_core.spec import Spec

_STEP_SECONDS = 0.1
_LEAST_NAMED = 3  # NORTA can fail on no fewer variables.
_NAMED_BLAME = 0.7  # Variables with this share of the largest blame are named too.


class Verdict(StrEnum):
    """What `diagnose` found. Each member is equal to its string.

    Attributes
    ----------
    EXACT : "exact"
        NORTA works: it hits the target.
    DEFECTIVE : "defective"
        NORTA fails, but another model hits the target.
    INFEASIBLE : "infeasible"
        No distribution has the target.
    UNDECIDED : "undecided"
        Neither a model nor a proof was found.

    Examples
    --------
    >>> from norta_core import example
    >>> diagnose(example("project-cost")).verdict == "exact"
    True
    """

    EXACT = "exact"
    DEFECTIVE = "defective"
    INFEASIBLE = "infeasible"
    UNDECIDED = "undecided"


_MEANINGS = {
    Verdict.EXACT: "NORTA works",
    Verdict.DEFECTIVE: "Possible, but not by NORTA",
    Verdict.INFEASIBLE: "No distribution has this target",
    Verdict.UNDECIDED: "Neither a model nor a proof was found",
}


@dataclass(frozen=True, eq=False, repr=False)
class Diagnosis:
    """A verdict with its grounds, as `diagnose` returns it.

    Attributes
    ----------
    verdict : Verdict
    reason : str
        The grounds in plain words.
    lambda_z : ndarray, shape (d, d)
        The normal correlations that match the target pair by pair.
    eigenvalues : ndarray, shape (d,)
        Those of `lambda_z`, smallest first. NORTA works when none is negative.
    witness : Model or None
        For the verdicts "exact" and "defective", a model that hits the target. It is the quickest
        to find; `fit_exact` gives the one to sample from.
    certificate : Certificate or None
        For the verdict "infeasible", the proof.
    matched_error : float or None
        For the verdict "undecided" after a search, the largest error of a trial sample of matched
        rows (``design="matched"``).

    Examples
    --------
    >>> from norta_core import example
    >>> found = diagnose(example("lognormals"))
    >>> print(found.verdict, found.certificate.variables, found.witness)
    infeasible (0, 1) None
    """

    verdict: Verdict
    reason: str
    lambda_z: Array
    eigenvalues: Array
    witness: Model | None = None
    certificate: Certificate | None = None
    matched_error: float | None = None

    def __repr__(self) -> str:
        return f"<Diagnosis: {self.verdict}. {self.reason}>"

    def _repr_html_(self) -> str:
        rows = [
            ("Verdict", f"{_MEANINGS[self.verdict]} ({self.verdict})"),
            ("Reason", self.reason),
            ("Smallest eigenvalue of the normal correlations", number(self.eigenvalues[0])),
        ]
        if self.witness:
            rows.append(("Model that hits the target (.witness)", self.witness.description))
        if self.certificate:
            rows.append(("Proof (.certificate)", type(self.certificate).__name__))
        return html_table([], rows, caption="Diagnosis")


def diagnose(spec: Spec, seconds: float | None = 10) -> Diagnosis:
    """Whether the target is within NORTA's reach, only beyond NORTA, or impossible.

    Parameters
    ----------
    spec : Spec
    seconds : float or None
        A limit on the search for a model or a proof, which starts once the pairs are matched. With
        0 there is no search, and with None it runs to its end. A search that settles nothing is
        followed by a short trial of matched rows.

    Returns
    -------
    Diagnosis

    Raises
    ------
    NortaError
        If an argument is not of the kind described.

    Examples
    --------
    >>> from norta_core import example
    >>> found = diagnose(example("li-hammond"))
    >>> print(found.verdict, round(found.eigenvalues[0], 4), found.witness.worst_error < 1e-9)
    defective -0.0092 True

    References
    ----------
    S. Ghosh, *Dependence in Stochastic Simulation Models*, PhD thesis, Cornell, 2004, chapter 3.
    """
    return deque(diagnosis_steps(spec, seconds), maxlen=1).pop()


def diagnosis_steps(spec: Spec, seconds: float | None = 10) -> Iterator[Diagnosis]:
    """`diagnose` in short steps, each giving the diagnosis so far. The last one is final.

    Time for which the caller keeps the generator paused does not count against `seconds`.
    """
    budget = TimeBudget(checked_seconds(seconds))
    found = quick_finding(checked_spec(spec))
    so_far = _diagnosis(spec, found)
    yield so_far
    if budget.seconds == 0:
        return
    final = so_far
    if found is None and not unconfirmed_bound(spec):
        found = yield from _with_pauses(budget.run(decide(spec)), budget, so_far)
        final = _diagnosis(spec, found, budget)
    if final.verdict == Verdict.UNDECIDED:
        trial = matched_rows_trial(spec)
        reason = f"{final.reason} {matched_rows_sentence(trial)}"
        final = replace(final, reason=reason, matched_error=trial.error if trial else None)
    if final is not so_far:
        yield final


def _with_pauses(
    search: Search[Finding], budget: TimeBudget, so_far: Diagnosis
) -> Generator[Diagnosis, None, Finding]:
    """Run the search, yielding the diagnosis so far a few times a second."""
    reported_at = 0.0
    while True:
        try:
            next(search)
        except StopIteration as end:
            return end.value
        if budget.spent - reported_at >= _STEP_SECONDS:
            reported_at = budget.spent
            yield so_far


def _diagnosis(spec: Spec, found: Finding, budget: TimeBudget | None = None) -> Diagnosis:
    """The diagnosis after a search that used `budget`, or before any search."""
    lambda_z = spec.matching.lambda_z
    eigenvalues, _ = spec.matching.spectrum
    if isinstance(found, Certificate):
        reason = _proof_reason(spec, found)
        return Diagnosis(Verdict.INFEASIBLE, reason, lambda_z, eigenvalues, certificate=found)
    if doubt := unconfirmed_bound(spec) or _inaccuracy_that_matters(spec):
        return Diagnosis(Verdict.UNDECIDED, doubt, lambda_z, eigenvalues)
    if isinstance(found, NortaModel):
        return Diagnosis(Verdict.EXACT, _success_reason(spec), lambda_z, eigenvalues, witness=found)
    if found is not None:
        reason = (
            "A distribution with these marginals and correlations exists, but its variables move "
            f"together in a way that NORTA cannot make. {_failure_reason(spec)} The first other "
            f"model found: {found.description}."
        )
        return Diagnosis(Verdict.DEFECTIVE, reason, lambda_z, eigenvalues, witness=found)
    sentences = [_failure_reason(spec)]
    if budget is not None:
        sentences += _search_report(budget)
    return Diagnosis(Verdict.UNDECIDED, " ".join(sentences), lambda_z, eigenvalues)


def _proof_reason(spec: Spec, certificate: Certificate) -> str:
    if isinstance(certificate, PairCertificate):
        worst_pair = tuple(spec.matching.beyond_bounds[0])
        if certificate.variables == worst_pair:
            return beyond_bounds_reason(spec)  # It also counts the other pairs out of range.
    return certificate.reason(spec)


def _success_reason(spec: Spec) -> str:
    if spec.d == 1:
        return f"{named(spec)} is the only variable, so there is no correlation to miss."
    variables = named(spec) if spec.d <= 5 else f"all {spec.d:,} variables"
    return (
        f"NORTA gives {variables} the target correlations, because the normal correlations that "
        "it needs form a valid matrix."
    )


def _failure_reason(spec: Spec) -> str:
    blame = spec.matching.blame
    count = max(_LEAST_NAMED, int(np.sum(blame >= _NAMED_BLAME * blame.max())))
    if count >= spec.d:
        where = f"on {named(spec)}"
    else:
        where = f"chiefly on {named(spec, spec.matching.most_to_blame[:count])}"
    eigenvalues, _ = spec.matching.spectrum
    return (
        f"NORTA fails {where}: the normal correlations that it needs contradict each other (their "
        f"matrix has the negative eigenvalue {number(eigenvalues[0])})."
    )


def _search_report(budget: TimeBudget) -> list[str]:
    in_time = f" in {budget.seconds:g} s" if budget.ran_out else ""
    sentences = [f"The search found no other model{in_time}, and no proof that there is none."]
    if budget.least_error < NO_MODEL:
        sentences.append(f"The closest model missed by {number(budget.least_error, 2)}.")
    return sentences


def _inaccuracy_that_matters(spec: Spec) -> str | None:
    """Why it is unknown whether NORTA works, if inaccurate pairs could tip the balance."""
    matching = spec.matching
    if len(matching.inaccurate) == 0:
        return None
    unsure = np.zeros((spec.d, spec.d), dtype=bool)
    unsure[tuple(matching.inaccurate.T)] = True
    low = spec.matcher.invert(np.clip(spec.correlation - matching.errors, -1, 1), unsure)
    high = spec.matcher.invert(np.clip(spec.correlation + matching.errors, -1, 1), unsure)
    furthest = np.maximum(high - matching.lambda_z, matching.lambda_z - low)
    change = np.where(unsure | unsure.T, furthest, 0.0)
    # No eigenvalue moves by more than the largest row sum of the change.
    eigenvalues, _ = matching.spectrum
    if abs(eigenvalues[0]) >= change.sum(axis=1).max():
        return None
    i, j = matching.inaccurate[0]
    return (
        f"The correlation of {spec.pair_name(i, j)} can be computed only to within "
        f"{number(matching.errors[i, j], 2)}, too roughly to tell whether NORTA hits the target."
    )
