"""The small computations behind the lessons."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.optimize import brentq

from norta_core._support.matrices import Array, from_upper
from norta_core.exact.search import fit_exact_quietly
from norta_core.examples.gallery import example
from norta_core.fitting import fit_quietly
from norta_core.spec import Spec
from norta_core.targets.patterns import equal_correlation


def li_hammond_with(third: float) -> Spec:
    """Li and Hammond's target with its entry 0.8 replaced."""
    return example("li-hammond").replace(correlation=from_upper([-0.4, 0.2, third], 3))


@dataclass(frozen=True)
class Gap:
    """The smallest eigenvalues along that family, and where each reaches 0."""

    entries: Array
    target: Array
    lambda_z: Array
    norta_limit: float
    feasible_limit: float


@cache
def li_hammond_gap() -> Gap:
    def smallest(third: float) -> tuple[float, float]:
        spec = li_hammond_with(third)
        return spec.spectrum[0][0], spec.matching.spectrum[0][0]

    entries = np.linspace(0.75, 0.85, 11)
    target, lambda_z = np.array([smallest(entry) for entry in entries]).T
    feasible, norta = (brentq(lambda x, k=k: smallest(x)[k], 0.5, 0.99) for k in (0, 1))
    return Gap(entries, target, lambda_z, norta, feasible)


@dataclass(frozen=True)
class Total:
    """How one model treats the sum of three equally correlated uniforms."""

    achieved: float
    deviation: float
    samples: Array

    @property
    def sums(self) -> Array:
        return self.samples.sum(axis=1)


def totals(rho: float) -> tuple[float, dict[str, Total]]:
    """The standard deviation that the target gives the sum, and what each model gives it."""
    spec = example("singular").replace(correlation=equal_correlation(3, rho))

    def deviation(correlation: Array) -> float:
        return float(np.sqrt(max(round(correlation.sum(), 12), 0) / 12))

    models = {"NORTA": fit_quietly(spec), "exact": fit_exact_quietly(spec, prefer="quick")}
    return deviation(spec.correlation), {
        name: Total(model.achieved[0, 1], deviation(model.achieved), model.sample(1500, seed=1))
        for name, model in models.items()
    }
