import json
import warnings

import numpy as np
import pytest

from norta_core import LimitError, NortaError, NortaWarning, VariableListError, load_spec
from norta_core.files.variables.merging import merged
from norta_core.files.variables.reading import read_variable_list
from norta_core.limits import DASHBOARD
from tests.files.saving import workbook

THREE = [
    ["Name", "Distribution"],
    ["a", "Normal(0, 1)"],
    ["b", "Poisson(3)"],
    ["c", "PERT(1, 2, 6)"],
]


def read(content, **options):
    """The spec, and all its notes in one text."""
    found = read_variable_list(content.encode() if isinstance(content, str) else content, **options)
    return found.workspace.spec, " ".join(found.notes)


def means(spec):
    return [variable.mean() for variable in spec.marginals]


@pytest.mark.parametrize("name", ["cost-estimate.xlsx", "percentiles.csv", "calls.csv"])
def test_the_reference_lists(cases, name):
    expected = json.loads((cases / "sheets" / "expected.json").read_text())[name]
    spec, notes = read((cases / "sheets" / name).read_bytes())
    assert dict(zip(spec.names, means(spec), strict=True)) == pytest.approx(expected["means"])
    np.testing.assert_array_equal(spec.correlation, expected.get("correlation", np.eye(spec.d)))
    assert notes == ""


def test_the_estimate_keeps_its_groups_and_risks(cases):
    spec = load_spec(cases / "sheets" / "cost-estimate.xlsx", measure="pearson")
    assert {group: len(members) for group, members in spec.group_members.items()} == {
        "Civil": 5,
        "M&E": 5,
        "Risks": 2,
    }
    assert [float(m.cdf(0)) for m in spec.marginals[-2:]] == pytest.approx([0.7, 0.85])


def test_the_measure_is_never_assumed_in_silence(cases):
    with pytest.warns(NortaWarning, match="Spearman was assumed"):
        assert load_spec(cases / "sheets" / "cost-estimate.xlsx").measure == "spearman"


@pytest.mark.parametrize(
    "sheets",
    [
        {"List": [["Measure", "Pearson"], *THREE]},
        {"List": [*THREE, [], ["Correlations: Pearson"]]},
        {"List": THREE, "Pearson": [["a", "b", 0.5]]},
        {"List": THREE, "Pairs": [["x", "y", "Pearson r"], ["a", "b", 0.5]]},
    ],
)
def test_a_stated_measure_is_taken(sheets):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        assert load_spec(workbook(**sheets)).measure == "pearson"
    assert not any("assumed" in str(warning.message) for warning in caught)
    assert "The file says Pearson" in read(workbook(**sheets), measure="kendall")[1]


@pytest.mark.parametrize(
    "text",
    [
        "Item;Low (€);Likely;High;Type\nA;1 000;2 000;9 000;Triangle\nB;1,5;2,5;5;triangular",
        "No.\tDescription\tDist.\tParam 1\tParam 2\tParam 3\n1\tA\tTri\t1e3\t2e3\t9e3\n2\tB\t3",
        "name,distribution,P1,P2\nA,normal,4000,1\nB,uniform,2,4",
        'name,distribution,parameters\nA,normal,"mean=4000, sd=1"\nB,poisson,3',
        "name,distribution,group\nA,Triangular(1000, 2000, 9000),x\nB,Poisson(3),y",
        "A\tNormal(4000, 2)\nB\t3",
        "Name,Distribution,Value,Probability (%)\nA,,40000,10\nB,Constant,6,50",
        "Name,Distribution,Mean,SD,Trials,Probability\nA,Lognormal,4000,90,-,n/a\nB,Binomial,,,6,0.5",
        "Title\n\n,Distribution,Mean\nCIVIL\nA,Poisson,4000\nSubtotal,,4000\n\nOther\nB,Exp,3\nTotal,,4003",
    ],
)
def test_lists_as_people_lay_them_out(text):
    spec, _ = read(text)
    assert spec.names == ("A", "B") and means(spec) == pytest.approx([4000, 3])


def test_limits_bound_the_impact_and_leave_a_risks_zeros_alone():
    spec, _ = read("Name,Distribution,Min,Max,Probability,Lower limit\nA,Uniform,0,4,25%,2")
    assert spec.marginals[0].cdf([0, 2, 3, 4]) == pytest.approx([0.75, 0.75, 0.875, 1])


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("Name,Min,Most likely,Max\nA,1,2,9", "PERT was assumed"),
        ("Name,P10,P50,P90\nA,50,100,200", "Lognormal was assumed"),
        ("Name,Distribution,P10,P50,P90\nA,Normal,80,100,150", "P50 = 110 (you said 100)"),
        ("Name,Distribution,P10,P50,P90\nA,Lognormal,80,100,150", "starts at 66.67"),
        ("Name,Distribution,Mean,SD,Min\nA,Normal,1,1,0", "taken as a limit"),
        ('Name,Distribution,Mean\nA,"PERT(1, 2, 9)",3', "not used: its mean"),
        ("Name,Distribution,Quantity\nA,Poisson(3),12", "Not used: column C ('Quantity')"),
        ("Name,Distribution,Probability\nA,Poisson(3),n/a", "always happens"),
        ("Name,Distribution,Mean\n,-,EUR\nA,Poisson,3", "row 2"),
        ("Name,Distribution,Min,Mode,Max\nA,PERT,5,5,5", "it is a constant"),
        ("Name,Distribution,Group\nA,Poisson(1),Civil\nB,2,CIVIL.", "'CIVIL.' was taken to be"),
        ("Name,Distribution,Group\nA,Poisson(1),x\nB,2,\nC,3,y", "merged cells"),
        ("Name,Distribution,Mean\nA,Poisson,3\nTotal,,3", "row 3 ('Total')"),
        ('Name,Distribution\nA,"Labels([a, b, c], [0.333, 0.333, 0.333])"', "rescaled"),
    ],
)
def test_nothing_is_assumed_or_dropped_without_a_note(text, note):
    assert note in read(text)[1]


