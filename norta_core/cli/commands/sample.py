"""`norta sample`: rows from a spec."""

import argparse
import sys

from norta_core import files
from norta_core.cli.console import note
from norta_core.cli.sampling_options import add_sampling_options, chosen_model, chosen_workspace
from norta_core.errors import NortaError
from norta_core.files.results.notes import model_notes
from norta_core.workspace import Workspace

PURPOSE = "Draw samples from a spec."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_sampling_options(parser)
    parser.add_argument("--outcomes", action="store_true", help="add a column for each outcome")
    parser.add_argument("-o", "--output", help=".csv, .xlsx or .parquet (CSV to standard output)")


def run(options: argparse.Namespace) -> None:
    workspace = chosen_workspace(options)
    n, seed, design = options.n, options.seed, options.design or workspace.design
    if _saves_its_rows(workspace):
        n = workspace.rows if n is None else n
        seed = workspace.seed if seed is None else seed
    elif n is None:
        raise NortaError("This spec file saves no number of rows, so give one with -n.")
    model = chosen_model(workspace, options)
    files.write_samples(
        sys.stdout.buffer if options.output is None else options.output,
        model,
        n,
        seed=seed,
        design=design,
        workspace=workspace,
        outcomes=options.outcomes,
    )
    for sentence in model_notes(model).for_design(design):
        note(sentence)


def _saves_its_rows(workspace: Workspace) -> bool:
    """Whether the file chose rows, a seed or a design. Without, each run gives fresh rows."""
    default = Workspace(workspace.spec)
    return any(getattr(workspace, x) != getattr(default, x) for x in ("rows", "seed", "design"))
