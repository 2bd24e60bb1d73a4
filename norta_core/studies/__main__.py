"""Print the published figures beside ours."""

import argparse
import signal
import sys
from collections.abc import Sequence

from norta_core.studies.reproduction.sections import SECTIONS

QUICK_DIVISOR = 50


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser("python -m norta_core.studies", description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(SECTIONS)}; all if none")
    parser.add_argument("--quick", action="store_true", help=f"use 1/{QUICK_DIVISOR} of the draws")
    options = parser.parse_args(arguments)
    for name in options.sections:
        if name not in SECTIONS:
            parser.error(f"there is no section {name!r}; choose from {', '.join(SECTIONS)}")
    for name in options.sections or SECTIONS:
        title, tables = SECTIONS[name]
        print(f"## {title}\n", flush=True)
        for table in tables(QUICK_DIVISOR if options.quick else 1):
            print(f"{table}\n", flush=True)


if __name__ == "__main__":
    # Redirected output on Windows would otherwise fail at the first ∞.
    sys.stdout.reconfigure(encoding="utf-8")  # type: ignore[union-attr]
    if hasattr(signal, "SIGPIPE"):  # End quietly when piped into `head`.
        signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    main()
