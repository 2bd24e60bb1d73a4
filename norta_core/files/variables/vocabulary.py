"""The words that people use for families, parameters and measures."""

import difflib
import re
import unicodedata
from collections.abc import Mapping, Sequence

from norta_core._support.arguments import brief
from norta_core.errors import NortaError
from norta_core.marginals import CATALOGUE
from norta_core.marginals.judgement import percentile_label
from norta_core.marginals.textbook import FORMS

# Kinds of marginal that a list can name, though they are not families of the catalogue.
OTHER_TITLES = {
    "labels": "Labels",
    "four moments": "Moments",
    "occurring": "Risk",
    "truncated": "Truncated",
    "mixture": "Mixture",
    "saved": "Saved",
}
_FAMILY_SYNONYMS = {
    "norm": "gaussian, gauss, risknormal",
    "uniform": "unif, rectangular, riskuniform",
    "expon": "exp",
    "lognorm": "logn, lnorm",
    "triang": "triangle, tri, risktriang",
    "pert": "beta pert, three point, 3 point, three point estimate, riskpert",
    "t": "student, student t",
    "chi2": "chi square, chisq",
    "genpareto": "generalized pareto, gpd",
    "bernoulli": "binary, coin, yes no, yes or no, riskbernoulli",
    "binom": "riskbinomial",
    "poisson": "riskpoisson",
    "nbinom": "negbin, negbinom",
    "randint": "integer uniform, uniform integer",
    "table": "discrete, custom",
    "constant": "fixed, deterministic, certain, point",
    "johnsonsu": "johnson su",
    "johnsonsb": "johnson sb",
    "labels": "ordered labels, ordinal, categorical",
    "four moments": "four moments, 4 moments",
    "occurring": "risk event, zero inflated",
    "truncated": "truncate",
    "mixture": "mix",
}
_PARAMETER_SYNONYMS = {
    "min": "minimum, low, lowest, lower, optimistic, best case, min value",
    "mode": "most likely, likely, likeliest, ml, most probable, most likely value",
    "max": "maximum, high, highest, upper, pessimistic, worst case, max value",
    "mean": "average, avg, expected value",
    "sd": "standard deviation, std, stdev, std dev, st dev, s d, std deviation",
    "P50": "median",
    "mean of log": "meanlog, log mean, mean log",
    "sd of log": "sdlog, log sd, sd log",
    "skewness": "skew",
    "kurtosis": "kurt",
    "degrees of freedom": "df, dof, nu, ν",
    "location": "loc",
    "shift": "offset",
    "mu": "μ",
    "sigma": "σ",
    "lambda": "λ",
    "alpha": "α",
    "beta": "β",
    "theta": "θ",
    "labels": "levels, categories",
    "probabilities": "probs, shares, weights",
    "probability": "prob, chance, likelihood, probability of occurrence, probability of occurring, "
    "occurrence, occurrence probability, risk probability",
    "lower limit": "lower bound, low limit, min limit, limit min, limit low, floor, truncate min, "
    "truncation min, truncate low, truncate below, lower truncation",
    "upper limit": "upper bound, high limit, max limit, limit max, limit high, cap, truncate max, "
    "truncation max, truncate high, truncate above, upper truncation",
}
# Names that mean one parameter in one family, and another in the next.
SYNONYMS_IN_FAMILY: Mapping[str, Mapping[str, str]] = {
    "norm": {"mu": "mean", "sigma": "sd", "location": "mean", "scale": "sd"},
    "lognorm": {"mu": "mean of log", "sigma": "sd of log"},
    "expon": {"lambda": "rate"},
    "poisson": {"lambda": "mean", "rate": "mean", "mu": "mean"},
    "gamma": {"alpha": "shape", "k": "shape", "theta": "scale"},
    "weibull_min": {"k": "shape", "lambda": "scale"},
    "beta": {"a": "alpha", "b": "beta"},
    "uniform": {"a": "min", "b": "max"},
    "pareto": {"shape": "tail index", "alpha": "tail index"},
    "skewnorm": {"shape": "skew shape"},
    "truncnorm": {"mean": "mean before cut", "sd": "sd before cut"},
    "binom": {"n": "trials"},
    "nbinom": {"n": "successes"},
    "constant": {"mode": "value", "mean": "value"},
}
LIST_PARAMETERS = ("values", "probabilities", "labels", "data")
_OTHER_PARAMETERS = ("p", "n", "k", "a", "b", "excess kurtosis", "otherwise")

