"""The cells of an xlsx workbook.

The XML is streamed rather than handed to openpyxl, which builds a tree of each part and pads rows
out to their furthest cell: a small hostile workbook can then take gigabytes.
"""

import contextlib
import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterator
from xml.parsers import expat

import numpy as np

from norta_core._support.arguments import brief
from norta_core.errors import NortaError
from norta_core.files.names import find, listed
from norta_core.files.tables.grid import BATCH_CELLS, MOST_COLUMNS, Batch, Expected, Grid
from norta_core.files.tables.xlsx_out import SHEET_ROWS
from norta_core.limits import Limits

DATE = "(a date)"
_MOST_PARTS, _MOST_STYLES, _DEEPEST = 10_000, 100_000, 64
_DAMAGE = (
    zipfile.BadZipFile, zlib.error, expat.ExpatError, EOFError, LookupError, ValueError,
    RuntimeError, OSError, OverflowError,
)  # fmt: skip


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def sheet_names(data: bytes, limits: Limits) -> list[str]:
    """The visible sheets of a workbook."""
    with _opened(data, limits) as book:
        return list(book.sheets)


def read_workbook(
    data: bytes, sheet: str | None, limits: Limits, expected: Expected
) -> tuple[Grid, list[str]]:
    """The sheet named, or else the first with a table of numbers, and a note on the choice."""
    with _opened(data, limits) as book:
        names = list(book.sheets)
        if sheet is not None:
            if (k := find(str(sheet), names)) is None:
                raise NortaError(f"There is no sheet {brief(sheet)}, only {listed(names)}.")
            return book.grid(names[k], expected), []
        chosen, grid = names[0], book.grid(names[0], expected)
        for name in names[1:]:
            if _rows_of_numbers(grid) > 1:
                break
            if _rows_of_numbers(other := book.grid(name, expected)) > _rows_of_numbers(grid):
                chosen, grid = name, other
        others = [name for name in names if name != chosen]
        return grid, [f"Read sheet {brief(chosen)}, not {listed(others)}."] if others else []


def _rows_of_numbers(grid: Grid) -> int:
    return len(np.unique(grid.rows[grid.is_number]))


@contextlib.contextmanager
def _opened(data: bytes, limits: Limits) -> Iterator["_Workbook"]:
    try:
        if data.count(b"PK\x01\x02") > _MOST_PARTS:
            raise ValueError
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            yield _Workbook(archive, limits)
    except NortaError:
        raise
    except _DAMAGE:
        raise NortaError("The file is damaged, or is not an xlsx workbook.") from None


