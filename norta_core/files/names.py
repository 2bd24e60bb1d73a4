"""Variable names on their way into and out of tables."""

import re
import unicodedata
from collections.abc import Sequence

from norta_core._support.arguments import brief
from norta_core.files.tables.csv_out import unguarded

_COLOUR_CODE = re.compile(r"\x1b\[[0-9;]*m")
_INVISIBLE = re.compile(
    r"[\0-\x08\x0e-\x1f\x7f-\x9f\u200b\u200e\u200f\ud800-\udfff\ufeff\ufffe\uffff]"
)
_SUMMARY = re.compile(
    r"((grand|sub) ?)?(totals?|sums?|means?|averages?|avg|median|m|sd|s\.d|std|st\w*\.? ?dev\w*"
    r"|standard deviation|variance|n|count|min|max|alpha|α|summe|gesamt)[.:]?"
)


def tidy(label: str) -> str:
    """A label as a name: one line, unpadded, without the apostrophes that guard it in CSV."""
    visible = _INVISIBLE.sub("", _COLOUR_CODE.sub("", label))
    label = " ".join(unguarded(visible.strip()).split())
    return unicodedata.normalize("NFC", label)


def folded(label: str) -> str:
    """What two spellings of one name have in common."""
    return unicodedata.normalize("NFKC", tidy(label)).casefold()


def is_summary(label: str) -> bool:
    """Whether a label is that of a total, a mean or the like."""
    return bool(_SUMMARY.fullmatch(folded(label)))


def find(label: str, names: Sequence[str]) -> int | None:
    """Where `label` is in `names`: as it is spelled, or else whatever its case and padding."""
    return positions([label], names)[0]


def positions(labels: Sequence[str], names: Sequence[str]) -> list[int | None]:
    """`find` for many labels. A label that could be either of two names is not found."""
    exact = {tidy(name): k for k, name in enumerate(names)}
    loose: dict[str, int | None] = {}
    for k, name in enumerate(names):
        key = folded(name)
        loose[key] = None if key in loose else k
    return [exact.get(tidy(label), loose.get(folded(label))) for label in labels]


def listed(names: Sequence[str], most: int = 5) -> str:
    """A few names for a message."""
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(brief(name) for name in names[:most]) + rest
