"""The subcommands of `norta`: check, sample and repair."""

import argparse
import json
import sys
import warnings

from norta_core import files
from norta_core._support.atomic import replacing
from norta_core.diagnosis import diagnose
from norta_core.errors import NortaError, NortaWarning
from norta_core.fitting import accuracy_caveat, changes_made
from norta_core.model import NortaModel
from norta_core.repair import MATRIX_METHODS, repair_matrix
from norta_core.sampling.designs import DESIGNS
from norta_core.workspace import SAMPLING_METHODS


def _print(text: str) -> None:
    """Write UTF-8, whatever the console's code page."""
    sys.stdout.buffer.write(text.encode())


def _check(options: argparse.Namespace) -> None:
    spec = files.load_spec(options.spec)
    diagnosis = diagnose(spec, seconds=options.seconds)
    if caveat := accuracy_caveat(spec):
        _note(caveat)
    if options.json:
        report = {
            "verdict": str(diagnosis.verdict),
            "reason": diagnosis.reason,
            "eigenvalues": diagnosis.eigenvalues.tolist(),
        }
        _print(json.dumps(report) + "\n")
    else:
        _print(f"{diagnosis.verdict}: {diagnosis.reason}\n")


def _sample(options: argparse.Namespace) -> None:
    saved = files.load_workspace(options.spec)
    workspace = saved.replace(
        method=options.method or saved.method, clip=options.clip or saved.clip
    )
    model = workspace.fit(seconds=options.seconds)
    target = sys.stdout.buffer if options.output is None else options.output
    files.write_samples(
        target, model, options.n, seed=options.seed, design=options.design, workspace=workspace
    )
    notes = changes_made(model) if isinstance(model, NortaModel) else []
    for note in filter(None, [*notes, accuracy_caveat(workspace.spec)]):
        _note(note)


def _repair(options: argparse.Namespace) -> None:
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
    text = files.matrix_csv(result.matrix, matrix.names)
    if options.output is None:
        _print(text)
    else:
        with replacing(options.output) as file:
            file.write(text.encode())
    for note in matrix.notes:
        _note(note)
    if result.linf > 0:
        _note(f"Repaired with {result.method}; the largest change is {result.linf:.3g}.")
    if not result.report.converged:
        _note("The solver stopped early: the matrix is valid, but not the closest.")


def _note(message: str) -> None:
    warnings.warn(message, NortaWarning, stacklevel=2)  # `norta` prints each as one line.


def _count(text: str) -> int:
    """A whole number, also as 1e6."""
    try:
        value = int(text) if text.isdigit() else float(text)
        if value >= 0 and value == int(value):
            return int(value)
    except (ValueError, OverflowError):
        pass
    raise argparse.ArgumentTypeError(f"must be a whole number of at least 0, not {text!r}")


def add_commands(parser: argparse.ArgumentParser) -> None:
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")

    def command(name: str, purpose: str, seconds: float | None) -> argparse.ArgumentParser:
        sub = commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)
        sub.add_argument(
            "--seconds", type=float, default=seconds, help=f"time budget ({seconds or 'none'})"
        )
        return sub

    check = command("check", "Say whether NORTA, or anything, can meet a spec.", 10)
    check.add_argument("spec", help="a spec file")
    check.add_argument("--json", action="store_true", help="verdict, reason, eigenvalues as JSON")
    check.set_defaults(run=_check)

    sample = command("sample", "Draw samples from a spec.", None)
    sample.add_argument("spec", help="a spec file; its saved method, locks and weights are used")
    sample.add_argument("-n", type=_count, required=True, help="number of rows")
    sample.add_argument("--seed", type=_count, help="the same seed gives the same rows")
    sample.add_argument("--design", choices=DESIGNS, default="random")
    sample.add_argument("--method", choices=SAMPLING_METHODS, help="a repair, or exact (nearest)")
    sample.add_argument("--clip", action="store_true", help="move targets into each pair's range")
    sample.add_argument("-o", "--output", help=".csv, .xlsx or .parquet (CSV to standard output)")
    sample.set_defaults(run=_sample)

    repair = command("repair", "Make a matrix a valid correlation matrix.", None)
    repair.add_argument("matrix", help="a CSV, TSV, text or xlsx file")
    repair.add_argument("--method", choices=MATRIX_METHODS, default="nearest")
    repair.add_argument("--covariance", action="store_true", help="convert a covariance matrix")
    repair.add_argument("--complete", action="store_true", help="fill in missing entries")
    repair.add_argument("--sheet", help="the workbook's sheet")
    repair.add_argument("--encoding", help="the file's encoding, such as cp1250")
    repair.add_argument("--decimal", choices=(".", ","), help="the file's decimal mark")
    repair.add_argument("-o", "--output", help="a CSV file (standard output)")
    repair.set_defaults(run=_repair)
