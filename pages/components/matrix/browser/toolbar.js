// Above the grid: setting the pairs of groups, finding a pair by name, and zooming.

import { element, positions } from "./dom.js";

const ZOOM_STEP = 1.6;

const option = (value, text) => element("option", { value }, text);

// The variables whose names hold every word of `text`. A whole name, in any case, stands alone.
function variablesNamed(names, text) {
  const wanted = text.trim().toLowerCase();
  const all = positions(0, names.length - 1);
  const whole = all.filter((k) => names[k].toLowerCase() === wanted);
  if (whole.length) return whole;
  return all.filter((k) =>
    wanted.split(/\s+/).every((word) => names[k].toLowerCase().includes(word)),
  );
}

export class Toolbar {
  constructor(editor) {
    this.editor = editor;
    this.node = element(
      "div",
      { class: "mx-toolbar" },
      this.groupForm(),
      this.findForm(),
      this.zoomButtons(),
    );
  }

  form(onSubmit, ...children) {
    const onsubmit = (event) => {
      event.preventDefault();
      onSubmit();
    };
    return element("form", { onsubmit }, ...children);
  }

  groupForm() {
    this.firstGroup = element("select", { "aria-label": "Set the pairs of" });
    this.secondGroup = element("select", { "aria-label": "Paired with" });
    this.value = element("input", {
      "aria-label": "Correlation for these pairs",
      placeholder: "0.5",
    });
    this.value.classList.add("mx-short");
    const button = element("button", {}, "Set");
    return this.form(
      () => this.setGroups(),
      this.firstGroup,
      "with",
      this.secondGroup,
      this.value,
      button,
    );
  }

  findForm() {
    this.names = element("datalist", { id: "mx-names" });
    const field = (label, placeholder) =>
      element("input", { "aria-label": label, placeholder, list: "mx-names", autocomplete: "off" });
    this.firstName = field("First variable to find", "One name");
    this.secondName = field("Second variable to find", "Another");
    const button = element("button", {}, "Find");
    return this.form(() => this.find(), this.firstName, this.secondName, this.names, button);
  }

  zoomButtons() {
    const { grid } = this.editor;
    const button = (label, text, onclick) =>
      element("button", { "aria-label": label, title: label, onclick }, text);
    return element(
      "div",
      { class: "mx-zoom" },
      button("Zoom out", "−", () => grid.zoomBy(1 / ZOOM_STEP)),
      button("Zoom in", "+", () => grid.zoomBy(ZOOM_STEP)),
      button("Fit the whole matrix", "Fit", () => grid.zoomTo("fit")),
    );
  }

  show(matrix) {
    const outline = JSON.stringify([matrix.layout, matrix.groups]);
    if (outline === this.outline) return;
    this.outline = outline;
    const groups = [...new Set(matrix.groups)].filter((name) => name !== null);
    const options = () => groups.map((name) => option(name, name));
    this.firstGroup.replaceChildren(option("", "All variables"), ...options());
    this.secondGroup.replaceChildren(option("", "each other"), ...options());
    this.names.replaceChildren(...matrix.names.map((name) => option(name, "")));
  }

  setGroups() {
    const { matrix } = this.editor;
    const members = (group) =>
      positions(0, matrix.d - 1).filter((k) => !group || matrix.groups[k] === group);
    const rows = members(this.firstGroup.value);
    const columns = members(this.secondGroup.value || this.firstGroup.value);
    this.editor.fill({ rows, columns }, this.value.value);
    this.value.select();
  }

  startFinding() {
    this.firstName.select();
    this.firstName.focus();
  }

  find() {
    const { editor } = this;
    const fields = [this.firstName, this.secondName];
    const empty = fields.find((field) => !field.value.trim());
    if (empty) {
      empty.focus();
      return;
    }
    const [rows, columns] = fields.map((field) => variablesNamed(editor.matrix.names, field.value));
    const unknown = fields[[rows, columns].findIndex((found) => !found.length)];
    if (unknown) {
      editor.say(`No variable's name has “${unknown.value}” in it.`);
      return;
    }
    const row = rows.find((k) => columns.some((other) => other !== k)) ?? rows[0];
    editor.select([row, columns.find((k) => k !== row) ?? row]);
    editor.grid.zoomTo(editor.grid.zoom);
    editor.grid.makeReadable();
    editor.grid.scroller.focus();
    const isOnlyPair = rows.length === 1 && columns.length === 1;
    editor.say(isOnlyPair ? "" : "Several pairs fit those words, and this is the first.");
  }
}
