"""Matching: beside pystra's Nataf transformation, in its hardest cases, and under the t copula."""

import itertools
import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from importlib.util import find_spec
from typing import Any

import numpy as np
from scipy import stats

from benchmarks.timing import best_seconds, print_table
from norta_core import RepairWarning, Spec, as_marginal, fit
from norta_core._support.matrices import Array, from_upper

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
    ]
    if discrete:
        makers.append(lambda: next(counts)())
    loadings = rng.uniform(-0.55, 0.55, (d, 2))
    target = loadings @ loadings.T
    np.fill_diagonal(target, 1)
    return [makers[i % len(makers)]() for i in range(d)], target


def ours(marginals: list[Any], target: Array, measure: str = "pearson") -> tuple[float, Array]:
    start = time.perf_counter()
    lambda_z = Spec(marginals, target, measure).matching.lambda_z
    return time.perf_counter() - start, lambda_z


def theirs(marginals: list[Any], target: Array) -> tuple[float, Array]:
    import pystra

    start = time.perf_counter()
    model = pystra.StochasticModel()
    for i, distribution in enumerate(marginals):
        model.addVariable(pystra.ScipyDist(f"x{i}", distribution))
    model.setCorrelation(pystra.CorrelationMatrix(target))
    lambda_z = pystra.correlation.computeModifiedCorrelationMatrix(model)
    return time.perf_counter() - start, lambda_z


def seconds(work: Callable[[], object]) -> float:
    """For work that a cache would serve the second time."""
    return best_seconds(work, repeats=1)


def median_seconds(d: int) -> float:
    return float(np.median([ours(*problem(d, discrete=True))[0] for _ in range(3)]))


def beside_pystra() -> None:
    if find_spec("pystra") is None:
        print("\npystra is not installed, so the comparison with it is left out.")
        return
    shared = problem(50)
    (our_seconds, our_answer), (their_seconds, their_answer) = ours(*shared), theirs(*shared)
    difference = float(np.abs(our_answer - their_answer).max())
    print_table(
        "Pearson matching of 50 distinct gamma, lognormal and beta marginals",
        ("ours, s", "pystra, s", "times faster", "largest difference"),
        [(our_seconds, their_seconds, their_seconds / our_seconds, difference)],
    )


def hard_cases(d: int, usual: float) -> Iterator[tuple[str, float, float]]:
    near_one = from_upper(np.random.default_rng(0).uniform(0.94, 0.96, d * (d - 1) // 2), d)
    took = ours(*problem(d, discrete=True), "kendall")[0]
    yield "Kendall, a quarter with ties", took, took / usual
    marginals, target = problem(d, discrete=True)
    took = ours([as_marginal(each).occurring(0.6) for each in marginals], target, "kendall")[0]
    yield "Kendall, all with ties", took, took / usual
    for measure in ("pearson", "spearman"):
        took = ours(problem(d, discrete=True)[0], near_one, measure)[0]
        yield f"{measure.title()}, targets near 0.95", took, took / usual


def slow_families() -> Iterator[tuple[str, float, float, float]]:
    for family in (stats.foldnorm(1.95), stats.norminvgauss(1.25, 0.5)):
        model = fit(Spec([family, stats.norm()], [[1, 0.5], [0.5, 1]], "spearman"))
        few = seconds(partial(model.sample, 10, 1))
        by_ppf = seconds(partial(family.ppf, np.linspace(0.05, 0.95, 10)))
        yield family.dist.name, few, few / by_ppf, seconds(partial(model.sample, 1000, 1))


def t_copula() -> Iterator[tuple[int, float, float]]:
    warnings.simplefilter("ignore", RepairWarning)  # A repair is part of the time, if one is due.
    for tail_df in (3, 8):
        spec = Spec(*problem(50, discrete=True))
        matching = seconds(partial(fit, spec, tail_df=tail_df))
        small = spec.subset(range(10))
        student, norta = (
            best_seconds(partial(model.sample, 10**6, 1))
            for model in (fit(small, tail_df=tail_df), fit(small))
        )
        yield tail_df, matching, student / norta


def main() -> None:
    ours(*problem(4, discrete=True))
    beside_pystra()
    usual = {d: median_seconds(d) for d in (50, 200, 1000)}
    print_table("Distinct marginals, a quarter discrete", ("d", "seconds"), usual.items())
    print_table(
        "The hardest cases, for 200 distinct marginals",
        ("case", "seconds", "times the usual"),
        hard_cases(200, usual[200]),
    )
    print_table(
        "SciPy's slow families",
        ("family", "10 rows, s", "times SciPy's ppf", "1,000 rows with the table, s"),
        slow_families(),
    )
    print_table(
        "The t copula",
        ("ν", "fitting 50 marginals, s", "10⁶ × 10 rows, times NORTA's"),
        t_copula(),
    )


if __name__ == "__main__":
    main()
