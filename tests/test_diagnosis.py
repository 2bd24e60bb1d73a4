import json
from itertools import combinations, count, product
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import block_diag
from scipy.optimize import linprog

from norta_core import NortaError, Spec, check_certificate, diagnose, example, load_spec, marginal
from norta_core._support.matrices import from_upper, upper
from norta_core.diagnosis import diagnosis_steps
from norta_core.exact import progress
from norta_core.targets.patterns import equal_correlation

UNIFORM, EXPON, COIN = marginal("uniform"), marginal("expon"), marginal("bernoulli", p=0.5)
ALLOWED = json.loads((Path(__file__).parent / "cases" / "verdicts.json").read_text())


def decided(spec):
    """The diagnosis, after checking that its grounds hold."""
    found = diagnose(spec, None)
    assert (found.witness is not None) == (found.verdict in ("exact", "defective"))
    assert check_certificate(spec, found.certificate) == (found.verdict == "infeasible")
    assert found.witness is None or found.witness.worst_error <= 1e-9
    assert any(name in found.reason for name in spec.names)
    assert found.reason.endswith(".") and "Λ" not in found.reason
    return found


def equal(variable, d, entry, measure="pearson"):
    return Spec([variable] * d, equal_correlation(d, entry), measure)


@pytest.mark.parametrize("name", ALLOWED)
def test_reference_specs(cases, name):
    spec = load_spec(cases / "specs" / f"{name}.json")
    assert decided(spec).verdict == ALLOWED[name][0]
    assert diagnose(spec, 0).verdict in (ALLOWED[name][0], "undecided")


def test_li_and_hammond_need_no_search():
    found = diagnose(example("li-hammond"), seconds=0)
    assert found.verdict == "defective"
    assert found.eigenvalues[0] == pytest.approx(-0.0092, abs=5e-6)
    assert found.lambda_z == pytest.approx(
        2 * np.sin(np.pi * example("li-hammond").correlation / 6)
    )


def test_one_variable():
    assert decided(Spec([EXPON], [[1]])).verdict == "exact"


@given(st.integers(0), st.integers(3, 4))
@settings(max_examples=25)
def test_finite_marginals_are_decided_as_the_whole_program_decides(seed, d):
    rng = np.random.default_rng(seed)
    tables = [(np.sort(rng.normal(size=k)), rng.dirichlet([4] * k)) for k in rng.integers(2, 4, d)]
    cells = np.array(list(product(*(range(len(p)) for _, p in tables)))).T
    scores = [
        (x[c] - p @ x) / np.sqrt(p @ (x - p @ x) ** 2)
        for (x, p), c in zip(tables, cells, strict=True)
    ]
    slices = [c == k for c, (_, p) in zip(cells, tables, strict=True) for k in range(len(p))]
    products = np.array([a * b for a, b in combinations(scores, 2)])
    direction = rng.uniform(-1, 1, len(products))
    # How far the correlations can go along the direction.
    reach = -linprog(
        np.append(np.zeros(cells.shape[1]), -1),
        A_eq=np.block(
            [[np.array(slices), np.zeros((len(slices), 1))], [products, -direction[:, None]]]
        ),
        b_eq=np.concatenate([p for _, p in tables] + [0 * direction]),
    ).fun
    marginals = [marginal("table", values=x, probabilities=p) for x, p in tables]
    for factor, allowed in [(1, ("exact", "defective")), (1 + 1e-6, ("infeasible",))]:
        spec = Spec(marginals, from_upper(factor * reach * direction, d))
        assert decided(spec).verdict in allowed


@pytest.mark.parametrize("d", [3, 5, 9])
def test_an_odd_number_of_coins_cannot_sum_to_a_constant(d):
    assert decided(equal(COIN, d, -1 / d)).verdict in ("exact", "defective")
    assert decided(equal(COIN, d, -1 / d - 1e-8)).verdict == "infeasible"
    assert decided(equal(COIN, d + 1, -1 / d)).verdict == "defective"


def test_very_rare_events_keep_their_digits():
    rare = [marginal("bernoulli", p=1e-9)] * 3
    # Two events that each cover 60% of a third must overlap.
    assert decided(Spec(rare, from_upper([0.6, 0.6, 0.19], 3))).verdict == "infeasible"
    assert decided(Spec(rare, from_upper([0.6, 0.6, 0.21], 3))).verdict == "defective"


