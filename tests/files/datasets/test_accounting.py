"""Every number of a data set is used, named as something known, or refused."""

import numpy as np
import pandas as pd
import pytest

from norta_core import NortaError
from norta_core.files import read_data
from tests.files.saving import workbook

FRAME = pd.DataFrame({"cost": [10.5, 12, 9, 20.25, 18, 25], "hours": [3, 5, 2, 4, 7, 6]})
FIRST, SECOND = "a,10.5,3\nb,12,5\nc,9,2\n", "d,20.25,4\ne,18,7\nf,25,6\n"
HEADER = "site,cost,hours\n"


def read(table, **options):
    return read_data(table.encode(), **options)


def is_the_frame(found):
    return found.names == tuple(FRAME) and np.array_equal(found.values, FRAME)


@pytest.mark.parametrize(
    "rows",
    [
        f"{FIRST}{SECOND}Total,94.75,27",
        f"{FIRST}{SECOND}Total,95,27",
        f"{FIRST}{SECOND}Grand total:,94.75,4.5",
        f"{FIRST}{SECOND},94.75,27",
        f"{FIRST}{SECOND}Everything,94.75,27",
        f"All,94.75,27\n{FIRST}{SECOND}",
        f"{FIRST}North total,31.5,10\n{SECOND}Total South,63.25,17\nTOTAL,94.75,27",
        f"Subtotal,31.5,10\n{FIRST}Subtotal,63.25,17\n{SECOND}",
        f"{FIRST},31.5,10\n{SECOND},63.25,17",
        f"{FIRST}North,31.5,10\n{SECOND}South,63.25,17\nCountry,94.75,27",
        f"{FIRST}{SECOND}Sum,94.75,27\nMean,15.79,4.5\nSD,6.3,1.87\nMin,9,2\nMax,25,7\nN,6,6",
        f"{FIRST}Mean,10.5,3.33\n{SECOND}Mean,21.08,5.67",
        f"{FIRST}{SECOND}Average,15.8,4.5\nTotal,94.75,27",
        f"{FIRST}Subtotal,31.5,10\n{SECOND}Sum,126.25,37",
        f"{FIRST}{SECOND}Median,15,4.5",
    ],
)
def test_rows_that_follow_from_the_others_are_skipped_with_a_note(rows):
    found = read(HEADER + rows)
    assert is_the_frame(found) and "Skipped row" in found.notes[0]


@pytest.mark.parametrize("name", ["Total", "Max", "Min", "Mean", "All", "M", "Total Energies"])
@pytest.mark.parametrize("total", ["", "\nSum,94.75,27"])
def test_a_label_alone_drops_no_row(name, total):
    assert is_the_frame(read(f"{HEADER}{FIRST}{SECOND.replace('f,', f'{name},')}{total}"))


def test_a_total_that_does_not_add_up_is_pointed_out():
    found = read(f"{HEADER}{FIRST}{SECOND}Total,500,90")
    assert len(found.values) == 7 and "A8 (row 8, column 1) holds 'Total'" in found.notes[0]


@pytest.mark.parametrize("name", ["id", "ID", "order_id", "PassengerId", "index", "Unnamed: 0", ""])
@pytest.mark.parametrize("index", [[1, 2, 3, 4, 5, 6], [7, 0, 3, 12, 5, 9]])
def test_an_index_is_left_out_unless_it_is_asked_for(name, index):
    frame = FRAME.set_axis(pd.Index(index, name=name or None))
    sources = [frame.to_csv().encode(), frame.to_parquet(index=True)]
    for source in sources + ([frame.reset_index()] if name else []):
        found = read_data(source)
        assert is_the_frame(found) and len(found.left_out) == 1
        if name:
            assert read_data(source, columns=[name]).values[:, 0].tolist() == index


@pytest.mark.parametrize("name", ["paid", "humid", "index", "no", "cases"])
def test_a_variable_with_a_similar_name_stays(name):
    assert read_data({name: [104, 99, 101, 120], "b": [1, 3, 2, 2]}).names == (name, "b")


@pytest.mark.parametrize("separator", [",", "\t", " ", ";"])
@pytest.mark.parametrize("index", [[9, 4, 30, 2, 1, 7], list("uvwxyz"), np.arange(6) / 4])
def test_a_header_one_short_means_row_names(separator, index):
    assert is_the_frame(read(FRAME.set_axis(index).to_csv(sep=separator, index_label=False)))


def test_a_short_header_is_seen_past_a_separator_that_ends_every_line():
    assert is_the_frame(read(FRAME.to_csv(index_label=False).replace("\n", ",\n")))


