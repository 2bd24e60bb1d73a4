"""Correlation matrices read from, and written to, tables."""

from collections.abc import Sequence
from dataclasses import dataclass

from numpy.typing import ArrayLike

from norta_core._support.matrices import Array, Mask, checked_matrix, read_only
from norta_core.errors import LimitError, NortaError
from norta_core.files.entries import CovarianceError, Entries, MissingEntriesError
from norta_core.files.layout import find_matrix
from norta_core.files.tables.csv_out import csv_line
from norta_core.files.tables.grid import Expected, Grid, NoNumbersError, NoTableError
from norta_core.files.tables.numbers import check_decimal_mark
from norta_core.files.tables.reading import naming_the_sheet, readings
from norta_core.files.tables.sources import Source, read_bytes
from norta_core.files.tables.xlsx_in import is_workbook
from norta_core.limits import LIBRARY, Limits


@dataclass(frozen=True, eq=False)
class MatrixFile:
    """What `read_matrix` found.

    Attributes
    ----------
    values : ndarray of shape (d, d)
        Symmetric, with a unit diagonal. It need not be a valid correlation matrix.
    names : tuple of str, or None
        The variables, or None if the file has no labels.
    notes : tuple of str
        Everything that was assumed, skipped, mended or converted.
    completed : ndarray of bool, of shape (d, d)
        The entries that the file did not give.

    Examples
    --------
    >>> from norta_core import read_matrix
    >>> found = read_matrix(b"Risks\\n,a,b\\na,1\\nb,45%,1")
    >>> found.names, found.notes
    (('a', 'b'), ("Skipped row 1 ('Risks'): titles or remarks.",))
    """

    values: Array
    names: tuple[str, ...] | None
    notes: tuple[str, ...]
    completed: Mask


def read_matrix(
    source: Source,
    *,
    covariance: bool = False,
    complete: bool = False,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    limits: Limits = LIBRARY,
) -> MatrixFile:
    """Read a correlation matrix: a square, one triangle, or a list of pairs.

    Every number in the file is either used or named in the notes as something known, such as a row
    of means or a p-value. Any other number is refused. Entries beyond ±1 and negative eigenvalues
    are kept, for `repair_matrix`.

    Parameters
    ----------
    source : path, bytes or open file
        CSV, TSV or xlsx, or text as Python, R, MATLAB, SPSS, SAS or Stata print it. A `str` is a
        path.
    covariance : bool, default False
        Convert a covariance matrix to correlations.
    complete : bool, default False
        Give the pairs that the file leaves out the values that maximise the determinant.
    sheet : str, optional
        The sheet of a workbook. By default, the first that holds a matrix.
    encoding : str, optional
        The encoding of a text, such as ``"cp1250"``. By default it is found from the file.
    decimal : {".", ","}, optional
        The decimal mark. By default it is found from the file.
    limits : Limits, optional
        The largest file, and the most variables, to accept.

    Returns
    -------
    MatrixFile
        The `values`, their `names`, and `notes` on all that was skipped or assumed.

    Raises
    ------
    CovarianceError
        If it looks like a covariance matrix, and `covariance` is false.
    MissingEntriesError
        If a pair has no correlation, and `complete` is false.
    LimitError
        If the file is past the limits.
    NortaError
        If the file holds no matrix, or a number that is not accounted for. The message names the
        cell.

    Examples
    --------
    >>> from norta_core import read_matrix
    >>> read_matrix(b"a;b\\n1;\\n0,5;1").values.tolist()
    [[1.0, 0.5], [0.5, 1.0]]
    >>> read_matrix(b"x,y,r\\nSteel,Labour,0.4").names
    ('Steel', 'Labour')
    """
    check_decimal_mark(decimal)
    data = read_bytes(source, limits)
    expected = Expected(limits.variables, square=True)
    # Other separators may mend any fault. Another sheet must not stand in for a faulty matrix.
    if is_workbook(data):
        passed_over: tuple[type[NortaError], ...] = (NoTableError, LimitError, CovarianceError)
        final: tuple[type[NortaError], ...] = ()
    else:
        passed_over, final = (NortaError,), (LimitError, CovarianceError, MissingEntriesError)
    errors: list[NortaError] = []
    lone_number = None
    for reading in readings(data, expected, sheet=sheet, encoding=encoding, limits=limits):
        try:
            found = matrix_from_grid(
                reading(), covariance=covariance, complete=complete, decimal=decimal, limits=limits
            )
        except final:
            raise
        except passed_over as error:
            errors.append(error.with_traceback(None))
            continue
        if len(found.values) > 1:
            return found
        lone_number = lone_number or found
    if lone_number is not None:
        return lone_number
    raise max(errors, key=_relevance)


def _relevance(error: NortaError) -> int:
    """Of the readings that failed, the one that came nearest to a matrix is reported."""
    if isinstance(error, NoNumbersError):
        return 0
    return 1 if isinstance(error, NoTableError | LimitError) else 2


def matrix_from_grid(
    grid: Grid,
    *,
    covariance: bool = False,
    complete: bool = False,
    absent: float | None = None,
    decimal: str | None = None,
    limits: Limits = LIBRARY,
) -> MatrixFile:
    """`read_matrix` for cells that are already read. `absent` is the value of pairs left out."""
    with naming_the_sheet(grid.sheet):
        grid.require_numbers()
        layout = find_matrix(grid, limits)
        entries = Entries(grid, layout)
        entries.read(decimal, covariance)
        if not covariance:
            entries.convert_percentages()
        entries.standardise(covariance)
        entries.mirror()
        completed = entries.fill(complete, absent)
    values = entries.values + 0.0  # This turns −0 into 0.
    return MatrixFile(read_only(values), layout.names, tuple(entries.notes), completed)


def matrix_csv(values: ArrayLike, names: Sequence[str] | None = None) -> str:
    """A correlation matrix as labelled CSV, which `read_matrix` reads back exactly.

    Parameters
    ----------
    values : array_like of shape (d, d)
        Symmetric, with a unit diagonal.
    names : sequence of str, optional
        The labels; by default ``x1``, ``x2``, …. Where a spreadsheet could take part of one for
        a formula, it gets an apostrophe.

    Returns
    -------
    str
        The text. If it is not ASCII, Excel needs it saved with ``encoding="utf-8-sig"``.

    Raises
    ------
    NortaError
        If `values` is not such a matrix.

    Examples
    --------
    >>> from norta_core.files import matrix_csv
    >>> print(matrix_csv([[1, 0.5], [0.5, 1]], ["Steel", "Labour"]), end="")
    ,Steel,Labour
    Steel,1,0.5
    Labour,0.5,1
    """
    matrix = checked_matrix(values, names, bounded=False)
    labels = [f"x{k + 1}" for k in range(len(matrix))] if names is None else list(names)
    lines = [f",{csv_line(labels)}\n"]
    for label, row in zip(labels, matrix, strict=True):
        cells = (repr(value).removesuffix(".0") for value in row.tolist())
        lines.append(f"{csv_line([label])},{','.join(cells)}\n")
    return "".join(lines)
