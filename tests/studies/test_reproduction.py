import re
from pathlib import Path

import pytest

from norta_core.studies import published
from norta_core.studies.__main__ import main
from norta_core.studies.reproduction.sections import SECTIONS
from norta_core.studies.reproduction.tables import grid_point

PAGE = Path(__file__).parents[2] / "docs" / "reproduction.md"


def cells(text):
    rows = (line.strip("| ").split(" | ") for line in text.splitlines() if line.startswith("| "))
    return list(rows)


def test_a_quick_run_prints_every_table_of_the_docs(capsys):
    main(["--quick"])
    printed, page = capsys.readouterr().out, PAGE.read_text(encoding="utf-8")
    for title, _ in SECTIONS.values():
        assert f"## {title}\n" in printed
        assert f"## {title}\n" in page
    assert len(cells(printed)) == len(cells(page.partition("## Three uniforms")[2]))
    assert not re.search(r"\bnan\b", printed)

    figures = {row[0]: row[1:] for row in cells(printed)}
    assert figures["Defective matrices on the 0.1 grid"] == ["31", "31"]
    assert figures["Singular ones among them"] == ["6", "6"]
    for target, row in published.TABLE_3_1.items():
        theirs = [f"{row.determinant:.4f}", f"{row.eigenvalue:.4f}", str(row.level)]
        assert figures[grid_point(target)][0::2] == figures[grid_point(target)][1::2] == theirs


def test_the_docs_hold_what_the_command_prints(capsys):
    main(["failures", "ratio"])
    printed, page = cells(capsys.readouterr().out), cells(PAGE.read_text(encoding="utf-8"))
    assert len(printed) == 16
    assert [row for row in printed if row not in page] == []


def test_an_unknown_section_is_refused(capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["table-9"])
    assert "choose from elliptope" in capsys.readouterr().err
