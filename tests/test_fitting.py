import numpy as np
import pytest
from scipy import stats

from norta_core._support.matrices import from_upper
from norta_core.errors import InfeasibleError, NortaError, RepairWarning
from norta_core.files import load_spec
from norta_core.fitting import fit
from norta_core.repair import METHODS
from norta_core.sampling.designs import DESIGNS
from norta_core.spec import Spec

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def case(cases):
    return lambda name: load_spec(cases / "specs" / f"{name}.json")


def test_an_attainable_target_is_hit_without_a_warning(case):
    model = fit(case("mixed"))
    assert model.repair is None
    np.testing.assert_allclose(model.achieved, model.spec.correlation, atol=1e-10)


@pytest.mark.parametrize("method", METHODS)
def test_a_repair_warns_and_reports_what_it_achieves(case, method):
    with pytest.warns(RepairWarning, match=f"−0.0092.*{method}"):
        model = fit(case("li-hammond"), repair=method)
    assert np.linalg.eigvalsh(model.lambda_z)[0] == pytest.approx(-0.0092, abs=1e-5)
    assert np.linalg.eigvalsh(model.sigma_z)[0] > -1e-12
    np.testing.assert_allclose(model.achieved, 6 / np.pi * np.arcsin(model.sigma_z / 2), atol=1e-14)
    sampled = np.corrcoef(model.sample(2**15, seed=1, design="sobol").T)
    np.testing.assert_allclose(sampled, model.achieved, atol=5e-4)
    assert 0.004 < model.worst_error < 0.0181


def test_beyond_a_bound_raises_unless_clipped(case):
    spec = case("beyond-the-bound")
    with pytest.raises(InfeasibleError, match=r"x1 and x2 .* −0\.8660 to 0\.8660"):
        fit(spec)
    with pytest.warns(RepairWarning, match="clipped"):
        assert fit(spec, clip=True).achieved[0, 1] == pytest.approx(np.sqrt(0.75))


@pytest.mark.parametrize("design", DESIGNS)
def test_singular_targets_hold_in_every_row(case, design):
    twins = fit(case("identical-columns")).sample(5000, 1, design)
    np.testing.assert_array_equal(twins[:, 0], twins[:, 1])
    assert fit(case("on-the-bound")).sample(5000, 1, design).sum(axis=1).max() == 1


def test_singular_normals_keep_their_linear_relation():
    spec = Spec([stats.norm()] * 3, from_upper([-0.5] * 3, 3))
    assert np.abs(fit(spec).sample(1000, 1).sum(axis=1)).max() < 1e-6


def test_one_variable():
    assert fit(Spec([stats.expon()], [[1]])).sample(4, 1).shape == (4, 1)


def test_bad_arguments_are_refused_even_when_no_repair_is_needed(case):
    with pytest.raises(NortaError, match="Unknown repair 'best'"):
        fit(case("mixed"), repair="best")
    with pytest.raises(NortaError, match="no option 'weight'"):
        fit(case("mixed"), weight=1)
    with pytest.raises(NortaError, match="Expected a Spec"):
        fit("spec.json")
