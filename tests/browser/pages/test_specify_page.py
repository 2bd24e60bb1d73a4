from norta_core import marginal
from norta_core.files import decode_link
from tests.browser.driver import expect


def field(app, label):
    return app.page.get_by_label(label, exact=True)


def test_a_judgement_reaches_the_form_and_is_shown_only_for_its_own_variable(app):
    app.open("specify")
    app.click("From judgement")
    app.choose("What you know", "Mean and sd")
    app.choose("Family to fit", "Gamma")
    app.type("Mean", "7000")
    app.type("Standard deviation", "1750")
    app.click("Use this marginal")
    expect(field(app, "Shape")).to_have_value("16")

    app.choose("Variable", "2. Materials")
    app.click("From judgement")
    app.choose("What you know", "Mean and sd")
    dialog = app.page.get_by_role("dialog")
    assert float(dialog.get_by_label("Mean", exact=True).input_value()) < 1000
    dialog.get_by_role("button", name="Close").click()

    app.choose("Variable", "1. Labour")
    app.click("From judgement")
    expect(dialog.get_by_label("Mean", exact=True)).to_have_value("7000")


def test_three_percentiles_become_a_marginal(app):
    app.open("specify")
    app.click("From judgement")
    app.choose("Family to fit", "Lognormal")
    for label, text in {"P10": "80", "P50": "100", "P90": "90"}.items():
        app.type(label, text)
    app.page.get_by_text("must be above P50").wait_for()
    app.type("P90", "170,5")
    app.page.get_by_text("Met exactly").wait_for()
    app.click("Use this marginal")
    spec = decode_link(app.page.url).spec
    assert spec.marginals[0].ppf([0.1, 0.5, 0.9]).round(3).tolist() == [80, 100, 170.5]
    assert spec.judgements[0].stated == (80, 100, 170.5)


def search_families(app, word):
    box = field(app, "Family")
    box.click()
    box.fill(word)
    app.page.get_by_role("option").first.click()
    app.settle()


def test_a_model_is_built_from_a_pasted_list_and_the_form(app):
    app.open("specify")
    app.click("New")
    search_families(app, "yes")
    app.click("Paste a list")
    box = app.page.get_by_role("dialog").locator("textarea")
    box.fill("Name\tDistribution\tGroup\nx2\tTriangular(1, 2, 6)\tRisks\nFee\t12,5")
    box.press("Control+Enter")
    app.click("Use this list")
    app.choose("Variable", "2. x2")
    search_families(app, "three-point")
    search_families(app, "risk")
    app.type("Chance that it happens", "15%")
    app.click("Up")
    spec = decode_link(app.page.url).spec
    assert (spec.names, spec.groups) == (("x2", "x1", "Fee"), ("Risks", None, None))
    assert spec.marginals[0] == marginal("pert", low=1, mode=2, high=6).occurring(0.15)
    assert spec.marginals[1].labels == ("no", "yes") and spec.marginals[2].mean() == 12.5
