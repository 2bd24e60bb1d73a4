import os

import pytest

from tests.browser.driver import Dashboard, chromium_path, launch, serving

# A test's page is gone before compiling ahead or optimising its scripts would pay off.
SHORT_LIVED_PAGES = "--js-flags=--max-lazy --no-opt --no-flush-bytecode"


def _unavailable(reason):
    if os.environ.get("NORTA_REQUIRE_BROWSER"):
        pytest.fail(reason)
    pytest.skip(reason)


@pytest.fixture(scope="session")
def browser():
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        _unavailable("browser tests need the playwright package")
    if chromium_path() is None:
        _unavailable("browser tests need Chromium on PATH, or its path in NORTA_CHROMIUM")
    with sync_playwright() as playwright:
        yield launch(playwright, SHORT_LIVED_PAGES)


@pytest.fixture(scope="session")
def server(browser):
    with serving() as running:
        yield running


@pytest.fixture(scope="session")
def shared_tab(browser, server):
    """Tests take turns in one tab, since a new one spends seconds compiling Plotly."""
    return Dashboard(browser, server.url)


@pytest.fixture
def app(shared_tab):
    """A new user. No page may show a traceback or ask anything of another host."""
    yield shared_tab
    problems = shared_tab.problems()
    shared_tab.forget()
    assert problems == []


@pytest.fixture
def app_in_new_tab(browser, server):
    """Like `app`, for a test that changes the tab itself, or counts its history or requests."""
    dashboard = Dashboard(browser, server.url)
    yield dashboard
    problems = dashboard.problems()
    dashboard.close()
    assert problems == []
