"""What the recognisers share."""

import re
from collections.abc import Iterable

# Nobody prints more than this on a screen. A longer text is not cut into a list of lines.
LONGEST_PRINT = 5_000_000
_MAX_PRINTED_LINES = 100_000


def printed_lines(text: str) -> list[str]:
    """The lines of `text` without trailing spaces, or none if it is too long to be a print."""
    if len(text) > LONGEST_PRINT or max(map(text.count, "\r\n")) > _MAX_PRINTED_LINES:
        return []
    # Web pages keep columns lined up with no-break spaces. One between digits groups thousands.
    if "\xa0" in text:  # Far quicker than the search, and every recogniser comes here.
        text = re.sub(r"(?<!\d)\xa0|\xa0(?=\s)", " ", text)
    lines = text.replace("\r\n", "\n").replace("\r", "\n").split("\n")
    return [line.rstrip(" ") for line in lines]


def tab_separated(rows: Iterable[Iterable[str]]) -> str:
    return "".join("\t".join(map(_field, row)) + "\n" for row in rows)


def _field(cell: str) -> str:
    if re.search(r'["\t\r\n]', cell):
        return '"' + cell.replace('"', '""') + '"'
    return cell
