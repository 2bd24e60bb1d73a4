"""What a measure correlates, as a standardised function g(z) of a standard normal."""

from abc import ABC, abstractmethod

import numpy as np
from scipy.special import ndtr

from norta_core._support.caching import cached_property
from norta_core._support.matrices import Array
from norta_core._support.quadrature import gauss_nodes, normal_density
from norta_core._support.silence import quietly
from norta_core.errors import NortaError
from norta_core.marginals import Marginal, marginal
from norta_core.marginals.laws.atom_search import atoms_of
from norta_core.marginals.laws.atoms import Atoms
from norta_core.marginals.laws.law import Law, cached_by_law
from norta_core.marginals.laws.panels import Panels, approximate, panels_of
from norta_core.marginals.laws.steps import Steps, steps_of
from norta_core.matching.hermite import PANEL_ORDER, TERMS, hermite_sums, panel_hermite_sums
from norta_core.matching.tie_patterns import NO_TIES, TiePattern
from norta_core.matching.variance import VarianceCheck, check_continuous, check_count

MEASURES = ("pearson", "spearman", "rank_cdf", "kendall")
CONSTANT = "This marginal is constant, so it has no correlation with anything."
_UNIFORM_LAW = marginal("uniform").law
_ROUNDING_IN_VARIANCE = 1e-13
_RIPPLE = 1e-15


