// The selected cells: the active one, and the far corner of the range that it starts.

import { clamp, positions } from "./dom.js";

export class Selection {
  constructor() {
    this.d = 2;
    this.moveTo(1, 0);
  }

  resize(d) {
    const { farRow, farColumn } = this;
    this.d = d;
    this.moveTo(this.row, this.column);
    this.extendTo(farRow, farColumn);
  }

  moveTo(row, column) {
    this.extendTo(row, column);
    this.row = this.farRow;
    this.column = this.farColumn;
  }

  extendTo(row, column) {
    this.farRow = clamp(row, 0, this.d - 1);
    this.farColumn = clamp(column, 0, this.d - 1);
  }

  // [top, left, bottom, right]
  corners() {
    const rows = [this.row, this.farRow];
    const columns = [this.column, this.farColumn];
    return [Math.min(...rows), Math.min(...columns), Math.max(...rows), Math.max(...columns)];
  }

  cells() {
    const [top, left, bottom, right] = this.corners();
    return { rows: positions(top, bottom), columns: positions(left, right) };
  }

  contains(row, column) {
    const [top, left, bottom, right] = this.corners();
    return top <= row && row <= bottom && left <= column && column <= right;
  }

  isOneCell() {
    return this.row === this.farRow && this.column === this.farColumn;
  }
}
