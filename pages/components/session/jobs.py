"""Background work in a page: starting it, following it, and giving it up."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple, TypeVar

import streamlit as st

from pages.components.session.scheduler import Job
from pages.components.ui.text import show_error

T = TypeVar("T")
_SECONDS_BEFORE_SHOWING = 0.8  # Quicker work is drawn at once, with no sign of waiting.


class _Slot(NamedTuple):
    key: object
    job: Job[Any]


def _slots() -> dict[str, _Slot]:
    return st.session_state.setdefault("jobs", {})


def start(slot: str, key: object, steps: Callable[[], Iterable[T]]) -> Job[T]:
    """This user's job in `slot`. A new `key` abandons the old job and starts `steps`.

    `steps` runs on another thread, so it must not touch Streamlit or the session state.
    """
    if slot not in _slots() or _slots()[slot].key != key:
        forget(slot)
        _slots()[slot] = _Slot(key, Job(steps))
    job = _slots()[slot].job
    job.watch()
    return job


def forget(slot: str) -> None:
    """Stop the job in `slot`, and drop its result."""
    if slot in _slots():
        _slots().pop(slot).job.stop()


def follow(
    job: Job[T], draw: Callable[[], None], every: float = 0.5, *, was_running: bool = False
) -> None:
    """Call `draw` now, and again on its own while the job runs. Then the whole page reruns.

    Pass `was_running` if the page was laid out for a running job, which may have ended since.
    """
    running = was_running or not job.done
    in_page_run = True

    def view() -> None:
        job.watch()
        if running and job.done and not in_page_run:
            st.rerun()
        draw()

    # A tick that crosses a page switch would lead back to the old page, if the new one had a
    # fragment of the same name.
    view.__qualname__ += st.session_state["routed"]
    st.fragment(view, run_every=every if running else None)()
    in_page_run = False


def result(slot: str, key: object, compute: Callable[[], T], label: str) -> T | None:
    """`compute()`, or None after showing why not: it is still running, failed, or was stopped."""
    job = start(slot, key, lambda: [compute()])

    def waiting() -> None:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.status(label, state="running")
            st.button("Stop", key=f"stop-{slot}", on_click=job.stop)

    return outcome(slot, job, waiting)


def outcome(
    slot: str, job: Job[T], waiting: Callable[[], None], again: str = "Start again"
) -> T | None:
    """The last value of the job in `slot`, or None after showing `waiting`, an error or `again`."""
    # One container either way, so that what follows keeps its place on the page.
    with st.container():
        if not job.wait(_SECONDS_BEFORE_SHOWING):
            follow(job, waiting, was_running=True)
        elif job.error:
            show_error(job.error)
        elif job.stopped:
            st.button(f"Stopped. {again}", key=f"again-{slot}", on_click=forget, args=(slot,))
        else:
            return job.latest
    return None