class Score(ABC):
    """An increasing g(z) with mean 0 and variance 1. A constant's is 0 everywhere."""

    edges: Array  # Where g may be rough: its jumps, or the ends of its polynomial pieces.
    unseen: float = 0.0  # The share of variance that lies in tails too far out to compute.
    error: float = 0.0  # An estimate of what representing g costs any correlation.
    ties: TiePattern = NO_TIES  # Set for Kendall's τ, which depends on nothing else.
    is_constant: bool = False
    shareable: bool = False  # Whether a cache that all users share may keep it.

    @abstractmethod
    def __call__(self, z: Array) -> Array: ...

    @abstractmethod
    def tail(self, t: Array) -> Array:
        """E[g(Z); Z > t]. Differences of it give the mean of g over any cell."""

    @abstractmethod
    def _project(self) -> Array: ...

    @cached_property
    def coefficients(self) -> Array:
        """a₁ … a_TERMS of g in the orthonormal Hermite polynomials."""
        return self._project()

    @cached_property
    def residual(self) -> float:
        """The variance that the coefficients miss."""
        if self.is_constant:
            return 0.0
        missed = 1 - float(self.coefficients @ self.coefficients)
        if missed > _ROUNDING_IN_VARIANCE:
            return missed + 1e-15
        # The difference is mostly rounding. Even after a jump, whose coefficients fall the most
        # slowly, the rest add up to under ten times the last quarter of those we have.
        last_quarter = self.coefficients[-TERMS // 4 :]
        rest = 10 * float(last_quarter @ last_quarter)
        # Stopping the panels near |z| = 9 leaves a ripple in them, which is not part of g.
        return rest if rest > _RIPPLE else 0.0

    @property
    def is_analytic(self) -> bool:
        """Whether the series misses so little that there is no jump or kink to resolve."""
        return self.residual < _ROUNDING_IN_VARIANCE


class SmoothScore(Score):
    """The score of a marginal with a continuous part. It is flat over any atom.

    `law` is given for Pearson's score, whose variance is then checked against the law's.
    """

    def __init__(self, panels: Panels, law: Law | None = None) -> None:
        self._panels = panels
        self.edges = panels.edges
        z, weights = gauss_nodes(self.edges, PANEL_ORDER)
        root_weights = np.sqrt(weights * normal_density(z))
        values = panels(z)
        self._mean = float(values @ root_weights**2)
        amplitudes = (values - self._mean) * root_weights
        unit = float(np.abs(amplitudes).max())  # Keeps the squares within range.
        if not 0 < unit < np.inf:
            raise NortaError(CONSTANT)
        squares = (amplitudes / unit) ** 2
        seen_deviation = unit * float(squares.sum()) ** 0.5
        check = VarianceCheck()
        if law is not None:
            shares = squares.reshape(-1, PANEL_ORDER).sum(axis=1) / squares.sum()
            check = check_continuous(law, panels, seen_deviation, shares)
        self.unseen, self.error = check.unseen, panels.error + check.error
        self._deviation = seen_deviation / (1 - self.unseen) ** 0.5
        self._weighted = amplitudes * root_weights / self._deviation  # g φ dz at the nodes.

    def __call__(self, z: Array) -> Array:
        return (self._panels(z) - self._mean) / self._deviation

    def tail(self, t: Array) -> Array:
        t = np.clip(t, self.edges[0], self.edges[-1])
        panel = np.searchsorted(self.edges[1:-1], t)
        by_panel = self._weighted.reshape(-1, PANEL_ORDER).sum(axis=1)
        # The mean is 0, so either side gives it; the nearer end keeps the digits.
        above = np.append(np.cumsum(by_panel[::-1])[-2::-1], 0)
        below = np.append(0, np.cumsum(by_panel)[:-1])
        outer_edge = self.edges[panel + (t > 0)]
        nodes, weights = gauss_nodes(np.array([0.0, 1.0]))
        within_panel = np.zeros(t.size)
        for start in range(0, t.size, 2048):
            part = slice(start, start + 2048)
            span = outer_edge.ravel()[part] - t.ravel()[part]
            z = t.ravel()[part, None] + span[:, None] * nodes
            within_panel[part] = span * ((self(z) * normal_density(z)) @ weights)
        return within_panel.reshape(t.shape) + np.where(t > 0, above[panel], -below[panel])

    def _project(self) -> Array:
        return panel_hermite_sums(self.edges, self._weighted)[1:]


class StepScore(Score):
    """The score of a discrete marginal: `levels`, with `jumps` between them at `edges`."""

    def __init__(self, law: Law, measure: str) -> None:
        self.steps: Steps = steps_of(law)
        self.edges = self.steps.thresholds
        mass, atoms = self.steps.probabilities, self.steps.atoms
        if len(mass) == 1:
            self.is_constant, self.levels, self.jumps = True, np.zeros(1), np.empty(0)
            return
        unit = 1.0
        if measure == "pearson":
            largest = float(np.abs(self.steps.values).max())
            unit = 2.0 ** np.floor(np.log2(largest))  # Dividing by a power of two loses no digits.
            jumps = np.diff(self.steps.values / unit)
        elif measure == "rank_cdf":  # The mean of F over a run is its middle, plus half an atom.
            jumps = (mass - atoms)[:-1] / 2 + (mass + atoms)[1:] / 2
        else:
            jumps = (mass[:-1] + mass[1:]) / 2
        # Counted outward from the median, so that rare values keep their digits.
        middle = int(np.searchsorted(self.edges, 0))
        levels = np.concatenate(
            [-np.cumsum(jumps[:middle][::-1])[::-1], [0], np.cumsum(jumps[middle:])]
        )
        levels -= mass @ levels
        seen_deviation = float(mass @ levels**2) ** 0.5
        if not 0 < seen_deviation < np.inf:
            raise NortaError(CONSTANT)
        if measure == "pearson":
            self.unseen = check_count(law, unit * seen_deviation).unseen
        deviation = seen_deviation / (1 - self.unseen) ** 0.5
        self.levels, self.jumps = levels / deviation, jumps / deviation
        if self.steps.run_ends is not None:  # The variance within runs, each taken as uniform.
            self.error = float(mass @ ((1 - atoms / mass) * np.gradient(self.levels)) ** 2) / 12

    def __call__(self, z: Array) -> Array:
        return self.levels[np.searchsorted(self.edges, z)]

    def tail(self, t: Array) -> Array:
        step = np.searchsorted(self.edges, t)
        moments = self.levels * self.steps.probabilities
        edges = np.concatenate([[-np.inf], self.edges, [np.inf]])
        above = np.append(np.cumsum(moments[::-1])[::-1], 0)[step + 1]
        below = np.append(0, np.cumsum(moments))[step]
        return np.where(
            t > 0,
            above + self.levels[step] * (ndtr(-t) - ndtr(-edges[step + 1])),
            -below - self.levels[step] * (ndtr(t) - ndtr(edges[step])),
        )

    def _project(self) -> Array:
        # E[hₖ(Z); Z > t] = φ(t) hₖ₋₁(t) / √k, so the coefficients are exact sums.
        sums = hermite_sums(self.edges, self.jumps * normal_density(self.edges))
        return sums[:-1] / np.sqrt(np.arange(1, TERMS + 1))


UNIFORM = SmoothScore(panels_of(_UNIFORM_LAW))
UNIFORM.shareable = True


def score_of(variable: Marginal, measure: str) -> Score:
    """The score that `measure` correlates. Kendall's τ has none, and gets the mid-rank score."""
    if variable.law == _UNIFORM_LAW or (measure != "pearson" and not variable.has_ties):
        return UNIFORM
    return _score(variable.law, measure)


@cached_by_law(megabytes=64)
def _score(law: Law, measure: str) -> Score:
    score: Score
    with quietly():
        if law.discrete:
            score = StepScore(law, measure)
        elif measure == "pearson":
            score = SmoothScore(panels_of(law), law)
        else:
            score = _rank_score(atoms_of(law), measure)
    if measure == "kendall" and not score.is_constant:
        score.ties = TiePattern.of(steps_of(law) if law.discrete else atoms_of(law))
    score.shareable = law.shareable
    return score


def _rank_score(atoms: Atoms, measure: str) -> SmoothScore:
    """Φ(z) between the atoms. On an atom, F for `rank_cdf`, and else the mid-rank."""
    # Ranks are counted down from the top, where a rare risk has its digits.
    above_atom, from_atom = ndtr(-atoms.z_high), ndtr(-atoms.z_low)
    on_atoms = above_atom if measure == "rank_cdf" else (above_atom + from_atom) / 2

    def rank(z: Array) -> Array:
        passed, on_atom = atoms.locate(z)
        return -np.where(on_atom, np.append(on_atoms, 0)[passed], ndtr(-z))

    score = SmoothScore(approximate(rank, atoms.breaks()))
    score.error += atoms.unlisted_ties
    return score
