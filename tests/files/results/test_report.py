import io
from html.parser import HTMLParser

import norta_core
from norta_core import PairRule, Workspace, example, outcome, write_report


class Page(HTMLParser):
    def __init__(self, workspace):
        super().__init__()
        self.tags, self.attributes, self.texts = set(), set(), []
        file = io.BytesIO()
        write_report(file, workspace)
        self.feed(file.getvalue().decode())

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.attributes.update(name for name, _ in attributes)

    def handle_data(self, text):
        self.texts.append(text)


def test_a_reviewer_finds_what_was_asked_changed_and_found():
    workspace = Workspace(example("expert"), rules=[PairRule(0, 1, locked=True)], seed=77)
    page, model = Page(workspace), workspace.fit()
    text = " ".join(page.texts)
    for expected in (
        f"NORTA Lab {norta_core.__version__}",
        "seed 77",
        "No distribution has this target",
        "Locked at their targets: Demand and Price",
        "5 pairs changed",
        f"{model.achieved[1, 2]:.4f}",
        "Gamma (shape 16",
    ):
        assert expected in text
    p80 = outcome(model, n=10_000, seed=77).estimate_percentile(80)
    start = page.texts.index("P80", page.texts.index("Sampling error (± 95%)"))
    assert tuple(page.texts[start + 1 : start + 3]) == p80.texts()


def test_users_text_stays_text_and_nothing_is_fetched():
    names = ["<b>bold</b>", '<img src="x.png">', "a & b"]
    spec = example("li-hammond").replace(names=names, groups=["<i>group</i>"] * 3)
    page = Page(Workspace(spec, outcomes=[("<u>sum</u>", "[<b>bold</b>] > 2")], rows=50))
    assert not page.tags & {"b", "img", "i", "u", "script", "link"}
    assert not page.attributes & {"src", "href"}
    assert {*names, "<i>group</i>", "<u>sum</u>"} <= set(page.texts)
