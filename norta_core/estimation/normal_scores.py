"""Estimating the normal correlations straight from data (Ghosh 2004, section 1.2.1).

Each value is replaced by the normal quantile of its rank, and those scores are correlated. That
needs no matching. But the model then has the data's correlations only if the scores happen to be
jointly normal, and ties weaken every correlation.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike
from scipy import special, stats

from norta_core._support.matrices import Array
from norta_core.errors import NortaError
from norta_core.estimation.data import usable_correlation
from norta_core.spec import Spec


def with_normal_scores(spec: Spec, values: ArrayLike) -> Spec:
    """A spec whose normal correlations are those of the data's normal scores.

    Parameters
    ----------
    spec : Spec
        Supplies the marginals, the names and the measure.
    values : array_like of shape (n, d)
        The data, with a column for each variable in order. NaN is a missing cell.

    Returns
    -------
    Spec
        Its target is what NORTA makes of those normal correlations. In general that is not the
        data's own correlation matrix.

    Raises
    ------
    NortaError
        If the columns do not fit the spec, or too few rows have values.

    References
    ----------
    Ghosh (2004), *Dependence in Stochastic Simulation Models*, section 1.2.1.

    Examples
    --------
    >>> data = [[1, 2], [2, 1], [3, 4], [4, 3], [5, 9]]
    >>> spec = with_normal_scores(Spec([stats.expon()] * 2, np.eye(2)), data)
    >>> round(float(spec.matching.lambda_z[0, 1]), 2)
    0.79
    """
    try:
        columns = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise NortaError("The data must be numbers, in rows of equal length.") from None
    if columns.ndim != 2 or columns.shape[1] != spec.d:
        raise NortaError(
            f"The data must have one column for each of the {spec.d} variables, not the shape "
            f"{columns.shape}."
        )
    normal, _ = usable_correlation(normal_scores(columns), spec.names, "pearson")
    return spec.replace(correlation=spec.matcher.induce(normal))


def normal_scores(values: Array) -> Array:
    """Φ⁻¹(rank / (n + 1)) in each column. Ties share their mean rank, and NaN stays NaN."""
    ranks = stats.rankdata(values, axis=0, nan_policy="omit")
    counts = np.sum(~np.isnan(values), axis=0)
    return special.ndtri(ranks / (counts + 1))
