"""The subcommands of `norta`.

Each is a module with `PURPOSE` (a sentence of help), `add_arguments(parser)` and `run(options)`.
"""

import argparse

from norta_core.cli.commands import check, outcome, reorder, repair, sample

COMMANDS = {
    "check": check,
    "sample": sample,
    "outcome": outcome,
    "reorder": reorder,
    "repair": repair,
}


def add_commands(parser: argparse.ArgumentParser) -> None:
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND")
    for name, command in COMMANDS.items():
        subparser = subparsers.add_parser(
            name, help=command.PURPOSE, description=command.PURPOSE, allow_abbrev=False
        )
        command.add_arguments(subparser)
        subparser.set_defaults(run=command.run)
