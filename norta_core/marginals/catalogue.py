"""The families that a spec file may name, and what their parameters must satisfy."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from numbers import Real
from types import MappingProxyType
from typing import Any

import numpy as np

from norta_core._support.arguments import brief, has_control_character
from norta_core._support.wording import number
from norta_core.errors import NortaError

MAX_LABEL_LENGTH = 200


@dataclass(frozen=True)
class Rule:
    """A condition on a parameter, with the words that complete "… must be"."""

    wording: str
    holds: Callable[[Any], bool]


REAL = Rule("a number", lambda x: True)
POSITIVE = Rule("greater than 0", lambda x: x > 0)
PROBABILITY = Rule("between 0 and 1", lambda x: 0 <= x <= 1)
CHANCE = Rule("above 0 and at most 1", lambda x: 0 < x <= 1)
WHOLE = Rule("a whole number below 2⁵³", lambda x: float(x).is_integer() and abs(x) < 2**53)
COUNT = Rule("a whole number from 1 to 2⁵³", lambda x: WHOLE.holds(x) and x >= 1)
NUMBERS = Rule("a list of numbers", lambda x: True)
LABELS = Rule("a list of labels", lambda x: True)


def checked(value: Any, rule: Rule, what: str) -> Any:
    """`value` as a plain finite number, or a tuple of numbers or labels, that satisfies `rule`."""
    if rule is NUMBERS:
        return _checked_numbers(value, what)
    if rule is LABELS:
        return _checked_labels(value, what)
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    try:
        usable = isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)
    except OverflowError:
        usable = False
    if not usable:
        raise NortaError(f"{what} must be a finite number, not {brief(value)}.")
    if not rule.holds(value):
        raise NortaError(f"{what} must be {rule.wording}, not {number(float(value), 12)}.")
    given_as_integer = isinstance(value, int | np.integer) and abs(int(value)) < 2**53
    if given_as_integer or rule in (WHOLE, COUNT):
        return int(value)
    return float(value)


def _checked_numbers(value: Any, what: str) -> tuple[float, ...]:
    if isinstance(value, list | tuple):
        # Text must be caught before NumPy pads every item to the longest one's length.
        plain = all(issubclass(kind, Real | np.bool_) for kind in set(map(type, value)))
    else:
        plain = np.asarray(value).dtype.kind in "fiub"
    try:
        array = np.asarray(value, dtype=float) if plain else None
    except OverflowError:
        array = None
    if array is None or array.ndim != 1 or array.size == 0:
        raise NortaError(f"{what} must be a list of one or more numbers.")
    finite = np.isfinite(array)
    if not finite.all():
        index = int(np.argmin(finite))
        raise NortaError(f"{what} must be finite, but item {index + 1} is {array[index]}.")
    return tuple(array.tolist())


def _checked_labels(value: Any, what: str) -> tuple[str, ...]:
    # A set has no order, and the order is what the labels mean.
    if isinstance(value, str | bytes | set | Mapping) or not isinstance(value, Iterable):
        raise NortaError(f"{what} must be a list from lowest to highest, such as ['low', 'high'].")
    labels = tuple(value)
    for label in labels:
        if not isinstance(label, str) or not label.strip():
            raise NortaError(f"{what} must each be some text, not {brief(label)}.")
        if len(label) > MAX_LABEL_LENGTH:
            raise NortaError(
                f"The label {brief(label)} is longer than {MAX_LABEL_LENGTH} characters."
            )
        if has_control_character(label):
            raise NortaError(
                f"The label {brief(label)} holds a line break or another control character."
            )
    repeated = [label for label, count in Counter(labels).items() if count > 1]
    if repeated:
        raise NortaError(f"The label {brief(repeated[0])} is used twice; labels must differ.")
    return tuple(map(str, labels))


@dataclass(frozen=True)
class Family:
    """A family's name for people, and the rule for each of its parameters."""

    title: str
    required: Mapping[str, Rule]  # In the order of SciPy's shape parameters.
    optional: Mapping[str, Rule]
    discrete: bool = False
    jointly: Rule | None = None  # A condition on several parameters at once.


def _continuous(title: str, jointly: Rule | None = None, **shapes: Rule) -> Family:
    return Family(title, shapes, {"loc": REAL, "scale": POSITIVE}, False, jointly)


def _counting(title: str, jointly: Rule | None = None, **shapes: Rule) -> Family:
    return Family(title, shapes, {"loc": REAL}, True, jointly)


_A_BELOW_B = Rule("a < b", lambda p: p["a"] < p["b"])

CATALOGUE: Mapping[str, Family] = MappingProxyType(
    {
        "norm": _continuous("Normal"),
        "uniform": _continuous("Uniform"),
        "expon": _continuous("Exponential"),
        "gamma": _continuous("Gamma", a=POSITIVE),
        "lognorm": _continuous("Lognormal", s=POSITIVE),
        "beta": _continuous("Beta", a=POSITIVE, b=POSITIVE),
        "weibull_min": _continuous("Weibull", c=POSITIVE),
        "triang": _continuous("Triangular", c=PROBABILITY),
        "pert": Family(
            "PERT",
            {"low": REAL, "mode": REAL, "high": REAL},
            {},
            jointly=Rule(
                "low ≤ mode ≤ high and low < high",
                lambda p: p["low"] <= p["mode"] <= p["high"] and p["low"] < p["high"],
            ),
        ),
        "t": _continuous("Student's t", df=POSITIVE),
        "chi2": _continuous("Chi-squared", df=POSITIVE),
        "f": _continuous("F", dfn=POSITIVE, dfd=POSITIVE),
        "pareto": _continuous("Pareto", b=POSITIVE),
        "genpareto": _continuous("Generalised Pareto", c=REAL),
        "gumbel_r": _continuous("Gumbel"),
        "logistic": _continuous("Logistic"),
        "laplace": _continuous("Laplace"),
        "cauchy": _continuous("Cauchy"),
        "truncnorm": _continuous("Truncated normal", _A_BELOW_B, a=REAL, b=REAL),
        "loguniform": _continuous("Log-uniform", _A_BELOW_B, a=POSITIVE, b=POSITIVE),
        "invgauss": _continuous("Inverse Gaussian", mu=POSITIVE),
        "skewnorm": _continuous("Skew normal", a=REAL),
        "johnsonsu": _continuous("Johnson SU (unbounded)", a=REAL, b=POSITIVE),
        "johnsonsb": _continuous("Johnson SB (bounded)", a=REAL, b=POSITIVE),
        "bernoulli": _counting("Bernoulli", p=PROBABILITY),
        "binom": _counting("Binomial", n=COUNT, p=PROBABILITY),
        "poisson": _counting("Poisson", mu=POSITIVE),
        "nbinom": _counting("Negative binomial", n=POSITIVE, p=CHANCE),
        "geom": _counting("Geometric", p=CHANCE),
        "hypergeom": _counting(
            "Hypergeometric",
            Rule("n ≤ M and N ≤ M", lambda p: max(p["n"], p["N"]) <= p["M"]),
            M=COUNT,
            n=COUNT,
            N=COUNT,
        ),
        "randint": _counting(
            "Discrete uniform",
            Rule("low < high", lambda p: p["low"] < p["high"]),
            low=WHOLE,
            high=WHOLE,
        ),
        "table": Family(
            "Table",
            {"values": NUMBERS, "probabilities": NUMBERS},
            {"labels": LABELS},
            discrete=True,
        ),
        "empirical": Family("Empirical", {"data": NUMBERS}, {}, discrete=True),
        "constant": Family("Constant", {"value": REAL}, {}, discrete=True),
    }
)
