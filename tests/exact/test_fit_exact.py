import json
import pickle
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import block_diag

from norta_core import (
    InfeasibleError,
    NortaError,
    NortaModel,
    Spec,
    diagnose,
    example,
    fit_exact,
    marginal,
    random_correlation,
    repair_matrix,
)
from norta_core.exact.constructions.rearrangement import rearranged
from norta_core.exact.progress import run_to_end
from norta_core.exact.shape import shape_of
from norta_core.fitting import fit_quietly, unrepaired_model
from norta_core.targets.patterns import equal_correlation

pytestmark = pytest.mark.filterwarnings("ignore::norta_core.TailWarning")

UNIFORM, EXPON, COIN = marginal("uniform"), marginal("expon"), marginal("bernoulli", p=0.5)
POISSON = marginal("poisson", mu=1)
RELEASED = json.loads((Path(__file__).parents[1] / "cases" / "quick-models.json").read_text())
MIXED = [
    marginal("gamma", a=2),
    marginal("poisson", mu=3),
    marginal("lognorm", s=0.5),
    marginal("bernoulli", p=0.4),
    marginal("beta", a=2, b=5),
]


def drawn(d, seed=3, shrink=0.0):
    return (1 - shrink) * random_correlation(d, 1, seed=seed)[0] + shrink * np.eye(d)


def exact(spec):
    assert unrepaired_model(spec) is None
    model = fit_exact(spec, prefer="quick")
    assert np.abs(model.achieved - spec.correlation).max() <= 1e-9
    return model


def test_norta_serves_where_it_can():
    assert isinstance(fit_exact(example("project-cost")), NortaModel)


@given(
    st.integers(3, 9), st.integers(1, 9), st.sampled_from([0, 1e-13, 1e-10, 1e-5]), st.integers(0)
)
def test_every_matrix_of_up_to_nine_uniforms(d, rank, ridge, seed):
    rng = np.random.default_rng(seed)
    factor = rng.integers(-2, 3, (d, rank)) + rng.normal(size=(d, rank)) * (seed % 2)
    factor[~factor.any(axis=1), 0] = 1
    factor /= np.linalg.norm(factor, axis=1, keepdims=True)
    target = (1 - ridge) * factor @ factor.T + ridge * np.eye(d)
    assert diagnose(Spec([UNIFORM] * d, target), 0).witness.worst_error <= 1e-9


@pytest.mark.parametrize("d", [3, 9, 10, 25, 50])
def test_the_thinnest_direction_tells_an_exact_model_from_a_repaired_one(check_samples, d):
    spec = example("li-hammond") if d == 3 else Spec([UNIFORM] * d, drawn(d))
    (smallest, *_), vectors = np.linalg.eigh(spec.correlation)
    sums = vectors[:, 0] @ check_samples(exact(spec), 30_000)
    repaired = vectors[:, 0] @ check_samples(fit_quietly(spec), 30_000)
    assert sums.var() == pytest.approx(smallest, rel=0.1)
    assert repaired.var() > 1.3 * smallest


@pytest.mark.parametrize("design", ["random", "sobol"])
@pytest.mark.parametrize("d", [3, 6, 14])
def test_a_singular_target_gives_a_constant_sum(make, d, design):
    x = exact(make([UNIFORM] * d, -1 / (d - 1))).sample(512, seed=1, design=design)
    assert x.sum(axis=1) == pytest.approx(d / 2, abs=1e-7)


def test_a_repaired_expert_matrix_is_hit_under_spearman(check_samples):
    guesses = np.triu(np.random.default_rng(0).uniform(-0.7, 0.7, (20, 20)), 1)
    target = repair_matrix(guesses + guesses.T + np.eye(20)).matrix
    assert np.linalg.matrix_rank(target, 1e-9) < 15
    check_samples(exact(Spec([EXPON, marginal("cauchy")] * 10, target, "spearman")), 20_000)


@pytest.mark.parametrize("design", ["random", "lhs", "sobol"])
@pytest.mark.parametrize(
    ("marginals", "entry", "measure", "construction"),
    [
        ([EXPON] * 3, -0.42, "pearson", "chessboard"),
        ([COIN] * 4, -1 / 3, "pearson", "chessboard"),
        ([UNIFORM] * 4, -0.33, "pearson", "sphere"),
        ([POISSON] * 3, -0.46, "spearman", "rearranged"),
        ([POISSON, POISSON, EXPON], -0.47, "rank_cdf", "board"),
    ],
)
def test_samples_of_each_construction(
    make, check_samples, marginals, entry, measure, construction, design
):
    model = exact(make(marginals, entry, measure))
    assert construction in model.description
    check_samples(model, 2**15, design)


