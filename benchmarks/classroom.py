"""A class on one local server: each user edits a spec of their own and downloads its samples."""

import io
import subprocess
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field

import numpy as np

from benchmarks.sessions import Session, fetch, open_socket
from benchmarks.specs import mixed_spec, query, sidebar_line, with_first_entry
from benchmarks.timing import print_table
from norta_core import Spec, Workspace, fit
from tests.browser.driver import serving

OTHER_PAGES = ("diagnose", "repair")
BROWSER_DELAY = 0.3  # Seconds from learning a file's address to asking for it.


@dataclass(frozen=True)
class Lesson:
    users: int
    pause: float  # The mean seconds between one user's actions.
    edits: int
    with_study: bool = True


LESSONS = (Lesson(30, 3.0, 8, with_study=False), Lesson(30, 3.0, 8), Lesson(100, 10.0, 4))


@dataclass
class Record:
    edits: list[float] = field(default_factory=list)
    visits: list[float] = field(default_factory=list)
    downloads: list[tuple[Spec, bytes | None]] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)

    def downloads_received(self) -> int:
        """How many downloads arrived with exactly the rows that the library gives their spec."""
        received = 0
        for spec, content in self.downloads:
            if content is None:
                continue
            defaults = Workspace(spec)
            expected = fit(spec).sample(defaults.rows, defaults.seed, defaults.design)
            rows = np.loadtxt(io.BytesIO(content), delimiter=",", skiprows=1)
            if rows.shape == expected.shape and np.allclose(rows, expected, rtol=1e-9):
                received += 1
        return received


@dataclass(frozen=True)
class Student:
    """What one user will type, and what the sidebar should then say. Worked out in advance."""

    seed: int
    link: str
    specs: list[Spec]
    sidebar_lines: list[str]

    @classmethod
    def prepare(cls, seed: int, edits: int) -> "Student":
        spec = mixed_spec(10, seed)
        values = np.random.default_rng(seed).permutation(np.arange(300, 700) / 1000)[:edits]
        specs = [with_first_entry(spec, value) for value in values]
        return cls(seed, query(spec), specs, [sidebar_line(edited) for edited in specs])


def download_samples(url: str, session: Session) -> bytes | None:
    session.settle()
    try:
        path = session.request_download("Download CSV")
        time.sleep(BROWSER_DELAY)
        return fetch(url + path)
    except OSError:
        return None


def attend(url: str, student: Student, pause: float, record: Record) -> None:
    """Edit a spec. After every other edit, look at another page or download from Sample."""
    rng = np.random.default_rng(student.seed)

    def think() -> None:
        time.sleep(rng.uniform(0, 2 * pause))

    with open_socket(url) as socket:
        session = Session(socket, student.link)
        think()
        record.visits.append(session.go("specify"))
        for step, (spec, line) in enumerate(zip(student.specs, student.sidebar_lines, strict=True)):
            think()
            record.edits.append(session.type_first_entry(spec.correlation[0, 1]))
            if not session.shows(line):
                record.problems.append(f"User {student.seed} does not see their own {line}")
            if step % 2 == 0:
                continue
            think()
            if (step // 2 + student.seed) % 2 == 0:
                record.visits.append(session.go(str(rng.choice(OTHER_PAGES))))
            else:
                record.visits.append(session.go("sample"))
                think()
                record.downloads.append((spec, download_samples(url, session)))
            think()
            record.visits.append(session.go("specify"))
        record.problems += session.problems


def long_study(url: str, over: threading.Event, record: Record) -> None:
    with open_socket(url) as socket:
        session = Session(socket)
        session.go("dimension")
        session.press("Experiment", "What a repair costs")
        session.press("Size", "Full size")
        while not over.is_set():
            session.watch()
        if not session.timers:
            record.problems.append("The long study was not running to the end")
        record.problems += session.problems


def teach(url: str, lesson: Lesson, first_seed: int = 0) -> Record:
    students = [Student.prepare(first_seed + k, lesson.edits) for k in range(lesson.users)]
    record, over = Record(), threading.Event()
    with ThreadPoolExecutor(lesson.users + 1) as pool:
        study = pool.submit(long_study, url, over, record) if lesson.with_study else None
        try:
            list(pool.map(lambda student: attend(url, student, lesson.pause, record), students))
        finally:
            over.set()
        if study:
            study.result()
    return record


def row(url: str, pid: int, number: int, lesson: Lesson) -> tuple[object, ...]:
    record = teach(url, lesson, first_seed=1000 * number)
    if record.problems:
        raise SystemExit(record.problems)
    megabytes = int(subprocess.check_output(["ps", "-o", "rss=", "-p", str(pid)])) // 1000
    return (
        f"{lesson.users}, every {lesson.pause:g} s",
        "yes" if lesson.with_study else "no",
        *np.percentile(record.edits, [50, 95, 100]).tolist(),
        float(np.percentile(record.visits, 95)),
        f"{record.downloads_received()} of {len(record.downloads)}",
        megabytes,
    )


def main() -> None:
    header = ("users", "long study", "edit: median, s", "95%", "slowest", "page: 95%, s")
    with serving() as server:
        print_table(
            "Classes in turn on one server, each user with 10 variables",
            (*header, "downloads right", "server, MB"),
            (row(server.url, server.pid, k, lesson) for k, lesson in enumerate(LESSONS)),
        )


if __name__ == "__main__":
    main()
