"""Counts, lists and numbers as they stand in a sentence."""

import math
from collections.abc import Iterable

MINUS = "−"


def plural(count: int, noun: str, nouns: str | None = None) -> str:
    """A count with its noun. Give `nouns` where adding an "s" would be wrong.

    >>> plural(1, "pair"), plural(1200, "pair"), plural(2, "entry", "entries")
    ('1 pair', '1,200 pairs', '2 entries')
    """
    if count == 1:
        return f"1 {noun}"
    return f"{count:,} {nouns or noun + 's'}"


def listed(items: Iterable[str], most: int = 5) -> str:
    """Items joined by commas and "and". Past `most` of them, the rest are counted.

    >>> listed("ABC"), listed("ABCDEFG", most=3)
    ('A, B and C', 'A, B and 5 more')
    """
    shown = list(items)
    if len(shown) > most:
        rest = len(shown) - (most - 1)
        shown = [*shown[: most - 1], f"{rest:,} more"]
    if len(shown) < 2:
        return "".join(shown)
    return f"{', '.join(shown[:-1])} and {shown[-1]}"


def number(value: float, digits: int = 3) -> str:
    """`digits` significant digits, with a true minus sign.

    >>> number(-0.12345), number(1234567.0), number(-0.0)
    ('−0.123', '1,234,567', '0')
    """
    if math.isnan(value):
        return "undefined"
    if math.isinf(value):
        return "∞" if value > 0 else f"{MINUS}∞"
    if 10**digits <= abs(value) < 1e12:
        text = f"{value:,.0f}"
    else:
        text = f"{value:z.{digits}g}"
    return text.replace("-", MINUS)


def decimals(value: float, places: int = 3) -> str:
    """`places` decimals, with a true minus sign. What rounds to zero has no sign.

    >>> decimals(-0.5), decimals(-1e-9, 4)
    ('−0.500', '0.0000')
    """
    return f"{value:z.{places}f}".replace("-", MINUS)


def told_apart(first: float, second: float) -> tuple[str, str]:
    """Two numbers, with enough digits to differ.

    >>> told_apart(0.12341, 0.12349)
    ('0.1234', '0.1235')
    """
    for digits in range(3, 16):
        texts = number(first, digits), number(second, digits)
        if texts[0] != texts[1]:
            return texts
    return number(first), number(second)
