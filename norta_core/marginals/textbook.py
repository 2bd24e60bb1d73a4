"""Each family's parameters as textbooks give them, and their translation to SciPy's."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from norta_core._support.wording import listed, number, plural
from norta_core.errors import NortaError
from norta_core.marginals.catalogue import (
    CATALOGUE,
    CHANCE,
    COUNT,
    NUMBERS,
    POSITIVE,
    PROBABILITY,
    REAL,
    WHOLE,
    Rule,
    checked,
)
from norta_core.marginals.construction import build
from norta_core.marginals.distribution import Marginal


@dataclass(frozen=True)
class Field:
    """One number, or list of numbers, that a person fills in."""

    label: str
    default: Any
    rule: Rule = REAL


@dataclass(frozen=True)
class Form:
    """A family's fields, and the translation between their values and SciPy's parameters."""

    fields: Sequence[Field]
    to_scipy: Callable[..., dict[str, Any]]  # From the fields' values, in order.
    from_scipy: Callable[..., Sequence[Any]]  # From SciPy's keywords.


def _same(**fields: Field) -> Form:
    """A form whose fields are SciPy's parameters under other labels."""
    defaults = {"loc": 0, "scale": 1}
    return Form(
        list(fields.values()),
        lambda *values: dict(zip(fields, values, strict=True)),
        lambda **params: [(defaults | params)[name] for name in fields],
    )


def _positive(label: str, default: float = 1) -> Field:
    return Field(label, default, POSITIVE)


def _span(low: float, high: float, *inside: float) -> dict[str, float]:
    if not low < high:
        raise NortaError(
            f"Min must be less than max, but they are {number(low, 12)} and {number(high, 12)}."
        )
    for mode in inside:
        if not low <= mode <= high:
            raise NortaError(
                f"The mode {number(mode, 12)} must lie between {number(low, 12)} and "
                f"{number(high, 12)}."
            )
    return {"loc": low, "scale": high - low}


def _ordered(low: float, high: float, *inside: float) -> float:
    """`low`, once the order has been checked."""
    return _span(low, high, *inside)["loc"]


_SHIFT, _LOCATION, _SCALE = Field("Shift", 0), Field("Location", 0), _positive("Scale")
_MIN, _MAX, _MODE = Field("Min", 0), Field("Max", 1), Field("Mode", 0.3)
_DF, _SD = _positive("Degrees of freedom", 5), _positive("Standard deviation")
_LOG_MEAN = Rule("between −700 and 700", lambda x: abs(x) <= 700)

FORMS: Mapping[str, Form] = {
    "norm": _same(loc=Field("Mean", 0), scale=_SD),
    "uniform": Form([_MIN, _MAX], _span, lambda loc=0, scale=1: (loc, loc + scale)),
    "expon": Form(
        [_positive("Rate"), _SHIFT],
        lambda rate, shift: {"loc": shift, "scale": 1 / rate},
        lambda loc=0, scale=1: (1 / scale, loc),
    ),
    "gamma": _same(a=_positive("Shape", 2), scale=_SCALE, loc=_SHIFT),
    "lognorm": Form(
        [Field("Mean of log", 0, _LOG_MEAN), _positive("SD of log", 0.5), _SHIFT],
        lambda mean, sd, shift: {"s": sd, "loc": shift, "scale": math.exp(mean)},
        lambda s, loc=0, scale=1: (math.log(scale), s, loc),
    ),
    "beta": Form(
        [_positive("Alpha", 2), _positive("Beta", 5), _MIN, _MAX],
        lambda a, b, low, high: {"a": a, "b": b, **_span(low, high)},
        lambda a, b, loc=0, scale=1: (a, b, loc, loc + scale),
    ),
    "weibull_min": _same(c=_positive("Shape", 1.5), scale=_SCALE, loc=_SHIFT),
    "triang": Form(
        [_MIN, _MODE, _MAX],
        lambda low, mode, high: _span(low, high, mode) | {"c": (mode - low) / (high - low)},
        lambda c, loc=0, scale=1: (loc, loc + c * scale, loc + scale),
    ),
    "pert": Form(
        [_MIN, _MODE, _MAX],
        lambda low, mode, high: {"low": _ordered(low, high, mode), "mode": mode, "high": high},
        lambda low, mode, high: (low, mode, high),
    ),
    "t": _same(df=_DF, loc=_LOCATION, scale=_SCALE),
    "chi2": _same(df=_DF, scale=_SCALE, loc=_SHIFT),
    "f": _same(
        dfn=_positive("Numerator df", 5),
        dfd=_positive("Denominator df", 20),
        scale=_SCALE,
        loc=_SHIFT,
    ),
    "pareto": _same(b=_positive("Tail index", 4), scale=_SCALE, loc=_SHIFT),
    "genpareto": _same(c=Field("Shape", 0.2), scale=_SCALE, loc=Field("Threshold", 0)),
    "gumbel_r": _same(loc=_LOCATION, scale=_SCALE),
    "logistic": _same(loc=_LOCATION, scale=_SCALE),
    "laplace": _same(loc=_LOCATION, scale=_SCALE),
    "cauchy": _same(loc=_LOCATION, scale=_SCALE),
    "truncnorm": Form(
        [
            Field("Mean before cut", 0),
            _positive("SD before cut"),
            Field("Min", -1),
            Field("Max", 2),
        ],
        lambda mean, sd, low, high: {
            "a": (_ordered(low, high) - mean) / sd,
            "b": (high - mean) / sd,
            "loc": mean,
            "scale": sd,
        },
        lambda a, b, loc=0, scale=1: (loc, scale, loc + a * scale, loc + b * scale),
    ),
    "loguniform": Form(
        [_positive("Min"), _positive("Max", 10), _SHIFT],
        lambda low, high, shift: {"a": _ordered(low, high), "b": high, "loc": shift},
        lambda a, b, loc=0, scale=1: (a * scale, b * scale, loc),
    ),
    "invgauss": Form(
        [_positive("Mean"), _positive("Shape", 3), _SHIFT],
        lambda mean, shape, shift: {"mu": mean / shape, "loc": shift, "scale": shape},
        lambda mu, loc=0, scale=1: (mu * scale, scale, loc),
    ),
    "skewnorm": _same(a=Field("Skew shape", 3), loc=_LOCATION, scale=_SCALE),
    "johnsonsu": _same(a=Field("Gamma", -1), b=_positive("Delta", 2), loc=_LOCATION, scale=_SCALE),
    "johnsonsb": Form(
        [Field("Gamma", 1), _positive("Delta", 1.5), _MIN, _MAX],
        lambda a, b, low, high: {"a": a, "b": b, **_span(low, high)},
        lambda a, b, loc=0, scale=1: (a, b, loc, loc + scale),
    ),
    "bernoulli": _same(p=Field("Probability", 0.5, PROBABILITY), loc=_SHIFT),
    "binom": _same(
        n=Field("Trials", 10, COUNT), p=Field("Probability", 0.3, PROBABILITY), loc=_SHIFT
    ),
    "poisson": _same(mu=_positive("Mean", 3), loc=_SHIFT),
    "nbinom": _same(n=_positive("Successes", 3), p=Field("Probability", 0.4, CHANCE), loc=_SHIFT),
    "geom": _same(p=Field("Probability", 0.3, CHANCE), loc=_SHIFT),
    "hypergeom": _same(
        M=Field("Population", 50, COUNT),
        n=Field("Marked", 15, COUNT),
        N=Field("Draws", 10, COUNT),
        loc=_SHIFT,
    ),
    "randint": Form(
        [Field("Min", 1, WHOLE), Field("Max", 6, WHOLE), _SHIFT],
        lambda low, high, shift: {"low": _ordered(low, high), "high": high + 1, "loc": shift},
        lambda low, high, loc=0: (low, high - 1, loc),
    ),
    "table": _same(
        values=Field("Values", (0, 1, 5), NUMBERS),
        probabilities=Field("Probabilities", (0.5, 0.3, 0.2), NUMBERS),
    ),
    "empirical": _same(data=Field("Data", (2, 3, 3, 5, 8, 13), NUMBERS)),
    "constant": _same(value=Field("Value", 0)),
}


