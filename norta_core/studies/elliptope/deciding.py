"""Dividing a survey's undecided targets into defective and infeasible ones.

The feasible correlations are a convex set. So the hull of some feasible points is feasible, and
whatever lies beyond a proved limit is not. Both are pushed towards the targets still undecided.
"""

from dataclasses import replace

import numpy as np

from norta_core._support.caching import bounded_cache
from norta_core._support.interruption import checkpoint
from norta_core.diagnosis import Verdict
from norta_core.limits import MEGABYTE
from norta_core.marginals import Marginal
from norta_core.spec import Spec
from norta_core.studies.elliptope.couplings import Couplings
from norta_core.studies.elliptope.polytopes import Polytope
from norta_core.studies.elliptope.survey import Survey, survey_of

ROUNDS = 8
TARGETS_PER_ROUND = 150
PROOFS_PER_ROUND = 25
_NEGLIGIBLE_SHARE = 1e-4  # Of the elliptope's volume.


def can_decide_more(spec: Spec, survey: Survey) -> bool:
    """Kendall's τ is not linear in the joint distribution, so no polytope decides it."""
    undecided, _, _ = survey.random_cloud.share(Verdict.UNDECIDED)
    return spec.measure != "kendall" and undecided > _NEGLIGIBLE_SHARE


def decided_survey(spec: Spec) -> Survey:
    """`survey_of(spec)` with most of its undecided targets decided. It takes a few seconds."""
    if all(variable.shareable for variable in spec.marginals):
        return _shared_decided(spec.marginals, spec.measure)
    return _decided(spec.marginals, spec.measure)


def _decided(marginals: tuple[Marginal, ...], measure: str) -> Survey:
    spec = Spec(marginals, np.eye(3), measure)
    survey = survey_of(spec)
    if survey.inner is None or not can_decide_more(spec, survey):
        return survey
    couplings, rng = Couplings(spec.matcher.scores), np.random.default_rng(0)
    inner, outer = survey.inner, survey.outer
    feasible = [inner.vertices]
    undecided = survey.random_cloud.points[Verdict.UNDECIDED]
    for round_number in range(ROUNDS):
        checkpoint(round_number / ROUNDS)
        targets = rng.permutation(undecided)[:TARGETS_PER_ROUND]
        # Push on the face of the hull that each target lies farthest beyond.
        faces = np.argmax(targets @ inner.normals.T - inner.limits, axis=1)
        faces, first = np.unique(faces, return_index=True)
        directions, targets = inner.normals[faces], targets[first]
        arrangements = couplings.arrangements(directions, rng)
        feasible.append(couplings.correlations(arrangements))
        inner = Polytope.hull(np.vstack(feasible))

        # The targets that are still farthest out are the likeliest to be infeasible.
        still_beyond = np.einsum("ni,ni->n", targets - feasible[-1], directions)
        tried = [k for k in np.argsort(-still_beyond)[:PROOFS_PER_ROUND] if still_beyond[k] > 0]
        limits = [couplings.limit(directions[k], arrangements[k]) for k in tried]
        outer &= Polytope(directions[tried], np.array(limits))

        survey = replace(survey, inner=inner, outer=outer)
        undecided = undecided[survey.judge_failures(undecided)[Verdict.UNDECIDED]]
        if not len(undecided):
            break
    return survey


_shared_decided = bounded_cache(megabytes=16, allowance=MEGABYTE // 2)(_decided)
