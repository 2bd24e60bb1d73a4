// The browser's half of scene3d.py. It runs again whenever the figure changes.

const shared = (window.nortaScenes ??= { library: null, cameras: new Map() });
const CLICK_PIXELS = 5;
const IMAGE_SCALE = 3;

function loadPlotly(address) {
  shared.library ??= new Promise((resolve, reject) => {
    const script = document.createElement("script");
    script.src = address;
    script.onload = () => resolve(window.Plotly);
    script.onerror = () => {
      shared.library = null;
      reject(new Error("the drawing library did not load"));
    };
    document.head.append(script);
  });
  return shared.library;
}

const sceneOf = (plot) => plot._fullLayout?.scene?._scene;

function keepCamera(plot) {
  const scene = sceneOf(plot);
  if (scene?.glplot) shared.cameras.set(plot.request.data.key, scene.getCamera());
}

// Plotly fits a scene to the height, so step back where the width is less.
function firstView(layout, plot) {
  const camera = layout.scene?.camera ?? {};
  const { x, y, z } = camera.eye ?? { x: 1.25, y: 1.25, z: 1.25 };
  const back = Math.max(1, plot.request.data.height / (plot.clientWidth || Infinity));
  return { ...camera, eye: { x: x * back, y: y * back, z: z * back } };
}

function themed(layout, plot) {
  const { color, fontFamily } = getComputedStyle(plot);
  const grid = Number(color.match(/\d+/)[0]) > 128 ? "#4A4D52" : "#D0D4D9";
  const axis = { showbackground: false, gridcolor: grid, zerolinecolor: grid, showspikes: false };
  const scene = { dragmode: "turntable", ...layout.scene };
  for (const name of ["xaxis", "yaxis", "zaxis"]) scene[name] = { ...axis, ...scene[name] };
  scene.camera = shared.cameras.get(plot.request.data.key) ?? firstView(layout, plot);
  return {
    ...layout,
    scene,
    height: plot.request.data.height,
    font: { color, family: fontFamily, ...layout.font },
    paper_bgcolor: "rgba(0, 0, 0, 0)",
    modebar: { bgcolor: "rgba(0, 0, 0, 0)", color: "#868E96", activecolor: color },
    uirevision: "kept",
  };
}

// The view on screen, sharp enough for a slide, on the page's background so that its text shows.
function saveImage(plot, Plotly) {
  keepCamera(plot);
  const { data, layout } = JSON.parse(plot.request.data.figure);
  const background = getComputedStyle(plot).getPropertyValue("--st-background-color").trim();
  const whole = { data, layout: { ...themed(layout, plot), paper_bgcolor: background || "white" } };
  const size = { width: plot.clientWidth, height: plot.request.data.height, scale: IMAGE_SCALE };
  return Plotly.downloadImage(whole, { format: "png", filename: plot.request.data.key, ...size });
}

async function draw(plot) {
  const Plotly = await loadPlotly(plot.request.data.library);
  if (!plot.isConnected) return;
  const { data, layout } = JSON.parse(plot.request.data.figure);
  const first = !plot._fullLayout;
  if (first) plot.replaceChildren();
  // Plotly's own reset would return to the camera of the last redraw, which is the user's.
  const reset = {
    name: "Reset the view",
    icon: Plotly.Icons.home,
    click: () => Plotly.relayout(plot, { "scene.camera": firstView(layout, plot) }),
  };
  const save = {
    name: "Save as an image",
    icon: Plotly.Icons.camera,
    click: () => saveImage(plot, Plotly),
  };
  keepCamera(plot);
  await Plotly.react(plot, data, themed(layout, plot), {
    displaylogo: false,
    modeBarButtons: [[reset, save]],
  });
  // A translucent surface would otherwise hide the points inside it from the pointer.
  for (const object of sceneOf(plot)?.glplot?.objects ?? []) {
    const skipped = object._trace?.data?.hoverinfo === "skip";
    if (skipped === Object.hasOwn(object, "drawPick")) continue;
    if (skipped) object.drawPick = () => {};
    else delete object.drawPick;
    object.dirty = true;
  }
  if (first) listen(plot, Plotly);
  plot.dataset.drawn = Number(plot.dataset.drawn ?? 0) + 1;
}

function redraw(plot) {
  plot.queue = (plot.queue ?? Promise.resolve())
    .then(() => draw(plot))
    .catch((error) => (plot.textContent = `The 3-D view failed: ${error.message}.`));
}

function listen(plot, Plotly) {
  // Plotly calls the start of every drag a click, so tell the two apart here.
  let under = null;
  let pressed = null;
  plot.on("plotly_hover", (event) => (under = event.points[0]));
  plot.on("plotly_click", (event) => (under = event.points[0]));
  plot.on("plotly_unhover", () => (under = null));
  plot.addEventListener("pointerdown", (event) => (pressed = event), true);
  plot.addEventListener(
    "pointerup",
    (event) => {
      if (!pressed || !plot.request.data.clickable || event.target.tagName !== "CANVAS") return;
      if (Math.hypot(event.x - pressed.x, event.y - pressed.y) > CLICK_PIXELS) return;
      // After a tap, the point is known only once the next frames are drawn.
      requestAnimationFrame(() =>
        requestAnimationFrame(() => {
          if (!under) return;
          const { curveNumber: trace, pointNumber } = under;
          const [x, y, z] = under.customdata ?? [under.x, under.y, under.z];
          plot.request.setTriggerValue("click", { trace, index: pointNumber ?? 0, x, y, z });
        }),
      );
    },
    true,
  );
  // A change of theme changes the inherited colour, and so ends a transition.
  plot.addEventListener("transitionend", (event) => event.target === plot && redraw(plot));
  plot.resizes = new ResizeObserver(() => {
    if (plot.clientWidth && Math.abs(plot.clientWidth - plot._fullLayout.width) > 1) {
      keepCamera(plot);
      const camera = shared.cameras.get(plot.request.data.key);
      Plotly.relayout(plot, { width: plot.clientWidth, "scene.camera": camera });
    }
  });
  plot.resizes.observe(plot);
}

export default function (request) {
  let plot = request.parentElement.querySelector(".scene3d");
  if (!plot) {
    plot = request.parentElement.appendChild(document.createElement("div"));
    plot.className = "scene3d";
    plot.textContent = "Loading the 3-D view…";
    plot.style.cssText = "width: 100%; overflow: hidden; transition: color 1ms";
    plot.style.color = "var(--st-text-color)";
  }
  const changed = ["figure", "height"].some(
    (part) => plot.request?.data[part] !== request.data[part],
  );
  plot.request = request;
  if (changed) redraw(plot);
  // Browsers allow only a few WebGL contexts, so give this one back on leaving the page.
  return () =>
    setTimeout(async () => {
      if (plot.isConnected || !plot._fullLayout) return;
      keepCamera(plot);
      plot.resizes?.disconnect();
      (await shared.library).purge(plot);
    });
}
