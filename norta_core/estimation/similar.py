"""A first guess at one family's parameters, from a marginal of another family."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from norta_core.errors import NortaError
from norta_core.estimation import judgement
from norta_core.marginals import Marginal, marginal
from norta_core.marginals.textbook import FORMS, from_textbook, to_textbook

_PERCENTS = (10.0, 50.0, 90.0)
_DIGITS_OF_SPREAD = 3
_DRIFT_FROM_ROUNDING = 0.02  # The most that rounding may move a percentile, as a share of spread.


def similar_fields(variable: Marginal, family: str) -> Sequence[Any]:
    """Values for the fields of `FORMS[family]` that give about the same centre and spread.

    They are the form's defaults if the family has no such member, or if `variable` is itself just
    a form's defaults, and so says nothing about any quantity.

    >>> similar_fields(marginal("norm", loc=100, scale=25), "gamma")
    [16.0, 6.25, 0.0]
    """
    defaults = [field.default for field in FORMS[family].fields]
    if _is_default(variable):
        return defaults
    try:
        return _rounded_fields(_similar(variable, family))
    except NortaError:
        return defaults


def rounded_like(value: float, spread: float) -> float:
    """`value` without the digits that are negligible beside `spread`."""
    if not 0 < spread < math.inf:
        return float(value)
    return round(float(value), _DIGITS_OF_SPREAD - 1 - math.floor(math.log10(spread))) + 0.0


def _is_default(variable: Marginal) -> bool:
    form = FORMS.get(str(variable.family))
    if form is None:
        return False
    return variable == from_textbook(str(variable.family), [f.default for f in form.fields])


def _similar(variable: Marginal, family: str) -> Marginal:
    mean, sd = variable.mean(), variable.std()
    if family == "constant":
        return marginal("constant", value=rounded_like(mean, sd))
    if family == "poisson":
        return marginal("poisson", mu=mean)
    if family == "expon":
        return marginal("expon", scale=mean)
    if family in judgement.MOMENT_FAMILIES:
        return judgement.marginal_from_moments(family, mean, sd).marginal
    percentiles = {percent: float(variable.ppf(percent / 100)) for percent in _PERCENTS}
    return judgement.marginal_from_percentiles(family, percentiles).marginal


def _rounded_fields(variable: Marginal) -> list[float]:
    """The variable's fields with as few digits, from three up, as leave it much the same."""
    exact = [float(value) for value in to_textbook(variable)]
    probabilities = np.array(_PERCENTS) / 100
    wanted = variable.ppf(probabilities)
    for digits in range(3, 15):
        values = [float(f"{value:.{digits}g}") for value in exact]
        try:
            found = from_textbook(str(variable.family), values).ppf(probabilities)
        except NortaError:
            continue  # Rounding has closed a narrow range.
        if np.abs(found - wanted).max() <= _DRIFT_FROM_ROUNDING * np.ptp(wanted):
            return values
    return exact
