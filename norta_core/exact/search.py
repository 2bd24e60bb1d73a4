"""`fit_exact`: a model that has the target correlations, whether or not NORTA can."""

import warnings

from norta_core._support.arguments import checked_seconds
from norta_core._support.tolerances import TARGET_TOLERANCE
from norta_core._support.wording import number
from norta_core.errors import AccuracyWarning, InfeasibleError, NortaError
from norta_core.exact.certificates.kinds import Certificate
from norta_core.exact.decision import decide, quick_finding, unconfirmed_bound
from norta_core.exact.progress import TimeBudget, run_to_end
from norta_core.exact.wording import named
from norta_core.fitting import accuracy_caveat, checked_spec, fit_quietly
from norta_core.model import Model
from norta_core.spec import Spec


def fit_exact(spec: Spec, *, seconds: float | None = None) -> Model:
    """A model with the spec's marginals, and its correlations to within 1e-9.

    Parameters
    ----------
    spec : Spec
    seconds : float, optional
        A limit on the search. By default there is none.

    Returns
    -------
    Model
        NORTA itself where that works, and otherwise an `ExactModel`, whose `description` says how
        it was made. The same spec always gives the same model.

    Raises
    ------
    InfeasibleError
        If the target is proved impossible.
    NortaError
        If the search ends with neither a model nor a proof. The message says how close it came.

    Examples
    --------
    >>> from norta_core import example
    >>> model = fit_exact(example("singular"))
    >>> model.sample(3, seed=1).sum(axis=1).round(9)
    array([1.5, 1.5, 1.5])
    """
    model = _any_exact_model(checked_spec(spec), TimeBudget(checked_seconds(seconds)))
    if caveat := accuracy_caveat(spec):
        warnings.warn(caveat, AccuracyWarning, stacklevel=2)
    return model


def _any_exact_model(spec: Spec, budget: TimeBudget) -> Model:
    found = quick_finding(spec)
    if found is None:
        if doubt := unconfirmed_bound(spec):
            raise NortaError(doubt)
        found = run_to_end(budget.run(decide(spec)))
    if isinstance(found, Certificate):
        raise InfeasibleError(found.reason(spec))
    if found is None:
        in_time = f" in {budget.seconds:g} s" if budget.ran_out else ""
        closest = min(budget.least_error, fit_quietly(spec, "eigen").worst_error)
        raise NortaError(
            f"No exact model of {named(spec)} was found{in_time}, nor a proof that there is none. "
            f"The closest model missed a correlation by {number(closest, 2)}. For a near miss, use "
            "a repair."
        )
    if found.worst_error > 2 * TARGET_TOLERANCE:  # Beyond a bound, by less than its own error.
        sentence = (
            "The target lies so near the end of a pair's range that it cannot be told which side "
            f"it is on. The closest model misses it by {number(found.worst_error, 2)}."
        )
        raise NortaError(" ".join(filter(None, [sentence, accuracy_caveat(spec)])))
    return found
