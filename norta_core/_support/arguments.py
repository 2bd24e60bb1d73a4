"""Checks of the plain arguments that many functions share."""

import math
import numbers
import operator
import unicodedata
from collections.abc import Collection
from typing import Any, TypeAlias

import numpy as np

from norta_core.errors import NortaError

Seed: TypeAlias = int | np.random.Generator | np.random.SeedSequence | None


def one_of(value: object, choices: Collection[str], what: str) -> str:
    if not isinstance(value, str) or value not in choices:
        raise NortaError(f"Unknown {what} {brief(value)}; choose from {', '.join(choices)}.")
    return str(value)


def whole_number(value: Any, what: str, *, least: int = 0) -> int:
    """`value` as an int. A float such as 1e6 is accepted when it is whole."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    try:
        number = None if isinstance(value, bool) else operator.index(value)
    except TypeError:
        number = None
    if number is None or number < least:
        raise NortaError(f"{what} must be a whole number of at least {least}, not {brief(value)}.")
    return number


def at_least_zero(value: object, what: str) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not float(value) >= 0:
        raise NortaError(f"{what} must be a number of at least 0, not {brief(value)}.")
    return float(value)


def checked_seconds(seconds: object) -> float:
    """A time budget, where None is no limit."""
    return math.inf if seconds is None else at_least_zero(seconds, "seconds")


def generator(seed: Seed) -> np.random.Generator:
    try:
        return np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise NortaError(
            f"The seed must be a whole number of at least 0, not {brief(seed)}."
        ) from None


def has_control_character(text: str) -> bool:
    """Controls, surrogates, line separators, or one of the two characters that XML cannot hold."""
    return not text.isprintable() and any(
        unicodedata.category(character) in ("Cc", "Cs", "Zl", "Zp") or character in "\ufffe\uffff"
        for character in text
    )


def brief(value: object, length: int = 60) -> str:
    """A one-line quotation of `value`, short enough for a message."""
    text = repr(value.item() if isinstance(value, np.generic) else value).replace("\n", " ")
    return text if len(text) <= length else text[: length - 1] + "…"
