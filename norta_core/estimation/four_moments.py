"""A marginal with a given mean, standard deviation, skewness and kurtosis.

Every distribution has kurtosis ≥ skewness² + 1. From that line upward, the plane is covered by
the beta (in closed form, up to the gamma's line), Johnson's bounded family (up to the lognormal's
line), and Johnson's unbounded family. Both of Johnson's are maps of a standard normal Z:

    bounded:    Y = 1 / (1 + exp(−(Z − a) / b))
    unbounded:  Y = sinh((Z − a) / b)
"""

import math
from collections.abc import Callable

import numpy as np
from scipy import optimize, special

from norta_core._support.matrices import Array
from norta_core._support.wording import number
from norta_core.errors import NortaError
from norta_core.marginals import Marginal, marginal
from norta_core.marginals.catalogue import POSITIVE, REAL, checked
from norta_core.marginals.judgement import (
    FOUR_MOMENT_LABELS,
    NORMAL_GRID,
    Judgement,
    judged,
    shape_of,
)

MAX_KURTOSIS = 10_000

_ON_A_LINE = 1e-6  # A kurtosis this near a family's own, in proportion, is taken as that.
_MAX_BETA_SHAPES = 200  # Past this a + b, the beta is all but a gamma, and hard to compute.
_B_RANGE = (0.15, 1e4)  # Wide enough for every kurtosis that reaches Johnson's families.


def marginal_from_four_moments(
    mean: float, sd: float, skewness: float, kurtosis: float, *, excess: bool = False
) -> Judgement:
    """A marginal with a given mean, standard deviation, skewness and kurtosis.

    The family follows from the last two: a beta for light tails, and one of Johnson's for heavier
    ones; or the normal, gamma or lognormal, where the moments are theirs. Four moments do not fix
    a distribution, so look at the result, above all at its ends.

    Parameters
    ----------
    mean, sd : float
        `sd` is greater than 0.
    skewness : float
        E[(X − mean)³] / sd³. It is positive for a long right tail.
    kurtosis : float
        E[(X − mean)⁴] / sd⁴, which is 3 for the normal. Above skewness² + 1, and at most 10,000.
    excess : bool, default False
        Whether `kurtosis` has had the normal's 3 taken off, as Excel's KURT and SciPy's have.

    Returns
    -------
    Judgement
        The marginal, beside what was stated. `Spec` takes it as it is.

    Raises
    ------
    NortaError
        If no distribution has these moments.

    Examples
    --------
    >>> found = marginal_from_four_moments(100, 20, skewness=1, kurtosis=6)
    >>> found.marginal.family, [round(value, 6) for value in found.achieved]
    ('johnsonsu', [100.0, 20.0, 1.0, 6.0])
    """
    mean = checked(mean, REAL, "The mean")
    sd = checked(sd, POSITIVE, "The standard deviation")
    skewness = checked(skewness, REAL, "The skewness")
    kurtosis = checked(kurtosis, REAL, "The kurtosis")
    if excess:
        kurtosis += 3
    _check_possible(skewness, kurtosis, excess)
    standard = _standard_member(skewness, kurtosis)
    scale = sd / standard.std()
    placement = {"loc": mean - scale * standard.mean(), "scale": scale}
    variable = marginal(str(standard.family), **standard.params, **placement)
    stated = (mean, sd, skewness, kurtosis)
    return judged(variable, dict(zip(FOUR_MOMENT_LABELS, stated, strict=True)))


def _check_possible(skewness: float, kurtosis: float, excess: bool) -> None:
    if kurtosis > MAX_KURTOSIS:
        raise NortaError(f"A kurtosis of {number(kurtosis)} is past the limit of {MAX_KURTOSIS:,}.")
    least = skewness * skewness + 1
    if kurtosis > least * (1 + _ON_A_LINE):
        return
    if kurtosis >= least * (1 - _ON_A_LINE):
        raise NortaError(
            "Only a variable with just two values has a kurtosis of exactly skewness² + 1; give "
            "those values as a table, or raise the kurtosis."
        )
    message = (
        f"No distribution has skewness {number(skewness, 6)} and kurtosis {number(kurtosis, 6)}: "
        f"the kurtosis is always at least skewness² + 1, which here is {number(least, 6)}."
    )
    if not excess and kurtosis + 3 > least:
        message += " If yours is an excess kurtosis, as Excel's KURT is, add 3."
    raise NortaError(message)


