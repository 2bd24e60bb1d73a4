"""The listings of Stata, SAS and MATLAB, which break a wide matrix into blocks of columns.

Each block's entries are added to the line on which their row first stood, so that a message still
names the right row.
"""

import re

from norta_core.errors import NortaError
from norta_core.files.prints.lines import printed_lines

_STATA_RULE = re.compile(r" *-+\+-+")
_STATA_REMARK = re.compile(r"\. [a-z].*|\(obs=[\d,]+\)|\.")
_STATA_LISTED_ROW = re.compile(r" *\d+\. \|.*\|")
_SAS_TITLE = re.compile(r"Correlation Coefficients|Kendall Tau b Corr")
_SAS_LINE_SIZE = 256  # The most that a listing allows.
_SAS_ROW = re.compile(r" *(\S+)((?: +(?:-?\d\.\d{5}|\.))+)")  # P-values have four decimals.
_SAS_TESTS = re.compile(r"[^<]*?(?:(?:^| +)(?:<?\d?\.\d{4}|\d+|\.))*+")
_MATLAB_BLOCK = re.compile(r" *Columns? \d+(?: (?:through|and) \d+)?:?")
_MATLAB_FACTOR = re.compile(r" *1\.0+e[-+]\d+ +\*")

_TESTS_NOTE = "Skipped the p-values and counts that stand below the correlations."


def stata_correlations(text: str, notes: list[str]) -> str:
    """The output of `correlate`, `pwcorr` and `spearman`."""
    lines = printed_lines(text)
    rules = [k for k, line in enumerate(lines) if _STATA_RULE.fullmatch(line)]
    if not rules or rules[0] == 0 or any(line.count("|") > 1 for line in lines[rules[0] - 1 :]):
        return text
    headings: list[str] = []
    line_of: dict[str, int] = {}
    has_tests = False
    for k in range(rules[0] - 1, len(lines)):
        label, bar, entries = (part.strip() for part in lines[k].partition("|"))
        if not bar and k not in rules:
            continue
        lines[k] = ""
        if k + 1 in rules:
            headings += entries.split()
        elif bar and label:
            first = line_of.setdefault(label, k)
            lines[first] = "\t".join([lines[first] or label, *entries.split()])
        elif entries:
            has_tests = True
    names = list(line_of)
    if len(names) != len(headings) or not all(map(_abbreviates, headings, names)):
        return text  # Another of Stata's tables.
    lines[rules[0] - 1] = "\t".join(["", *names])
    if has_tests:
        notes.append(_TESTS_NOTE)
    if any(map(_STATA_REMARK.fullmatch, lines)):
        notes.append("Skipped Stata's command and its count of observations.")
    return "\n".join("" if _STATA_REMARK.fullmatch(line) else line for line in lines)


def _abbreviates(heading: str, name: str) -> bool:
    """Stata shortens "displacement" to "displa~t" over a column, and less so beside a row."""
    start, tilde, end = heading.partition("~")
    if not tilde:
        return heading == name
    return name.startswith(start) and name.endswith(end)


def stata_listing(text: str, notes: list[str]) -> str:
    """The output of `list`: numbered rows in a frame."""
    lines = printed_lines(text)
    if not any(map(_STATA_LISTED_ROW.fullmatch, lines)):
        return text
    is_frame = re.compile(r"[-+| ]*").fullmatch
    rows = [line for line in lines if not is_frame(line) and not _STATA_REMARK.fullmatch(line)]
    return "\n".join(row.replace("|", " ") for row in rows)


def sas_correlations(text: str, notes: list[str]) -> str:
    """The listing of PROC CORR."""
    lines = printed_lines(text)
    titles = [k for k, line in enumerate(lines) if _SAS_TITLE.search(line)]
    if not titles:
        return text
    rows = {k: row for k in range(titles[0], len(lines)) if (row := _SAS_ROW.fullmatch(lines[k]))}
    names = {row[1] for row in rows.values()}
    table: dict[str, list[str]] = {"": []}  # The header, then each row.
    line_of: dict[str, int] = {}
    below_a_row = has_tests = False
    for k in range(titles[0], len(lines)):
        words = lines[k].split()
        is_short = 0 < len(lines[k]) <= _SAS_LINE_SIZE
        if below_a_row and is_short and k not in rows and _SAS_TESTS.fullmatch(lines[k]):
            has_tests = True  # The line may begin with the variable's description.
        elif k in rows or (words and names.issuperset(words)):
            label, entries = (words[0], words[1:]) if k in rows else ("", words)
            table.setdefault(label, []).extend(entries)
            line_of.setdefault(label, k)
            below_a_row = k in rows
        else:
            below_a_row = False
            continue
        lines[k] = ""
    if not table[""]:
        return text
    if has_tests:
        notes.append(_TESTS_NOTE)
    lines = [re.sub(r" {2,}", "\t", line.strip()) for line in lines]
    for label, k in line_of.items():
        lines[k] = "\t".join([label, *table[label]])
    return "\n".join(lines)


def matlab_blocks(text: str, notes: list[str]) -> str:
    """Blocks under "Columns 1 through 7", from MATLAB or Octave."""
    lines = printed_lines(text)
    if factor := next(filter(_MATLAB_FACTOR.fullmatch, lines), None):
        raise NortaError(
            f"MATLAB printed these numbers with the factor {factor.strip(' *')}, which cuts off "
            "their digits. Write them with writematrix, or print them after 'format long g'."
        )
    starts = [k for k, line in enumerate(lines) if _MATLAB_BLOCK.fullmatch(line)]
    blocks = [
        [k for k in range(start + 1, end) if lines[k]]
        for start, end in zip(starts, [*starts[1:], len(lines)], strict=False)
    ]
    if len(blocks) < 2 or len(set(map(len, blocks))) > 1:
        return text
    for first, *later in zip(*blocks, strict=True):
        for k in later:
            lines[first] += f" {lines[k]}"
            lines[k] = ""
    for k in starts:
        lines[k] = ""
    return "\n".join(lines)
