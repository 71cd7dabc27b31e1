// A cursor's hotspot: marked on the picture, and moved by a click or by the arrow keys.

import { CURSOR, choose, chosen, subject } from "./choices.js";
import { $, announce, clamp } from "./dom.js";
import { original, overlays } from "./viewer.js";

const isReshaped = () => ["crop", "resize", "zoom"].some((name) => chosen()[name]);
const isConverting = () => !$("#convert").hidden;

/** The option counts the result's pixels, which are the original's too unless its shape is changed. */
function isOn(pane) {
  if (!subject || !pane.shown) return false;
  const isCursor = subject.look === "cursor" || Boolean(subject.frame.metadata.hotspot);
  const { width, height } = pane.shown.view;
  const fits = [16, 32].includes(width) && [width, 2 * width].includes(height);
  if (pane !== original) return fits && chosen().to === CURSOR;
  return fits && (isCursor || (isConverting() && chosen().to === CURSOR)) && !isReshaped();
}

function hotspot() {
  const typed = subject.item.choices.hotspot?.match(/^(\d+),(\d+)$/);
  return typed ? typed.slice(1).map(Number) : isReshaped() ? undefined : (subject.frame.metadata.hotspot ?? [0, 0]);
}

function moveTo(point) {
  choose({ to: CURSOR, hotspot: point.join(",") });
  announce(`The hotspot is at ${point.join(", ")}.`, { passing: true });
}

export const hotspotTool = {
  isOn,

  tap({ shown: { view } }, point) {
    const [x, y] = point.map(Math.floor);
    if (x >= 0 && y >= 0 && x < view.width && y < view.height) moveTo([x, y % view.width]); // either plane will do
  },

  step({ shown: { view } }, arrow) {
    moveTo((hotspot() ?? [0, 0]).map((value, axis) => clamp(value + arrow[axis], 0, view.width - 1)));
  },
};

overlays.push((pane, context, onCanvas) => {
  const point = isOn(pane) && hotspot();
  if (!point) return;
  const [x, y, side] = onCanvas([point[0] + 0.5, point[1] + 0.5, 1, 1]);
  for (const [strokeStyle, width] of [["#fff", 5], ["#e0501a", 2.5]]) {
    Object.assign(context, { strokeStyle, lineWidth: width * devicePixelRatio }).beginPath();
    context.arc(x, y, Math.max(0.6 * side, 5 * devicePixelRatio), 0, 2 * Math.PI);
    context.stroke();
  }
});
