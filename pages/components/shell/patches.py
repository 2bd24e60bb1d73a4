"""Every change that we make to Streamlit's internals.

Each has a test that it still takes hold, and pyproject.toml admits only the minor version tested.
"""

import threading
import time
from functools import cache

from streamlit import net_util, runtime
from streamlit.runtime.media_file_manager import MediaFileManager
from streamlit.runtime.pages_manager import PagesManager

SECONDS_BETWEEN_SWEEPS = 30.0


def forbid_address_lookups() -> None:
    """For a request from another site's page, Streamlit would ask an outside service who we are."""
    net_util.get_external_ip = lambda: None  # type: ignore[assignment]
    net_util.get_internal_ip = lambda: None


def route_through_the_app() -> None:
    """Because a pages/ folder exists, a deep link to a cold server would otherwise skip app.py."""
    PagesManager.uses_pages_directory = False


def sweep_files_on_a_timer(manager: MediaFileManager, seconds: float) -> None:
    """Keep each download for at least `seconds`, so that its browser can fetch it.

    Streamlit deletes a file made on request at the second sweep after it, and sweeps after every
    run of every user. Beside a class, that is sooner than a browser can ask for the file.
    """
    sweep = manager.remove_orphaned_files
    manager.remove_orphaned_files = lambda: None  # type: ignore[method-assign]

    def sweep_forever() -> None:
        while True:
            time.sleep(seconds)
            sweep()

    threading.Thread(target=sweep_forever, name="norta-sweeper", daemon=True).start()


@cache
def patch_running_server() -> None:
    """The patches that work from a page, and so also under a plain `streamlit run`."""
    forbid_address_lookups()
    if runtime.exists():
        sweep_files_on_a_timer(runtime.get_instance().media_file_mgr, SECONDS_BETWEEN_SWEEPS)
