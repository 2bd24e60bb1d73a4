"""Specify: the marginals and the correlation matrix."""

import streamlit as st

from pages.components.matrix.section import correlations_section
from pages.components.shell import navigation
from pages.components.specify import editing
from pages.components.specify.variable_editor import variable_form
from pages.components.specify.variable_list import variable_list

navigation.begin("Specify")
draft = editing.draft()

overview, form = st.columns(2, gap="medium")
with overview:
    st.markdown("**Marginals**: each variable's own distribution. Click one to edit it.")
    variable_list(draft)
with form:
    variable_form(draft)

correlations_section(draft)
navigation.link("diagnose", "See how NORTA handles it")
