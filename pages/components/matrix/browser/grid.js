// Drawing the matrix. A canvas holds the colours; only the cells in view become elements.

import { HeatColours } from "./colours.js";
import { clamp, element, keepChildren, place, positions } from "./dom.js";
import { READABLE_CELL, TALLEST_GRID, geometryFor } from "./geometry.js";
import { fitted, withTrueMinus } from "./matrix.js";

const MAX_MARKS_IN_OVERVIEW = 600;

export class Grid {
  constructor(selection) {
    this.selection = selection;
    this.zoom = null;
    this.rows = new Map();
    this.head = element("div", { class: "mx-head", role: "row", "aria-rowindex": 1 });
    this.canvas = element("canvas", { "aria-hidden": true });
    this.blocks = element("div", { class: "mx-blocks", "aria-hidden": true });
    this.range = element("div", { class: "mx-range", "aria-hidden": true });
    this.rowGroup = element("div", { role: "rowgroup" });
    this.body = element(
      "div",
      { class: "mx-body" },
      this.canvas,
      this.blocks,
      this.range,
      this.rowGroup,
    );
    this.scroller = element(
      "div",
      {
        class: "mx-grid",
        role: "grid",
        tabindex: 0,
        "aria-label": "Target correlations",
        "aria-multiselectable": true,
        "aria-describedby": "mx-keys",
        onscroll: () => this.drawCells(),
      },
      this.head,
      this.body,
    );
    this.scroller.style.maxHeight = `${TALLEST_GRID}px`;
    this.frame = element("div", { class: "mx-frame" }, this.scroller);
    new ResizeObserver(() => {
      if (this.matrix && this.frame.clientWidth !== this.width) this.arrange();
    }).observe(this.frame);
    document.fonts.ready.then(() => this.matrix && this.arrange());
  }

  show(matrix) {
    const outline = JSON.stringify([matrix.layout, matrix.groups]);
    const isRearranged = outline !== this.outline;
    Object.assign(this, { matrix, outline });
    this.colours = new HeatColours(
      matrix.data.colours,
      getComputedStyle(this.scroller).backgroundColor,
    );
    this.colours.paint(this.canvas, matrix);
    if (isRearranged) this.arrange();
    else this.drawCells();
  }

  arrange() {
    this.width = this.frame.clientWidth;
    if (!this.width) return;
    const { d } = this.matrix;
    const size = geometryFor(
      this.matrix,
      this.width,
      this.zoom,
      getComputedStyle(this.frame).fontFamily,
    );
    this.size = size;
    const width = size.left + d * size.cellWidth;
    place(this.head, { width, height: size.top });
    place(this.body, { width, height: d * size.cellHeight });
    place(this.canvas, this.box(0, 0, d - 1, d - 1));
    this.scroller.setAttribute("aria-rowcount", d + 1);
    this.scroller.setAttribute("aria-colcount", d + 1);
    this.scroller.classList.toggle("mx-overview", !size.hasNumbers);
    this.scroller.style.setProperty("--names-width", `${size.left}px`);
    this.drawHead();
    this.drawBlocks();
    this.rows.clear();
    this.rowGroup.replaceChildren();
    this.drawCells();
    this.onArranged?.();
  }

  box(firstRow, firstColumn, lastRow = firstRow, lastColumn = firstColumn) {
    const { left, cellWidth, cellHeight } = this.size;
    return {
      left: left + firstColumn * cellWidth,
      top: firstRow * cellHeight,
      width: (lastColumn - firstColumn + 1) * cellWidth,
      height: (lastRow - firstRow + 1) * cellHeight,
    };
  }

  header(role, position) {
    const { labels, labelEvery } = this.size;
    const name = this.matrix.names[position];
    const label = element("span", {}, position % labelEvery === 0 ? labels[position] : "");
    const column = role === "rowheader" ? 1 : position + 2;
    const attributes = { role, title: name, "aria-label": name, "aria-colindex": column };
    return element("div", { ...attributes, "data-position": position }, label);
  }

  drawHead() {
    const { left, top, band, cellWidth, upright } = this.size;
    const corner = element("div", {
      class: "mx-corner",
      role: "columnheader",
      "aria-label": "Variable",
    });
    this.columnHeaders = positions(0, this.matrix.d - 1).map((column) => {
      const box = {
        left: left + column * cellWidth,
        top: band,
        width: cellWidth,
        height: top - band,
      };
      return place(this.header("columnheader", column), box);
    });
    const bands = this.matrix.groupRuns().map(({ name, first, last }) => {
      const { left: start, width } = this.box(first, first, last, last);
      const attributes = {
        class: "mx-band",
        title: `Select the pairs within ${name}`,
        "aria-hidden": true,
      };
      const made = element("div", { ...attributes, "data-first": first, "data-last": last }, name);
      return place(made, { left: start, width, height: band });
    });
    this.head.classList.toggle("mx-turned", !upright);
    this.head.replaceChildren(place(corner, { width: left }), ...this.columnHeaders, ...bands);
  }

