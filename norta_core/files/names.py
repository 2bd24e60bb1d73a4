"""Variable names as tables spell them, and how to tell that two spellings are one name."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence

from norta_core._support.arguments import brief
from norta_core._support.wording import listed
from norta_core.files.tables.csv_out import unguarded

_COLOUR_CODE = re.compile(r"\x1b\[[0-9;]*m")
_INVISIBLE = re.compile(
    r"[\0-\x08\x0e-\x1f\x7f-\x9f\u200b\u200e\u200f\ud800-\udfff\ufeff\ufffe\uffff]"
)


def tidy(label: str) -> str:
    """A label as a name: one line, unpadded, without the apostrophes that guard it in CSV."""
    visible = _INVISIBLE.sub("", _COLOUR_CODE.sub("", label))
    label = " ".join(unguarded(visible.strip()).split())
    return unicodedata.normalize("NFC", label)


def folded(label: str) -> str:
    """A label without its case and padding."""
    return unicodedata.normalize("NFKC", tidy(label)).casefold()


def dotted(label: str) -> str:
    """A folded label as R's `make.names` leaves it.

    >>> dotted("Labour cost (€)"), dotted("10y yield")
    ('labour.cost....', 'x10y.yield')
    """
    name = tidy(label)
    if not re.match(r"[^\W\d_]|\.(?!\d)", name):
        name = f"X{name}"
    return re.sub(r"\W", ".", name).casefold()


def find(label: str, names: Sequence[str]) -> int | None:
    """`positions` for one label."""
    return positions([label], names)[0]


def positions(labels: Sequence[str], names: Sequence[str]) -> list[int | None]:
    """Where each label is in `names`, or None if it is no name or could be either of two.

    A label is looked for as it is spelled, then whatever its case, and then with R's dots.
    """
    found: list[int | None] = [None] * len(labels)
    for spelling in (tidy, folded):
        index = _index(names, spelling)
        for k, label in enumerate(labels):
            if found[k] is None:
                found[k] = index.get(spelling(label))
    index = _index(names, dotted)
    for k, label in enumerate(labels):
        at = index.get(dotted(label)) if found[k] is None else None
        # One of the two must come from R: "a+b" and "a-b" are different names.
        if at is not None and dotted(label) in (folded(label), folded(names[at])):
            found[k] = at
    return found


def _index(names: Sequence[str], spelling: Callable[[str], str]) -> dict[str, int | None]:
    index: dict[str, int | None] = {}
    for k, name in enumerate(names):
        key = spelling(name)
        index[key] = None if key in index else k
    return index


def quoted(names: Iterable[str], most: int = 5) -> str:
    """A few names for a message."""
    return listed(map(brief, names), most)
