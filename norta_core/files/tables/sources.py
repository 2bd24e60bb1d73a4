"""From a path, bytes or an open file to bytes of a bounded size, and from bytes to text."""

import codecs
import os
import re
from pathlib import Path
from typing import IO, Any, TypeAlias

from norta_core._support.arguments import brief
from norta_core.errors import NortaError
from norta_core.limits import MEGABYTE, Limits

Source: TypeAlias = str | os.PathLike[str] | bytes | IO[Any]

# UTF-32 comes first, because its mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# How other kinds of file begin, and what to do about each.
_NOT_TEXT = {
    b"\xd0\xcf\x11\xe0": "an old (.xls) or password-protected workbook. Save it as xlsx or CSV, "
    "with no password",
    b"PK\x03\x04": "a workbook or a zip archive, where text is needed",
    b"\x1f\x8b": "compressed with gzip. Unpack it first",
    b"%PDF-": "a PDF. Copy the table from it, and paste it or save it as text",
    b"\x89PNG": "a picture. The numbers are needed as text or in a workbook",
    b"\xff\xd8\xff": "a picture. The numbers are needed as text or in a workbook",
    b"PAR1\x15": "in Parquet format, which is read only as a data set",
    b"\x93NUMPY": "in NumPy's binary format. Write it with numpy.savetxt instead",
    b"MATLAB 5.0 MAT": "in MATLAB's binary format. Write it with writematrix instead",
    b"MATLAB 7.3 MAT": "in MATLAB's binary format. Write it with writematrix instead",
    b"$FL2@(#)": "in SPSS's own format (.sav). Export it as CSV or xlsx",
    b"<stata_dta>": "in Stata's own format (.dta). Export it as CSV or xlsx",
    b"{\\rtf": "a text document (.rtf). Copy the table from it, and paste it or save it as CSV",
}
# Maps the escapes of bytes that are not UTF-8 to what Windows means by them.
_WINDOWS = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
_FENCE = re.compile(r"\s*+```\w*+")


def read_bytes(source: Source, limits: Limits) -> bytes:
    """All of `source`, refused as soon as it is known to be too large. A `str` is a path."""
    if isinstance(source, bytes | bytearray | memoryview):
        limits.check_bytes(len(source))
        return bytes(source)
    if hasattr(source, "read"):
        return _read_stream(source, limits)
    if not isinstance(source, str | os.PathLike):
        raise NortaError(f"Expected a path, bytes or an open file, not {brief(source)}.")
    try:
        path = Path(source).expanduser()
        size = path.stat().st_size
        limits.check_bytes(size)
        with path.open("rb") as file:
            return _read_stream(file, limits, max(size, MEGABYTE))  # One piece needs no copy.
    except NortaError:
        raise
    except (OSError, ValueError, RuntimeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise NortaError(f"Cannot read {brief(os.fspath(source), 200)}: {cause}.") from None


def _read_stream(file: Any, limits: Limits, piece_size: int = MEGABYTE) -> bytes:
    pieces, size = [], 0
    try:
        while piece := file.read(piece_size):
            pieces.append(piece.encode() if isinstance(piece, str) else piece)
            size += len(pieces[-1])
            limits.check_bytes(size)
    except UnicodeError:
        raise NortaError("The open file is in another encoding; open it in binary mode.") from None
    return b"".join(pieces)


def decode(data: bytes, encoding: str | None = None) -> tuple[str, list[str]]:
    """The text in `data`, and a note if its encoding had to be assumed."""
    for start, kind in _NOT_TEXT.items():
        if data.startswith(start):
            raise NortaError(f"The file is {kind}.")
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    name = marked or encoding or _unmarked_utf16(data) or "utf-8"
    notes = []
    try:
        text = data.decode(name)
        if encoding:
            text.encode()  # Some codecs let halves of surrogate pairs through.
    except (LookupError, TypeError):
        raise NortaError(f"Unknown encoding {brief(encoding)}.") from None
    except ValueError:
        if encoding or not name.startswith("utf-8"):
            raise NortaError(f"The file is not valid {name} text.") from None
        text = _as_windows_text(data)
        notes.append(
            "The file is not UTF-8, so it was read as Western European (cp1252); if names look "
            "wrong, give its encoding or save it as UTF-8."
        )
    text = text.replace("\0", "").lstrip("\ufeff").rstrip("\x1a")
    if not text or text.isspace():
        raise NortaError("The file is empty.")
    if (opening := _FENCE.match(text)) and text.rstrip().endswith("```"):  # Copied from Markdown.
        text = text[opening.end() :].rstrip().removesuffix("```")
    return text, notes


def _as_windows_text(data: bytes) -> str:
    data = data.removeprefix(codecs.BOM_UTF8)
    if data.decode("utf-8", "ignore").isascii():
        return data.decode("cp1252", "replace")
    # Byte by byte, so that a UTF-8 file that was edited on Windows keeps all its accents.
    return data.decode("utf-8", "surrogateescape").translate(_WINDOWS)


def _unmarked_utf16(data: bytes) -> str | None:
    """Digits and separators in UTF-16 leave every other byte zero."""
    even, odd = data[0:2000:2], data[1:2000:2]
    for name, high, low in (("utf-16-le", odd, even), ("utf-16-be", even, odd)):
        if high.count(0) > len(high) / 2 and low.count(0) <= len(low) / 10:
            return name
    return None
