"""Checking the variance of a Pearson score, which a fault far out in a tail can ruin.

There are three witnesses: our integral of the quantiles, the variance that the family states,
and its cdf. Any one can be wrong, so the integral stands when one of the others bears it out.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from norta_core._support.matrices import Array
from norta_core.errors import NortaError
from norta_core.marginals.laws.law import Law
from norta_core.marginals.laws.panels import Panels

NO_VARIANCE = (
    "Pearson correlation needs a finite variance, and this marginal's is infinite or too large to "
    "compute; use the measure spearman."
)
INCONSISTENT = (
    "This distribution's quantiles, as SciPy computes them, disagree with its own cdf, so its "
    "Pearson correlations cannot be trusted; use the measure spearman, or another family."
)
_AGREEMENT = 1e-8  # Relative, between two variances.
_MAX_ERROR = 1e-2  # A smaller one is reported with the result; a larger one is refused.
_HEAVY_Z, _HEAVY_SHARE = 7, 1e-9  # A tail is heavy if more of the variance lies beyond this z.
_VALUE_TOLERANCE = 1e-6  # In standard deviations, when a quantile is checked against the cdf.


@dataclass(frozen=True)
class VarianceCheck:
    unseen: float = 0.0  # The share of the variance that lies in tails beyond our reach.
    error: float = 0.0  # What a disagreement between the witnesses may cost a correlation.


def check_count(law: Law, seen_deviation: float) -> VarianceCheck:
    """A count's probabilities are its definition, so only an endless tail can hide variance."""
    if np.isfinite(law.support).all() or law.var is None:
        return VarianceCheck()
    return VarianceCheck(unseen=_unseen_share(float(law.var()) / seen_deviation / seen_deviation))


def check_continuous(
    law: Law, panels: Panels, seen_deviation: float, shares: Array
) -> VarianceCheck:
    """`shares` are each panel's share of the variance that was integrated."""

    def relative(variance: float) -> float:
        return float(variance) / seen_deviation / seen_deviation

    middles = (panels.edges[:-1] + panels.edges[1:]) / 2
    far_share = shares[np.abs(middles) > _HEAVY_Z].sum()
    heavy = far_share > _HEAVY_SHARE and not np.isfinite(law.support).all()
    extrapolated = 1.0
    if heavy:
        extrapolated += relative(panels.beyond(2, side=-1) + panels.beyond(2, side=1))

    # Outside the catalogue SciPy may integrate slowly for the variance, so we ask the cdf first.
    stated = None
    if law.var and law.moments_by_formula and (law.quick_quantiles or heavy):
        stated = relative(law.var())
        if abs(stated - 1) <= _AGREEMENT:
            return VarianceCheck(unseen=_unseen_share(min(stated, extrapolated)))

    # A tail that was held back holds more variance than we see there; ten times is ample.
    error = 10 * float(shares @ _round_trip_misses(law, panels, middles, seen_deviation))
    if stated is None and law.var and error > _AGREEMENT:
        stated = relative(law.var())
    if stated is not None and np.isfinite(stated):
        error = min(error, abs(stated - 1))
    unseen = 0.0
    if heavy:
        unseen = _unseen_share(extrapolated)
        # The stated variance knows the tail better, unless it is far from all that we found.
        if stated is not None and unseen / 2 <= _unseen_share(stated) <= 2 * unseen + error:
            unseen = _unseen_share(stated)
    if error > _MAX_ERROR:
        raise NortaError(INCONSISTENT)
    return VarianceCheck(unseen, error)


def _unseen_share(whole_over_seen: float) -> float:
    if not 0 <= whole_over_seen < 1e15:
        raise NortaError(NO_VARIANCE)
    return 1 - 1 / whole_over_seen if whole_over_seen > 1 + 1e-10 else 0.0


def _round_trip_misses(law: Law, panels: Panels, z: Array, deviation: float) -> Array:
    """By what share, up to 1, the cdf near each quantile fails to give back its tail."""
    offsets = panels(z)
    x = panels.median + offsets
    slack = _VALUE_TOLERANCE * (deviation + np.abs(offsets)) + 4 * np.spacing(np.abs(x))
    misses = np.empty_like(z)
    for side, beyond, outward in ((z <= 0, law.cdf, -1), (z > 0, law.sf, 1)):
        tails = ndtr(-np.abs(z[side]))
        least = beyond(x[side] + outward * slack[side])
        most = beyond(x[side] - outward * slack[side])
        misses[side] = np.maximum(least / tails - 1, 1 - most / tails)
    return np.clip(np.nan_to_num(misses, nan=1.0), 0, 1)
