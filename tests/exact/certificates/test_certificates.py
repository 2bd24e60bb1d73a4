from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from norta_core import Spec, check_certificate, diagnose, example, load_spec, marginal
from norta_core.exact.certificates.coin_count import coin_count
from norta_core.exact.certificates.kinds import (
    GridCertificate,
    MomentCertificate,
    PairCertificate,
    VarianceCertificate,
)
from norta_core.exact.certificates.knots import knot_cuts, knots_at
from norta_core.exact.chessboard import program
from norta_core.matching.scores import score_of

UNIFORM, EXPON, COIN = marginal("uniform"), marginal("expon"), marginal("bernoulli", p=0.5)
IMPOSSIBLE = {
    "beyond-the-bound": PairCertificate,
    "not-a-correlation-matrix": VarianceCertificate,
    "three-coins": GridCertificate,
    "three-exponentials-too-far": GridCertificate,
    "twelve-uniforms": MomentCertificate,
}


@pytest.fixture(scope="module")
def proved(cases):
    specs = {name: load_spec(cases / "specs" / f"{name}.json") for name in IMPOSSIBLE}
    return {name: (spec, diagnose(spec, None).certificate) for name, spec in specs.items()}


@pytest.mark.parametrize("name", IMPOSSIBLE)
def test_a_certificate_is_checked_without_the_solver(proved, name, monkeypatch):
    spec, certificate = proved[name]
    monkeypatch.delattr(program, "linprog")
    assert isinstance(certificate, IMPOSSIBLE[name])
    assert check_certificate(spec, certificate)
    possible = spec.replace(correlation=(spec.correlation + np.eye(spec.d)) / 2)
    assert not check_certificate(possible, certificate)


@pytest.mark.parametrize("name", IMPOSSIBLE)
def test_a_damaged_certificate_is_rejected(proved, name):
    spec, certificate = proved[name]
    k = len(certificate.variables)
    changes = [
        {"variables": variables}
        for variables in [(), (0,) * k, tuple(range(1, k + 1)), tuple(range(-1, k - 1)), "ab", None]
    ]
    if hasattr(certificate, "weights"):
        w = certificate.weights
        damaged = 0 * w, w * np.nan, w + np.inf, w[:-1], w * 1j, None, "text"
        changes += [{"weights": weights} for weights in damaged]
    if isinstance(certificate, GridCertificate):
        cuts, potentials = certificate.cuts, certificate.potentials
        changes += [
            {"weights": -certificate.weights},
            {"cuts": tuple(c[::-1] for c in cuts)},
            {"cuts": tuple(c + 20 for c in cuts)},
            {"cuts": cuts[:-1], "potentials": potentials[:-1]},
            {"potentials": tuple(p + 50 * np.arange(len(p)) for p in potentials)},
            {"potentials": tuple(p + np.inf for p in potentials)},
        ]
    if isinstance(certificate, MomentCertificate):
        changes += [{"weights": certificate.weights / 2}, {"loadings": certificate.loadings / 2}]
    for change in changes:
        assert not check_certificate(spec, replace(certificate, **change)), change
    assert not check_certificate(spec, None) and not check_certificate(spec, (0, 1))


@given(st.integers(0), st.sampled_from([0, 1e-9, 1e-3, 0.3]), st.sampled_from([1e-200, 1, 1e200]))
@settings(max_examples=40)
def test_no_forgery_proves_a_possible_target_impossible(proved, make, seed, size, scale):
    rng = np.random.default_rng(seed)

    def shaken(array):
        return array + size * rng.normal(size=np.shape(array))

    # Each target is at or near the edge of what is possible, where a forgery would be easiest.
    for name, spec in [
        ("three-coins", make([COIN] * 3, -1 / 3)),
        ("three-exponentials-too-far", make([EXPON] * 3, -0.44)),
    ]:
        real = proved[name][1]
        forged = GridCertificate(
            real.variables,
            scale * shaken(real.weights),
            tuple(map(shaken, real.cuts)),
            tuple(scale * (shaken(p) + 1e17 * (seed % 3 == 1)) for p in real.potentials),
        )
        assert not check_certificate(spec, forged)
    singular = VarianceCertificate((0, 1, 2), scale * shaken(np.ones(3)))
    assert not check_certificate(example("singular"), singular)
    flat = np.linalg.eigh(example("singular").correlation)[1][:, 1:] * 1.5**0.5
    moment = MomentCertificate((0, 1, 2), shaken(flat) * scale, shaken(np.full(3, 8 / 9)))
    assert not check_certificate(example("singular"), moment)


