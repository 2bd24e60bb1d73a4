"""From a spec to a model that hits it exactly, or a proof that none does.

A spec is first split into independent groups, and copies of a variable are set aside. What is left
goes to the searches in `constructions` and `certificates`, which run side by side.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from norta_core._support.matrices import Indices, smallest_eigenvalue
from norta_core._support.solvers import SolverFailedError, solver_guard
from norta_core._support.tolerances import EIGENVALUE_TOLERANCE, TARGET_TOLERANCE
from norta_core.exact.certificates.kinds import Certificate
from norta_core.exact.certificates.proof_search import find_proof, quick_proof, relabelled
from norta_core.exact.constructions.compose import Independent, WithFollowers
from norta_core.exact.constructions.model_search import find_model
from norta_core.exact.constructions.spheres import MAX_SPLIT_VARIABLES, split_spheres
from norta_core.exact.progress import NO_MODEL, Search, first_found
from norta_core.exact.structure import all_uniform, linked_groups, lockstep_of
from norta_core.fitting import unrepaired_model
from norta_core.model import Model
from norta_core.spec import Spec

Finding: TypeAlias = Model | Certificate | None
# Searches a spec on which NORTA fails, and which splits no further.
GroupSearch: TypeAlias = Callable[[Spec], Search[Finding]]


def quick_finding(spec: Spec) -> Finding:
    """What can be said without a search."""
    if len(spec.matching.beyond_bounds) > 0:
        return quick_proof(spec)
    if found := unrepaired_model(spec) or quick_proof(spec):
        return found
    if spec.d > MAX_SPLIT_VARIABLES or spec.measure == "kendall" or not all_uniform(spec):
        return None
    try:
        with solver_guard("Splitting into spheres"):
            return _if_exact(split_spheres(spec))
    except SolverFailedError:
        return None


def unconfirmed_bound(spec: Spec) -> str | None:
    """For a spec that `quick_finding` left open: why no search of it could be trusted, if so."""
    if len(spec.matching.beyond_bounds) == 0:
        return None
    return (
        f"The target for {spec.pair_name(*spec.matching.beyond_bounds[0])} seems to lie outside "
        "the range that their marginals allow. A second calculation of that range disagrees with "
        "the first, though, so neither can be trusted."
    )


def model_or_proof(spec: Spec) -> Search[Finding]:
    searches: list[Search[Finding]] = [find_model(spec), find_proof(spec)]
    return (yield from first_found(*searches))


def decide(spec: Spec, search_group: GroupSearch = model_or_proof) -> Search[Finding]:
    """Search a spec that `quick_finding` left open, its independent groups side by side."""
    groups = _independent_groups(spec)
    if len(groups) == 1:
        return (yield from _decide_group(spec, search_group))
    models: dict[int, Model] = {}
    errors = np.full(len(groups), NO_MODEL)

    def proof_in_group(k: int) -> Search[Certificate | None]:
        """Keeps any model in `models`, and reports the largest error among all the groups."""
        search = _decide_group(spec.subset(groups[k].tolist()), search_group)
        while True:
            try:
                errors[k] = min(errors[k], next(search))
            except StopIteration as end:
                found = end.value
                break
            yield float(errors.max())
        if isinstance(found, Certificate):
            return relabelled(found, groups[k])
        if found is not None:
            models[k], errors[k] = found, 0
        yield float(errors.max())
        return None

    if proof := (yield from first_found(*map(proof_in_group, range(len(groups))))):
        return proof
    if len(models) < len(groups):
        return None
    return Independent(spec, groups, [models[k] for k in range(len(groups))])


def _independent_groups(spec: Spec) -> list[Indices]:
    """Each uncorrelated group on which NORTA fails, and then all the other variables together."""
    failing, working = [], []
    for group in linked_groups(spec.correlation != 0):
        block = spec.matching.lambda_z[np.ix_(group, group)]
        if smallest_eigenvalue(block) < -EIGENVALUE_TOLERANCE:
            failing.append(group)
        else:
            working.append(group)
    if not working:
        return failing
    return [*failing, np.sort(np.concatenate(working))]


def _decide_group(spec: Spec, search_group: GroupSearch) -> Search[Finding]:
    if norta := unrepaired_model(spec):
        return norta
    copies = lockstep_of(spec, copies_only=True)
    if not copies.has_followers:
        return (yield from search_group(spec))
    found = yield from _decide_group(spec.subset(copies.leaders.tolist()), search_group)
    if found is None:
        return None
    if isinstance(found, Certificate):
        return relabelled(found, copies.leaders)
    source, sign = copies.source, copies.sign
    achieved = found.achieved[np.ix_(source, source)] * np.outer(sign, sign)
    return _if_exact(WithFollowers(spec, found, source, sign, achieved))


def _if_exact(model: Model) -> Model | None:
    return model if model.worst_error <= TARGET_TOLERANCE else None
