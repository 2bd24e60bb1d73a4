"""Running a seeded study while a page shows it grow.

Users with the same settings share one computation, and all studies together take one core. So a
class that opens the same experiment pays for it once, and nobody's long run slows the rest much.
A study lasts while a user has it open. After that only a finished one is kept, and only if it
holds nobody's data.
"""

import threading
import time
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar
from weakref import WeakValueDictionary

import streamlit as st

from norta_core._support.caching import bounded_cache
from norta_core.studies import StudyResult
from pages.components.session import jobs, state
from pages.components.session.scheduler import Job
from pages.components.ui.text import show_error

Row = TypeVar("Row")
Study = Iterator[StudyResult[Any]]

BUDGET_MINUTES = 10
_SLOT = "study"  # One for all, so that opening another study drops the last.
_ONE_CORE = threading.Lock()
_REST_PER_SECOND_WAITED = 4
_LONGEST_REST_SECONDS = 0.5  # Stop cannot reach a study while it rests.
_NOTHING_YET: StudyResult[Any] = StudyResult((), 0.0)


@contextmanager
def giving_way() -> Iterator[None]:
    """Rest after a step that had to wait for the processor, which means that pages need it."""
    start, start_of_work = time.monotonic(), time.thread_time()
    yield
    worked = time.thread_time() - start_of_work
    waited = max(time.monotonic() - start - worked, 0.0)
    time.sleep(min(_REST_PER_SECOND_WAITED * waited, _LONGEST_REST_SECONDS))


class SharedStudy:
    """A study that any number of users advance in turns."""

    def __init__(self) -> None:
        self.latest = _NOTHING_YET
        self._study: Study | None = None

    def steps(self, start: Callable[[], Study], seconds: float) -> Study:
        """One user's view of it, which ends when the study does or `seconds` have passed."""
        deadline = time.monotonic() + seconds
        yield self.latest
        if self.latest.progress == 0:
            start()  # Fills the caches for an awkward marginal without holding up other studies.
        while self.latest.progress < 1 and time.monotonic() < deadline:
            # Waiting long would keep a worker from other users' jobs.
            if _ONE_CORE.acquire(timeout=0.01):
                try:
                    with giving_way():
                        self._advance(start)
                finally:
                    _ONE_CORE.release()
            yield self.latest
        yield self.latest

    def _advance(self, start: Callable[[], Study]) -> None:
        if self.latest.progress < 1:
            # A study that raises is dropped, so that the next user starts afresh.
            study = self._study or start()
            self._study = None
            self.latest = next(study)
            if self.latest.progress < 1:
                self._study = study


_open_studies: WeakValueDictionary[Hashable, SharedStudy] = WeakValueDictionary()
_OPENING = threading.Lock()


def shared_study(key: Hashable) -> SharedStudy:
    """The study that `key` identifies, for as long as someone holds it."""
    with _OPENING:
        return _open_studies.setdefault(key, SharedStudy())


@bounded_cache(megabytes=8)
def _keep(key: Hashable) -> SharedStudy:
    """Hold a finished study for later users."""
    return shared_study(key)


def show(
    key: Hashable,
    start: Callable[[], Iterator[StudyResult[Row]]],
    draw: Callable[[StudyResult[Row]], None],
    after: Callable[[StudyResult[Row], bool], None] = lambda result, running: None,
    *,
    shareable: bool = True,
) -> None:
    """Run the study that `key` identifies, with `draw` above its progress and `after` beside it.

    Pass `shareable=False` if the key or the study holds a user's data.
    """
    shared = state.remember(_SLOT, key, lambda: shared_study(key))
    job = jobs.start(_SLOT, key, lambda: shared.steps(start, 60 * BUDGET_MINUTES))
    running = not job.wait(0.7)
    if shareable and shared.latest.progress == 1:
        _keep(key)

    def view() -> None:
        result = job.latest or _NOTHING_YET
        if job.error:
            show_error(job.error)
            return
        draw(result)
        with st.container(horizontal=True, vertical_alignment="center"):
            _status(job, result.progress)
            after(result, running)

    jobs.follow(job, view, every=0.6, was_running=running)


def _status(job: Job[Any], progress: float) -> None:
    done = f"{int(100 * progress)}%"
    if not job.done:
        st.progress(progress, f"{done} done")
        st.button("Stop", on_click=job.stop)
    elif progress < 1:
        why = "Stopped" if job.stopped else f"Paused after {BUDGET_MINUTES} minutes"
        st.progress(progress, f"{why} at {done}")
        if st.button("Continue"):
            jobs.forget(_SLOT)
            st.rerun()
