import contextlib

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from norta_core import LimitError, NortaError
from norta_core.files.variables.calls import read_call, write_call
from norta_core.marginals.textbook import FORMS, from_textbook

PROBABILITIES = [0.03, 0.4, 0.9]


@pytest.mark.parametrize(
    ("call", "truth"),
    [
        ("Normal(50, 4)", stats.norm(50, 4)),
        ("normal(50; 4,5)", stats.norm(50, 4.5)),
        ("Gaussian(σ=4, μ=−50)", stats.norm(-50, 4)),
        ("Normal(P50=1, P84.1344746068543=3)", stats.norm(1, 2)),
        ("PERT(80,100,160)", stats.beta(2, 4, 80, 80)),
        ("=RiskTriang(1, 2, 5)", stats.triang(0.25, 1, 4)),
        ("Triangular(min=1, most likely=2, max=5)", stats.triang(0.25, 1, 4)),
        ("Lognormal(0, 0.5)", stats.lognorm(0.5)),
        ("log-normal(mean=2, sd=2)", stats.lognorm(0.6931471805599453**0.5, scale=2**0.5)),
        ("Exponential(mean=4)", stats.expon(scale=4)),
        ("Exponential(4)", stats.expon(scale=0.25)),
        ("Gamma(shape=2, rate=4)", stats.gamma(2, scale=0.25)),
        ("Weibull(1.5, 10)", stats.weibull_min(1.5, scale=10)),
        ("Beta(2, 5)", stats.beta(2, 5)),
        ("Student's t(df=4)", stats.t(4)),
        ("Poisson(lambda=3)", stats.poisson(3)),
        ("Binomial(n=10, p=30%)", stats.binom(10, 0.3)),
        ("Discrete uniform(1, 6)", stats.randint(1, 7)),
        ("Discrete({0, 1}, {0.7, 0.3})", stats.bernoulli(0.3)),
        ("Normal(0, 1, lower limit=-1, upper limit=2)", stats.truncnorm(-1, 2)),
        ("Truncated(Normal(0, 1), min=0)", stats.halfnorm()),
        ("Risk(1, 30%)", stats.bernoulli(0.3)),
        ("Mixture([Uniform(0, 1), Uniform(1, 4)], [0.25, 0.75])", stats.uniform(0, 4)),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_call_means_what_the_textbook_says(call, truth):
    assert read_call(call).marginal.ppf(PROBABILITIES) == pytest.approx(truth.ppf(PROBABILITIES))


@pytest.mark.parametrize("family", FORMS)
def test_every_family_is_written_so_that_it_reads_back(family):
    variable = from_textbook(family, [field.default for field in FORMS[family].fields])
    again = read_call(write_call(variable)).marginal
    assert again.family == family
    assert again.ppf(PROBABILITIES) == pytest.approx(variable.ppf(PROBABILITIES), rel=1e-13)


def test_labels_keep_their_punctuation():
    call = 'Labels([low, "so-so; (or ""fair"")", "1,5"], [0.2, 0.5, 0.3], values=[1, 2, 5])'
    variable = read_call(call).marginal
    assert variable.labels == ("low", 'so-so; (or "fair")', "1,5")
    assert write_call(variable) == call


def test_a_reading_that_programs_differ_on_is_pointed_out():
    assert "logarithm" in read_call("Lognormal(1, 0.5)").notes[0]
    assert "rate" in read_call("Exponential(2)").notes[0]
    assert read_call("Lognormal(mean=1, sd=0.5)").notes == ()


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        ("Gamma(1,5, 2)", "comma may be part of a number"),
        ("PERT(1,200, 1,500, 2,000)", "comma may be part of a number"),
        ("PERT(1, 2)", "needs min, mode and max"),
        ("PERT(1, 2, 3, 4)", "has 4 arguments"),
        ("PERT(1, 2, 3", "not a call"),
        ("PERT(1, [2, 3)", "brackets"),
        ("Normal(1, mean=2)", "mean is given twice"),
        ("Normal(mean=1, 2)", "needs a name"),
        ("Normal(1, spread=2)", "not the name of a parameter"),
        ("Normal(1, 1+1)", "not a number"),
        ("Lognormal(100, 20)", "mean of the logarithm"),
        ("Risk(Normal(0, 1))", "needs a probability"),
        ("Risk(Normal(0, 1), 30)", "write 30% or 0.3"),
        ("Weibul(1, 2)", "did you mean Weibull"),
    ],
)
def test_a_bad_call_names_its_cause(call, cause):
    with pytest.raises(NortaError, match=cause):
        read_call(call)


def test_calls_have_limits():
    for call in ["Risk(" * 500 + "1" + ", 0.5)" * 500, f"Empirical([{'1, ' * 20_000}1])"]:
        with pytest.raises(LimitError):
            read_call(call)


PIECES = ["Normal(", "Risk(", "Mixture(", "Labels(", "Truncated(", "Table(", "Moments(", "[", "]"]
PIECES += [")", ")", ", ", ", ", ";", '"', "1", "0.5", "-2", "min=", "p=", "values=", "P10=", "a"]


@given(st.lists(st.sampled_from(PIECES), max_size=12).map("".join))
def test_any_text_gives_a_marginal_or_a_message(text):
    with contextlib.suppress(NortaError):
        assert read_call(text).marginal.family
