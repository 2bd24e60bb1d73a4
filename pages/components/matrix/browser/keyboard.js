// A spreadsheet's keys and clipboard, and the field in which a cell is typed.

import { element, place } from "./dom.js";

const ARROWS = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };
const PAGE_ROWS = 10;
const NARROWEST_FIELD = 64;

export class Keyboard {
  constructor(editor) {
    Object.assign(this, { editor, grid: editor.grid, selection: editor.selection });
    this.field = element("input", {
      class: "mx-field",
      autocomplete: "off",
      enterkeyhint: "done",
      onkeydown: (event) => this.keyInField(event),
      onblur: () => this.finishTyping(true),
    });
    this.field.hidden = true;
    this.grid.body.append(this.field);
    this.grid.onArranged = () => this.placeField();
    this.grid.scroller.addEventListener("keydown", (event) => {
      event.stopPropagation(); // Streamlit has keys of its own, such as R.
      if (event.target === this.grid.scroller && this.keyInGrid(event)) event.preventDefault();
    });
    // Browsers send these to the document when the focus is not in a text field.
    document.addEventListener("copy", (event) => this.hasFocus() && this.copy(event));
    document.addEventListener("paste", (event) => this.hasFocus() && this.paste(event));
  }

  hasFocus() {
    return document.activeElement === this.grid.scroller;
  }

  // Returns whether the key was ours.
  keyInGrid(event) {
    const { key, shiftKey } = event;
    const command = (event.ctrlKey || event.metaKey) && !event.altKey;
    const mayLeave = this.escaped;
    if (key !== "Shift") this.escaped = key === "Escape";
    const { d, row, column } = this.selection;
    if (key in ARROWS)
      this.step(
        ARROWS[key].map((step) => step * (command ? d : 1)),
        shiftKey,
      );
    else if (key === "PageUp") this.step([-PAGE_ROWS, 0], shiftKey);
    else if (key === "PageDown") this.step([PAGE_ROWS, 0], shiftKey);
    else if (key === "Home") this.step([command ? -d : 0, -d], shiftKey);
    else if (key === "End") this.step([command ? d : 0, d], shiftKey);
    else if (key === "Tab") return !mayLeave && this.tab(shiftKey);
    else if (key === "Escape") this.editor.select([row, column]);
    else if (key === "Enter" || key === "F2") this.startTyping();
    else if (key === "Delete" || key === "Backspace") this.editor.fill(this.selection.cells(), "0");
    else if (command) return this.commandKey(key.toLowerCase(), shiftKey);
    else if (key.length === 1) this.startTyping(key);
    else return false;
    return true;
  }

  commandKey(key, shift) {
    const last = this.selection.d - 1;
    if (key === "z") this.editor.request({ kind: shift ? "redo" : "undo" });
    else if (key === "y") this.editor.request({ kind: "redo" });
    else if (key === "a") this.editor.select([0, 0], [last, last]);
    else if (key === "f") this.editor.toolbar.startFinding();
    else return false;
    return true;
  }

  step([down, right], extend) {
    const { row, column, farRow, farColumn } = this.selection;
    if (extend) this.editor.select([row, column], [farRow + down, farColumn + right]);
    else this.editor.select([row + down, column + right]);
    this.grid.reveal(this.selection.farRow, this.selection.farColumn);
  }

  // Returns false past either end, so that the focus moves on.
  tab(backwards) {
    const { d, row, column } = this.selection;
    const next = row * d + column + (backwards ? -1 : 1);
    if (next < 0 || next >= d * d) return false;
    this.step([Math.floor(next / d) - row, (next % d) - column], false);
    return true;
  }

  // `firstCharacter` replaces the cell's text. Without it, the text is there to be changed.
  startTyping(firstCharacter) {
    const { row, column } = this.selection;
    const { matrix } = this.editor;
    if (row === column && this.selection.isOneCell()) {
      this.editor.say("A variable's correlation with itself is always 1.");
      return;
    }
    this.editor.requests.cancelSelection();
    this.grid.makeReadable();
    this.grid.reveal(row, column);
    this.typing = { cells: this.selection.cells(), replacing: firstCharacter !== undefined };
    this.field.hidden = false;
    this.field.value = firstCharacter ?? matrix.text(row, column);
    this.field.setAttribute("aria-label", `Correlation of ${matrix.pairName(row, column)}`);
    this.placeField();
    this.field.focus({ preventScroll: true });
    if (!this.typing.replacing) this.field.select();
  }

  placeField() {
    const box = this.grid.box(this.selection.row, this.selection.column);
    const width = Math.max(box.width, NARROWEST_FIELD);
    place(this.field, {
      ...box,
      width,
      left: Math.min(box.left, this.grid.body.offsetWidth - width),
    });
  }

  keyInField(event) {
    const { key, shiftKey } = event;
    const isArrow = key in ARROWS && (this.typing.replacing || ARROWS[key][0] !== 0);
    if (event.isComposing || !(isArrow || ["Enter", "Tab", "Escape"].includes(key))) return;
    event.preventDefault();
    // Moving first lets one message carry both the edit and the new selection.
    if (isArrow) this.step(ARROWS[key], false);
    else if (key === "Tab") this.tab(shiftKey);
    else if (key === "Enter" && this.selection.isOneCell())
      this.step([shiftKey ? -1 : 1, 0], false);
    this.finishTyping(key !== "Escape");
    this.grid.scroller.focus({ preventScroll: true });
  }

  finishTyping(keep) {
    if (!this.typing) return;
    const { cells } = this.typing;
    this.typing = null;
    this.field.hidden = true;
    if (keep) this.editor.fill(cells, this.field.value);
    else this.editor.requests.reportSelection();
  }

  copy(event) {
    const { rows, columns } = this.selection.cells();
    const lines = rows.map((row) => columns.map((column) => this.editor.matrix.text(row, column)));
    // What was mistyped is quoted, so that a spreadsheet does not take it for a formula.
    const asCell = (text) => (Number.isNaN(Number(text)) ? `'${text}` : text);
    event.clipboardData.setData(
      "text/plain",
      lines.map((line) => line.map(asCell).join("\t")).join("\n"),
    );
    event.preventDefault();
    this.editor.say(`Copied ${rows.length} × ${columns.length}.`);
  }

  paste(event) {
    event.preventDefault();
    const text = event.clipboardData.getData("text/plain");
    this.editor.request({ kind: "paste", ...this.selection.cells(), text });
    this.editor.say("Pasting…");
  }
}
