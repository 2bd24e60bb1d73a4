"""`norta reorder`: correlations for samples that a person already has."""

import argparse
import sys

from norta_core import files
from norta_core.cli.console import note
from norta_core.cli.options import add_reading_options, whole_number
from norta_core.files.data import left_out_note
from norta_core.files.results.reordered import reorder_data, write_rows
from norta_core.matching import MEASURES

PURPOSE = "Reorder each column of a data set until its rows have a matrix's correlations."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("data", help="a CSV, text, xlsx or Parquet file, with a column a variable")
    parser.add_argument("matrix", help="a correlation matrix; its labels pick the columns")
    parser.add_argument("--measure", choices=MEASURES, default="spearman", help="(spearman)")
    parser.add_argument(
        "--fixed",
        action="append",
        default=[],
        metavar="COLUMN",
        help="a column that stays in place; may be repeated",
    )
    parser.add_argument("--seed", type=whole_number, help="the same seed gives the same rows")
    parser.add_argument("-o", "--output", help=".csv, .xlsx or .parquet (CSV to standard output)")
    add_reading_options(parser)


def run(options: argparse.Namespace) -> None:
    data = files.read_data(
        options.data, sheet=options.sheet, encoding=options.encoding, decimal=options.decimal
    )
    matrix = files.read_matrix(options.matrix, encoding=options.encoding)
    result = reorder_data(data, matrix, options.measure, options.fixed, options.seed)
    target = sys.stdout.buffer if options.output is None else options.output
    write_rows(target, result.samples, data.names)
    for message in (left_out_note(data.left_out), *data.notes, *matrix.notes, *result.notes):
        if message:
            note(message)
