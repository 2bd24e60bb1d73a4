from itertools import combinations, combinations_with_replacement, product

import cvxpy as cp
import numpy as np
import pytest
from scipy import integrate, stats
from scipy.optimize import linprog

from norta_core import (
    InfeasibleError,
    LimitError,
    NortaError,
    Region,
    Spec,
    diagnose,
    example,
    fit_chessboard,
    marginal,
)
from norta_core._support.matrices import from_upper, upper
from norta_core.exact.chessboard.alias import AliasTable
from norta_core.exact.chessboard.cell_arrays import grid_sum, with_marginals

UNIFORM, EXPON, COIN = marginal("uniform"), marginal("expon"), marginal("bernoulli", p=0.5)
# Published: Ghosh 2004, Table 3.1. The correlations in tenths, and the smallest exact level.
TABLE_3_1 = {
    (-9, -6, 2): 18, (-9, -5, 1): 11, (-9, -2, 6): 18, (-9, -1, 5): 11, (-8, -8, 3): 12,
    (-8, -5, -1): 11, (-8, -4, -2): 10, (-8, -3, -3): 10, (-8, -3, 8): 12, (-8, 1, 5): 11,
    (-8, 2, 4): 10, (-8, 3, 3): 10, (-7, -7, 0): 12, (-7, 0, 7): 12, (-6, -2, 9): 18,
    (-5, -1, 9): 11, (-5, 1, 8): 11, (-4, 2, 8): 10, (-3, 3, 8): 10, (-2, 4, 8): 10,
    (-1, 5, 8): 11, (0, 7, 7): 12, (1, 5, 9): 11, (2, 6, 9): 18, (3, 8, 8): 12,
    (-8, -6, 0): None, (-8, 0, 6): None, (-6, 0, 8): None, (-5, -5, -5): None, (-5, 5, 5): None,
    (0, 6, 8): None,
}  # fmt: skip


def whole_program(spec, level):
    """Every cell's constraints for uniform marginals, written out from the thesis."""
    cells = np.array(list(product(range(level), repeat=spec.d))).T
    centres = ((cells + 0.5) / level - 0.5) * 12**0.5
    slices = np.array([row == k for row in cells for k in range(level)], dtype=float)
    return slices, np.array([a * b for a, b in combinations(centres, 2)])


def test_the_table_lists_every_defective_matrix_of_the_grid():
    triples = np.array(list(combinations_with_replacement(range(-10, 11), 3)))
    targets = from_upper(triples / 10, 3)
    valid = np.linalg.eigvalsh(targets)[:, 0] > -1e-12
    fails = np.linalg.eigvalsh(2 * np.sin(np.pi * targets / 6))[:, 0] < -1e-12
    assert set(map(tuple, triples[valid & fails].tolist())) == TABLE_3_1.keys()


@pytest.mark.parametrize(("tenths", "level"), TABLE_3_1.items())
def test_table_3_1(make, tenths, level):
    spec = make([UNIFORM] * 3, np.divide(tenths, 10))
    assert diagnose(spec, 0).witness.worst_error < 1e-12
    if level is None:
        with pytest.raises(NortaError, match="singular") as raised:
            fit_chessboard(spec)
        assert not isinstance(raised.value, InfeasibleError)
    else:
        board = fit_chessboard(spec)
        assert board.level == level and board.worst_error < 1e-12


@pytest.mark.parametrize(("name", "level"), [("li-hammond", 4), ("singular", 11), ("singular", 12)])
def test_a_given_level_is_as_close_as_the_whole_program_gets(name, level):
    spec = example(name)
    slices, products = whole_program(spec, level)
    target, ones = upper(spec.correlation), np.ones((3, 1))
    least = linprog(
        np.append(np.zeros(level**3), 1),
        np.block([[products, -ones], [-products, -ones]]),
        np.append(target, -target),
        np.pad(slices, ((0, 0), (0, 1))),
        np.full(len(slices), 1 / level),
    ).fun
    board = fit_chessboard(spec, level)
    assert least > 1e-3
    assert board.worst_error == pytest.approx(least, abs=1e-9)
    assert upper(board.achieved) == pytest.approx(products @ board.projection(0, 1, 2).ravel())
    assert len(board.cells) <= 3 * level + 3


def test_checking_the_thesis_bounds_afterwards_is_not_the_same_as_imposing_them(make):
    """Ghosh 2004, end of 2.2: solve (2.5), then check (2.10). Here that rejects the target.

    Some board meets the bounds, but every such board has a larger total error than the best one,
    so every optimum of (2.5) breaks them.
    """
    level, spec = 18, make([UNIFORM] * 3, [1, 0.6, -0.6])
    slices, products = whole_program(spec, level)
    rows = np.block([[slices, np.zeros((3 * level, 6))], [products / 12, -np.eye(3), np.eye(3)]])
    sides = np.append(np.full(3 * level, 1 / level), upper(spec.correlation) / 12)
    total_error = np.append(np.zeros(level**3), np.ones(6))
    over, under = 1 / (2 * level) - 1 / (4 * level**2), 1 / (2 * level) + 1 / (4 * level**2)
    bounds = [(0, None)] * level**3 + [(0, over)] * 3 + [(0, under)] * 3
    plain = linprog(total_error, A_eq=rows, b_eq=sides)
    augmented = linprog(total_error, A_eq=rows, b_eq=sides, bounds=bounds)
    assert plain.success and augmented.success
    assert augmented.fun > plain.fun + 1e-3


