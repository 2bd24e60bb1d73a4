"""Where a marginal has ties, which is all that Kendall's τ sees of it, and its series."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import erf, ndtr

from norta_core._support.caching import cached_property
from norta_core._support.matrices import Array, Mask
from norta_core._support.quadrature import gauss_nodes, normal_density
from norta_core.marginals.laws.atoms import Atoms, probability_between
from norta_core.marginals.laws.steps import Steps
from norta_core.matching.hermite import PANEL_ORDER, POINTS_AT_ONCE, TERMS, weighted_hermite

FAR = 12.0  # Stands for an infinite z.
# The orders j < k of the series' terms, degree by degree, and where each degree n = j + k starts.
_FIRST_ORDER = np.concatenate([np.arange((n + 1) // 2) for n in range(1, TERMS + 1)])
DEGREE_STARTS = np.append(0, np.cumsum((np.arange(1, TERMS + 1) + 1) // 2))
_SECOND_ORDER = np.repeat(np.arange(1, TERMS + 1), np.diff(DEGREE_STARTS)) - _FIRST_ORDER


@dataclass(frozen=True, eq=False)
class TiePattern:
    """The z axis cut into cells, of which those that are `tied` give a single value."""

    thresholds: Array
    tied: Mask
    untied_chance: float  # That two draws differ.
    discrete: bool  # If so, a cell that is not tied is a run of many light values.

    @classmethod
    def of(cls, shape: Steps | Atoms) -> "TiePattern":
        if isinstance(shape, Steps):
            thresholds, tied = shape.thresholds, shape.single
            mass, atoms = shape.probabilities, shape.atoms
        else:
            ends = np.concatenate([[-np.inf], shape.breaks(), [np.inf]])
            thresholds, mass = ends[1:-1], probability_between(ends[:-1], ends[1:])
            finite_ends = np.clip(ends, -40, 40)
            tied = shape.locate((finite_ends[:-1] + finite_ends[1:]) / 2)[1]
            atoms = np.where(tied, mass, 0.0)
        others = 1 - atoms
        heaviest = int(np.argmax(atoms))
        if atoms[heaviest] > 0.5:  # 1 − p would lose the digits of a rare event.
            others[heaviest] = np.delete(mass, heaviest).sum()
        pattern = cls(thresholds, tied, float(mass @ others), isinstance(shape, Steps))
        pattern.coefficients  # noqa: B018 - Computed now, so that a cache can weigh them.
        return pattern

    @cached_property
    def ends(self) -> Array:
        return np.concatenate([[-np.inf], self.thresholds, [np.inf]])

    @property
    def tied_mass(self) -> Array:
        """Each cell's probability if it is tied, and else 0."""
        return np.where(self.tied, probability_between(self.ends[:-1], self.ends[1:]), 0.0)

    @cached_property
    def coefficients(self) -> Array:
        """The standardised sign(X − X′) in the products hⱼ(Z) hₖ(Z′), for j < k, by degree.

        Mehler's formula in two dimensions then gives tau-b = Σ Aⱼₖ Bⱼₖ ρ^(j + k). With
        Hₖ(t) = E[hₖ(Z); Z ≤ t], the sign averaged against hₖ(Z′) is Hₖ(low) + Hₖ(high) − δₖ₀,
        where low and high are the ends of the tie that holds Z, or else Z itself.
        """
        merged = self.keeping(self.tied)
        low, high = merged.ends[:-1], merged.ends[1:]
        table = np.zeros((TERMS // 2, TERMS + 1))
        tied_cells = np.flatnonzero(merged.tied)
        for start in range(0, len(tied_cells), POINTS_AT_ONCE):
            cells = tied_cells[start : start + POINTS_AT_ONCE]
            ends = np.union1d(cells, cells + 1)
            moments, position = _partial_moments(merged.ends[ends]), np.searchsorted(ends, cells)
            at_low, at_high = moments.take(position, axis=1), moments.take(position + 1, axis=1)
            within, around = at_high - at_low, at_high + at_low
            within[0] = probability_between(low[cells], high[cells])
            around[0] = ndtr(low[cells]) - ndtr(-high[cells])
            table += within[: len(table)] @ around.T
        nodes, weights = merged._untied_rule()
        for start in range(0, len(nodes), POINTS_AT_ONCE):
            part = slice(start, start + POINTS_AT_ONCE)
            densities = weighted_hermite(nodes[part], normal_density(nodes[part]))
            around = np.empty_like(densities)
            around[0] = erf(nodes[part] / np.sqrt(2))
            around[1:] = -2 * densities[:-1] / np.sqrt(np.arange(1, TERMS + 1))[:, None]
            table += (densities[: len(table)] * weights[part]) @ around.T
        # The table is antisymmetric, so each term stands for two.
        return table[_FIRST_ORDER, _SECOND_ORDER] * np.sqrt(2 / self.untied_chance)

    @cached_property
    def residual(self) -> float:
        """The variance that the coefficients miss."""
        return max(1 - float(self.coefficients @ self.coefficients), 1e-15)

    def _untied_rule(self) -> tuple[Array, Array]:
        """Gauss nodes and weights over the cells that are not tied."""
        inner = self.thresholds[np.abs(self.thresholds) < FAR]
        edges = np.union1d(np.arange(-FAR, FAR + 1), inner)
        nodes, weights = gauss_nodes(edges, PANEL_ORDER)
        untied = ~self.tied[np.searchsorted(self.thresholds, nodes)]
        return nodes[untied], weights[untied]

    def keeping(self, tied: Mask) -> "TiePattern":
        """The pattern with only these cells tied, and neighbouring untied cells joined."""
        needed = tied[:-1] | tied[1:]
        return replace(self, thresholds=self.thresholds[needed], tied=tied[np.append(True, needed)])

    def heaviest(self, count: int) -> "TiePattern":
        """The pattern with only its `count` heaviest ties."""
        kept = np.zeros_like(self.tied)
        kept[np.argsort(-self.tied_mass, kind="stable")[:count]] = True
        return self.keeping(kept & self.tied)

    def coarsened(self, cells: int) -> "TiePattern":
        """At most about `cells` tied cells, with the heavy values still on their own."""
        if len(self.thresholds) <= cells and self.tied.all():
            return self
        level = np.floor(ndtr(self.thresholds / 1.5) * cells / 2)
        change = np.diff(level) > 0
        kept = self.thresholds[np.append(True, change) | np.append(change, True)]
        return replace(self, thresholds=kept, tied=np.ones(len(kept) + 1, dtype=bool))

    def mirrored(self) -> "TiePattern":
        """The pattern of −X."""
        return replace(self, thresholds=-self.thresholds[::-1], tied=self.tied[::-1])


NO_TIES = TiePattern(np.empty(0), np.zeros(1, dtype=bool), 1.0, discrete=False)


def _partial_moments(t: Array) -> Array:
    """Hₖ(t) = −φ(t) hₖ₋₁(t) / √k, with a row for each k ≥ 1 after a row of zeros."""
    finite = np.clip(t, -40, 40)
    moments = np.zeros((TERMS + 1, len(t)))
    moments[1:] = weighted_hermite(finite, -normal_density(finite), TERMS - 1)
    moments[1:] /= np.sqrt(np.arange(1, TERMS + 1))[:, None]
    return moments
