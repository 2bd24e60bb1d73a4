import numpy as np

from norta_core import Spec, Workspace, example, marginal
from norta_core.files import decode_link, encode_link
from norta_core.files.links import LONGEST_LINK
from tests.files.test_format_1 import EXPECTED, LINK

TOKEN = LINK.partition("?")[2]


def test_a_link_survives_page_switches_and_reloads(app):
    app.open(f"files?{TOKEN}&other=kept")
    assert "other=kept" in app.page.url
    app.go("Diagnose")
    assert decode_link(app.page.url) == EXPECTED
    app.open(app.page.url.removeprefix(f"{app.url}/"))
    app.page.get_by_test_id("stSidebar").get_by_text("5 variables").wait_for()
    assert "/diagnose#spec=" in app.page.url and decode_link(app.page.url) == EXPECTED


def test_the_longest_link_opens(app):
    data = np.sort(np.random.default_rng(0).normal(size=5000))
    link = encode_link(Workspace(Spec([marginal("empirical", data=data)], [[1]])))
    assert len(link) > 0.97 * LONGEST_LINK
    app.open(f"diagnose?spec={link}")
    app.page.get_by_test_id("stSidebar").get_by_text("1 variable,").wait_for()


def test_the_address_follows_edits_without_filling_the_history(app_in_new_tab):
    app = app_in_new_tab
    app.open("specify")
    assert "spec=" not in app.page.url
    entries = app.page.evaluate("history.length")
    for name in ("One", "Two"):
        app.type("Name", name)
        assert decode_link(app.page.url).spec.names[0] == name
    assert app.page.evaluate("history.length") == entries
    app.go("Diagnose")
    app.page.go_back()
    app.main.locator("h1", has_text="Specify").wait_for()
    app.settle()
    assert decode_link(app.page.url).spec.names[0] == "Two"


def test_a_damaged_link_gets_a_message_and_the_usual_spec(app):
    app.open(f"specify?spec={encode_link(Workspace(example('li-hammond')))[:-9]}")
    app.main.get_by_text("damaged or cut short").wait_for()
    app.page.get_by_test_id("stSidebar").get_by_text("4 variables").wait_for()
    app.click("Dismiss")
    assert app.main.get_by_text("damaged or cut short").count() == 0
