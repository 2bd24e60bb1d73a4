"""Every number beside a matrix is named in a note, or refused."""

import itertools

import numpy as np
import pandas as pd
import pytest

from norta_core import NortaError, read_matrix
from norta_core.files import MissingEntriesError
from norta_core.files.matrix import matrix_from_grid
from norta_core.files.tables.reading import read_grids
from tests.files.saving import workbook

THREE = [[1, 0.45, -0.3], [0.45, 1, 0.2], [-0.3, 0.2, 1]]
ABC = ("a", "b", "c")
FRAME = pd.DataFrame(THREE, ABC, ABC)

SPSS_SPEARMAN = """\
Descriptive Statistics
;Mean;Std. Deviation;N
a;20,09;6,027;32
b;3,22;,978;32
c;,69;,563;32

Correlations
;;;a;b;c
Spearman's rho;a;Correlation Coefficient;1,000;,450**;-,300
;;Sig. (2-tailed);.;,010;,095
;;N;32;32;32
;b;Correlation Coefficient;,450**;1,000;,200
;;Sig. (2-tailed);,010;.;,272
;;N;32;32;32
;c;Correlation Coefficient;-,300;,200;1,000
;;Sig. (2-tailed);,095;,272;.
;;N;32;32;32
**. Correlation is significant at the 0.01 level (2-tailed).
"""
SPSS_REGRESSION = """\
;;a;b;c
Pearson Correlation;a;1.000;.450;-.300
;b;.450;1.000;.200
;c;-.300;.200;1.000
Sig. (1-tailed);a;.;.005;.048
;b;.005;.;.136
;c;.048;.136;.
N;a;32;32;32
;b;32;32;32
;c;32;32;32
"""
SPSS_LOWER = """\
;;a;b;c
a;Pearson Correlation;--
;N;32
b;Pearson Correlation;.450**;--
;Sig. (2-tailed);.010
;N;32;32
c;Pearson Correlation;-.300;.200;--
;Sig. (2-tailed);.095;.272
;N;32;32;32
"""
SPSS_GERMAN = """\
;;a;b;c
a;Korrelation nach Pearson;1;,450**;-,300
;Signifikanz (2-seitig);;,010;,095
;Kovarianz;36,3;2,65;-1,02
b;Korrelation nach Pearson;,450**;1;,200
;Signifikanz (2-seitig);,010;;,272
;Kovarianz;2,65;,957;,11
c;Korrelation nach Pearson;-,300;,200;1
;Signifikanz (2-seitig);,095;,272;
;Kovarianz;-1,02;,11;,317
"""
SPSS_MATRIX_FILE = """\
ROWTYPE_;VARNAME_;a;b;c
MEAN;;20.1;3.2;.7
STDDEV;;6.0;1.0;.6
N;a;32;32;32
N;b;32;32;32
N;c;32;32;32
CORR;a;1;.45;-.3
CORR;b;.45;1;.2
CORR;c;-.3;.2;1
"""
SAS_WITH_COVARIANCES = """\
_TYPE_;_NAME_;a;b;c
COV;a;4;.9;-.6
COV;b;.9;1;.2
COV;c;-.6;.2;1
MEAN;;20.1;3.2;.7
STD;;2;1;1
N;;32;32;32
CORR;a;1;.45;-.3
CORR;b;.45;1;.2
CORR;c;-.3;.2;1
"""
SAS_HTML = """\
Pearson Correlation Coefficients, N = 32
Prob > |r| under H0: Rho=0
;a;b;c
a;1.00000;0.45000;-0.30000
;;0.0098;<.0001
b;0.45000;1.00000;0.20000
;0.0098;;0.2724
c;-0.30000;0.20000;1.00000
;<.0001;0.2724;
"""
JOURNAL = """\
Variables;(1);(2);(3)
(1) a;1.000
(2) b;0.450*;1.000
;(0.010)
(3) c;-0.300;0.200;1.000
;(0.095);(0.272)
"""
JAMOVI = """\
;;a;b;c
a;Pearson's r;—
;df;—
;p-value;—
b;Pearson's r;0.450;—
;df;30;—
;p-value;0.010;—
c;Pearson's r;-0.300;0.200;—
;df;30;30;—
;p-value;< .001;0.272;—
"""
WITH_TESTS = [
    SPSS_SPEARMAN, SPSS_REGRESSION, SPSS_LOWER, SPSS_GERMAN, SPSS_MATRIX_FILE,
    SAS_WITH_COVARIANCES, SAS_HTML, JOURNAL, JAMOVI,
]  # fmt: skip


