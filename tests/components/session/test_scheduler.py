import itertools
import threading

from norta_core import NortaError
from norta_core._support.interruption import checkpoint
from pages.components.session import scheduler
from pages.components.session.scheduler import OUT_OF_MEMORY, UNEXPECTED, WORKERS, Job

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


def test_stopping_frees_the_worker_in_the_middle_of_a_step():
    begun = threading.Semaphore(0)

    def one_endless_step():
        begun.release()
        while True:
            checkpoint()

    blocking = [Job(one_endless_step) for _ in range(WORKERS)]
    assert all(begun.acquire(timeout=PATIENCE) for _ in blocking)
    waiting = Job(lambda: [1])
    assert not waiting.wait(0.05)
    for job in blocking:
        job.stop()
    assert waiting.wait(PATIENCE)
    assert all(job.stopped and job.error is None for job in blocking)


def test_a_panic_or_a_lack_of_memory_kills_no_worker():
    class Panic(BaseException):
        pass

    def failing(error):
        raise error

    for error, message in [(Panic, UNEXPECTED), (MemoryError, OUT_OF_MEMORY)]:
        jobs = [Job(lambda error=error: failing(error)) for _ in range(WORKERS + 1)]
        assert all(job.wait(PATIENCE) and str(job.error) == message for job in jobs)
