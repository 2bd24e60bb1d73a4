"""`norta check`: the verdict on a spec."""

import argparse
import json

from norta_core.cli.console import note, write_result
from norta_core.cli.options import add_seconds, add_spec_options, given_workspace
from norta_core.diagnosis import diagnose
from norta_core.fitting import accuracy_caveat

PURPOSE = "Say whether NORTA, or anything, can meet a spec."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_spec_options(parser)
    parser.add_argument("--json", action="store_true", help="verdict, reason, eigenvalues as JSON")
    add_seconds(parser, default=10)


def run(options: argparse.Namespace) -> None:
    spec = given_workspace(options).spec
    diagnosis = diagnose(spec, seconds=options.seconds)
    if caveat := accuracy_caveat(spec):
        note(caveat)
    if options.json:
        report = {
            "verdict": str(diagnosis.verdict),
            "reason": diagnosis.reason,
            "eigenvalues": diagnosis.eigenvalues.tolist(),
        }
        write_result(json.dumps(report) + "\n")
    else:
        write_result(f"{diagnosis.verdict}: {diagnosis.reason}\n")
