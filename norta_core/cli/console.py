"""What the command prints: results on standard output, and all else on standard error."""

import sys
import warnings

from norta_core._support.atomic import replacing
from norta_core.errors import NortaWarning


def write_result(text: str, path: str | None = None) -> None:
    """Write UTF-8 to standard output, or to a CSV file, which appears whole or not at all."""
    if path is None:
        sys.stdout.buffer.write(text.encode())
        return
    from norta_core.files.tables.csv_out import csv_bytes  # Starting the dashboard needs no SciPy.

    with replacing(path) as file:
        file.write(csv_bytes(text))


def note(message: str) -> None:
    """Tell the user something, once, in the same way as the library's own warnings."""
    warnings.warn(message, NortaWarning, stacklevel=2)


def print_message(message: object) -> None:
    """One line on standard error."""
    print("norta:", " ".join(str(message).split()), file=sys.stderr)
