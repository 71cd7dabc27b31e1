// The tiles, of which only those in view exist. The style sheet makes them a grid, a column or a row.

import { $, clamp, el } from "./dom.js";
import { emit } from "./events.js";
import { wantThumbnails } from "./thumbnails.js";
import { drawTile } from "./tiles.js";

const [scroller, list] = [$("#tiles"), $("#strip")];

let entries = [];
let drawn = new Map();
let current; // the one in the viewer
let stop; // the grid is one tab stop, and the arrow keys move within it

export function showTiles(wanted) {
  entries = wanted;
  draw();
}

export function redrawTile(item) {
  if (drawn.has(item)) drawTile(drawn.get(item).firstChild, item);
}

export const rewind = () => scroller.scrollTo(0, 0);

/** `item` is none while the grid is the whole view. Then the tile that was last in the viewer stays in sight. */
export function markTile(item) {
  current = item;
  reveal(item ?? stop);
}

export const focusTile = () => (list.querySelector("[tabindex='0']") ?? scroller).focus({ preventScroll: true });

/** A line is a row of tiles, or one tile where they run sideways. */
function measure() {
  const style = getComputedStyle(list);
  const sideways = style.gridAutoFlow === "column";
  return {
    sideways,
    perLine: sideways ? 1 : style.gridTemplateColumns.split(" ").length,
    pitch: parseFloat(sideways ? style.gridAutoColumns : style.gridAutoRows),
    offset: sideways ? scroller.scrollLeft : scroller.scrollTop,
    room: sideways ? scroller.clientWidth : scroller.clientHeight,
  };
}

function stretch() {
  const { perLine, pitch } = measure();
  list.style.setProperty("--length", `${Math.ceil(entries.length / perLine) * pitch}px`);
}

function reveal(item) {
  stop = item;
  stretch();
  const { sideways, perLine, pitch, offset, room } = measure();
  const start = Math.floor(entries.indexOf(item) / perLine) * pitch;
  if (start >= 0) scroller.scrollTo({ [sideways ? "left" : "top"]: clamp(offset, start + pitch - room, start) });
  draw();
}

function draw() {
  stretch();
  const { perLine, pitch, offset, room } = measure();
  const [firstLine, endLine] = [Math.floor(offset / pitch), Math.ceil((offset + room) / pitch)];
  const lines = (from, to) => (room ? entries.slice(from * perLine, to * perLine) : []);
  const inView = lines(firstLine, endLine);
  // One more line each way gives a screen reader somewhere to go.
  const skipped = Math.max(0, firstLine - 1);
  const near = lines(skipped, endLine + 1);
  const hadFocus = list.contains(document.activeElement);
  const before = drawn;
  drawn = new Map(near.map((item) => [item, before.get(item) ?? newCell(item)]));
  for (const [item, cell] of before) if (!drawn.has(item)) cell.remove();

  const tabStop = drawn.has(stop) ? stop : inView[0];
  for (const [place, item] of near.entries()) {
    const cell = Object.assign(drawn.get(item), { ariaPosInSet: skipped * perLine + place + 1, ariaSetSize: entries.length });
    Object.assign(cell.firstChild, { tabIndex: item === tabStop ? 0 : -1, ariaCurrent: item === current ? "true" : null });
    if (list.children[place] !== cell) list.insertBefore(cell, list.children[place] ?? null);
  }
  list.style.setProperty("--skipped", `${skipped * pitch}px`);
  if (hadFocus && !list.contains(document.activeElement)) scroller.focus({ preventScroll: true });
  wantThumbnails(inView, redrawTile);
}

function newCell(item) {
  const tile = el("button", { type: "button", title: item.name, onclick: () => emit("open", item), onfocus: () => (stop = item) });
  drawTile(tile, item);
  return el("li", {}, tile);
}

scroller.onkeydown = (event) => {
  const { perLine, pitch, room } = measure();
  const page = perLine * Math.max(1, Math.floor(room / pitch));
  const steps = { ArrowLeft: -1, ArrowRight: 1, ArrowUp: -perLine, ArrowDown: perLine, PageUp: -page, PageDown: page };
  const step = { ...steps, Home: -Infinity, End: Infinity }[event.key];
  if (!step || event.altKey || !entries.length) return;
  event.preventDefault();
  const place = entries.indexOf(stop);
  const next = place < 0 && isFinite(step) ? entries[0] : entries[clamp(place + step, 0, entries.length - 1)];
  if (current && next !== current) emit("open", next);
  else reveal(next);
  focusTile();
};
scroller.onscroll = draw;
new ResizeObserver(() => requestAnimationFrame(draw)).observe(scroller);
