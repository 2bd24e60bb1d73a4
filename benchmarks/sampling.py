"""Sampling against SciPy's ppf and against the correlated normals alone; and its memory."""

import itertools
import os
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from scipy import special, stats

from benchmarks.timing import best_seconds, print_table
from norta_core import Spec, Workspace, fit, outcome
from norta_core._support.matrices import Array
from norta_core.outcomes.alternatives import Alternatives
from norta_core.outcomes.dependence import comparison_steps
from norta_core.outcomes.formula import parse
from norta_core.targets.patterns import autoregressive

N, TARGET = 10**6, autoregressive(10, 0.5)
_runs = itertools.count()
# A small parent, because a child's peak memory starts from its parent's.
_PEAK_OF_CHILD = (
    "import resource, subprocess, sys;"
    "subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True);"
    "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
)


def mixed_marginals() -> list[Any]:
    """Slightly different each time, so that every run pays for its own set-up."""
    k = 1 + next(_runs) / 1000
    return [
        stats.norm(k),
        stats.gamma(2 * k),
        stats.lognorm(0.5 * k),
        stats.beta(2 * k, 5),
        stats.t(6 * k),
        stats.weibull_min(1.5 * k),
        stats.triang(0.3 * k),
        stats.poisson(3 * k),
        stats.binom(20, 0.3 * k),
        stats.nbinom(5, 0.4 * k),
    ]


def ours(design: str = "random") -> Array:
    return fit(Spec(mixed_marginals(), TARGET)).sample(N, seed=1, design=design)


def normals() -> Array:
    return np.random.default_rng(1).standard_normal((N, 10)) @ np.linalg.cholesky(TARGET).T


def with_ppf() -> Array:
    pairs = zip(mixed_marginals(), special.ndtr(normals()).T, strict=True)
    return np.column_stack([distribution.ppf(u) for distribution, u in pairs])


def design_rows() -> Iterator[tuple[object, ...]]:
    floor, peer = best_seconds(normals, 5), best_seconds(with_ppf, 1)
    yield "correlated normals alone", floor, "", 1.0, ""
    yield "SciPy's ppf", peer, 1.0, peer / floor, ""
    for design in ("random", "lhs", "sobol"):  # Matched rows have a benchmark of their own.
        seconds = best_seconds(lambda: ours(design), 5)  # noqa: B023
        tracemalloc.start()
        output = ours(design).nbytes
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        yield f"ours, {design}", seconds, peer / seconds, seconds / floor, peak / output


def outcome_rows() -> Iterator[tuple[object, ...]]:
    n, target = 10**5, autoregressive(12, 0.5)

    def spec() -> Spec:
        return Spec((mixed_marginals() + mixed_marginals())[:12], target)

    def by_hand() -> Array:
        z = np.random.default_rng(1).standard_normal((n, 12)) @ np.linalg.cholesky(target).T
        pairs = zip(mixed_marginals() * 2, special.ndtr(z).T, strict=False)
        return np.percentile(sum(distribution.ppf(u) for distribution, u in pairs), [50, 80, 99])

    def compared() -> object:
        workspace = Workspace(spec())
        return list(comparison_steps(Alternatives(workspace), parse(None, workspace.spec), 1))

    peer = best_seconds(by_hand, 1)
    yield "SciPy's ppf, summed", peer, 1.0
    for title, work in (
        ("the table of the total", lambda: outcome(fit(spec()), n=n, seed=1).table()),
        ("the total under four copulas", compared),
    ):
        seconds = best_seconds(work)
        yield title, seconds, seconds / peer


def streaming_rows() -> Iterator[tuple[object, ...]]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "spec.json"
        Spec(mixed_marginals(), TARGET).save(path)
        for n in (10**5, 10**6, 10**7):
            command = [sys.executable, "-m", "norta_core", "sample", str(path), "-n", str(n)]
            start = time.perf_counter()
            peak = int(subprocess.check_output([sys.executable, "-c", _PEAK_OF_CHILD, *command]))
            unit = 1e6 if sys.platform == "darwin" else 1e3
            yield f"{n:,}", time.perf_counter() - start, round(peak / unit)


def main() -> None:
    print_table(
        "10⁶ × 10 mixed samples, set-up included",
        ("", "seconds", "times faster than ppf", "times the normals", "peak memory / output"),
        design_rows(),
    )
    print_table(
        "The total of 100,000 × 12 mixed samples, set-up included",
        ("", "seconds", "times SciPy's"),
        outcome_rows(),
    )
    if os.name == "posix":
        print_table(
            "`norta sample`, streaming CSV", ("rows", "seconds", "peak MB"), streaming_rows()
        )


if __name__ == "__main__":
    main()
