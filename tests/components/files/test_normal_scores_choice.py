import numpy as np
import pytest
from streamlit.testing.v1 import AppTest

from pages.components.session import jobs


def page():
    import numpy as np
    import streamlit as st

    from norta_core.estimation.data import estimate_spec
    from pages.components.files.normal_scores import offer_normal_scores

    # Two fair coins that agree three times in four, so their correlation is 1/2.
    values = np.repeat([[0.0, 0], [0, 1], [1, 0], [1, 1]], [3, 1, 1, 3], axis=0)
    spec, _ = estimate_spec(values, ["rain", "late"], "pearson")
    st.session_state["chosen"] = offer_normal_scores(spec, values)


def test_normal_scores_are_used_only_on_request_and_their_miss_is_stated(monkeypatch):
    monkeypatch.setattr(jobs, "_SECONDS_BEFORE_SHOWING", 60)
    app = AppTest.from_function(page, default_timeout=60).run()
    assert app.session_state["chosen"].correlation[0, 1] == pytest.approx(0.5)
    assert not app.warning
    app.toggle[0].set_value(True).run()
    assert app.session_state["chosen"].correlation[0, 1] == pytest.approx(
        2 / np.pi * np.arcsin(0.5)
    )
    assert "rain and late get 0.333, where the data have 0.5" in app.warning[0].value
