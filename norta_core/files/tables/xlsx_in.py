"""The cells of an xlsx workbook.

The XML is streamed rather than handed to openpyxl, which builds a tree of each part and pads rows
out to their furthest cell: a small hostile workbook can then take gigabytes.
"""

import contextlib
import io
import posixpath
import re
import urllib.parse
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import replace
from typing import IO
from xml.parsers import expat

from norta_core._support.arguments import brief
from norta_core.errors import NortaError
from norta_core.files.names import find, quoted
from norta_core.files.tables.grid import (
    BATCH_CELLS,
    DATE,
    MAX_COLUMNS,
    UNCALCULATED,
    Batch,
    Expected,
    Grid,
)
from norta_core.files.tables.xlsx_out import SHEET_ROWS
from norta_core.limits import Limits

_MAX_PARTS = 10_000
_MAX_STYLES = 100_000
_MAX_DEPTH = 64
_PIECE_BYTES = 2**16
_MAX_PIECES_IN_AN_ELEMENT = 16  # No honest element takes a megabyte.
_TRUE = ("1", "true")
_DAMAGE = (
    zipfile.BadZipFile, zlib.error, expat.ExpatError, EOFError, LookupError, ValueError,
    RuntimeError, OSError, OverflowError,
)  # fmt: skip
# Other zip archives, each known by one of its parts.
_OTHER_ARCHIVES = {
    "content.xml": "an OpenDocument file (.ods). Save it as xlsx or CSV",
    "xl/workbook.bin": "a binary workbook (.xlsb). Save it as xlsx or CSV",
    "index/document.iwa": "from Apple's Numbers. Export it as xlsx or CSV",
    "word/document.xml": "a Word document. Copy the table from it, and paste it or save it as CSV",
}


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def sheet_names(data: bytes, limits: Limits) -> list[str]:
    """The visible sheets of a workbook."""
    return list(Workbook(data, limits).sheets)


@contextlib.contextmanager
def _reporting_damage() -> Iterator[None]:
    try:
        yield
    except NortaError:
        raise
    except _DAMAGE:
        raise NortaError("The file is damaged, or is not an xlsx workbook.") from None


