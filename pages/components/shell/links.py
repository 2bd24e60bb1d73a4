"""The address bar as a share link: read once, then kept equal to the workspace."""

from dataclasses import dataclass

import streamlit as st

from norta_core.errors import LimitError, NortaError
from norta_core.files import decode_link, encode_link
from norta_core.files.specs import LINK_PARAMETER
from norta_core.limits import DASHBOARD
from norta_core.workspace import Workspace
from pages.components.session import state
from pages.components.ui.text import show_error

# Streamlit adds a history entry for each change of the address, so Back would have to step through
# every edit. A change to the link alone replaces the current entry instead.
_QUIET_HISTORY = f"""<style>
[data-testid=stElementContainer]:has(#quiet-history) {{ display: none }}
</style><span id="quiet-history"></span><script>
if (!window.nortaQuietHistory) {{
  window.nortaQuietHistory = true;
  const push = history.pushState.bind(history);
  const place = (address) => {{
    const url = new URL(address, location.href);
    url.searchParams.delete("{LINK_PARAMETER}");
    return url.pathname + url.search;
  }};
  history.pushState = (data, title, address) => place(address) === place(location.href)
    ? history.replaceState(data, title, address) : push(data, title, address);
}}
</script>"""


@dataclass
class _Address:
    in_use: bool = False  # The address stays plain until there is something to keep.
    too_long: bool = False
    refusal: tuple[str, Workspace] | None = None  # Shown until that workspace changes.


def current_link() -> str | None:
    """What follows ``?spec=`` for the current workspace, or None if that would be too long."""
    workspace = state.workspace()

    def encoded() -> str | None:
        try:
            return encode_link(workspace)
        except LimitError:
            return None

    return state.remember("link", workspace, encoded)


def sync_link() -> None:
    """Call once in every run, before anything reads the workspace."""
    st.html(_QUIET_HISTORY, unsafe_allow_javascript=True)
    if "address" not in st.session_state:
        st.session_state["address"] = _opened(st.query_params.get(LINK_PARAMETER))
    address = st.session_state["address"]
    if address.refusal and address.refusal[1] == state.workspace():
        show_error(address.refusal[0])
        st.button("Dismiss", on_click=setattr, args=(address, "refusal", None))
    else:
        address.refusal = None
    address.in_use |= state.can_undo()
    link = current_link() if address.in_use else None
    too_long = address.in_use and link is None
    if too_long and not address.too_long:
        st.toast("This spec is too long for the address bar. To keep it, go to Import and save.")
    address.too_long = too_long
    if link is None:
        st.query_params.pop(LINK_PARAMETER, None)
    elif st.query_params.get(LINK_PARAMETER) != link:
        st.query_params[LINK_PARAMETER] = link


def _opened(link: str | None) -> _Address:
    if link is None:
        return _Address()
    try:
        state.set_workspace(decode_link(link, limits=DASHBOARD))
    except NortaError as error:
        message = f"This link could not be opened, so the spec shown is not its spec. {error}"
        return _Address(refusal=(message, state.workspace()))
    return _Address(in_use=True)
