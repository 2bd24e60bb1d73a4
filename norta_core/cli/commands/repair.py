"""`norta repair`: a valid correlation matrix from one that is not."""

import argparse
from collections.abc import Sequence

import numpy as np

from norta_core import files
from norta_core._support.arguments import brief
from norta_core._support.matrices import Array, smallest_eigenvalue
from norta_core._support.wording import listed, number, plural
from norta_core.cli.console import note, write_result
from norta_core.cli.options import add_reading_options, add_seconds, whole_number
from norta_core.errors import NortaError
from norta_core.files.names import find
from norta_core.files.pair_values import read_pair_values
from norta_core.repair import MATRIX_METHODS, REPAIRS, RepairResult, repair_matrix, round_matrix
from norta_core.repair.rounding import NEARLY_SINGULAR, checked_decimals

PURPOSE = "Make a matrix a valid correlation matrix."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    methods = "; ".join(f"{name}: {REPAIRS[name].title}" for name in MATRIX_METHODS)
    parser.add_argument("matrix", help="a CSV, TSV, text or xlsx file")
    parser.add_argument(
        "--method",
        choices=MATRIX_METHODS,
        default="nearest",
        metavar="NAME",
        # A console's code page may lack ∞, and argparse reads % as a placeholder.
        help=f"{methods} (default: nearest)".replace("∞", "-infinity").replace("%", "%%"),
    )
    parser.add_argument(
        "--round",
        type=whole_number,
        metavar="DECIMALS",
        help="round the result, and keep it positive definite",
    )
    parser.add_argument("--covariance", action="store_true", help="convert a covariance matrix")
    parser.add_argument("--complete", action="store_true", help="fill in missing entries")
    add_reading_options(parser)
    parser.add_argument("-o", "--output", help="a CSV file (default: standard output)")
    add_seconds(parser)

    rules = parser.add_argument_group("rules", "Give a variable by name, or by its number from 1.")
    rules.add_argument(
        "--lock",
        nargs="+",
        action="append",
        default=[],
        metavar="VARIABLE",
        help="keep every entry among two or more variables; may be repeated",
    )
    rules.add_argument(
        "--weight",
        nargs=3,
        action="append",
        default=[],
        metavar=("FIRST", "SECOND", "WEIGHT"),
        help="count this pair's change so many times over; may be repeated",
    )
    rules.add_argument("--fixed", metavar="FILE", help="a matrix with 1 for each entry to keep")
    rules.add_argument("--weights", metavar="FILE", help="a matrix with each entry's weight")
    rules.add_argument(
        "--min-eigenvalue",
        type=float,
        default=0.0,
        metavar="FLOOR",
        help="no eigenvalue of the result is below this (default: 0)",
    )


def run(options: argparse.Namespace) -> None:
    if options.output and options.output.lower().endswith((".xlsx", ".parquet")):
        raise NortaError(f"The repaired matrix is written as CSV, so not to {options.output}.")
    if options.round is not None:
        checked_decimals(options.round)  # Before a repair that may take long.
    matrix = files.read_matrix(
        options.matrix,
        covariance=options.covariance,
        complete=options.complete,
        sheet=options.sheet,
        encoding=options.encoding,
        decimal=options.decimal,
    )
    names = matrix.names or tuple(f"x{k + 1}" for k in range(len(matrix.values)))
    fixed = _locks(options, names)
    result = repair_matrix(
        matrix.values,
        options.method,
        fixed,
        _weights(options, names),
        min_eigenvalue=options.min_eigenvalue,
        seconds=options.seconds,
        names=names,
    )
    written = result.matrix
    if options.round is not None:
        written = round_matrix(
            result.matrix,
            options.round,
            original=matrix.values,
            fixed=fixed,
            min_eigenvalue=options.min_eigenvalue,
        )
    write_result(files.matrix_csv(written, names), options.output)
    for remark in matrix.notes:
        note(remark)
    _note_repair(result, matrix.values, names)
    _note_definiteness(result, written, options.round)


def _locks(options: argparse.Namespace, names: Sequence[str]) -> Array:
    fixed = np.zeros((len(names), len(names)))
    if options.fixed:
        fixed = read_pair_values(options.fixed, names)
        if not np.isin(fixed, (0, 1)).all():
            raise NortaError(f"{options.fixed} must hold only 1, for an entry to keep, and 0.")
    for group in options.lock:
        positions = _positions(group, names, "--lock")
        fixed[np.ix_(positions, positions)] = 1
    return fixed


def _weights(options: argparse.Namespace, names: Sequence[str]) -> Array:
    weights = np.ones((len(names), len(names)))
    if options.weights:
        weights = read_pair_values(options.weights, names)
    for *pair, weight in options.weight:
        i, j = _positions(pair, names, "--weight")
        weights[i, j] = weights[j, i] = files.parse_number(weight)
    return weights


def _positions(variables: Sequence[str], names: Sequence[str], option: str) -> list[int]:
    positions = set()
    for variable in variables:
        position = find(variable, names)
        if position is None and variable.isdecimal() and 1 <= int(variable[:9]) <= len(names):
            position = int(variable) - 1
        if position is None:
            raise NortaError(
                f"{option} names {brief(variable)}, but the variables are {listed(names)}, "
                f"or 1 to {len(names)}."
            )
        positions.add(position)
    if len(positions) < 2:
        raise NortaError(f"{option} needs two different variables, not {listed(variables)}.")
    return sorted(positions)


def _note_repair(result: RepairResult, original: Array, names: Sequence[str]) -> None:
    if result.linf > 0:
        i, j = divmod(int(np.abs(result.matrix - original).argmax()), len(names))
        note(
            f"Repaired with “{REPAIRS[result.method].title}” ({result.method}). The largest change "
            f"is {number(result.linf)}, for {names[i]} and {names[j]}."
        )
    if not result.report.converged:
        note("The solver stopped early: the matrix is valid, but not the closest.")


def _note_definiteness(result: RepairResult, written: Array, decimals: int | None) -> None:
    if decimals is not None:
        note(
            f"Rounded to {plural(decimals, 'decimal')} and positive definite (smallest eigenvalue "
            f"{number(smallest_eigenvalue(written), 2)}). For that, entries moved by up to "
            f"{number(np.abs(written - result.matrix).max(), 2)}."
        )
    elif result.min_eigenvalue < NEARLY_SINGULAR:
        note(
            "The result is singular, or nearly so. A program that needs a Cholesky factor may "
            "refuse it, and rounding can make it invalid. Add --round 4, for example, to get a "
            "rounded matrix that is positive definite."
        )