def test_every_bad_row_is_reported_at_once_with_its_cell():
    rows = [
        ["Name", "Distribution", "Min", "Most likely", "Max", "Probability"],
        ["Good", "PERT", 1, 2, 3],
        ["Typo", "PRET", 1, 2, 3],
        ["Word", "PERT", 1, "tbd", 3],
        ["Order", "PERT", 5, 2, 3],
        ["Gap", "PERT", 1, None, 3],
        ["Percent", "PERT", 1, 2, 3, 30],
        ["Good", "PERT", 1, 2, 3],
        [None, "PERT", 1, 2, 3],
        ["Forgotten"],
        ["Wild", "Cauchy(0, 1)"],
    ]
    with pytest.raises(VariableListError, match="9 rows of sheet 'Costs'") as caught:
        load_spec(workbook(Costs=rows), measure="pearson")
    expected = [
        ("Cell B3, for 'Typo'", "did you mean PERT"),
        ("Cell D4, for 'Word'", "'tbd' is not a number"),
        ("Cells C5 to E5", "less than max"),
        ("Cell D6", "only min and max"),
        ("Cell F7", "write 30% or 0.3"),
        ("Cell A8", "Row 2 has this name too"),
        ("Cell A9", "no name"),
        ("Cell B10", "no distribution"),
        ("Cell B11", "variance"),
    ]
    for problem, (place, cause) in zip(caught.value.problems, expected, strict=True):
        assert problem.startswith(place) and cause in problem


@pytest.mark.parametrize("text", ["#DIV/0!", "#N/A", "NaN", "?"])
def test_a_broken_probability_does_not_make_a_risk_certain(text):
    with pytest.raises(VariableListError, match="Cell C2"):
        read(f"Name,Distribution,Probability\nA,Poisson(3),{text}")


def test_a_matrix_is_placed_by_name_whichever_sheet_comes_first():
    matrix = [[None, "C", "a"], ["C", 1], ["a", 0.4, 1]]
    spec, notes = read(workbook(Sheet1=matrix, Sheet2=THREE, Notes=[["Made in May"]]))
    assert spec.correlation.tolist() == [[1, 0, 0.4], [0, 1, 0], [0.4, 0, 1]]
    assert "leaves out 'b'" in notes and "sheet 'Notes'" in notes


def test_a_list_of_pairs_comes_along():
    pairs = [["Variable", "With", "Correlation"], ["c", "b", -0.3], ["a", "b", 0.5]]
    spec, _ = read(workbook(List=THREE, Pairs=pairs))
    assert spec.correlation.tolist() == [[1, 0.5, 0], [0.5, 1, -0.3], [0, -0.3, 1]]


@pytest.mark.parametrize(
    ("matrix", "cause"),
    [
        ([[None, "a", "bb"], ["a", 1], ["bb", 0.4, 1]], "names 'bb', which the list does not"),
        ([[1, 0.4], [0.4, 1]], "2 rows and no labels"),
        ([[None, "a", "b"], ["a", 1, 0.1], ["b", 0.4, 1]], "not symmetric"),
    ],
)
def test_a_matrix_that_does_not_fit_is_refused(matrix, cause):
    with pytest.raises(NortaError, match=cause):
        read(workbook(List=THREE, Correlations=matrix))


def test_what_is_no_list_or_too_long_a_one_is_refused():
    with pytest.raises(NortaError, match="header row with Name and Distribution"):
        load_spec(b"name,type,weight\nRex,dog,12\nTom,cat,4")
    rows = "".join(f"x{k},Poisson(3)\n" for k in range(201))
    with pytest.raises(LimitError, match="201 variables"):
        load_spec(f"name,distribution\n{rows}".encode(), limits=DASHBOARD)


def test_a_long_list_is_read_whole_wherever_its_opening_is_cut():
    rows = "".join(f'x{k},"PERT(1, 2, 3)","{"A long remark, " * 200}"\n' for k in range(40))
    assert read(f"name,distribution,notes\n{rows}")[0].d == 40


def test_a_list_joins_a_spec_without_disturbing_its_correlations():
    spec, _ = read(workbook(List=THREE, Pairs=[["a", "b", 0.5], ["b", "c", 0.2]]))
    more, _ = read("Name;Distribution;Group\nA;Gamma(2, 3);G\nc;7\nd;Poisson(1)")
    joined = merged(spec, more)
    assert joined.names == tuple("abcd") and means(joined) == pytest.approx([6, 3, 7, 1])
    assert joined.correlation[1].tolist() == [0.5, 1, 0, 0] and joined.groups[0] == "G"
