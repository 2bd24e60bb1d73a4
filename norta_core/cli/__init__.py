"""The `norta` command."""

from norta_core.cli.entry_point import main

__all__ = ["main"]
