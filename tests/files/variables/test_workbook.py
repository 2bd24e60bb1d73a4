import io

import numpy as np
import openpyxl
import pytest

from norta_core import (
    EXAMPLES,
    NortaWarning,
    Spec,
    Workspace,
    example,
    load_spec,
    load_workspace,
    marginal,
    random_correlation,
    write_spec_workbook,
)
from norta_core.files.variables.workbook import SAVED_SHEET
from norta_core.marginals.textbook import FORMS, from_textbook
from tests.files import test_format_1, test_format_2

pytestmark = pytest.mark.filterwarnings("error::norta_core.NortaWarning")


def exported(spec):
    file = io.BytesIO()
    write_spec_workbook(file, spec)
    return file.getvalue()


def opened(spec):
    return openpyxl.load_workbook(io.BytesIO(exported(spec)))


def saved_again(book):
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def rows_by_name(book):
    header, *rows = book["Variables"].iter_rows()
    return {row[0].value: {h.value: c for h, c in zip(header, row, strict=True)} for row in rows}


def test_an_unedited_workbook_gives_back_an_equal_workspace():
    examples = [Workspace(example(name)) for name in EXAMPLES]
    for workspace in [test_format_1.EXPECTED, test_format_2.EXPECTED, *examples]:
        assert load_workspace(exported(workspace)) == workspace


def test_every_family_and_every_digit_comes_back():
    families = [family for family in FORMS if family != "constant"]
    marginals = [from_textbook(f, [field.default for field in FORMS[f].fields]) for f in families]
    data = np.random.default_rng(0).normal(size=5000)
    marginals += [marginal("empirical", data=data), marginal("triang", c=1 / 3, loc=np.pi)]
    spec = Spec(marginals, random_correlation(len(marginals), 1, seed=1)[0], "rank_cdf")
    assert load_spec(exported(spec)) == spec


@pytest.mark.parametrize(
    "names",
    [
        ["=1+1", "<b>&</b>", "'quoted"],
        [" two  spaces ", "Total", "NA"],
        ["1", "2", "3"],
        ["Mean", "Measure", "Pearson"],
        ["cost", "Cost", "N"],
        ["alone"],
    ],
    ids=lambda names: names[0],
)
def test_awkward_names_come_back(names):
    d = len(names)
    spec = Spec([marginal("norm")] * d, 0.7 * np.eye(d) + 0.3, "kendall", names, names)
    assert load_spec(exported(spec)) == spec
    assert all(cell.data_type != "f" for row in opened(spec)["Variables"] for cell in row)


def test_it_shows_what_was_said():
    rows = rows_by_name(opened(test_format_2.EXPECTED))
    shown = {key: cell.value for key, cell in rows["Flood"].items() if cell.value is not None}
    assert shown == {
        "Name": "Flood",
        "Group": "Risks",
        "Distribution": "Lognormal",
        "P10": 50,
        "P90": 200,
        "Probability": 0.3,
        "Upper limit": 400,
    }
    assert [rows["Piling"][key].value for key in ("Min", "Most likely", "Max")] == [800, 1000, 1400]


def test_edits_in_a_spreadsheet_are_taken_and_the_rest_stays_exact():
    before = test_format_2.EXPECTED
    book = opened(before)
    rows_by_name(book)["Flood"]["P90"].value = 300
    book["Variables"].append(["Permit", "Risks", "Triangular", 1, 2, 6])
    book["Correlations"]["B3"] = -0.1
    book["Settings"]["B2"] = "pearson"
    with pytest.warns(NortaWarning, match="leaves out 'Permit'"):
        after = load_workspace(saved_again(book))
    spec = after.spec
    assert spec.judgements[1].marginal.ppf(0.9) == pytest.approx(300)
    assert (spec.marginals[-1].mean(), spec.correlation[0, 1], spec.measure) == (3, -0.1, "pearson")
    assert spec.marginals[2:-1] == before.spec.marginals[2:]
    assert (after.outcomes, after.seed, after.rules) == (before.outcomes, before.seed, before.rules)


def test_the_visible_sheets_alone_say_everything_about_the_spec():
    before = test_format_2.EXPECTED.spec
    book = opened(before)
    del book[SAVED_SHEET]
    after = load_spec(saved_again(book))
    assert (after.names, after.groups, after.measure) == (before.names, before.groups, "spearman")
    probabilities = np.linspace(0.005, 0.995, 100)
    for old, new in zip(before.marginals, after.marginals, strict=True):
        assert new.ppf(probabilities) == pytest.approx(old.ppf(probabilities), rel=1e-6)
        assert new.labels == old.labels
