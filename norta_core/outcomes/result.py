"""An outcome's sampled values, and the figures read from them with their sampling errors."""

import math
import numbers
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from norta_core._support.arguments import Seed, brief, whole_number
from norta_core._support.caching import cached_property
from norta_core._support.html_table import html_table
from norta_core._support.matrices import Array, read_only
from norta_core._support.wording import number, plural
from norta_core.errors import NortaError, NortaWarning
from norta_core.model import Model, gathered
from norta_core.outcomes.formula import Formula, parse
from norta_core.spec import Spec

PERCENTILES = (5, 10, 20, 50, 80, 90, 95, 99, 99.9)
_Z_95 = 1.959964  # A normal variable is within this many standard deviations 95% of the time.
_LEAST_TAIL_ROWS = 5  # Fewer say nothing about their own spread.
_WHY_NO_VALUE = "The usual causes are a division by zero, and SQRT or LN of a negative number."


@dataclass(frozen=True)
class Estimate:
    """A figure from a sample, and the half-width of its 95% interval.

    The interval is that of independent rows; the other designs are usually closer. `margin` is NaN
    where the rows are too few to tell.

    Attributes
    ----------
    label : str
        Which figure it is, such as "P80".
    value, margin : float

    Examples
    --------
    >>> print(Estimate("Mean", 1234.5678, 2.34))
    Mean: 1,234.6 ± 2.3
    """

    label: str
    value: float
    margin: float

    def texts(self) -> tuple[str, str]:
        """The value and the margin as people read them, both to the margin's second digit."""
        if math.isnan(self.margin):
            return number(self.value, 4), "too few rows"
        if self.margin <= 1e-9 * abs(self.value) or not 1e-8 < self.margin < 1e12:
            return number(self.value, 6), number(self.margin, 2)
        places = max(1 - math.floor(math.log10(self.margin)), 0)
        value, margin = (f"{figure:z,.{places}f}" for figure in (self.value, self.margin))
        return value.replace("-", "−"), margin

    def __str__(self) -> str:
        return f"{self.label}: {' ± '.join(self.texts())}"


class Outcome:
    """The value of a formula in each sampled row. `outcome` makes one.

    Attributes
    ----------
    values : (n,) ndarray
        In the order of the rows, with NaN where the formula has no value.
    formula : str
    missing : int
        How many rows have no value. Every figure leaves them out.
    notes : tuple of str
        What a reader of the figures should know.

    Examples
    --------
    >>> from norta_core import example, fit
    >>> total = outcome(fit(example("project-cost")), seed=1)
    >>> round(total.mean()), round(total.percentile(80)), round(total.chance_above(250), 2)
    (206, 241, 0.16)
    """

    def __init__(self, values: Array, formula: Formula, spec: Spec) -> None:
        self.values, self.formula = read_only(values), formula.text
        self.missing = int(np.isnan(values).sum())
        if self.missing == len(values):
            raise NortaError(f"The formula has no value in any row. {_WHY_NO_VALUE}")
        self.notes = formula.notes
        if self.missing:
            self.notes += (
                f"The formula has no value in {self.missing:,} of {plural(len(values), 'row')}, "
                f"which the figures leave out. {_WHY_NO_VALUE}",
            )
        wild = [spec.names[i] for i in formula.variables if not spec.marginals[i].has_variance]
        if wild:
            self.notes += (
                f"{wild[0]} has no finite variance, so means may never settle, whatever their "
                "margins say. Percentiles are safe.",
            )

    @cached_property
    def sorted_values(self) -> Array:
        """The values from the smallest, without the rows that have none."""
        return read_only(np.sort(self.values)[: len(self.values) - self.missing])

    def mean(self) -> float:
        """The mean."""
        return float(self.sorted_values.mean())

    def std(self) -> float:
        """The standard deviation, or NaN for a single value."""
        return _standard_deviation(self.sorted_values)

    def percentile(self, percent: float | Sequence[float]) -> Any:
        """The value that `percent` percent of the rows do not exceed.

        Parameters
        ----------
        percent : float or sequence of float
            From 0 to 100, so 80 for P80. Between two rows it is interpolated, as by
            `numpy.percentile` and a spreadsheet's PERCENTILE.

        Returns
        -------
        float or ndarray
        """
        if isinstance(percent, list | tuple | range | np.ndarray):
            return np.array([self._at_share(_share(each)) for each in percent])
        return self._at_share(_share(percent))

    def mean_beyond(self, percent: float) -> float:
        """The mean of the rows beyond a percentile, also called the expected shortfall.

        Parameters
        ----------
        percent : float
            At least 0 and below 100. 95 gives the mean of the highest 5% of the rows.
        """
        return self.estimate_mean_beyond(percent).value

    def chance_above(self, threshold: float) -> float:
        """The share of rows, from 0 to 1, in which the outcome passes a threshold.

        Parameters
        ----------
        threshold : float
            A row that equals it does not count.
        """
        return self.estimate_chance_above(threshold).value

    def estimate_mean(self) -> Estimate:
        """`mean`, with its sampling error."""
        return Estimate("Mean", self.mean(), _Z_95 * self.std() / len(self.sorted_values) ** 0.5)

    def estimate_percentile(self, percent: float) -> Estimate:
        """`percentile`, with its sampling error.

        The share of rows below the true percentile is binomial, so the interval runs between the
        values at that share's two 95% limits. The margin is the longer side.
        """
        share, value = _share(percent), self.percentile(percent)
        reach = _Z_95 * math.sqrt(share * (1 - share) / len(self.sorted_values))
        margin = math.nan
        if share - reach > 0 and share + reach < 1:
            margin = max(
                self._at_share(share + reach) - value, value - self._at_share(share - reach)
            )
        return Estimate(f"P{percent:g}", value, margin)

    def estimate_mean_beyond(self, percent: float) -> Estimate:
        """`mean_beyond`, with its sampling error.

        It is q + E[max(X − q, 0)] / (1 − p), which also holds where values are tied at q. An error
        in the percentile q cancels to first order, leaving that of a plain mean.
        """
        share, n = _share(percent), len(self.sorted_values)
        if share == 1:
            raise NortaError("No rows lie beyond the 100th percentile.")
        start = float(self.sorted_values[int(share * n)])
        excess = np.maximum(self.sorted_values - start, 0) / (1 - share)
        margin = math.nan
        if n * (1 - share) >= _LEAST_TAIL_ROWS:
            margin = _Z_95 * _standard_deviation(excess) / math.sqrt(n)
        return Estimate(f"Mean beyond P{percent:g}", start + float(excess.mean()), margin)

    def estimate_chance_above(self, threshold: float) -> Estimate:
        """`chance_above`, with the longer side of Wilson's interval, which is never 0."""
        if not isinstance(threshold, numbers.Real) or math.isnan(threshold):
            raise NortaError(f"The threshold must be a number, not {brief(threshold)}.")
        n = len(self.sorted_values)
        chance = (n - int(np.searchsorted(self.sorted_values, threshold, "right"))) / n
        shift = _Z_95**2 * abs(0.5 - chance)
        spread = _Z_95 * math.sqrt(n * chance * (1 - chance) + _Z_95**2 / 4)
        label = f"Chance above {number(threshold, 10)}"
        return Estimate(label, chance, (shift + spread) / (n + _Z_95**2))

    def table(self, beyond: float = 95) -> list[Estimate]:
        """The mean, P5 to P99.9, and the mean beyond a percentile.

        Parameters
        ----------
        beyond : float, default 95
            That percentile, at least 0 and below 100.

        Returns
        -------
        list of Estimate
        """
        percentiles = map(self.estimate_percentile, PERCENTILES)
        return [self.estimate_mean(), *percentiles, self.estimate_mean_beyond(beyond)]

    def _at_share(self, share: float) -> float:
        below, between = divmod(share * (len(self.sorted_values) - 1), 1)
        neighbours = self.sorted_values[int(below) : int(below) + 2]
        return float(neighbours[0] + between * (neighbours[-1] - neighbours[0]))

    def __repr__(self) -> str:
        return f"<Outcome: {brief(self.formula)} in {plural(len(self.values), 'row')}>"

    def _repr_html_(self) -> str:
        rows = [[estimate.label, *estimate.texts()] for estimate in self.table()]
        return html_table(["Figure", "Value", "± 95%"], rows, caption=self.formula)


