"""A spec as a workbook that a person can edit and bring back. It is the template too."""

import os
from contextlib import nullcontext
from typing import IO, Any

from norta_core._support.atomic import replacing
from norta_core.files.tables.xlsx_out import WorkbookWriter, row_xml
from norta_core.files.variables.cells import RowCells, row_cells
from norta_core.files.variables.vocabulary import MEASURE_WORDS
from norta_core.marginals.judgement import percent_of
from norta_core.spec import Spec
from norta_core.spec_format import to_cells
from norta_core.workspace import Workspace

HELP_SHEET = "How to edit"
SAVED_SHEET = "Saved (do not edit)"

# The columns of parameters in order, by `parameter_key`. Percentiles follow the range.
_RANGE_HEADINGS = {"min": "Min", "mode": "Most likely", "max": "Max"}
_LATER_HEADINGS = {
    "mean": "Mean",
    "sd": "SD",
    "skewness": "Skewness",
    "kurtosis": "Kurtosis",
    "value": "Value",
    "probability": "Probability",
    "otherwise": "Otherwise",
    "lower limit": "Lower limit",
    "upper limit": "Upper limit",
}
_ONLY_IF_USED = {"skewness", "kurtosis", "value", "otherwise"}
_HELP = [
    ("A variable", "One row on Variables, with a name and a distribution. The group is optional."),
    (
        "A range",
        "PERT or Triangular, with Min, Most likely and Max. Uniform needs only Min and Max.",
    ),
    ("Percentiles", "Lognormal, Normal, Gamma, Weibull or PERT, with P10, P50 and P90."),
    ("", "P10 is the value that 10% of outcomes fall below. Add columns such as P5 if you wish."),
    ("A mean and spread", "Normal, Lognormal, Gamma or Weibull, with Mean and SD."),
    (
        "A call",
        "Or type all in one cell: PERT(80, 100, 160), Poisson(3), Gamma(shape=2, scale=50).",
    ),
    ("A constant", "Type its number as the distribution. Its correlations must be 0."),
    ("A risk", "Describe its impact, and give the Probability that it happens. Otherwise it is 0."),
    ("Limits", "A Lower limit or an Upper limit cuts the distribution off there."),
    ("Labels", "Labels([low, medium, high], [0.2, 0.5, 0.3]), from the lowest to the highest."),
    ("A mixture", "Mixture([Normal(10, 1), Normal(20, 3)], [0.7, 0.3])"),
    ("Correlations", "Fill in one triangle. A variable that is left out gets correlations of 0."),
    ("Renaming", "Change a name on both Variables and Correlations."),
    ("The measure", "On Settings: Spearman, Pearson, Kendall or Rank (cdf)."),
    ("The last sheet", "It keeps your outcomes, locks and seed, and the exact unedited marginals."),
    ("Bringing it back", "Upload it on Import and save, or use load_spec or the norta command."),
]


def write_spec_workbook(target: str | os.PathLike[str] | IO[bytes], spec: Spec | Workspace) -> None:
    """Write a spec as a workbook (xlsx) that a person can edit, and that `load_spec` reads.

    It has one row for each variable, with what was said about it (P10, P50 and P90; or min, most
    likely and max), and the correlations on a second sheet. Unedited, it gives back an equal spec.

    Parameters
    ----------
    target : str, path-like or binary file
        A path appears only once the workbook is whole.
    spec : Spec or Workspace
        A workspace's choices are kept too.

    Raises
    ------
    NortaError
        If a marginal is not from the catalogue of families.

    Examples
    --------
    >>> import io
    >>> from norta_core import example, load_spec
    >>> file = io.BytesIO()
    >>> write_spec_workbook(file, example("project-cost"))
    >>> load_spec(file.getvalue()) == example("project-cost")
    True
    """
    workspace = spec if isinstance(spec, Workspace) else Workspace(spec)
    saved = to_cells(workspace.to_dict())
    measure = MEASURE_WORDS[workspace.spec.measure]
    opened: Any = (
        replacing(target) if isinstance(target, str | os.PathLike) else nullcontext(target)
    )
    with opened as file:
        book = WorkbookWriter(file)
        with book.archive:
            _write_variables(book, workspace.spec)
            _write_correlations(book, workspace.spec)
            book.table("Settings", ["Setting", "Value"], [("Measure", measure)], 1)
            book.sheet(HELP_SHEET, ["For", "Write"], len(_HELP), map(row_xml, _HELP), [20, 100])
            book.sheet(SAVED_SHEET, [], len(saved), (row_xml([cell]) for cell in saved), 120)
            book.finish()


def _write_variables(book: WorkbookWriter, spec: Spec) -> None:
    variables = [row_cells(spec, i) for i in range(spec.d)]
    headings = _parameter_headings(variables)
    rows = [
        [name, group, cells.distribution, *map(cells.parameters.get, headings), cells.note or None]
        for name, group, cells in zip(spec.names, spec.groups, variables, strict=True)
    ]
    header = ["Name", "Group", "Distribution", *headings.values(), "Note"]
    widths = [_width([row[k] for row in rows]) for k in range(len(header))]
    book.sheet("Variables", header, len(rows), map(row_xml, rows), widths)


def _parameter_headings(variables: list[RowCells]) -> dict[str, str]:
    used = {key for cells in variables for key in cells.parameters}
    percentiles = {"P10", "P50", "P90"} | set(filter(percent_of, used))
    in_order = sorted(percentiles, key=lambda key: percent_of(key) or 0)
    headings = _RANGE_HEADINGS | {key: key for key in in_order} | _LATER_HEADINGS
    return {key: text for key, text in headings.items() if key in used or key not in _ONLY_IF_USED}


def _write_correlations(book: WorkbookWriter, spec: Spec) -> None:
    """Only the lower triangle, so that one edit cannot leave two cells in disagreement."""
    rows = (
        row_xml([name, *spec.correlation[i, : i + 1].tolist()]) for i, name in enumerate(spec.names)
    )
    widths = [_width(list(spec.names))] + [14] * spec.d
    book.sheet("Correlations", [None, *spec.names], spec.d, rows, widths)


def _width(cells: list[object]) -> int:
    """A column's width in characters: that of its longest text, within reason."""
    longest = max((len(cell) for cell in cells if isinstance(cell, str)), default=0)
    return min(max(longest + 2, 13), 60)
