import numpy as np
import pytest
from scipy import stats

from norta_core import InfeasibleError, PairRule, Spec, Workspace, example, marginal
from norta_core._support.matrices import from_upper, upper
from norta_core.comparison import compare_repairs, comparison_steps
from norta_core.fitting import unrepaired_model
from norta_core.repair import METHODS, OPTIMISING_METHODS
from norta_core.targets.patterns import equal_correlation

SKEWED = Spec(
    [marginal("expon"), marginal("bernoulli", p=0.3), marginal("lognorm", s=1), marginal("norm")],
    from_upper([0.6, 0.5, 0.7, -0.2, 0.1, 0.6], 4),
)


def test_errors_are_those_of_the_closed_form_for_uniforms():
    spec = example("li-hammond")
    comparison = compare_repairs(spec)
    assert list(comparison.outcomes) == list(METHODS) and not comparison.refusals
    target = upper(spec.correlation)
    for outcome in comparison.outcomes.values():
        normal = upper(outcome.sigma_z)
        for change, found in (
            (normal - 2 * np.sin(np.pi * target / 6), outcome.normal_error),
            (6 / np.pi * np.arcsin(normal / 2) - target, outcome.achieved_error),
        ):
            assert found.l1 == pytest.approx(np.abs(change).sum())
            assert found.linf == pytest.approx(np.abs(change).max())
            assert found.frobenius == pytest.approx(np.sqrt(2) * np.linalg.norm(change))


def test_a_method_that_does_not_apply_says_why_and_the_others_go_on():
    steps = list(comparison_steps(example("expert")))
    assert [step.progress for step in steps] == [k / 8 for k in range(1, 9)]
    assert "cannot be used as it is" in steps[-1].refusals["jus"]
    assert len(steps[-1].outcomes) == 7


@pytest.mark.parametrize("spec", [example("expert"), SKEWED])
def test_a_lock_keeps_the_target_and_a_direction_keeps_its_side(spec):
    free = compare_repairs(spec).outcomes["nearest"].achieved - spec.correlation
    assert np.abs(free[0, 1:3]).min() > 1e-3
    against = "down" if free[0, 2] > 0 else "up"
    workspace = Workspace(spec, rules=(PairRule(0, 1, True), PairRule(0, 2, direction=against)))
    comparison = compare_repairs(spec, **workspace.repair_options())
    assert set(comparison.outcomes) == set(OPTIMISING_METHODS)
    assert all("cannot keep locked" in reason for reason in comparison.refusals.values())
    for method, outcome in comparison.outcomes.items():
        miss = outcome.achieved - spec.correlation
        assert abs(miss[0, 1]) < 1e-8 and miss[0, 2] * np.sign(free[0, 2]) < 1e-8
        assert np.array_equal(workspace.replace(method=method).fit().sigma_z, outcome.sigma_z)


def test_a_locked_target_shows_in_the_samples():
    workspace = Workspace(example("expert"), "output", (PairRule(1, 2, locked=True),))
    rows = workspace.fit().sample(50_000, seed=1)
    assert stats.spearmanr(rows[:, 1], rows[:, 2]).statistic == pytest.approx(0.8, abs=0.007)


@pytest.mark.parametrize("spec", [example("expert"), example("three-coins"), SKEWED])
def test_achieved_correlations_make_a_target_that_needs_no_repair(spec):
    for outcome in compare_repairs(spec).outcomes.values():
        adopted = spec.replace(correlation=outcome.achieved)
        assert unrepaired_model(adopted).worst_error < 1e-8
        assert compare_repairs(adopted).recommended is None


def test_conflicting_constraints_raise_once():
    with pytest.raises(InfeasibleError, match="Price, Fuel and Margin"):
        fixed = np.pad(np.ones((3, 3), dtype=bool), (1, 0))
        compare_repairs(example("expert"), fixed=fixed)


def test_the_advice_follows_the_numbers():
    comparison = compare_repairs(example("expert"))
    worst = {method: o.achieved_error.linf for method, o in comparison.outcomes.items()}
    assert comparison.recommended == min(worst, key=worst.get) == "output"
    assert f"{worst['output']:.3g} against {worst['nearest']:.3g}" in comparison.advice
    # By symmetry the methods agree here, so the default will do.
    assert compare_repairs(example("three-coins")).recommended == "nearest"
    weighted = compare_repairs(example("expert"), weights=from_upper([1, 1, 1, 9, 1, 1], 4))
    assert "weighted" in weighted.advice


@pytest.mark.parametrize("d", [6, 30])
def test_for_one_wrong_entry_the_advice_is_to_change_that_entry(d):
    target = equal_correlation(d, 0.5)
    target[1, 4] = target[4, 1] = -0.45
    comparison = compare_repairs(Spec([marginal("uniform")] * d, target))
    assert comparison.recommended == "l1"
    assert comparison.outcomes["l1"].changed_pairs.tolist() == [[1, 4]]
    assert "only the correlation of x2 and x5" in comparison.advice


def test_errors_too_small_to_notice_are_spread():
    comparison = compare_repairs(example("random-25"))
    assert comparison.recommended == "output"
    assert "To leave most pairs as they are" in comparison.advice


def test_a_method_that_stopped_early_is_not_taken_on_trust():
    comparison = compare_repairs(example("random-25"), seconds=0)
    worst = {method: o.achieved_error.linf for method, o in comparison.outcomes.items()}
    assert not comparison.outcomes["output"].report.converged
    assert worst[comparison.recommended] == min(worst.values())


def test_a_valid_spec_needs_a_repair_only_for_a_floor():
    spec = example("project-cost")
    assert compare_repairs(spec).recommended is None
    assert compare_repairs(spec.subset([0])).recommended is None
    assert "Clipping the target is enough" in compare_repairs(example("lognormals")).advice
    floored = compare_repairs(spec, min_eigenvalue=0.4)
    assert floored.outcomes[floored.recommended].eigenvalues[0] == pytest.approx(0.4, abs=1e-5)