def test_malformed_weights_cannot_forge_a_proof(make):
    spec, two = make([COIN] * 2, 0.5), (np.array([0.0, 1.0]),) * 2
    assert not check_certificate(spec, VarianceCertificate((0, 1), np.array([1j, 1j])))
    broadcast = GridCertificate((0, 1), np.array([[0.0, -1.0]]), two, (np.zeros(2),) * 2)
    assert not check_certificate(spec, broadcast)


def test_three_coins_cannot_average_below_a_third(proved):
    spec, certificate = proved["three-coins"]
    found = certificate.evidence(spec)
    assert (found.asked, found.lowest) == pytest.approx((-1.2, -1))
    count = coin_count(spec, certificate)
    assert (count.fewest, count.asked) == (1, pytest.approx(0.9))
    assert count.counted.sum(axis=1).tolist() == [3, 1, 1, 1, 1, 1, 1, 3]


def test_coins_that_should_agree_are_counted_when_they_differ(make):
    spec = make([COIN] * 3, [0.4, 0.4, -0.4])
    count = coin_count(spec, diagnose(spec, None).certificate)
    assert count.signs.tolist() == [-1, -1, 1]
    assert (count.fewest, count.asked) == (1, pytest.approx(0.9))


def test_twelve_uniforms_need_too_large_a_fourth_moment(proved):
    spec, certificate = proved["twelve-uniforms"]
    found = certificate.evidence(spec)
    # Σ (aᵢ·y)⁴ = 1.5 |y|⁴, and a standardised uniform has the fourth moment 1.8.
    assert (found.asked, found.highest) == pytest.approx((4, (12 * 1.8 / 1.5) ** 0.5), rel=1e-5)
    normals = Spec([marginal("norm")] * 12, spec.correlation)
    assert diagnose(normals).verdict == "exact" and not check_certificate(normals, certificate)


@pytest.mark.parametrize("ridge", [0, 1e-5])
def test_twelve_uniforms_are_found_among_others_and_off_the_exact_face(proved, ridge):
    twelve = proved["twelve-uniforms"][0].correlation
    link = 0.3 * twelve[:1]
    target = np.block([[np.ones((1, 1)), link], [link.T, twelve]])
    spec = Spec([EXPON] + [UNIFORM] * 12, (1 - ridge) * target + ridge * np.eye(13))
    certificate = diagnose(spec, None).certificate
    assert certificate.variables == tuple(range(1, 13)) and check_certificate(spec, certificate)


@pytest.mark.parametrize(
    "variable",
    [
        UNIFORM,
        EXPON,
        marginal("t", df=5),
        marginal("poisson", mu=30),
        marginal("binom", n=4, p=0.1),
    ],
)
def test_knots_keep_the_mean_and_only_add_spread(variable):
    score = score_of(variable, "pearson")
    knots = knots_at(score, knot_cuts(score, 24))
    assert knots.mass.min() >= 0 and knots.mass.sum() == pytest.approx(1)
    assert abs(knots.mass @ knots.values) <= knots.loss + 1e-14 and knots.loss < 1e-4
    assert 1 - 1e-12 <= knots.mass @ knots.values**2 < 1.2


def test_what_the_knots_cut_off_an_exponential():
    cuts = np.array([-9.0, 0.0, 2.0])
    beyond = float(EXPON.sf(EXPON.from_normal(2.0)))
    assert knots_at(score_of(EXPON, "pearson"), cuts).loss == pytest.approx((2 * beyond) ** 0.5)
