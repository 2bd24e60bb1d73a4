"""Opening spec files, which may come from anyone."""

import warnings

from norta_core.errors import NortaError, NortaWarning
from norta_core.files.spec_json import workspace_from_json
from norta_core.files.tables.reading import read_grids
from norta_core.files.tables.sources import Source, decode, read_bytes
from norta_core.files.tables.xlsx_in import is_workbook, sheet_names
from norta_core.files.tables.xlsx_out import SPEC_SHEET
from norta_core.limits import LIBRARY, Limits
from norta_core.spec import Spec
from norta_core.workspace import Workspace

_NOT_UTF8 = "The spec file is not UTF-8, so it was read as Western European (cp1252)."


def load_spec(source: Source, *, limits: Limits = LIBRARY) -> Spec:
    """The spec in a spec file: a path, bytes or an open file."""
    return load_workspace(source, limits=limits).spec


def load_workspace(source: Source, *, limits: Limits = LIBRARY) -> Workspace:
    """The spec and the saved choices in a spec file, or in a workbook of samples."""
    workspace, notes = read_workspace(source, limits)
    for note in notes:
        warnings.warn(note, NortaWarning, stacklevel=2)
    return workspace


def read_workspace(source: Source, limits: Limits) -> tuple[Workspace, list[str]]:
    """`load_workspace` for callers that show its notes themselves."""
    data = read_bytes(source, limits)
    if is_workbook(data):
        if SPEC_SHEET not in sheet_names(data, limits):
            raise NortaError(f"The workbook has no sheet {SPEC_SHEET!r}, so it holds no spec.")
        grid = next(read_grids(data, sheet=SPEC_SHEET, limits=limits))
        text, notes = "\n".join(grid.texts.to_pylist()), list[str]()
    else:
        text, notes = decode(data)
    notes = [_NOT_UTF8] if notes else []
    try:
        return workspace_from_json(text, limits), notes
    except NortaError as error:
        if notes:
            raise type(error)(f"{error} {_NOT_UTF8}") from None
        raise
