"""Reading what people type into fields and cells."""

import re

from norta_core.errors import NortaError
from norta_core.files import parse_number

_GROUPED = re.compile(r"[-−]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?")


def as_text(value: object) -> str:
    if isinstance(value, tuple):
        return " ".join(repr(item).removesuffix(".0") for item in value)
    return f"{value:.15g}"


def parse_list(text: str) -> list[float]:
    """Numbers set apart by spaces, lines, semicolons or commas. In `0,5 1,5` commas are decimal."""
    numbers, words = [], re.split(r"[\s;]+", text.strip())
    for word in words:
        word = word.strip(",")
        is_list = word.count(",") > 1 or ("," in word and ("." in word or len(words) == 1))
        if is_list and _GROUPED.fullmatch(word):
            raise NortaError(f"{word} may be one number or several; put spaces between numbers.")
        numbers += [parse_number(item) for item in (word.split(",") if is_list else [word]) if item]
    return numbers


def parse_whole(text: str, least: int) -> int:
    """A whole number, also as `10,000`, `10 000` or `1e4`."""
    text = text.strip()
    if re.fullmatch(r"[0-9]{1,30}|[1-9][0-9]{0,2}([,.'_\s][0-9]{3}){1,9}", text):
        value: float = int(re.sub("[^0-9]", "", text))
    else:
        value = parse_number(text)
    if value < least or value != int(value):
        raise NortaError(f"{text} is not a whole number of at least {least}.")
    return int(value)


def parse_correlation(text: str) -> float:
    value = parse_number(text, correlation=True)
    if abs(value) > 1:
        raise NortaError(f"{text.strip()} is outside −1 to 1.")
    return value
