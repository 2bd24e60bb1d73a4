"""Workbooks as programs other than Excel write them."""

import io
import zipfile

import numpy as np
import pytest

from norta_core import NortaError, read_matrix
from norta_core.files import read_data
from tests.files.saving import workbook

SHEET = "xl/worksheets/sheet1.xml"


def repacked(change):
    """A small workbook whose parts, a dictionary of texts, have been through `change`."""
    with zipfile.ZipFile(io.BytesIO(workbook(S=[["a", "b"], [1, 0.5], [0.5, 1]]))) as source:
        parts = {name: source.read(name).decode() for name in source.namelist()}
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as target:
        for name, text in change(parts).items():
            target.writestr(name, text)
    return file.getvalue()


def with_rows(*rows, calculate_on_load=False):
    def change(parts):
        cells = "".join(f"<row>{row}</row>" for row in rows)
        parts[SHEET] = f"<worksheet><sheetData>{cells}</sheetData></worksheet>"
        if not calculate_on_load:
            parts["xl/workbook.xml"] = parts["xl/workbook.xml"].replace("fullCalcOnLoad", "other")
        return parts

    return repacked(change)


def number(value, formula=""):
    return f"<c>{formula and f'<f>{formula}</f>'}<v>{value}</v></c>"


def text(xml):
    return f'<c t="inlineStr"><is>{xml}</is></c>'


HEADER = text("<t>a</t>") + text("<t>b</t>")


def test_the_workbook_is_found_by_relationships_in_any_case():
    def moved(parts):
        parts["_rels/.rels"] = parts["_rels/.rels"].replace("xl/workbook", "/xl/my%20book")
        return {name.replace("workbook", "my book").upper(): xml for name, xml in parts.items()}

    assert read_matrix(repacked(moved)).values[0, 1] == 0.5


def test_names_lose_their_pronunciation_and_their_escapes():
    phonetic = text("<r><t>費</t></r><r><t>用</t></r><rPh><t>ヒヨウ</t></rPh>")
    escaped = text("<t>_x20AC__xD83D__xDE00__x005F_x0041_</t>")
    book = with_rows(phonetic + escaped, number(1) + number(0.5), number(0.5) + number(1))
    assert read_matrix(book).names == ("費用", "€😀_x0041_")


def test_truth_values_in_both_spellings():
    rows = [f'{number(k)}<c t="b"><v>{word}</v></c>' for k, word in enumerate(["true", "false", 1])]
    assert read_data(with_rows(HEADER, *rows)).values[:, 1].tolist() == [1, 0, 1]


@pytest.mark.parametrize("error", ["#N/A", "#DIV/0!", "#NAME?", "#SPILL!", "#GETTING_DATA"])
def test_every_error_value_is_missing_with_a_note(error):
    cell = f'<c t="e"><v>{error}</v></c>'
    rows = number(1) + cell, number(0.5) + number(1)
    matrix = read_matrix(with_rows(HEADER, *rows))
    data = read_data(with_rows(HEADER, *rows, number(3) + number(7)))
    assert matrix.values[0, 1] == 0.5 and np.isnan(data.values[0, 1])
    for found in (matrix, data):
        assert f"B2 of sheet 'S' holds '{error}'" in found.notes[0]


@pytest.mark.parametrize("read", [read_matrix, read_data])
@pytest.mark.parametrize("stored", ["", 0])
def test_a_formula_that_was_never_calculated_is_refused(read, stored):
    rows = number(1) + number(stored, "1/2"), number(0.5) + number(1)
    with pytest.raises(NortaError, match="B2 of sheet 'S' holds a formula that was never"):
        read(with_rows(HEADER, *rows, calculate_on_load=True))


def test_a_calculated_zero_is_zero():
    zero, one = number(0, "1-1"), number(1, "2-1")
    assert read_matrix(with_rows(number(1) + zero, zero + number(1))).values[0, 1] == 0
    assert read_matrix(with_rows(one + zero, zero + one, calculate_on_load=True)).values[0, 1] == 0


def test_uncalculated_totals_do_not_matter():
    rows = [["site", "a", "b"], ["N", 1, 2], ["S", 4, 3], ["Total", "=B2+B3", "=C2+C3"]]
    assert read_data(workbook(S=rows)).values.tolist() == [[1, 2], [4, 3]]
