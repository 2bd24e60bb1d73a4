"""What an exact model does to the upper percentiles of the sum of all its variables.

Correlations do not fix how often extremes come together, and a risk model's total feels that most.
"""

from dataclasses import dataclass

import numpy as np

from norta_core._support.html_table import html_table
from norta_core._support.matrices import Array, Mask, read_only
from norta_core._support.wording import listed, number
from norta_core.model import Model

PERCENTILES = (80.0, 95.0, 99.0, 99.9)
_ALWAYS_STATED = (99.0, 99.9)
_MAX_ROWS = 2**17
_MIN_ROWS = 2**14
_MAX_VALUES = 2**22
# A change is measured against the percentile's distance above the median. Against its value, a
# large fixed cost would hide any change, and a total that is centred on zero would inflate it.
_FAR = 0.05
_STANDARD_ERRORS = 2  # Of each estimate. Changes that sampling alone could cause do not count.


@dataclass(frozen=True, eq=False, repr=False)
class TotalTail:
    """Upper percentiles of the total, under an exact model and under repaired NORTA.

    Get one from `ExactModel.total_tail`. They are estimated from seeded Sobol rows.

    Attributes
    ----------
    percentiles : tuple of float
        80, 95, 99 and 99.9.
    exact, repaired : ndarray
        The total at each of them, under the two models.
    far : ndarray of bool
        Where the two differ by more than 5% of that percentile's distance above the median, and
        by more than sampling could explain.
    rows : int
        How many rows of each model were drawn.

    Examples
    --------
    Three uniforms with a constant sum:

    >>> from norta_core import diagnose, example
    >>> tail = diagnose(example("singular")).witness.total_tail
    >>> tail.exact.round(6), tail.is_far
    (array([1.5, 1.5, 1.5, 1.5]), True)
    """

    percentiles: tuple[float, ...]
    exact: Array
    repaired: Array
    far: Mask
    rows: int

    @property
    def is_far(self) -> bool:
        """Whether any of the percentiles moves enough to deserve a warning."""
        return bool(self.far.any())

    @property
    def labels(self) -> list[str]:
        """The percentiles' short names, such as P99."""
        return [f"P{percentile:g}" for percentile in self.percentiles]

    @property
    def changes(self) -> list[str]:
        """In words, how the exact model's value compares with the repair's at each percentile."""
        return [_change(*pair) for pair in zip(self.exact, self.repaired, strict=True)]

    @property
    def summary(self) -> str:
        """The comparison in a sentence or two."""
        stated = np.flatnonzero(self.far | np.isin(self.percentiles, _ALWAYS_STATED))[-3:]
        figures = listed(
            f"{self.labels[k]} is {number(self.exact[k], 4)} against "
            f"{number(self.repaired[k], 4)} ({self.changes[k]})"
            for k in stated
        )
        if not self.is_far:
            return f"The total's upper percentiles stay close to repaired NORTA's: {figures}."
        return (
            f"This exact model moves the total's upper percentiles away from repaired NORTA's: "
            f"{figures}. Correlations do not fix how often extremes come together, so compare the "
            "two models before you rely on either."
        )

    def __repr__(self) -> str:
        return f"<TotalTail: {self.summary}>"

    def _repr_html_(self) -> str:
        exact, repaired = ([number(x, 4) for x in row] for row in (self.exact, self.repaired))
        rows = zip(self.labels, exact, repaired, self.changes, strict=True)
        header = ["Percentile", "Exact model", "Repaired NORTA", "Difference"]
        return html_table(header, rows, caption="The total of all the variables")


def compare_totals(exact: Model, repaired: Model) -> TotalTail:
    rows = _MAX_ROWS
    while rows * exact.spec.d > _MAX_VALUES and rows > _MIN_ROWS:
        rows //= 2
    shares = np.array(PERCENTILES) / 100
    # The rank of a sample's percentile is binomial, which brackets it whatever the distribution.
    reach = _STANDARD_ERRORS * np.sqrt(shares * (1 - shares) / rows)
    brackets = np.array([shares - reach, shares, shares + reach])
    with np.errstate(all="ignore"):  # Very heavy tails can overflow.
        exact_totals, repaired_totals = _totals(exact, rows), _totals(repaired, rows)
        exact_low, exact_values, exact_high = np.quantile(exact_totals, brackets)
        repaired_low, repaired_values, repaired_high = np.quantile(repaired_totals, brackets)
        above_median = repaired_values - np.median(repaired_totals)
        is_large = np.abs(exact_values - repaired_values) > _FAR * above_median
    is_certain = (exact_high < repaired_low) | (exact_low > repaired_high)
    is_large &= ~np.isclose(exact_values, repaired_values, rtol=1e-9, atol=0)
    return TotalTail(
        PERCENTILES,
        read_only(exact_values),
        read_only(repaired_values),
        is_large & is_certain,
        rows,
    )


def _totals(model: Model, rows: int) -> Array:
    return np.concatenate([block.sum(axis=1) for block in model.blocks(rows, 1, "sobol")])


def _change(exact: float, repaired: float) -> str:
    direction = "higher" if exact > repaired else "lower"
    if not (exact > 0 and repaired > 0):  # A percentage would mislead.
        return "the same" if exact == repaired else f"{number(abs(exact - repaired))} {direction}"
    share = abs(exact / repaired - 1)
    if share < 0.0005:
        return "the same"
    return f"{share:.1%} {direction}"