def read(text, **options):
    return read_matrix(text.encode(), **options)


def saved(text, way):
    rows = [line.split(";") for line in text.splitlines()]
    if way == "xlsx":
        return workbook(Output=rows)
    if way == "aligned":
        return "\n".join("".join(f"{cell:<27}" for cell in row) for row in rows).encode()
    return text.replace(";", way).encode()


@pytest.mark.parametrize("way", [";", "\t", "xlsx"])
@pytest.mark.parametrize("text", WITH_TESTS)
def test_tables_with_other_statistics(text, way):
    found = read_matrix(saved(text, way))
    assert (found.values.tolist(), found.names) == (THREE, ABC)
    assert any("statistics" in note or "p-values" in note for note in found.notes)


@pytest.mark.parametrize("text", WITH_TESTS)
def test_the_same_between_spaces_are_right_or_refused(text):
    try:
        found = read_matrix(saved(text, "aligned"))
    except NortaError:
        assert text not in (SPSS_LOWER, SAS_HTML)
    else:
        assert (found.values.tolist(), found.names) == (THREE, ABC)


@pytest.mark.parametrize(
    "text",
    [
        "a,b,.45\na,c,-.3\nb,c,.2",
        "a b .45\na c -.3\nb c .2",
        "Pairs\n\nx;y;Korrelation\nb;a;0,45\nc;a;-0,3\nc;b;0,2\n\nSource: ours",
        "r,from,to\n.45,a,b\n-.3,C,A\n.2,b,c\n.45,b,a".replace("C,A", "c,A"),
        "var1,var2,cor,p,n\na,b,.45,.01,32\na,c,-.3,.1,32\nb,c,.2,.27,32",
        '"Var1" "Var2" "Freq"\n"4" "a" "b" 0.45\n"7" "a" "c" -0.3\n"8" "b" "c" 0.2',
        "Group,x,y,r\nG,a,b,.45\nG,a,c,-.3\nG,b,c,.2\nAverage,,,.12",
        FRAME.stack().to_csv(),
        FRAME.stack().reset_index().to_csv(),
        FRAME.stack().reset_index().to_csv(index=False),
        FRAME.stack().reset_index().to_string(),
        FRAME.reset_index().melt("index").to_csv(index=False),
    ],
)
def test_lists_of_pairs(text):
    found = read(text)
    assert (found.values.tolist(), found.names) == (THREE, ABC)


def test_pairs_may_be_numbered_or_share_a_name_with_the_header():
    assert read("i,j,rho\n1,2,.45\n1,3,-.3\n2,3,.2").values.tolist() == THREE
    assert read("x,y,r\nx,y,.45\nx,r,-.3\ny,r,.2").names == ("x", "y", "r")


