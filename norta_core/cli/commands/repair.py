"""`norta repair`: a valid correlation matrix from one that is not."""

import argparse

from norta_core import files
from norta_core.cli.console import note, write_result
from norta_core.cli.options import add_reading_options, add_seconds
from norta_core.errors import NortaError
from norta_core.repair import MATRIX_METHODS, repair_matrix

PURPOSE = "Make a matrix a valid correlation matrix."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("matrix", help="a CSV, TSV, text or xlsx file")
    parser.add_argument("--method", choices=MATRIX_METHODS, default="nearest")
    parser.add_argument("--covariance", action="store_true", help="convert a covariance matrix")
    parser.add_argument("--complete", action="store_true", help="fill in missing entries")
    add_reading_options(parser)
    parser.add_argument("-o", "--output", help="a CSV file (standard output)")
    add_seconds(parser)


def run(options: argparse.Namespace) -> None:
    if options.output and options.output.lower().endswith((".xlsx", ".parquet")):
        raise NortaError(f"The repaired matrix is written as CSV, so not to {options.output}.")
    matrix = files.read_matrix(
        options.matrix,
        covariance=options.covariance,
        complete=options.complete,
        sheet=options.sheet,
        encoding=options.encoding,
        decimal=options.decimal,
    )
    result = repair_matrix(matrix.values, options.method, seconds=options.seconds)
    write_result(files.matrix_csv(result.matrix, matrix.names), options.output)
    for remark in matrix.notes:
        note(remark)
    if result.linf > 0:
        note(f"Repaired with {result.method}; the largest change is {result.linf:.3g}.")
    if not result.report.converged:
        note("The solver stopped early: the matrix is valid, but not the closest.")
