"""Import and save: lists of variables, matrices, data and specs in; files and share links out."""

import streamlit as st

from pages.components.files.import_any import import_any
from pages.components.files.import_workspace import save_workspace
from pages.components.files.reorder import reorder_samples
from pages.components.shell import navigation

navigation.begin(
    "Import and save", "You see what was read before anything is replaced, and Undo takes it back."
)
importing, saving, reordering = st.tabs(["Import", "Save and share", "Reorder your samples"])
with importing:
    import_any()
with saving:
    save_workspace()
with reordering:
    reorder_samples()