def from_textbook(family: str, values: Sequence[Any]) -> Marginal:
    """The marginal whose fields in `FORMS[family]` have these values. Show its `notes`."""
    form = FORMS[family]
    fields = zip(form.fields, values, strict=True)
    params = form.to_scipy(*(checked(value, field.rule, field.label) for field, value in fields))
    usual = (("loc", 0), ("scale", 1))
    return build(family, dict(item for item in params.items() if item not in usual))


def to_textbook(variable: Marginal) -> Sequence[Any]:
    """The values of the fields in `FORMS`, for a marginal from the catalogue."""
    return FORMS[str(variable.family)].from_scipy(**variable.params)


def describe(variable: Marginal) -> str:
    """A marginal in one line, such as "Gamma (shape 2, scale 50), at most 300"."""
    if variable.family is None:
        return "A SciPy distribution"
    if variable.parts:
        return _describe_composed(variable)
    title = CATALOGUE[variable.family].title
    if variable.family == "constant":
        return f"{title} ({number(variable.params['value'], 12)})"
    if variable.labels is not None:
        return f"Labels ({listed(variable.labels)})"
    if variable.law.table:
        return f"{title} ({plural(len(variable.law.table[0]), 'value')})"
    fields = zip(FORMS[variable.family].fields, to_textbook(variable), strict=True)
    shown = [
        f"{field.label.lower()} {number(value, 4)}"
        for field, value in fields
        if field is not _SHIFT or value != 0
    ]
    return f"{title} ({', '.join(shown)})"


def _describe_composed(variable: Marginal) -> str:
    params = variable.params
    # Brackets show how far an inner risk event or mixture reaches.
    parts = [
        f"[{describe(part)}]" if part.family in ("occurring", "mixture") else describe(part)
        for part in variable.parts
    ]
    if variable.family == "mixture":
        shares = zip(params["weights"], parts, strict=True)
        return "Mixture of " + listed(f"{_percent(weight)} {part}" for weight, part in shares)
    if variable.family == "occurring":
        otherwise = number(params["otherwise"], 6)
        return f"{_percent(params['p'])} chance of {parts[0]}, otherwise {otherwise}"
    if params["low"] is None:
        return f"{parts[0]}, at most {number(params['high'], 6)}"
    if params["high"] is None:
        return f"{parts[0]}, at least {number(params['low'], 6)}"
    return f"{parts[0]}, between {number(params['low'], 6)} and {number(params['high'], 6)}"


def _percent(probability: float) -> str:
    return f"{number(100 * probability, 6)}%"


def python_call(variable: Marginal) -> str:
    """The call that makes this marginal: SciPy's where SciPy has the family."""
    if variable.parts or variable.family in (None, "pert", "table", "empirical", "constant"):
        return repr(variable)
    arguments = ", ".join(f"{name}={value:.12g}" for name, value in variable.params.items())
    return f"scipy.stats.{variable.family}({arguments})"
