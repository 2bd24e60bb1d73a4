import numpy as np
import plotly.colors
import pytest

from pages.components.ui import style
from pages.components.ui.charts import heat_map


def luminance(colour):
    """As the web's accessibility guidelines define it."""
    linear = [c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in colour]
    return np.dot([0.2126, 0.7152, 0.0722], linear)


def test_every_number_stands_out_from_its_cell():
    values = np.linspace(-1, 1, 144)
    text = heat_map(values.reshape(12, 12), list("abcdefghijkl")).data[1].textfont.color
    scale = [[stop, f"rgb{plotly.colors.hex_to_rgb(colour)}"] for stop, colour in style.DIVERGING]
    cells = plotly.colors.sample_colorscale(scale, (values + 1) / 2, colortype="tuple")
    for ink, cell in zip(text, cells, strict=True):
        darker, lighter = sorted([luminance(cell), {"#000000": 0, "#FFFFFF": 1}[ink]])
        assert (lighter + 0.05) / (darker + 0.05) >= 4.5


@pytest.mark.parametrize("d", [4, 12, 60, 200])
def test_long_names_get_distinct_labels_and_stay_whole_for_hover(d):
    names = [f"Civil works, package {i} of the north site (EUR k)" for i in range(d)]
    drawn = heat_map(np.eye(d), names)
    labels = drawn.layout.yaxis.ticktext
    assert len(set(labels)) == len(labels) >= min(d, 25) and max(map(len, labels)) <= 25
    assert list(drawn.data[0].y) == names and drawn.layout.yaxis.scaleanchor == "x"


def test_narrow_cells_drop_only_needless_zeros():
    row = [1, 0.25, -0.25, 0, -0.001, 10.5, -1]
    texts = heat_map(np.tile(row, (7, 1)), list("abcdefg")).data[1].text[:7]
    assert list(texts) == ["1", ".25", "−.25", "0", "0", "10.50", "−1"]
