"""Starts the dashboard and drives it in Chromium, for the tests and the benchmarks."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace
from urllib.parse import urlsplit

ROOT = Path(__file__).parents[2]
PATIENCE_MS = 60_000
IDLE = '[data-testid=stApp][data-test-script-state="notRunning"]'


def chromium_path():
    names = (os.environ.get("NORTA_CHROMIUM", ""), "chromium", "chromium-browser", "google-chrome")
    return next(filter(None, map(shutil.which, names)), None)


def expect(locator):
    """Playwright's `expect`, with patience for a slow machine."""
    from playwright import sync_api

    sync_api.expect.set_options(timeout=PATIENCE_MS / 2)
    return sync_api.expect(locator)


def launch(playwright, *more_flags):
    flags = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
    flags += ["--disable-gpu", "--enable-unsafe-swiftshader"]  # Only WebGL needs the emulated GPU.
    return playwright.chromium.launch(executable_path=chromium_path(), args=[*flags, *more_flags])


@contextmanager
def serving(command=(sys.executable, "-m", "norta_core"), cwd=ROOT, port=None):
    """The dashboard on a local port, by default a free one, started as a user would start it."""
    port = port or free_port()
    with tempfile.TemporaryDirectory() as folder, (Path(folder) / "log").open("w") as log:
        process = subprocess.Popen(
            [*command, "--port", str(port), "--no-browser"], cwd=cwd, stdout=log, stderr=log
        )
        read_log = Path(log.name).read_text
        try:
            deadline = time.monotonic() + PATIENCE_MS / 1000
            while not _listening(port):
                assert process.poll() is None and time.monotonic() < deadline, read_log()
                time.sleep(0.02)
            url = f"http://127.0.0.1:{port}"
            yield SimpleNamespace(url=url, port=port, pid=process.pid, log=read_log)
        finally:
            process.kill()
            process.wait()


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def _listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


class Dashboard:
    """One user's browser tab. `page` is the Playwright page."""

    def __init__(self, browser, url, width=1280, height=720, theme="light", touch=False):
        self.url = url
        self.context = browser.new_context(
            viewport={"width": width, "height": height}, color_scheme=theme, has_touch=touch
        )
        self.page = self.context.new_page()
        self.page.set_default_timeout(PATIENCE_MS)
        self.main = self.page.get_by_test_id("stMain")
        self.outside_requests = []
        self.page.on("request", self._note_request)

    def _note_request(self, request):
        address = urlsplit(request.url)
        if address.scheme in ("http", "https") and address.hostname != "127.0.0.1":
            self.outside_requests.append(request.url)

    def open(self, path=""):
        """Load a URL, which starts a new session."""
        self.page.goto("about:blank")  # A change of the hash alone would not load the page anew.
        self.page.goto(f"{self.url}/{path}")
        self.main.locator("h1").wait_for()
        self.settle()
        return self

    def reload(self):
        self.page.reload()
        self.main.locator("h1").wait_for()
        self.settle()

    def go(self, title):
        """Switch page in the sidebar, which keeps the session."""
        self.page.get_by_test_id("stSidebarNav").get_by_role("link", name=title, exact=True).click()
        self.settle()

    def open_example(self, name):
        """Load one of the examples by its link, which lands on the example's own page."""
        return self.open(f"?example={name}")

    def settle(self):
        """Wait until the script has been idle for a moment and its elements have loaded."""
        quiet = 0
        for _ in range(PATIENCE_MS // 100):
            self.page.wait_for_timeout(100)
            idle = self.page.evaluate(
                "s => !!document.querySelector(s) && !document.querySelector("
                "'[data-testid=stSkeleton], [data-stale=true], .mx[aria-busy=true]')",
                IDLE,
            )
            quiet = quiet + 1 if idle else 0
            if quiet == 3:
                return
        raise TimeoutError("the page never settled")

    def click(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()
        self.settle()

    def type(self, label, text):
        field = self.page.get_by_label(label, exact=True)
        field.fill(text)
        field.press("Enter")
        self.settle()

    def choose(self, label, option):
        box = self.page.get_by_test_id("stSelectbox").filter(
            has=self.page.get_by_text(label, exact=True)
        )
        if box.locator("input").input_value() == option:
            return
        box.locator("input").click()
        box.locator("input").fill(option)
        self.page.get_by_role("option", name=option, exact=True).click()
        self.settle()

    def grid_cell(self, row, column):
        return self.main.locator(f"#mx-{row}-{column}")

    def cell(self, row, column):
        """What the matrix editor shows in a cell, with an ASCII minus."""
        return self.grid_cell(row, column).text_content().replace("−", "-")

    def type_cell(self, row, column, text):
        self.grid_cell(row, column).click()
        self.type_here(text)

    def type_here(self, text):
        """Type into the selected cells, and wait until the server has answered."""
        self.page.keyboard.press("F2")
        self.page.keyboard.insert_text(text)
        self.page.keyboard.press("Enter")
        self.settle()

    def download(self, name):
        """The bytes of the file behind a download button."""
        with self.page.expect_download() as event:
            self.page.get_by_role("button", name=name).click()
        return Path(event.value.path()).read_bytes()

    def wait_for_verdict(self, verdict):
        self.page.get_by_test_id("stSidebar").locator(f"[data-verdict={verdict}]").wait_for()

    def problems(self):
        shown = self.page.get_by_test_id("stException").all_inner_texts()
        shown += self.page.get_by_text("Something went wrong").all_inner_texts()
        return shown + self.outside_requests

    def screenshot(self, path):
        """The whole page, however long."""
        size = self.page.viewport_size
        height = self.main.evaluate("element => element.scrollHeight")
        self.page.set_viewport_size({**size, "height": max(height, size["height"])})
        self.page.wait_for_timeout(700)
        self.page.screenshot(path=path)
        self.page.set_viewport_size(size)

    def forget(self):
        """End the session, and clear what the browser kept of it."""
        self.page.goto(f"{self.url}/_stcore/health")
        self.page.evaluate(
            """async () => {
              sessionStorage.clear();
              localStorage.clear();
              for (const { name } of await indexedDB.databases()) indexedDB.deleteDatabase(name);
            }"""
        )
        self.page.mouse.move(0, 0)
        self.outside_requests.clear()

    def close(self):
        self.context.close()
