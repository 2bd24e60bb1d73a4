"""From a spec to a NORTA model, with a repair where Λ_Z needs one."""

from __future__ import annotations

import inspect
import warnings
from typing import Any

import numpy as np

from norta_core._support.arguments import one_of
from norta_core._support.matrices import Array
from norta_core._support.tolerances import EIGENVALUE_TOLERANCE, ENTRY_TOLERANCE, TARGET_TOLERANCE
from norta_core._support.wording import number, plural
from norta_core.errors import AccuracyWarning, InfeasibleError, NortaError, RepairWarning
from norta_core.matching import Matching, checked_tail_df
from norta_core.matching.pairs import beyond_range, inaccuracy
from norta_core.model import NortaModel
from norta_core.repair import METHODS, REPAIRS, RepairResult, repair_matrix, repair_normal
from norta_core.spec import Spec
from norta_core.student_model import StudentModel, student_matching

# Errors of matching cannot explain an eigenvalue of Λ_Z below this, even on a very flat curve.
_CLEARLY_NEGATIVE = -1e-5
_REPAIR_OPTIONS = [
    name
    for name in inspect.signature(repair_matrix).parameters
    if name not in ("matrix", "method", "names")
]


def fit(
    spec: Spec,
    repair: str = "nearest",
    clip: bool = False,
    *,
    tail_df: float | None = None,
    **options: Any,
) -> NortaModel:
    """Build the NORTA model of a spec, with a repair if it needs one.

    NORTA finds, pair by pair, the normal correlations Λ_Z that give the target. If together they
    are not a correlation matrix, a repair puts a valid one in their place. The marginals stay
    exact, and `model.achieved` holds the correlations that you get instead.

    Parameters
    ----------
    spec : Spec
        The marginals and the target correlations.
    repair : {"nearest", "l1", "linf", "hybrid", "eigen", "least_squares", "jus", "output"}
        How to repair Λ_Z. `REPAIRS` explains each method, and `compare_repairs` tries them all.
    clip : bool
        Whether to move a target that its two marginals cannot reach to the nearest that they can.
    tail_df : float, optional
        From 2 to 1,000: use the t copula with so many degrees of freedom, matched to the same
        target. Extremes then come together more often, and a correlation of 0 is not
        independence. Under Kendall's τ, no marginal may have ties.
    **options
        `fixed`, `weights`, `lower`, `upper`, `max_change`, `min_eigenvalue`, `solver`,
        `max_iterations` and `seconds`, as in `repair_matrix`. They apply to Λ_Z.

    Returns
    -------
    NortaModel
        Ready to sample. With `tail_df` it is a `StudentModel`.

    Raises
    ------
    InfeasibleError
        If a target is out of its pair's range and `clip` is false, or the constraints conflict.
    NortaError
        If an argument is malformed, or the repair cannot be used here.

    Warns
    -----
    RepairWarning
        If the model's correlations differ from the target, with the largest difference.
    AccuracyWarning
        If a pair could not be matched to the promised accuracy.

    References
    ----------
    S. Ghosh, Dependence in Stochastic Simulation Models, Cornell University, 2004, chapters 1, 4.

    Examples
    --------
    >>> from scipy import stats
    >>> model = fit(Spec([stats.gamma(2), stats.poisson(3)], [[1, 0.4], [0.4, 1]]))
    >>> model.sample(1000, seed=1).shape
    (1000, 2)
    """
    model = fit_quietly(spec, repair, clip, tail_df=tail_df, **options)
    for message in changes_made(model):
        warnings.warn(message, RepairWarning, stacklevel=2)
    if caveat := accuracy_caveat(spec, model.matching):
        warnings.warn(caveat, AccuracyWarning, stacklevel=2)
    return model


def fit_quietly(
    spec: Spec,
    repair: str = "nearest",
    clip: bool = False,
    *,
    tail_df: float | None = None,
    **options: Any,
) -> NortaModel:
    """`fit` for callers that show `changes_made` and `accuracy_caveat` themselves."""
    repair = one_of(repair, METHODS, "repair")
    unknown = [name for name in options if name not in _REPAIR_OPTIONS]
    if unknown:
        raise NortaError(
            f"fit has no option {unknown[0]!r}; it takes tail_df, {', '.join(_REPAIR_OPTIONS)}."
        )
    matching = _matching(checked_spec(spec), tail_df)
    if len(matching.beyond_bounds) and not clip:
        raise InfeasibleError(
            f"{beyond_bounds_reason(spec)} Change the target, or clip it to that range."
        )
    model = unrepaired_model(spec, tail_df)
    floor = options.get("min_eigenvalue")
    limited = floor or any(options.get(side) is not None for side in ("lower", "upper"))
    if model and not limited:
        return model
    result = repair_normal(
        matching.lambda_z, spec.correlation, matching.matcher, repair, names=spec.names, **options
    )
    if model and np.abs(result.matrix - model.sigma_z).max() <= ENTRY_TOLERANCE:
        return model
    return _model(spec, result.matrix, tail_df, result)


