"""What a formula's operators and functions do. NaN stands for "no value", and spreads."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from typing import Any, TypeAlias

import numpy as np

Values: TypeAlias = Any  # A float, or an array with one for each row.
Operator: TypeAlias = Callable[[Values, Values], Values]


def finite(values: Values) -> Values:
    """No value in place of infinity, so that 1 / (1 / 0) does not come out as 0."""
    return np.where(np.isfinite(values), values, np.nan)


def _keeping_no_value(operator: Operator) -> Operator:
    """For operators that would hide a NaN: comparisons, and powers such as NaN⁰."""
    return lambda a, b: np.where(np.isnan(a) | np.isnan(b), np.nan, operator(a, b))


COMPARISONS: dict[str, Operator] = {
    "=": _keeping_no_value(np.equal),
    "<>": _keeping_no_value(np.not_equal),
    "<": _keeping_no_value(np.less),
    "<=": _keeping_no_value(np.less_equal),
    ">": _keeping_no_value(np.greater),
    ">=": _keeping_no_value(np.greater_equal),
}
SUMS: dict[str, Operator] = {"+": np.add, "-": np.subtract}
PRODUCTS: dict[str, Operator] = {"*": np.multiply, "/": np.divide}
POWERS: dict[str, Operator] = {"^": _keeping_no_value(np.power)}


@dataclass(frozen=True)
class Function:
    apply: Callable[..., Values]
    usage: str
    argument_counts: tuple[int, ...] | None = None  # None for any number, which allows groups.


def _if(condition: Values, if_true: Values, otherwise: Values = 0.0) -> Values:
    return np.where(np.isnan(condition), np.nan, np.where(condition != 0, if_true, otherwise))


FUNCTIONS = {
    "SUM": Function(lambda *terms: reduce(np.add, terms), "SUM(a, b, …)"),
    "MIN": Function(lambda *terms: reduce(np.minimum, terms), "MIN(a, b, …)"),
    "MAX": Function(lambda *terms: reduce(np.maximum, terms), "MAX(a, b, …)"),
    "IF": Function(_if, "IF(condition, if true, otherwise)", (2, 3)),
    "ABS": Function(np.abs, "ABS(a)", (1,)),
    "SQRT": Function(np.sqrt, "SQRT(a)", (1,)),
    "EXP": Function(np.exp, "EXP(a)", (1,)),
    "LN": Function(np.log, "LN(a)", (1,)),
}
