// Beside the grid: the selected entry's room on one slider, Λ_Z's eigenvalues, and the verdict.

import { element } from "./dom.js";
import { fitted, withTrueMinus } from "./matrix.js";

const INTERVALS = {
  pair: "Its marginals allow",
  valid: "The matrix is valid",
  norta: "NORTA works",
};
const percentAlong = (value) => `${50 * (value + 1)}%`;

export class RoomPanel {
  constructor(editor) {
    this.editor = editor;
    this.gesture = 0;
    this.title = element("div", { class: "mx-pair" });
    this.value = element("output", { class: "mx-value" });
    this.slider = element("input", {
      type: "range",
      min: -1,
      max: 1,
      step: 0.01,
      "aria-label": "The selected correlation",
      onpointerdown: () => this.gesture++,
      onblur: () => this.gesture++,
      oninput: () => this.drag(),
    });
    this.bars = {};
    this.ends = {};
    const legend = Object.entries(INTERVALS).map(([name, label]) => {
      this.bars[name] = element("div", { class: `mx-interval mx-${name}-fill` });
      this.ends[name] = element("span", { "data-interval": name });
      return element(
        "div",
        {},
        element("i", { class: `mx-${name}-fill` }),
        element("span", {}, label),
        this.ends[name],
      );
    });
    const scale = ["−1", "0", "1"].map((text) => element("span", {}, text));
    this.room = element(
      "div",
      { class: "mx-room" },
      element(
        "div",
        { class: "mx-track" },
        element("div", {}, ...Object.values(this.bars)),
        this.slider,
      ),
      element("div", { class: "mx-scale", "aria-hidden": true }, ...scale),
      element("div", { class: "mx-caption" }, "With all other entries held:"),
      element("div", { class: "mx-intervals" }, ...legend),
    );
    this.hint = element("div", { class: "mx-caption" });
    this.spectrum = element("div", { class: "mx-spectrum", "aria-hidden": true });
    this.smallest = element("div", { class: "mx-caption" });
    this.verdict = element("div", { class: "mx-verdict", role: "status" });
    const parts = [
      this.title,
      this.value,
      this.room,
      this.hint,
      this.verdict,
      this.smallest,
      this.spectrum,
    ];
    this.node = element("div", { class: "mx-panel" }, ...parts);
  }

  drag() {
    const { row, column } = this.editor.selection;
    const gesture = `${this.editor.requests.client}-${this.gesture}`;
    this.editor.fill({ rows: [row], columns: [column] }, this.slider.value, gesture);
  }

  // Returns false if the server has yet to send the room of the selected entry.
  showEntry() {
    const { matrix, selection } = this.editor;
    const { row, column } = selection;
    const { room, unfinished } = matrix.data;
    const names = [...new Set([row, column])].map((k) => element("b", {}, matrix.names[k]));
    this.title.replaceChildren(...names);
    const typed = matrix.typed(row, column);
    const isPending = matrix.mark(row, column) === "pending";
    this.value.textContent =
      typed === undefined ? fitted(matrix.value(row, column), 12) : withTrueMinus(typed);
    this.value.classList.toggle("mx-waiting", typed !== undefined);
    if (!isPending) this.slider.value = matrix.value(row, column);

    this.room.hidden = row === column || unfinished;
    this.hint.hidden = !this.room.hidden;
    this.hint.textContent = unfinished
      ? "Mend or discard the unfinished edit to see this entry's room. Below is the last valid spec."
      : "Select a cell off the diagonal to see how far it can move.";
    if (this.room.hidden) return true;

    const isKnown = room?.cell.join() === [Math.min(row, column), Math.max(row, column)].join();
    for (const name of Object.keys(INTERVALS)) {
      const interval = isKnown ? room[name] : null;
      this.bars[name].hidden = !interval;
      this.ends[name].textContent = isKnown ? (interval?.text ?? "nowhere") : "…";
      if (!interval) continue;
      this.bars[name].style.left = percentAlong(interval.low);
      this.bars[name].style.right = percentAlong(-interval.high);
    }
    return isKnown;
  }

  showVerdict({ verdict, spectrum }) {
    const text = `${verdict.mark} ${verdict.title}`;
    if (this.verdict.textContent !== text) this.verdict.textContent = text;
    this.verdict.style.setProperty("--colour", verdict.colour);

    const lambdaZ = ["Λ", element("sub", {}, "Z")];
    if (!spectrum) {
      this.smallest.replaceChildren("A pair is beyond its range, so there is no ", ...lambdaZ, ".");
      this.spectrum.replaceChildren();
      return;
    }
    const smallest = element("b", {}, spectrum.smallest);
    this.smallest.replaceChildren(
      "NORTA fails if the normal correlations ",
      ...lambdaZ,
      " have an eigenvalue below 0. ",
      "The smallest is ",
      smallest,
      ".",
    );
    const top = Math.max(1, ...spectrum.values);
    const bars = spectrum.values.map((value) => {
      const isNegative = value < -spectrum.tolerance;
      const bar = element("div", {
        class: isNegative ? "mx-negative" : "",
        title: fitted(value, 7),
      });
      // The square root keeps an eigenvalue just below 0 in sight beside the large ones.
      bar.style.height = `${Math.min(Math.sqrt(Math.abs(value) / top), isNegative ? 0.5 : 1) * 100}%`;
      return bar;
    });
    this.spectrum.replaceChildren(...bars);
  }
}
