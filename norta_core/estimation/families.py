"""Which families fit one column of data, and how well."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from norta_core._support.interruption import checkpoint
from norta_core._support.matrices import Array
from norta_core._support.silence import quietly
from norta_core.errors import NortaError
from norta_core.estimation.goodness import Tally, cdf_distance, flaw_of
from norta_core.estimation.likelihood import (
    Candidate,
    continuous_candidates,
    count_candidates,
)
from norta_core.marginals import Marginal, marginal


@dataclass(frozen=True)
class FamilyFit:
    """One family at its maximum-likelihood parameters, as `rank_families` returns it.

    Attributes
    ----------
    marginal : Marginal
    aic : float
        Akaike's criterion, 2 × parameters − 2 × log-likelihood. Lower is better.
    distance : float
        The largest gap between its cumulative probabilities and the data's (Kolmogorov–Smirnov).
    flaw : str or None
        How it would mislead, if it would: by inventing values that the data avoid, by losing a
        spike, or by fitting poorly.

    Examples
    --------
    >>> rank_families([4, 6, 8] * 10)[0].flaw
    'gives 40% of the rows values that are not in the data, such as 5 and 7'
    """

    marginal: Marginal
    aic: float
    distance: float
    flaw: str | None = None


def rank_families(data: ArrayLike, *, continuous: bool = False) -> list[FamilyFit]:
    """Families fitted to one column of data by maximum likelihood, the best first.

    Whole numbers are offered only families of counts. Other data that repeat a few values are
    offered none, since only their empirical marginal keeps them discrete.

    Parameters
    ----------
    data : array_like, shape (n,)
        Finite numbers. NaNs are left out.
    continuous : bool, default False
        Treat whole numbers as rounded measurements, and offer continuous families.

    Returns
    -------
    list of FamilyFit
        In increasing order of AIC. Even the first may have a `flaw`.

    Raises
    ------
    NortaError
        If the data are not one column of numbers.

    Examples
    --------
    >>> rank_families(np.random.default_rng(1).lognormal(size=500))[0].marginal.family
    'lognorm'
    """
    values = _sorted_values(data)
    tally = Tally.of(values)
    are_counts = tally.is_whole and not continuous
    if len(tally.levels) < 2 or (tally.has_few_levels and not are_counts):
        return []
    best: dict[str, FamilyFit] = {}
    with quietly():
        for candidate in count_candidates(tally) if are_counts else continuous_candidates(values):
            checkpoint()
            fit = _fit(candidate, tally)
            if fit and (candidate.family not in best or fit.aic < best[candidate.family].aic):
                best[candidate.family] = fit
    return sorted(best.values(), key=lambda fit: fit.aic)


def _fit(candidate: Candidate, tally: Tally) -> FamilyFit | None:
    """None for a family that cannot be fitted, which is then simply not offered."""
    try:
        params = candidate.search()
        variable = marginal(candidate.family, **params)
    except (ValueError, RuntimeError, ArithmeticError):
        return None
    family = getattr(stats, candidate.family)
    log_density = family.logpmf if variable.discrete else family.logpdf
    aic = float(2 * candidate.parameters - 2 * tally.counts @ log_density(tally.levels, **params))
    if not np.isfinite(aic):
        return None
    distance = cdf_distance(variable, tally)
    return FamilyFit(variable, aic, distance, flaw_of(variable, tally, distance))


def qq_points(data: ArrayLike, variable: Marginal, *, most: int = 400) -> tuple[Array, Array]:
    """The points of a Q–Q plot, which lie near the diagonal if the marginal fits the data.

    Parameters
    ----------
    data : array_like, shape (n,)
        Finite numbers. NaNs are left out.
    variable : Marginal
    most : int, default 400
        How many points at most, at evenly spaced ranks from the first to the last.

    Returns
    -------
    expected, observed : ndarray
        The marginal's quantiles, and the sorted data, at those ranks.

    Raises
    ------
    NortaError
        If the data are not one column of numbers.

    Examples
    --------
    >>> expected, observed = qq_points([9, 1], marginal("uniform"))
    >>> expected.round(2).tolist(), observed.tolist()
    ([0.25, 0.75], [1.0, 9.0])
    """
    values = _sorted_values(data)
    n = len(values)
    ranks = np.unique(np.linspace(0, n - 1, min(most, n)).round().astype(int))
    return variable.from_normal(stats.norm.ppf((ranks + 0.5) / n)), values[ranks]


def _sorted_values(data: ArrayLike) -> Array:
    try:
        values = np.asarray(data, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise NortaError("The data must be numbers.") from None
    if values.ndim != 1 or np.isinf(values).any() or np.isnan(values).all():
        raise NortaError("The data must be one column of finite numbers, with at least one given.")
    return np.sort(values[~np.isnan(values)])
