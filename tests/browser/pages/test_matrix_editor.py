"""The matrix editor, by keyboard, mouse and touch."""

import json
import re
from pathlib import Path

import numpy as np

from benchmarks.specs import mixed_spec, query
from norta_core import Spec, entry_range, example, load_spec, marginal
from norta_core.files import decode_link
from tests.browser.driver import Dashboard, expect

SHEETS = Path(__file__).parents[2] / "cases" / "sheets"


def grid(app):
    return app.main.get_by_role("grid", name="Target correlations")


def target(app):
    """The model's matrix, as the address holds it."""
    app.settle()
    return decode_link(app.page.url).spec.correlation


def press(app, *keys):
    for key in keys:
        app.page.keyboard.press(key)


def test_an_estimate_is_set_by_group_then_broken_and_mended(app):
    expected = json.loads((SHEETS / "expected.json").read_text())["cost-estimate.xlsx"]
    estimate = load_spec(SHEETS / "cost-estimate.xlsx", measure="spearman")
    app.open(f"specify?{query(estimate.replace(correlation=np.eye(12)))}")
    assert grid(app).evaluate("grid => grid.scrollWidth <= grid.clientWidth")
    for role in ("rowheader", "columnheader"):
        assert grid(app).get_by_role(role).all_text_contents()[-12:] == list(estimate.names)

    value, group = (app.main.get_by_label(text) for text in ("for these pairs", "Set the pairs of"))
    actions = [
        lambda: value.fill("0.2"),
        lambda: value.press("Enter"),
        lambda: group.select_option("Civil"),
        lambda: value.fill("0,6"),
        lambda: value.press("Enter"),
        lambda: group.select_option("M&E"),
        lambda: value.fill("50%"),
        lambda: value.press("Enter"),
    ]
    assert len(actions) <= 10
    for action in actions:
        action()
    assert target(app).tolist() == expected["correlation"]

    app.type_cell(2, 0, "−0.6")
    app.wait_for_verdict("infeasible")
    expect(app.grid_cell(0, 2)).to_have_attribute("data-mark", "conflict")
    app.main.get_by_role("button", name=re.compile("^Change −0.6 to")).click()
    app.wait_for_verdict("exact")
    assert np.argwhere(target(app) != expected["correlation"]).tolist() == [[0, 2], [2, 0]]
    expect(app.grid_cell(0, 2)).to_have_attribute("data-mark", "")


def test_a_spreadsheets_habits_work_by_keyboard_alone(app):
    app.context.grant_permissions(["clipboard-read", "clipboard-write"])
    app.open("specify")
    grid(app).focus()
    app.page.keyboard.type("0.11\n0.22\n0.33")  # Without waiting for any answer.
    press(app, "Tab")
    app.page.keyboard.type("0.123456789012345\n")
    assert target(app)[0].tolist() == [1, 0.11, 0.22, 0.33]
    assert (app.cell(0, 1), app.cell(1, 3)) == ("0.11", "≈.1235")
    expect(grid(app)).to_have_attribute("aria-activedescendant", "mx-3-1")

    press(app, "Control+z")
    assert target(app)[1, 3] == example("project-cost").correlation[1, 3]
    press(app, "ArrowUp", "Shift+ArrowDown")
    app.page.keyboard.type("0.05\n")
    assert target(app)[1].tolist() == [0.11, 1, 0.05, 0.05]

    press(app, "ArrowLeft", "Shift+ArrowDown", "Control+c", "ArrowRight", "Control+v")
    assert target(app)[1].tolist() == [0.11, 1, 0.22, 0.33]
    press(app, "ArrowDown", "Control+v")
    expect(app.main.locator(".mx-refused")).to_contain_text("The block is 2 × 1")
    press(app, "Escape", "Tab")
    expect(app.main.get_by_label("The selected correlation")).to_be_focused()


def test_no_number_that_the_model_lacks_goes_unmarked(app):
    app.open(f"specify?{query(Spec([marginal('lognorm', s=1)] * 3, np.eye(3)))}")
    # The mark is read in the same task as the key, before any answer can come.
    app.page.evaluate(
        """addEventListener("keydown", () => setTimeout(() => {
          window.markAtOnce = document.querySelector("#mx-0-1").dataset.mark;
        }), true)"""
    )
    app.type_cell(1, 0, "-0.5")
    assert app.page.evaluate("window.markAtOnce") == "pending"
    expect(app.grid_cell(0, 1)).to_have_attribute("data-mark", "range")
    app.type_cell(2, 0, "<b>high</b>")
    app.type_cell(2, 1, "0.3")
    assert app.cell(0, 2) == "<b>high</b>" and target(app)[1, 2] == 0
    expect(app.grid_cell(0, 2)).to_have_attribute("data-mark", "unreadable")
    expect(app.grid_cell(1, 2)).to_have_attribute("data-mark", "unapplied")


def test_dragging_an_entry_moves_the_verdict_and_is_one_step_to_undo(app):
    spec = example("li-hammond")
    app.open(f"specify?{query(spec)}")
    app.grid_cell(2, 1).click()
    _, highest = entry_range(spec, 1, 2).norta
    expect(app.main.locator("[data-interval=norta]")).to_contain_text(f"to {highest:.3f}")
    box = app.main.get_by_label("The selected correlation").bounding_box()
    app.page.mouse.move(box["x"] + 0.97 * box["width"], box["y"] + 20)
    app.page.mouse.down()
    expect(app.main.locator(".mx-verdict")).to_contain_text("Infeasible")
    expect(app.main.locator(".mx-negative")).to_have_count(1)
    app.page.mouse.move(box["x"] + 0.5 * box["width"], box["y"] + 20, steps=10)
    expect(app.main.locator(".mx-verdict")).to_contain_text("NORTA works")
    app.page.mouse.up()
    assert target(app)[1, 2] == 0 and app.main.locator(".mx-negative").count() == 0
    app.click("Undo")
    assert target(app)[1, 2] == 0.8


def test_a_pair_among_sixty_is_found_by_name_and_edited_by_touch(browser, server):
    names = [f"Work package {k} (EUR k)" for k in range(1, 61)]
    app = Dashboard(browser, server.url, touch=True)
    app.open(f"specify?{query(mixed_spec(60).replace(names=names))}")
    assert grid(app).evaluate("grid => grid.scrollWidth <= grid.clientWidth")
    app.main.get_by_label("First variable to find").fill("package 57")
    app.main.get_by_label("Second variable to find").fill("31")
    press(app, "Enter")
    expect(grid(app)).to_have_attribute("aria-activedescendant", "mx-56-30")
    for role, name in (("rowheader", names[56]), ("columnheader", names[30])):
        expect(grid(app).get_by_role(role, name=name)).to_be_in_viewport()
    app.grid_cell(55, 30).tap()
    app.grid_cell(55, 30).tap()
    app.page.keyboard.type("0.07\n")
    assert target(app)[30, 55] == 0.07 and app.problems() == []
    app.close()
