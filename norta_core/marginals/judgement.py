"""What a person said about a quantity, kept beside the marginal that was fitted to it."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy import stats

from norta_core._support.arguments import brief
from norta_core._support.matrices import Array
from norta_core._support.wording import number
from norta_core.errors import NortaError
from norta_core.marginals.distribution import Marginal

MOMENT_LABELS = ("Mean", "Standard deviation")
FOUR_MOMENT_LABELS = (*MOMENT_LABELS, "Skewness", "Kurtosis")
RANGE_LABELS = ("Minimum", "Most likely", "Maximum")
_PERCENTILE_LABEL = re.compile(r"P([0-9]{1,2}(\.[0-9]+)?(e-[0-9]+)?)")

# The trapezoid rule, which converges geometrically for a smooth function times the normal density.
NORMAL_GRID = np.linspace(-36, 36, 1441)
_NORMAL_WEIGHTS = np.exp(-(NORMAL_GRID**2) / 2) / np.exp(-(NORMAL_GRID**2) / 2).sum()


@dataclass(frozen=True)
class Judgement:
    """A marginal, beside what was said of it. The ``marginal_from_…`` functions return one.

    `Spec` takes it in place of a marginal, and keeps what was said in its files and workbooks.

    Attributes
    ----------
    marginal : Marginal
        The distribution that was fitted.
    labels : tuple of str
        What was stated, such as ``("P10", "P50", "P90")``.
    stated : tuple of float
        The value given for each label.
    achieved : tuple of float
        The value that the marginal has for each label.
    miss : float
        The largest gap between the two, as a share of the stated spread. It is 0 when the
        marginal meets every statement.

    Examples
    --------
    >>> from norta_core import marginal_from_percentiles
    >>> found = marginal_from_percentiles("norm", {10: 80, 50: 100, 90: 150})
    >>> [round(value) for value in found.achieved], round(found.miss, 2)
    ([75, 110, 145], 0.14)
    """

    marginal: Marginal
    labels: tuple[str, ...]
    stated: tuple[float, ...]
    achieved: tuple[float, ...]
    miss: float

    @property
    def statements(self) -> dict[str, float]:
        """Each label with the value that was given for it."""
        return dict(zip(self.labels, self.stated, strict=True))

    @property
    def percentiles(self) -> dict[float, float]:
        """Each percent with the value given for it; empty if no percentiles were stated."""
        percents = map(percent_of, self.labels)
        return {p: value for p, value in zip(percents, self.stated, strict=True) if p is not None}


def statements_in_words(judgement: Judgement) -> str:
    """Such as "P10 80, P90 150"."""
    return ", ".join(f"{what} {number(x, 6)}" for what, x in judgement.statements.items())


def percentile_label(percent: float) -> str:
    return f"P{percent:.12g}"


def percent_of(label: str) -> float | None:
    """The 10 of "P10", or None if the label is not that of a percentile."""
    match = _PERCENTILE_LABEL.fullmatch(label)
    return float(match[1]) if match else None


def judged(variable: Marginal, statements: Mapping[str, float]) -> Judgement:
    """Compare a marginal with what was said of it: moments, a range, or percentiles."""
    labels = _in_usual_order(list(statements))
    stated = tuple(float(statements[label]) for label in labels)
    percents = [percent for percent in map(percent_of, labels) if percent]
    if labels in (MOMENT_LABELS, FOUR_MOMENT_LABELS):
        achieved = [variable.mean(), variable.std()]
        units = [stated[1], stated[1]]
        if labels == FOUR_MOMENT_LABELS:
            achieved += _skewness_and_kurtosis(variable)
            units += [1.0, stated[3]]
    elif labels == RANGE_LABELS:
        low, high = variable.support()
        achieved = [low, stated[1], high]
        units = [stated[2] - stated[0]] * 3
    elif len(percents) == len(labels) >= 2:
        achieved = variable.ppf([percent / 100 for percent in percents]).tolist()
        units = [max(stated) - min(stated)] * len(labels)
    else:
        raise NortaError(
            f"A judgement states {', '.join(RANGE_LABELS)}; or {', '.join(MOMENT_LABELS)}, "
            "with or without Skewness and Kurtosis; or two or more percentiles, such as P10 and "
            f"P90. This one states {brief(list(labels))}."
        )
    if not all(unit > 0 for unit in units):
        raise NortaError(f"The judgement {brief(dict(statements))} states no spread.")
    gaps = [abs(has - said) / unit for has, said, unit in zip(achieved, stated, units, strict=True)]
    if not all(map(math.isfinite, gaps)):
        raise NortaError(f"These numbers are too extreme for a {variable.family}; rescale them.")
    return Judgement(variable, labels, stated, tuple(map(float, achieved)), float(max(gaps)))


def _in_usual_order(labels: list[str]) -> tuple[str, ...]:
    """A program that rewrites a spec file may sort its keys."""
    for usual in (MOMENT_LABELS, FOUR_MOMENT_LABELS, RANGE_LABELS):
        if set(labels) == set(usual):
            return usual
    return tuple(sorted(labels, key=lambda label: percent_of(label) or 0))


def shape_of(values: Array) -> tuple[float, float]:
    """The skewness and kurtosis of a smooth function of Z, from its values on `NORMAL_GRID`."""
    deviations = values - _NORMAL_WEIGHTS @ values
    standard = deviations / np.sqrt(_NORMAL_WEIGHTS @ deviations**2)
    weighted_cubes = _NORMAL_WEIGHTS * standard * standard * standard
    return float(weighted_cubes.sum()), float(weighted_cubes @ standard)


def _skewness_and_kurtosis(variable: Marginal) -> list[float]:
    if variable.family == "johnsonsb":  # SciPy integrates its moments slowly, and loses digits.
        return list(shape_of(variable.from_normal(NORMAL_GRID)))
    family = getattr(stats, str(variable.family), None)
    if not isinstance(family, stats.rv_continuous):
        raise NortaError(f"Skewness and kurtosis cannot be stated for a {variable.family}.")
    with np.errstate(all="ignore"):
        skewness, excess_kurtosis = family.stats(**variable.params, moments="sk")
    return [float(skewness), float(excess_kurtosis) + 3]


def base_marginal(variable: Marginal) -> Marginal:
    """The marginal before it was truncated or given a probability. A judgement is about this."""
    while isinstance(variable.params.get("of"), Marginal):
        variable = variable.params["of"]
    return variable
