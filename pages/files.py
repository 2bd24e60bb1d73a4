"""Import and save: data and matrices in; spec files and share links out, and in again."""

import streamlit as st

from pages.components.files.import_data import import_data
from pages.components.files.import_matrix import import_matrix
from pages.components.files.import_workspace import open_workspace, save_workspace
from pages.components.shell import navigation

navigation.begin(
    "Import and save", "You see what was read before anything is replaced, and Undo takes it back."
)
data, matrix, save, reopen = st.tabs(["Data set", "Matrix", "Save and share", "Open"])
with data:
    import_data()
with matrix:
    import_matrix()
with save:
    save_workspace()
with reopen:
    open_workspace()
