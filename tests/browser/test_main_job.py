"""Specify, diagnose and sample, as a newcomer would."""

import io

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from norta_core import example, fit
from tests.browser.driver import expect


def test_a_typed_spec_comes_back_in_the_csv(app):
    app.open("specify")
    app.click("Identity")
    variables = {
        "cost": ("Lognormal", {"Mean of log": "4", "SD of log": "0,5"}),
        "wait": ("Weibull", {"Shape": "1.5", "Scale": "10"}),
        "claims": ("Poisson", {"Mean": "2"}),
        "late": ("Bernoulli", {"Probability": "0.3"}),
    }
    before = ["Labour", "Materials", "Equipment", "Delays"]
    for k, (name, (family, fields)) in enumerate(variables.items()):
        app.choose("Variable", f"{k + 1}. {before[k]}")
        app.type("Name", name)
        app.choose("Family", family)
        for label, text in fields.items():
            app.type(label, text)
    for row, column, text in [(0, 1, "0,5"), (2, 0, "−.3"), (2, 3, "0.129"), (1, 3, "40%")]:
        app.type_cell(row, column, text)
    app.wait_for_verdict("exact")

    app.go("Sample")
    app.type("Rows", "2e5")
    table = pd.read_csv(io.BytesIO(app.download("Download CSV")))

    assert list(table) == list(variables) and len(table) == 200_000
    wanted = [[1, 0.5, -0.3, 0], [0.5, 1, 0, 0.4], [-0.3, 0, 1, 0.129], [0, 0.4, 0.129, 1]]
    np.testing.assert_allclose(table.corr(), wanted, atol=0.008)
    assert stats.kstest(table["cost"], stats.lognorm(0.5, scale=np.exp(4)).cdf).pvalue > 1e-3
    assert stats.kstest(table["wait"], stats.weibull_min(1.5, scale=10).cdf).pvalue > 1e-3
    shares = np.bincount(table["claims"])[:6] / len(table)
    np.testing.assert_allclose(shares, stats.poisson.pmf(range(6), 2), atol=0.004)
    assert set(table["late"]) == {0, 1} and table["late"].mean() == pytest.approx(0.3, abs=0.004)


def test_the_download_has_the_librarys_rows(app):
    app.open("sample")
    app.type("Seed", "7")
    app.choose("Design", "Latin hypercube")
    table = pd.read_csv(io.BytesIO(app.download("Download CSV")))
    np.testing.assert_allclose(table, fit(example("project-cost")).sample(10_000, 7, "lhs"), 1e-12)


def test_li_and_hammond_shows_its_negative_eigenvalue(app):
    app.open_example("li-hammond")
    metric = app.main.get_by_test_id("stMetric").filter(has_text="Smallest eigenvalue, Λ")
    expect(metric).to_contain_text("−0.0092")
    app.wait_for_verdict("defective")


def test_invalid_edits_show_their_cause_and_lose_nothing(app):
    app.open("specify")
    app.type_cell(0, 1, "1.5")
    app.type("Mode", "500")
    app.type_cell(0, 2, "0.1")
    expect(app.main).to_contain_text("Correlation of Labour and Materials: 1.5 is outside")
    app.go("Diagnose")
    expect(app.main).to_contain_text("unfinished")

    app.go("Specify")
    assert (app.cell(1, 0), app.cell(2, 0)) == ("1.5", "0.1")
    expect(app.page.get_by_label("Mode", exact=True)).to_have_value("500")
    app.type("Max", "900")
    app.type_cell(0, 1, "0.15")
    expect(app.main.get_by_test_id("stAlert")).to_have_count(0)
    assert (app.cell(1, 0), app.cell(2, 0)) == ("0.15", "0.1")


def test_undo_takes_back_unfinished_edits_one_at_a_time(app):
    app.open("specify")
    for column, text in enumerate(["0.11", "1.5", "0.22"], start=1):
        app.type_cell(0, column, text)
    for left in (["0.11", "1.5", "0.6"], ["0.11", "0.3", "0.6"], ["0.5", "0.3", "0.6"]):
        app.click("Undo")
        assert [app.cell(0, column) for column in (1, 2, 3)] == left


def test_a_row_of_the_list_can_be_picked_again(app):
    app.open("specify")
    for _ in range(2):
        box = app.main.get_by_test_id("data-grid-canvas").first.bounding_box()
        app.page.mouse.move(box["x"] + 40, box["y"] + 83)
        app.page.wait_for_timeout(150)
        app.page.mouse.click(box["x"] + 40, box["y"] + 83, delay=150)
        app.main.locator("input[aria-label=Name][value=Materials]").wait_for()
        app.settle()
        app.choose("Variable", "4. Delays")


def test_a_box_links_the_stages_until_it_is_cleared(app):
    app.open("diagnose")
    panels = app.main.locator("[class*=st-key-pair-stages]")
    area = panels.first.locator(".nsewdrag")
    area.scroll_into_view_if_needed()
    box, faded = area.bounding_box(), panels.last.locator(".point[style*='opacity: 0.1;']")
    app.page.mouse.move(box["x"] + 10, box["y"] + 10)
    app.page.mouse.down()
    app.page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] - 10, steps=5)
    app.page.mouse.up()
    faded.nth(150).wait_for(state="attached")
    assert faded.count() < 400
    app.click("Clear the selection")
    expect(faded).to_have_count(0)


def test_variables_come_and_go_without_losing_correlations(app):
    app.open("specify")
    app.click("Duplicate")
    app.click("Add variable")
    app.choose("Variable", "1. Labour")
    app.click("Remove")
    assert [app.cell(row, 0) for row in range(5)] == ["1", "0.5", "0.3", "0.6", "0"]


def test_an_unattainable_target_is_clipped_only_when_asked(app):
    app.open_example("lognormals")
    app.go("Sample")
    expect(app.main).to_contain_text("0.3679")
    expect(app.main.get_by_role("button", name="Download CSV")).to_have_count(0)
    app.click("Use the nearest attainable value")
    expect(app.main).to_contain_text("The target was clipped")
