"""A few threads that take turns at every user's long computations, a step at a time."""

import contextvars
import logging
import queue
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from typing import Generic, TypeVar

from norta_core._support.interruption import Interrupted, Supervisor
from norta_core.errors import LimitError, NortaError

T = TypeVar("T")
WORKERS = 4
UNWATCHED_SECONDS = 10.0
UNEXPECTED = "Something went wrong here, and the server's log has the details. Your spec is safe."
OUT_OF_MEMORY = "The server ran out of memory for this. Your spec is safe; try something smaller."


class Job(Generic[T]):
    """Runs a generator and keeps its latest value. It pauses while nobody is watching."""

    def __init__(self, steps: Callable[[], Iterable[T]]) -> None:
        self.latest: T | None = None
        self.error: NortaError | None = None
        self.seconds = 0.0
        self._steps: Iterator[T] | None = _lazily(steps)
        self._context = contextvars.Context()  # The steps may run on different threads.
        self._supervisor = Supervisor()
        self._finished = threading.Event()
        self._lock = threading.Lock()
        self._queued = False
        self.watch()

    @property
    def done(self) -> bool:
        """Finished, failed or stopped."""
        return self._finished.is_set()

    @property
    def stopped(self) -> bool:
        return self._supervisor.stop_requested

    def watch(self) -> None:
        """Note that somebody wants the result, which keeps the job running."""
        with self._lock:
            self._watched = time.monotonic()
            if not self._queued and not self.done:
                self._queued = True
                _waiting().put(self)

    def wait(self, seconds: float) -> bool:
        """Whether the job is done within `seconds`."""
        self.watch()
        return self._finished.wait(seconds)

    def stop(self) -> None:
        """End the job. A step under way gives up its worker at its next checkpoint."""
        if not self.done:
            self._supervisor.stop_requested = True
            self._finish()

    def _finish(self) -> None:
        self._steps = None
        self._finished.set()

    def _next_step(self, steps: Iterator[T]) -> T:
        with self._supervisor.supervising():
            return next(steps)

    def _take_turn(self) -> None:
        start, steps = time.monotonic(), self._steps
        try:
            if steps is not None:
                value = self._context.run(self._next_step, steps)
                if not self.stopped:
                    self.latest = value
        except (StopIteration, Interrupted):
            self._finish()
        except NortaError as error:
            # Its traceback and its cause would keep the failed computation's arrays alive.
            error.__context__ = error.__cause__ = None
            self.error = error.with_traceback(None)
            self._finish()
        except MemoryError:
            self.error = LimitError(OUT_OF_MEMORY)
            self._finish()
        except BaseException:  # A panic in a solver written in Rust is no `Exception`.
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
