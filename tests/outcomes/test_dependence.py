import numpy as np
import pytest
from scipy import integrate, stats

from norta_core import PairRule, Spec, Workspace, example, fit, outcome
from norta_core.outcomes.alternatives import Alternatives
from norta_core.outcomes.dependence import comparison_steps
from norta_core.outcomes.formula import parse

pytestmark = pytest.mark.filterwarnings("ignore::norta_core.AccuracyWarning")


def compared(spec, formula=None):
    *_, last = comparison_steps(Alternatives(Workspace(spec)), parse(formula, spec), 1)
    return last, {case.alternative.kind: case for case in last.cases}


def test_sums_of_normals_have_their_closed_forms():
    spec = Spec([stats.norm(10)] * 4, 0.5 + 0.5 * np.eye(4))
    comparison, cases = compared(spec)
    variances = {"independent": 4, "norta": 10, "together": 16}
    expected = {kind: stats.norm.ppf(0.99, 40, v**0.5) for kind, v in variances.items()}
    for kind, p99 in expected.items():
        assert cases[kind].outcome.percentile(99) == pytest.approx(p99, abs=0.15)
    shift = comparison.shift(cases["independent"], 99)
    assert shift.size == pytest.approx(
        expected["independent"] - expected["norta"], abs=2 * shift.margin
    )
    assert f"ignoring the correlations lowers it by {shift.amount()}." in comparison.sentence()
    assert "repair" not in comparison.sentence() and "exact" not in cases
    np.testing.assert_allclose(cases["norta"].outcome.values, outcome(fit(spec), seed=1).values)


def test_t_marginals_under_their_own_t_copula_sum_to_a_t():
    model = fit(Spec([stats.t(5)] * 3, 0.4 + 0.6 * np.eye(3)), tail_df=5)
    total = outcome(model, n=2**17, seed=1, design="sobol")
    expected = stats.t.ppf([0.8, 0.99], 5, scale=np.sqrt(3 + 6 * 0.4))
    np.testing.assert_allclose(total.percentile([80, 99]), expected, rtol=0.01)


def test_the_t_copulas_joint_extremes_agree_with_quadrature():
    spec = Spec([stats.uniform()] * 2, [[1, 0.4], [0.4, 1]], "kendall")
    _, cases = compared(spec, "MIN(x1, x2)")
    rho = np.sin(np.pi * 0.4 / 2)

    def both_above(u):
        """Given T₁ = x, T₂ is a t with one more degree of freedom."""
        q = stats.t.ppf(u, 4)

        def integrand(x):
            scale = np.sqrt((4 + x**2) * (1 - rho**2) / 5)
            return stats.t.pdf(x, 4) * stats.t.sf(q, 5, rho * x, scale)

        return integrate.quad(integrand, q, np.inf)[0]

    chance = cases["t"].outcome.estimate_chance_above(0.98)
    assert chance.value == pytest.approx(both_above(0.98), abs=1.5 * chance.margin)
    assert chance.value > 1.3 * cases["norta"].outcome.chance_above(0.98)


def test_what_dependence_cannot_change_is_called_noise():
    comparison, _ = compared(example("project-cost"), "Labour")
    assert comparison.sentence().count("no more than sampling noise") == 2


def test_a_defective_target_is_compared_under_every_repair_and_an_exact_model():
    comparison, cases = compared(example("li-hammond"))
    assert sum(case.alternative.kind == "repair" for case in comparison.cases) >= 7
    assert cases["exact"].alternative.miss < 1e-8 < cases["norta"].alternative.miss
    assert comparison.sentence().startswith("The choice of repair")


def test_a_copula_that_cannot_be_had_is_named_with_the_reason():
    comparison, cases = compared(example("ties").replace(measure="kendall"))
    assert "t" not in cases and "Kendall" in comparison.unavailable[0].reason


def test_a_direction_holds_under_the_t_copula():
    rules = [PairRule(0, 1, direction="down"), PairRule(1, 2, direction="up")]
    model = Workspace(example("li-hammond"), rules=rules, tail_df=3).fit()
    assert model.repair and model.achieved[0, 1] < -0.4 + 1e-6 and model.achieved[1, 2] > 0.8 - 1e-6
