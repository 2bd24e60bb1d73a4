"""z ↦ F⁻¹(Φ(z)) for a continuous law, accurate in both tails."""

import numpy as np
from scipy.optimize import elementwise
from scipy.special import ndtr

from norta_core._support.matrices import Array
from norta_core.errors import NortaError
from norta_core.marginals.laws.law import Function, Law, quietly

FARTHEST_Z = 37.0  # Φ(−z) underflows a little beyond this.
LARGEST = float(np.finfo(float).max)
_FAR_TAIL = 1e-6


def continuous_quantile(law: Law, z: Array) -> Array:
    """Finite values inside the support, for a one-dimensional array of normal scores."""
    tail = ndtr(-np.minimum(np.abs(z), FARTHEST_Z))
    x = np.empty_like(tail)
    low, high = law.support
    with quietly():
        # Φ(z) rounds to 1 from z = 8.3, so the upper half goes through the survival function.
        for side, inverse, forward, end in (
            (z <= 0, law.ppf, law.cdf, low),
            (z > 0, law.isf, law.sf, high),
        ):
            if side.any():
                x[side] = _one_side(tail[side], inverse, forward, end)
    if np.isnan(x).any():
        raise NortaError("SciPy cannot compute this distribution's quantiles at these parameters.")
    return np.clip(x, max(low, -LARGEST), min(high, LARGEST))


def _one_side(tail: Array, inverse: Function, forward: Function, end: float) -> Array:
    far = tail < _FAR_TAIL
    try:
        x = np.array(inverse(tail), dtype=float)
    except (ArithmeticError, ValueError, RuntimeError):
        x = np.full_like(tail, np.nan)
        try:
            x[~far] = inverse(tail[~far])
        except (ArithmeticError, ValueError, RuntimeError):
            return x
    if far.any():
        x[far] = _mended(x[far], tail[far], inverse, forward, end)
    return x


def _mended(x: Array, tail: Array, inverse: Function, forward: Function, end: float) -> Array:
    """Solve again where SciPy's inverse is wrong enough to matter.

    Some families compute isf(q) as ppf(1 − q), and invgauss.ppf(1e-17) can be 1e12.
    """
    miss = np.abs(forward(x) - tail)
    if (miss <= 1e-7 * tail).all():
        return x
    median, anchor = inverse(np.array([0.5, 1e-3]))
    unit, outward = abs(anchor - median) or 1.0, np.sign(end - median)
    harmless = (miss <= 1e-7 * tail) | (miss * ((x - median) / unit) ** 2 < 1e-14)
    harmless |= np.abs(x - end) < 1e-9 * unit  # Rounding at a finite end, which is no fault.
    wrong = ~(harmless & (outward * (x - anchor) >= 0))
    if not wrong.any():
        return x

    def position(stretch: Array) -> Array:
        if np.isfinite(end):
            return end + (anchor - end) * np.exp(-stretch)
        return anchor + outward * unit * np.expm1(stretch)

    def excess(stretch: Array, wanted: Array) -> Array:
        found = np.nan_to_num(forward(position(stretch)), nan=0.0)
        return np.log(np.maximum(found, 1e-308)) - wanted

    wanted = np.log(tail[wrong])
    bracket = elementwise.bracket_root(excess, 0.0, 1.0, xmin=0.0, args=(wanted,), maxiter=10)
    root = elementwise.find_root(
        excess, bracket.bracket, args=(wanted,), tolerances={"xatol": 1e-12}, maxiter=60
    )
    fallback = np.where(outward * (x[wrong] - anchor) >= 0, x[wrong], anchor)
    x[wrong] = np.where(bracket.success & np.isfinite(root.x), position(root.x), fallback)
    return x
