import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from norta_core import NortaError, random_correlation, read_matrix
from norta_core.files import CovarianceError, MissingEntriesError, matrix_csv
from tests.files.saving import saved_matrix, some_habits, some_matrix, workbook

CLEAN = [[1, 0.45, -0.3, 0.125], [0.45, 1, 0.2, 0], [-0.3, 0.2, 1, -0.55], [0.125, 0, -0.55, 1]]
THREE = [[1, 0.45, -0.3], [0.45, 1, 0.2], [-0.3, 0.2, 1]]
ABC = ("a", "b", "c")


def read(text, **options):
    return read_matrix(text.encode(), **options)


def test_every_reference_file_reads_as_the_clean_one(cases):
    paths = sorted((cases / "files" / "same").iterdir())
    assert len(paths) == 10
    for path in paths:
        found = read_matrix(path)
        names = None if path.stem == "no-labels" else ("Labour", "Steel", "Café rent", "Delay")
        assert (found.values.tolist(), found.names) == (CLEAN, names), path.name


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("diagonal-not-one", "B2.*'0.5'.*diagonal must be 1"),
        ("duplicate-names", "C1.*repeats the name 'a' of cell B1"),
        ("not-square", "not square.*A1.*C2.*2 rows and 3 columns"),
        ("not-symmetric", "not symmetric.*B1.*'0.5'.*A2.*'0.4'"),
        ("word-in-a-cell", "C2.*'high'.*not a number"),
    ],
)
def test_refusals_name_the_cell_and_the_cause(cases, name, message):
    with pytest.raises(NortaError, match=message):
        read_matrix(cases / "files" / "refused" / f"{name}.csv")


def test_habits_of_saving_in_any_combination():
    for seed in range(600):
        rng = np.random.default_rng(seed)
        habits = some_habits(rng)
        matrix = some_matrix(rng, habits.d)
        found = read_matrix(saved_matrix(matrix, habits))
        assert found.values.tolist() == matrix.tolist(), habits
        assert found.names == (None if habits.labels == "none" else tuple(habits.names)), habits


@pytest.mark.parametrize("spoiler", ["high", "#DIV/0!", "", "n/a"])
@pytest.mark.parametrize("labels", [{}, {"index": False}, {"index": False, "header": False}])
def test_one_spoilt_cell_never_changes_the_matrix_in_silence(spoiler, labels):
    for i, j in np.ndindex(4, 4):
        frame = pd.DataFrame(CLEAN, list("abcd"), list("abcd"), dtype=object)
        frame.iloc[i, j] = spoiler
        if spoiler in ("", "n/a"):
            found = read(frame.to_csv(**labels))
            assert found.values.tolist() == CLEAN and found.notes
        else:
            with pytest.raises(NortaError, match=f"holds '{spoiler}', which is not a number"):
                read(frame.to_csv(**labels))


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("V,M,SD,1,2,3\n1. a,3.2,1.1,—\n2. b,4,2,.45**,—\n3. c,5,1,−.3,.2,—\nNote. N = 120.", ABC),
        ("Variable,1,2\n1. a,1\n2. b,.45**,1\n3. c,−.3,.2", ABC),
        ("\t(1)\t(2)\t(3)\n(1) a\t1.000\n(2) b\t0.45***\t1.000\n(3) c\t-0.3\t0.2\t1.000", ABC),
        ("Variable 1 2 3\n1. a b 1\n2. b .45 1\n3. c -.3 .2 1", ("a b", "b", "c")),
        (",,1,2,3\n1,a,1\n2,b,.45,1\n3,c,-.3,.2,1", ABC),
        (pd.DataFrame(THREE).to_csv(), ("0", "1", "2")),
        (pd.DataFrame(THREE, ABC, ABC).to_string(), ABC),
        ('"a","b","c"\n"a",1,0.45,-0.3\n"b",0.45,1,0.2\n"c",-0.3,0.2,1', ABC),
        ('"","a","b","c"\n"1",1,0.45,-0.3\n"2",0.45,1,0.2\n"3",-0.3,0.2,1', ABC),
        ("     [,1] [,2] [,3]\n[1,] 1.00 0.45 -0.3\n[2,] 0.45 1.00 0.2\n[3,] -0.30 0.20 1.0", None),
        ("```\n|a|b|c|\n|:--|--:|---|\n|1|.45|-.3|\n|.45|1|.2|\n|-.3|.2|1|\n```", ABC),
        (str(np.array(THREE)), None),
        (repr(np.array(THREE)), None),
        (str(THREE), None),
        ("[1 .45 -.3; .45 1 .2; -.3 .2 1]", None),
        ("sep=;\n1;,45;-,3\n;1;,2\n;;1", None),
        ("—\n.45,—\n-.3,.2,—", None),
        ("a,-,.45,-.3\nb,,-,.2\nc,,,-", ABC),
        (",a,b\nb,.45\nc,-.3,.2", ABC),
        (",b,c\na,.45,-.3\nb,,.2", ABC),
        ("a,b,c\n,.45,-.3\n,,.2\n,,", ABC),
        ("a,b,c\n.45\n-.3,.2", ABC),
        ("a b c\na .45 -.3\nb .2\nc", ABC),
        (",a ,b,c\n C,-.3,.2,1\nA,1,.45,-.3\nb ,.45,1,.2", ABC),
        ("a,2020,c\n1,.45,-.3\n.45,1,.2\n-.3,.2,1", ("a", "2020", "c")),
        ("Year,2024\n1,.45,-.3\n.45,1,.2\n-.3,.2,1\nMean,3,4", None),
    ],
)
def test_matrices_as_journals_and_programs_print_them(text, names):
    found = read(text)
    assert (found.values.tolist(), found.names) == (THREE, names)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("a,b\nc,d", "no numbers"),
        ("# only a comment", "no numbers"),
        (",a,b,c\na,1,.5,.1\nb,.5,1,.2", "D1.*'c'.*no row has that name"),
        ("1,.5\n.5,1\n.2,.1", "3 rows and 2 columns"),
        ("1,0,5\n0,5,1", "2 rows and 3 columns"),
        (".45\n-.3,.2", "no diagonal"),
        ("1 .5 .1\n.5 1\n.1 .2 1", "Row 2 has fewer than 3 entries"),
        ('1,"0.5\n0.5,1', "quotation mark"),
        (",a,b\na,1,.46\nb,.45,1", "not symmetric"),
        ("%PDF-1.7", "PDF"),
    ],
)
def test_what_is_not_a_matrix_is_refused(text, message):
    with pytest.raises(NortaError, match=message):
        read(text)


