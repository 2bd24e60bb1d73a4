"""`fit_exact`: a model that has the target correlations, whether or not NORTA can."""

import warnings

from norta_core._support.arguments import checked_seconds, one_of
from norta_core._support.tolerances import TARGET_TOLERANCE
from norta_core._support.wording import number
from norta_core.errors import (
    AccuracyWarning,
    InfeasibleError,
    NortaError,
    NortaWarning,
    TailWarning,
)
from norta_core.exact.certificates.kinds import Certificate
from norta_core.exact.constructions.model_search import find_model, find_norta_like_model
from norta_core.exact.decision import Finding, decide, quick_finding, unconfirmed_bound
from norta_core.exact.model import Construction, ExactModel
from norta_core.exact.nearness import matched_rows_sentence, matched_rows_trial
from norta_core.exact.progress import Search, TimeBudget, run_to_end
from norta_core.exact.wording import named
from norta_core.fitting import accuracy_caveat, checked_spec, fit_quietly
from norta_core.model import Model
from norta_core.spec import Spec

PREFERENCES = ("norta-like", "quick")


def fit_exact(spec: Spec, *, seconds: float | None = None, prefer: str = "norta-like") -> Model:
    """A model with the spec's marginals, and its correlations to within 1e-9.

    Many distributions share those, and they can differ widely in how often extremes come together.
    `model.total_tail` shows what the one returned does to the sum of the variables.

    Parameters
    ----------
    spec : Spec
    seconds : float, optional
        A limit on the search. By default there is none.
    prefer : {"norta-like", "quick"}
        ``norta-like`` looks for the model nearest to repaired NORTA, which takes up to a few
        seconds; where there is none, as for a singular target, it gives the quick one. ``quick``
        gives the first model found, such as spheres, which is the witness of `diagnose`.

    Returns
    -------
    Model
        NORTA itself where that works, and otherwise an `ExactModel`, whose `description` says how
        it was made. Given the time, the same spec always gives the same model.

    Raises
    ------
    InfeasibleError
        If the target is proved impossible.
    NortaError
        If the search ends with neither a model nor a proof. The message says how close it came.

    Warns
    -----
    TailWarning
        If the total's upper percentiles are far from those of repaired NORTA.
    NortaWarning
        If the time ran out after a quick model was found, so that this is returned instead.

    Examples
    --------
    >>> from norta_core import example
    >>> model = fit_exact(example("li-hammond"))
    >>> model.worst_error < 1e-9, model.total_tail.is_far
    (True, False)
    """
    budget = TimeBudget(checked_seconds(seconds))
    model = _preferred_model(spec, budget, prefer)
    if budget.ran_out:
        warnings.warn(
            f"No exact model that looks like NORTA was finished in {budget.seconds:g} s, so this "
            f"is the quickest one instead: {model.description}.",
            NortaWarning,
            stacklevel=2,
        )
    if isinstance(model, ExactModel) and model.total_tail.is_far:
        warnings.warn(model.total_tail.summary, TailWarning, stacklevel=2)
    if caveat := accuracy_caveat(spec):
        warnings.warn(caveat, AccuracyWarning, stacklevel=2)
    return model


def fit_exact_quietly(
    spec: Spec, *, seconds: float | None = None, prefer: str = "norta-like"
) -> Model:
    """`fit_exact` for callers that show the model's description and `total_tail` themselves."""
    return _preferred_model(spec, TimeBudget(checked_seconds(seconds)), prefer)


def _preferred_model(spec: Spec, budget: TimeBudget, prefer: str) -> Model:
    prefer = one_of(prefer, PREFERENCES, "preference")
    model = _any_exact_model(checked_spec(spec), budget)
    if prefer == "norta-like" and isinstance(model, ExactModel):
        return _nearest_to_norta(model, budget)
    return model


def _nearest_to_norta(witness: ExactModel, budget: TimeBudget) -> Model:
    """The target is known to be possible, so each group is searched for a model alone."""
    if witness.constructions == (Construction.NORTA_LIKE_BOARD,):
        return witness

    def search_group(group: Spec) -> Search[Finding]:
        if model := (yield from find_norta_like_model(group)):
            return model
        if group is witness.spec:
            return witness
        return (yield from find_model(group))

    found = run_to_end(budget.run(decide(witness.spec, search_group)))
    return found if isinstance(found, Model) else witness


def _any_exact_model(spec: Spec, budget: TimeBudget) -> Model:
    found = quick_finding(spec)
    if found is None:
        if doubt := unconfirmed_bound(spec):
            raise NortaError(doubt)
        found = run_to_end(budget.run(decide(spec)))
    if isinstance(found, Certificate):
        raise InfeasibleError(found.reason(spec))
    if found is None:
        raise NortaError(_why_none_was_found(spec, budget))
    if found.worst_error > 2 * TARGET_TOLERANCE:  # Beyond a bound, by less than its own error.
        sentence = (
            "The target lies so near the end of a pair's range that it cannot be told which side "
            f"it is on. The closest model misses it by {number(found.worst_error, 2)}."
        )
        raise NortaError(" ".join(filter(None, [sentence, accuracy_caveat(spec)])))
    return found


def _why_none_was_found(spec: Spec, budget: TimeBudget) -> str:
    in_time = f" in {budget.seconds:g} s" if budget.ran_out else ""
    closest = min(budget.least_error, fit_quietly(spec, "eigen").worst_error)
    return (
        f"No exact model of {named(spec)} was found{in_time}, nor a proof that there is none. The "
        f"closest model missed a correlation by {number(closest, 2)}. "
        f"{matched_rows_sentence(matched_rows_trial(spec))}"
    )
