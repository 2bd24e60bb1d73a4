"""Writing an xlsx workbook as a stream.

openpyxl would round floats to 16 digits, and builds an object for every cell.
"""

import itertools
import math
import re
import zipfile
from collections.abc import Iterable, Sequence
from typing import IO
from xml.sax.saxutils import escape

from norta_core.files.tables.grid import column_letters

SHEET_ROWS = 1_048_576
SPEC_SHEET = "Spec"

_HEAD = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN = f"{_SCHEMAS}/spreadsheetml/2006/main"
_RELATION = f"{_SCHEMAS}/officeDocument/2006/relationships"
_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml"
# Style 1 is for headings and style 2 for other text. Both keep a cell text when it is edited.
_STYLES = (
    f'<styleSheet xmlns="{_MAIN}"><fonts count="2"><font><sz val="11"/><name val="Calibri"/></font>'
    '<font><b/><sz val="11"/><name val="Calibri"/></font></fonts><fills count="2"><fill>'
    '<patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill>'
    '</fills><borders count="1"><border/></borders><cellStyleXfs count="1"><xf/></cellStyleXfs>'
    '<cellXfs count="3"><xf xfId="0"/><xf xfId="0" fontId="1" applyFont="1" quotePrefix="1"/>'
    '<xf xfId="0" quotePrefix="1"/></cellXfs><cellStyles count="1">'
    '<cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>'
)
_FROZEN_HEADER = (
    '<sheetViews><sheetView workbookViewId="0"><pane ySplit="1" topLeftCell="A2" '
    'activePane="bottomLeft" state="frozen"/></sheetView></sheetViews>'
)
_CELL_BYTES = 45  # More than a number and its tags ever take.


def row_xml(cells: Iterable[object], style: int = 2) -> bytes:
    """One row. Text is always text, never a formula; None or NaN leaves its cell empty."""

    def cell(value: object) -> str:
        if value is None:
            return "<c/>"
        if isinstance(value, int | float):
            return f"<c><v>{value}</v></c>" if math.isfinite(value) else "<c/>"
        text = re.sub(r"_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", escape(str(value)))
        return f'<c t="inlineStr" s="{style}"><is><t xml:space="preserve">{text}</t></is></c>'

    return f"<row>{''.join(map(cell, cells))}</row>".encode()


def numbers_xml(lines: bytes) -> bytes:
    """The rows that hold these lines of comma-separated numbers."""
    cells = lines[:-1].replace(b",", b"</v></c><c><v>")
    return b"<row><c><v>%b</v></c></row>" % cells.replace(b"\n", b"</v></c></row><row><c><v>")


class WorkbookWriter:
    """Takes sheets one after another; `finish` then lists them."""

    def __init__(self, file: IO[bytes]) -> None:
        self.archive = zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1)
        self.titles: list[str] = []

    def sheet(
        self,
        title: str,
        header: Sequence[str | None],
        rows: int,
        xml: Iterable[bytes],
        width: int | Sequence[int] = 20,
    ) -> None:
        """A sheet with `rows` rows below its header, if it has one. `width` may be one a column."""
        self.titles.append(title)
        columns = max(len(header), 1)
        widths = [width] * columns if isinstance(width, int) else width
        sizes = "".join(
            f'<col min="{k}" max="{k}" width="{size}" customWidth="1"/>'
            for k, size in enumerate(widths, 1)
        )
        corner = f"{column_letters(columns - 1)}{rows + bool(header)}"
        huge = rows * (columns + 1) * _CELL_BYTES > zipfile.ZIP64_LIMIT
        name = f"xl/worksheets/sheet{len(self.titles)}.xml"
        with self.archive.open(name, "w", force_zip64=huge) as part:
            part.write(
                f'{_HEAD}<worksheet xmlns="{_MAIN}"><dimension ref="A1:{corner}"/>'
                f"{_FROZEN_HEADER if header else ''}<cols>{sizes}</cols><sheetData>".encode()
            )
            part.writelines(itertools.chain([row_xml(header, 1)] if header else [], xml))
            part.write(b"</sheetData></worksheet>")

    def table(
        self, title: str, header: Sequence[str], rows: Iterable[Iterable[object]], count: int
    ) -> None:
        """`count` rows, on as many sheets as they need."""
        xml = map(row_xml, rows)
        for name, size in sheets_for(title, count):
            self.sheet(name, header, size, itertools.islice(xml, size), 28)

    def finish(self) -> None:
        numbers = range(1, len(self.titles) + 1)
        parts = [(f"worksheets/sheet{k}.xml", "worksheet") for k in numbers]
        parts.append(("styles.xml", "styles"))
        sheets = "".join(
            f'<sheet name="{title}" sheetId="{k}" r:id="rId{k}"/>'
            for k, title in enumerate(self.titles, 1)
        )
        types = "".join(
            f'<Override PartName="/xl/{name}" ContentType="{_TYPE}.{kind}+xml"/>'
            for name, kind in [*parts, ("workbook.xml", "sheet.main")]
        )
        for name, xml in {
            "[Content_Types].xml": f'<Types xmlns="{_SCHEMAS}/package/2006/content-types">'
            '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.'
            f'relationships+xml"/><Default Extension="xml" ContentType="application/xml"/>{types}'
            "</Types>",
            "_rels/.rels": _relationships([("xl/workbook.xml", "officeDocument")]),
            "xl/_rels/workbook.xml.rels": _relationships(parts),
            "xl/workbook.xml": f'<workbook xmlns="{_MAIN}" xmlns:r="{_RELATION}"><bookViews>'
            f"<workbookView/></bookViews><sheets>{sheets}</sheets></workbook>",
            "xl/styles.xml": _STYLES,
        }.items():
            with self.archive.open(name, "w") as part:
                part.write((_HEAD + xml).encode())


def sheets_for(title: str, rows: int) -> Iterable[tuple[str, int]]:
    """The title and the number of rows of each sheet that `rows` rows take, below a header."""
    room = SHEET_ROWS - 1
    for k, start in enumerate(range(0, max(rows, 1), room), 1):
        yield title if k == 1 else f"{title} {k}", min(room, rows - start)


def _relationships(parts: list[tuple[str, str]]) -> str:
    items = "".join(
        f'<Relationship Id="rId{k}" Type="{_RELATION}/{kind}" Target="{name}"/>'
        for k, (name, kind) in enumerate(parts, 1)
    )
    return f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">{items}</Relationships>'
