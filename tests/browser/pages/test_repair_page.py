import csv
import io

import numpy as np
import pytest

from norta_core import PairRule, Spec, Workspace, example, marginal, read_matrix
from norta_core.files import encode_link

expect = pytest.importorskip("playwright.sync_api").expect
PATIENT = {"timeout": 60_000}


def downloaded(app, button):
    return read_matrix(io.BytesIO(app.download(button)))


def row(app, method):
    return app.main.locator(f".repairs tr[data-method={method}]")


def finished(app):
    app.main.get_by_text("All methods side by side").wait_for()
    app.settle()


def test_a_locked_entry_is_kept_in_the_downloads_and_sample_uses_the_choice(app):
    spec = example("expert")
    app.open_example("expert")
    finished(app)
    assert app.main.locator("[class*=st-key-change-]").count() == 7
    assert "cannot be used" in row(app, "jus").inner_text()
    assert downloaded(app, "Download achieved").values[1, 2] < 0.7

    app.main.get_by_text("Lock this pair at its target, 0.800").click()
    expect(row(app, "eigen")).to_contain_text("cannot keep locked entries", **PATIENT)
    finished(app)
    app.main.get_by_test_id("stButtonGroup").get_by_text("Smallest error in the samples").click()
    expect(row(app, "output")).to_contain_text("✓", **PATIENT)
    app.settle()
    achieved, normal = downloaded(app, "Download achieved"), downloaded(app, "Download normal")
    assert tuple(achieved.names) == spec.names
    assert achieved.values[1, 2] == pytest.approx(0.8, abs=1e-9)
    assert normal.values[1, 2] == pytest.approx(2 * np.sin(np.pi * 0.8 / 6), abs=1e-9)
    same = Workspace(spec, "output", (PairRule(1, 2, locked=True),)).fit()
    assert normal.values == pytest.approx(same.sigma_z, abs=1e-9)

    app.main.get_by_text("2 decimals", exact=True).click()
    app.main.get_by_text("are positive definite").wait_for()
    app.settle()
    rounded = downloaded(app, "Download normal").values
    assert np.array_equal(rounded, rounded.round(2)) and np.linalg.eigvalsh(rounded)[0] > 0

    app.go("Sample")
    app.main.get_by_text("Smallest error in the samples").first.wait_for()


def test_one_wrong_entry_is_advised_on_recorded_and_adopted(app):
    target = np.where(np.eye(6), 1, 0.5)
    target[1, 4] = target[4, 1] = -0.45
    spec = Spec([marginal("gamma", a=9)] * 6, target)
    app.open(f"repair#spec={encode_link(Workspace(spec))}")
    finished(app)
    app.click("Follow this advice")
    expect(app.main.locator("#changed-pairs tbody tr")).to_have_count(1, **PATIENT)
    app.settle()
    record = list(csv.DictReader(app.download("Download a record").decode().splitlines()))
    assert (record[0]["First variable"], record[0]["Second variable"]) == ("x2", "x5")

    app.click("Adopt achieved as the target")
    app.wait_for_verdict("exact")
    app.main.get_by_text("which changed 1 entry").wait_for()
    assert "example" not in app.main.inner_text().lower()


def test_bad_and_conflicting_constraints_are_explained_and_can_be_undone(app):
    app.open_example("expert")
    finished(app)
    weight, cap = (app.main.get_by_role("textbox", name=n) for n in ("Weight", "Cap on any change"))

    def enter(field, text):
        field.fill(text)
        field.press("Enter")
        app.settle()

    enter(weight, "heavy")
    app.main.get_by_text("is not a number").wait_for()
    assert weight.input_value() == "heavy"
    enter(weight, "10")
    app.main.get_by_text("worst weighted error").wait_for()
    enter(cap, "0,01")
    app.main.get_by_text("The constraints conflict").wait_for()
    app.click("Undo")
    finished(app)
    assert (weight.input_value(), cap.input_value()) == ("10", "")
    app.click("Clear all")
    expect(weight).to_have_value("1", **PATIENT)

    app.choose("May move", "only up")
    expect(row(app, "eigen")).to_contain_text("cannot keep limits", **PATIENT)
    finished(app)
    assert downloaded(app, "Download achieved").values[1, 2] >= 0.8 - 1e-9
    app.page.get_by_role("button", name="Lock a group").click()
    for name in ("Price", "Fuel", "Margin"):
        group = app.page.get_by_test_id("stMultiSelect").locator("input")
        group.fill(name)
        app.page.get_by_role("option", name=name, exact=True).click()
        app.settle()
    app.page.get_by_test_id("stPopoverBody").click(position={"x": 4, "y": 4})
    app.click("Lock every pair among them")
    app.main.get_by_text("among Price, Fuel and Margin").wait_for()


def test_a_spec_that_needs_no_repair_offers_one_that_does(app):
    app.open("repair")
    app.main.get_by_text("No repair is needed").wait_for()
    assert app.main.locator(".repairs").count() == 0
    app.main.get_by_text("Show repairs at work on an example").click()
    example_box = app.main.locator(".st-key-demonstration")
    expect(example_box).to_contain_text("Not your spec", **PATIENT)
    expect(example_box.locator(".repairs")).to_have_count(1, **PATIENT)
    app.click("Replace my spec with this example")
    finished(app)
    app.wait_for_verdict("infeasible")


def test_names_stay_text_in_a_conflict(app):
    names = ["<b>x</b>", "![a](b)", "=1+1"]
    locks = tuple(PairRule(i, j, locked=True) for i, j in [(0, 1), (0, 2), (1, 2)])
    link = encode_link(Workspace(example("li-hammond").replace(names=names), rules=locks))
    app.open(f"repair?spec={link}")
    message = app.main.get_by_test_id("stAlert").filter(has_text="constraints conflict")
    assert all(name in message.inner_text() for name in names)
    assert app.main.locator("img").count() == 0
