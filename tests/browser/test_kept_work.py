"""The work outlives a reload, a lost connection and the server."""

import numpy as np
import pytest

from norta_core import Spec, Workspace, example, load_workspace, marginal
from norta_core.files import decode_link, encode_link
from tests.browser.driver import Dashboard, expect, free_port, serving

NGINX_REQUEST_LIMIT = 8192


def spec_from_values(count):
    columns = np.sort(np.random.default_rng(0).normal(size=(3, count)))
    return Spec([marginal("empirical", data=column) for column in columns], np.eye(3))


def open_file(app, spec, folder):
    spec.save(folder / "spec.json")
    app.open("files")
    app.main.locator("input[type=file]").first.set_input_files(folder / "spec.json")
    app.click("Open this spec")
    app.page.wait_for_url("**/*#kept=*")


def undo_button(app):
    return app.page.get_by_test_id("stSidebar").get_by_role("button", name="Undo")


def rename_first_variable(app, name):
    app.type("Name", name)
    expect(app.page.get_by_label("Name", exact=True)).to_have_value(name)


def saved_workspace(app):
    app.go("Sample")
    app.type("Rows", "20")
    return load_workspace(app.download("Download Excel"))


def test_a_restart_in_mid_edit_loses_nothing(browser, tmp_path):
    port, long = free_port(), spec_from_values(4000)
    with serving(port=port) as server:
        short_tab, long_tab = Dashboard(browser, server.url), Dashboard(browser, server.url)
        # This tab does not notice the reconnection, so its first click meets an empty session.
        short_tab.page.add_init_script(
            """const observe = MutationObserver.prototype.observe;
            MutationObserver.prototype.observe = function (node, options) {
              if (!options.attributeFilter?.includes("data-test-connection-state"))
                observe.call(this, node, options);
            };"""
        )
        short_tab.open("specify")
        rename_first_variable(short_tab, "Before the restart")
        open_file(long_tab, long, tmp_path)
        long_tab.go("Specify")
        rename_first_variable(long_tab, "Before the restart")
        long_tab.type_cell(1, 0, "high")  # What follows this slip is not yet in the spec.
        long_tab.type_cell(2, 0, "0.25")
    with serving(port=port) as server:
        short_tab.page.locator("[data-test-connection-state=CONNECTED]").wait_for()
        short_tab.go("Sample")
        expect(short_tab.main.locator("h1")).to_have_text("Sample")
        demo = example("project-cost")
        names = ["Before the restart", *demo.names[1:]]
        assert saved_workspace(short_tab).spec == demo.replace(names=names)

        # This one recovers by itself, so that even its first edit counts.
        long_tab.page.locator("[data-test-connection-state=CONNECTED]").wait_for()
        long_tab.settle()
        expect(long_tab.page.get_by_label("Name", exact=True)).to_have_value("Before the restart")
        rename_first_variable(long_tab, "After it")
        long_tab.reload()
        assert (long_tab.cell(1, 0), long_tab.cell(2, 0)) == ("high", "0.25")
        long_tab.type_cell(1, 0, "0")
        target = [[1, 0, 0.25], [0, 1, 0], [0.25, 0, 1]]
        edited = long.replace(names=["After it", "x2", "x3"], correlation=target)
        assert saved_workspace(long_tab).spec == edited
        for tab in (short_tab, long_tab):
            assert tab.problems() == []
            tab.close()


@pytest.mark.parametrize("separator", ["?", "#"])
def test_a_long_link_stays_out_of_later_requests(app, separator):
    workspace = Workspace(spec_from_values(500))
    link = encode_link(workspace)
    assert len(link) > NGINX_REQUEST_LIMIT
    app.open(f"specify{separator}spec={link}")
    lengths = []
    app.page.on("request", lambda request: lengths.append(len(request.url.partition("#")[0])))
    app.go("Diagnose")
    app.reload()
    assert max(lengths) < 500 and decode_link(app.page.url) == workspace
    expect(app.page.get_by_test_id("stSidebar")).to_contain_text("3 variables")
    expect(undo_button(app)).to_be_disabled()


def test_a_link_pasted_over_the_address_opens_and_can_be_undone(app):
    app.open("specify")
    rename_first_variable(app, "Mine")
    app.page.goto(f"{app.url}/specify#spec={encode_link(Workspace(example('li-hammond')))}")
    app.wait_for_verdict("defective")
    app.click("Undo")
    assert decode_link(app.page.url).spec.names[0] == "Mine"


def test_an_address_from_another_browser_says_that_its_work_is_missing(app):
    app.open("specify#kept=1-2")
    expect(app.main).to_contain_text("kept in another browser")


def test_a_browser_that_refuses_to_store_is_reported(app_in_new_tab, tmp_path):
    app = app_in_new_tab
    app.page.add_init_script("IDBFactory.prototype.open = () => { throw new Error('refused'); };")
    open_file(app, spec_from_values(4000), tmp_path)
    expect(app.main).to_contain_text("a reload would lose it")
