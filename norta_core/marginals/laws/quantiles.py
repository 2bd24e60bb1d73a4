"""z ↦ F⁻¹(Φ(z)) for a law that is not discrete, accurate in both tails."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import elementwise
from scipy.special import ndtr

from norta_core._support.interruption import checkpoint
from norta_core._support.matrices import Array, Mask
from norta_core._support.silence import quietly
from norta_core.errors import NortaError
from norta_core.marginals.laws.atom_search import atoms_of
from norta_core.marginals.laws.atoms import FARTHEST_Z, SAME_SCORE, normal_score
from norta_core.marginals.laws.law import Function, Law

LARGEST_FLOAT = float(np.finfo(float).max)
FAR_TAIL = 1e-6  # Quantiles of smaller tails are checked against the cdf.
_ANCHOR_TAIL = 1e-3  # Every family gets this quantile right.
_TAIL_TOLERANCE = 1e-7  # Relative, in the tail's probability.
_HARMLESS_VARIANCE = 1e-14
_NOISY_TAIL = 1e-9  # Below this, a tail computed as 1 − cdf has fewer than seven digits.
_LAST_DIGIT_TAIL = 1e-14  # Below this, it has hardly any.
_SCIPY_FAILURES = (ArithmeticError, ValueError, RuntimeError)

# The exp-sinh rule for an integral from 0 to ∞ (Takahasi and Mori).
_STEPS = np.arange(-3.5, 4.5, 1 / 12)
_DISTANCES = np.exp(np.pi / 2 * np.sinh(_STEPS))
_DISTANCE_WEIGHTS = _DISTANCES * np.pi / 2 * np.cosh(_STEPS) / 12


def continuous_quantile(law: Law, z: Array) -> Array:
    """Finite values inside the support, for a one-dimensional array of normal scores."""
    atoms = atoms_of(law)
    if len(atoms):
        passed, on_atom = atoms.locate(z)
        neighbours = np.concatenate([[-np.inf], atoms.values, [np.inf]])
        x = neighbours[passed + 1]
        off = ~on_atom
        x[off] = np.clip(_between_atoms(law, z[off]), neighbours[passed[off]], x[off])
    else:
        x = _between_atoms(law, z)
    if np.isnan(x).any():
        raise NortaError("SciPy cannot compute this distribution's quantiles at these parameters.")
    low, high = law.support
    return np.clip(x, max(low, -LARGEST_FLOAT), min(high, LARGEST_FLOAT))


def breaks_of(law: Law) -> Array:
    """The normal scores at which the quantile function is known to bend or jump."""
    breaks = atoms_of(law).breaks()
    if law.kinks:
        kinks = np.array(law.kinks)
        for z in normal_score(law.cdf(kinks), law.sf(kinks)):
            if np.isfinite(z) and not np.any(np.abs(breaks - z) <= SAME_SCORE):
                breaks = np.union1d(breaks, [z])
    return breaks[np.abs(breaks) < FARTHEST_Z]


def _between_atoms(law: Law, z: Array) -> Array:
    z = np.clip(z, -FARTHEST_Z, FARTHEST_Z)
    with quietly():
        if law.quantile is not None:
            return law.quantile(z)
        assert law.ppf is not None and law.isf is not None
        # Φ(z) rounds to 1 from z = 8.3, so the upper half goes through the survival function.
        lower = _Tail(law.ppf, law.cdf, law.pdf, law.support[0], -1, law.quick_cdf)
        upper = _Tail(law.isf, law.sf, law.pdf, law.support[1], 1, law.quick_cdf)
        x = np.empty_like(z)
        for side, tail in ((z <= 0, lower), (z > 0, upper)):
            if side.any():
                x[side] = tail.quantiles(ndtr(-np.abs(z[side])))
    return x


@dataclass(frozen=True)
class _Tail:
    """One half of a law. `probability(x)` is the chance beyond x, and `inverse` SciPy's inverse."""

    inverse: Function
    probability: Function
    density: Function
    end: float
    outward: int  # −1 for the lower half, 1 for the upper.
    quick_probability: bool

    def quantiles(self, tails: Array) -> Array:
        far = tails < FAR_TAIL
        try:
            x = np.array(self.inverse(tails), dtype=float)
        except _SCIPY_FAILURES:
            x = np.full_like(tails, np.nan)
            try:
                x[~far] = self.inverse(tails[~far])
            except _SCIPY_FAILURES:
                return x
        if far.any():
            x[far] = self._mended(x[far], tails[far])
        return x

    def _mended(self, x: Array, tails: Array) -> Array:
        """Solve again where SciPy's inverse is wrong enough to matter.

        Some families compute isf(q) as ppf(1 − q), and invgauss.ppf(1e-17) can be 1e12.
        """
        miss = np.abs(self.probability(x) - tails)
        accurate = miss <= _TAIL_TOLERANCE * tails
        if accurate.all():
            return x
        median, anchor = self.inverse(np.array([0.5, _ANCHOR_TAIL]))
        search = _TailSearch(self, anchor, unit=abs(anchor - median) or 1.0)
        harmless = accurate | (miss * ((x - median) / search.unit) ** 2 < _HARMLESS_VARIANCE)
        harmless |= np.abs(x - self.end) < 1e-9 * search.unit  # Rounding at a finite end.
        wrong = ~(harmless & (self.outward * (x - anchor) >= 0))
        if wrong.any():
            x[wrong] = search.quantiles(tails[wrong])
        return x


