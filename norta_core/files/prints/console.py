"""What a console puts around a table, and text that only looks like one."""

import re

from norta_core._support.arguments import brief
from norta_core.errors import NortaError
from norta_core.files.names import quoted
from norta_core.files.prints.lines import LONGEST_PRINT, printed_lines

_SAMPLE = 20_000  # Characters.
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
_COMMENTS = re.compile(r"(?:\s*#.*\n)*?\s*(?P<mark># +)(?!of\b|[,;\t|])\S.*\n(?!\s*#)")
_COMMAND = re.compile(
    r"(>>>?|In \[\d+\]:) [A-Za-z].*|> [A-Za-z][\w.$:]*(\(.*\)| <- .*)?|>>>?|>"  # Prompts.
    r"|Out\[\d+\]:|\w+ =|\[\d+ rows x \d+ columns\]|\d+[×x]\d+ (table|double)|_{3,}( +_{3,})*"
    r"|# A tibble: .*|The SAS System\b.*"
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
    comments = _COMMENTS.match(text[:LONGEST_PRINT])
    if comments is None:
        return text
    return text[: comments.start("mark")] + text[comments.end("mark") :]


def without_commands(text: str, notes: list[str]) -> str:
    """Prompts with their commands, and lines that give a table's name or size."""
    lines = printed_lines(text)
    commands = dict.fromkeys(line for line in lines if _COMMAND.fullmatch(line.strip()))
    if not commands:
        return text
    notes.append(f"Skipped {quoted(map(str.strip, commands))}: printed around the table.")
    return "\n".join("" if line in commands else line for line in lines)
