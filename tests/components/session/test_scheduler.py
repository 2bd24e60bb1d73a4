import itertools
import threading

from norta_core import NortaError
from pages.components.session import scheduler
from pages.components.session.scheduler import UNEXPECTED, WORKERS, Job

PATIENCE = 60


def test_a_job_keeps_its_last_value():
    job = Job(lambda: range(5))
    assert job.wait(PATIENCE) and (job.latest, job.error, job.stopped) == (4, None, False)


def test_endless_jobs_do_not_keep_a_short_one_waiting():
    endless = [Job(itertools.count) for _ in range(3 * WORKERS)]
    assert Job(lambda: [1]).wait(PATIENCE)
    assert not any(job.done for job in endless)
    for job in endless:
        job.stop()


def test_errors_are_fit_to_show():
    def failing(error):
        raise error

    known, unknown = Job(lambda: failing(NortaError("why"))), Job(lambda: failing(KeyError("x")))
    assert known.wait(PATIENCE) and unknown.wait(PATIENCE)
    assert (str(known.error), str(unknown.error)) == ("why", UNEXPECTED)


def test_a_job_that_nobody_watches_pauses(monkeypatch):
    monkeypatch.setattr(scheduler, "UNWATCHED_SECONDS", 0)
    stepped = threading.Semaphore(0)
    job = Job(lambda: (stepped.release() for _ in itertools.count()))
    assert stepped.acquire(timeout=PATIENCE)
    assert not stepped.acquire(timeout=0.3)
    job.watch()
    assert stepped.acquire(timeout=PATIENCE)
