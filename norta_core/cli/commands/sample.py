"""`norta sample`: rows from a spec."""

import argparse
import sys

from norta_core import files
from norta_core.cli.console import note
from norta_core.cli.options import add_seconds, whole_number
from norta_core.fitting import accuracy_caveat, changes_made
from norta_core.model import NortaModel
from norta_core.sampling.designs import DESIGNS
from norta_core.workspace import SAMPLING_METHODS

PURPOSE = "Draw samples from a spec."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("spec", help="a spec file; its saved method, locks and weights are used")
    parser.add_argument("-n", type=whole_number, required=True, help="number of rows")
    parser.add_argument("--seed", type=whole_number, help="the same seed gives the same rows")
    parser.add_argument("--design", choices=DESIGNS, default="random")
    parser.add_argument("--method", choices=SAMPLING_METHODS, help="a repair, or exact (nearest)")
    parser.add_argument("--clip", action="store_true", help="move targets into each pair's range")
    parser.add_argument("-o", "--output", help=".csv, .xlsx or .parquet (CSV to standard output)")
    add_seconds(parser)


def run(options: argparse.Namespace) -> None:
    saved = files.load_workspace(options.spec)
    workspace = saved.replace(
        method=options.method or saved.method, clip=options.clip or saved.clip
    )
    model = workspace.fit(seconds=options.seconds)
    target = sys.stdout.buffer if options.output is None else options.output
    files.write_samples(
        target, model, options.n, seed=options.seed, design=options.design, workspace=workspace
    )
    if isinstance(model, NortaModel):
        for change in changes_made(model):
            note(change)
    if caveat := accuracy_caveat(workspace.spec):
        note(caveat)
