"""The repairs against plain cvxpy and statsmodels, and every method as the dimension grows."""

import threading
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial

import cvxpy as cp
import numpy as np
from statsmodels.stats.correlation_tools import corr_nearest

from benchmarks.timing import best_seconds, print_table
from norta_core import (
    Spec,
    entry_range,
    find_conflict,
    find_mends,
    marginal,
    random_correlation,
    repair_matrix,
)
from norta_core._support.interruption import Interrupted, Supervisor
from norta_core._support.matrices import Array, upper
from norta_core.fitting import fit_quietly
from norta_core.repair import METHODS, Distances, repair_normal
from norta_core.targets.patterns import equal_correlation

STATSMODELS_ITERATIONS = 100


def failing_spec(d: int) -> Spec:
    """Uniform marginals and a uniformly drawn target. From d = 25 on, NORTA fails on these."""
    return Spec([marginal("uniform")] * d, random_correlation(d, 1, seed=d)[0])


def plain_cvxpy(matrix: Array) -> Array:
    repaired = cp.Variable(matrix.shape, PSD=True)
    change = cp.abs(repaired - matrix)[np.triu_indices(len(matrix), 1)]
    cp.Problem(cp.Minimize(cp.max(change)), [cp.diag(repaired) == 1]).solve(solver=cp.CLARABEL)
    return repaired.value


def statsmodels_nearest(matrix: Array) -> Array:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # It says that it stopped at the limit we gave it.
        return corr_nearest(matrix, n_fact=(STATSMODELS_ITERATIONS + 0.5) / len(matrix))


def against(method: str, d: int, norm: str) -> Sequence[object]:
    matrix = failing_spec(d).matching.lambda_z
    name, peer = {
        "linf": ("cvxpy with Clarabel", plain_cvxpy),
        "nearest": (f"corr_nearest, {STATSMODELS_ITERATIONS} iterations", statsmodels_nearest),
    }[method]
    answers = [repair_matrix(matrix, method).matrix]
    ours = best_seconds(partial(repair_matrix, matrix, method), repeats=5)
    theirs = best_seconds(lambda: answers.append(peer(matrix)), repeats=1)
    distances = (f"{getattr(Distances.between(a, matrix), norm):.6f}" for a in answers)
    return method, d, name, ours, theirs, f"{theirs / ours:.0f}×", *distances


def every_method(dimensions: Sequence[int]) -> Iterator[Sequence[object]]:
    specs = list(map(failing_spec, dimensions))
    for method in METHODS:
        cells = []
        for spec in specs:
            repair = partial(
                repair_normal, spec.matching.lambda_z, spec.correlation, spec.matcher, method
            )
            result = repair()
            error = np.abs(upper(spec.matcher.induce(result.matrix) - spec.correlation)).max()
            early = "" if result.report.converged else ", stopped early"
            cells.append(f"{best_seconds(repair, repeats=2):.2g} s ({error:.4f}{early})")
        yield method, *cells


def seconds_to_stop(spec: Spec, method: str, after: float) -> float:
    """How long a fit goes on once it is asked to stop, `after` seconds from its start."""
    supervisor = Supervisor()
    timer = threading.Timer(after, setattr, (supervisor, "stop_requested", True))
    start = time.perf_counter()
    timer.start()
    with suppress(Interrupted), supervisor.supervising():
        fit_quietly(spec, method)
    timer.cancel()
    return max(time.perf_counter() - start - after, 0.0)


def one_entry(d: int) -> Sequence[object]:
    """The times of the help for one wrong entry, after the pairs are matched."""
    target = equal_correlation(d, 0.5)
    target[0, 1] = target[1, 0] = -0.5
    spec = Spec([marginal("gamma", a=2 + i / 10) for i in range(d)], target)
    decomposition = best_seconds(partial(np.linalg.eigh, spec.matching.lambda_z), repeats=5)
    calls: list[Callable[[], object]] = [
        partial(entry_range, spec, 0, 1),
        partial(find_conflict, spec),
        partial(find_mends, spec),
    ]
    seconds = [decomposition, *(best_seconds(call, repeats=3) for call in calls)]
    return d, *(f"{1e3 * value:.2g}" for value in seconds)


def main() -> None:
    print_table(
        "Repairs against their peers",
        ("Method", "d", "Peer", "Ours, s", "Peer, s", "Ratio", "Our distance", "Peer's"),
        (against(*case) for case in [("linf", 50, "linf"), ("nearest", 500, "frobenius")]),
    )
    dimensions = (25, 50, 100, 200)
    print_table(
        "Every repair: time (worst error in the achieved correlations)",
        ("Method", *(f"d = {d}" for d in dimensions)),
        every_method(dimensions),
    )
    largest = failing_spec(200)
    print_table(
        "Stopping a repair of 200 variables",
        ("Method", "Longest of three waits, s"),
        (
            (method, max(seconds_to_stop(largest, method, after) for after in (0.05, 0.2, 0.5)))
            for method in METHODS
        ),
    )
    print_table(
        "One wrong entry, in ms",
        ("d", "One eigendecomposition", "entry_range", "find_conflict", "find_mends"),
        map(one_entry, (10, 50, 200)),
    )


if __name__ == "__main__":
    main()
