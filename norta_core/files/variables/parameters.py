"""From a family and its named parameters to a marginal."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from norta_core._support.wording import listed, number
from norta_core.errors import NortaError
from norta_core.estimation import judgement as fitting
from norta_core.estimation.four_moments import marginal_from_four_moments
from norta_core.files.variables.vocabulary import (
    SYNONYMS_IN_FAMILY,
    ParameterError,
    field_keys,
    title_of,
)
from norta_core.marginals import Marginal, from_plain
from norta_core.marginals.catalogue import POSITIVE, REAL, checked
from norta_core.marginals.judgement import Judgement, percent_of
from norta_core.marginals.textbook import FORMS, from_textbook

# Parameters that may be left out, and then take the form's default. A shift always may.
_OPTIONAL = {
    "beta": ("min", "max"),
    "t": ("location", "scale"),
    "chi2": ("scale",),
    "f": ("scale",),
    "genpareto": ("threshold",),
}
# A parameter that some books give as its reciprocal.
_RECIPROCALS = {"expon": {"mean": "rate", "scale": "rate"}, "gamma": {"rate": "scale"}}
_KEYS_OUTSIDE_THE_CATALOGUE = {
    "labels": ["labels", "probabilities", "values"],
    "four moments": ["mean", "sd", "skewness", "kurtosis"],
}
_RANGES = ("pert", "triang", "uniform")
_LIMITS = {"lower limit": "min", "upper limit": "max"}


@dataclass(frozen=True)
class Described:
    """A marginal as a row or a call gives it."""

    marginal: Marginal
    judgement: Judgement | None = None
    notes: tuple[str, ...] = ()  # What was assumed, missed or not used, as whole sentences.

    def noting(self, *notes: str) -> "Described":
        return replace(self, notes=(*self.notes, *notes))


def positional_keys(family: str) -> list[str]:
    return _KEYS_OUTSIDE_THE_CATALOGUE.get(family) or field_keys(family)


def required_keys(family: str) -> list[str]:
    optional = ("shift", *_OPTIONAL.get(family, ()))
    return [key for key in field_keys(family) if key not in optional]


def from_parameters(family: str, parameters: Mapping[str, Any]) -> Described:
    """The marginal of `family`, with any limits and probability among `parameters` applied.

    Each step takes the parameters that it uses out of one dictionary. A note names what is left.
    """
    left = _in_the_familys_terms(family, parameters)
    described = _base(family, left)
    for limit, bound in _LIMITS.items():
        if bound in left and limit not in left and family != "constant":
            left[limit] = left.pop(bound)
            described = described.noting(f"Its {bound} was taken as a limit, at which it is cut.")
    if "p" in left and "probability" not in left:
        left["probability"] = left.pop("p")
    return with_limits_and_probability(described, left)


def with_limits_and_probability(described: Described, parameters: Mapping[str, Any]) -> Described:
    """Limits come first, so that they bound a risk's impact and leave its zeros alone."""
    left, variable = dict(parameters), described.marginal
    limits = {key: _number(left, key) for key in _LIMITS if key in left}
    if limits:
        try:
            variable = variable.truncated(*map(limits.get, _LIMITS))
        except NortaError as error:
            raise ParameterError(str(error), list(limits)) from None
    if "probability" in left:
        probability = _probability(left)
        otherwise = _number(left, "otherwise") if "otherwise" in left else 0
        if probability < 1:
            variable = variable.occurring(probability, otherwise)
    described = replace(described, marginal=variable)
    if left:
        return described.noting(f"Not needed, and so not used: its {listed(left, most=8)}.")
    return described


def _probability(left: dict[str, Any]) -> float:
    value = _number(left, "probability")
    if not 0 <= value <= 1:
        message = f"The probability must be between 0 and 1, not {number(value, 6)}"
        if 1 < value <= 100:
            message += f"; write {value:g}% or {value / 100:g}"
        raise ParameterError(f"{message}.", ["probability"])
    return value


def _number(left: dict[str, Any], key: str, rule: Any = REAL) -> Any:
    """Take one parameter out, checked."""
    try:
        return checked(left.pop(key), rule, f"The {key}")
    except NortaError as error:
        raise ParameterError(str(error), [key]) from None