def test_pairs_left_out_are_never_assumed_in_silence():
    text = "x,y,r\na,b,.5\nb,c,.8"
    with pytest.raises(MissingEntriesError, match="'a' and 'c'"):
        read(text)
    found = matrix_from_grid(next(read_grids(text.encode())), absent=0.0)
    assert found.values[0].tolist() == [1, 0.5, 0] and found.completed[0, 2]
    assert "'a' and 'c'; took 0" in found.notes[-1]


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("a,b,.45\na,b,.5", "C1.*same pair"),
        ("x,y,r\na,b,high\na,c,-.3\nb,c,.2", "C2.*'high'"),
        ("a,b,.45\nb,a,.5", "not symmetric"),
        ("x,y,r,weight\na,b,.45,7\na,c,-.3,2\nb,c,.2,9", "D2.*'7'"),
        ("1,.5\n.5,1\n\n42", "'42'"),
        (",a,b\na,1,.5\nb,.5,1\n,.37,", "B4.*'.37'"),
        (",a,b,,\na,1,.5,,.37\nb,.5,1,,", "E2.*'.37'"),
        ("weight,,a,b\n.37,a,1,.5\n.63,b,.5,1", "A2.*'.37'"),
        (".37,.63\n\n,a,b\na,1,.5\nb,.5,1", "A1.*'.37'"),
        (",a,b\na,1,.5\nb,.5,1\n\nStress\n,a,b\na,1,.9\nb,.9,1", "B7.*'1'"),
        (",a,b\na,1,.5\nb,.5,1\n.3;.2;1", "A4"),
        (",a,b,c\na,-\nb,25,-\nc,50,0,-", "B3.*percentages"),
        ("1,25,50\n25,1,0\n50,0,1", "B1.*percentages"),
    ],
)
def test_a_number_that_is_nothing_known_is_shown(text, shown):
    with pytest.raises(NortaError, match=shown):
        read(text)


@pytest.mark.parametrize("labels", [{}, {"index": False}, {"index": False, "header": False}])
def test_a_stray_number_anywhere_is_never_passed_over(labels):
    table = [line.split(",") for line in FRAME.to_csv(**labels).splitlines()]
    for row, column in itertools.product([0, 1, 2, 3, 6], repeat=2):
        cells = np.full((8, 8), "", object)
        cells[2 : 2 + len(table), 2 : 2 + len(table[0])] = table
        if not cells[row, column] and (row, column) != (2, 2):  # The corner may hold a label.
            cells[row, column] = "0.37"
            with pytest.raises(NortaError):
                read("\n".join(map(",".join, cells)))


def test_percentages_are_converted_where_the_table_says_so():
    for text in ("100,45,-30\n45,100,20\n-30,20,100", "In per cent\n,a,b\nb,45\nc,-30,20"):
        found = read(text)
        assert found.values.tolist() == THREE and "percentages" in " ".join(found.notes)


@pytest.mark.parametrize(
    ("text", "names"),
    [
        (",0.25,0.5\n0.25,1,0\n0.5,0,1", ("0.25", "0.5")),
        ("[0-5],[5-9]\n1,0\n0,1", ("[0-5]", "[5-9]")),
        ("Version,1\n,a,b\na,1,0\nb,0,1", ("a", "b")),
        ("x,y,r\n1,0,0\n0,1,0\n0,0,1", ("x", "y", "r")),
        (",r,n\nr,1,0\nn,0,1", ("r", "n")),
    ],
)
def test_names_that_resemble_something_else(text, names):
    found = read(text)
    assert found.names == names and np.array_equal(found.values, np.eye(len(names)))


def test_dotted_headings_take_the_names_of_their_rows():
    text = ",Cost....,X10y.yield,a.b\nCost (€),1,.45,-.3\na-b,-.3,.2,1\n10y yield,.45,1,.2"
    found = read(text)
    assert (found.values.tolist(), found.names) == (THREE, ("Cost (€)", "10y yield", "a-b"))


def test_a_later_sheet_is_found_but_never_stands_in_for_a_faulty_matrix():
    data = [["a", "b"], *np.random.default_rng(0).normal(size=(9, 2)).tolist()]
    book = workbook(Cover=[["Version", 1]], Data=data, Summary=[[5, 2], [9, 7]], R=THREE)
    assert read_matrix(book).values.tolist() == THREE
    with pytest.raises(NortaError, match=r"not symmetric.*sheet 'Base'"):
        read_matrix(workbook(Data=data, Base=[[1, 0.4], [0.5, 1]], Stress=THREE))
    with pytest.raises(NortaError, match=r"sheet 'Empty'.*no numbers"):
        read_matrix(workbook(Empty=[["Read me"]], R=THREE), sheet="Empty")