def _matching(spec: Spec, tail_df: float | None) -> Matching:
    if tail_df is None:
        return spec.matching
    return student_matching(spec, checked_tail_df(tail_df))


def _model(
    spec: Spec, sigma_z: Array, tail_df: float | None, repair: RepairResult | None = None
) -> NortaModel:
    if tail_df is None:
        return NortaModel(spec, sigma_z, repair)
    return StudentModel(spec, sigma_z, repair, tail_df=tail_df)


def checked_spec(spec: object) -> Spec:
    if not isinstance(spec, Spec):
        raise NortaError(f"Expected a Spec, not a {type(spec).__name__}; see Spec and load_spec.")
    return spec


def unrepaired_model(spec: Spec, tail_df: float | None = None) -> NortaModel | None:
    """The model that has every pair's nearest attainable target, if the copula can make it."""
    matching = _matching(spec, tail_df)
    smallest = matching.spectrum[0][0]
    if smallest >= -EIGENVALUE_TOLERANCE:
        return _model(spec, matching.lambda_z, tail_df)
    if smallest < _CLEARLY_NEGATIVE:
        return None
    # Rounding can push a singular Λ_Z just outside; what counts is whether the target is hit.
    model = _model(spec, repair_matrix(matching.lambda_z, "eigen").matrix, tail_df)
    if np.abs(model.achieved - matching.reachable).max() > TARGET_TOLERANCE:
        return None
    return model


def norta_works(spec: Spec) -> bool:
    """Whether NORTA hits the target, with no clipping and no repair."""
    return not len(spec.matching.beyond_bounds) and unrepaired_model(spec) is not None


def beyond_bounds_reason(spec: Spec) -> str:
    """A sentence on the pair that is farthest out of its range, which counts the others."""
    i, j = spec.matching.beyond_bounds[0]
    sentence = beyond_range(
        spec.pair_name(i, j), spec.correlation[i, j], spec.matcher.curve(i, j).bounds
    )
    others = len(spec.matching.beyond_bounds) - 1
    if not others:
        return sentence
    more = plural(others, "more pair is", "more pairs are")
    return f"{sentence.removesuffix('.')} ({more} out of range too)."


def changes_made(model: NortaModel) -> list[str]:
    """One sentence for each way in which the model departs from its target."""
    spec, sentences = model.spec, []
    if len(model.matching.beyond_bounds):
        sentences.append(f"The target was clipped. {beyond_bounds_reason(spec)}")
    if model.repair:
        method, smallest = REPAIRS[model.repair.method], model.matching.smallest_eigenvalue
        if smallest < -EIGENVALUE_TOLERANCE:
            fault = f"are not a valid matrix (they have the eigenvalue {number(smallest)})"
        else:
            fault = "do not meet your limits or eigenvalue floor"
        whose = "t copula's" if isinstance(model, StudentModel) else "normal"
        sentences.append(
            f"The {whose} correlations that the target needs {fault}. After the "
            f"repair “{method.title}” ({method.name}), the correlations miss the target by up to "
            f"{number(model.worst_error)}, for {spec.pair_name(*model.worst_pair)}."
        )
        if not model.repair.report.converged:
            sentences.append("The repair stopped early: its matrix is valid, but not the closest.")
    return sentences


def accuracy_caveat(spec: Spec, matching: Matching | None = None) -> str | None:
    """A sentence on the pair matched least accurately, or on a marginal that floats cannot hold."""
    matching = matching or spec.matching
    if len(matching.inaccurate):
        i, j = matching.inaccurate[0]
        return inaccuracy(spec.pair_name(i, j), matching.errors[i, j])
    for name, variable in zip(spec.names, spec.marginals, strict=True):
        if variable.rounds_to_ties:
            return (
                f"Many values of {name} are too small, large or close together for a computer's "
                "numbers, so its samples have ties, which can lower their correlations."
            )
    return None


EXACT = TARGET_TOLERANCE  # A released name, which programs may use.