def test_asymmetry_of_rounding_size_is_mended_with_a_note():
    found = read("1,0.3333\n0.333,1")
    assert found.values[0, 1] == found.values[1, 0] == pytest.approx(0.33315)
    assert "averaged" in found.notes[0]


def test_a_covariance_matrix_is_converted_only_when_asked():
    text = "a;b\n4.000.000,0;-3.000\n-3.000;9"
    with pytest.raises(CovarianceError, match="covariance"):
        read("4,-3\n-3,9")
    assert read("a,b,c\n4,3\n3,9,2.4\n,2.4,1", covariance=True, complete=True).names == ABC
    found = read(text, covariance=True)
    assert found.values[0, 1] == pytest.approx(-0.5) and "Converted" in found.notes[-1]


def test_missing_entries_are_completed_only_when_asked():
    text = ",a,b,c\na,1,.5,\nb,.5,1,.8\nc,,.8,1"
    with pytest.raises(MissingEntriesError, match="'a' and 'c'"):
        read(text)
    found = read(text, complete=True)
    assert found.values[0, 2] == pytest.approx(0.4)
    assert np.argwhere(found.completed).tolist() == [[0, 2], [2, 0]]


def test_entries_beyond_one_are_kept_for_repair():
    found = read("1,1.2\n1.2,1")
    assert found.values[0, 1] == 1.2 and "needs repair" in found.notes[0]


def test_a_workbook_gives_its_first_sheet_with_numbers_or_the_one_named():
    data = workbook(About=[["Read me"]], Base=THREE, Stress=[[1, 0.9], [0.9, 1]])
    found = read_matrix(io.BytesIO(data))
    assert found.values.tolist() == THREE and "Read sheet 'Base'" in found.notes[0]
    assert read_matrix(data, sheet="stress").values[0, 1] == 0.9
    with pytest.raises(NortaError, match="no sheet 'Other', only 'About'"):
        read_matrix(data, sheet="Other")


def test_a_legacy_encoding_is_assumed_with_a_note_or_given():
    data = "Цена,Срок\n1,.5\n.5,1".encode("cp1251")
    assert "cp1252" in read_matrix(data).notes[0]
    assert read_matrix(data, encoding="cp1251").names == ("Цена", "Срок")


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(NortaError, match=r"Cannot read .*absent\.csv"):
        read_matrix(tmp_path / "absent.csv")


_AWKWARD = [
    "=1+1",
    "<b>x</b>",
    "![a](b)",
    "-x",
    "@a",
    'a "b"',
    "a,b",
    "a;b",
    "1",
    "2024",
    "NA",
    "é",
]


@given(st.lists(st.sampled_from(_AWKWARD), min_size=2, max_size=6, unique=True), st.integers(0, 99))
def test_written_matrices_read_back_exactly(names, seed):
    matrix = random_correlation(len(names), 1, seed=seed)[0]
    found = read(matrix_csv(matrix, names))
    assert found.names == tuple(names) and np.array_equal(found.values, matrix)


def test_written_names_are_not_formulas():
    assert matrix_csv(np.eye(2), ["=1+1", "b"]) == ",'=1+1,b\n'=1+1,1,0\nb,0,1\n"


def test_matrices_from_practice(shared_cases):
    for path in (shared_cases / "invalid").glob("*.csv"):
        if "fixed" not in path.name:
            assert np.allclose(read_matrix(path).values, np.loadtxt(path, delimiter=","))
