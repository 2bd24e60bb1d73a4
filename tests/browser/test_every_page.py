"""Every page, with every example and with awkward specs."""

import pytest

from benchmarks.sessions import Session, open_socket
from benchmarks.specs import query
from norta_core import EXAMPLES, Spec, example, marginal, random_correlation
from norta_core.targets.patterns import equal_correlation
from pages.components.session.scheduler import UNEXPECTED
from pages.components.shell.navigation import PAGES
from tests.browser.driver import expect

SPEC_PAGES = ["specify", "diagnose", "repair", "exact", "sample", "outcome", "files", "elliptope"]
COUNT, DATA = marginal("poisson", mu=2), marginal("empirical", data=[0.5, 1, 1, 4, 9.25])
SPECS = {name: example(name) for name in EXAMPLES} | {
    "one variable": Spec([COUNT], [[1]]),
    "identical columns": Spec([marginal("expon")] * 3, equal_correlation(3, 1)),
    "kendall with ties": Spec(
        [COUNT, DATA, marginal("cauchy")], equal_correlation(3, -0.33), "kendall"
    ),
    "rank_cdf with ties": Spec([COUNT, DATA], equal_correlation(2, 0.5), "rank_cdf"),
}


@pytest.mark.parametrize("name", SPECS)
def test_no_page_fails(server, name):
    with open_socket(server.url) as socket:
        session = Session(socket, query(SPECS[name]))
        for page in SPEC_PAGES:
            session.go(page)
            session.settle()
            assert PAGES[page] in [element.heading.body for element in session.elements]
        assert not any(UNEXPECTED in problem for problem in session.problems), server.log()
    assert "Traceback" not in server.log()


def test_names_stay_text_on_every_page(app):
    names = ["<b>x</b> =1+1", "![a](http://127.0.0.1:1/b)", "**c** $d$ :red[e] www.f.invalid"]
    app.open(f"specify?{query(example('li-hammond').replace(names=names))}")
    app.wait_for_verdict("defective")
    for title in list(PAGES.values())[2:]:
        app.go(title)
        expect(app.main.locator("h1")).to_have_text(title)
        assert app.main.locator("img[src*='127.0.0.1:1/'], a[href*='invalid']").count() == 0
        assert app.main.locator("b, strong, tspan").get_by_text("x", exact=True).count() == 0
        assert app.problems() == []
    app.go("Diagnose")
    for name in names:
        expect(app.main.locator(".verdict")).to_contain_text(name)


def test_a_timer_of_one_page_means_nothing_on_the_next(server):
    hard = Spec([marginal("uniform")] * 60, random_correlation(60, 1, eta=0.05, seed=1)[0])
    with open_socket(server.url) as socket:
        session = Session(socket, query(hard))
        session.go("diagnose")
        first = set(session.timers)
        session.go("files")
        assert first and first.isdisjoint(session.timers)
