"""Samples out: CSV, Parquet and xlsx, and the Python that draws them again."""

import pprint
import secrets
import textwrap
import warnings
from collections.abc import Iterable, Iterator
from typing import IO

import numpy as np

from norta_core._support.arguments import Seed, whole_number
from norta_core._support.matrices import Array
from norta_core.errors import AccuracyWarning
from norta_core.files.results import columns as writing
from norta_core.files.results.columns import Column, Target
from norta_core.files.results.record import write_record
from norta_core.files.tables.xlsx_out import WorkbookWriter
from norta_core.limits import DOWNLOAD_VALUES, check_workbook_size
from norta_core.model import Model
from norta_core.outcomes.formula import Formula
from norta_core.outcomes.saved import outcomes_of, parse_all
from norta_core.sampling.summary import keeping_first
from norta_core.spec import Spec
from norta_core.workspace import Workspace

SPEC_FILE = "norta-spec.json"

_LONGEST_SNIPPET = 2_500
_LEAST_CHARACTERS_A_NUMBER = 4


def write_samples(
    target: Target,
    model: Model,
    n: int,
    *,
    seed: Seed = None,
    design: str = "random",
    format: str | None = None,
    workspace: Workspace | None = None,
    outcomes: bool = False,
) -> None:
    """Write the rows of ``model.sample(n, seed, design)`` without holding them all.

    Counts are written as integers, and labelled variables as their labels. A workbook also records
    how the rows were made, checks their marginals and correlations, and sums up the outcomes.

    Parameters
    ----------
    target : path or binary file
        A path appears only when it is whole.
    model : Model
    n, seed, design
        As for `Model.sample`.
    format : {"csv", "parquet", "xlsx"}, optional
        By default the path's suffix, and CSV for a file.
    workspace : Workspace, optional
        Gives the outcomes, and the saved choices that a workbook holds.
    outcomes : bool, default False
        Whether to add a column for each of the workspace's outcomes, or for the total if it has
        none. A row with no value gets an empty cell.

    Raises
    ------
    NortaError
        If the format is unknown, the file cannot be written, or an outcome's formula has a mistake.
    LimitError
        If a workbook would hold more than 100 million values.

    Examples
    --------
    >>> import io
    >>> from norta_core import example, fit
    >>> file = io.BytesIO()
    >>> write_samples(file, fit(example("project-cost")), 100, seed=1, outcomes=True)
    >>> print(file.getvalue().decode().splitlines()[0])
    Labour,Materials,Equipment,Delays,Total
    """
    format, n = writing.format_of(target, format), whole_number(n, "The number of rows")
    spec, workspace = model.spec, workspace or Workspace(model.spec)
    formulas = parse_all(outcomes_of(workspace), spec) if outcomes else {}
    if format == "xlsx":
        check_workbook_size(n, spec.d + len(formulas))
        if seed is None:
            seed = secrets.randbits(48)  # So that the workbook can say how to draw its rows again.
        with writing.opened(target) as file:
            _write_workbook(file, model, workspace, formulas, (n, seed, design))
        return
    blocks = _with_outcomes(model.blocks(n, seed, design), formulas)
    write = writing.write_csv if format == "csv" else writing.write_parquet
    with writing.opened(target) as file:
        write(file, _columns(spec, formulas), blocks)


def _write_workbook(
    file: IO[bytes],
    model: Model,
    workspace: Workspace,
    formulas: dict[str, Formula],
    sampling: tuple[int, Seed, str],
) -> None:
    spec, n = model.spec, sampling[0]
    notes: list[str] = []
    first_rows = np.empty((min(n, DOWNLOAD_VALUES // spec.d), spec.d))
    blocks = keeping_first(model.blocks(*sampling, report=notes.append), first_rows)
    book = WorkbookWriter(file)
    with book.archive:
        writing.write_sheets(book, _columns(spec, formulas), _with_outcomes(blocks, formulas), n)
        write_record(book, model, workspace, first_rows, sampling, notes)
        book.finish()
    for note in notes:
        warnings.warn(note, AccuracyWarning, stacklevel=3)


def _columns(spec: Spec, outcome_names: Iterable[str]) -> list[Column]:
    columns = list(map(Column, spec.names, spec.marginals))
    for name in outcome_names:
        while name in (column.name for column in columns):
            name = f"{name} (outcome)"
        columns.append(Column(name))
    return columns


def _with_outcomes(blocks: Iterable[Array], formulas: dict[str, Formula]) -> Iterator[Array]:
    for block in blocks:
        if formulas:
            block = np.column_stack([block, *(formula(block) for formula in formulas.values())])
        yield block


def python_snippet(workspace: Workspace, n: int, seed: int, design: str = "random") -> str:
    """Python that draws the very samples of a workspace.

    Parameters
    ----------
    workspace : Workspace
    n, seed, design
        As for `Model.sample`, with an integer seed.

    Returns
    -------
    str
        Code that sets `samples`. A long spec is read from the file ``norta-spec.json``.

    Examples
    --------
    >>> from norta_core import Workspace, example
    >>> print(python_snippet(Workspace(example("ties")), 100, 7).splitlines()[-1])
    samples = workspace.fit().sample(100, seed=7, design='random')
    """
    spec, text = workspace.spec, ""
    values = spec.d**2 + sum(np.size(v) for m in spec.marginals for v in m.params.values())
    if values < _LONGEST_SNIPPET / _LEAST_CHARACTERS_A_NUMBER:
        text = pprint.pformat(workspace.to_dict(), width=96, compact=True, sort_dicts=False)
    if 0 < len(text) <= _LONGEST_SNIPPET:
        name, opening = "Workspace", f"Workspace.from_dict(\n{textwrap.indent(text, '    ')}\n)"
    else:
        name, opening = "load_workspace", f"load_workspace({SPEC_FILE!r})"
    return (
        f"from norta_core import {name}\n\nworkspace = {opening}\n"
        f"samples = workspace.fit().sample({int(n)}, seed={int(seed)}, design={design!r})\n"
    )
