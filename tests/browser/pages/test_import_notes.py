from tests.browser.pages.test_files_page import shows, upload
from tests.files.test_layouts import FOLDER


def test_what_was_left_out_stands_above_the_preview(app):
    app.open("files")
    for name, note in [("spss.tsv", "Sig. (2-tailed)"), ("subtotals.csv", "add up the other rows")]:
        upload(app, (FOLDER / name).read_bytes(), name)
        shows(app, note)
        charts = app.main.get_by_role("tabpanel").get_by_test_id("stPlotlyChart")
        charts.first.wait_for()
        box = app.main.get_by_text(note).first.bounding_box()
        assert box["y"] + box["height"] <= min(chart.bounding_box()["y"] for chart in charts.all())
