"""What drives an outcome: its mean when each variable is low, and when it is high."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from norta_core._support.interruption import checkpoint
from norta_core._support.matrices import Array

EXTREME_SHARE = 0.1


@dataclass(frozen=True)
class Driver:
    """The outcome's mean over the rows in which one variable is in its lowest and highest tenth.

    Correlated variables move with it, so this includes what it does through them.
    """

    variable: int
    when_low: float
    when_high: float

    @property
    def swing(self) -> float:
        return abs(self.when_high - self.when_low)


def drivers(rows: Array, values: Array, variables: Iterable[int]) -> list[Driver]:
    """A tornado's bars, the longest first, from rows (n, d) and the outcome's value in each."""
    has_value = ~np.isnan(values)
    values, found = values[has_value], []
    for i in variables:
        checkpoint()
        column = rows[has_value, i]
        if len(column) and column.min() < column.max():
            low, high = _lowest_tenth(column), _lowest_tenth(-column)
            found.append(Driver(i, float(values[low].mean()), float(values[high].mean())))
    return sorted(found, key=lambda driver: -driver.swing)


def _lowest_tenth(column: Array) -> np.ndarray:
    """With all rows tied at its end, but never the top value, so a rare event stands alone."""
    return (column <= np.quantile(column, EXTREME_SHARE)) & (column < column.max())
