"""A fault in matching must not turn into a proof."""

import copy

import numpy as np
import pytest

from norta_core import (
    InfeasibleError,
    NortaError,
    check_certificate,
    diagnose,
    fit_exact,
    marginal,
)
from norta_core.exact.certificates.cross_check import bound_doubt, score_doubts
from norta_core.exact.certificates.kinds import PairCertificate
from norta_core.matching import matcher
from norta_core.matching.scores import score_of

NORMAL, EXPON = marginal("norm"), marginal("expon")
SOUND = [
    NORMAL,
    marginal("lognorm", s=1.5),
    marginal("pareto", b=3.5),
    marginal("gamma", a=0.05),
    marginal("pert", low=80, mode=100, high=160),
    marginal("bernoulli", p=1e-6),
    marginal("poisson", mu=300),
    marginal("table", values=[-5, 0, 1e4], probabilities=[0.25, 0.5, 0.25]),
]


def with_score(monkeypatch, variable, wrong):
    """Make matching use the score `wrong` for one marginal."""
    monkeypatch.setattr(
        matcher,
        "score_of",
        lambda each, measure: wrong if each == variable else score_of(each, measure),
    )


@pytest.mark.parametrize("measure", ["pearson", "spearman", "rank_cdf", "kendall"])
def test_sound_numbers_raise_no_doubt(make, measure):
    for first, second in zip(SOUND, SOUND[1:] + SOUND[:1], strict=True):
        pair = make([first, second], 0, measure)
        assert score_doubts(pair).max() < 1e-8
        for side, bound in zip((-1, 1), pair.matcher.curve(0, 1).bounds, strict=True):
            assert bound_doubt(pair, side, bound) < 1e-8


def test_a_score_with_too_large_a_variance_proves_nothing(make, monkeypatch):
    # All the variance of this one is far out in its tail, so its bounds are about ±0.02.
    variable = marginal("gamma", a=7.25)
    with_score(monkeypatch, variable, score_of(marginal("lognorm", s=3.2), "pearson"))
    spec = make([variable, NORMAL], 0.3)
    assert len(spec.matching.beyond_bounds) == 1
    assert not check_certificate(spec, PairCertificate((0, 1)))
    found = diagnose(spec)
    assert found.verdict == "undecided" and "second calculation" in found.reason
    with pytest.raises(NortaError, match="second calculation") as raised:
        fit_exact(spec)
    assert not isinstance(raised.value, InfeasibleError)


def test_a_wrong_score_spoils_a_grid_proof(make, monkeypatch):
    proof = diagnose(make([EXPON] * 3, -0.48), None).certificate
    with_score(monkeypatch, NORMAL, score_of(EXPON, "pearson"))
    normals = make([NORMAL] * 3, -0.48)
    found = proof.evidence(normals)
    assert found.asked < found.lowest and not check_certificate(normals, proof)


@pytest.mark.parametrize("measure", ["pearson", "spearman", "kendall"])
@pytest.mark.parametrize("sign", [1, -1])
def test_wrong_bounds_prove_nothing(make, monkeypatch, measure, sign):
    spec = make([marginal("poisson", mu=3), EXPON], sign * 0.5, measure)
    curve = copy.copy(spec.matcher.curve(0, 1))
    curve.bounds = (-0.4, 0.4)
    monkeypatch.setattr(spec.matcher, "curve", lambda i, j: curve)
    found = PairCertificate((0, 1)).evidence(spec)
    assert np.abs(found.asked) > found.highest and not found.conclusive
