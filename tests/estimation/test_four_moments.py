import numpy as np
import pytest
from scipy import integrate, stats

from norta_core import NortaError, Spec, marginal_from_four_moments


def moments_by_quadrature(variable):
    """From SciPy's own distribution, and adaptive quadrature over the normal score."""
    frozen = getattr(stats, variable.family)(**variable.params)
    if variable.family != "johnsonsb":
        mean, variance, skewness, excess = frozen.stats("mvsk")
        return mean, np.sqrt(variance), skewness, excess + 3
    a, b, loc, scale = (variable.params[name] for name in ("a", "b", "loc", "scale"))

    def expect(function):
        def integrand(z):
            return function(loc + scale / (1 + np.exp((a - z) / b))) * np.exp(-z * z / 2)

        return integrate.quad(integrand, -14, 14, points=[0], limit=200)[0] / np.sqrt(2 * np.pi)

    mean = expect(lambda x: x)
    sd = np.sqrt(expect(lambda x: (x - mean) ** 2))
    return mean, sd, *(expect(lambda x, k=k: ((x - mean) / sd) ** k) for k in (3, 4))


@pytest.mark.parametrize(
    ("skewness", "kurtosis", "family"),
    [
        (0, 3, "norm"),
        (0, 1.8, "beta"),
        (-1, 2.1, "beta"),
        (0, 2.99, "johnsonsb"),
        (2, 9, "gamma"),
        (-2, 9, "johnsonsb"),
        (2, 10, "johnsonsb"),
        (6, 70, "johnsonsb"),
        (4, 41, "lognorm"),
        (-4, 41, "johnsonsu"),
        (0, 3.01, "johnsonsu"),
        (-1, 6, "johnsonsu"),
        (3, 9000, "johnsonsu"),
    ],
)
def test_all_four_moments_are_met(skewness, kurtosis, family):
    found = marginal_from_four_moments(100, 20, skewness, kurtosis)
    assert found.marginal.family == family and found.miss < 1e-5
    wanted = 100, 20, skewness, kurtosis
    assert moments_by_quadrature(found.marginal) == pytest.approx(wanted, rel=3e-6, abs=1e-6)


def test_every_possible_pair_has_a_marginal():
    rng = np.random.default_rng(0)
    for _ in range(40):
        skewness = rng.normal() * 10 ** rng.uniform(-3, 1)
        above_the_least = rng.uniform(1.9, 2.1) + rng.uniform(0, 1.2) * skewness**2
        found = marginal_from_four_moments(0, 1, skewness, skewness**2 + 1 + above_the_least)
        assert found.miss < 1e-5, found.stated


def test_the_uniforms_moments_give_the_uniform_and_are_saved():
    found = marginal_from_four_moments(0.5, 12**-0.5, 0, -1.2, excess=True)
    assert found.marginal.ppf([0, 0.3, 1]) == pytest.approx([0, 0.3, 1], abs=1e-12)
    spec = Spec([found], [[1]])
    assert Spec.from_dict(spec.to_dict()).judgements == (found,)


@pytest.mark.parametrize(
    ("skewness", "kurtosis", "cause"),
    [
        (3, 4, "at least skewness² . 1, which here is 10.$"),
        (0, 0, "excess kurtosis"),
        (1, 2, "just two values"),
        (0, 1e9, "limit"),
        (1e200, 5, "No distribution"),
        (np.nan, 3, "finite"),
    ],
)
def test_impossible_moments_are_refused(skewness, kurtosis, cause):
    with pytest.raises(NortaError, match=cause):
        marginal_from_four_moments(0, 1, skewness, kurtosis)