@pytest.mark.parametrize("level", [1, 2, 7, 50])
def test_two_uniforms_fall_short_of_one_by_the_square_of_the_level(make, level):
    spec = make([UNIFORM] * 2, 1)
    assert fit_chessboard(spec, level).achieved[0, 1] == pytest.approx(1 - level**-2, abs=1e-12)
    assert fit_chessboard(spec, level, base="comonotone").worst_error < 1e-12


def test_maximum_entropy_agrees_with_a_conic_solver(make):
    spec = make([UNIFORM] * 3, [0.5, -0.2, 0.3])
    slices, products = whole_program(spec, 4)
    q = cp.Variable(64)
    rules = [slices @ q == 1 / 4, products @ q == upper(spec.correlation)]
    cp.Problem(cp.Maximize(cp.sum(cp.entr(q))), rules).solve(cp.CLARABEL)
    board = fit_chessboard(spec, 4, max_entropy=True)
    assert board.projection(0, 1, 2).ravel() == pytest.approx(q.value, abs=1e-5)
    assert len(board.cells) == 64 and board.worst_error < 1e-12


def test_maximum_entropy_keeps_the_least_error_where_no_board_is_exact():
    spec = example("li-hammond")
    sparse, spread = (fit_chessboard(spec, 6, max_entropy=flag) for flag in (False, True))
    assert spread.achieved == pytest.approx(sparse.achieved, abs=1e-9)
    assert stats.entropy(spread.probabilities) > stats.entropy(sparse.probabilities)


@pytest.mark.parametrize("base", ["independent", "comonotone", "gaussian"])
@pytest.mark.parametrize("max_entropy", [False, True])
def test_mixed_marginals_with_each_base(make, check_samples, base, max_entropy):
    marginals = [EXPON, marginal("triang", c=0.2), marginal("poisson", mu=2)]
    board = fit_chessboard(
        make(marginals, [-0.6, 0.5, -0.1]), 3, base=base, max_entropy=max_entropy
    )
    check_samples(board)
    for i, edges in enumerate(board.edges):
        assert board.projection(i) == pytest.approx(np.diff(edges), abs=1e-13)


@pytest.mark.parametrize("level", [11, 16, 22])
@pytest.mark.parametrize("entries", [-0.9, [0.9, -0.6, 0.2], 0.1])
def test_maximum_entropy_settles_with_rare_slices(make, level, entries):
    marginals = [marginal("binom", n=20, p=0.05), marginal("geom", p=0.2), marginal("t", df=3)]
    sparse, spread = (
        fit_chessboard(make(marginals, entries), level, max_entropy=flag) for flag in (False, True)
    )
    assert spread.achieved == pytest.approx(sparse.achieved, abs=1e-8)


def test_a_single_cell_is_its_base(make):
    spec = make([EXPON, marginal("triang", c=0.2)], 0.7)
    assert fit_chessboard(spec, 1).achieved[0, 1] == 0
    assert fit_chessboard(spec, 1, base="gaussian").worst_error < 1e-9
    highest = fit_chessboard(make([EXPON, UNIFORM], 0.1), 1, base="comonotone").achieved[0, 1]
    assert highest == pytest.approx(3**0.5 / 2, abs=1e-10)


def test_achieved_agrees_with_integrating_the_marginals(make):
    laws = stats.gamma(2), stats.lognorm(0.5)
    board = fit_chessboard(make(laws, -0.9), 5)
    means = []
    for law, edges in zip(laws, board.edges, strict=True):
        ends = zip(law.ppf(edges[:-1]), law.ppf(edges[1:]), strict=True)
        sums = [integrate.quad(lambda x, law=law: x * law.pdf(x), *pair)[0] for pair in ends]
        means.append((sums / np.diff(edges) - law.mean()) / law.std())
    expected = means[0] @ board.projection(0, 1) @ means[1]
    assert board.achieved[0, 1] == pytest.approx(expected, abs=1e-8)


def test_finite_marginals_get_a_cell_for_each_value(make):
    board = fit_chessboard(make([COIN] * 3, -0.4), 10**9)
    assert board.level == 2
    assert upper(board.achieved) == pytest.approx([-1 / 3] * 3)
    with pytest.raises(InfeasibleError, match=r"−0\.333"):
        fit_chessboard(example("three-coins"))


def test_values_of_tiny_probability_do_not_cost_accuracy(make):
    counts = [marginal("poisson", mu=3), marginal("nbinom", n=5, p=0.5), COIN]
    board = fit_chessboard(make(counts, -0.4), 200)
    assert board.worst_error < 1e-12
    assert board.projection(1) == pytest.approx(counts[1].steps.probabilities, rel=1e-9, abs=0)


