import json
import pickle

import numpy as np
import pytest
from scipy import stats
from scipy.special import ndtr

from norta_core.errors import LimitError, NortaError, NortaWarning
from norta_core.marginals import as_marginal, from_plain, marginal, mixture, to_plain
from norta_core.marginals.preview import display_range, preview
from norta_core.marginals.textbook import describe, from_textbook, python_call

pytestmark = pytest.mark.filterwarnings("error")

NORMAL, POISSON = marginal("norm"), marginal("poisson", mu=3)
PERT = marginal("pert", low=10, mode=20, high=60)
LEVELS = marginal("table", labels=["low", "medium", "high"], probabilities=[0.5, 0.3, 0.2])
COMPOSED = {
    "truncated": marginal("lognorm", s=1, scale=50).truncated(10, 400),
    "far in a tail": NORMAL.truncated(low=10),
    "risk": PERT.occurring(0.3),
    "rare loss": marginal("gamma", a=0.5, loc=-50).truncated(high=-1).occurring(1e-4),
    "atom inside": NORMAL.occurring(0.6, otherwise=0.5),
    "two humps": mixture([NORMAL, marginal("gamma", a=3, loc=4)], [0.7, 0.3]),
    "with a gap": mixture([marginal("uniform"), marginal("uniform", loc=2)], [0.25, 0.75]),
    "count and density": mixture([POISSON, marginal("expon", scale=2), 7.5], [0.3, 0.6, 0.1]),
    "nested": mixture([PERT.occurring(0.5), NORMAL], [0.5, 0.5]).truncated(0, 30).occurring(0.9, 5),
    "extra zeros": POISSON.occurring(0.6),
    "positive count": POISSON.truncated(low=1),
    "wide count": marginal("geom", p=1e-7).truncated(low=5).occurring(0.5),
    "labels": LEVELS.truncated(low=1),
    "constant": marginal("constant", value=12.5),
}
each_composed = pytest.mark.parametrize("variable", COMPOSED.values(), ids=COMPOSED)


@each_composed
def test_both_paths_give_the_least_value_that_reaches_the_probability(variable):
    z = np.sort(np.random.default_rng(1).uniform(-5.5, 5.5, 1500))
    for x in (variable.from_normal(z), variable.fast_transform()(z)):
        assert (np.diff(x) >= 0).all()
        assert (variable.cdf(x) >= ndtr(z) - 1e-9).all()
        assert (variable.cdf(np.nextafter(x, -np.inf)) <= ndtr(z) + 1e-9).all()
    atoms = variable.atoms
    likely = atoms.values[atoms.probabilities > 1e-6]
    np.testing.assert_array_equal(variable.ppf(variable.cdf(likely[:-1])), likely[:-1])


@each_composed
def test_it_survives_json_pickle_and_its_own_python_call(variable):
    assert from_plain(json.loads(json.dumps(to_plain(variable)))) == variable
    assert pickle.loads(pickle.dumps(variable)) == variable
    assert marginal(variable.family, **variable.params) == variable
    assert eval(python_call(variable), {"marginal": marginal, "mixture": mixture}) == variable


@each_composed
def test_its_preview_shows_nearly_all_the_probability(variable):
    shape = preview(variable)
    drawn = shape.height.sum() if shape.bars else np.trapezoid(shape.height, shape.x)
    assert drawn + shape.atom_probabilities.sum() == pytest.approx(1, abs=0.04)


def test_a_rare_risk_is_drawn_over_the_range_of_its_impact():
    assert display_range(PERT.occurring(0.001)) == (0, 60)


@pytest.mark.parametrize(("low", "high"), [(-1, 2), (10, np.inf), (-np.inf, -6), (0.3, 0.3001)])
def test_a_truncated_normal_is_scipys(low, high):
    ours, theirs = NORMAL.truncated(low, high), stats.truncnorm(low, high)
    q = np.array([0, 1e-9, 0.2, 0.9, 1 - 1e-9, 1])
    np.testing.assert_allclose(ours.ppf(q), theirs.ppf(q), rtol=1e-7)
    x = theirs.ppf(q[2:4])
    np.testing.assert_allclose([ours.sf(x), ours.pdf(x)], [theirs.sf(x), theirs.pdf(x)], rtol=1e-9)
    assert ours.mean() == pytest.approx(theirs.mean(), rel=1e-9)


@pytest.mark.parametrize(
    ("variable", "mean", "variance"),
    [
        (NORMAL.truncated(low=0), np.sqrt(2 / np.pi), 1 - 2 / np.pi),
        (marginal("cauchy").truncated(-1, 1), 0, 4 / np.pi - 1),
        (marginal("cauchy").truncated(low=0), np.inf, np.inf),
        (marginal("pareto", b=1.5).truncated(low=2), 6, np.inf),
        (marginal("pareto", b=2.01).truncated(low=2), 4.02 / 1.01, 4 * 2.01 / 1.01**2 / 0.01),
        (marginal("expon").occurring(0.3, otherwise=-1), -0.4, 0.6 + 0.7 - 0.16),
        (POISSON.occurring(0.6), 1.8, 0.6 * 12 - 1.8**2),
        (marginal("geom", p=0.2).truncated(low=11), 15, 20),
        (marginal("geom", p=1e-7).truncated(low=1e7 + 1), 2e7, 1e14),
        (marginal("randint", low=0, high=10**9).truncated(3, 8), 5.5, 35 / 12),
        (mixture([NORMAL, 4], [0.5, 0.5]), 2, 4.5),
    ],
)
def test_moments_have_their_closed_forms(variable, mean, variance):
    assert (variable.mean(), variable.var()) == pytest.approx((mean, variance), rel=1e-6, abs=1e-9)
    assert variable.has_variance == np.isfinite(variance)


