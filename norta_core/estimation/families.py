"""Which families fit one column of data, and how well."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from norta_core._support.interruption import checkpoint
from norta_core._support.matrices import Array
from norta_core._support.silence import quietly
from norta_core.errors import NortaError
from norta_core.estimation.goodness import Tally, cdf_distance, flaw_of, has_spike_at_zero
from norta_core.estimation.likelihood import (
    Candidate,
    continuous_candidates,
    count_candidates,
    zero_inflated_candidates,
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
    offered none, since only their empirical marginal keeps them discrete. A spike at zero is fitted
    as such, by a family that is `occurring` with some probability.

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
    best: dict[tuple[str, bool], FamilyFit] = {}
    with quietly():
        for candidate, with_spike in _candidates(values, tally, are_counts):
            checkpoint()
            fit, key = _fit(candidate, tally, with_spike), (candidate.family, with_spike)
            if fit and (key not in best or fit.aic < best[key].aic):
                best[key] = fit
    return sorted(best.values(), key=lambda fit: fit.aic)


def _candidates(values: Array, tally: Tally, are_counts: bool) -> list[tuple[Candidate, bool]]:
    """Each family to try, and whether it is to have a spike at zero."""
    if are_counts:
        found = [(candidate, False) for candidate in count_candidates(tally)]
        if tally.levels[0] == 0 and len(tally.levels) > 2:
            found += [(candidate, True) for candidate in zero_inflated_candidates(tally)]
        return found
    # A density and a probability cannot be compared, so either all have the spike or none has.
    with_spike = has_spike_at_zero(tally)
    others = values[values != 0] if with_spike else values
    return [(candidate, with_spike) for candidate in continuous_candidates(others)]


def _fit(candidate: Candidate, tally: Tally, with_spike: bool) -> FamilyFit | None:
    """None for a family that cannot be fitted, which is then simply not offered."""
    try:
        params = candidate.search()
        variable = marginal(candidate.family, **params)
    except (ValueError, RuntimeError, ArithmeticError):
        return None
    family = getattr(stats, candidate.family)
    log_density = family.logpmf if variable.discrete else family.logpdf
    logs = log_density(tally.levels, **params)
    parameters = candidate.parameters
    if with_spike:
        # The chance p of a draw from the family is that which gives the data's share of zeros.
        is_zero = tally.levels == 0
        zero_share = tally.counts[is_zero].sum() / tally.rows
        own_zero_share = float(variable.pdf(0)) if variable.discrete else 0.0
        if zero_share <= own_zero_share:
            return None
        p = (1 - zero_share) / (1 - own_zero_share)
        logs = np.where(is_zero, np.log(zero_share), np.log(p) + logs)
        variable, parameters = variable.occurring(p), parameters + 1
    aic = float(2 * parameters - 2 * tally.counts @ logs)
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
