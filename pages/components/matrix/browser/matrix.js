// The matrix as the server last described it, with the edits that it has yet to confirm.

// The digits of `marks`, in the order of `Mark` in view.py.
const MARKS = [null, "unapplied", "conflict", "range", "unreadable"];
export const MARK_MEANINGS = {
  pending: "sent, not yet in the model",
  unapplied: "not in the model until the unfinished edit is mended",
  conflict: "in conflict with the other marked entries",
  range: "beyond what its two marginals allow",
  unreadable: "not a correlation, so not in the model",
};

export class Matrix {
  constructor(data, pendingRequests) {
    Object.assign(this, data.variables);
    this.d = this.names.length;
    this.data = data;
    const bytes = Uint8Array.from(atob(data.values), (character) => character.charCodeAt(0));
    this.values = new Float64Array(bytes.buffer);
    this.pending = new Map();
    pendingRequests.forEach((request) => this.showAsPending(request));
  }

  // Pairs are numbered along the rows of the upper triangle.
  pairIndex(row, column) {
    const i = Math.min(row, column);
    const j = Math.max(row, column);
    return i * this.d - (i * (i + 1)) / 2 + (j - i - 1);
  }

  showAsPending(request) {
    if (request.kind !== "fill" || request.layout !== this.layout) return;
    for (const row of request.rows) {
      for (const column of request.columns) {
        if (row !== column) this.pending.set(this.pairIndex(row, column), request.text);
      }
    }
  }

  value(row, column) {
    return row === column ? 1 : this.values[this.pairIndex(row, column)];
  }

  // What was typed, where that is not the number that the server holds.
  typed(row, column) {
    if (row === column) return undefined;
    const index = this.pairIndex(row, column);
    return this.pending.get(index) ?? this.data.unreadable[index];
  }

  mark(row, column) {
    if (row === column) return null;
    const index = this.pairIndex(row, column);
    return this.pending.has(index) ? "pending" : MARKS[this.data.marks[index]];
  }

  text(row, column) {
    return this.typed(row, column) ?? String(this.value(row, column));
  }

  pairName(row, column) {
    return row === column ? this.names[row] : `${this.names[row]} and ${this.names[column]}`;
  }

  description(row, column) {
    const mark = this.mark(row, column);
    const meaning = mark ? `, ${MARK_MEANINGS[mark]}` : "";
    return `${this.pairName(row, column)}: ${withTrueMinus(this.text(row, column))}${meaning}`;
  }

  // Each stretch of neighbours that share a group, as {name, first, last}.
  groupRuns() {
    const runs = [];
    this.groups.forEach((name, position) => {
      if (name === null) return;
      if (position > 0 && this.groups[position - 1] === name) runs.at(-1).last = position;
      else runs.push({ name, first: position, last: position });
    });
    return runs;
  }
}

export const withTrueMinus = (text) => text.replace(/^-/, "−");

// The number in at most `length` characters. If that takes rounding, "≈" says so.
export function fitted(value, length) {
  const withoutZero = (text) => text.replace(/^(−?)0\./, "$1.");
  const exact = withTrueMinus(String(value));
  if (exact.length <= length) return exact;
  if (withoutZero(exact).length <= length) return withoutZero(exact);
  for (let places = 4; places > 1; places--) {
    const rounded = withoutZero(withTrueMinus(value.toFixed(places)));
    if (rounded.length < length) return `≈${rounded}`;
  }
  return `≈${withoutZero(withTrueMinus(value.toFixed(1)))}`;
}
