import re

import numpy as np
import pytest
from PIL import Image

from norta_core import Workspace, example
from norta_core.files import encode_link

expect = pytest.importorskip("playwright.sync_api").expect
PATIENT = {"timeout": 60_000}
# Where the 3-D scene puts each point of a trace on the screen, nearest first.
ON_SCREEN = """(plot, name) => {
  const scene = plot._fullLayout.scene._scene, box = scene.glplot.canvas.getBoundingClientRect();
  const { model, view, projection } = scene.glplot.cameraParams;
  const times = (m, v) => [0, 1, 2, 3].map(i => v.reduce((sum, x, j) => sum + m[4 * j + i] * x, 0));
  const trace = plot._fullData.find(t => t.name === name);
  return Array.from(trace.x, (x, i) => {
    const scaled = [x, trace.y[i], trace.z[i]].map((r, k) => r * scene.dataScale[k]);
    const [u, v, , w] = times(projection, times(view, times(model, [...scaled, 1])));
    return [w, box.x + box.width * (1 + u / w) / 2, box.y + box.height * (1 - v / w) / 2];
  }).sort((a, b) => a[0] - b[0]).map(place => place.slice(1));
}"""


def scene(app):
    plot = app.main.locator(".scene3d[data-drawn]")
    plot.wait_for()
    app.settle()
    return plot


def camera(plot):
    return plot.evaluate("p => Object.values(p._fullLayout.scene._scene.getCamera().eye)")


def point(plot):
    """Its true place. It is drawn further in, since the shell is thickened."""
    return plot.evaluate(
        "p => Array.from(p._fullData.find(t => t.name === 'the point').customdata[0])"
    )


def until(app, condition):
    for _ in range(300):
        if condition():
            return
        app.page.wait_for_timeout(200)
    raise TimeoutError(app.main.inner_text())


def test_the_camera_stays_where_it_was_turned_while_a_slider_moves_the_point(app):
    fetched = []
    app.page.on("request", lambda request: fetched.append(request.url.endswith("plotly.min.js")))
    plot, mouse = scene(app.open("elliptope")), app.page.mouse
    assert point(plot) == pytest.approx([-0.4, 0.2, 0.8])
    assert app.main.locator("[data-verdict=defective]").count() == 1
    first, box = camera(plot), plot.bounding_box()
    mouse.move(box["x"] + 200, box["y"] + 200)
    mouse.down()
    mouse.move(box["x"] + 300, box["y"] + 220, steps=3)
    mouse.up()
    app.settle()
    turned = camera(plot)
    assert np.linalg.norm(np.subtract(turned, first)) > 0.3
    assert point(plot) == pytest.approx([-0.4, 0.2, 0.8]), "a drag is not a click"

    app.main.get_by_role("slider").first.focus()
    for expected in (-0.399, -0.398):  # The second press needs the focus to have stayed.
        app.page.keyboard.press("ArrowRight")
        until(app, lambda expected=expected: point(plot)[0] == pytest.approx(expected))
    assert camera(plot) == pytest.approx(turned, abs=1e-6)
    app.page.keyboard.press("End")
    app.main.locator("[data-verdict=infeasible]").wait_for()
    assert camera(plot) == pytest.approx(turned, abs=1e-6)
    assert sum(fetched) == 1


def test_a_click_picks_a_grid_point_which_can_become_the_spec(app):
    plot = scene(app.open("elliptope"))
    app.choose("Dots", "0.1 grid")
    app.main.get_by_text("31 up to order").wait_for()
    until(app, lambda: len(plot.evaluate(ON_SCREEN, "Defective dots")) < 50)
    x, y = plot.evaluate(ON_SCREEN, "Defective dots")[0]
    app.page.mouse.move(x, y, steps=2)
    plot.locator(".hovertext").wait_for()
    app.page.mouse.click(x, y)
    until(app, lambda: point(plot) != pytest.approx([-0.4, 0.2, 0.8]))
    picked = np.array(point(plot))
    assert picked == pytest.approx(picked.round(1), abs=1e-6)
    app.settle()
    shown = [float(slider.input_value()) for slider in app.main.get_by_role("slider").all()]
    assert shown == pytest.approx(picked, abs=1e-6)
    app.click("Make it my spec")
    app.wait_for_verdict("defective")


def test_three_of_the_users_own_variables(app):
    spec = example("insurance")
    plot = scene(app.open(f"elliptope?spec={encode_link(Workspace(spec))}"))
    app.click("Choose the three variables")
    app.choose("Variable 3", "Claims")
    until(app, lambda: point(plot) == pytest.approx([0.3, 0.5, 0.35]))
    expect(app.main.get_by_text("Deciding which")).to_have_count(0, **PATIENT)
    app.settle()
    assert point(plot) == pytest.approx([0.3, 0.5, 0.35]), "the old sliders moved it back"
    shares = {
        verdict: float(share)
        for share, verdict in re.findall(r"([\d.]+)% \(.*\) is (\w+)", app.main.inner_text())
    }
    assert shares["undecided"] < shares["defective"] / 4 < shares["infeasible"]


def test_the_view_is_saved_as_a_large_image(app):
    plot = scene(app.open("elliptope"))
    plot.hover()
    with app.page.expect_download() as event:
        plot.locator("[data-title='Save as an image']").click()
    image = Image.open(event.value.path())
    assert image.height == 3 * plot.bounding_box()["height"]
    assert image.convert("RGBA").getpixel((0, image.height - 1)) == (255, 255, 255, 255)
    red, _, blue = np.array(image.convert("RGB"), dtype=int).T
    assert np.mean(red - blue > 60) > 0.1, "the orange shell fills much of it"
