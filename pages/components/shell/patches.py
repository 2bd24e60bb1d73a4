"""Every change that we make to Streamlit's internals.

Each has a test that it still takes hold, and pyproject.toml admits only the minor version tested.
"""

import gc
import threading
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from streamlit import net_util, runtime
from streamlit.runtime.media_file_manager import MediaFileManager
from streamlit.runtime.pages_manager import PagesManager
from streamlit.runtime.state.session_state import WStates, _is_stale_widget

SECONDS_BETWEEN_SWEEPS = 30.0
_FIRST_RUN = threading.Lock()  # Taken once, and never released.


def forbid_address_lookups() -> None:
    """For a request from another site's page, Streamlit would ask an outside service who we are."""
    net_util.get_external_ip = lambda: None  # type: ignore[assignment]
    net_util.get_internal_ip = lambda: None


def route_through_the_app() -> None:
    """Because a pages/ folder exists, a deep link to a cold server would otherwise skip app.py."""
    PagesManager.uses_pages_directory = False


def silence_removed_widgets() -> None:
    """Drop a widget's callback when the widget leaves the page.

    A busy browser can send a removed widget's last value once more. Streamlit takes that for a
    change, and the callback would put the old value back into the user's work.
    """
    remove_values = WStates.remove_stale_widgets

    def remove_values_and_callbacks(
        self: WStates, active_widget_ids: frozenset[str], fragment_ids_this_run: list[str] | None
    ) -> None:
        remove_values(self, active_widget_ids, fragment_ids_this_run)
        for widget in list(self.widget_metadata.values()):
            if widget.callback is None:
                continue
            if _is_stale_widget(widget, active_widget_ids, fragment_ids_this_run):
                self.set_widget_metadata(replace(widget, callback=None, callback_args=None))

    WStates.remove_stale_widgets = remove_values_and_callbacks  # type: ignore[method-assign]


def take_over_sweeping(manager: MediaFileManager) -> Callable[[], None]:
    """Stop Streamlit from sweeping unused files away, and return the function that does.

    It deletes a file made on request at the second sweep after it, and sweeps after every run of
    every user. Beside a class, that is sooner than a browser can ask for the file.
    """
    sweep = manager.remove_orphaned_files
    manager.remove_orphaned_files = lambda: None  # type: ignore[method-assign]
    return sweep


def drop_expired_sessions(server: Any) -> None:
    """Free the data of users who have left. Streamlit does so only when another user leaves."""
    server._session_mgr._session_storage._cache.expire()


def _keep_house(server: runtime.Runtime, sweep: Callable[[], None]) -> None:
    """Free old downloads, and the data of users who have left, even while nobody is active."""
    loop = server._get_async_objs().eventloop

    def clean() -> None:
        loop.call_later(SECONDS_BETWEEN_SWEEPS, clean)
        drop_expired_sessions(server)
        gc.collect()  # A session is full of cycles, which an idle server would never collect.
        sweep()

    loop.call_soon_threadsafe(clean)


def patch_running_server() -> None:
    """The patches that work from a page, and so also under a plain `streamlit run`."""
    if not _FIRST_RUN.acquire(blocking=False):
        return
    forbid_address_lookups()
    silence_removed_widgets()
    if runtime.exists():
        server = runtime.get_instance()
        _keep_house(server, take_over_sweeping(server.media_file_mgr))
