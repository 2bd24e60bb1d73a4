"""Numbers as people and spreadsheets write them."""

import math
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from norta_core._support.arguments import brief
from norta_core._support.matrices import Array
from norta_core.errors import NortaError

# The form of a cell. POINT and COMMA show their decimal mark. In the two forms after them (1.234
# and 1,234) the mark may also group thousands; their value takes it as the decimal mark.
PLAIN, POINT, COMMA, POINT_OR_GROUP, COMMA_OR_GROUP, MISSING, TEXT = range(7)

_MISSING_WORDS = frozenset(
    ["", "na", "n/a", "n.a.", "#n/a", "<na>", "nan", "-nan", "null", "none", "nat", ".", "?"]
)
_SPELLINGS = {
    **{0xFF01 + k: 0x21 + k for k in range(94)},  # Full-width digits and signs.
    **dict.fromkeys(map(ord, "−‐‑‒–—﹣"), "-"),
    **dict.fromkeys(map(ord, "\u00a0\u2009\u202f\u3000"), " "),
    **dict.fromkeys(map(ord, "\u200b\u200e\u200f\u202a\u202c\ufeff")),
    ord("’"): "'",
    ord("·"): ".",
}
_NUMBER = re.compile(
    r"""'?(?P<open>\()?\ ?(?P<sign>[-+])?\ ?(?:[$€£¥₹]\ ?(?P<inner>-)?)?
    (?P<digits>[.,]?[0-9](?:[0-9.,'\ ]*[0-9])?\.?)(?:[eE](?P<exponent>[-+]?[0-9]{1,4}))?
    \ ?(?:(?P<percent>%)|[$€£¥₹])?(?P<after>-)?(?(open)\))\ ?[*∗†‡]*""",
    re.VERBOSE,
)
_SIMPLE = re.compile(r"[0-9]*([.,]?)[0-9]*")
_EITHER = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
# Groups of three, or in India of two before the last three.
_GROUPED = re.compile(
    r"(?P<whole>[1-9][0-9]{0,2}(?P<group>[.,' ])(?:(?:[0-9]{3}(?P=group))*|(?:[0-9]{2},)+)[0-9]{3})"
    r"(?:(?!(?P=group))(?P<mark>[.,])(?P<fraction>[0-9]*))?"
)
_LONGEST_NUMBER = 400


def parse_number(text: str, *, correlation: bool = False) -> float:
    """The finite number in one typed cell, such as ``0,5``, ``−.3``, ``45%`` or ``1e-3``.

    ``1,234`` is refused, since its comma may group thousands, unless `correlation` is true: then
    it is the decimal mark. A lone point always is. The range of the number is not checked.
    """
    text = str(text).strip()
    form, value = read_cell(text)
    if form >= MISSING:
        raise NortaError(f"{brief(text)} is not a number." if text else "A number is needed.")
    if form == COMMA_OR_GROUP and not correlation:
        raise NortaError(
            f"{brief(text)} may mean {value:.12g} or {value * 1000:.12g}; type one of those."
        )
    return value


def read_cell(text: str) -> tuple[int, float]:
    """The form of one cell, and its value or NaN."""
    if not text.isascii():
        text = text.translate(_SPELLINGS).strip()
    match = _NUMBER.fullmatch(text) if len(text) <= _LONGEST_NUMBER else None
    if match is None:
        missing = text.lower() in _MISSING_WORDS or not text.strip("-")
        return MISSING if missing else TEXT, math.nan
    form, digits = _read_digits(match["digits"])
    signs = [sign for sign in match.group("open", "sign", "inner", "after") if sign]
    if form == TEXT or len(signs) > 1:
        return TEXT, math.nan
    # Shifting the exponent keeps 12.3% equal to 0.123, which dividing by 100 would not.
    exponent = int(match["exponent"] or 0) - (2 if match["percent"] else 0)
    value = float(f"{'-' if signs and signs != ['+'] else ''}{digits}e{exponent}")
    if form in (POINT_OR_GROUP, COMMA_OR_GROUP) and (match["exponent"] or match["percent"]):
        form = POINT if form == POINT_OR_GROUP else COMMA
    return (form, value) if math.isfinite(value) else (TEXT, math.nan)


def _read_digits(digits: str) -> tuple[int, str]:
    if simple := _SIMPLE.fullmatch(digits):
        if _EITHER.fullmatch(digits):
            form = POINT_OR_GROUP if simple[1] == "." else COMMA_OR_GROUP
        else:
            form = {"": PLAIN, ".": POINT, ",": COMMA}[simple[1]]
        return form, digits.replace(",", ".")
    if grouped := _GROUPED.fullmatch(digits):
        mark = grouped["mark"] or {",": ".", ".": ","}.get(grouped["group"], "")
        whole = re.sub(r"[^0-9]", "", grouped["whole"])
        return {"": PLAIN, ".": POINT, ",": COMMA}[mark], f"{whole}.{grouped['fraction'] or ''}"
    return TEXT, ""


def read_cells(texts: Any) -> tuple[NDArray[np.uint8], Array]:
    """`read_cell` for an Arrow array of trimmed strings, with bare numbers done in bulk."""
    import pyarrow as pa
    import pyarrow.compute as pc

    def flags(array: Any) -> Any:
        return array.to_numpy(zero_copy_only=False)

    forms, values = np.empty(len(texts), np.uint8), np.empty(len(texts))
    bare = flags(
        pc.match_substring_regex(texts, r"^-?[0-9]{1,30}([.,][0-9]{1,30})?([eE][-+]?[0-9]{1,2})?$")
    )
    written = texts.filter(bare)
    comma = flags(pc.match_substring(written, ","))
    if comma.any():
        written = pc.replace_substring(written, ",", ".")
    marked = flags(pc.match_substring(written, "."))
    either = flags(pc.binary_length(written)) - flags(pc.find_substring(written, ".")) == 4
    either &= marked
    either[either] = flags(
        pc.match_substring_regex(written.filter(either), f"^-?{_EITHER.pattern}$")
    )
    forms[bare] = np.where(either, POINT_OR_GROUP, marked) + comma
    values[bare] = flags(written.cast(pa.float64()))
    if not bare.all():
        others = texts.filter(~bare).dictionary_encode()
        distinct = np.array([read_cell(text) for text in others.dictionary.to_pylist()])
        forms[~bare], values[~bare] = distinct[flags(others.indices)].T
    return forms, values
