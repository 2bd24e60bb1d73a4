import csv
import io

import pytest

from norta_core import marginal
from norta_core.repair import METHODS, REPAIRS
from norta_core.studies import failure_study, finish


def traces(app, key):
    """Each trace of a chart by name, as Plotly has drawn it."""
    plot = app.main.locator(f".st-key-{key} .js-plotly-plot")
    plot.locator(".trace").first.wait_for(state="attached")
    return plot.evaluate(
        "plot => Object.fromEntries(plot._fullData.map(t => [t.name, Array.from(t.y)]))"
    )


def select(app, option):
    app.main.get_by_text(option, exact=True).click()
    app.settle()


def downloaded(app):
    """The CSV's text. Its button is disabled until the study ends."""
    return app.download("Download CSV").decode()


def test_it_opens_on_a_computed_curve_beside_the_published_one(app):
    app.open("dimension")
    expected = finish(failure_study(draws=2000, seed=1))
    assert downloaded(app) == expected.to_csv()
    shown = traces(app, "failures")
    assert shown["NORTA fails (95% interval)"] == [row.probability for row in expected.rows]
    assert shown["published, for uniforms at η = 1"][0] == pytest.approx(524 / 15_000)


def test_the_marginal_the_measure_and_eta_reach_the_study(app):
    app.open("dimension")
    app.choose("Marginal", "Poisson, mean 3")
    app.choose("Measure", "Spearman")
    app.choose("Shape η", "2")
    app.type("Seed", "7")
    poisson = marginal("poisson", mu=3)
    study = failure_study(draws=2000, eta=2, marginal=poisson, measure="spearman", seed=7)
    assert downloaded(app) == finish(study).to_csv()
    assert max(traces(app, "failures")["impossible: a pair is out of range"]) > 0


def test_a_long_study_grows_stops_and_continues(app):
    app.open("dimension?experiment=What+a+repair+costs")
    select(app, "Full size")
    app.main.get_by_text("% done").wait_for()
    # The largest dimension comes last, so its point shows that the curves have grown.
    app.page.wait_for_function(
        "document.querySelector('.st-key-repair-errors .js-plotly-plot')"
        "?._fullData?.filter(trace => trace.x.includes(100)).length === " + str(2 * len(METHODS))
    )
    app.click("Stop")
    app.main.get_by_text("Stopped at").wait_for()
    before = list(csv.DictReader(io.StringIO(downloaded(app))))
    assert {row["method"] for row in before if row["d"] == "100"} == set(METHODS)
    titles = {f"Published: {REPAIRS['linf'].title}", *(way.title for way in REPAIRS.values())}
    assert titles <= set(traces(app, "repair-errors"))

    app.click("Continue")
    app.click("Stop")
    after = list(csv.DictReader(io.StringIO(downloaded(app))))
    assert sum(int(row["repairs"]) for row in after) > sum(int(row["repairs"]) for row in before)
    select(app, "Maximum")
    assert f"Published: {REPAIRS['l1'].title}" in traces(app, "repair-errors")


def test_normal_marginals_leave_nothing_to_repair(app):
    app.open("dimension")
    app.choose("Marginal", "Normal")
    app.main.get_by_text("not failed once").wait_for()
    select(app, "What a repair costs")
    app.main.get_by_text("nothing to repair").wait_for()


def test_the_ratio_estimator_starves_beside_the_onion(app):
    app.open("dimension")
    select(app, "Why the onion method")
    last = list(csv.DictReader(io.StringIO(downloaded(app))))[-1]
    assert int(last["valid"]) < 10
    assert traces(app, "estimators")["onion method"][-1] == float(last["onion_probability"]) > 0.85
