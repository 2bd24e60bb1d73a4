"""The dimension studies against plain loops, and the elliptope's background decisions."""

import time
import tracemalloc
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from benchmarks.timing import best_seconds, print_table
from norta_core import Verdict, example, marginal
from norta_core.repair import METHODS
from norta_core.studies import StudyResult, failure_study, finish, repair_study
from norta_core.studies.elliptope.deciding import decided_survey
from norta_core.studies.elliptope.survey import survey_of

DIMENSIONS = range(2, 26)
DRAWS = 15_000
LOOP_DRAWS = 100
REPAIR_DRAWS = {11: 20, 25: 8, 50: 4, 100: 3}


def plain_loop() -> int:
    """The papers' experiment a matrix at a time: the onion by layers, then the eigenvalues."""
    rng, failures = np.random.default_rng(1), 0
    for d in DIMENSIONS:
        for _ in range(LOOP_DRAWS):
            matrix = np.eye(d)
            for k in range(1, d):
                direction = rng.standard_normal(k)
                radius = np.sqrt(rng.beta(k / 2, (d - k + 1) / 2))
                row = np.linalg.cholesky(matrix[:k, :k]) @ direction
                matrix[k, :k] = matrix[:k, k] = row * radius / np.linalg.norm(direction)
            failures += np.linalg.eigvalsh(2 * np.sin(np.pi / 6 * matrix))[0] < 0
    return failures


def total_and_longest_step(study: Iterator[StudyResult[Any]]) -> tuple[float, float]:
    times = [time.perf_counter(), *(time.perf_counter() for _ in study)]
    return times[-1] - times[0], max(after - before for before, after in pairwise(times))


def failure_rows() -> Iterator[list[object]]:
    loop = best_seconds(plain_loop, 2) * DRAWS / LOOP_DRAWS
    yield [f"plain loop, scaled up from {LOOP_DRAWS} draws", loop, "–", "–"]
    seconds, step = min(total_and_longest_step(failure_study(seed=1)) for _ in range(2))
    yield ["uniform", seconds, step, f"{loop / seconds:.0f}×"]
    others: dict[str, dict[str, Any]] = {
        "uniform, η = 3": {"eta": 3},
        "exponential": {"marginal": marginal("expon")},
        "Poisson, Spearman": {"marginal": marginal("poisson", mu=3), "measure": "spearman"},
    }
    for name, options in others.items():
        yield [name, *total_and_longest_step(failure_study(seed=1, **options)), "–"]


def memory_rows() -> Iterator[list[object]]:
    for draws in (DRAWS, 10 * DRAWS):
        tracemalloc.start()
        finish(failure_study([25], draws, seed=1))
        yield [f"{draws:,}", tracemalloc.get_traced_memory()[1] / 1e6]
        tracemalloc.stop()


def repair_milliseconds(method: str, d: int) -> float:
    start = time.perf_counter()
    (row,) = finish(repair_study([d], REPAIR_DRAWS[d], methods=[method], seed=1)).rows
    return 1000 * (time.perf_counter() - start) / row.repairs


def decision_rows() -> Iterator[list[object]]:
    for name in ("project-cost", "insurance"):
        spec = example(name).subset([0, 1, 2])
        before, _, _ = survey_of(spec).random_cloud.share(Verdict.UNDECIDED)
        start = time.process_time()
        after, _, _ = decided_survey(spec).random_cloud.share(Verdict.UNDECIDED)
        yield [name, f"{before:.1%}", f"{after:.1%}", time.process_time() - start]


def main() -> None:
    print_table(
        f"How often NORTA fails: d = 2 to 25, {DRAWS:,} draws each",
        ["study", "seconds", "longest step, seconds", "against the loop"],
        failure_rows(),
    )
    print_table("Peak memory at d = 25", ["draws", "MB"], memory_rows())
    print_table(
        "Milliseconds for one target in the repair study",
        ["repair", *(f"d = {d}" for d in REPAIR_DRAWS)],
        ([method, *(repair_milliseconds(method, d) for d in REPAIR_DRAWS)] for method in METHODS),
    )
    print_table(
        "The undecided share of the elliptope, for an example's first three variables",
        ["example", "at first", "after deciding", "CPU seconds"],
        decision_rows(),
    )


if __name__ == "__main__":
    main()
