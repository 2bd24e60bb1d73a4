"""Showing users' text as text."""

import html
import re

import streamlit as st

# Words of letters, digits and harmless punctuation, which Markdown leaves alone.
_PLAIN_WORD = re.compile(r"(?!.*(www\.|--|__|_\b|\b_))[\w.,;'\"()/%?−±×≤≥≈…‘’“”√′∞-]*:?", re.I)
_LIST_MARKER = re.compile(r"^(\d*)([-.)])(?= |$)")


def markdown_text(text: object) -> str:
    """`text` for any place that renders Markdown. Words that could be markup go in code spans."""

    def word(match: re.Match[str]) -> str:
        if _PLAIN_WORD.fullmatch(match[0]):
            return match[0]
        fence = "`" * (1 + max(map(len, re.findall("`+", match[0])), default=0))
        return f"{fence} {match[0]} {fence}"

    return _LIST_MARKER.sub(r"\1\\\2", re.sub(r"\S+", word, " ".join(str(text).split())))


def shortened(name: str, length: int) -> str:
    """Cut in the middle, since like names often differ only at the end."""
    tail = (length - 1) // 2
    return name if len(name) <= length else f"{name[: length - 1 - tail]}…{name[-tail:]}"


def chart_text(text: object, length: int | None = None) -> str:
    """`text` for Plotly, which reads HTML tags, cut to `length` characters if given."""
    text = shortened(str(text), length) if length else str(text)
    return html.escape(text, quote=False).replace("%{", "%&#123;").replace("$", "&#36;")


def scene_text(name: str, length: int = 14) -> str:
    """A name for a 3-D axis, which strips tags but shows entities as they are written."""
    return shortened(name, length).replace("<", "‹").replace(">", "›").replace("$", "＄")


def show_error(message: object) -> None:
    st.error(markdown_text(message))


def show_warning(message: object) -> None:
    st.warning(markdown_text(message))


def show_note(message: object) -> None:
    st.info(markdown_text(message))
