// The mouse and touch: selecting, zooming, and naming the pair under the pointer.

import { element, place } from "./dom.js";

export class Pointer {
  constructor(editor) {
    Object.assign(this, { editor, grid: editor.grid, selection: editor.selection });
    this.tip = element("div", { class: "mx-tip", "aria-hidden": true });
    this.tip.hidden = true;
    this.grid.frame.append(this.tip);
    const { scroller } = this.grid;
    scroller.addEventListener("pointerdown", (event) => this.press(event));
    scroller.addEventListener("pointermove", (event) => this.move(event));
    scroller.addEventListener("pointerup", (event) => this.release(event));
    scroller.addEventListener("pointerleave", () => (this.tip.hidden = true));
    scroller.addEventListener("keydown", () => (this.tip.hidden = true));
    scroller.addEventListener("click", (event) => this.click(event));
    scroller.addEventListener(
      "dblclick",
      (event) => this.isOnCell(event) && editor.keyboard.startTyping(),
    );
    scroller.addEventListener("wheel", (event) => this.wheel(event), { passive: false });
  }

  isOnCell({ target }) {
    return this.grid.body.contains(target) && !target.closest("[role=rowheader], input");
  }

  // A finger selects on its click, so that dragging it still scrolls.
  press(event) {
    this.byTouch = event.pointerType === "touch";
    if (this.byTouch || event.button !== 0 || !this.isOnCell(event)) return;
    const cell = this.grid.cellAt(event);
    if (event.shiftKey) this.editor.select([this.selection.row, this.selection.column], cell);
    else this.editor.select(cell);
    this.grid.body.setPointerCapture(event.pointerId);
    this.dragging = true;
  }

  release() {
    this.dragging = false;
  }

  move(event) {
    this.tip.hidden = event.pointerType === "touch" || !this.isOnCell(event);
    if (this.tip.hidden) return;
    const cell = this.grid.cellAt(event);
    if (this.dragging && event.buttons) {
      this.editor.select([this.selection.row, this.selection.column], cell);
      this.grid.reveal(...cell);
    }
    this.tip.textContent = this.editor.matrix.description(...cell);
    const frame = this.grid.frame.getBoundingClientRect();
    const left = Math.min(event.clientX - frame.left + 14, frame.width - this.tip.offsetWidth);
    place(this.tip, { left: Math.max(left, 0), top: event.clientY - frame.top + 20 });
  }

  click(event) {
    const last = this.selection.d - 1;
    const header = event.target.closest("[data-position]");
    const band = event.target.closest(".mx-band");
    if (band) {
      const { first, last: end } = band.dataset;
      this.editor.select([Number(first), Number(first)], [Number(end), Number(end)]);
    } else if (header) {
      const position = Number(header.dataset.position);
      if (header.role === "rowheader") this.editor.select([position, 0], [position, last]);
      else this.editor.select([0, position], [last, position]);
    } else if (this.byTouch && this.isOnCell(event)) {
      const cell = this.grid.cellAt(event);
      if (this.selection.contains(...cell)) this.editor.keyboard.startTyping();
      else this.editor.select(cell);
    }
  }

  wheel(event) {
    if (!event.ctrlKey) return;
    event.preventDefault();
    this.editor.select(this.grid.cellAt(event));
    this.grid.zoomBy(event.deltaY < 0 ? 1.3 : 1 / 1.3);
  }
}
