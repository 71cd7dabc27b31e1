// Pointers and keys on the large view. They pan and zoom, unless a tool takes them.
// A tool has isOn(pane) and step(pane, [dx, dy], event), and either tap(pane, point) or grab(pane, point).

import { cropTool } from "./crop.js";
import { clamp } from "./dom.js";
import { hotspotTool } from "./hotspot.js";
import { draw, panes, readPixel } from "./viewer.js";

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const TAP_PIXELS = 5;

const apart = (a, b) => Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY) || 1;

function listen(pane) {
  const { canvas } = pane;
  const touches = new Map();
  const tool = () => [cropTool, hotspotTool].find((each) => each.isOn(pane));
  const pointOf = (event) => pane.shown.view.pointAt(canvas, event.offsetX, event.offsetY);
  const fromMiddle = (event) => [event.offsetX - canvas.clientWidth / 2, event.offsetY - canvas.clientHeight / 2];
  const handle = (type, handler) => canvas.addEventListener(type, (event) => pane.shown && handler(event, pane.shown.view));
  let pressed, grip; // a grip has move(point) and release()

  handle("pointerdown", (event) => {
    if (event.button) return;
    canvas.setPointerCapture(event.pointerId);
    touches.set(event.pointerId, event);
    grip?.release();
    pressed = touches.size === 1 && event;
    grip = pressed ? tool()?.grab?.(pane, pointOf(event)) : undefined;
    readPixel(pane, event.offsetX, event.offsetY);
  });
  handle("pointermove", (event, view) => {
    const last = touches.get(event.pointerId);
    const other = [...touches.values()].find((touch) => touch !== last);
    if (last) {
      if (other) view.zoomTo((view.zoom * apart(event, other)) / apart(last, other), ...fromMiddle(event));
      else if (grip) grip.move(pointOf(event));
      else view.pan(last.clientX - event.clientX, last.clientY - event.clientY);
      touches.set(event.pointerId, event);
      draw();
    }
    readPixel(pane, event.offsetX, event.offsetY);
  });
  handle("pointerup", (event) => pressed && apart(event, pressed) < TAP_PIXELS && tool()?.tap?.(pane, pointOf(event)));
  canvas.onlostpointercapture = (event) => {
    touches.delete(event.pointerId);
    grip?.release();
    pressed = grip = undefined;
  };
  handle("wheel", (event, view) => {
    event.preventDefault();
    if (event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY)) view.pan(event.deltaX || event.deltaY, 0);
    else view.zoomTo(view.zoom * 2 ** (-clamp(event.deltaY, -120, 120) / 300), ...fromMiddle(event));
    draw();
  });
  handle("keydown", (event, view) => {
    const arrow = ARROWS[event.key];
    const pan = () => view.pan(...arrow.map((sign) => sign * (event.shiftKey ? 400 : 60)));
    const zooms = { "+": () => view.zoomIn(), "=": () => view.zoomIn(), "-": () => view.zoomOut(), 0: () => view.fit(), 1: () => view.zoomTo(1) };
    const action = arrow ? (tool() ? () => tool().step(pane, arrow, event) : pan) : zooms[event.key];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
    draw();
    if (pane.shown) readPixel(pane, canvas.clientWidth / 2, canvas.clientHeight / 2);
  });
}

panes.forEach(listen);
