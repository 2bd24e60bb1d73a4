"""What other radial laws make of the onion method (Ghosh 2004, end of section 3.3)."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import stats

from norta_core._support.arguments import Seed
from norta_core._support.matrices import Array, upper
from norta_core.random_matrices import random_onion
from norta_core.studies.dimension.trials import Trial

# Laws of r², which the pages draw, by what they make of the radius r.
SQUARED_RADIUS_LAWS = {
    "Uniform radius": stats.beta(0.5, 1),
    "Near the centre": stats.beta(1, 9),
    "Near the edge": stats.beta(9, 1),
}


@dataclass(frozen=True)
class Root:
    """The law of r, given that of r²."""

    squared: Any

    def support(self) -> Array:
        return np.sqrt(self.squared.support())

    def ppf(self, q: Array) -> Array:
        return np.sqrt(self.squared.ppf(q))


@dataclass(frozen=True)
class RadialSummary:
    """Figures of a sample, each beside the exact value that the law of r² implies."""

    determinant: float
    exact_determinant: float
    first_variance: float
    exact_first_variance: float
    last_variance: float
    """Of the entry that joins the last two variables."""
    norta_fails: float
    """The share of the matrices on which NORTA fails for uniform marginals."""


def radial_summary(d: int, size: int, squared_radius: Any, seed: Seed = None) -> RadialSummary:
    matrices = random_onion(d, size, Root(squared_radius), seed=seed)
    mean_square = float(squared_radius.mean())
    # The determinant is the product of each layer's 1 − r², and the first entry is ±r.
    return RadialSummary(
        determinant=float(np.linalg.det(matrices).mean()),
        exact_determinant=(1 - mean_square) ** (d - 1),
        first_variance=float(np.mean(matrices[:, 0, 1] ** 2)),
        exact_first_variance=mean_square,
        last_variance=float(np.mean(matrices[:, -2, -1] ** 2)),
        norta_fails=float(Trial(None, "pearson").fails(upper(matrices), d).mean()),
    )
