"""Tables written as code: brackets from Python, NumPy, JSON, MATLAB or Julia, and JSON objects."""

import json
import math
import re
from typing import Any

from norta_core._support.arguments import brief
from norta_core.errors import NortaError
from norta_core.files.prints.console import cut_short_error
from norta_core.files.prints.lines import LONGEST_PRINT, tab_separated

_LONGEST_CODE = 50_000  # Characters around the brackets.
_OPEN, _CLOSE = r"[\[({]", r"[\])}]"
_LIKELY_LITERAL = re.compile(rf"\[\s*(?:[-+.\d\[%#]|n[ap]|array)|rbind\(|{_OPEN}\s*{_OPEN}")
_STRING = r"""(?:"[^"\n]*"|'[^'\n]*')"""
_STRING_OR_COMMENT = re.compile(rf"({_STRING})|(?:#|(?<![\d(])%|//).*")
_CONTINUATION_PROMPT = re.compile(r"^ *\.\.\.:? (?=.*[\d\])])(?= *[\[\])]| +[-.\d])", re.MULTILINE)
_SCALAR_TYPE = re.compile(r"\b(?:np|numpy)\.(?:float|int)\d+\(([^()]*)\)")
_MISSING_VALUE = re.compile(r"[-+]?\b(?:(?:np\.|numpy\.)?nan|NaN|None|null)\b")
_ARRAY_CALL = re.compile(r"\b(?:(?:np\.|numpy\.)?array|rbind|c)(?=\()")
_LITERAL = re.compile(rf"{_OPEN}(?:[-+−\d.,;…\s\[\](){{}}]++|(?<=[\d.])[eE]|NA)*+")
_INNERMOST = re.compile(rf"{_OPEN}([^\[\](){{}}]*+){_CLOSE}")
_LIST_OF_NAMES = re.compile(rf"{_OPEN}\s*{_STRING}(?:[\s,]+{_STRING})+[\s,]*{_CLOSE}")
_R_MATRIX = re.compile(
    r"\s*(?:[\w.]+\s*(?:<-|=)\s*)?(?:matrix|structure)\(\s*(?:data\s*=\s*)?"
    r"c\((?P<entries>[-+\d.,eNA\s]+)\)(?P<arguments>.{1,50000})",
    re.DOTALL,
)
# Digits that are part of the code and not of the table.
_CODE_WITH_DIGITS = re.compile(rf"{_STRING}|(?:In |Out)\[\d+\]|shape=\([\d, ]+\)|\b[^\W\d]\w*")


def bracketed_rows(text: str, notes: list[str]) -> str:
    """``R = np.array([[1, 0.5], [0.5, 1]])`` or ``[1 .5; .5 1]``, however its lines are broken."""
    if not _LIKELY_LITERAL.search(text[:_LONGEST_CODE]):
        return text
    code = _STRING_OR_COMMENT.sub(r"\1", text.replace("\r\n", "\n"))
    code = _CONTINUATION_PROMPT.sub("", code)
    code = _MISSING_VALUE.sub("NA", _ARRAY_CALL.sub("", _SCALAR_TYPE.sub(r"\1", code)))
    longest = max(_LITERAL.finditer(code), key=lambda run: run.end() - run.start(), default=None)
    if longest is None:
        return text
    end = max(map(longest[0].rfind, "])}")) + 1
    literal = longest[0][:end]
    around = f"{code[: longest.start()]} {code[longest.start() + end :]}"
    rows = _rows(literal)
    if not rows or (len(rows) == 1 and around.strip()) or len(around) > _LONGEST_CODE:
        return text
    if stray := re.search(r"[\d.]*\d[\d.]*", _CODE_WITH_DIGITS.sub("", around)):
        is_one_literal = re.match(rf"{_OPEN}\s*{_OPEN}", literal) or literal.count("[") == 1
        if len(literal) < len(around) or not is_one_literal:
            return text  # A table that has brackets in some of its cells.
        raise NortaError(
            f"The number {brief(stray[0])} stands outside the table in brackets. Code is not run "
            "here, so give one table, with its final values."
        )
    if re.search(r"\.\.\.|…", "".join(rows)) or re.search(rf"{_CLOSE}[\s,]*\.\.\.", literal):
        raise cut_short_error("it has '...' inside its brackets")
    has_decimal_commas = re.search(r"\d +-?\d", rows[0]) and not re.search(r",\s|\.", literal)
    if not has_decimal_commas:
        rows = [row.replace(",", " ") for row in rows]
    table = "".join("\t".join(row.split()) + "\n" for row in rows)
    if names := _names(around, table.partition("\n")[0].count("\t") + 1):
        return tab_separated([names]) + table
    return table


