"""Each patch still takes hold. Stand-ins take the place of every lookup, so none is ever made."""

import time
import tomllib
import weakref
from pathlib import Path
from types import SimpleNamespace

import pytest
import streamlit
from streamlit import net_util
from streamlit.runtime.media_file_manager import MediaFileManager
from streamlit.runtime.memory_media_file_storage import MemoryMediaFileStorage
from streamlit.runtime.memory_session_storage import MemorySessionStorage
from streamlit.runtime.pages_manager import PagesManager
from streamlit.runtime.state.session_state import WStates
from streamlit.runtime.websocket_session_manager import WebsocketSessionManager
from streamlit.testing.v1 import AppTest
from streamlit.web.server.server_util import is_url_from_allowed_origins

from pages.components.shell import patches

ROOT = Path(__file__).parents[3]


def test_only_the_tested_minor_version_is_admitted():
    major, minor = map(int, streamlit.__version__.split(".")[:2])
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    assert f"streamlit>={major}.{minor},<{major}.{minor + 1}" in project["dependencies"]


def test_a_foreign_origin_causes_no_address_lookup(monkeypatch):
    lookups = []
    monkeypatch.setattr(net_util, "get_external_ip", lambda: lookups.append("external"))
    monkeypatch.setattr(net_util, "get_internal_ip", lambda: lookups.append("internal"))
    assert not is_url_from_allowed_origins("http://other.invalid")
    assert sorted(lookups) == ["external", "internal"]  # Streamlit still goes through these two.
    patches.forbid_address_lookups()
    assert not is_url_from_allowed_origins("http://other.invalid")
    assert len(lookups) == 2


def test_the_pages_folder_does_not_take_over_the_routing(monkeypatch):
    monkeypatch.setattr(PagesManager, "uses_pages_directory", None)
    PagesManager(str(ROOT / "app.py"))
    assert PagesManager.uses_pages_directory
    patches.route_through_the_app()
    PagesManager(str(ROOT / "app.py"))
    assert not PagesManager.uses_pages_directory


@pytest.mark.parametrize("patched", [False, True])
def test_other_users_runs_do_not_delete_a_download(patched):
    manager = MediaFileManager(MemoryMediaFileStorage("/media"))
    sweep = patches.take_over_sweeping(manager) if patched else manager.remove_orphaned_files
    address = manager.execute_deferred(manager.add_deferred(lambda: b"rows", "text/csv", "1"))
    name = address.rpartition("/")[2]
    for _ in range(5):
        manager.remove_orphaned_files()
    assert (manager.read_file(name) is not None) == patched
    sweep()
    sweep()
    assert manager.read_file(name) is None


def page_that_replaces_its_slider():
    import streamlit as st

    calls = st.session_state.setdefault("calls", [])
    key = st.session_state.get("slider key", "old")
    st.slider("Entry", key=key, on_change=calls.append, args=(key,))


@pytest.mark.parametrize("patched", [False, True])
def test_the_echo_of_a_removed_widget_is_no_change(patched, monkeypatch):
    monkeypatch.setattr(WStates, "remove_stale_widgets", WStates.remove_stale_widgets)
    if patched:
        patches.silence_removed_widgets()
    app = AppTest.from_function(page_that_replaces_its_slider, default_timeout=60).run()
    echo = app._tree.get_widget_states()
    app.session_state["slider key"] = "new"
    app.run()
    app._run(echo)
    app.slider("new").set_value(5).run()
    assert app.session_state["calls"] == (["new"] if patched else ["old", "new"])


def test_an_expired_session_is_let_go():
    class Session:
        id = "departed"

    storage, session = MemorySessionStorage(ttl_seconds=0.01), Session()
    manager = WebsocketSessionManager(storage, None, None, None)
    storage.save(SimpleNamespace(session=session))
    held = weakref.ref(session)
    del session
    time.sleep(0.02)
    assert held() is not None
    patches.drop_expired_sessions(SimpleNamespace(_session_mgr=manager))
    assert held() is None
