"""The sections on three uniform variables."""

from collections.abc import Iterator

from norta_core._support.wording import decimals
from norta_core.studies import published
from norta_core.studies.dimension.failure import failure_study
from norta_core.studies.elliptope.coverage import (
    FIRST_LEVEL_OF_RATE,
    convergence_rate,
    coverage_study,
    norta_share,
)
from norta_core.studies.elliptope.grid import defective_grid, grid_table, three_uniforms
from norta_core.studies.progress import finish
from norta_core.studies.reproduction.tables import (
    NOT_GIVEN,
    SEED,
    grid_point,
    share_with_interval,
    table,
)

VOLUME_DRAWS = 10_000_000
COVERAGE_RAYS = 200


def elliptope(divisor: int) -> Iterator[str]:
    eigenvalue = three_uniforms(published.LI_HAMMOND).matching.smallest_eigenvalue
    regular, singular = defective_grid()
    (ours,) = finish(failure_study([3], VOLUME_DRAWS // divisor, seed=SEED)).rows
    share = share_with_interval(ours.probability, ours.low, ours.high, places=2)
    draws = published.TABLE_1_DRAWS
    rows: list[list[object]] = [
        [
            f"Smallest eigenvalue of Λ<sub>Z</sub> for {grid_point(published.LI_HAMMOND)}",
            "negative",
            decimals(eigenvalue, 5),
        ],
        [
            "Defective matrices on the 0.1 grid",
            published.GRID_DEFECTIVE,
            len(regular) + len(singular),
        ],
        ["Singular ones among them", published.GRID_SINGULAR, len(singular)],
        [
            "Defective share of the volume",
            f"{published.TABLE_1[3].failures / draws:.2%} of {draws:,} draws",
            f"{share} of {ours.draws:,}",
        ],
    ]
    yield table(["Figure", "Published", "Ours"], rows)


def levels(divisor: int) -> Iterator[str]:
    rows = [
        [
            grid_point(row.target),
            f"{row.published.determinant:.4f}",
            f"{row.determinant:.4f}",
            f"{row.published.eigenvalue:.4f}",
            f"{row.eigenvalue:.4f}",
            row.published.level,
            ", ".join(map(str, row.levels)),
        ]
        for row in grid_table(every_variant=divisor == 1)
    ]
    header = ["Target", "Determinant, published", "Ours", "Smallest eigenvalue, published", "Ours"]
    yield table([*header, "Level, published", "Ours, for each change of signs and order"], rows)


def coverage(divisor: int) -> Iterator[str]:
    rows = finish(coverage_study(rays=COVERAGE_RAYS // divisor, seed=SEED)).rows
    header = ["Level n", "Published upper bound", "(1 − 1/n²)³", "Ours", "Share left out × n²"]
    yield table(
        header,
        (
            [
                row.level,
                f"{row.published_bound:.2%}",
                f"{row.variance_bound:.2%}",
                f"{row.share:.2%} ± {row.margin:.2%}",
                f"{(1 - row.share) * row.level**2:.2f}",
            ]
            for row in rows
        ),
    )
    norta = norta_share()
    passing = min(row.level for row in rows if row.share > norta)
    rate = f"n^−{convergence_rate(rows):.2f}, from level {FIRST_LEVEL_OF_RATE}"
    yield table(
        ["Figure", "Published", "Ours"],
        [
            ["The share left out falls as", "between n^−1 and n^−2", rate],
            ["NORTA's share", NOT_GIVEN, f"{norta:.1%}"],
            ["The first of these levels above it", NOT_GIVEN, passing],
        ],
    )
