"""The share link of the current workspace."""

from urllib.parse import urljoin

import streamlit as st

from norta_core.errors import LimitError
from norta_core.files import encode_link
from norta_core.files.links import LINK_PARAMETER
from pages.components.session import state


def current_link() -> str | None:
    """What follows ``#spec=`` for the current workspace, or None if that would be too long."""
    workspace = state.workspace()

    def encoded() -> str | None:
        try:
            return encode_link(workspace)
        except LimitError:
            return None

    return state.remember("link", workspace, encoded)


def share_address(link: str) -> str:
    """The whole address. A browser never sends what follows "#", so no proxy can refuse it."""
    return urljoin(st.context.url or "", f"specify#{LINK_PARAMETER}={link}")
