"""Parsing a spec file's JSON, which may come from anyone."""

import json
import re
from collections import Counter
from typing import Any, NoReturn

from norta_core._support.arguments import brief
from norta_core.errors import LimitError, NortaError
from norta_core.limits import Limits
from norta_core.spec import LONGEST_NAME
from norta_core.workspace import Workspace

_MAX_DEPTH = 40  # Room for mixtures of risks with limits; each takes two or three levels.
_DEPTH_OF_A_VARIABLE = 3  # An object, in a list, in the file's own object.
_BYTES_PER_SAVED_NUMBER = 5  # At the least, as in "0.0, ".
_NOT_BRACKETS = re.compile(r'(?:"(?:[^"\\]++|\\.)*+"?|[^][{}"]++)++', re.DOTALL)


def workspace_from_json(text: str, limits: Limits) -> Workspace:
    return Workspace.from_dict(_parsed(text, limits), limits=limits)


def _parsed(text: str, limits: Limits) -> Any:
    _check_structure(text, limits)
    try:
        return json.loads(text, object_pairs_hook=_without_repeats, parse_constant=_not_finite)
    except NortaError:
        raise
    except json.JSONDecodeError as error:
        rest = text[error.pos : error.pos + 20]
        near = f"at {brief(rest)}" if rest.strip() else "where it ends"
        raise NortaError(
            f"The spec is not valid JSON: {error.msg.removesuffix(' at').lower()} in line "
            f"{error.lineno}, column {error.colno}, {near}."
        ) from None
    except ValueError:
        raise NortaError("The spec holds a number with thousands of digits.") from None


def _check_structure(text: str, limits: Limits) -> None:
    """Refuse, before anything is built, what no spec within the limits looks like."""
    # One rule for each pair, a few lists for each variable, and names made of brackets.
    max_brackets = limits.variables * (limits.variables + LONGEST_NAME + 20)
    if sum(map(text.count, "[]{}")) > max_brackets:
        raise LimitError(
            "The file is nested too deeply, or has too many lists, for a spec within the limit "
            f"of {limits.variables:,} variables."
        )
    max_numbers = limits.file_bytes // _BYTES_PER_SAVED_NUMBER
    if text.count(",") > max_numbers:
        raise LimitError(f"The file has more numbers than the limit of {max_numbers:,}.")
    depth = variables = 0
    for bracket in _NOT_BRACKETS.sub("", text):
        depth += 1 if bracket in "[{" else -1
        if depth > _MAX_DEPTH:
            raise LimitError(f"The file is nested deeper than the limit of {_MAX_DEPTH} levels.")
        if bracket == "{" and depth == _DEPTH_OF_A_VARIABLE:
            variables += 1
    limits.check_variables(variables)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(entries := dict(pairs)) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise NortaError(f"The spec gives {brief(key)} twice in one object; keep one.")
    return entries


def _not_finite(word: str) -> NoReturn:
    raise NortaError(f"The spec holds {word}, but every number must be finite.")
