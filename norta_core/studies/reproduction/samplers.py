"""The sections on drawing random correlation matrices."""

from collections.abc import Iterator

import numpy as np

from norta_core._support.matrices import Array, upper
from norta_core.random_matrices import entry_law, metropolis_chain, random_correlation
from norta_core.random_matrices.chain import PUBLISHED_STEP
from norta_core.studies import published
from norta_core.studies.reproduction.tables import NOT_GIVEN, SEED, table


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
