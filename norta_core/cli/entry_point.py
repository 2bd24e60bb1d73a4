"""The `norta` command: its arguments, and how each way of ending becomes an exit status."""

import argparse
import contextlib
import errno
import os
import sys
import warnings
from collections.abc import Sequence
from typing import NoReturn

import norta_core
from norta_core.cli.console import print_message
from norta_core.cli.launcher import serve
from norta_core.errors import NortaError, NortaWarning

SUCCESS = 0
BAD_INPUT = 2
INTERRUPTED = 130  # As a shell reports Ctrl+C.


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the `norta` command. Results go to standard output, and all else to standard error.

    Parameters
    ----------
    arguments : sequence of str, optional
        The words after ``norta``. By default, those of this process. With no subcommand among
        them, the dashboard is served until it is stopped.

    Returns
    -------
    int
        The exit status: 0, or 2 for input that cannot be used or is too large, or 130 after Ctrl+C.

    Examples
    --------
    >>> from norta_core.cli import main
    >>> main(["check", "no-such-file.json"])
    2
    """
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("default", NortaWarning)
            warnings.showwarning = lambda message, *_, **__: print_message(message)
            options = _parse(arguments)
            options.run(options)
            sys.stdout.flush()
    except NortaError as error:
        print_message(f"error: {error}")
        return BAD_INPUT
    except MemoryError:
        print_message("error: Out of memory. Try fewer variables or rows, or a smaller file.")
        return BAD_INPUT
    except OSError as error:
        _discard_output()
        if _is_closed_pipe(error):  # The reader, such as `head`, has all it wants.
            return SUCCESS
        print_message(f"error: {error}")
        return BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED
    return SUCCESS


def _is_closed_pipe(error: OSError) -> bool:
    """Windows reports a write to a closed pipe as an invalid argument."""
    if isinstance(error, BrokenPipeError):
        return True
    return error.errno == errno.EINVAL and error.filename is None


def _discard_output() -> None:
    """Python flushes standard output as it exits, which would fail once more."""
    with contextlib.suppress(OSError, AttributeError):  # Not every stream has a descriptor.
        descriptor = sys.stdout.fileno()
        os.dup2(os.open(os.devnull, os.O_WRONLY), descriptor)


def _serve_dashboard(options: argparse.Namespace) -> None:
    serve(
        options.host,
        options.port,
        open_browser=not options.no_browser,
        allowed_hosts=options.allowed_host,
    )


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
    parser.add_argument(
        "--allowed-host",
        action="append",
        default=[],
        metavar="NAME",
        help="a name by which browsers reach the server, as behind a proxy; may be repeated",
    )
    parser.add_argument("--version", action="version", version=f"norta {norta_core.__version__}")
    parser.set_defaults(run=_serve_dashboard)
    options, others = parser.parse_known_args(arguments)
    if not others:
        return options
    from norta_core.cli.commands import add_commands  # It loads SciPy, which takes a second.

    parser.add_argument("-h", "--help", action="help", help="show this help")
    add_commands(parser)
    return parser.parse_args(arguments)
