"""Options that several subcommands share."""

import argparse

from norta_core.files import load_workspace
from norta_core.matching import MEASURES
from norta_core.workspace import Workspace


def whole_number(text: str) -> int:
    """The type of an option that counts something. It may be written as 1e6."""
    try:
        value = int(text) if text.isdigit() else float(text)
        if value >= 0 and value == int(value):
            return int(value)
    except (ValueError, OverflowError):
        pass
    raise argparse.ArgumentTypeError(f"must be a whole number of at least 0, not {text!r}")


def add_seconds(parser: argparse.ArgumentParser, default: float | None = None) -> None:
    parser.add_argument(
        "--seconds",
        type=float,
        default=default,
        help=f"stop searching after this long (default: {default or 'no limit'})",
    )


def add_reading_options(parser: argparse.ArgumentParser) -> None:
    """The options that settle how a table is read, where the file leaves it open."""
    parser.add_argument("--sheet", help="the workbook's sheet")
    parser.add_argument("--encoding", help="the file's encoding, such as cp1250")
    parser.add_argument("--decimal", choices=(".", ","), help="the file's decimal mark")


def add_spec_options(parser: argparse.ArgumentParser) -> None:
    """The spec's file, and the options that a list of variables may need."""
    parser.add_argument(
        "spec", help="a spec file, or a list of variables (CSV or xlsx); its saved choices apply"
    )
    parser.add_argument(
        "--measure", choices=MEASURES, help="the kind of correlation in a list of variables"
    )
    add_reading_options(parser)


def given_workspace(options: argparse.Namespace) -> Workspace:
    """The workspace that the options of `add_spec_options` name."""
    return load_workspace(
        options.spec,
        measure=options.measure,
        sheet=options.sheet,
        encoding=options.encoding,
        decimal=options.decimal,
    )
