// The strip of thumbnails.

import { $, el, isStrip, lastPart } from "./dom.js";

const SHORT_CAUSES = { damaged: "damaged", "unknown-format": "not a picture", "limit-exceeded": "too large" };
const STEPS = { ArrowUp: -1, ArrowLeft: -1, ArrowDown: 1, ArrowRight: 1 };

const tiles = new Map();

export function addTile(item, onChoose) {
  const tile = el("button", { type: "button", title: item.name, tabIndex: -1, onclick: onChoose });
  tiles.set(item, tile);
  $("#strip").append(el("li", {}, tile));
  drawTile(item);
}

export function removeTile(item) {
  tiles.get(item).parentElement.remove();
  tiles.delete(item);
}

export function progressOf(item) {
  const progress = el("progress", { ariaLabel: "Progress" });
  if (item.state === "waiting" || item.progress !== undefined) progress.value = item.progress ?? 0;
  return progress;
}

export function drawTile(item) {
  let [picture, note] = [progressOf(item), item.state];
  if (item.state === "ready") {
    const { width, height } = item.info.frames[0];
    const className = isStrip({ width, height }) ? "strip" : Math.max(width, height) < 100 ? "tiny" : "";
    picture = el("img", { src: item.thumbnail, alt: "", className });
    note = `${width} × ${height}`;
  } else if (item.state === "failed") {
    [picture, note] = ["!", SHORT_CAUSES[item.problem.code] ?? "failed"];
  }
  const thumb = el("span", { className: "thumb", ariaHidden: "true" }, picture);
  tiles.get(item).className = `tile ${item.state}`;
  tiles.get(item).replaceChildren(thumb, el("span", {}, lastPart(item.name)), el("small", {}, note));
}

/** The strip is one tab stop, and the arrow keys move within it. */
export function markTile(item) {
  const old = $("#strip [aria-current]");
  if (old) Object.assign(old, { ariaCurrent: null, tabIndex: -1 });
  if (item) Object.assign(tiles.get(item), { ariaCurrent: "true", tabIndex: 0 }).scrollIntoView({ block: "nearest" });
}

$("#strip").onkeydown = (event) => {
  const row = event.target.parentElement;
  const next = STEPS[event.key] && (STEPS[event.key] < 0 ? row.previousElementSibling : row.nextElementSibling);
  if (!next) return;
  event.preventDefault();
  next.firstChild.click();
  next.firstChild.focus();
};
