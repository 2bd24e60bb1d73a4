"""From the cells of a matrix to correlations. NaN marks an entry that is not given."""

import numpy as np

from norta_core._support.arguments import brief
from norta_core._support.matrices import Array, Mask, first_where
from norta_core._support.tolerances import ENTRY_TOLERANCE
from norta_core._support.wording import number
from norta_core.errors import NortaError
from norta_core.files.layout import EMPTY, Layout
from norta_core.files.tables.grid import Grid, NoTableError
from norta_core.files.tables.numbers import TEXT
from norta_core.repair.completion import complete_matrix

_DIAGONAL_TOLERANCE = 1e-6  # A diagonal that was computed in single precision.
_LARGEST_ENTRY = 1e100  # Its square still is a float.
_LARGEST_SCALED_COVARIANCE = 1.05  # Rounded covariances can give a little more than 1.
# A matrix with mistakes has a few entries beyond ±1. One in percent has hardly any others.
_TYPICAL_PERCENTAGE = 3
_SAYS_PERCENT = r".*(%|per ?cent|\bpct\b|prozent).*"


class CovarianceError(NortaError):
    """The matrix looks like a covariance matrix, and converting it was not asked for.

    Examples
    --------
    >>> from norta_core.files import CovarianceError, read_matrix
    >>> try:
    ...     matrix = read_matrix(b"4,3\\n3,9")
    ... except CovarianceError:
    ...     matrix = read_matrix(b"4,3\\n3,9", covariance=True)
    >>> matrix.values[0].tolist()
    [1.0, 0.5]
    """


class MissingEntriesError(NortaError):
    """Some pairs have no correlation in the file, and completing them was not asked for.

    Examples
    --------
    >>> from norta_core.files import MissingEntriesError, read_matrix
    >>> pairs = b"a,b,0.5\\nb,c,0.8"
    >>> try:
    ...     matrix = read_matrix(pairs)
    ... except MissingEntriesError:
    ...     matrix = read_matrix(pairs, complete=True)
    >>> matrix.values[0].round(9).tolist()
    [1.0, 0.5, 0.4]
    """


class PercentagesError(NortaError):
    """The entries look like percentages, but nothing in the table says that they are."""