def test_an_empty_last_heading_is_no_short_header():
    assert read("a,b,\n1,5,2\n2,3,9\n3,4,4").names == ("a", "b", "column C")


@pytest.mark.parametrize("first", ["2001,2002", "1,2", "0,1"])
def test_a_first_row_that_counts_does_not_replace_the_header(first):
    rows = "".join(f"\n{k + 50.5},{k % 3 + 60.5}" for k in range(12))
    found = read(f"start,end\n{first}{rows}")
    assert found.names == ("start", "end") and len(found.values) == 13


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("0.3,0.7\n\na,b\n1,2\n4,3\n2,2", "'0.3'"),
        ("a,b\n1.5,2\n4,3\n2,2\n7.5;1", "A5"),
        ("a,b,c\n1,2,3\n4,3,1\n2,2,2\n\nx,y\n7,8\n9,9", "A6.*second table"),
        ("a,b\n1,2\n4,3\n2,2\nTotal,99", "A5.*do not follow"),
        ("a,b\n1,5,2\n1,7,3\n2,5,1", "Row 2 has 3 cells"),
        ("unit cost claims\n1.5 2\n4.5 3\n2.5 2", "Row 2 has 2 cells"),
    ],
)
def test_a_number_that_is_nothing_known_is_shown(text, shown):
    with pytest.raises(NortaError, match=shown):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        "# Made today\n# seed 4\n# a b\n1.5 2\n# halfway\n4 3\n2 2\n# The end",
        "# a b\r1.5 2\r4 3\r2 2",
        "#a,b\n1.5,2\n4,3\n2,2",
        "n,3\na,b\n1.5,2\n4,3\n2,2",
        ",,a,b\n0,x,1.5,2\n1,y,4,3\n2,z,2,2",
        "       a  b\nx 1  1.5  2\n  2  4.0  3\ny 1  2.0  2",
        "a,b\n1.5,2,checked\n4,3,new\n2,2,old",
    ],
)
def test_the_header_is_found_among_comments_and_unnamed_columns(text):
    found = read(text)
    assert (found.names, found.values.tolist()) == (("a", "b"), [[1.5, 2], [4, 3], [2, 2]])


def test_a_comment_that_is_no_header_names_nothing():
    assert read("# simulated data\n1.5 2 3\n4.5 3 1\n2.5 2 2").names == ("x1", "x2", "x3")
    assert read("# of claims,% paid\n1,2\n4,3\n2,2").names == ("# of claims", "% paid")


def test_the_accounting_format_and_marks_for_missing():
    found = read('a,b\n" $ 1,250.00 ",..\n" $ -   ",2\n" $ (830.50)",3\n- €,#N/A')
    np.testing.assert_array_equal(found.values.T, [[1250, 0, -830.5, 0], [np.nan, 2, 3, np.nan]])


def test_none_is_a_level_among_words_but_missing_among_numbers():
    found = read("harm,x,won\nnone,1,True\nlow,None,None\nNA,3,False")
    assert found.text_columns["harm"].levels == ("none", "low")
    np.testing.assert_array_equal(found.values, [[1, 1], [np.nan, np.nan], [3, 0]])


@pytest.mark.parametrize("separator", [",", ";", "\t"])
def test_a_survey_needs_no_number(separator):
    found = read("smokes,drinks\nyes,no\nno,\nno,yes".replace(",", separator), text=True)
    assert [column.levels for column in found.text_columns.values()] == [
        ("yes", "no"),
        ("no", "yes"),
    ]
    np.testing.assert_array_equal(found.text_columns["drinks"].codes, [0, np.nan, 1])


def test_columns_of_a_few_texts_are_kept_at_hand():
    grades = pd.Categorical(["high", "low", None], ["low", "mid", "high"], ordered=True)
    frame = pd.DataFrame({"won": ["no", "yes", "no"], "x": [1.5, 2, 0], "grade": grades})
    rows = [list(frame), *frame.astype(object).where(frame.notna(), None).values.tolist()]
    for source in (frame, frame.to_parquet(), frame.to_csv(index=False).encode(), workbook(S=rows)):
        found = read_data(source)
        won, grade = found.text_columns.values()
        assert found.left_out == {"won": "text", "grade": "text"}
        assert (won.levels, won.codes.tolist(), won.position) == (("no", "yes"), [0, 1, 0], 0)
        assert [grade.levels[int(code)] for code in grade.codes[:2]] == ["high", "low"]
        assert np.isnan(grade.codes[2]) and grade.position == 1
        assert grade.ordered == (len(grade.levels) == 3) and not won.ordered
    assert read_data(frame.to_parquet()).text_columns["grade"].levels == ("low", "mid", "high")
