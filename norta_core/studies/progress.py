"""How a study runs: many tasks in turns, with a partial result every so often.

A study that is asked to stop gives its partial result at once. It is paused, not ended, so whoever
asks for the next result continues it.
"""

from __future__ import annotations

import csv
import heapq
import io
import time
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass
from typing import Any, Generic, TypeAlias, TypeVar

from norta_core._support.interruption import Interrupted, Supervisor, checkpoint
from norta_core.errors import NortaError

Row = TypeVar("Row")
Value = TypeVar("Value")

# One part of a study, such as one dimension. After each step it yields its rows so far and the
# share done, or None if the step was interrupted.
Task: TypeAlias = Iterator[tuple[Sequence[Row], float] | None]

SECONDS_BETWEEN_RESULTS = 0.15


@dataclass(frozen=True)
class StudyResult(Generic[Row]):
    """What a study has found so far.

    Attributes
    ----------
    rows : tuple
        One dataclass for each line of the study's table. The study lists their fields.
    progress : float
        The share of the work that is done, exactly 1 in the last result.

    Examples
    --------
    >>> from norta_core.studies import failure_study
    >>> result = finish(failure_study([2, 3], 100, seed=1))
    >>> result.progress, [row.d for row in result.rows]
    (1.0, [2, 3])
    """

    rows: tuple[Row, ...]
    progress: float

    def records(self) -> list[dict[str, Any]]:
        """The rows as plain values, ready for `pandas.DataFrame`.

        Returns
        -------
        list of dict
            One for each row, from the name of a field to its value.
        """
        return [asdict(row) for row in self.rows]  # type: ignore[call-overload]

    def to_csv(self) -> str:
        """The rows as CSV, with every number in full.

        Returns
        -------
        str
            A header and a line for each row; empty if there are no rows.
        """
        text, records = io.StringIO(), self.records()
        if records:
            writer = csv.DictWriter(text, list(records[0]), lineterminator="\n")
            writer.writeheader()
            writer.writerows(records)
        return text.getvalue()


def finish(study: Iterable[StudyResult[Row]]) -> StudyResult[Row]:
    """Run a study to its end.

    Parameters
    ----------
    study : iterable of StudyResult
        What `failure_study` or another study returns.

    Returns
    -------
    StudyResult
        The last result, whose `progress` is 1.

    Raises
    ------
    NortaError
        If the study had already been run to its end.

    Examples
    --------
    >>> from norta_core.studies import failure_study
    >>> finish(failure_study([2], 100, seed=1)).rows[0].failures
    0
    """
    last = None
    for result in study:
        checkpoint(result.progress)
        last = result
    if last is None:
        raise NortaError("This study has already been run to its end; start a new one.")
    return last


def interleave(tasks: Sequence[Task[Row]], costs: Sequence[float]) -> Iterator[StudyResult[Row]]:
    """Always advance the task that is furthest behind, so a stopped study covers every one.

    The clock decides only when results are shown, never what they are.
    """
    rows: list[Sequence[Row]] = [()] * len(tasks)
    unfinished = [(0.0, index) for index in range(len(tasks))]  # A heap of (share done, task).
    due = time.perf_counter() + SECONDS_BETWEEN_RESULTS
    while unfinished:
        share_done, index = heapq.heappop(unfinished)
        step = next(tasks[index])
        if step is not None:
            rows[index], share_done = step
        if share_done < 1:
            heapq.heappush(unfinished, (share_done, index))
        if step is None or not unfinished or time.perf_counter() >= due:
            cost_left = sum(costs[task] * (1 - share) for share, task in unfinished)
            all_rows = tuple(row for part in rows for row in part)
            yield StudyResult(all_rows, 1 - cost_left / sum(costs))
            due = time.perf_counter() + SECONDS_BETWEEN_RESULTS


def resumable(work: Callable[[], Value]) -> Generator[None, None, Value]:
    """A task's long step, for `yield from`. If interrupted, it is redone when the task resumes."""
    while True:
        try:
            return work()
        except Interrupted:
            pass
        yield None


def uninterrupted(work: Callable[[], Value]) -> Value:
    """A task's short step that must not be cut short, because it uses up random numbers."""
    with Supervisor().supervising():
        return work()
