"""The dashboard's router. Start it with `norta`, or `streamlit run app.py`."""

from pages.components.shell import frame

frame.run()
