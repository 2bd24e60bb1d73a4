"""Writing a file so that it is either whole or untouched."""

import os
import secrets
import shutil
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from norta_core.errors import NortaError

# The signals that ask a process to end: from `kill`, a closed terminal, and Windows' Ctrl+Break.
_ENDING_SIGNALS = [
    getattr(signal, name) for name in ("SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)
]


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """A binary file that takes the place of `path` only if the block ends without an error."""
    try:
        if Path(path).exists() and not Path(path).is_file():
            with Path(path).open("wb") as stream:  # A device or a pipe must not be replaced.
                yield stream
            return
        target = Path(path).resolve()
        draft = target.with_name(f".norta-{secrets.token_hex(6)}.part")
        with _removed_afterwards(draft):
            with draft.open("xb") as file:
                yield file
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise NortaError(f"Cannot write {os.fspath(path)}: {error.strerror or error}.") from None


@contextmanager
def _removed_afterwards(draft: Path) -> Iterator[None]:
    """Remove `draft` however the block ends, even by a signal that would skip `finally`.

    Such a signal first unwinds the block, which closes the file, and is then sent again. Signals
    that the program handles itself are left alone.
    """
    received = []

    def unwind(number: int, _frame: object) -> None:
        received.append(number)
        if len(received) == 1:  # A second signal must not cut the cleaning short.
            raise SystemExit(128 + number)

    borrowed = []
    if threading.current_thread() is threading.main_thread():
        borrowed = [sig for sig in _ENDING_SIGNALS if signal.getsignal(sig) == signal.SIG_DFL]
    try:
        for number in borrowed:
            signal.signal(number, unwind)
        try:
            yield
        finally:
            draft.unlink(missing_ok=True)
    finally:
        for number in borrowed:
            signal.signal(number, signal.SIG_DFL)
        if received:
            signal.raise_signal(received[0])