@pytest.mark.parametrize(("d", "seed"), [(5, 4), (10, 2)])
def test_pearson_with_mixed_marginals(check_samples, d, seed):
    spec = Spec((MIXED * 2)[:d], drawn(d, seed, shrink=0.05))
    (smallest, *_), vectors = np.linalg.eigh(spec.correlation)
    sums = vectors[:, 0] @ check_samples(exact(spec))
    assert sums.var() == pytest.approx(smallest, rel=0.1)
    assert vectors[:, 0] @ fit_quietly(spec).achieved @ vectors[:, 0] > 1.3 * smallest


def test_a_rearrangement_uses_every_slice_equally_and_reports_what_its_cells_give():
    spec = Spec([UNIFORM] * 10, drawn(10))
    model = run_to_end(rearranged(spec, 2048, 0.2))
    board = model.rest
    for i in range(10):
        assert board.projection(i) == pytest.approx(1 / 2048, rel=1e-12)
    centres = (board.cells + 0.5) / 2048 - 0.5
    own = 12 * (centres.T * board.probabilities) @ centres
    gaussian = 6 / np.pi * np.arcsin(model.norta.sigma_z / 2)
    mixed = (1 - model.share) * own + model.share * gaussian
    assert np.abs(np.triu(mixed - spec.correlation, 1)).max() < 1e-11
    assert board.worst_error > 1e-6


def test_copies_and_mirror_images_follow_their_originals(check_samples):
    rare, common = marginal("bernoulli", p=0.3), marginal("bernoulli", p=0.7)
    source, sign = [0, 1, 2, 0, 1], np.array([1, 1, 1, -1, 1])
    target = equal_correlation(3, -0.42)[np.ix_(source, source)] * np.outer(sign, sign)
    model = exact(Spec([rare, EXPON, EXPON, common, marginal("expon", scale=2)], target))
    check_samples(model)
    x = model.sample(1000, seed=1)
    assert np.array_equal(x[:, 3], 1 - x[:, 0]) and np.array_equal(x[:, 4], 2 * x[:, 1])


@pytest.mark.parametrize("sign", [1, -1])
def test_a_pair_on_its_bound_moves_together(make, check_samples, sign):
    model = exact(make([EXPON, UNIFORM, marginal("norm")], [sign * 3**0.5 / 2, -0.1, sign * 0.3]))
    check_samples(model)
    x = model.sample(1000, seed=1)
    assert x[:, 1] == pytest.approx(0.5 + sign * (0.5 - np.exp(-x[:, 0])), abs=1e-8)


def test_independent_groups_get_a_construction_each(check_samples):
    blocks = equal_correlation(3, -0.42), equal_correlation(3, -0.5), equal_correlation(2, 0.3)
    order = np.random.default_rng(0).permutation(8).tolist()
    spec = Spec([EXPON] * 3 + [UNIFORM] * 3 + MIXED[:2], block_diag(*blocks)).subset(order)
    model = exact(spec)
    assert all(word in model.description for word in ("chessboard", "sphere", "NORTA"))
    check_samples(model)


@pytest.mark.parametrize("name", ["three-coins", "lognormals", "expert"])
def test_an_impossible_target_is_refused_with_its_reason(name):
    with pytest.raises(InfeasibleError, match=example(name).names[1]):
        fit_exact(example(name))


def test_giving_up_says_how_close_it_came(make):
    with pytest.raises(NortaError, match=r"missed a correlation by 0\.0\d") as raised:
        fit_exact(make([EXPON] * 3, -0.42), seconds=0)
    assert not isinstance(raised.value, InfeasibleError)


@pytest.mark.parametrize("marginals", [[UNIFORM] * 10, MIXED * 2])
def test_a_spec_always_gives_the_same_rows(marginals):
    spec = Spec(marginals, drawn(10, 2, shrink=0.01 if marginals[0] is UNIFORM else 0.05))
    rows = exact(spec).sample(200, seed=5)
    again = fit_exact(pickle.loads(pickle.dumps(spec)), seconds=1e6, prefer="quick")
    assert np.array_equal(np.vstack(list(again.blocks(200, seed=5))), rows)


@pytest.mark.parametrize("name", RELEASED)
def test_the_quick_models_keep_their_rows(name):
    saved = RELEASED[name]
    model = fit_exact(Spec.from_dict(saved["spec"]), prefer="quick")
    assert model.description == saved["description"]
    assert model.sample(3, seed=1) == pytest.approx(np.array(saved["rows"]), abs=1e-6)


def test_shape_of_independent_variables(make):
    shape = shape_of(fit_exact(make([EXPON, COIN], 0)))
    assert list(shape.corners(0, 1).values()) == pytest.approx([0.01, 0.01, 0.02], abs=0.003)
    assert shape.along_thinnest.var() == pytest.approx(shape.thinnest_variance, rel=0.1)
    assert set(shape.points([1], 100, values=True)[0]) == {0, 1}
