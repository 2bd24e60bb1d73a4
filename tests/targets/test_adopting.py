import numpy as np
import pytest

from norta_core import Spec, compare_repairs, example, marginal
from norta_core._support.matrices import from_upper
from norta_core.fitting import fit_quietly, norta_works
from norta_core.targets.adopting import adopt_achieved, nearest_that_works

SKEWED = Spec(
    [marginal("expon"), marginal("bernoulli", p=0.3), marginal("lognorm", s=1), marginal("norm")],
    from_upper([0.6, 0.5, 0.7, -0.2, 0.2, 0.6], 4),
)


@pytest.mark.parametrize(
    "spec", [example("expert"), example("three-coins"), example("random-25"), SKEWED]
)
def test_untouched_entries_stay_as_typed_and_the_rest_are_tidy(spec):
    for outcome in compare_repairs(spec).outcomes.values():
        adopted = adopt_achieved(spec, outcome.sigma_z)
        untouched = np.abs(outcome.achieved - spec.correlation) < 1e-5
        changed = adopted.correlation[adopted.correlation != spec.correlation]
        assert norta_works(adopted)
        assert np.array_equal(adopted.correlation[untouched], spec.correlation[untouched])
        assert np.array_equal(changed, changed.round(4))
        assert np.abs(adopted.correlation - outcome.achieved).max() < 2e-3


def test_a_floor_still_holds_afterwards():
    spec = example("expert")
    sigma_z = fit_quietly(spec, min_eigenvalue=0.05).sigma_z
    assert 0.05 <= adopt_achieved(spec, sigma_z, 0.05).matching.spectrum[0][0] < 0.051


def test_a_clipped_pair_is_rounded_into_its_range():
    spec = Spec([marginal("norm"), marginal("uniform")], [[1, 0.99], [0.99, 1]])
    assert nearest_that_works(spec).correlation[0, 1] == 0.9772  # √(3/π) = 0.977205
    spec = Spec([marginal("expon")] * 3, from_upper([-0.9, 0.2, 0.2], 3))
    assert norta_works(nearest_that_works(spec))


def test_identical_variables_stay_identical():
    spec = Spec([marginal("uniform")] * 4, from_upper([1, 0.9, 0.9, 0.9, 0.9, -0.5], 4))
    fixed = spec.correlation == 1
    adopted = adopt_achieved(spec, fit_quietly(spec, fixed=fixed).sigma_z)
    assert adopted.correlation[0, 1] == 1 and norta_works(adopted)
