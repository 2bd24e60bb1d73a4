"""Stopping a long computation from another thread, and following how far it has come.

Long loops call `checkpoint` at least a few times a second. It does nothing unless the caller runs
them under a `Supervisor`, as the dashboard's background jobs do, or under a `time_limit`.
"""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass


class Interrupted(BaseException):
    """The computation was stopped. Like `KeyboardInterrupt`, it passes `except Exception`."""


class OutOfTime(BaseException):
    """A checkpoint was reached after the end of a `time_limit`."""


@dataclass
class Supervisor:
    """Shared by a computation and whoever waits for it, on any two threads."""

    stop_requested: bool = False
    share_done: float | None = None
    on_checkpoint: Callable[[], None] | None = None  # Called on the computation's own thread.

    @contextmanager
    def supervising(self) -> Iterator[None]:
        """Make the checkpoints inside this block report to this supervisor."""
        token = _supervisor.set(self)
        try:
            yield
        finally:
            _supervisor.reset(token)


_supervisor: ContextVar[Supervisor | None] = ContextVar("supervisor", default=None)
_deadline: ContextVar[float] = ContextVar("deadline", default=math.inf)


@contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    """Make the checkpoints inside this block raise `OutOfTime` once `seconds` have passed."""
    token = _deadline.set(min(_deadline.get(), time.monotonic() + seconds))
    try:
        yield
    finally:
        _deadline.reset(token)


def checkpoint(share_done: float | None = None) -> None:
    """Raise `Interrupted` if a stop was requested. `share_done`, from 0 to 1, reports progress."""
    if time.monotonic() > _deadline.get():
        raise OutOfTime
    supervisor = _supervisor.get()
    if supervisor is None:
        return
    if supervisor.stop_requested:
        raise Interrupted
    if share_done is not None:
        supervisor.share_done = share_done
    if supervisor.on_checkpoint is not None:
        supervisor.on_checkpoint()
