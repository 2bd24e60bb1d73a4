// The browser's half of editor.py. It draws and collects; Python reads every text, and decides.

import { element } from "./dom.js";
import { Grid } from "./grid.js";
import { Keyboard } from "./keyboard.js";
import { MARK_MEANINGS, Matrix } from "./matrix.js";
import { Pointer } from "./pointer.js";
import { Requests } from "./requests.js";
import { RoomPanel } from "./room.js";
import { Selection } from "./selection.js";
import { Toolbar } from "./toolbar.js";

const KEYS =
  "Type to replace a cell, or to fill all that are selected. Shift extends the selection, " +
  "Ctrl+C, V and Z work, and Esc then Tab leaves the grid.";
const LISTED_MARKS = { 1: "unapplied", 2: "conflict", 3: "range", 4: "unreadable" };

await new Promise((resolve) => {
  const href = new URL("editor.css", import.meta.url);
  document.head.append(
    element("link", { rel: "stylesheet", href, onload: resolve, onerror: resolve }),
  );
});

class Editor {
  constructor() {
    this.requests = new Requests();
    this.selection = new Selection();
    this.grid = new Grid(this.selection);
    this.toolbar = new Toolbar(this);
    this.panel = new RoomPanel(this);
    this.keyboard = new Keyboard(this);
    this.pointer = new Pointer(this);
    this.notice = element("div", { class: "mx-notice", role: "status" });
    this.legend = element("div", { class: "mx-legend" });
    const keys = element("div", { id: "mx-keys", class: "mx-caption" }, KEYS);
    const left = element(
      "div",
      { class: "mx-left" },
      this.grid.frame,
      this.notice,
      this.legend,
      keys,
    );
    this.node = element("div", { class: "mx" }, this.toolbar.node, left, this.panel.node);
  }

  update(component) {
    const { data, parentElement } = component;
    if (this.node.parentElement !== parentElement) parentElement.append(this.node);
    this.selection.resize(data.variables.names.length);
    this.requests.connect(component, () => [this.selection.row, this.selection.column]);
    this.matrix = new Matrix(data, this.requests.waiting);
    this.node.ariaBusy = this.requests.waiting.length > 0;
    this.toolbar.show(this.matrix);
    this.grid.show(this.matrix);
    this.panel.showVerdict(data);
    this.showEntry();
    this.showLegend(data.marks);
    if (data.confirmed !== this.noticeFor) this.say(data.notice.text, data.notice.refused);
    this.noticeFor = data.confirmed;
  }

  showEntry() {
    if (this.panel.showEntry() || this.keyboard.typing) this.requests.cancelSelection();
    else this.requests.reportSelection();
  }

  showLegend(marks) {
    const present = Object.keys(LISTED_MARKS).filter((digit) => marks.includes(digit));
    const entries = present.map((digit) => {
      const mark = LISTED_MARKS[digit];
      return element("span", {}, element("i", { "data-mark": mark }), MARK_MEANINGS[mark]);
    });
    this.legend.replaceChildren(...entries);
  }

  select(cell, farCorner = cell) {
    this.selection.moveTo(...cell);
    this.selection.extendTo(...farCorner);
    this.grid.drawCells();
    this.showEntry();
  }

  request(request) {
    const whole = { ...request, layout: this.matrix.layout };
    this.requests.add(whole);
    this.matrix.showAsPending(whole);
    this.node.ariaBusy = true;
    this.grid.drawCells();
    this.panel.showEntry();
  }

  // Edits that share a `gesture` are one step for Undo.
  fill({ rows, columns }, text, gesture = null) {
    this.request({ kind: "fill", rows, columns, text, gesture });
  }

  say(text, refused = false) {
    this.notice.textContent = text;
    this.notice.classList.toggle("mx-refused", refused);
  }
}

// One editor serves the tab, so its selection, zoom and unsent edits outlast a visit to another page.
const editor = new Editor();

export default function (component) {
  editor.update(component);
  return () => editor.node.isConnected || editor.requests.disconnect();
}
