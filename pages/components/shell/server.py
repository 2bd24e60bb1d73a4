"""The script that `norta` hands over to. Its arguments are options of `streamlit run`."""

import gc
import importlib
import os
import sys
import threading
import time
from pathlib import Path

from streamlit import runtime
from streamlit.web import cli

APP = Path(__file__).resolve().parents[3] / "app.py"


def _warm_up() -> None:
    """Load the dashboard while the browser is still fetching its own code."""
    try:
        while not runtime.exists() or runtime.get_instance().state == runtime.RuntimeState.INITIAL:
            time.sleep(0.01)
        # This is app.py's only import, so an early visitor waits on it and meets nothing half made.
        importlib.import_module("pages.components.shell.frame")
    finally:
        gc.freeze()  # Libraries hold most objects, and need not be scanned again.
        gc.enable()


if __name__ == "__main__":
    gc.disable()
    # BLAS threads spin while they wait, and so take the cores that other users' pages need.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    sys.path.insert(0, str(APP.parent))  # Installed, `pages` is inside another package.
    from pages.components.shell import patches

    patches.forbid_address_lookups()
    patches.route_through_the_app()
    sys.setswitchinterval(0.001)  # Each message would otherwise wait 5 ms behind every busy thread.
    threading.Thread(target=_warm_up, daemon=True).start()
    cli.main(["run", str(APP), *sys.argv[1:]], prog_name="streamlit")
