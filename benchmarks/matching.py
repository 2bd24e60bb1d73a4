"""Pearson matching against pystra's Nataf transformation."""

import itertools
import time
from typing import Any

import numpy as np
import pystra
from scipy import stats

from benchmarks.timing import print_table
from norta_core import Spec
from norta_core._support.matrices import Array

_seeds = itertools.count()


def problem(d: int, *, discrete: bool = False) -> tuple[list[Any], Array]:
    """Marginals never seen before, so that no cache helps, and a two-factor target."""
    rng = np.random.default_rng(next(_seeds))
    counts = itertools.cycle(
        [
            lambda: stats.poisson(rng.uniform(1, 20)),
            lambda: stats.binom(int(rng.integers(5, 40)), rng.uniform(0.2, 0.8)),
            lambda: stats.bernoulli(rng.uniform(0.3, 0.7)),
            lambda: stats.nbinom(rng.uniform(2, 8), rng.uniform(0.2, 0.7)),
        ]
    )
    makers = [
        lambda: stats.gamma(rng.uniform(1, 8)),
        lambda: stats.lognorm(rng.uniform(0.2, 0.8)),
        lambda: stats.beta(rng.uniform(1, 6), rng.uniform(1, 6)),
        *([lambda: next(counts)()] if discrete else []),
    ]
    loadings = rng.uniform(-0.55, 0.55, (d, 2))
    target = loadings @ loadings.T
    np.fill_diagonal(target, 1)
    return [makers[i % len(makers)]() for i in range(d)], target


def ours(marginals: list[Any], target: Array) -> tuple[float, Array]:
    start = time.perf_counter()
    lambda_z = Spec(marginals, target).matching.lambda_z
    return time.perf_counter() - start, lambda_z


def theirs(marginals: list[Any], target: Array) -> tuple[float, Array]:
    start = time.perf_counter()
    model = pystra.StochasticModel()
    for i, distribution in enumerate(marginals):
        model.addVariable(pystra.ScipyDist(f"x{i}", distribution))
    model.setCorrelation(pystra.CorrelationMatrix(target))
    lambda_z = pystra.correlation.computeModifiedCorrelationMatrix(model)
    return time.perf_counter() - start, lambda_z


def median_seconds(d: int, *, discrete: bool) -> float:
    return float(np.median([ours(*problem(d, discrete=discrete))[0] for _ in range(3)]))


def main() -> None:
    ours(*problem(4, discrete=True))
    shared = problem(50)
    (our_seconds, our_answer), (their_seconds, their_answer) = ours(*shared), theirs(*shared)
    difference = float(np.abs(our_answer - their_answer).max())
    print_table(
        "Pearson matching of 50 distinct gamma, lognormal and beta marginals",
        ("ours, s", "pystra, s", "times faster", "largest difference"),
        [(our_seconds, their_seconds, their_seconds / our_seconds, difference)],
    )
    print_table(
        "Distinct marginals, a quarter discrete",
        ("d", "seconds"),
        ((d, median_seconds(d, discrete=True)) for d in (50, 200, 1000)),
    )


if __name__ == "__main__":
    main()
