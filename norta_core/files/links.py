"""Share links: a spec file, compressed and written in characters that an address can hold."""

import base64
import json
import re
import zlib
from collections.abc import Iterator
from urllib.parse import unquote

import numpy as np

from norta_core.errors import LimitError, NortaError
from norta_core.files.spec_json import workspace_from_json
from norta_core.limits import LIBRARY, MEGABYTE, Limits
from norta_core.marginals import Marginal
from norta_core.spec import Spec
from norta_core.workspace import Workspace

LINK_PARAMETER = "spec"
LONGEST_LINK = 60_000  # Characters. Mail and chat programs cut or refuse much longer ones.

_PACKING = 1  # The number before a link's dot. It says how the link is packed, not what it holds.
_MAX_NUMBERS = 200_000  # Past this, packing would take long only to fail.
_MAX_UNPACKED_BYTES = 5 * MEGABYTE
_CHARACTERS_PER_UNROUNDED_NUMBER = 4  # At the very least, however well it is compressed.


def encode_link(workspace: Workspace) -> str:
    """The text that follows ``#spec=`` in a share link.

    Parameters
    ----------
    workspace : Workspace

    Returns
    -------
    str
        At most 60,000 characters, which `decode_link` reads.

    Raises
    ------
    LimitError
        If the workspace does not fit.

    Examples
    --------
    >>> from norta_core import example
    >>> encode_link(Workspace(example("li-hammond")))[:2]
    '1.'
    """
    if _may_fit(workspace.spec):
        text = json.dumps(workspace.to_dict(), ensure_ascii=False, separators=(",", ":")).encode()
        packed = base64.urlsafe_b64encode(zlib.compress(text)).decode().rstrip("=")
        link = f"{_PACKING}.{packed}"
        if len(link) <= LONGEST_LINK and len(text) <= _MAX_UNPACKED_BYTES:
            return link
    raise LimitError(
        f"This spec does not fit in a link of {LONGEST_LINK:,} characters; share its file instead."
    )


def _may_fit(spec: Spec) -> bool:
    """A quick no for a large spec, since the dashboard asks after every edit."""
    lists = [numbers for variable in spec.marginals for numbers in _number_lists(variable)]
    if spec.d**2 + sum(map(len, lists)) > _MAX_NUMBERS:
        return False
    numbers = np.unique(np.concatenate([spec.correlation.ravel(), *lists]))
    numbers = numbers[np.abs(numbers) < 1e6]  # Larger ones have no room for 8 decimals.
    unrounded = np.count_nonzero(numbers != numbers.round(8))
    return bool(unrounded * _CHARACTERS_PER_UNROUNDED_NUMBER <= LONGEST_LINK)


def _number_lists(value: object) -> Iterator[tuple[float, ...]]:
    """The lists of numbers among a marginal's parameters, however deep they lie."""
    if isinstance(value, Marginal):
        for parameter in value.params.values():
            yield from _number_lists(parameter)
    elif isinstance(value, tuple) and isinstance(value[0], Marginal):
        for part in value:
            yield from _number_lists(part)
    elif isinstance(value, tuple) and not isinstance(value[0], str):
        yield value


def decode_link(link: str, *, limits: Limits = LIBRARY) -> Workspace:
    """The workspace in a share link.

    Parameters
    ----------
    link : str
        The whole address, or only what follows ``#spec=`` or ``?spec=``.
    limits : Limits, optional
        How large a spec to accept.

    Returns
    -------
    Workspace

    Raises
    ------
    NortaError
        If the link is damaged, cut short, or from a newer version.

    Examples
    --------
    >>> from norta_core import example
    >>> link = encode_link(Workspace(example("li-hammond")))
    >>> decode_link(f"http://127.0.0.1:8501/#spec={link}").spec.d
    3
    """
    limits.check_bytes(len(link), "The link")
    inside = re.search(rf"[?&#]{LINK_PARAMETER}=([^&#]*)", link)
    # Mail programs fold long lines, and sentences end in full stops.
    token = re.sub(r"\s", "", unquote(inside[1] if inside else link)).rstrip(".,)>=")
    packing, _, packed = token.partition(".")
    if packed and re.fullmatch(r"[0-9]{1,4}", packing) and int(packing) > _PACKING:
        raise NortaError("This link is from a newer version of NORTA Lab; upgrade to open it.")
    text = _unpacked(packed) if packing == str(_PACKING) else None
    if text is None:
        raise NortaError("The link is damaged or cut short; ask for it again, whole.")
    return workspace_from_json(text, limits)


def is_link(text: str) -> bool:
    """Whether pasted text looks like a share link, whole or not. Packed JSON starts with "eJ"."""
    return bool(re.match(rf"\s*(\S*[?&#]{LINK_PARAMETER}=|[0-9]\.eJ)", text[:2000]))


def _unpacked(packed: str) -> str | None:
    """None if it is damaged."""
    padding = "=" * (-len(packed) % 4)
    unpacker = zlib.decompressobj()
    try:
        compressed = base64.b64decode(packed + padding, b"-_", validate=True)
        data = unpacker.decompress(compressed, _MAX_UNPACKED_BYTES + 1)
    except (ValueError, zlib.error):
        return None
    if len(data) > _MAX_UNPACKED_BYTES:
        raise LimitError(
            f"Unpacked, the link is larger than the limit of {_MAX_UNPACKED_BYTES // MEGABYTE} MB."
        )
    try:
        return data.decode() if unpacker.eof else None
    except UnicodeDecodeError:
        return None
