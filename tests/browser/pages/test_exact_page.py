import io

import numpy as np


def test_three_coins_are_explained_by_counting(app):
    app.open_example("three-coins")
    app.wait_for_verdict("infeasible")
    app.main.get_by_text("A number that is never below 1 cannot average 0.9.").wait_for()
    text = app.main.inner_text()
    assert "30% for each" in text and "checked again" in text


def test_the_exact_model_reaches_the_download(app):
    app.open_example("singular")
    app.main.get_by_text("its smallest eigenvalue").wait_for()
    app.main.get_by_text("moves the total's upper percentiles").wait_for()
    app.click("Sample from the exact model")
    app.main.get_by_text("Sample now uses the exact model").wait_for()
    app.go("Sample")
    app.main.get_by_text("Sampling from: a sphere").wait_for()
    rows = np.loadtxt(io.BytesIO(app.download("Download CSV")), delimiter=",", skiprows=1)
    assert np.abs(rows.sum(axis=1) - 1.5).max() < 1e-7
    assert abs(rows[:, 0].std() - 12**-0.5) < 0.01


def test_the_level_slider_redraws_both_boards(app):
    app.open_example("li-hammond")
    app.go("Beyond NORTA")
    app.main.get_by_text("The lowest level that hits the target is 10.").wait_for()
    app.main.locator("[data-drawn]").nth(1).wait_for()
    assert app.main.get_by_text("of 1,728").count() == 2
    app.main.get_by_role("slider").press("Home")
    app.main.get_by_text("Largest error at level 1", exact=True).wait_for()
    app.settle()
    assert app.main.get_by_test_id("stMetricValue").inner_text() == "0.8"
    assert app.main.get_by_text("1 of 1 cells.").count() == 2


def test_a_target_that_norta_hits_still_has_boards_and_a_way_on(app):
    app.open("exact")
    app.main.get_by_text("Maximum entropy.").wait_for()
    assert "Your spec needs nothing from this page" in app.main.inner_text()
    app.choose("Third axis", "Delays")
    app.main.locator(".annotation-text", has_text="Delays").first.wait_for()
    app.click("Load an impossible example")
    app.wait_for_verdict("infeasible")
    app.main.get_by_text("Why it is impossible").wait_for()
