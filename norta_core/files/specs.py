"""Opening a spec: from its file, from a workbook of samples, or from a list of variables."""

import warnings
from typing import Any

from norta_core.errors import NortaError, NortaWarning
from norta_core.files.spec_json import workspace_from_json
from norta_core.files.tables.sources import Source, decode, read_bytes
from norta_core.files.tables.xlsx_in import is_workbook, sheet_names
from norta_core.files.tables.xlsx_out import SPEC_SHEET
from norta_core.files.variables.reading import (
    NoListError,
    VariableList,
    read_variable_list,
    sheet_text,
)
from norta_core.files.variables.vocabulary import MEASURE_WORDS
from norta_core.limits import LIBRARY, Limits
from norta_core.spec import Spec
from norta_core.workspace import Workspace

_NOT_UTF8 = "The spec file is not UTF-8, so it was read as Western European (cp1252)."


def load_spec(
    source: Source,
    *,
    measure: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    limits: Limits = LIBRARY,
) -> Spec:
    """The spec in a spec file, a workbook of samples, or a list of variables.

    A list of variables is a CSV file or a workbook with one row for each variable: its name, its
    distribution, and the parameters. A matrix or a list of pairs on another sheet is the target.

    Parameters
    ----------
    source : str, path-like, bytes or open file
    measure : {"pearson", "spearman", "rank_cdf", "kendall"}, optional
        The kind of correlation in a list of variables. If neither this nor the file says, it is
        Spearman, with a warning. A spec file always says.
    sheet : str, optional
        The sheet that holds the list. By default, the first that holds one.
    encoding : str, optional
        A text file's encoding, such as "cp1250". By default it is found from the file.
    decimal : {".", ","}, optional
        The decimal mark, for a list that leaves it open.
    limits : Limits, optional
        How large a file, and how many variables, to accept.

    Returns
    -------
    Spec

    Raises
    ------
    VariableListError
        If rows of a list cannot be read. It names each with its cell and its cause.
    NortaError
        If the file is damaged or holds no spec.
    LimitError
        If it is past the limits.

    Warns
    -----
    NortaWarning
        For each thing that was assumed, skipped or only nearly met.

    Examples
    --------
    >>> text = b"Name;Distribution\\nLabour;PERT(80, 100, 150)\\nFaults;Poisson(3)"
    >>> spec = load_spec(text, measure="spearman")
    >>> spec.names, round(spec.marginals[0].mean(), 6)
    (('Labour', 'Faults'), 105.0)
    """
    options = {"measure": measure, "sheet": sheet, "encoding": encoding, "decimal": decimal}
    return _warning_of(*read_workspace(source, limits, **options)).spec


def load_workspace(
    source: Source,
    *,
    measure: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    limits: Limits = LIBRARY,
) -> Workspace:
    """A spec together with the choices saved with it: its repair, locks, outcomes and seed.

    Parameters
    ----------
    source : str, path-like, bytes or open file
        A spec file, a workbook of samples, or a list of variables.
    measure, sheet, encoding, decimal, limits
        As for `load_spec`, whose errors and warnings these are too.

    Returns
    -------
    Workspace

    Examples
    --------
    >>> from norta_core import example
    >>> Workspace(example("li-hammond"), method="linf").save("saved.json")
    >>> load_workspace("saved.json").method
    'linf'
    """
    options = {"measure": measure, "sheet": sheet, "encoding": encoding, "decimal": decimal}
    return _warning_of(*read_workspace(source, limits, **options))


def _warning_of(workspace: Workspace, notes: list[str]) -> Workspace:
    for note in notes:
        warnings.warn(note, NortaWarning, stacklevel=3)
    return workspace


def read_workspace(
    source: Source, limits: Limits, *, measure: str | None = None, **options: Any
) -> tuple[Workspace, list[str]]:
    """`load_workspace` for callers that show its notes themselves."""
    data = read_bytes(source, limits)
    text, notes = spec_text(data, options.get("encoding"), limits)
    if text is None:
        try:
            found = read_variable_list(data, measure=measure, limits=limits, **options)
        except NoListError as error:
            raise NortaError(f"The file is not a spec file (JSON). {error}") from None
        return found.workspace, [*found.notes, *_measure_notes(found, measure)]
    try:
        workspace = workspace_from_json(text, limits)
    except NortaError as error:
        raise type(error)(" ".join([str(error), *notes])) from None
    if measure not in (None, workspace.spec.measure):
        raise NortaError(
            f"This spec states its own measure, {workspace.spec.measure}, so it cannot be read as "
            f"{measure}. The option is for lists of variables."
        )
    return workspace, notes


def spec_text(data: bytes, encoding: str | None, limits: Limits) -> tuple[str | None, list[str]]:
    """The JSON in a spec file or a workbook of samples, or None; and any note on its encoding."""
    if not is_workbook(data):
        text, assumed = decode(data, encoding)
    elif SPEC_SHEET in sheet_names(data, limits):
        text, assumed = sheet_text(data, SPEC_SHEET, limits), []
    else:
        return None, []
    if not text.lstrip().startswith(("{", "[")):
        return None, []
    return text, [_NOT_UTF8] if assumed else []


def _measure_notes(found: VariableList, asked: str | None) -> list[str]:
    spec = found.workspace.spec
    if asked or found.stated_measure or spec.d == 1:
        return []
    title = MEASURE_WORDS[spec.measure]
    if not found.has_correlations:
        return [f"The file gives no correlations, so all are 0, in the measure {title}."]
    return [
        f"The file does not say which kind of correlation it holds, so {title} was assumed. To "
        f"state it, add a row 'Measure, {title}' above the list, or give the option measure."
    ]
