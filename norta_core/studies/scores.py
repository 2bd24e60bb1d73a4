"""How far normal scores miss the data's correlations, beside matching (Ghosh 2004, 1.2.1)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from norta_core._support.matrices import Array
from norta_core.estimation.data import estimate_spec
from norta_core.estimation.normal_scores import with_normal_scores
from norta_core.fitting import fit_quietly
from norta_core.spec import Spec


@dataclass(frozen=True)
class Misses:
    """The largest distance of a model's correlations from the data's, by the way it was made."""

    normal_scores: float
    matching: float


def misses(values: Array, measure: str) -> Misses:
    """Both models have the data's own marginals."""
    names = [f"x{k + 1}" for k in range(values.shape[1])]
    spec, _ = estimate_spec(values, names, measure)

    def miss(aim: Spec) -> float:
        return float(np.abs(fit_quietly(aim, clip=True).achieved - spec.correlation).max())

    return Misses(miss(with_normal_scores(spec, values)), miss(spec))


def _normals(n: int, rng: Generator) -> Array:
    """Three columns correlated at 0.5."""
    return (rng.standard_normal((n, 1)) + rng.standard_normal((n, 3))) / np.sqrt(2)


def _lognormals(n: int, rng: Generator) -> Array:
    return np.exp(_normals(n, rng) / 2)


def _common_shock(n: int, rng: Generator) -> Array:
    return rng.exponential(size=(n, 3)) + 10 * (rng.random((n, 1)) < 0.02)


def _parts_and_largest(n: int, rng: Generator) -> Array:
    parts = rng.exponential(size=(n, 2))
    return np.column_stack([parts, parts.max(axis=1)])


def _coins(n: int, rng: Generator) -> Array:
    return (_normals(n, rng) > 1).astype(float)


SIMULATED_DATA: dict[str, Callable[[int, Generator], Array]] = {
    "Lognormals, made by NORTA": _lognormals,
    "Exponentials with a rare common shock": _common_shock,
    "Two exponentials and the larger of them": _parts_and_largest,
    "Yes-or-no events, made by NORTA": _coins,
}
