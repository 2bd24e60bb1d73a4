import pytest

from pages.components.lessons.content import LESSONS
from tests.browser.driver import Dashboard, expect, serving


def test_the_slider_drives_the_picture_and_an_example_opens_in_one_click(app):
    app.open()
    picture = app.main.locator("img").nth(2)
    before = picture.get_attribute("src")
    app.main.get_by_role("slider").press("Home")
    expect(picture).not_to_have_attribute("src", before)
    expect(app.main.get_by_test_id("stMetricValue")).to_contain_text("−0.8")
    app.click("Two lognormals")
    expect(app.main.locator("h1")).to_have_text("Diagnose")
    expect(app.main).to_contain_text("cannot go below")
    app.wait_for_verdict("infeasible")
    app.click("Undo")
    app.wait_for_verdict("exact")


@pytest.mark.parametrize("slug", LESSONS)
def test_a_lesson_opens_by_its_link_and_explains_with_live_numbers(app, slug):
    lesson = LESSONS[slug]
    app.open(f"lessons?lesson={slug}")
    expect(app.main.locator("h1")).to_contain_text(lesson.title)
    app.main.get_by_text(lesson.answers[lesson.right], exact=True).click()
    app.settle()
    app.main.get_by_text("Explain", exact=True).click()
    expect(app.main).to_contain_text("You predicted it")
    metric = app.main.get_by_test_id("stMetricValue").first
    before = metric.inner_text()
    app.main.get_by_role("slider").press("ArrowLeft")
    expect(metric).not_to_have_text(before)


@pytest.mark.parametrize(("path", "title"), [("diagnose", "Diagnose"), ("start", "NORTA Lab")])
def test_a_deep_link_works_on_a_cold_server(browser, path, title):
    with serving() as cold:
        app = Dashboard(browser, cold.url).open(path)
        app.wait_for_verdict("exact")
        expect(app.main.locator("h1")).to_have_text(title)
        expect(app.page.get_by_text("Page not found")).to_have_count(0)
        app.close()