class Workbook:
    """An opened workbook. `sheets` maps the name of each visible sheet to its part."""

    def __init__(self, data: bytes, limits: Limits) -> None:
        self.limits = limits
        with _reporting_damage():
            self._open_archive(data)
            self._read_contents()

    def _open_archive(self, data: bytes) -> None:
        if data.count(b"PK\x01\x02") > _MAX_PARTS:
            raise ValueError
        self.archive = zipfile.ZipFile(io.BytesIO(data))
        parts = self.archive.infolist()
        # zipfile stops at the declared size, so a part that understates it gains nothing.
        self.limits.check_bytes(sum(part.file_size for part in parts), "Unpacked, the file")
        self.parts = {_part_name(part.filename): part for part in parts}
        for part, kind in _OTHER_ARCHIVES.items():
            if part in self.parts:
                raise NortaError(f"The file is {kind}.")
        if not any(name.endswith(".rels") for name in self.parts):
            raise NortaError("The file is a zip archive, not an xlsx workbook. Unpack it first.")

    def _read_contents(self) -> None:
        main = "xl/workbook.xml"
        if "_rels/.rels" in self.parts:
            main = self._relationships("")[1]["officeDocument"]
        by_id, by_kind = self._relationships(main)
        self.sheets: dict[str, str] = {}
        self.awaits_calculation = False
        for tag, attributes, _ in self._elements(main):
            if tag == "sheet" and attributes.get("state", "visible") == "visible":
                ids = [value for key, value in attributes.items() if key.endswith(":id")]
                self.sheets[_unescaped(attributes["name"])] = by_id[ids[0]]
            elif tag == "calcPr":
                self.awaits_calculation = attributes.get("fullCalcOnLoad") in _TRUE
        if not self.sheets or len(set(self.sheets.values())) < len(self.sheets):
            raise ValueError
        self.strings = list(self._strings(by_kind.get("sharedStrings")))
        self.date_styles = self._date_styles(by_kind.get("styles"))

    def _relationships(self, part: str) -> tuple[dict[str, str], dict[str, str]]:
        """The parts that `part` refers to, by their id and by their kind."""
        folder, name = posixpath.split(part)
        by_id, by_kind = {}, {}
        for tag, attributes, _ in self._elements(posixpath.join(folder, "_rels", f"{name}.rels")):
            if tag == "Relationship":
                target = _part_name(posixpath.join(folder, attributes["Target"]))
                by_id[attributes["Id"]] = target
                by_kind[attributes["Type"].rpartition("/")[2]] = target
        return by_id, by_kind

    def sheets_to_read(self, sheet: str | None) -> list[str]:
        """The sheet that is asked for, or else all of them."""
        names = list(self.sheets)
        if sheet is None:
            return names
        position = find(str(sheet), names)
        if position is None:
            raise NortaError(f"There is no sheet {brief(sheet)}, only {quoted(names)}.")
        return [names[position]]

    def grid(self, sheet: str, expected: Expected) -> Grid:
        with _reporting_damage():
            part = self.sheets[sheet]
            batches = self._batches(part, zeros_are_placeholders=self._is_uncalculated(part))
            return replace(Grid.collect(batches, None, expected), sheet=sheet)

    def _is_uncalculated(self, part: str) -> bool:
        """Libraries that cannot calculate write 0 for every formula, and ask for a calculation."""
        if not self.awaits_calculation or not self._mentions_formulas(part):
            return False
        previous = None
        for tag, _, text in self._elements(part):
            if (previous, tag) == ("f", "v") and text not in ("", "0"):
                return False
            previous = tag
        return True

    def _mentions_formulas(self, part: str) -> bool:
        """A search of the bytes, which spares most sheets a second parsing."""
        with self._open(part) as file:
            overlap = b""
            while piece := file.read(_PIECE_BYTES):
                if re.search(rb"[/:]f>", overlap + piece):
                    return True
                overlap = piece[-2:]
        return False

    def _open(self, part: str) -> IO[bytes]:
        if self.parts[part].compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise ValueError  # Other methods unpack without bound.
        return self.archive.open(self.parts[part])

    def _elements(self, part: str | None) -> Iterator[tuple[str, dict[str, str], str]]:
        """The tag, attributes and text of each element of a part, as it closes."""
        if part is None:
            return
        stack: list[tuple[str, dict[str, str]]] = []
        closed: list[tuple[str, dict[str, str], str]] = []
        text: list[str] = []

        def start(tag: str, attributes: dict[str, str]) -> None:
            stack.append((tag, attributes))
            text.clear()
            if len(stack) > _MAX_DEPTH:
                raise ValueError

        def end(tag: str) -> None:
            _, attributes = stack.pop()
            name = tag.rpartition(":")[2]
            is_phonetic = name == "t" and stack[-1][0].endswith("rPh")  # How to pronounce a text.
            if not is_phonetic:
                closed.append((name, attributes, "".join(text)))
            text.clear()

        def doctype(*_: object) -> None:
            raise ValueError  # Its entities could expand without bound.

        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = start, end
        parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = text.append, doctype
        with self._open(part) as file:
            pieces_in_element = 0
            while piece := file.read(_PIECE_BYTES):
                parser.Parse(piece)
                pieces_in_element = 0 if closed else pieces_in_element + 1
                if pieces_in_element > _MAX_PIECES_IN_AN_ELEMENT:
                    raise ValueError
                yield from closed
                closed.clear()
            parser.Parse(b"", True)
            yield from closed

    def _strings(self, part: str | None) -> Iterator[str]:
        runs = []
        for tag, _, text in self._elements(part):
            if tag == "t":
                runs.append(text)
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
            elif tag == "xf" and len(formats) < _MAX_STYLES:
                formats.append(attributes.get("numFmtId", "0"))
            elif tag == "cellStyleXfs":
                formats.clear()
            elif tag == "cellXfs":
                break
        return {str(k) for k, number_format in enumerate(formats) if number_format in dates}

    def _batches(self, part: str, *, zeros_are_placeholders: bool) -> Iterator[Batch]:
        from openpyxl.utils import column_index_from_string

        texts: list[str] = []
        rows: list[int] = []
        columns: list[int] = []
        runs: list[str] = []
        row = column = -1
        size = 0
        has_formula = False
        for tag, attributes, text in self._elements(part):
            if tag in ("v", "t"):
                runs.append(text)
            elif tag == "f":
                has_formula = True
            elif tag == "c":
                previous = column
                letters = attributes.get("r", "").rstrip("0123456789")
                column = column_index_from_string(letters) - 1 if letters else column + 1
                if not previous < column < MAX_COLUMNS:
                    raise ValueError
                value = "".join(runs)
                is_placeholder = zeros_are_placeholders and value == "0"
                is_absent = not value and attributes.get("t") != "str"  # Text may be empty.
                if has_formula and (is_absent or is_placeholder):
                    texts.append(UNCALCULATED)
                    columns.append(column)
                elif value:
                    texts.append(self._cell_text(value, attributes))
                    columns.append(column)
                    size += len(texts[-1])
                runs.clear()
                has_formula = False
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
            return "TRUE" if value.strip().lower() in _TRUE else "FALSE"
        if kind == "d" or (kind == "n" and attributes.get("s", "0") in self.date_styles):
            return DATE
        if kind == "n":
            # A fourth decimal shows that the point in 1.234 does not group thousands.
            return value + "0" if value[-4:-3] == "." and value[-3:].isdigit() else value
        return _unescaped(value)


def _part_name(path: str) -> str:
    """Part names are URLs whose case does not matter."""
    path = urllib.parse.unquote(path).replace("\\", "/")
    return posixpath.normpath(path).lstrip("/").lower()


def _unescaped(text: str) -> str:
    """Workbooks may write any UTF-16 unit as _x000D_, and a character as two of them."""
    if "_x" not in text:
        return text
    units = re.sub(r"_x([0-9A-Fa-f]{4})_", lambda match: chr(int(match[1], 16)), text)
    return units.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
