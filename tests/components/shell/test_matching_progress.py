from streamlit.testing.v1 import AppTest

from pages.components.shell import matching_progress


def page():
    import streamlit as st

    from norta_core._support.interruption import checkpoint
    from pages.components.session import state
    from pages.components.shell import matching_progress

    if st.session_state.get("cut short"):
        # What the user sees while a run is still matching.
        with matching_progress._ProgressBar(state.spec()).supervisor.supervising():
            checkpoint(0.25)
    elif matching_progress.match_current_spec():
        st.success("The page")


def test_stop_holds_the_pages_back_until_matching_is_started_again(monkeypatch):
    monkeypatch.setattr(matching_progress, "_SECONDS_BEFORE_SHOWING", 0)
    app = AppTest.from_function(page, default_timeout=60)
    app.session_state["cut short"] = True
    app.run()
    assert app.get("progress")[0].proto.text.endswith("25%")

    app.session_state["cut short"] = False
    app.button("stop matching").click().run()
    assert "Your spec is kept" in app.info[0].value and not app.success

    app.button[0].click().run()
    assert app.success and not app.info and not app.get("progress")