def _standard_member(skewness: float, kurtosis: float) -> Marginal:
    """A marginal of this shape, before it is shifted and scaled."""
    if abs(skewness) <= _ON_A_LINE and math.isclose(kurtosis, 3, rel_tol=_ON_A_LINE):
        return marginal("norm")
    gamma_kurtosis = 3 + 1.5 * skewness**2
    if skewness > 0 and math.isclose(kurtosis, gamma_kurtosis, rel_tol=_ON_A_LINE):
        return marginal("gamma", a=4 / skewness**2)
    if kurtosis < gamma_kurtosis:
        a_plus_b = 3 * (kurtosis - skewness**2 - 1) / (gamma_kurtosis - kurtosis)
        if a_plus_b <= _MAX_BETA_SHAPES:
            return _beta(skewness, a_plus_b)

    # A lognormal with w = exp(s²) has skewness² = (w − 1)(w + 2)². This is that cubic's root.
    w_minus_1 = 4 * math.sinh(math.asinh(abs(skewness) / 2) / 3) ** 2
    w, s = 1 + w_minus_1, math.sqrt(math.log1p(w_minus_1))
    lognormal_kurtosis = w**4 + 2 * w**3 + 3 * w**2 - 3
    if math.isclose(kurtosis, lognormal_kurtosis, rel_tol=_ON_A_LINE):
        if skewness > 0:
            return marginal("lognorm", s=s)
        kurtosis = lognormal_kurtosis * (1 + _ON_A_LINE)  # No lognormal leans to the left.
    largest_b = 1 / max(s, 1 / _B_RANGE[1])  # Beyond it, no a gives this much skewness.
    if kurtosis < lognormal_kurtosis:
        a, b = _johnson_shapes(_bounded, abs(skewness), kurtosis, largest_b)
        return marginal("johnsonsb", a=math.copysign(a, skewness), b=b)
    a, b = _johnson_shapes(_unbounded, abs(skewness), kurtosis, largest_b)
    return marginal("johnsonsu", a=-math.copysign(a, skewness) + 0.0, b=b)


def _beta(skewness: float, a_plus_b: float) -> Marginal:
    """With r = a + b, (b − a) / r = γ(r + 2) / √(γ²(r + 2)² + 16(r + 1)) for skewness γ."""
    lean = skewness * (a_plus_b + 2)
    imbalance = lean / math.sqrt(lean**2 + 16 * (a_plus_b + 1))
    return marginal("beta", a=a_plus_b * (1 - imbalance) / 2, b=a_plus_b * (1 + imbalance) / 2)


def _bounded(a: float, b: float) -> Array:
    return special.expit((NORMAL_GRID - a) / b)


def _unbounded(a: float, b: float) -> Array:
    """With the sign of a reversed, so that in both families a > 0 leans to the right."""
    return np.sinh((NORMAL_GRID + a) / b)


def _johnson_shapes(
    values: Callable[[float, float], Array], skewness: float, kurtosis: float, largest_b: float
) -> tuple[float, float]:
    """For each b, one a ≥ 0 gives the skewness; along that curve the kurtosis is monotone in b."""

    def a_for(b: float) -> float:
        def skewness_gap(a: float) -> float:
            return shape_of(values(a, b))[0] - skewness

        lognormal_a = 30 * max(b, 0.5)  # Here either family is a lognormal, to rounding.
        if skewness == 0 or skewness_gap(0) >= 0:
            return 0.0
        if skewness_gap(lognormal_a) <= 0:
            return lognormal_a
        return optimize.brentq(skewness_gap, 0, lognormal_a, xtol=1e-13)

    def kurtosis_gap(log_b: float) -> float:
        b = math.exp(log_b)
        return math.log(shape_of(values(a_for(b), b))[1] / kurtosis)

    b = math.exp(optimize.brentq(kurtosis_gap, *np.log([_B_RANGE[0], largest_b]), xtol=1e-13))
    return a_for(b), b
