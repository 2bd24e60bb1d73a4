"""The sheets that say how a workbook's rows were made, and what they show."""

from collections.abc import Iterator, Sequence

import numpy as np

from norta_core._support.arguments import Seed
from norta_core._support.matrices import Array, upper
from norta_core.errors import NortaError
from norta_core.files.results.notes import model_notes
from norta_core.files.tables.xlsx_out import SPEC_SHEET, WorkbookWriter, row_xml
from norta_core.model import Model
from norta_core.outcomes.formula import parse
from norta_core.outcomes.result import Outcome
from norta_core.outcomes.saved import outcomes_of
from norta_core.sampling.checks import marginal_checks, model_correlation, rows_for_correlations
from norta_core.sampling.matched import NOT_INDEPENDENT
from norta_core.spec import Spec
from norta_core.spec_format import to_cells
from norta_core.workspace import Workspace

_CELL_CHARACTERS = 30_000  # Excel holds 32,767.


def write_record(
    book: WorkbookWriter,
    model: Model,
    workspace: Workspace,
    first_rows: Array,
    sampling: tuple[int, Seed, str],
    notes: Sequence[str],
) -> None:
    """`sampling` is the number of rows, the seed and the design. Figures come from `first_rows`."""
    spec, (n, seed, design) = model.spec, sampling
    correlated_rows = rows_for_correlations(first_rows, spec)
    notes = [*model_notes(model).for_design(design), *notes]
    if design == "matched":
        notes.append(NOT_INDEPENDENT)
    about = [
        ("Method", model.description),
        # As text, since Excel keeps only 15 digits of a number.
        ("Seed", str(seed) if isinstance(seed, int | np.integer) else "from a generator"),
        ("Design", design),
        ("Rows", n),
        ("Sheets of samples", len(book.titles)),
        ("Measure", spec.measure),
        ("Largest |achieved − target|", model.worst_error),
        ("Rows behind “Sampled”", len(correlated_rows)),
        ("Rows behind Marginals and Outcomes", len(first_rows)),
        *(("Note", note) for note in notes),
    ]
    book.table("About", ["Item", "Value"], about, len(about))
    variables = zip(spec.names, map(repr, spec.marginals), strict=True)
    book.table("Variables", ["Name", "Marginal"], variables, spec.d)
    if len(first_rows):
        checks = [
            (name, check.figure, check.requested, check.sampled)
            for name, variable, column in zip(spec.names, spec.marginals, first_rows.T, strict=True)
            for check in marginal_checks(column, variable)
        ]
        book.table("Marginals", ["Variable", "Figure", "Requested", "Sampled"], checks, len(checks))
    names = ([spec.names[k] for k in side] for side in np.triu_indices(spec.d, 1))
    matrices = spec.correlation, model.achieved, model_correlation(correlated_rows, spec)
    book.table(
        "Correlations",
        ["Variable", "With", "Target", "Achieved", "Sampled"],
        zip(*names, *(upper(matrix).tolist() for matrix in matrices), strict=True),
        spec.d * (spec.d - 1) // 2,
    )
    if len(first_rows):
        figures = list(_outcome_rows(workspace, spec, first_rows))
        book.table("Outcomes", ["Outcome", "Figure", "Value", "± 95%"], figures, len(figures))
    _write_spec(book, workspace)


def _outcome_rows(workspace: Workspace, spec: Spec, rows: Array) -> Iterator[tuple[object, ...]]:
    """A formula with a mistake gets a note, and does not cost the person their workbook."""
    for saved in outcomes_of(workspace):
        yield saved.name, "Formula", saved.formula[:_CELL_CHARACTERS]
        try:
            formula = parse(saved.formula, spec)
            outcome = Outcome(formula(rows), formula, spec)
        except NortaError as error:
            yield saved.name, "Note", str(error)
            continue
        for note in outcome.notes:
            yield saved.name, "Note", note
        for estimate in outcome.table():
            yield saved.name, estimate.label, estimate.value, estimate.margin


def _write_spec(book: WorkbookWriter, workspace: Workspace) -> None:
    """The spec file, a line to a cell, if a spec file can hold these marginals."""
    if any(variable.family is None for variable in workspace.spec.marginals):
        return
    cells = to_cells(workspace.to_dict())
    book.sheet(SPEC_SHEET, [], len(cells), (row_xml([cell]) for cell in cells), 120)
