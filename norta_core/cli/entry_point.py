"""The `norta` command."""

import argparse
import os
import sys
import warnings
from collections.abc import Sequence
from typing import NoReturn

from norta_core.cli.console import print_message
from norta_core.cli.launcher import serve
from norta_core.errors import NortaError, NortaWarning

BAD_INPUT = 2


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status. Results go to stdout, and all else to stderr."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("default", NortaWarning)
            warnings.showwarning = lambda message, *_, **__: print_message(message)
            options = _parse(arguments)
            options.run(options)
            sys.stdout.flush()
    except BrokenPipeError:  # The reader, such as `head`, has all it wants.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (NortaError, OSError) as error:
        print_message(f"error: {error}")
        return BAD_INPUT
    except KeyboardInterrupt:
        return 130
    return 0


def _dashboard(options: argparse.Namespace) -> None:
    serve(options.host, options.port, open_browser=not options.no_browser)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise NortaError(f"{message}; see {self.prog} --help.")


def _parse(arguments: Sequence[str] | None) -> argparse.Namespace:
    parser = _Parser(
        prog="norta",
        description="Correlated random vectors. With no command, starts the dashboard.",
        allow_abbrev=False,
        add_help=False,
    )
    parser.add_argument("--host", default="127.0.0.1", help="address to listen on (127.0.0.1)")
    parser.add_argument("--port", type=int, help="port (8501, or the next free one)")
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")
    parser.set_defaults(run=_dashboard)
    options, others = parser.parse_known_args(arguments)
    if not others:
        return options
    from norta_core.cli.commands import add_commands  # It loads SciPy, which takes a second.

    parser.add_argument("-h", "--help", action="help", help="show this help")
    add_commands(parser)
    return parser.parse_args(arguments)
