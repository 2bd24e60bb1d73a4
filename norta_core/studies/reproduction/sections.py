"""The published figures beside ours, as the Markdown tables of docs/reproduction.md."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from norta_core._support.matrices import ROUNDING, Array, Mask, from_upper, upper
from norta_core.diagnosis import Verdict
from norta_core.exact import fit_chessboard
from norta_core.marginals import marginal
from norta_core.random_matrices import entry_law, metropolis_chain, random_correlation
from norta_core.random_matrices.chain import PUBLISHED_STEP
from norta_core.repair import METHODS
from norta_core.spec import Spec
from norta_core.studies import published
from norta_core.studies.dimension.failure import failure_study
from norta_core.studies.dimension.ratio import ratio_study
from norta_core.studies.dimension.repairs import repair_study
from norta_core.studies.elliptope.survey import trio_of
from norta_core.studies.progress import finish

SEED = 1
NONE = "–"
REPAIR_DRAWS = {5: 1000, 11: 200, 25: 50, 50: 20, 100: 20}
BOUND_DRAWS = 2000
CHAIN_DRAWS = 5000
VOLUME_DRAWS = 10_000_000


def elliptope(shrink: int) -> Iterator[str]:
    lowest, grid = _uniforms(published.LI_HAMMOND).matching.spectrum[0][0], _defective_grid()
    (share,) = finish(failure_study([3], VOLUME_DRAWS // shrink, seed=SEED)).rows
    failures, draws = published.TABLE_1[3].failures, published.TABLE_1_DRAWS
    yield _table(
        ["Figure", "Published", "Ours"],
        [
            [f"Smallest eigenvalue of Λ_Z for {published.LI_HAMMOND}", "negative", f"{lowest:.5f}"],
            ["Defective matrices on the 0.1 grid", published.GRID_DEFECTIVE, len(grid)],
            ["Singular ones among them", published.GRID_SINGULAR, _singular(grid).sum()],
            [
                "Defective share of the volume",
                f"{failures / draws:.2%} of {draws:,} draws",
                f"{share.probability:.2%} ({share.low:.2%} to {share.high:.2%}) of {share.draws:,}",
            ],
        ],
    )


def levels(shrink: int) -> Iterator[str]:
    grid, rows = _defective_grid(), []
    for target, level in published.CHESSBOARD_LEVELS.items():
        alike = grid[np.isclose(np.sort(abs(grid)), np.sort(np.abs(target))).all(axis=1)][::shrink]
        ours = [fit_chessboard(_uniforms(point)).level for point in alike]
        rows.append([target, level, ", ".join(map(str, ours))])
    yield _table(["Target", "Published", "Ours, for each change of signs and order"], rows)


def failures(shrink: int) -> Iterator[str]:
    dimensions = [*published.TABLE_1, 12, 17, 25]
    rows = []
    for row in finish(failure_study(dimensions, published.TABLE_1_DRAWS // shrink, seed=SEED)).rows:
        ours = [f"{row.probability:.2%}", f"{row.low:.2%} to {row.high:.2%}"]
        if row.d not in published.TABLE_1:
            rows.append([row.d, NONE, *ours, NONE])
            continue
        theirs = published.TABLE_1[row.d].failures / published.TABLE_1_DRAWS
        variance = theirs * (1 - theirs) * (1 / row.draws + 1 / published.TABLE_1_DRAWS)
        rows.append([row.d, f"{theirs:.2%}", *ours, _score(row.probability - theirs, variance)])
    yield _table(["d", "Published", "Ours", "95% interval", "Standard errors apart"], rows)


def ratio(shrink: int) -> Iterator[str]:
    study = ratio_study([3, 6, 9, 12], published.TABLE_1_DRAWS // shrink, seed=SEED)
    yield _table(
        ["d", "Valid draws", "Effective draws", "Ratio estimate", "Onion estimate"],
        (
            [
                row.d,
                f"{row.valid:,} of {row.draws:,}",
                f"{row.effective:,.0f}",
                f"{row.probability:.1%} ({row.low:.1%} to {row.high:.1%})" if row.valid else NONE,
                f"{row.onion_probability:.1%} ({row.onion_low:.1%} to {row.onion_high:.1%})",
            ]
            for row in finish(study).rows
        ),
    )


def means(shrink: int) -> Iterator[str]:
    draws = published.TABLE_1_DRAWS // shrink
    rows = []
    for row in finish(repair_study(published.TABLE_1, draws, methods=["linf"], seed=SEED)).rows:
        theirs = published.TABLE_1[row.d]
        variance = (row.margin_linf**2 + theirs.half_width**2) / 1.96**2
        rows.append(
            [
                row.d,
                f"{theirs.mean_linf:g} ± {np.format_float_positional(theirs.half_width)}",
                f"{row.mean_linf:.5f} ± {row.margin_linf:.5f}",
                _score(row.mean_linf - theirs.mean_linf, variance),
            ]
        )
    yield _table(["d", "Published", "Ours", "Standard errors apart"], rows)


def maxima(shrink: int) -> Iterator[str]:
    methods, dimensions = list(published.MAXIMA), list(published.MAXIMA["l1"])
    study = repair_study(dimensions, published.MAXIMA_DRAWS // shrink, methods=methods, seed=SEED)
    ours = {(row.method, row.d): f"{row.max_linf:.4f}" for row in finish(study).rows}

    def cells(d: int) -> Iterator[str]:
        for method in methods:
            yield from (f"{published.MAXIMA[method][d]:.5f}", ours.get((method, d), NONE))

    header = [f"`{method}`, {whose}" for method in methods for whose in ("published", "ours")]
    yield _table(["d", *header], ([d, *cells(d)] for d in dimensions))


def bounds(shrink: int) -> Iterator[str]:
    study = repair_study(
        [10, 25, 50, 100], BOUND_DRAWS // shrink, methods=["jus", "eigen"], seed=SEED
    )
    rows = finish(study).rows
    theirs = [
        f"at most {published.JUS_BOUND}",
        f"under {published.EIGEN_MEAN_BOUND}",
        "falls with d",
    ]
    ours = (
        [jus.d, f"{jus.max_linf:.5f}", f"{eigen.mean_linf:.4f}", f"{eigen.max_linf:.4f}"]
        for jus, eigen in zip(rows[::2], rows[1::2], strict=True)
    )
    header = ["d", "`jus`, largest L∞", "`eigen`, mean L∞", "`eigen`, largest L∞"]
    yield _table(header, [["Published", *theirs], *ours])


def repairs(shrink: int) -> Iterator[str]:
    draws = [math.ceil(count / shrink) for count in REPAIR_DRAWS.values()]
    found = {
        (row.method, row.d): row
        for row in finish(repair_study(REPAIR_DRAWS, draws, seed=SEED)).rows
    }
    dimensions = sorted({d for _, d in found})
    for title, field in (("Mean L∞", "mean_linf"), ("Mean L1", "mean_l1")):
        yield _table(
            [title, *(f"d = {d}" for d in dimensions)],
            (
                [
                    f"`{method}`",
                    *(f"{getattr(found[method, d], field):#.2g}".rstrip(".") for d in dimensions),
                ]
                for method in METHODS
            ),
        )


def metropolis(shrink: int) -> Iterator[str]:
    rows, size = [], CHAIN_DRAWS // shrink

    def variance(matrices: Array, d: int) -> str:
        return f"{upper(matrices).var(axis=0).mean() / entry_law(d).var():.0%}"

    for d in (3, 10, 50):
        for name, step in (("published", PUBLISHED_STEP), ("tuned", None)):
            chain = metropolis_chain(d, size, step=step, seed=SEED)
            rows.append(
                [
                    d,
                    f"one chain, {name} σ",
                    f"{np.median(chain.acceptance):.0%}",
                    f"{np.median(chain.autocorrelation[1]):.4f}",
                    f"{np.median(chain.effective_size):,.0f}",
                    variance(chain.matrices, d),
                ]
            )
        matrices = random_correlation(d, size, "metropolis", seed=SEED)
        rows.append([d, "a chain a matrix", NONE, NONE, f"{size:,}", variance(matrices, d)])
    header = ["Accepted", "Lag-1 autocorrelation", "Effective draws", "Variance seen"]
    yield _table(["d", "Sampler", *header], rows)


# Name: title, and the tables from 1/`shrink` of the draws.
SECTIONS: dict[str, tuple[str, Callable[[int], Iterator[str]]]] = {
    "elliptope": ("Three uniforms (thesis, section 3.1)", elliptope),
    "levels": ("Smallest chessboard levels (thesis, Table 3.1)", levels),
    "failures": ("How often NORTA fails (2002, Table 1)", failures),
    "ratio": ("The ratio estimator (2003, equation 6)", ratio),
    "means": ("Mean L∞ error after the linf repair (2002, Table 1)", means),
    "maxima": ("Largest L∞ error in a sample (2003, Table I)", maxima),
    "bounds": ("The bounds on jus and eigen (thesis, section 4.5)", bounds),
    "repairs": ("Every repair (thesis, figures 4.1 to 4.4)", repairs),
    "metropolis": ("The Metropolis settings (Córdoba et al., section 5)", metropolis),
}


def _uniforms(entries: ArrayLike) -> Spec:
    return Spec([marginal("uniform")] * 3, from_upper(entries, 3))


def _defective_grid() -> Array:
    points = trio_of(_uniforms([0, 0, 0])).grid_cloud.points[Verdict.DEFECTIVE]
    return np.unique(np.sort(points), axis=0)


def _singular(points: Array) -> Mask:
    return np.linalg.eigvalsh(from_upper(points, 3))[:, 0] < ROUNDING


def _score(difference: float, variance: float) -> str:
    return f"{abs(difference) / math.sqrt(variance):.1f}"


def _table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [f"| {' | '.join(map(str, cells))} |" for cells in (header, *rows)]
    return "\n".join([lines[0], "|" + "---|" * len(header), *lines[1:]])
