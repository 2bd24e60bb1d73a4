"""Numbers as people and spreadsheets write them."""

import math
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from norta_core._support.arguments import brief, one_of
from norta_core._support.matrices import Array
from norta_core.errors import NortaError

# The forms that a cell can have. Those before MISSING are numbers.
PLAIN = 0  # No decimal mark: 12
POINT = 1  # A point that can only be the decimal mark: 0.125
COMMA = 2  # Likewise a comma: 0,125
POINT_OR_GROUP = 3  # A point that may also group thousands: 1.234, valued as a decimal mark
COMMA_OR_GROUP = 4  # Likewise a comma: 1,234
MISSING = 5
TEXT = 6

MISSING_WORDS = frozenset(
    ["", "na", "n/a", "n.a.", "<na>", "nan", "-nan", "+nan", "null", "none", "nat", ".", "..", "?"]
)
# A spreadsheet's error values, in any language: #DIV/0!, #NAME?, #SPILL!, #WERT!, #N/A.
ERROR_VALUE = r"#[¡¿]?[A-Z][A-Z/0_]*[!?]|#N/?[ABDV]|#GETTING_DATA|#PYTHON"

_ERROR_VALUE = re.compile(ERROR_VALUE, re.IGNORECASE)
# The accounting format writes zero as a dash, and a negative amount as $ (12).
_ACCOUNTING_ZERO = re.compile(r"[$€£¥₹]\s*-+|-+\s*[$€£¥₹]")
_ACCOUNTING_PADDING = re.compile(r"([$€£¥₹])\s*(\(?)\s*")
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
_AMBIGUOUS = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
# Groups of three, or in India of two before the last three.
_GROUPED = re.compile(
    r"(?P<whole>[1-9][0-9]{0,2}(?P<group>[.,' ])(?:(?:[0-9]{3}(?P=group))*|(?:[0-9]{2},)+)[0-9]{3})"
    r"(?:(?!(?P=group))(?P<mark>[.,])(?P<fraction>[0-9]*))?"
)
_BARE_NUMBER = r"^-?[0-9]{1,30}([.,][0-9]{1,30})?([eE][-+]?[0-9]{1,2})?$"
_LONGEST_NUMBER = 400


def parse_number(text: str, *, correlation: bool = False) -> float:
    """The number in one typed cell, such as ``0,5``, ``−.3``, ``45%`` or ``1e-3``.

    Parameters
    ----------
    text : str
        What was typed. A lone point is always the decimal mark.
    correlation : bool, default False
        Whether the number is a correlation, so that the comma in ``1,000`` is the decimal mark.
        Its range is not checked.

    Returns
    -------
    float
        A finite number.

    Raises
    ------
    NortaError
        If the text is not a number, or if its comma may group thousands, as in ``1,234``.

    Examples
    --------
    >>> from norta_core.files import parse_number
    >>> parse_number("0,5"), parse_number("−45%"), parse_number("1.234,5")
    (0.5, -0.45, 1234.5)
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


def check_decimal_mark(decimal: str | None) -> None:
    if decimal is not None:
        one_of(decimal, (".", ","), "decimal mark")


def read_cell(text: str) -> tuple[int, float]:
    """The form of one cell, and its value or NaN."""
    if not text.isascii():
        text = text.translate(_SPELLINGS).strip()
    if len(text) > _LONGEST_NUMBER:
        return TEXT if text.strip("-") else MISSING, math.nan
    if padding := _ACCOUNTING_PADDING.match(text):
        text = padding[2] + padding[1] + text[padding.end() :]
    match = _NUMBER.fullmatch(text)
    if match is None:
        if _ACCOUNTING_ZERO.fullmatch(text):
            return PLAIN, 0.0
        is_dash = not text.strip("-")
        missing = is_dash or text.lower() in MISSING_WORDS or _ERROR_VALUE.fullmatch(text)
        return MISSING if missing else TEXT, math.nan
    form, digits = _read_digits(match["digits"])
    signs = [sign for sign in match.group("open", "sign", "inner", "after") if sign]
    if form == TEXT or len(signs) > 1:
        return TEXT, math.nan
    # Shifting the exponent keeps 12.3% equal to 0.123, which dividing by 100 would not.
    exponent = int(match["exponent"] or 0) - (2 if match["percent"] else 0)
    value = float(f"{digits}e{exponent}")
    if signs and signs != ["+"]:
        value = -value
    if form in (POINT_OR_GROUP, COMMA_OR_GROUP) and (match["exponent"] or match["percent"]):
        form = POINT if form == POINT_OR_GROUP else COMMA
    return (form, value) if math.isfinite(value) else (TEXT, math.nan)


def _read_digits(digits: str) -> tuple[int, str]:
    if simple := _SIMPLE.fullmatch(digits):
        if _AMBIGUOUS.fullmatch(digits):
            form = POINT_OR_GROUP if simple[1] == "." else COMMA_OR_GROUP
        else:
            form = {"": PLAIN, ".": POINT, ",": COMMA}[simple[1]]
        return form, digits.replace(",", ".")
    if grouped := _GROUPED.fullmatch(digits):
        mark = grouped["mark"] or {",": ".", ".": ","}.get(grouped["group"], "")
        whole = re.sub(r"[^0-9]", "", grouped["whole"])
        return {"": PLAIN, ".": POINT, ",": COMMA}[mark], f"{whole}.{grouped['fraction'] or ''}"
    return TEXT, ""


def as_mask(flags: Any) -> NDArray[np.bool_]:
    """An Arrow array of booleans, for NumPy."""
    return flags.to_numpy(zero_copy_only=False)


def read_cells(texts: Any) -> tuple[NDArray[np.uint8], Array]:
    """`read_cell` for an Arrow array of trimmed strings, with bare numbers done in bulk."""
    import pyarrow as pa
    import pyarrow.compute as pc

    forms, values = np.empty(len(texts), np.uint8), np.empty(len(texts))
    is_bare = as_mask(pc.match_substring_regex(texts, _BARE_NUMBER))
    bare = texts.filter(is_bare)
    has_comma = as_mask(pc.match_substring(bare, ","))
    if has_comma.any():
        bare = pc.replace_substring(bare, ",", ".")
    mark_position = pc.find_substring(bare, ".").to_numpy()
    has_mark = mark_position >= 0
    # Only the few with three decimals need the slower pattern.
    is_ambiguous = has_mark & (pc.binary_length(bare).to_numpy() - mark_position == 4)
    is_ambiguous[is_ambiguous] = as_mask(
        pc.match_substring_regex(bare.filter(is_ambiguous), f"^-?{_AMBIGUOUS.pattern}$")
    )
    forms[is_bare] = np.select(
        [is_ambiguous & has_comma, is_ambiguous, has_comma, has_mark],
        [COMMA_OR_GROUP, POINT_OR_GROUP, COMMA, POINT],
        PLAIN,
    )
    values[is_bare] = bare.cast(pa.float64()).to_numpy()
    if not is_bare.all():
        others = texts.filter(~is_bare).dictionary_encode()
        distinct = np.array([read_cell(text) for text in others.dictionary.to_pylist()])
        forms[~is_bare], values[~is_bare] = distinct[others.indices.to_numpy()].T
    return forms, values
