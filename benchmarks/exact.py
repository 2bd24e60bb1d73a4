"""Exact models and verdicts on targets that NORTA misses.

`python -m benchmarks.exact --full` uses more targets, and takes a few minutes.
"""

import sys
import time
import tracemalloc
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import count, cycle, islice

import numpy as np

from benchmarks import real_laws
from benchmarks.timing import best_seconds, print_table
from norta_core import (
    Marginal,
    Model,
    Spec,
    diagnose,
    example,
    fit_chessboard,
    marginal,
    random_correlation,
)
from norta_core.exact.search import fit_exact_quietly
from norta_core.fitting import fit_quietly, norta_works

SEARCH_SECONDS = 3
TAIL_ROWS = 2**19
FAMILIES = {
    "skewed": [
        marginal("gamma", a=2),
        marginal("lognorm", s=0.5),
        marginal("beta", a=2, b=5),
        marginal("expon"),
        marginal("weibull_min", c=1.5),
    ],
    "discrete": [
        marginal("poisson", mu=3),
        marginal("bernoulli", p=0.4),
        marginal("binom", n=5, p=0.3),
        marginal("nbinom", n=5, p=0.5),
        marginal("randint", low=1, high=7),
    ],
}
FAMILIES["mixed"] = [m for pair in zip(*FAMILIES.values(), strict=True) for m in pair]
Rows = Iterator[Sequence[object]]


def failures(
    marginals: Sequence[Marginal], d: int, trials: int, measure: str = "pearson", common: float = 0
) -> list[Spec]:
    """Drawn targets, with every pair attainable, on which NORTA fails.

    They are uniform over the valid matrices, and then moved the share `common` of the way to 1.
    """
    variables = list(islice(cycle(marginals), d))
    drawn = (random_correlation(d, 1, seed=seed)[0] for seed in count())
    specs = (Spec(variables, common + (1 - common) * target, measure) for target in drawn)
    attainable = (spec for spec in specs if not len(spec.matching.beyond_bounds))
    return list(islice((spec for spec in attainable if not norta_works(spec)), trials))


def best_repair(spec: Spec) -> tuple[float, float]:
    """The error of the `output` repair, and its time."""
    start = time.perf_counter()
    error = fit_quietly(spec, "output", seconds=5).worst_error
    return error, time.perf_counter() - start


def peak_megabytes(spec: Spec) -> float:
    tracemalloc.start()
    diagnose(spec)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak / 1e6


def tail_of_total(model: Model) -> np.ndarray:
    totals = [block.sum(axis=1) for block in model.blocks(TAIL_ROWS, 2, "sobol")]
    return np.quantile(np.concatenate(totals), [0.99, 0.999])


def tail_rows(trials: int) -> Rows:
    for d in (6, 10, 25):
        times, changes, quick_changes = [], [], []
        for spec in failures([marginal("lognorm", s=1)], d, trials, "spearman", common=0.5):
            start = time.perf_counter()
            model = fit_exact_quietly(spec)
            times.append(time.perf_counter() - start)
            repaired = tail_of_total(fit_quietly(spec))
            changes.append(tail_of_total(model) / repaired - 1)
            quick_changes.append(
                tail_of_total(fit_exact_quietly(spec, prefer="quick")) / repaired - 1
            )
        worst = [*np.transpose(changes), *np.transpose(quick_changes)]
        yield d, trials, float(np.median(times)), *(f"{max(row, key=abs):+.1%}" for row in worst)


def real_law_rows(draws: int) -> Rows:
    overall: Counter[str] = Counter()
    for name in real_laws.LAWS:
        found = [diagnose(spec, SEARCH_SECONDS) for spec in real_laws.targets(name, draws)]
        verdicts: Counter[str] = Counter(each.verdict for each in found)
        overall += verdicts
        misses = [each.matched_error for each in found if each.matched_error is not None]
        yield name, *_tally(verdicts), max(misses, default="")
    yield "all", *_tally(overall), f"({overall['undecided'] / overall.total():.0%} undecided)"