def test_one_variable():
    board = fit_chessboard(Spec([EXPON], [[1]]), 4, max_entropy=True)
    assert stats.kstest(board.sample(4000, seed=1)[:, 0], "expon").pvalue > 0.01
    assert fit_chessboard(Spec([EXPON], [[1]])).level == 1


def test_a_region_gets_its_probability(make):
    spec = make([EXPON, UNIFORM, EXPON], 0.3)
    region = Region(2, 0, (0.9, 1), (0.8, 1), 0.005)
    board = fit_chessboard(spec, 12, max_entropy=True, regions=[region])
    x = board.sample(200_000, seed=1)
    inside = (x[:, 2] > EXPON.ppf(0.9)) & (x[:, 0] > EXPON.ppf(0.8))
    assert board.worst_error < 1e-9 and inside.mean() == pytest.approx(0.005, abs=6e-4)
    with pytest.raises(NortaError, match="regions"):
        fit_chessboard(spec, 6, regions=[Region(0, 1, (0, 0.1), (0, 0.1), 0.5)])


@pytest.mark.parametrize(
    ("d", "options"),
    [
        (3, {"level": 102}),
        (3, {"level": 10**400}),
        (2, {"level": 600}),
        (3, {"level": 60, "max_entropy": True}),
        (21, {}),
        (200, {"level": 1}),
    ],
)
def test_a_board_past_the_limits_is_refused(make, d, options):
    with pytest.raises(LimitError, match="limit"):
        fit_chessboard(make([UNIFORM] * d, 0.1), **options)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"level": 0}, "level"),
        ({"level": 2.5}, "level"),
        ({"base": "t"}, "base"),
        ({"regions": 3}, "Region"),
        ({"regions": [Region(0, 5, (0, 1), (0, 1), 1)]}, "variable 5"),
        ({"regions": [Region(0, 1, (0, 1), (0, 1), 1)], "base": "gaussian"}, "independent"),
        ({"seconds": -1}, "seconds"),
        ({"seconds": 0}, "not finished"),
    ],
)
def test_bad_requests_name_their_cause(options, cause):
    with pytest.raises(NortaError, match=cause):
        fit_chessboard(example("li-hammond"), **options)


def test_kendall_and_bad_regions_are_refused(make):
    with pytest.raises(NortaError, match="Kendall"):
        fit_chessboard(make([UNIFORM] * 3, 0.2, "kendall"))
    for arguments in [(0, 0, (0, 1), (0, 1), 1), (0, 1, (1, 0), (0, 1), 1), (0, 1, 2, (0, 1), 1)]:
        with pytest.raises(NortaError, match="region"):
            Region(*arguments)


def test_the_alias_table_holds_each_probability():
    probabilities = np.random.default_rng(0).dirichlet(np.full(300, 0.1))
    table = AliasTable(probabilities)
    held = (table.kept + np.bincount(table.other, 1 - table.kept, 300)) / 300
    assert held == pytest.approx(probabilities, abs=1e-14)
    drawn = np.bincount(table(np.linspace(0, 1, 300_001)), minlength=300) / 300_001
    assert drawn == pytest.approx(probabilities, abs=2e-4)


def test_the_last_digits_of_equal_probabilities_do_not_change_the_draws():
    probabilities = np.array([0, 0, 2, 0, 2, 2, 0, 1, 2, 2, 0, 2, 0, 1]) / 14
    rng = np.random.default_rng(0)
    uniform = rng.random(1000)
    expected = AliasTable(probabilities)(uniform)
    for _ in range(20):
        rounded_otherwise = probabilities * (1 + rng.normal(0, 1e-14, 14))
        assert np.array_equal(AliasTable(rounded_otherwise)(uniform), expected)


def test_grid_sum_matches_a_loop():
    rng, shape = np.random.default_rng(0), (2, 1, 3, 4)
    singles = [rng.normal(size=n) for n in shape]
    pairs = {(i, j): rng.normal(size=(shape[i], shape[j])) for i, j in [(0, 2), (1, 3), (2, 3)]}
    expected = [
        sum(s[k] for s, k in zip(singles, cell, strict=True))
        + sum(table[cell[i], cell[j]] for (i, j), table in pairs.items())
        for cell in np.ndindex(shape)
    ]
    assert grid_sum(singles, pairs) == pytest.approx(expected)


def test_a_solvers_rounding_is_taken_out_of_the_marginals():
    masses = [np.array([0.5, 0.5 - 1e-15, 1e-15]), np.array([0.5, 0.5])]
    cells, q = with_marginals(
        np.array([[0, 1], [0, 1]]), np.array([0.5 + 1e-8, 0.5 - 1e-7]), masses
    )
    for index, mass in zip(cells, masses, strict=True):
        assert np.bincount(index, q) == pytest.approx(mass, rel=1e-12, abs=0)
