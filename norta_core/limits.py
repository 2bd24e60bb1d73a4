"""The stated limits, in one place."""

from dataclasses import dataclass

from norta_core.errors import LimitError

MEGABYTE = 1_000_000
DOWNLOAD_VALUES = 20_000_000
OUTCOME_ROWS = 5_000_000  # On the dashboard, which holds an outcome's value for each.
WORKBOOK_VALUES = 100_000_000  # About a gigabyte as xlsx. CSV and Parquet have no limit.


@dataclass(frozen=True)
class Limits:
    """How much input one front end accepts."""

    variables: int
    file_bytes: int

    def check_variables(self, count: int) -> None:
        if count > self.variables:
            raise LimitError(f"{count:,} variables is past the limit of {self.variables:,}.")

    def check_bytes(self, size: int, what: str = "The file") -> None:
        if size > self.file_bytes:
            raise LimitError(
                f"{what} is larger than the limit of {self.file_bytes // MEGABYTE} MB."
            )


LIBRARY = Limits(variables=2_000, file_bytes=200 * MEGABYTE)
DASHBOARD = Limits(variables=200, file_bytes=50 * MEGABYTE)


def check_workbook_size(rows: int, variables: int) -> None:
    if rows * variables > WORKBOOK_VALUES:
        raise LimitError(
            f"A workbook is limited to {WORKBOOK_VALUES:,} values, which is "
            f"{WORKBOOK_VALUES // variables:,} rows of this spec, not {rows:,}. "
            "CSV and Parquet files take any number."
        )