@pytest.mark.parametrize(
    ("variable", "measure", "possible", "impossible"),
    [
        (EXPON, "pearson", -0.43, -0.46),
        (marginal("poisson", mu=1), "pearson", -0.46, -0.48),
        (marginal("poisson", mu=1), "spearman", -0.46, -0.47),
        (EXPON, "kendall", -0.33, -0.34),
    ],
)
def test_both_sides_of_the_edge(variable, measure, possible, impossible):
    assert decided(equal(variable, 3, possible, measure)).witness
    assert decided(equal(variable, 3, impossible, measure)).certificate


@pytest.mark.parametrize(
    ("variable", "k", "entry"),
    [(COIN, 3, -0.4), (COIN, 5, -0.24), (EXPON, 3, -0.495), (EXPON, 3, -0.6)],
)
@pytest.mark.parametrize("link", [0, 0.01])
def test_a_few_bad_variables_are_found_among_many(variable, k, entry, link):
    target = (1 - link) * block_diag(equal_correlation(k, entry), equal_correlation(40, 0.2)) + link
    order = np.random.default_rng(0).permutation(40 + k).tolist()
    spec = Spec([variable] * k + [UNIFORM, COIN] * 20, target).subset(order)
    found = decided(spec)
    assert sorted(order[i] for i in found.certificate.variables) == list(range(k))
    assert all(f"x{i + 1}" in found.reason for i in range(k))


def test_a_copy_does_not_hide_a_proof():
    source = [0, 0, 1, 2]
    spec = Spec([COIN] * 4, equal_correlation(3, -0.4)[np.ix_(source, source)])
    assert decided(spec).certificate.variables == (0, 2, 3)


def test_rounding_near_a_singular_target():
    assert decided(equal(UNIFORM, 3, -0.5 - 1e-12)).verdict == "defective"
    assert decided(equal(marginal("norm"), 3, -0.5 - 1e-12)).verdict == "exact"
    rounded = decided(Spec([UNIFORM] * 3, from_upper([0.7072, 0.7071, 0], 3)))
    assert rounded.verdict == "infeasible" and "rounding" in rounded.reason


def test_an_inaccurate_pair_is_not_passed_off_as_exact():
    heavy = [marginal("pareto", b=2.01), marginal("pareto", b=2.02)]
    highest = Spec(heavy, np.eye(2)).matcher.bounds[1][0, 1]
    spec = Spec(heavy, from_upper([highest], 2))
    assert len(spec.matching.inaccurate)
    found = decided(spec)
    assert found.verdict == "undecided" and "only to within" in found.reason


def test_the_budget_counts_only_the_time_spent_searching(monkeypatch):
    ticks = count()
    clock = type("Clock", (), {"perf_counter": staticmethod(lambda: next(ticks) / 100)})
    monkeypatch.setattr(progress, "time", clock)
    spec, steps = equal(EXPON, 3, -0.444), []
    for step in diagnosis_steps(spec, 0.5):
        steps.append(step)
    unpaused = next(ticks)
    assert unpaused <= 75 and len(steps) >= 4
    assert all(step.verdict == "undecided" for step in steps) and "in 0.5 s" in steps[-1].reason

    paused = 0
    for _ in diagnosis_steps(spec, 0.5):
        paused += 1
        ticks = count(next(ticks) + 128)
    assert abs(paused - len(steps)) <= 1


def test_with_no_time_there_is_no_search():
    steps = list(diagnosis_steps(example("three-coins"), 0))
    assert [step.verdict for step in steps] == ["undecided"]
    assert upper(steps[0].lambda_z) == pytest.approx(np.sin(-0.2 * np.pi))


@pytest.mark.parametrize("seconds", [-1, float("nan"), "10", True])
def test_a_bad_budget_is_refused(seconds):
    with pytest.raises(NortaError, match="seconds"):
        diagnose(example("li-hammond"), seconds)


def test_a_notebook_shows_the_verdict_and_keeps_names_as_text():
    found = diagnose(example("li-hammond").replace(names=["<b>", "B", "C"]))
    table = found._repr_html_()
    assert "Possible, but not by NORTA" in table and "−0.0092" in table
    assert "&lt;b&gt;" in table and "<b>" not in table
    assert repr(found).startswith("<Diagnosis: defective. A distribution with these marginals")


def test_only_a_spec_is_accepted():
    with pytest.raises(NortaError, match="Spec"):
        diagnose(np.eye(3))
