from urllib.parse import quote

import numpy as np
import pytest

from norta_core import example, random_correlation


def drawn(app, key, field, trace=0):
    """One field of a chart's trace, as Plotly has drawn it."""
    plot = app.main.locator(f".st-key-{key} .js-plotly-plot")
    script = """(plot, [field, trace]) => Array.from(
        plot._fullData[trace][field], row => row?.length === undefined ? row : Array.from(row))"""
    plot.locator(".trace, .hm, canvas").first.wait_for(state="attached")
    return np.array(plot.evaluate(script, [field, trace]), dtype=float)


def open_view(app, view):
    app.open(f"random_matrices?view={quote(view)}")


def select(app, option):
    app.main.get_by_text(option, exact=True).click()
    app.settle()


def test_the_samplers_meet_the_exact_law_and_the_published_chain_does_not(app):
    app.open("random_matrices")
    app.main.get_by_text("Inside the elliptope").wait_for()

    def distance(key):
        return np.abs(drawn(app, key, "y") - drawn(app, key, "y", 1)).sum() / 2

    for method in ("onion", "vine", "polar", "cholesky", "metropolis", "rejection"):
        assert distance(method) < 0.08
    assert distance("published-chain") > 0.3
    assert drawn(app, "cloud-Left", "x", 1).std() == pytest.approx(0.5, abs=0.03)
    assert drawn(app, "cloud-Right", "x", 1).std() < 0.3

    app.choose("Variables", "7")
    app.main.get_by_text("keeps 1 proposal in 75,300").wait_for()


def test_the_onion_grows_without_changing_its_earlier_layers(app):
    open_view(app, "Onion")
    whole = random_correlation(6, 1, seed=1)[0]
    for k in (3, 4):
        app.main.get_by_text(f"Layer {k} of 6").wait_for()
        shown = drawn(app, "onion", "z")
        assert shown[:k, :k] == pytest.approx(whole[:k, :k], abs=1e-6)
        assert np.isnan(shown).sum() == 36 - k * k
        app.click("Add a layer")
    app.choose("Variables", "2")
    app.main.get_by_text("Layer 2 of 2").wait_for()


def test_a_slice_explains_why_entries_are_not_uniform(app):
    open_view(app, "Uniform entries?")
    app.main.get_by_text("leaves 47% of the square").wait_for()  # π√(1 − 0.8²) / 4
    assert drawn(app, "laws", "y") == pytest.approx(0.5)


def test_metropolis_shows_its_traces_and_its_acceptance_surface(app):
    open_view(app, "Metropolis")
    tuned, published = (np.diff(drawn(app, "trace", "y", trace)).std() for trace in (0, 1))
    assert published < tuned / 10
    rates = drawn(app, "surface", "z")
    assert rates.shape == (11, 9)
    assert rates[0].mean() > 0.9 > 0.3 > rates[-1].mean()
    app.choose("Shape η", "0.25")
    app.main.get_by_text("Metropolis needs η of at least 0.5").wait_for()
    select(app, "Acceptance")
    first, *_, last = by_row = drawn(app, "by-row", "y", 2)
    assert by_row[55] < 0.05 < 0.5 < min(first, last)


def test_a_draw_becomes_the_target_and_undo_takes_it_back(app):
    open_view(app, "Take a draw")
    app.click("Use this draw as my target")
    app.wait_for_verdict("exact")
    app.go("Diagnose")
    before = example("project-cost")
    draw = random_correlation(before.d, 1, seed=1)[0]
    assert drawn(app, "target", "z") == pytest.approx(draw, abs=1e-6)
    app.click("Undo")
    assert drawn(app, "target", "z") == pytest.approx(before.correlation, abs=1e-6)


def test_a_draw_can_bring_its_own_uniform_variables(app):
    open_view(app, "Take a draw")
    app.choose("Draw for", "New uniform variables")
    app.click("Use this draw as my target")
    app.page.get_by_test_id("stSidebar").get_by_text("10 variables").wait_for()
    app.main.get_by_text("This draw is your target").wait_for()