  drawBlocks() {
    const last = this.matrix.d - 1;
    const outlines = this.matrix
      .groupRuns()
      .flatMap((run) => [
        place(element("div", { class: "mx-stripe" }), this.box(run.first, 0, run.last, last)),
        place(element("div", { class: "mx-stripe" }), this.box(0, run.first, last, run.last)),
        place(
          element("div", { class: "mx-block" }),
          this.box(run.first, run.first, run.last, run.last),
        ),
      ]);
    this.blocks.replaceChildren(...outlines);
  }

  inView(scrolled, length, cell) {
    const last = this.matrix.d - 1;
    const first = clamp(Math.floor(scrolled / cell) - 1, 0, last);
    return positions(first, clamp(Math.ceil((scrolled + length) / cell), first, last));
  }

  drawCells() {
    if (!this.size) return;
    const { scroller, selection, size } = this;
    const rows = this.inView(scroller.scrollTop, TALLEST_GRID, size.cellHeight);
    const columns = this.inView(scroller.scrollLeft, this.width, size.cellWidth);
    keepChildren(this.rowGroup, this.rows, [...rows, selection.row], (row) => this.makeRow(row));
    let marksLeft = MAX_MARKS_IN_OVERVIEW;
    for (const [row, line] of this.rows) {
      let shown = columns;
      if (!size.hasNumbers) {
        shown = columns.filter((column) => this.matrix.mark(row, column)).slice(0, marksLeft);
        marksLeft -= shown.length;
      }
      if (row === selection.row) shown = [...shown, selection.column];
      keepChildren(line, line.cells, shown, (column) => this.makeCell(row, column));
      line.cells.forEach((cell, column) => this.fillCell(cell, row, column));
      line.firstChild.classList.toggle("mx-current", row === selection.row);
    }
    this.columnHeaders.forEach((header, k) =>
      header.classList.toggle("mx-current", k === selection.column),
    );
    place(this.range, this.box(...selection.corners()));
    scroller.setAttribute("aria-activedescendant", `mx-${selection.row}-${selection.column}`);
  }

  makeRow(row) {
    const header = place(this.header("rowheader", row), { width: this.size.left });
    const line = element("div", { class: "mx-row", role: "row", "aria-rowindex": row + 2 }, header);
    line.cells = new Map();
    return place(line, { top: row * this.size.cellHeight, height: this.size.cellHeight });
  }

  makeCell(row, column) {
    const attributes = { id: `mx-${row}-${column}`, role: "gridcell", "aria-colindex": column + 2 };
    if (row === column) attributes["aria-readonly"] = true;
    return place(element("div", attributes), { ...this.box(row, column), top: 0 });
  }

  fillCell(cell, row, column) {
    const { matrix, size } = this;
    const value = matrix.value(row, column);
    const typed = matrix.typed(row, column);
    const mark = matrix.mark(row, column) ?? "";
    const ink = row === column ? "" : this.colours.ink(value);
    const selected = this.selection.contains(row, column);
    const look = [value, typed, mark, ink, selected].join("|");
    if (cell.look === look) return;
    cell.look = look;
    const text = typed === undefined ? fitted(value, size.characters) : withTrueMinus(typed);
    cell.textContent = size.hasNumbers ? text : "";
    cell.style.color = ink;
    cell.dataset.mark = mark;
    cell.setAttribute("aria-selected", selected);
    cell.setAttribute("aria-invalid", mark === "unreadable" || mark === "range");
    cell.setAttribute("aria-label", matrix.description(row, column));
  }

  // The cell nearest to a point on the screen.
  cellAt({ clientX, clientY }) {
    const { left, top } = this.canvas.getBoundingClientRect();
    const last = this.matrix.d - 1;
    const row = Math.floor((clientY - top) / this.size.cellHeight);
    const column = Math.floor((clientX - left) / this.size.cellWidth);
    return [clamp(row, 0, last), clamp(column, 0, last)];
  }

  reveal(row, column) {
    const { scroller, size } = this;
    const cell = this.box(row, column);
    const leastLeft = cell.left + cell.width - scroller.clientWidth;
    const leastTop = cell.top + cell.height + size.top - scroller.clientHeight;
    scroller.scrollLeft = clamp(scroller.scrollLeft, leastLeft, cell.left - size.left);
    scroller.scrollTop = clamp(scroller.scrollTop, leastTop, cell.top);
  }

  // Zoom, with the selected cell in the middle.
  zoomTo(zoom) {
    this.zoom = zoom;
    this.arrange();
    const { scroller, size } = this;
    const cell = this.box(this.selection.row, this.selection.column);
    scroller.scrollLeft = cell.left + cell.width / 2 - (scroller.clientWidth + size.left) / 2;
    scroller.scrollTop = cell.top + cell.height / 2 - (scroller.clientHeight - size.top) / 2;
    this.drawCells();
  }

  zoomBy(factor) {
    const width = this.size.cellWidth * factor;
    this.zoomTo(width <= this.size.fit * 1.05 ? "fit" : Math.round(width));
  }

  makeReadable() {
    if (!this.size.hasNumbers) this.zoomTo(READABLE_CELL + 6);
  }
}
