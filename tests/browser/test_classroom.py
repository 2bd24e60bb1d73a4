from concurrent.futures import ThreadPoolExecutor

from benchmarks.classroom import Lesson, teach
from benchmarks.sessions import Session, open_socket
from pages.components.shell.navigation import PAGES
from tests.browser.driver import serving


def test_a_class_can_arrive_on_different_pages_while_the_server_is_cold():
    def visit(page):
        with open_socket(server.url) as socket:
            session = Session(socket)
            session.go(page)
            return session.problems

    with serving() as server, ThreadPoolExecutor(len(PAGES)) as pool:
        assert not any(pool.map(visit, PAGES)) and "Traceback" not in server.log()


def test_a_class_keeps_its_own_specs_and_gets_every_download_beside_a_long_study():
    with serving() as server:
        record = teach(server.url, Lesson(users=30, pause=0.2, edits=2))
        assert record.problems == [] and len(record.edits) == 60
        assert record.downloads_received() == len(record.downloads) == 15
        assert "Traceback" not in server.log()
