"""Opening spec files and share links, which may come from anyone."""

import base64
import json
import re
import warnings
import zlib
from collections import Counter
from typing import Any, NoReturn
from urllib.parse import unquote

import numpy as np

from norta_core._support.arguments import brief
from norta_core._support.matrices import Array
from norta_core.errors import LimitError, NortaError, NortaWarning
from norta_core.files.tables.grid import Expected
from norta_core.files.tables.sources import Source, decode, read_bytes
from norta_core.files.tables.xlsx_in import is_workbook, read_workbook, sheet_names
from norta_core.files.tables.xlsx_out import SPEC_SHEET
from norta_core.limits import LIBRARY, MEGABYTE, Limits
from norta_core.spec import LONGEST_NAME, Spec
from norta_core.workspace import Workspace

LINK_PARAMETER = "spec"
LONGEST_LINK = 60_000  # Characters. The dashboard's server refuses a request much longer.

_NOT_UTF8 = "The spec file is not UTF-8, so it was read as Western European (cp1252)."
_DEEPEST = 16
_NOT_BRACKETS = re.compile(r'(?:"(?:[^"\\]++|\\.)*+"?|[^][{}"]++)++', re.DOTALL)
_LINK_FORMAT = 1
_MOST_LINK_NUMBERS = 200_000  # Past this, packing would take long only to fail.
_LONGEST_UNPACKED = 5 * MEGABYTE


def load_spec(source: Source, *, limits: Limits = LIBRARY) -> Spec:
    """The spec in a spec file: a path, bytes or an open file."""
    return load_workspace(source, limits=limits).spec


def load_workspace(source: Source, *, limits: Limits = LIBRARY) -> Workspace:
    """The spec and the saved choices in a spec file, or in a workbook of samples."""
    workspace, notes = read_workspace(source, limits)
    for note in notes:
        warnings.warn(note, NortaWarning, stacklevel=2)
    return workspace


def read_workspace(source: Source, limits: Limits) -> tuple[Workspace, list[str]]:
    """`load_workspace` for callers that show its notes themselves."""
    data = read_bytes(source, limits)
    if is_workbook(data):
        if SPEC_SHEET not in sheet_names(data, limits):
            raise NortaError(f"The workbook has no sheet {SPEC_SHEET!r}, so it holds no spec.")
        grid, _ = read_workbook(data, SPEC_SHEET, limits, Expected(limits.variables, square=False))
        text, notes = "\n".join(grid.texts.to_pylist()), list[str]()
    else:
        text, notes = decode(data)
    notes = [_NOT_UTF8] if notes else []
    try:
        return Workspace.from_dict(_parsed(text, limits), limits=limits), notes
    except NortaError as error:
        if notes:
            raise type(error)(f"{error} {_NOT_UTF8}") from None
        raise


def encode_link(workspace: Workspace) -> str:
    """The text that follows ``#spec=`` in a share link. Raises `LimitError` if it is too long."""
    spec = workspace.spec
    lists = [v for m in spec.marginals for v in m.params.values() if isinstance(v, tuple)]
    if spec.d**2 + sum(map(len, lists)) <= _MOST_LINK_NUMBERS and _may_fit(spec.correlation, lists):
        text = json.dumps(workspace.to_dict(), ensure_ascii=False, separators=(",", ":")).encode()
        packed = base64.urlsafe_b64encode(zlib.compress(text)).decode().rstrip("=")
        link = f"{_LINK_FORMAT}.{packed}"
        if len(link) <= LONGEST_LINK and len(text) <= _LONGEST_UNPACKED:
            return link
    raise LimitError(
        f"This spec does not fit in a link of {LONGEST_LINK:,} characters; share its file instead."
    )


def _may_fit(correlation: Array, lists: list[tuple[float, ...]]) -> bool:
    """A quick no, for a page that asks after every edit: a long number takes 4 characters."""
    numbers = np.unique(np.concatenate([correlation.ravel(), *lists]))
    numbers = numbers[np.abs(numbers) < 1e6]
    return bool(np.count_nonzero(numbers != numbers.round(8)) * 4 <= LONGEST_LINK)


def decode_link(link: str, *, limits: Limits = LIBRARY) -> Workspace:
    """The workspace in a share link: the whole address, or what follows ``#spec=``."""
    limits.check_bytes(len(link), "The link")
    inside = re.search(rf"[?&#]{LINK_PARAMETER}=([^&#]*)", link)
    # Mail programs fold long lines, and sentences end in full stops.
    token = re.sub(r"\s", "", unquote(inside[1] if inside else link)).rstrip(".,)>=")
    version, _, packed = token.partition(".")
    if packed and re.fullmatch(r"[0-9]{1,4}", version) and int(version) > _LINK_FORMAT:
        raise NortaError("This link is from a newer version of NORTA Lab; upgrade to open it.")
    try:
        if version != str(_LINK_FORMAT):
            raise ValueError
        data = base64.b64decode(packed + "=" * (-len(packed) % 4), b"-_", validate=True)
        text = _unpacked(data).decode()
    except LimitError:
        raise
    except (ValueError, zlib.error):
        raise NortaError("The link is damaged or cut short; ask for it again, whole.") from None
    return Workspace.from_dict(_parsed(text, limits), limits=limits)


def _unpacked(data: bytes) -> bytes:
    if len(zlib.decompressobj().decompress(data, _LONGEST_UNPACKED + 1)) > _LONGEST_UNPACKED:
        raise LimitError(
            f"Unpacked, the link is larger than the limit of {_LONGEST_UNPACKED // MEGABYTE} MB."
        )
    return zlib.decompress(data)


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
    limits.check_variables(sum(1 for _ in re.finditer(r'"family"\s*:', text)))
    # One rule for each pair, a few lists for each variable, and names made of brackets.
    most = limits.variables * (limits.variables + LONGEST_NAME + 20)
    if sum(map(text.count, "[]{}")) > most:
        raise LimitError(
            "The file is nested too deeply, or has too many lists, for a spec within the limit "
            f"of {limits.variables:,} variables."
        )
    if text.count(",") > limits.file_bytes // 5:  # Saving takes 5 bytes a number or more.
        raise LimitError(f"The file has more numbers than the limit of {limits.file_bytes // 5:,}.")
    depth = 0
    for bracket in _NOT_BRACKETS.sub("", text):
        depth += 1 if bracket in "[{" else -1
        if depth > _DEEPEST:
            raise LimitError(f"The file is nested deeper than the limit of {_DEEPEST} levels.")


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(entries := dict(pairs)) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise NortaError(f"The spec gives {brief(key)} twice in one object; keep one.")
    return entries


def _not_finite(word: str) -> NoReturn:
    raise NortaError(f"The spec holds {word}, but every number must be finite.")