def _rows(literal: str) -> list[str]:
    """The rows of a literal, or none if numbers stand between its inner brackets."""
    if re.search(r"\d", _INNERMOST.sub("", literal)):
        return []
    rows = _INNERMOST.findall(literal)
    if len(rows) == 1:  # MATLAB ends a row at a semicolon or a line break, but not after "...".
        rows = re.split(r"[;\r\n]", re.sub(r"\.\.\. *\n", " ", rows[0]))
    return [row for row in rows if row.strip()]


def _names(code: str, count: int) -> list[str] | None:
    """The names of the columns, if the code lists that many strings, and in only one way."""
    lists = {
        tuple(string[1:-1] for string in re.findall(_STRING, found))
        for found in _LIST_OF_NAMES.findall(code)
    }
    fitting = [names for names in lists if len(names) == count]
    return list(fitting[0]) if len(fitting) == 1 else None


def r_vector(text: str, notes: list[str]) -> str:
    """R's ``matrix(c(1, .5, .5, 1), nrow = 2)``, and what `dput` writes for a matrix."""
    call = _R_MATRIX.fullmatch(text) if len(text) <= LONGEST_PRINT else None
    if call is None:
        return text
    entries, arguments = call["entries"].replace(",", " ").split(), call["arguments"]
    size = math.isqrt(len(entries))
    stated = re.findall(r"\d{1,9}", re.sub(_STRING, "", arguments))
    if not stated or size**2 != len(entries) or any(int(number) != size for number in stated):
        return text
    rows = [entries[k::size] for k in range(size)]  # R fills one column after another.
    if re.search(r"byrow\s*=\s*T", arguments):
        rows = [list(column) for column in zip(*rows, strict=True)]
    names = _names(arguments, size)
    return tab_separated([names, *rows] if names else rows)


def json_table(text: str, notes: list[str]) -> str:
    """JSON with labels, as `DataFrame.to_json` writes it, and the same as a Python literal."""
    if len(text) > LONGEST_PRINT or not re.match(r"""\s*[\[{]\s*[\[{]?\s*["']""", text):
        return text
    if '"' not in text:
        source = re.sub(r"\bnan\b|\bNone\b", "null", _SCALAR_TYPE.sub(r"\1", text))
        source = source.replace("'", '"')
    else:
        source = text
    try:
        rows = _labelled_rows(json.loads(source, parse_int=str, parse_float=_exact_text))
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
        return text
    if any(isinstance(cell, list | dict) for row in rows for cell in row):
        return text
    table = tab_separated(["" if cell is None else str(cell) for cell in row] for row in rows)
    return table.encode(errors="replace").decode()  # JSON can spell half of a surrogate pair.


def _exact_text(number: str) -> str:
    """An exponent shows that the point in 1.234 does not group thousands."""
    return number if "e" in number.lower() else f"{number}e0"


def _labelled_rows(document: Any) -> list[list[Any]]:
    """A header and rows. A document of another shape raises one of Python's own errors."""
    if isinstance(document, list):
        if all(isinstance(row, list) for row in document):
            return document
        return [list(document[0]), *_in_one_order(document)]
    if {"columns", "data"} <= set(document) <= {"columns", "index", "data"}:
        index = document.get("index", range(len(document["data"])))
        rows = [[label, *row] for label, row in zip(index, document["data"], strict=True)]
        return [["", *document["columns"]], *rows]
    columns = list(document.values())
    if all(isinstance(column, list) for column in columns):
        return [list(document), *map(list, zip(*columns, strict=True))]
    return [["", *document], *map(list, zip(columns[0], *_in_one_order(columns), strict=True))]


def _in_one_order(objects: list[dict[str, Any]]) -> list[list[Any]]:
    """The values of objects that all have the same keys."""
    keys = objects[0].keys()
    if any(other.keys() != keys for other in objects):
        raise KeyError
    return [[other[key] for key in keys] for other in objects]
