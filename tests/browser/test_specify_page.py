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
