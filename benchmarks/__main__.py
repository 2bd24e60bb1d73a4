"""Every benchmark in turn, each in a process of its own."""

import subprocess
import sys

NAMES = (
    "matching",
    "sampling",
    "matched",
    "repair",
    "exact",
    "random_matrices",
    "studies",
    "files",
    "response",
    "classroom",
)

for name in NAMES:
    subprocess.run([sys.executable, "-m", f"benchmarks.{name}"], check=True)