@dataclass(frozen=True)
class _TailSearch:
    """Finds far quantiles without SciPy's inverse, outward from the quantile `anchor`."""

    tail: _Tail
    anchor: float
    unit: float

    def quantiles(self, tails: Array) -> Array:
        """From the tail's probability; where that is noise, from the density; or else held back.

        A survival function computed as 1 − cdf stops falling near 1e-15. To invert it further
        out would give huge values, and with them a huge variance.
        """
        endless = np.isinf(self.tail.end)
        if endless and not self.tail.quick_probability and self._density_is_usable():
            x, verified = self._solve(self._integrated_density, tails)
            if verified.all():
                return x
        x, verified = self._solve(self.tail.probability, tails)
        doubtful = np.flatnonzero(~verified & (tails < _NOISY_TAIL))
        if not doubtful.size or not endless:  # A bounded tail can do no harm.
            return x
        last_value, has_digits = self._solve(self.tail.probability, np.array([_LAST_DIGIT_TAIL]))
        if self._density_is_usable():
            found, verified = self._solve(self._integrated_density, tails[doubtful])
            x[doubtful[verified]] = found[verified]
            doubtful = doubtful[~verified]
        unknown = doubtful[tails[doubtful] < _LAST_DIGIT_TAIL]
        if has_digits[0]:  # Then the values are merely near overflow, and at least lie farther out.
            unknown = unknown[self.tail.outward * (x[unknown] - last_value) < 0]
        x[unknown] = last_value
        return x

    def _position(self, distance: Array) -> Array:
        """A scale on which tails of every weight fall at a moderate pace."""
        end = self.tail.end
        if np.isfinite(end):
            return end + (self.anchor - end) * np.exp(-distance)
        return self.anchor + self.tail.outward * self.unit * np.expm1(distance)

    def _solve(self, probability: Function, tails: Array) -> tuple[Array, Mask]:
        """The values with these tail probabilities, and which of them really have them."""

        def log_excess(distance: Array, log_tails: Array) -> Array:
            checkpoint()
            found = np.nan_to_num(probability(self._position(distance)), nan=0.0)
            return np.log(np.maximum(found, 1e-308)) - log_tails

        wanted = (np.log(tails),)
        bracket = elementwise.bracket_root(log_excess, 0.0, 1.0, xmin=0.0, args=wanted, maxiter=10)
        root = elementwise.find_root(
            log_excess, bracket.bracket, args=wanted, tolerances={"xatol": 1e-12}, maxiter=60
        )
        found = bracket.success & np.isfinite(root.x)
        verified = found & (np.abs(root.f_x) <= 10 * _TAIL_TOLERANCE)
        return np.where(found, self._position(root.x), self.anchor), verified

    def _integrated_density(self, x: Array) -> Array:
        """The chance beyond x, from the density alone."""
        x = np.asarray(x, dtype=float)[..., None]
        scale = (np.abs(x - self.anchor) + self.unit) / 8
        density = self.tail.density(x + self.tail.outward * scale * _DISTANCES)
        return (np.nan_to_num(density, posinf=0.0) * scale) @ _DISTANCE_WEIGHTS

    def _density_is_usable(self) -> bool:
        """Whether the density gives the right tail where the cdf can still check it."""
        try:
            found = float(self._integrated_density(np.array(self.anchor)))
        except _SCIPY_FAILURES:
            return False
        return abs(found / _ANCHOR_TAIL - 1) < 10 * _TAIL_TOLERANCE
