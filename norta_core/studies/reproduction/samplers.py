"""The sections on drawing random correlation matrices."""

from collections.abc import Iterator

import numpy as np

from norta_core._support.matrices import Array, upper
from norta_core.random_matrices import (
    acceptance_surface,
    entry_law,
    metropolis_chain,
    random_correlation,
)
from norta_core.random_matrices.chain import PUBLISHED_STEP
from norta_core.studies import published
from norta_core.studies.progress import finish
from norta_core.studies.radial import SQUARED_RADIUS_LAWS, radial_summary
from norta_core.studies.reproduction.tables import NOT_GIVEN, SEED, table
from norta_core.studies.timing import TIMED_METHODS, timing_study

RADIAL_DIMENSION = 4
RADIAL_DRAWS = 100_000
ACCEPTANCE_VARIANCES = (1e-6, 1e-5, 1e-4, 1e-3, 1e-2)
ACCEPTANCE_ROWS = (1, 100, 250, 500, 750, 900, 999)
ACCEPTANCE_PROPOSALS = 2000


def metropolis(divisor: int) -> Iterator[str]:
    size = published.TIMED_MATRICES // divisor
    rows = []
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
                    _variance_seen(chain.matrices),
                ]
            )
        seen = _variance_seen(random_correlation(d, size, "metropolis", seed=SEED))
        rows.append([d, "a chain for each matrix", NOT_GIVEN, NOT_GIVEN, f"{size:,}", seen])
    header = ["Accepted", "Lag-1 autocorrelation", "Effective draws", "Variance seen"]
    yield table(["d", "Sampler", *header], rows)


def _variance_seen(matrices: Array) -> str:
    """The entries' variance as a share of the true one."""
    return f"{upper(matrices).var(axis=0).mean() / entry_law(matrices.shape[1]).var():.0%}"


def radial(divisor: int) -> Iterator[str]:
    rows = []
    for name, law in SQUARED_RADIUS_LAWS.items():
        found = radial_summary(RADIAL_DIMENSION, RADIAL_DRAWS // divisor, law, SEED)
        rows.append(
            [
                "{}: r² is Beta({:g}, {:g})".format(name, *law.args),
                f"{found.determinant:.3g} ({found.exact_determinant:.3g})",
                f"{found.first_variance:.3f} ({found.exact_first_variance:.3f})",
                f"{found.last_variance:.3f}",
                f"{found.norta_fails:.1%}",
            ]
        )
    header = ["Mean determinant (exact)", "Variance of r₁₂ (exact)", "Variance of r₃₄"]
    yield table(["Radial law", *header, "NORTA fails"], rows)


def acceptance(divisor: int) -> Iterator[str]:
    steps = np.sqrt(ACCEPTANCE_VARIANCES).tolist()
    proposals = ACCEPTANCE_PROPOSALS // divisor
    rates = acceptance_surface(
        published.ACCEPTANCE_DIMENSION, steps, proposals=proposals, seed=SEED
    )
    rows = [
        [np.format_float_positional(variance), *(f"{by_row[i - 1]:.0%}" for i in ACCEPTANCE_ROWS)]
        for variance, by_row in zip(ACCEPTANCE_VARIANCES, rates, strict=True)
    ]
    yield table(["σ²", *(f"Row {i}" for i in ACCEPTANCE_ROWS)], rows)


def timing(divisor: int) -> Iterator[str]:
    dimensions = (10, 20, 50, 100)
    study = timing_study(dimensions, published.TIMED_MATRICES // divisor)
    seconds = {(row.method, row.d): row.seconds for row in finish(study).rows}
    rows = [
        [method, *(f"{seconds[method, d] / seconds['onion', d]:.1f}" for d in dimensions)]
        for method in TIMED_METHODS
    ]
    yield table(["Time ÷ onion's", *(f"d = {d}" for d in dimensions)], rows)