def outcome(
    model: Model,
    formula: str | None = None,
    n: int = 100_000,
    seed: Seed = None,
    design: str = "random",
) -> Outcome:
    """Sample a figure that is computed from each row, such as the total cost.

    Parameters
    ----------
    model : Model
        From `fit` or `fit_exact`.
    formula : str, optional
        As in a spreadsheet, with names in square brackets: numbers, ``+ - * / ^``, comparisons,
        and ``SUM MIN MAX IF ABS SQRT EXP LN``. ``SUM([Civil])`` adds the group Civil. By default,
        the total of all variables. It is parsed, and never run as Python.
    n : int
        The number of rows, at least 1. Only the outcome's own values are held in memory.
    seed, design
        As for `Model.sample`, whose very rows are used.

    Returns
    -------
    Outcome
        With `values`, `mean`, `percentile`, `mean_beyond`, `chance_above` and `table`.

    Raises
    ------
    FormulaError
        If the formula has a mistake, or nests more than 40 parentheses. It says where.
    LimitError
        If the formula is longer than 10,000 characters.
    NortaError
        If it has no value in any row.

    Warns
    -----
    NortaWarning
        With the number of rows that have no value, as after a division by zero.

    Examples
    --------
    >>> from norta_core import example, fit
    >>> model = fit(example("project-cost"))
    >>> cost = outcome(model, "[Labour] + [Materials] + 12 * [Delays]", seed=1)
    >>> round(cost.percentile(80))
    243
    """
    if not isinstance(model, Model):
        raise NortaError(f"Expected a model, such as fit(spec), not a {type(model).__name__}.")
    parsed, n = parse(formula, model.spec), whole_number(n, "The number of rows", least=1)
    columns = (parsed(block)[:, None] for block in model.blocks(n, seed, design))
    result = Outcome(gathered(columns, n, 1)[:, 0], parsed, model.spec)
    for note in result.notes:
        warnings.warn(note, NortaWarning, stacklevel=2)
    return result


def _share(percent: object) -> float:
    if not isinstance(percent, numbers.Real) or not 0 <= float(percent) <= 100:
        raise NortaError(f"A percentile must be a number from 0 to 100, not {brief(percent)}.")
    return float(percent) / 100


def _standard_deviation(values: Array) -> float:
    if len(values) < 2:
        return math.nan
    unit = float(np.abs(values).max()) or 1.0  # Squares of huge values overflow.
    return unit * float(np.std(values / unit, ddof=1))
