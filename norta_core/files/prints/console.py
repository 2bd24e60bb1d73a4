"""What a console puts around a table, and text that only looks like one."""

import re

from norta_core._support.arguments import brief
from norta_core.errors import NortaError
from norta_core.files.names import quoted
from norta_core.files.prints.lines import printed_lines
from norta_core.files.tables.numbers import ERROR_VALUE

_SAMPLE = 20_000  # Characters.
_SAMPLE_WITH_HEADER = 200_000
_MARKUP = {
    r"\\begin\{(tabular|longtable|array|[bpv]?matrix)|^[^&\n]*&.*\\\\\s*$": "a LaTeX table. Export "
    "the numbers as CSV instead (in pandas, to_csv in place of to_latex), or paste the table from "
    "the finished document",
    r"\A\s*<(\?xml|!doctype html|html|table|div)[\s>]": "a web page or XML. Copy the table from a "
    "browser, and paste it or save it as CSV",
    r'\A\s*\{(?=[^\0]*?"variables"\s*:\s*\[\s*\{)': "a spec file, not a table. Open it as a spec",
}
_OUTPUT_MARK = re.compile(r"^(?:##|#>) ?", re.MULTILINE)  # As knitr and reprex set output off.

_DOTS = r"(?:\.{2,3}|[…⋮⋯⋱])"
_CUT_SHORT = re.compile(
    r"reached .{0,40}max\.print|^# .{0,12}\d+ more (?:rows?|variables?)"  # R says so.
    # A row of dots. Between separators, two dots are only a missing value.
    rf"|^ *{_DOTS}(?: +{_DOTS})+ *$|^[|│ \t,;]*(?:(?:\.\.\.|[…⋮⋯⋱])[|│┆ \t,;]*)+$"
    # A column of dots, in two rows that follow each other.
    r"|(?:^.{0,2000}\d[ \t]+(?:\.\.\.|[…⋯])(?:[ \t].*)?\n){2}",
    re.MULTILINE,
)
_OPENING_COMMENTS = re.compile(
    r"(?:\s*[#%].*\n)*?\s*(?P<mark>[#%] *)(?P<header>\S.*)\n\s*(?P<row>[^#%\s].*)"
)
# "# of claims" is a name, and so is whatever has cells with numbers after it.
_COMMENT = re.compile(r" *[#%] (?!of\b)(?!.*[,;|\t] *-?\.?\d)(?!.*\d +-?\.?\d).*")
_COMMAND = re.compile(
    r"(>>>?|In \[\d+\]:) [A-Za-z].*|> [A-Za-z][\w.$:]*(\(.*\)| <- .*)?|>>>?|>"  # Prompts.
    r"|Out\[\d+\]:|\w+ =|\[\d+ rows x \d+ columns\]|\d+[×x]\d+ (table|double)|_{3,}( +_{3,})*"
    r"|# A tibble: .*|\d+×\d+ Matrix\{\w+\}:|The SAS System\b.*"
)


def refuse_markup(text: str, notes: list[str]) -> str:
    for pattern, kind in _MARKUP.items():
        if re.search(pattern, text[:_SAMPLE], re.MULTILINE | re.IGNORECASE):
            raise NortaError(f"The file is {kind}.")
    return text


def without_output_marks(text: str, notes: list[str]) -> str:
    """Output from R Markdown, where every line starts with ``##``."""
    lines = [line for line in printed_lines(text) if line]
    if lines and all(map(_OUTPUT_MARK.match, lines)):
        return _OUTPUT_MARK.sub("", text)
    return text


def refuse_cut_short(text: str, notes: list[str]) -> str:
    """A print that shows dots in place of its middle rows or columns."""
    text_to_search = "\n".join(printed_lines(text)) + "\n"
    if cut := _CUT_SHORT.search(text_to_search):
        line = text_to_search.count("\n", 0, cut.start())
        raise cut_short_error(f"line {line + 1}: {brief(cut[0].splitlines()[0].strip())}")
    return text


def cut_short_error(where: str) -> NortaError:
    return NortaError(
        f"The table was cut short when it was printed ({where}), so what stands for '...' is "
        "not in the file. Write all of it to a file instead, as with to_csv in pandas, savetxt "
        "in NumPy or write.csv in R."
    )


def commented_header(text: str, notes: list[str]) -> str:
    """`numpy.savetxt` writes its header as the last of the opening comments."""
    opening = _OPENING_COMMENTS.match(text[:_SAMPLE_WITH_HEADER].replace("\r", "\n"))
    if opening is None:
        return text
    mark, header, row = opening.group("mark", "header", "row")
    cells = _cells(row, row)
    if len(_cells(header, row)) != len(cells) or re.match(r"of\b|[,;|\t]", header):
        return text
    # "#items" and "% done" may be names, though hardly over numbers as savetxt writes them.
    is_sure = mark.startswith("# ") or (mark == "#" and "." in cells[0]) or "e+" in row
    if not is_sure or re.match(ERROR_VALUE, mark + header):
        return text
    return text[: opening.start("mark")] + text[opening.end("mark") :]


def _cells(line: str, row: str) -> list[str]:
    """`line`, cut at the separator that `row` has."""
    separator = next((mark for mark in "\t;|," if mark in row), None)
    return re.sub(r'"[^"]*"', "name", line.strip()).split(separator)


def without_comments(text: str, notes: list[str]) -> str:
    """Lines that start with # or %, except a first one that could be the header."""
    lines = printed_lines(text)
    comments = [line for line in lines if _COMMENT.fullmatch(line)]
    if comments and lines[0].startswith("%") and re.search(r"[,;|\t]", lines[0]):
        return text
    return _without(comments, lines, "comments", notes) if comments else text


def without_commands(text: str, notes: list[str]) -> str:
    """Prompts with their commands, and lines that give a table's name or size."""
    lines = printed_lines(text)
    commands = [line for line in lines if _COMMAND.fullmatch(line.strip())]
    return _without(commands, lines, "printed around the table", notes) if commands else text


def _without(unwanted: list[str], lines: list[str], what: str, notes: list[str]) -> str:
    """The lines stay as empty ones, so that the others keep their numbers."""
    distinct = dict.fromkeys(unwanted)
    notes.append(f"Skipped {quoted(map(str.strip, distinct))}: {what}.")
    return "\n".join("" if line in distinct else line for line in lines)
