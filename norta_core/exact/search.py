"""From a spec to a model that hits it exactly, or a proof that none does."""

import warnings
from typing import TypeAlias

import numpy as np

from norta_core._support.arguments import checked_seconds
from norta_core._support.matrices import Indices, smallest_eigenvalue
from norta_core.errors import AccuracyWarning, InfeasibleError, NortaError
from norta_core.exact.certificates.kinds import Certificate
from norta_core.exact.certificates.proof_search import find_proof, quick_proof, relabelled
from norta_core.exact.constructions.compose import Independent, Tied
from norta_core.exact.constructions.model_search import find_model
from norta_core.exact.constructions.spheres import ALWAYS_POSSIBLE, split_spheres
from norta_core.exact.kendall import linear_spec
from norta_core.exact.progress import NO_MODEL, Search, Timed, finish, first_found
from norta_core.exact.structure import all_uniform, linked_groups, ties_of
from norta_core.exact.wording import figure, named
from norta_core.fitting import EXACT, accuracy_caveat, checked_spec, fit_quietly, unrepaired_model
from norta_core.model import Model
from norta_core.spec import Spec

Finding: TypeAlias = Model | Certificate | None


def fit_exact(spec: Spec, *, seconds: float | None = None) -> Model:
    """A model with the spec's marginals, and its correlations to within 1e-9.

    It is NORTA itself where that works, and otherwise spheres, a chessboard or a rearranged board;
    `model.description` says which. The same spec always gives the same model.

    Raises `InfeasibleError` if the target is proved impossible. If the search ends, or `seconds`
    pass, with neither a model nor a proof, raises `NortaError`, saying how close it came.

    >>> from norta_core import example
    >>> model = fit_exact(example("singular"))
    >>> model.sample(3, seed=1).sum(axis=1).round(9)
    array([1.5, 1.5, 1.5])
    """
    timer = Timed(checked_seconds(seconds))
    found = quick_finding(checked_spec(spec)) or finish(timer.run(decide(spec)))
    if isinstance(found, Certificate):
        raise InfeasibleError(found.reason(spec))
    if found is None:
        closest = min(timer.closest, fit_quietly(spec, "eigen").worst_error)
        raise NortaError(
            f"No exact model of {named(spec)} was found{why_not(spec, timer)}, nor a proof that "
            f"there is none. The closest model missed a correlation by {figure(closest, 2)}; a "
            "repair gives a near miss too."
        )
    caveat = accuracy_caveat(spec)
    if found.worst_error > 2 * EXACT:  # Beyond a bound, but by less than the bound's own error.
        raise NortaError(
            f"The target lies too near a pair's bound to be placed; the closest model misses it by "
            f"{figure(found.worst_error, 2)}. {caveat or ''}".rstrip()
        )
    if caveat:
        warnings.warn(caveat, AccuracyWarning, stacklevel=2)
    return found


def why_not(spec: Spec, timer: Timed) -> str:
    """What stopped the search, as the end of a clause."""
    if timer.out_of_time:
        return f" in {timer.seconds:g} s"
    return "" if linear_spec(spec) else " (there is no construction for Kendall's τ with ties)"


def quick_finding(spec: Spec) -> Finding:
    """What can be said without a search."""
    if not len(spec.matching.beyond_bounds) and (norta := unrepaired_model(spec)):
        return norta
    if proof := quick_proof(spec):
        return proof
    if spec.d <= ALWAYS_POSSIBLE and spec.measure != "kendall" and all_uniform(spec):
        return _if_exact(split_spheres(spec))
    return None


def decide(spec: Spec) -> Search[Finding]:
    """Search a spec that `quick_finding` left open, one independent group at a time."""
    groups, lambda_z = linked_groups(spec.correlation != 0), spec.matching.lambda_z
    if len(groups) == 1:
        return (yield from _decide_group(spec))
    fails = [smallest_eigenvalue(lambda_z[np.ix_(group, group)]) < -1e-12 for group in groups]
    fine = [group for group, failed in zip(groups, fails, strict=True) if not failed]
    groups = [group for group, failed in zip(groups, fails, strict=True) if failed]
    groups += [np.sort(np.concatenate(fine))] if fine else []
    models: dict[int, Model] = {}
    errors = np.full(len(groups), NO_MODEL)

    def settle(k: int, group: Indices) -> Search[Certificate | None]:
        search = _decide_group(spec.subset(group.tolist()))
        while True:
            try:
                errors[k] = min(errors[k], next(search))
            except StopIteration as end:
                if isinstance(end.value, Model):
                    models[k], errors[k] = end.value, 0
                yield float(errors.max())
                return relabelled(end.value, group) if isinstance(end.value, Certificate) else None
            yield float(errors.max())

    proof = yield from first_found(*map(settle, range(len(groups)), groups))
    if proof or len(models) < len(groups):
        return proof
    return Independent(spec, groups, [models[k] for k in range(len(groups))])


def _decide_group(spec: Spec) -> Search[Finding]:
    if norta := unrepaired_model(spec):
        return norta
    ties = ties_of(spec, copies_only=True)
    if not ties.exist:
        searches: list[Search[Finding]] = [find_model(spec), find_proof(spec)]
        return (yield from first_found(*searches))
    found = yield from _decide_group(spec.subset(ties.leaders.tolist()))
    if not isinstance(found, Model):
        return found and relabelled(found, ties.leaders)
    achieved = found.achieved[np.ix_(ties.source, ties.source)] * np.outer(ties.sign, ties.sign)
    return _if_exact(Tied(spec, found, ties.source, ties.sign, achieved))


def _if_exact(model: Model) -> Model | None:
    return model if model.worst_error <= EXACT else None
