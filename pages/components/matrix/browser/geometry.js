// How large the cells and the headers are, for a width and a zoom. All sizes are in pixels.

import { clamp } from "./dom.js";

export const READABLE_CELL = 36; // Wide enough for "−0.45".
export const WIDEST_CELL = 84;
export const TALLEST_GRID = 560;
const NUMBERED_CELL = 27; // In a narrower cell no number is drawn.
const LINE = 13;
const TWO_LINES = 27;
const PADDING = 12;
const GROUP_BAND = 20;
const SCROLL_BAR = 14;
const ALWAYS_READABLE = 20; // Up to this many variables, scrolling is better than an overview.

const ruler = document.createElement("canvas").getContext("2d");
const widthOf = (text) => ruler.measureText(text).width;

function twoLineWidth(text) {
  const words = text.split(" ");
  if (words.length === 1) return widthOf(text) > 110 ? widthOf(text) / 2 + 8 : widthOf(text);
  const widths = words.map((_, k) =>
    Math.max(widthOf(words.slice(0, k).join(" ")), widthOf(words.slice(k).join(" "))),
  );
  return Math.min(...widths);
}

const longest = (labels, measure) => Math.ceil(Math.max(...labels.map(measure))) + PADDING;

// The fullest labels that fit in `room`, and the length that they need.
function fittingLabels(matrix, room, twoLines) {
  let choice;
  for (const labels of matrix.labels) {
    choice = { labels, length: longest(labels, widthOf) };
    if (twoLines && choice.length > room / 2) choice.length = longest(labels, twoLineWidth);
    if (choice.length <= room) break;
  }
  return choice;
}

// `zoom` is a cell's width, or "fit" for the whole matrix, or null for what suits its size.
export function geometryFor(matrix, width, zoom, fontFamily) {
  ruler.font = `11.5px ${fontFamily}`;
  const { d } = matrix;
  const room = Math.min(175, 0.32 * width);
  const band = matrix.groups.some((group) => group !== null) ? GROUP_BAND : 0;
  const twoLineLabels = fittingLabels(matrix, room, true);
  const oneLineLabels = fittingLabels(matrix, room, false);

  let fit = Math.min(Math.floor((width - twoLineLabels.length - 2) / d), WIDEST_CELL);
  if (fit < TWO_LINES) {
    const across = width - oneLineLabels.length - SCROLL_BAR;
    fit = Math.min(across, TALLEST_GRID - oneLineLabels.length - band - 2) / d;
  }
  let cellWidth = zoom === "fit" || zoom === null ? fit : clamp(zoom, fit, WIDEST_CELL);
  if (zoom === null && d <= ALWAYS_READABLE && fit < 32) cellWidth = READABLE_CELL;

  const cellHeight = Math.min(cellWidth, d > 8 ? 31 : 40);
  const { labels, length } = cellHeight >= TWO_LINES ? twoLineLabels : oneLineLabels;
  const upright = longest(labels, twoLineWidth) <= cellWidth + PADDING / 2;
  return {
    fit,
    cellWidth,
    cellHeight,
    labels,
    band,
    upright,
    left: length,
    top: band + (upright ? TWO_LINES + 6 : length),
    hasNumbers: cellWidth >= NUMBERED_CELL,
    characters: Math.floor((cellWidth - 2) / 6.2),
    labelEvery: Math.ceil((LINE - 2) / cellHeight),
  };
}
