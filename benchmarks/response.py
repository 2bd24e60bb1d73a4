"""Response in real Chromium: the first page, an edit, and every page at 200 variables."""

import os
import time
from collections.abc import Iterator
from typing import Any

import numpy as np
from playwright.sync_api import sync_playwright

from benchmarks.specs import mixed_spec, query, sidebar_line, with_first_entry
from benchmarks.timing import print_table
from pages.components.shell.navigation import PAGES
from tests.browser.driver import IDLE, Dashboard, launch, serving

EDITS = 15
# Milliseconds from the next Enter to the frame that shows the new verdict, with the cell confirmed.
_STOPWATCH = """(line) => { window.stopwatch = new Promise(done => {
  addEventListener("keydown", event => {
    const look = () => {
      const sidebar = document.querySelector("[data-testid=stSidebar]").textContent;
      const unconfirmed = document.querySelector(".mx[aria-busy=true]");
      if (!sidebar.includes(line) || unconfirmed) requestAnimationFrame(look);
      else done(performance.now() - event.timeStamp);
    };
    look();
  }, {capture: true, once: true});
}) }"""


def first_page_seconds(browser: Any) -> float:
    """From the start command until the three panels of Start are drawn."""
    app = Dashboard(browser, "")
    start = time.perf_counter()
    with serving() as server:
        app.page.goto(server.url)
        app.page.wait_for_function("document.querySelectorAll('main img').length >= 3")
        seconds = time.perf_counter() - start
        app.close()
    return seconds


def edit_row(browser: Any, url: str, d: int) -> tuple[object, ...]:
    spec, times = mixed_spec(d), []
    app = Dashboard(browser, url, height=900).open(f"specify?{query(spec)}")
    app.main.get_by_role("grid", name="Target correlations").focus()
    for value in np.linspace(0.6, 0.74, EDITS).round(2).tolist():
        app.page.keyboard.type(str(value))
        app.page.evaluate(_STOPWATCH, sidebar_line(with_first_entry(spec, value)))
        app.page.keyboard.press("Enter")
        times.append(app.page.evaluate("window.stopwatch"))
        app.settle()
        app.page.keyboard.press("ArrowUp")
        app.page.wait_for_timeout(400)
        app.settle()
    app.close()
    return d, round(np.median(times)), round(max(times))


def page_rows(browser: Any, url: str) -> Iterator[tuple[object, ...]]:
    app = Dashboard(browser, url)
    start = time.perf_counter()
    app.page.goto(f"{url}/?{query(mixed_spec(200))}")
    app.wait_for_verdict("exact")
    yield "opening the link", time.perf_counter() - start
    for title in list(PAGES.values())[2:]:
        app.settle()
        start = time.perf_counter()
        app.page.get_by_test_id("stSidebarNav").get_by_role("link", name=title).click()
        app.main.locator("h1", has_text=title).wait_for()
        app.page.locator(IDLE).wait_for()
        yield title, time.perf_counter() - start
    if problems := app.problems():
        raise SystemExit(problems)
    app.close()


def main() -> None:
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # As installed, the code is compiled once.
    with sync_playwright() as playwright:
        browser = launch(playwright)
        starts = [first_page_seconds(browser) for _ in range(7)]
        print_table(
            "From the start command to the first page with its picture, 7 starts",
            ("median, s", "slowest, s"),
            [(float(np.median(starts)), max(starts))],
        )
        with serving() as server:
            print_table(
                f"From Enter in the matrix to the new verdict, {EDITS} edits",
                ("d", "median, ms", "slowest, ms"),
                (edit_row(browser, server.url, d) for d in (10, 50, 200)),
            )
            print_table(
                "Opening each page at d = 200", ("page", "seconds"), page_rows(browser, server.url)
            )


if __name__ == "__main__":
    main()