def _in_the_familys_terms(family: str, parameters: Mapping[str, Any]) -> dict[str, Any]:
    given = dict(parameters)
    for synonym, key in SYNONYMS_IN_FAMILY.get(family, {}).items():
        if synonym in given and key not in given:
            given[key] = given.pop(synonym)
    for other, key in _RECIPROCALS.get(family, {}).items():
        if other in given and key not in given:
            given[key] = 1 / _number(given, other, POSITIVE)
    if "p" in positional_keys(family) and "p" not in given and "probability" in given:
        given["p"] = given.pop("probability")
    return given


def _base(family: str, left: dict[str, Any]) -> Described:
    if family == "labels" or (family in ("table", "bernoulli") and "labels" in left):
        return _labelled(left)
    if family == "four moments":
        return _from_four_moments(left)
    if all(key in left for key in required_keys(family)):
        if family in _RANGES and len({left[key] for key in required_keys(family)}) == 1:
            return _fixed_line(family, left)
        return _from_textbook(family, left)
    # Beside percentiles or moments, a min would be a parameter that the fit then ignores.
    has_own_range = "min" in field_keys(family) and left.keys() & {"min", "max"}
    percentiles = [key for key in left if percent_of(key) is not None]
    if len(percentiles) > 1 and family in fitting.PERCENTILE_FAMILIES and not has_own_range:
        stated = {percent_of(key) or 0.0: _number(left, key) for key in percentiles}
        return _judged(fitting.meet_percentiles(family, stated))
    if {"mean", "sd"} <= left.keys() and family in fitting.MOMENT_FAMILIES and not has_own_range:
        mean, sd = _number(left, "mean"), _number(left, "sd", POSITIVE)
        return _judged(fitting.marginal_from_moments(family, mean, sd))
    raise _incomplete(family, left)


def _from_textbook(family: str, left: dict[str, Any]) -> Described:
    values = [
        _number(left, key, field.rule) if key in left else field.default
        for key, field in zip(field_keys(family), FORMS[family].fields, strict=True)
    ]
    variable = from_textbook(family, values)
    return Described(variable, notes=variable.notes)


def _fixed_line(family: str, left: dict[str, Any]) -> Described:
    """An estimate often lists a fixed price as a range with nothing in it."""
    value, *_ = [_number(left, key) for key in required_keys(family)]
    described = Described(from_textbook("constant", [value]))
    return described.noting("Its min and max are equal, so it is a constant.")


def _labelled(left: dict[str, Any]) -> Described:
    if "p" in left and "probabilities" not in left:
        p = _number(left, "p")
        left["probabilities"] = [1 - p, p]
    _require(left, ["labels", "probabilities"], "Labels")
    params = {key: left.pop(key) for key in positional_keys("labels") if key in left}
    variable = from_plain({"family": "table", "params": params})
    return Described(variable, notes=variable.notes)


def _from_four_moments(left: dict[str, Any]) -> Described:
    if "excess kurtosis" in left and "kurtosis" not in left:
        left["kurtosis"] = _number(left, "excess kurtosis") + 3
    keys = positional_keys("four moments")
    _require(left, keys, "Moments")
    return _judged(marginal_from_four_moments(*(_number(left, key) for key in keys)))


def _judged(judgement: Judgement) -> Described:
    described = Described(judgement.marginal, judgement)
    title = title_of(str(judgement.marginal.family))
    if judgement.marginal.family in fitting.FROM_ZERO and judgement.marginal.loc:
        start = number(judgement.marginal.loc, 4)
        described = described.noting(f"To meet its percentiles, the {title} starts at {start}.")
    if judgement.miss > fitting.MET:
        gaps = fitting.gaps_in_words(judgement)
        described = described.noting(f"No {title} meets all that was said. The closest has {gaps}.")
    return described


def _require(left: Mapping[str, Any], keys: Sequence[str], title: str) -> None:
    missing = [key for key in keys if key not in left]
    if missing:
        raise ParameterError(
            f"{title} needs {listed(keys)}, but has no {listed(missing)}.", missing
        )


def _incomplete(family: str, left: Mapping[str, Any]) -> ParameterError:
    required = required_keys(family)
    ways = [listed(required)]
    if family in fitting.MOMENT_FAMILIES and required != ["mean", "sd"]:
        ways.append("mean and sd")
    if family in fitting.PERCENTILE_FAMILIES:
        ways.append("percentiles such as P10, P50 and P90")
    has = f"only {listed(left, most=8)}" if left else "no parameters"
    message = f"{title_of(family)} needs {'; or '.join(ways)}. This one has {has}."
    partly_given = any(key in left for key in required)
    return ParameterError(message, [key for key in required if partly_given and key not in left])
