"""The sections on how often NORTA fails, and on what a repair costs."""

import math
from collections.abc import Iterator

import numpy as np

from norta_core.marginals import marginal
from norta_core.repair import METHODS
from norta_core.studies import published
from norta_core.studies.dimension.failure import failure_study
from norta_core.studies.dimension.ratio import ratio_study
from norta_core.studies.dimension.repairs import repair_study
from norta_core.studies.dimension.split import split_study
from norta_core.studies.dimension.trials import Z_95
from norta_core.studies.progress import finish
from norta_core.studies.reproduction.tables import (
    NOT_GIVEN,
    SEED,
    errors_apart,
    share_with_interval,
    table,
)

REPAIR_DRAWS = {5: 1000, 11: 200, 25: 50, 50: 20, 100: 20}
BOUND_DRAWS = 2000
SEARCHES = 50
SPLIT_CASES = {
    "Uniform": (marginal("uniform"), (3, 6, 9, 12, 17, 25)),
    "Exponential": (marginal("expon"), (3, 5, 8)),
    "Fair coin": (marginal("bernoulli", p=0.5), (3, 5, 8)),
}


def failures(divisor: int) -> Iterator[str]:
    dimensions = [*published.TABLE_1, 12, 17, 25]
    study = failure_study(dimensions, published.TABLE_1_DRAWS // divisor, seed=SEED)
    rows = []
    for row in finish(study).rows:
        ours = [f"{row.probability:.2%}", f"{row.low:.2%} to {row.high:.2%}"]
        if row.d not in published.TABLE_1:
            rows.append([row.d, NOT_GIVEN, *ours, NOT_GIVEN])
            continue
        theirs = published.TABLE_1[row.d].failures / published.TABLE_1_DRAWS
        variance = theirs * (1 - theirs) * (1 / row.draws + 1 / published.TABLE_1_DRAWS)
        apart = errors_apart(row.probability - theirs, variance)
        rows.append([row.d, f"{theirs:.2%}", *ours, apart])
    yield table(["d", "Published", "Ours", "95% interval", "Standard errors apart"], rows)


def ratio(divisor: int) -> Iterator[str]:
    study = ratio_study([3, 6, 9, 12], published.TABLE_1_DRAWS // divisor, seed=SEED)
    rows = [
        [
            row.d,
            f"{row.valid:,} of {row.draws:,}",
            f"{row.effective:,.0f}",
            share_with_interval(row.probability, row.low, row.high) if row.valid else NOT_GIVEN,
            share_with_interval(row.onion_probability, row.onion_low, row.onion_high),
        ]
        for row in finish(study).rows
    ]
    yield table(["d", "Valid draws", "Effective draws", "Ratio estimate", "Onion estimate"], rows)


def means(divisor: int) -> Iterator[str]:
    draws = published.TABLE_1_DRAWS // divisor
    rows = []
    for row in finish(repair_study(published.TABLE_1, draws, methods=["linf"], seed=SEED)).rows:
        theirs = published.TABLE_1[row.d]
        variance = (row.margin_linf**2 + theirs.half_width**2) / Z_95**2
        rows.append(
            [
                row.d,
                f"{theirs.mean_linf:g} ± {np.format_float_positional(theirs.half_width)}",
                f"{row.mean_linf:.5f} ± {row.margin_linf:.5f}",
                errors_apart(row.mean_linf - theirs.mean_linf, variance),
            ]
        )
    yield table(["d", "Published", "Ours", "Standard errors apart"], rows)


def maxima(divisor: int) -> Iterator[str]:
    methods, dimensions = list(published.MAXIMA), list(published.MAXIMA["l1"])
    study = repair_study(dimensions, published.MAXIMA_DRAWS // divisor, methods=methods, seed=SEED)
    ours = {(row.method, row.d): f"{row.max_linf:.4f}" for row in finish(study).rows}
    rows = []
    for d in dimensions:
        cells = []
        for method in methods:
            cells += [f"{published.MAXIMA[method][d]:.5f}", ours.get((method, d), NOT_GIVEN)]
        rows.append([d, *cells])
    header = [f"`{method}`, {whose}" for method in methods for whose in ("published", "ours")]
    yield table(["d", *header], rows)


def bounds(divisor: int) -> Iterator[str]:
    dimensions = [10, 25, 50, 100]
    study = repair_study(dimensions, BOUND_DRAWS // divisor, methods=["jus", "eigen"], seed=SEED)
    found = {(row.method, row.d): row for row in finish(study).rows}
    theirs = [f"at most {published.JUS_BOUND}", f"under {published.EIGEN_MEAN_BOUND}"]
    rows = [["Published", *theirs, "falls with d"]]
    for d in dimensions:
        jus, eigen = found["jus", d], found["eigen", d]
        ours = [f"{jus.max_linf:.5f}", f"{eigen.mean_linf:.4f}", f"{eigen.max_linf:.4f}"]
        rows.append([str(d), *ours])
    yield table(["d", "`jus`, largest L∞", "`eigen`, mean L∞", "`eigen`, largest L∞"], rows)


def repairs(divisor: int) -> Iterator[str]:
    draws = [math.ceil(count / divisor) for count in REPAIR_DRAWS.values()]
    study = repair_study(REPAIR_DRAWS, draws, seed=SEED)
    found = {(row.method, row.d): row for row in finish(study).rows}
    dimensions = sorted({d for _, d in found})
    for title, field in (("Mean L∞", "mean_linf"), ("Mean L1", "mean_l1")):
        rows = []
        for method in METHODS:
            errors = [getattr(found[method, d], field) for d in dimensions]
            rows.append([f"`{method}`", *(f"{error:#.2g}".rstrip(".") for error in errors)])
        yield table([title, *(f"d = {d}" for d in dimensions)], rows)


def split(divisor: int) -> Iterator[str]:
    draws, searches = published.TABLE_1_DRAWS // divisor, math.ceil(SEARCHES / divisor)
    rows = []
    for name, (variable, dimensions) in SPLIT_CASES.items():
        study = split_study(dimensions, draws, searches=searches, marginal=variable, seed=SEED)
        for row in finish(study).rows:
            shares = row.failures / row.draws, row.defective, row.infeasible, row.undecided
            rows.append([name, row.d, *(f"{share:.1%}" for share in shares), row.searched])
    header = ["NORTA fails", "Defective", "Infeasible", "Undecided", "Searches"]
    yield table(["Marginal", "d", *header], rows)