def test_a_heavy_count_keeps_its_infinite_variance_until_it_is_cut_off():
    zipf = as_marginal(stats.zipf(2.5))
    assert not zipf.truncated(low=2).has_variance and not zipf.occurring(0.5).has_variance
    k = np.arange(1.0, 101)
    assert zipf.truncated(high=100).mean() == pytest.approx(np.sum(k**-1.5) / np.sum(k**-2.5))


def test_limits_belong_to_the_range_and_keep_an_atom_on_them():
    risk = marginal("uniform", scale=10).occurring(0.5)
    assert risk.truncated(0, 5).atoms.probabilities == pytest.approx([2 / 3])
    assert not risk.truncated(low=1e-9).has_ties
    assert risk.truncated(high=0).is_constant and risk.occurring(0).is_constant
    assert POISSON.truncated(1.5, 3).atoms.values.tolist() == [2, 3]


def test_what_was_said_counts_in_equality():
    assert PERT.truncated(high=70) != PERT.truncated(high=80)
    assert marginal("table", labels=["a", "b", "c"], probabilities=[0.5, 0.3, 0.2]) != LEVELS
    assert PERT.truncated() is PERT


def test_labels_come_back_from_samples():
    sample = LEVELS.from_normal([-1, 0.5, 2])
    assert [LEVELS.labels[k] for k in LEVELS.label_positions(sample)] == ["low", "medium", "high"]
    assert preview(LEVELS).labels == LEVELS.labels
    with pytest.raises(NortaError, match=r"0\.5 stands for none"):
        LEVELS.label_positions([0.5])


def test_descriptions_read_as_sentences():
    assert describe(PERT.truncated(high=50).occurring(0.3)) == (
        "30% chance of PERT (min 10, mode 20, max 60), at most 50, otherwise 0"
    )
    assert describe(mixture([POISSON, -2], [0.25, 0.75])) == (
        "Mixture of 25% Poisson (mean 3) and 75% Constant (−2)"
    )
    assert describe(LEVELS) == "Labels (low, medium and high)"


@pytest.mark.parametrize("given", [[0.333] * 3, [0.33] * 3, [0.17] * 6, [0.1667, 0.1667, 0.6667]])
def test_rounded_probabilities_are_rescaled_with_a_note(given):
    values = list(range(len(given)))
    with pytest.warns(NortaWarning, match="rescaled") as caught:
        table = marginal("table", values=values, probabilities=given)
    assert table.notes == (str(caught[0].message),) == table.occurring(0.5).notes
    assert table.pmf(values) == pytest.approx(np.divide(given, sum(given)))
    assert from_textbook("table", [values, given]) == table == from_plain(to_plain(table))
    with pytest.warns(NortaWarning, match="weights"):
        mixture(values, given)


@pytest.mark.parametrize("given", [[0.3] * 3, [0.5, 0.49], [0.333, 0.333, 0.33], [0.05] * 19])
def test_a_gap_that_rounding_cannot_explain_is_refused(given):
    with pytest.raises(NortaError, match="must add up to 1"):
        marginal("table", values=list(range(len(given))), probabilities=given)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: NORMAL.truncated(2, 1), "lower limit 2 is above"),
        (lambda: NORMAL.truncated(1, 1), "no probability"),
        (lambda: PERT.truncated(low=70), "no probability.* between 10"),
        (lambda: POISSON.truncated(1.2, 1.8), "no probability"),
        (lambda: NORMAL.truncated(low=np.nan), "lower limit must be a finite number"),
        (lambda: NORMAL.occurring(30), "between 0 and 1, not 30"),
        (lambda: NORMAL.occurring(0.5, "none"), "finite number"),
        (lambda: mixture([NORMAL, PERT], [1]), "2 marginals but 1 weight"),
        (lambda: mixture([NORMAL, PERT], [2, 1]), "between 0 and 1, not 2"),
        (lambda: mixture(NORMAL, [1]), "list of marginals"),
        (lambda: mixture([NORMAL, marginal("geom", p=1e-7)], [0.5, 0.5]), "only with whole"),
        (lambda: marginal("table", labels=["a", "a"], probabilities=[0.5, 0.5]), "used twice"),
        (lambda: marginal("table", labels={"a", "b"}, probabilities=[0.5, 0.5]), "lowest to"),
        (lambda: marginal("table", labels=["a"], probabilities=[0.5, 0.5]), "1 label but 2"),
        (lambda: marginal("table", labels=["a\nb"], probabilities=[1]), "line break"),
        (lambda: marginal("table", **{**LEVELS.params, "values": [3, 2, 1]}), "must increase"),
        (lambda: from_plain({"family": "occurring", "params": {"of": 3, "p": 1}}), '"family"'),
        (lambda: from_plain({"family": "truncated", "params": {"low": 1}}), "parameter of"),
        (lambda: to_plain(as_marginal(stats.rice(1)).occurring(0.5)), "not from the catalogue"),
    ],
)
def test_bad_input_names_its_cause(make, cause):
    with pytest.raises(NortaError, match=cause):
        make()


def test_the_limits_on_nesting_and_on_atoms():
    entry = {"family": "norm"}
    for _ in range(2000):
        entry = {"family": "truncated", "params": {"of": entry, "low": 0}}
    with pytest.raises(LimitError, match="8 deep"):
        from_plain(entry)
    with pytest.raises(LimitError, match="5,000 separate values"):
        mixture([marginal("empirical", data=np.arange(6000)), NORMAL], [0.9, 0.1])