MEASURE_WORDS = {
    "pearson": "Pearson",
    "spearman": "Spearman",
    "kendall": "Kendall",
    "rank_cdf": "Rank (cdf)",
}

_UNIT = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")
_PERCENTILE = re.compile(
    r"(?:p|percentile) ?(?P<after>\d{1,2}(?:[.,]\d+)?) ?%?"
    r"|(?P<before>\d{1,2}(?:[.,]\d+)?) ?(?:%|(?:st|nd|rd|th|%)? ?percentile)"
)


class ParameterError(NortaError):
    """An error that lies in the parameters `keys`, so that their cells can be named.

    With no keys, it lies in the name of the distribution.
    """

    def __init__(self, message: str, keys: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.keys = keys


def plain(text: str) -> str:
    """Words in lower case, without punctuation or a unit in brackets."""
    text = unicodedata.normalize("NFKC", _UNIT.sub(" ", text)).casefold()
    return " ".join(re.findall(r"[^\W_]+", text))


def _by_synonym(synonyms: Mapping[str, str]) -> dict[str, str]:
    return {word: key for key, words in synonyms.items() for word in [key, *words.split(", ")]}


def _squeezed(text: str) -> str:
    return plain(text).replace(" ", "")


def title_of(family: str) -> str:
    """The name under which a list shows a family."""
    if family in OTHER_TITLES:
        return OTHER_TITLES[family]
    return _UNIT.sub("", CATALOGUE[family].title).strip()


_FAMILIES = {
    _squeezed(word): family
    for word, family in [
        *_by_synonym(_FAMILY_SYNONYMS).items(),
        *((family, family) for family in FORMS),
        *((title_of(family), family) for family in [*FORMS, *OTHER_TITLES]),
    ]
}
_PARAMETERS = _by_synonym(_PARAMETER_SYNONYMS)


def known_family(text: str) -> str | None:
    return _FAMILIES.get(_squeezed(text).removesuffix("distribution"))


def family_named(text: str) -> str:
    """The family that `text` names, or an error that suggests the nearest name."""
    if family := known_family(text):
        return family
    typed = _squeezed(text)[:40]
    transposed = [name for name in _FAMILIES if sorted(name) == sorted(typed)]
    nearest = transposed or difflib.get_close_matches(typed, _FAMILIES, n=1, cutoff=0.7)
    if nearest:
        advice = f"did you mean {title_of(_FAMILIES[nearest[0]])}?"
    else:
        advice = "the usual ones are PERT, Triangular, Normal, Lognormal, Uniform and Poisson."
    raise ParameterError(f"{brief(text)} is not a known distribution; {advice}")


def parameter_key(text: str) -> str:
    """The one spelling that we use for a parameter, such as "mode" or "P10"."""
    if match := _PERCENTILE.fullmatch(_UNIT.sub("", text).strip().casefold()):
        return percentile_label(float((match["after"] or match["before"]).replace(",", ".")))
    return _PARAMETERS.get(plain(text), plain(text))


def field_keys(family: str) -> list[str]:
    """The keys of a family's textbook parameters, in their usual order."""
    keys = [parameter_key(field.label) for field in FORMS[family].fields]
    # A list's "probability" is that of a risk event, so a family's own is "p".
    return ["p" if key == "probability" else key for key in keys]


KNOWN_PARAMETERS = {
    *_PARAMETER_SYNONYMS,
    *LIST_PARAMETERS,
    *_OTHER_PARAMETERS,
    *(key for family in FORMS for key in field_keys(family)),
}


def measures_named(text: str) -> set[str]:
    """The measures that some text mentions, as in "Spearman rank correlations"."""
    words = set(re.findall(r"[^\W_]+", text.casefold()))
    if {"rank", "cdf"} <= words:
        return {"rank_cdf"}
    named = words & {"pearson", "spearman", "kendall"}
    if not named and "rank" in words and words & {"correlation", "correlations"}:
        return {"spearman"}
    return named
