// The crop, as a rectangle on the original: drawn, moved and reshaped by pointer or by keys.

import { choose, chosen } from "./choices.js";
import { $, announce, clamp } from "./dom.js";
import { draw, original, overlays } from "./viewer.js";

const REACH = 14; // of a corner, in screen pixels
const KEY_STEP = 6; // likewise
const HINT = "Drag over the part to keep. Or move it with the arrow keys, and resize it with Shift. Escape removes it.";

let dragged; // the rectangle, until it is let go

const isOn = () => $("#crop").ariaPressed === "true";

function rectangle() {
  const text = chosen().crop ?? "";
  return dragged ?? (/^\d+(,\d+){3}$/.test(text) ? text.split(",").map(Number) : undefined);
}

export function setCropping(wanted) {
  if (wanted || isOn()) announce(wanted ? HINT : "");
  $("#crop").ariaPressed = String(wanted);
  draw();
}

function between(one, other, { width, height }) {
  const [[left, right], [top, bottom]] = [width, height].map((size, axis) =>
    [Math.min, Math.max].map((pick) => clamp(Math.round(pick(one[axis], other[axis])), 0, size)),
  );
  return right > left && bottom > top ? [left, top, right - left, bottom - top] : undefined;
}

const moved = ([x, y, w, h], dx, dy, { width, height }) =>
  [clamp(x + Math.round(dx), 0, Math.max(0, width - w)), clamp(y + Math.round(dy), 0, Math.max(0, height - h)), w, h];

const cornersOf = ([x, y, w, h]) => [[x, y], [x + w, y], [x + w, y + h], [x, y + h]];

/** What dragging from that point does: a function from where the pointer is to the rectangle. */
function dragFrom(start, view) {
  const old = rectangle();
  const corners = old ? cornersOf(old) : [];
  const near = corners.findIndex(([x, y]) => Math.hypot(x - start[0], (y - start[1]) * view.tall) * view.zoom < REACH);
  if (near >= 0) return (point) => between(corners[(near + 2) % 4], point, view);
  const isInside = old && start.every((value, axis) => value > old[axis] && value < old[axis] + old[axis + 2]);
  if (isInside) return (point) => moved(old, point[0] - start[0], point[1] - start[1], view);
  return (point) => between(start, point, view);
}

export const cropTool = {
  isOn: (pane) => pane === original && isOn(),

  grab(pane, start) {
    const follow = dragFrom(start, pane.shown.view);
    return {
      move: (point) => (dragged = follow(point) ?? dragged),
      release() {
        const crop = dragged?.join(",");
        dragged = undefined;
        if (crop) choose({ crop });
      },
    };
  },

  step({ shown: { view } }, arrow, { shiftKey }) {
    const [dx, dy] = arrow.map((sign) => sign * Math.ceil(KEY_STEP / view.zoom));
    const [x, y, w, h] = rectangle() ?? [view.width / 4, view.height / 4, view.width / 2, view.height / 2].map((value, place) => (place < 2 ? Math.floor : Math.ceil)(value));
    const next = shiftKey ? [x, y, clamp(w + dx, 1, view.width - x), clamp(h + dy, 1, view.height - y)] : moved([x, y, w, h], dx, dy, view);
    choose({ crop: next.join(",") });
    announce(`${next[2]} × ${next[3]} from ${next[0]}, ${next[1]}`, { passing: true });
  },
};

overlays.push((pane, context, onCanvas) => {
  const kept = pane === original && !$("#convert").hidden && rectangle();
  if (!kept) return;
  const box = onCanvas(kept);
  const shade = new Path2D();
  shade.rect(...onCanvas([0, 0, pane.shown.view.width, pane.shown.view.height]));
  shade.rect(...box);
  context.fillStyle = "#0008";
  context.fill(shade, "evenodd");
  Object.assign(context, { strokeStyle: "#fff", fillStyle: "#ac4219", lineWidth: 1.5 * devicePixelRatio });
  context.strokeRect(...box);
  for (const corner of isOn() ? cornersOf(box) : []) {
    context.beginPath();
    context.arc(...corner, 5 * devicePixelRatio, 0, 2 * Math.PI);
    context.fill();
    context.stroke();
  }
});

original.canvas.addEventListener("keydown", (event) => {
  if (event.key !== "Escape" || !isOn()) return;
  event.stopPropagation();
  setCropping(false);
  choose({ crop: "" });
});
