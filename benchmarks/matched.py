"""Matched rows beside probabilit's Iman–Conover: the error, the time, and the total's tail.

probabilit is in the `benchmark` extra. Its method aims at Pearson correlations, so both are
given Pearson targets here, and the same Latin hypercube of independent columns.
"""

import time
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from benchmarks.timing import print_table
from norta_core import Marginal, Spec, marginal, reorder
from norta_core._support.matrices import Array
from norta_core.fitting import fit_quietly
from norta_core.model import Model
from norta_core.sampling.summary import sample_correlation
from norta_core.targets.patterns import autoregressive

LOGNORMAL = marginal("lognorm", s=1)
CONTINUOUS = [LOGNORMAL, marginal("gamma", a=2), marginal("uniform"), marginal("t", df=5)]
WITH_TIES = [
    LOGNORMAL,
    marginal("poisson", mu=2),
    marginal("uniform"),
    marginal("bernoulli", p=0.3),
]


def chain_spec(marginals: list[Marginal], d: int, measure: str = "pearson") -> Spec:
    return Spec([marginals[i % len(marginals)] for i in range(d)], autoregressive(d, 0.5), measure)


def defective_spec(d: int, floor: float) -> Spec:
    """Lognormals with mostly positive Spearman targets, whose smallest eigenvalue is `floor`."""
    loadings = 0.6 * np.random.default_rng(1).normal(size=(d, d // 2))
    loadings[:, 0] += 1
    loadings /= np.linalg.norm(loadings, axis=1, keepdims=True)
    target = (1 - floor) * loadings @ loadings.T + floor * np.eye(d)
    return Spec([LOGNORMAL] * d, target, "spearman")


def timed(draw: Callable[[], Array], spec: Spec) -> tuple[float, float, Array]:
    """The worst error, the seconds, and the rows."""
    start = time.perf_counter()
    rows = draw()
    seconds = time.perf_counter() - start
    error = np.abs(sample_correlation(rows, spec.measure) - spec.correlation).max()
    return float(error), seconds, rows


def ready(spec: Spec) -> Model:
    """A model whose quantile tables are built, since the peer is handed its values."""
    model = fit_quietly(spec)
    model.sample(1)
    return model


def peer_rows() -> Iterator[tuple[object, ...]]:
    from probabilit.correlation import ImanConover

    for title, marginals, d, n in (
        ("continuous", CONTINUOUS, 10, 100),
        ("continuous", CONTINUOUS, 10, 10_000),
        ("half counts and coins", WITH_TIES, 10, 10_000),
        ("continuous", CONTINUOUS, 25, 100_000),
    ):
        spec = chain_spec(marginals, d)
        columns = ready(spec.replace(correlation=np.eye(d))).sample(n, 1, "lhs")
        peer = timed(partial(ImanConover().set_target(spec.correlation.copy()), columns), spec)
        ours = timed(partial(ready(spec).sample, n, 1, "matched"), spec)
        reordered = timed(partial(reorder, columns, spec.correlation, "pearson", seed=1), spec)
        yield title, f"{n:,} × {d}", *peer[:2], *ours[:2], ours[1] / peer[1], *reordered[:2]


def tail_rows() -> Iterator[tuple[object, ...]]:
    for d, floor in ((10, 0.025), (25, 0.03), (10, 0.001)):
        model = ready(defective_spec(d, floor))
        error, seconds, rows = timed(partial(model.sample, 100_000, 1, "matched"), model.spec)
        after, before = (
            np.percentile(sample.sum(axis=1), [99, 99.9])
            for sample in (rows, model.sample(100_000, 1, "lhs"))
        )
        yield d, model.worst_error, error, seconds, *(f"{x:+.1%}" for x in after / before - 1)


def measure_rows() -> Iterator[tuple[object, ...]]:
    for measure in ("spearman", "rank_cdf", "kendall"):
        specs = chain_spec(CONTINUOUS, 10, measure), chain_spec(WITH_TIES, 10, measure)
        runs = [timed(partial(ready(spec).sample, 10_000, 1, "matched"), spec) for spec in specs]
        yield measure, *runs[0][:2], *runs[1][:2]


def main() -> None:
    print_table(
        "Matched rows of defective Spearman targets, 100,000 lognormal rows",
        ("d", "repair's error", "rows' error", "seconds", "P99 of the sum", "P99.9"),
        tail_rows(),
    )
    print_table(
        "Matched rows in the other measures, 10,000 × 10",
        ("measure", "error, continuous", "seconds", "error, with ties", "seconds"),
        measure_rows(),
    )
    header = ["marginals", "size", "ImanConover: error", "seconds", "matched: error", "seconds"]
    print_table(
        "Worst error of the rows' Pearson correlations",
        [*header, "times the peer's", "reorder: error", "seconds"],
        peer_rows(),
    )


if __name__ == "__main__":
    main()
