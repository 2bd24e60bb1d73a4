"""Widgets that show a value held elsewhere, which Undo or a click may change behind them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import streamlit as st

from norta_core.errors import NortaError
from pages.components.ui.text import show_error


@dataclass
class _Binding:
    source: tuple[object, object]
    generation: int = 0
    error: str | None = None


def bound(
    widget: Callable[..., object],
    name: str,
    value: object,
    apply: Callable[[Any], None],
    *,
    owner: object = None,
) -> None:
    """Draw `widget(value, key=…, on_change=…)`, and pass what the user enters to `apply`.

    An entry that `apply` refuses stays, beside its error, until `value` or its `owner` changes.
    """
    binding = st.session_state.setdefault(f"{name} binding", _Binding((owner, value)))
    key = f"{name}-{binding.generation}"
    forgotten = key not in st.session_state
    if forgotten:
        binding.error = None
    if binding.source != (owner, value):
        binding.source, binding.error = (owner, value), None
        # A value set through the session state is lost if its run is cut short; a new key is not.
        # The browser may still hold the old value of a widget that the server has forgotten.
        if forgotten or st.session_state[key] != value:
            binding.generation += 1
            key = f"{name}-{binding.generation}"

    def changed() -> None:
        binding.error = None
        try:
            apply(st.session_state[key])
        except NortaError as error:
            binding.error = str(error)

    widget(value, key=key, on_change=changed)
    if binding.error:
        show_error(binding.error)