def _tally(verdicts: Counter[str]) -> list[int]:
    kinds = ("exact", "defective", "infeasible", "undecided")
    return [verdicts.total(), *(verdicts[kind] for kind in kinds)]


def uniform_rows(trials_by_size: dict[int, int]) -> Rows:
    for d, trials in trials_by_size.items():
        specs = failures([marginal("uniform")], d, trials)
        times, errors = [], []
        for spec in specs:
            start = time.perf_counter()
            witness = diagnose(spec, 20).witness
            times.append(time.perf_counter() - start)
            if witness:
                errors.append(witness.worst_error)
        median = float(np.median(times))
        repair_error, repair_seconds = best_repair(specs[0])
        found = f"{len(errors)} of {trials}", median, max(errors), peak_megabytes(specs[0])
        yield d, *found, repair_error, median / repair_seconds


def pearson_rows(trials: int) -> Rows:
    for name, marginals in FAMILIES.items():
        for d in (5, 10):
            specs = failures(marginals, d, trials)
            times = []
            verdicts: Counter[str] = Counter()
            for spec in specs:
                start = time.perf_counter()
                verdicts[diagnose(spec, SEARCH_SECONDS).verdict] += 1
                times.append(time.perf_counter() - start)
            counts = (verdicts[verdict] for verdict in ("defective", "infeasible", "undecided"))
            repair_error, _ = best_repair(specs[0])
            yield name, d, *counts, float(np.median(times)), repair_error


def quick_rows() -> Rows:
    for d in (9, 10, 50, 200):
        [spec] = failures([marginal("uniform")], d, 1)
        # `replace` gives a spec with nothing cached but the matched pairs, as after an edit.
        quick = best_seconds(partial(lambda old: diagnose(old.replace(), 0), spec), repeats=5)
        yield d, 1000 * quick, str(diagnose(spec, 0).verdict)


def sampling_rows() -> Rows:
    spec, rows = example("li-hammond"), 200_000
    norta = best_seconds(partial(fit_quietly(spec).sample, rows, 1))
    models = (
        fit_exact_quietly(spec),
        fit_exact_quietly(spec, prefer="quick"),
        fit_chessboard(spec),
        fit_chessboard(spec, 40, max_entropy=True),
    )
    for model in models:
        yield model.description, best_seconds(partial(model.sample, rows, 1)) / norta


def main(*, full: bool = False) -> None:
    print_table(
        "The total of lognormals under Spearman: the worst change from repaired NORTA",
        ("d", "targets", "median s", "P99", "P99.9", "quick model's P99", "its P99.9"),
        tail_rows(8 if full else 1),
    )
    print_table(
        f"Verdicts within {SEARCH_SECONDS} s on targets from real distributions",
        (
            "distribution",
            "targets",
            "NORTA works",
            "defective",
            "impossible",
            "undecided",
            "matched rows' worst miss",
        ),
        real_law_rows(13 if full else 2),
    )
    print_table(
        "Quick exact models for uniform marginals, where NORTA fails",
        ("d", "found", "median s", "worst error", "peak MB", "best repair's error", "time ÷ its"),
        uniform_rows(
            {5: 200, 10: 200, 25: 200, 50: 50, 100: 20} if full else {5: 50, 25: 20, 100: 2}
        ),
    )
    print_table(
        f"Verdicts under Pearson within {SEARCH_SECONDS} s, where NORTA fails",
        ("marginals", "d", "defective", "impossible", "undecided", "median s", "repair's error"),
        pearson_rows(20 if full else 4),
    )
    print_table("The quick verdict after an edit", ("d", "ms", "verdict"), quick_rows())
    print_table("Sampling Li and Hammond's target", ("model", "time ÷ NORTA's"), sampling_rows())


if __name__ == "__main__":
    main(full="--full" in sys.argv[1:])