class Entries:
    """The values in a layout's cells. Its public methods are steps, to be taken in their order."""

    def __init__(self, grid: Grid, layout: Layout) -> None:
        self.grid, self.cells, self.names = grid, layout.cells, layout.names
        self.notes = [*grid.notes, *layout.notes]
        self.values = np.full(self.cells.shape, np.nan)

    def _pair(self, i: int, j: int) -> str:
        if self.names:
            return f"{brief(self.names[i])} and {brief(self.names[j])}"
        return f"variables {i + 1} and {j + 1}"

    def read(self, decimal: str | None, covariance: bool) -> None:
        grid, given = self.grid, self.cells != EMPTY
        cells = self.cells[given]
        words = cells[grid.forms[cells] == TEXT]
        if not len(words) and grid.sheet is None:  # In text, only #N/A is a mark for missing.
            words = grid.matching(r"#.*[!?]", cells[~grid.is_number[cells]])
        if len(words):
            raise NortaError(grid.not_a_number(words.min()))
        self.notes += grid.error_notes(cells)
        if covariance or decimal:
            self.values[given], notes = grid.resolved(cells, decimal)
            self.notes += notes[:1]
        else:
            self.values[given] = grid.values[cells]  # No correlation is in the thousands.
        negative = self.cells[self.values < 0]
        if negative.size and grid.text(negative[0]).startswith("("):
            self.notes.append(f"{grid.quote(negative[0])}; brackets were read as a minus.")

    def convert_percentages(self) -> None:
        """Divide by 100 if the table shows that it is in percent. Refuse if it only seems so."""
        diagonal = np.diag(self.values)
        sizes = np.abs(self.values[~np.eye(len(diagonal), dtype=bool)])
        sizes = sizes[sizes > 0]
        if not len(sizes) or sizes.max() > 100:
            return
        lacks_diagonal = np.isnan(diagonal).all()
        has_ones = len(diagonal) > 2 and np.all(diagonal == 1)  # One entry is only a mistake.
        typical = np.median(sizes)
        words = np.flatnonzero(self.grid.forms == TEXT)
        if np.all(diagonal == 100):
            reason = "the diagonal is 100"
        elif lacks_diagonal and typical > 1 and len(self.grid.matching(_SAYS_PERCENT, words)):
            reason = "the table says so"
        elif typical > _TYPICAL_PERCENTAGE and (lacks_diagonal or has_ones):
            cell = self.cells[np.abs(self.values) > _TYPICAL_PERCENTAGE].min()
            raise PercentagesError(
                f"{self.grid.quote(cell)}, and most entries are that far beyond ±1. If they are "
                "percentages, write 100 on the diagonal, or % after each of them."
            )
        else:
            return
        self.values /= 100
        self.notes.append(f"Read the entries as percentages, because {reason}.")

    def standardise(self, covariance: bool) -> None:
        """Make the diagonal 1."""
        diagonal = np.diag(self.values).copy()
        not_one = np.flatnonzero(np.abs(diagonal - 1) > _DIAGONAL_TOLERANCE)
        if not_one.size and covariance:
            self._convert_covariances(diagonal)
        elif not_one.size:
            raise self._diagonal_error(diagonal, not_one)
        elif np.isnan(diagonal).any():
            self.notes.append("Took the entries missing from the diagonal to be 1.")
        elif np.abs(diagonal - 1).max() > ENTRY_TOLERANCE:
            self.notes.append("Rounded the diagonal to exactly 1.")
        np.fill_diagonal(self.values, 1.0)
        enormous = self.cells[np.abs(self.values) > _LARGEST_ENTRY]
        if len(enormous):
            raise NortaError(f"{self.grid.quote(enormous[0])}, far too large an entry.")

    def _convert_covariances(self, variances: Array) -> None:
        if not np.all(variances > 0):
            i = int(np.argmin(variances > 0))
            cell = self.cells[i, i]
            fault = f"Variance {i + 1} is missing" if cell == EMPTY else self.grid.quote(cell)
            raise NortaError(f"{fault}, but every variance must be a positive number.")
        self.values = _scaled(self.values)
        self.notes.append("Converted covariances to correlations; the variances are not used.")

    def _diagonal_error(self, diagonal: Array, not_one: np.ndarray) -> NortaError:
        first = not_one[0]
        fault = f"{self.grid.quote(self.cells[first, first])}, but the diagonal must be 1"
        if np.isnan(self.values).any() and not np.any(np.abs(self.values) > 1):
            fault += " (a triangle with no diagonal needs labels on both sides)"
        if np.all(diagonal > 0) and _could_be_correlations(_scaled(self.values)):
            return CovarianceError(
                f"{fault}; if this is a covariance matrix, ask for it to be converted."
            )
        is_another_table = len(not_one) == len(diagonal)
        return NoTableError(f"{fault}.") if is_another_table else NortaError(f"{fault}.")

    def mirror(self) -> None:
        """Make the two triangles equal."""
        grid, values = self.grid, self.values
        if pair := first_where(_disagree(values)):
            i, j = pair
            one, other = self.cells[i, j], self.cells[j, i]
            raise NortaError(
                f"The matrix is not symmetric: for {self._pair(i, j)}, cell {grid.place(one)} "
                f"holds {brief(grid.text(one))} but cell {grid.place(other)} holds "
                f"{brief(grid.text(other))}."
            )
        gaps = np.nan_to_num(np.abs(values - values.T))
        if gaps.max() > ENTRY_TOLERANCE:
            i, j = divmod(int(gaps.argmax()), len(gaps))
            self.notes.append(
                f"The two triangles differ by rounding, at most {number(gaps.max(), 2)} (for "
                f"{self._pair(i, j)}), and were averaged."
            )
        absent = np.isnan(values)
        has_both_triangles = np.sum(~absent & ~absent.T) > len(values)
        if has_both_triangles and (pair := first_where(absent & ~absent.T)):
            self.notes.append(
                f"Some entries, such as that for {self._pair(*pair)}, are in one triangle only, "
                "and were copied to the other."
            )
        values = np.where(absent, values.T, values)
        values = (values + values.T) / 2
        in_range = np.abs(values) <= 1 + ENTRY_TOLERANCE
        self.values = np.where(in_range, np.clip(values, -1, 1), values)
        if pair := first_where(np.abs(self.values) > 1):
            self.notes.append(
                f"The entry for {self._pair(*pair)} is {number(values[pair], 6)}, outside −1 to 1, "
                "so the matrix needs repair."
            )

    def fill(self, complete: bool, absent: float | None) -> Mask:
        """Give a value to the pairs that have none, and return which they are."""
        missing = np.isnan(self.values)
        first = first_where(missing)
        if first is None:
            return missing
        pairs = self._pair(*first)
        if more := missing.sum() // 2 - 1:
            pairs += f", and {more:,} more"
        if absent is not None:
            self.values[missing] = absent
            self.notes.append(f"No correlation is given for {pairs}; took {number(absent)}.")
        elif complete:
            self.values = complete_matrix(self.values)
            self.notes.append(
                f"Completed the correlation of {pairs}, by maximum determinant, which assumes "
                "the least."
            )
        else:
            cell = max(self.cells[first], self.cells.T[first])
            where = "" if cell == EMPTY else f" {self.grid.quote(cell)}."
            raise MissingEntriesError(
                f"No correlation is given for {pairs}.{where} Fill in what is missing, or ask "
                "for the matrix to be completed."
            )
        return missing


def _scaled(covariances: Array) -> Array:
    deviations = np.sqrt(np.diag(covariances))
    with np.errstate(over="ignore"):
        scaled = covariances / deviations / deviations[:, None]
    return np.clip(scaled, -(_LARGEST_ENTRY**2), _LARGEST_ENTRY**2)


def _could_be_correlations(values: Array) -> bool:
    return not (np.any(np.abs(values) > _LARGEST_SCALED_COVARIANCE) or _disagree(values).any())


def _disagree(values: Array) -> Mask:
    """Rounding explains a gap of 0.001, or of 0.005 if one side has only two decimals."""
    two_decimals = np.abs(values - np.round(values, 2)) < ENTRY_TOLERANCE
    allowed = np.where(two_decimals | two_decimals.T, 0.005, 0.001)
    return np.abs(values - values.T) > allowed + ENTRY_TOLERANCE
