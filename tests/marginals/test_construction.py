import pickle

import numpy as np
import pytest
from scipy import stats

from norta_core.errors import NortaError
from norta_core.marginals import CATALOGUE, as_marginal, marginal
from norta_core.marginals.preview import preview
from norta_core.marginals.textbook import FORMS, describe, from_textbook, to_textbook


def usual(family):
    return from_textbook(family, [field.default for field in FORMS[family].fields])


@pytest.mark.parametrize("family", CATALOGUE)
def test_every_family_has_a_form_that_round_trips(family):
    variable = usual(family)
    for field, value in zip(FORMS[family].fields, to_textbook(variable), strict=True):
        assert value == pytest.approx(field.default)
    assert describe(variable).startswith(CATALOGUE[family].title)
    assert variable.discrete == CATALOGUE[family].discrete
    assert pickle.loads(pickle.dumps(variable)) == variable
    shape = preview(variable)
    assert np.isfinite(shape.height).all() and shape.height.max() > 0


@pytest.mark.parametrize("family", [name for name in CATALOGUE if hasattr(stats, name)])
def test_parameters_mean_what_they_mean_in_scipy(family):
    params = {**usual(family).params, "loc": 3}
    ours, theirs = marginal(family, **params), getattr(stats, family)(**params)
    x = theirs.ppf([0.1, 0.5, 0.9])
    np.testing.assert_allclose(ours.from_normal(stats.norm.ppf([0.1, 0.49, 0.9]))[::2], x[::2])
    np.testing.assert_allclose(ours.cdf(x), theirs.cdf(x))
    assert as_marginal(theirs) == ours


@pytest.mark.parametrize(
    ("family", "values", "mean", "variance"),
    [
        ("expon", [4, 1], 1.25, 1 / 16),
        ("lognorm", [1, 0.5, 0], np.exp(1.125), np.expm1(0.25) * np.exp(2.25)),
        ("triang", [1, 2, 6], 3, (1 + 4 + 36 - 2 - 6 - 12) / 18),
        ("pert", [0, 1, 8], 2, 2 * 6 / 7),
        ("invgauss", [2, 5, 0], 2, 8 / 5),
        ("randint", [1, 6, 0], 3.5, 35 / 12),
        ("truncnorm", [10, 2, 10, 100], 10 + 2 * np.sqrt(2 / np.pi), 4 * (1 - 2 / np.pi)),
        ("table", [[0, 4, 4], [0.5, 0.25, 0.25]], 2, 4),
    ],
)
def test_textbook_parameters_give_textbook_moments(family, values, mean, variance):
    variable = from_textbook(family, values)
    assert (variable.mean(), variable.var()) == pytest.approx((mean, variance))


@pytest.mark.parametrize(
    ("family", "params", "cause"),
    [
        ("eval", {}, "Unknown family 'eval'"),
        ("gamma", {}, "needs the parameter a"),
        ("gamma", {"a": 1, "rate": 2}, "no parameter 'rate'"),
        ("gamma", {"a": -1}, "greater than 0, not −1"),
        ("norm", {"loc": "3"}, "finite number, not '3'"),
        ("norm", {"loc": True}, "finite number"),
        ("norm", {"scale": 10**400}, "finite number"),
        ("norm", {"loc": [1, 2]}, "finite number"),
        ("binom", {"n": 2.5, "p": 0.5}, "whole number"),
        ("pert", {"low": 0, "mode": 5, "high": 1}, "low ≤ mode ≤ high"),
        ("table", {"values": [1, 2], "probabilities": [0.5, 0.6]}, "add up to 1, not 1.1"),
        ("table", {"values": [1, 2], "probabilities": [1]}, "2 values but 1"),
        ("empirical", {"data": [1, float("nan")]}, "item 2 is nan"),
        ("empirical", {"data": ["1", "2"]}, "list of one or more numbers"),
        ("empirical", {"data": [[1], [2, 3]]}, "list of one or more numbers"),
    ],
)
def test_bad_parameters_name_their_cause(family, params, cause):
    with pytest.raises(NortaError, match=cause):
        marginal(family, **params)


@pytest.mark.parametrize(
    ("thing", "cause"),
    [
        (stats.gamma, "needs its parameters"),
        (stats.norm([0, 1]), "array parameters"),
        (stats.nakagami(-1), "does not accept"),
        (stats.Normal, "not a marginal"),
        ([1, 2, 3], "not a marginal"),
    ],
)
def test_what_is_not_one_distribution_is_refused(thing, cause):
    with pytest.raises(NortaError, match=cause):
        as_marginal(thing)


def test_scipy_objects_of_every_style_are_accepted():
    assert as_marginal(stats.Normal(mu=1, sigma=2)) == marginal("norm", loc=1, scale=2)
    listed = as_marginal(stats.rv_discrete(values=([1, 5], [0.25, 0.75])))
    assert (listed.family, listed.mean()) == ("table", 4)
    assert as_marginal(stats.exp(stats.Normal())).from_normal(1.0) == pytest.approx(np.e)
    assert as_marginal(stats.make_distribution(stats.poisson)(mu=3)).from_normal(0.0) == 3


def test_a_table_inverts_its_own_cdf():
    variable = marginal("empirical", data=np.arange(10.0))
    values = np.arange(10.0)
    np.testing.assert_array_equal(variable.ppf(variable.cdf(values)), values)
    np.testing.assert_array_equal(variable.isf(variable.sf(values)), values)