class _Workbook:
    def __init__(self, archive: zipfile.ZipFile, limits: Limits) -> None:
        # zipfile stops at the declared size, so a part that understates it gains nothing.
        limits.check_bytes(sum(part.file_size for part in archive.infolist()), "Unpacked, the file")
        self.archive, self.limits = archive, limits
        targets, kinds = {}, {}
        for tag, attributes, _ in self._elements("xl/_rels/workbook.xml.rels"):
            if tag == "Relationship":
                target = posixpath.normpath(posixpath.join("/xl", attributes["Target"]))[1:]
                targets[attributes["Id"]] = kinds[attributes["Type"].rpartition("/")[2]] = target
        self.sheets = {
            attributes["name"]: targets[next(v for k, v in attributes.items() if k.endswith(":id"))]
            for tag, attributes, _ in self._elements("xl/workbook.xml")
            if tag == "sheet" and attributes.get("state", "visible") == "visible"
        }
        if len(set(self.sheets.values())) < len(self.sheets):
            raise ValueError
        self.strings = list(self._strings(kinds.get("sharedStrings")))
        self.date_styles = self._date_styles(kinds.get("styles"))

    def _elements(self, part: str | None) -> Iterator[tuple[str, dict[str, str], str]]:
        """The tag, attributes and text of each element of a part, as it closes."""
        if part is None:
            return
        if self.archive.getinfo(part).compress_type not in (0, zipfile.ZIP_DEFLATED):
            raise ValueError  # Other methods unpack without bound.
        stack: list[dict[str, str]] = []
        closed: list[tuple[str, dict[str, str], str]] = []
        text: list[str] = []

        def start(_: str, attributes: dict[str, str]) -> None:
            stack.append(attributes)
            text.clear()
            if len(stack) > _DEEPEST:
                raise ValueError

        def end(tag: str) -> None:
            closed.append((tag.rpartition(":")[2], stack.pop(), "".join(text)))
            text.clear()

        def doctype(*_: object) -> None:
            raise ValueError  # Its entities could expand without bound.

        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = start, end
        parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = text.append, doctype
        with self.archive.open(part) as file:
            silent = 0
            while piece := file.read(1 << 16):
                parser.Parse(piece)
                silent = 0 if closed else silent + 1
                if silent > 16:
                    raise ValueError  # No honest element takes a megabyte.
                yield from closed
                closed.clear()
            parser.Parse(b"", True)
            yield from closed

    def _strings(self, part: str | None) -> Iterator[str]:
        runs = []
        for tag, _, text in self._elements(part):
            if tag == "t":
                runs.append(text)
            elif tag == "rPh":  # How to pronounce the runs before it.
                runs.pop()
            elif tag == "si":
                yield _unescaped("".join(runs))
                runs.clear()

    def _date_styles(self, part: str | None) -> set[str]:
        from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format

        dates = {str(k) for k, code in BUILTIN_FORMATS.items() if is_date_format(code)}
        dates |= {str(k) for k in (*range(27, 37), *range(50, 59))}  # East Asian dates.
        formats: list[str] = []
        for tag, attributes, _ in self._elements(part):
            if tag == "numFmt":
                dates.discard(attributes["numFmtId"])
                if is_date_format(attributes["formatCode"][:255]):
                    dates.add(attributes["numFmtId"])
            elif tag == "xf" and len(formats) < _MOST_STYLES:
                formats.append(attributes.get("numFmtId", "0"))
            elif tag == "cellStyleXfs":
                formats.clear()
            elif tag == "cellXfs":
                break
        return {str(k) for k, number_format in enumerate(formats) if number_format in dates}

    def grid(self, sheet: str, expected: Expected) -> Grid:
        return Grid.collect(self._batches(self.sheets[sheet]), None, expected)

    def _batches(self, part: str) -> Iterator[Batch]:
        from openpyxl.utils import column_index_from_string

        texts: list[str] = []
        rows: list[int] = []
        columns: list[int] = []
        runs: list[str] = []
        row = column = -1
        size = 0
        for tag, attributes, text in self._elements(part):
            if tag in ("v", "t"):
                runs.append(text)
            elif tag == "c":
                previous = column
                letters = attributes.get("r", "").rstrip("0123456789")
                column = column_index_from_string(letters) - 1 if letters else column + 1
                if not previous < column < MOST_COLUMNS:
                    raise ValueError
                if value := "".join(runs):
                    texts.append(self._cell_text(value, attributes))
                    columns.append(column)
                    size += len(texts[-1])
                runs.clear()
            elif tag == "row":
                previous, row, column = row, int(attributes.get("r", row + 2)) - 1, -1
                if not previous < row < SHEET_ROWS:
                    raise ValueError
                # Many cells can point to one long string.
                self.limits.check_bytes(size, "Unpacked, the file")
                rows += [row] * (len(texts) - len(rows))
                if len(texts) > BATCH_CELLS:
                    yield texts, rows, columns
                    texts, rows, columns = [], [], []
        yield texts[: len(rows)], rows, columns[: len(rows)]

    def _cell_text(self, value: str, attributes: dict[str, str]) -> str:
        kind = attributes.get("t", "n")
        if kind == "s":
            return self.strings[int(value)]
        if kind == "b":
            return "TRUE" if value == "1" else "FALSE"
        if kind == "d" or (kind == "n" and attributes.get("s", "0") in self.date_styles):
            return DATE
        if kind == "n":
            # A fourth decimal shows that the point in 1.234 does not group thousands.
            return value + "0" if value[-4:-3] == "." and value[-3:].isdigit() else value
        return _unescaped(value)


def _unescaped(text: str) -> str:
    """Workbooks write a control character, or an underscore that could be misread, as _x000D_."""
    return re.sub(r"_x(00[0-9A-Fa-f]{2})_", lambda match: chr(int(match[1], 16)), text)
