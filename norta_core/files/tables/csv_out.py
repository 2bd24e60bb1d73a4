"""Writing CSV that a spreadsheet shows as it was written."""

import re
from collections.abc import Iterable

# The places in a text where a spreadsheet could start a formula. Quotation marks protect only
# against the comma: opened with another separator, a quoted field is cut up like any other.
_FORMULA_START = r"""(?x:
    (?: ^ | (?<=[;|\t\r\n]) ) (?= ['"\s]{0,400} [-=+@－＝＋＠] )
    # Programs that can split at spaces run only "=", so "Labour - civil" stays as it is.
    | (?<=\ ) (?= ['"]{0,400} = \S )
)"""
_UNGUARDED = re.compile(_FORMULA_START)
_GUARDED = re.compile(_FORMULA_START + "'")
_NEEDS_QUOTES = re.compile(r'[",;|#`\[\t\r\n]')


def guarded(text: str) -> str:
    """`text` with an apostrophe wherever a spreadsheet could otherwise start a formula.

    >>> guarded("=1+1"), guarded("b;=1+1;c"), guarded("Labour - civil")
    ("'=1+1", "b;'=1+1;c", 'Labour - civil')
    """
    return _UNGUARDED.sub("'", text)


def unguarded(text: str) -> str:
    """The inverse of `guarded`."""
    return _GUARDED.sub("", text) if "'" in text else text


def csv_line(texts: Iterable[str]) -> str:
    """Texts as one line of CSV, without its line break. None of them can become a formula."""
    return ",".join(_quoted(guarded(text)) for text in texts)


def csv_bytes(text: str) -> bytes:
    """CSV as UTF-8. Excel needs the byte-order mark to read anything but ASCII that way."""
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def _quoted(field: str) -> str:
    if _NEEDS_QUOTES.search(field):
        return '"' + field.replace('"', '""') + '"'
    return field
