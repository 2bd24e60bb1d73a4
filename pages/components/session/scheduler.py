"""A few threads that take turns at every user's long computations, a step at a time."""

import contextvars
import logging
import queue
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from typing import Generic, TypeVar

from norta_core.errors import NortaError

T = TypeVar("T")
WORKERS = 4
UNWATCHED_SECONDS = 10.0
UNEXPECTED = "Something went wrong here, and the server's log has the details. Your spec is safe."


class Job(Generic[T]):
    """Runs a generator and keeps its latest value. It pauses while nobody is watching."""

    def __init__(self, steps: Callable[[], Iterable[T]]) -> None:
        self.latest: T | None = None
        self.error: NortaError | None = None
        self.stopped = False
        self.seconds = 0.0
        self._steps: Iterator[T] | None = _lazily(steps)
        self._context = contextvars.Context()  # The steps may run on different threads.
        self._finished = threading.Event()
        self._lock = threading.Lock()
        self._queued = False
        self.watch()

    @property
    def done(self) -> bool:
        """Finished, failed or stopped."""
        return self._finished.is_set()

    def watch(self) -> None:
        with self._lock:
            self._watched = time.monotonic()
            if not self._queued and not self.done:
                self._queued = True
                _waiting().put(self)

    def wait(self, seconds: float) -> bool:
        self.watch()
        return self._finished.wait(seconds)

    def stop(self) -> None:
        if not self.done:
            self.stopped = True
            self._finish()

    def _finish(self) -> None:
        self._steps = None
        self._finished.set()

    def _take_turn(self) -> None:
        start, steps = time.monotonic(), self._steps
        try:
            if steps is not None:
                value = self._context.run(steps.__next__)
                if not self.stopped:
                    self.latest = value
        except StopIteration:
            self._finish()
        except NortaError as error:
            self.error = error.with_traceback(None)
            self._finish()
        except Exception:
            logging.getLogger(__name__).exception("A background computation failed")
            self.error = NortaError(UNEXPECTED)
            self._finish()
        self.seconds += time.monotonic() - start
        with self._lock:
            self._queued = not self.done and time.monotonic() - self._watched < UNWATCHED_SECONDS
            if self._queued:
                _waiting().put(self)


def _lazily(steps: Callable[[], Iterable[T]]) -> Iterator[T]:
    yield from steps()


@cache
def _waiting() -> "queue.SimpleQueue[Job]":
    waiting: queue.SimpleQueue[Job] = queue.SimpleQueue()

    def work() -> None:
        while True:
            waiting.get()._take_turn()

    for _ in range(WORKERS):
        threading.Thread(target=work, name="norta-worker", daemon=True).start()
    return waiting
