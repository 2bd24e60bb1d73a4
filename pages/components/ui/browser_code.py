"""Mounting a folder of our own JavaScript modules as a component, with no build step."""

import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import streamlit as st
from streamlit.components.v1 import declare_component


@cache
def _loader(module: Path) -> str:
    """A script that hands over to `module`, whose folder the server offers as plain files.

    A browser fetches those once, where inline code would travel with every run. The folder's
    address holds a digest of its files, so that an upgrade never meets a cached copy.
    """
    contents = b"".join(path.read_bytes() for path in sorted(module.parent.iterdir()))
    name = f"{module.stem}-{hashlib.sha256(contents).hexdigest()[:12]}"
    folder = declare_component(name, path=module.parent).name
    return (
        f'const address = new URL("component/{folder}/{module.name}", document.baseURI);\n'
        "export default (await import(address)).default;"
    )


def mount(module: Path, *, key: str, data: dict[str, Any], on_message: Callable[[], None]) -> None:
    """Run the default export of `module` with `data`. It answers in its state value "message"."""
    component = st.components.v2.component(module.stem, js=_loader(module), isolate_styles=False)
    component(key=key, data=data, on_message_change=on_message)
