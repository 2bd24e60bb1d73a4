"""What the sections share: the seed, and Markdown tables."""

import math
from collections.abc import Iterable, Sequence

from norta_core._support.wording import decimals

SEED = 1
NOT_GIVEN = "–"


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [f"| {' | '.join(map(str, cells))} |" for cells in (header, *rows)]
    return "\n".join([lines[0], "|" + "---|" * len(header), *lines[1:]])


def errors_apart(difference: float, variance: float) -> str:
    """A difference in standard errors."""
    return f"{abs(difference) / math.sqrt(variance):.1f}"


def share_with_interval(share: float, low: float, high: float, places: int = 1) -> str:
    return f"{share:.{places}%} ({low:.{places}%} to {high:.{places}%})"


def grid_point(entries: Iterable[float]) -> str:
    return f"({', '.join(decimals(entry, 1) for entry in entries)})"
