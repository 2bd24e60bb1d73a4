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
