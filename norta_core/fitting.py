"""From a spec to a NORTA model, with a repair where Λ_Z needs one."""

import inspect
import warnings
from typing import Any

import numpy as np

from norta_core._support.arguments import one_of
from norta_core.errors import AccuracyWarning, InfeasibleError, NortaError, RepairWarning
from norta_core.matching.pairs import beyond_range, inaccuracy
from norta_core.model import NortaModel
from norta_core.repair import METHODS, repair_matrix, repair_normal
from norta_core.spec import Spec

EXACT = 1e-9  # A model this close to the target in every entry counts as hitting it.
_REPAIR_OPTIONS = [
    name
    for name in inspect.signature(repair_matrix).parameters
    if name not in ("matrix", "method", "names")
]


def fit(spec: Spec, repair: str = "nearest", clip: bool = False, **options: Any) -> NortaModel:
    """The NORTA model of `spec`.

    If Λ_Z is not a correlation matrix, `repair` makes it one, with a `RepairWarning`;
    `model.achieved` then holds what you get instead. A target beyond a pair's bounds raises
    `InfeasibleError`, unless `clip` is true, which moves it onto the bound. `options` are the
    constraints of `repair_matrix`, such as `fixed` and `weights`, and apply to Λ_Z.

    >>> from scipy import stats
    >>> model = fit(Spec([stats.gamma(2), stats.poisson(3)], [[1, 0.4], [0.4, 1]]))
    >>> model.sample(1000, seed=1).shape
    (1000, 2)
    """
    model = fit_quietly(spec, repair, clip, **options)
    for message in changes_made(model):
        warnings.warn(message, RepairWarning, stacklevel=2)
    if caveat := accuracy_caveat(spec):
        warnings.warn(caveat, AccuracyWarning, stacklevel=2)
    return model


def fit_quietly(
    spec: Spec, repair: str = "nearest", clip: bool = False, **options: Any
) -> NortaModel:
    """`fit` for callers that show `changes_made` and `accuracy_caveat` themselves."""
    repair = one_of(repair, METHODS, "repair")
    for name in options.keys() - _REPAIR_OPTIONS:
        raise NortaError(f"fit has no option {name!r}; it takes {', '.join(_REPAIR_OPTIONS)}.")
    matching = checked_spec(spec).matching
    if len(matching.beyond_bounds) and not clip:
        raise InfeasibleError(
            f"{beyond_bounds_reason(spec)} Change the target, or clip it to that range."
        )
    model = unrepaired_model(spec)
    floor = options.get("min_eigenvalue")
    limited = floor or any(options.get(side) is not None for side in ("lower", "upper"))
    if model and not limited:
        return model
    result = repair_normal(
        matching.lambda_z, spec.correlation, spec.matcher, repair, names=spec.names, **options
    )
    if model and np.abs(result.matrix - model.sigma_z).max() <= 1e-12:
        return model
    return NortaModel(spec, result.matrix, result)


def checked_spec(spec: object) -> Spec:
    if not isinstance(spec, Spec):
        raise NortaError(f"Expected a Spec, not a {type(spec).__name__}; see Spec and load_spec.")
    return spec


def unrepaired_model(spec: Spec) -> NortaModel | None:
    """The model that has every pair's nearest attainable target, if NORTA can make it."""
    matching = spec.matching
    smallest = matching.spectrum[0][0]
    if smallest >= -1e-12:
        return NortaModel(spec, matching.lambda_z)
    if smallest < -1e-5:
        return None
    # Rounding can push a singular Λ_Z just outside; what counts is whether the target is hit.
    model = NortaModel(spec, repair_matrix(matching.lambda_z, "eigen").matrix)
    return model if np.abs(model.achieved - matching.reachable).max() <= EXACT else None


def beyond_bounds_reason(spec: Spec) -> str:
    i, j = spec.matching.beyond_bounds[0]
    sentence = beyond_range(
        spec.pair_name(i, j), spec.correlation[i, j], spec.matcher.curve(i, j).bounds
    )
    others = len(spec.matching.beyond_bounds) - 1
    more = "1 more pair is" if others == 1 else f"{others:,} more pairs are"
    return f"{sentence[:-1]} ({more} out of range too)." if others else sentence


def changes_made(model: NortaModel) -> list[str]:
    """One sentence for each way in which the model departs from its target."""
    spec, sentences = model.spec, []
    if len(spec.matching.beyond_bounds):
        sentences.append(f"The target was clipped. {beyond_bounds_reason(spec)}")
    if model.repair:
        sentences.append(
            f"Λ_Z has the smallest eigenvalue {spec.matching.spectrum[0][0]:.3g}, so it was "
            f"repaired with the method {model.repair.method}; the correlations miss the target by "
            f"up to {model.worst_error:.3g}, for {spec.pair_name(*model.worst_pair)}."
        )
        if not model.repair.report.converged:
            sentences.append("The repair stopped early: its matrix is valid, but not the closest.")
    return sentences


def accuracy_caveat(spec: Spec) -> str | None:
    """A sentence on the pair matched least accurately, or on a marginal that floats cannot hold."""
    for i, j in spec.matching.inaccurate[:1]:
        return inaccuracy(spec.pair_name(i, j), spec.matching.errors[i, j])
    for name, variable in zip(spec.names, spec.marginals, strict=True):
        if variable.rounds_to_ties:
            return (
                f"Many values of {name} are too small, large or close together for a computer's "
                "numbers, so its samples have ties, which can lower their correlations."
            )
    return None
