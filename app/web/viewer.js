// The large view. The original and the result share one zoom and position.

import { $, isStrip, swatch } from "./dom.js";

const ZOOMS = [1 / 64, 1 / 32, 1 / 16, 1 / 8, 1 / 4, 1 / 2, 1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64];
const LARGEST_FIT = 24;
const MARGIN = 24;
const CHECK = 8;
const PANS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

const panes = ["#original", "#result"].map((figure) => ({ canvas: $(`${figure} canvas`), bitmap: null }));
const probe = new OffscreenCanvas(1, 1).getContext("2d", { willReadFrequently: true });

// The point (x, y) of the picture is at the middle of a pane. `tall` is a pixel's height over its width.
const view = { width: 1, height: 1, tall: 1, zoom: 1, x: 0, y: 0, untouched: true };

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const room = () => [panes[0].canvas.clientWidth, panes[0].canvas.clientHeight];

/** A bitmap may be smaller than its frame, if that is too large for a browser. */
export function showOriginal(bitmap, { width, height, resolution }) {
  const aspect = resolution ? resolution[0] / resolution[1] : 1;
  Object.assign(view, { width, height, tall: aspect === clamp(aspect, 1 / 4, 4) ? aspect : 1, untouched: true });
  $("#pixel").replaceChildren();
  setBitmap(panes[0], bitmap);
}

export const showResult = (bitmap) => setBitmap(panes[1], bitmap);

function setBitmap(pane, bitmap) {
  pane.bitmap?.close();
  pane.bitmap = bitmap;
  refresh();
}

function fittingZoom() {
  const [across, down] = room().map((side) => Math.max(1, side - 2 * MARGIN));
  const zoom = Math.min(across / view.width, down / (view.height * view.tall), LARGEST_FIT);
  return zoom > 1 ? Math.floor(zoom) : zoom;
}

function refresh() {
  if (!view.untouched) return draw();
  // Fitted, a font strip would be a hairline. It opens legible instead, at its start.
  const zoom = isStrip(view) && fittingZoom() < 1 ? clamp(Math.floor(80 / view.height), 1, 4) : fittingZoom();
  Object.assign(view, { zoom, x: 0, y: 0 });
  draw();
}

function change(changes) {
  Object.assign(view, changes, { untouched: false });
  draw();
}

/** The least and the most that x or y may be, for the picture to stay in sight. */
function travel(size, side, scale) {
  const reach = (side / 2 - MARGIN) / scale;
  return size <= 2 * reach ? [size / 2, size / 2] : [reach, size - reach];
}

function draw() {
  const [across, down] = room();
  const [least, most] = travel(view.width, across, view.zoom);
  view.x = clamp(view.x, least, most);
  view.y = clamp(view.y, ...travel(view.height, down, view.zoom * view.tall));
  $("#scrub").hidden = !(most > least && view.width > 4 * view.height);
  $("#scrub").value = (1000 * (view.x - least)) / (most - least || 1);
  $("#zoom").textContent = `${(view.zoom * 100).toFixed(view.zoom < 0.1 ? 1 : 0)}%`;
  panes.forEach(paint);
}

/** Where the picture lies on a canvas, in whole device pixels so that its edges are crisp. */
function placement(canvas) {
  const [scaleX, scaleY] = [1, view.tall].map((shape) => view.zoom * shape * devicePixelRatio);
  const [left, top] = [canvas.width / 2 - view.x * scaleX, canvas.height / 2 - view.y * scaleY].map(Math.round);
  return [left, top, view.width * scaleX, view.height * scaleY];
}

function paint({ canvas, bitmap }) {
  canvas.width = canvas.clientWidth * devicePixelRatio;
  canvas.height = canvas.clientHeight * devicePixelRatio;
  if (!bitmap || !canvas.width) return;
  const context = canvas.getContext("2d");
  const [left, top, width, height] = placement(canvas);
  context.fillStyle = context.createPattern(checkerboard(), "repeat");
  context.fillRect(left, top, width, height);
  Object.assign(context, { imageSmoothingEnabled: width < bitmap.width, imageSmoothingQuality: "high" });
  context.drawImage(bitmap, left, top, width, height);
  context.strokeStyle = "#80808055";
  context.strokeRect(left - 0.5, top - 0.5, width + 1, height + 1);
}

function checkerboard() {
  const side = Math.round(CHECK * devicePixelRatio);
  const context = new OffscreenCanvas(2 * side, 2 * side).getContext("2d");
  context.fillStyle = "#ffffff30";
  context.fillRect(0, 0, 2 * side, 2 * side);
  context.fillStyle = "#70707030";
  for (const corner of [0, side]) context.fillRect(corner, corner, side, side);
  return context.canvas;
}

/** The point at (dx, dy) from the middle of the pane stays where it is. */
function zoomTo(wanted, dx = 0, dy = 0) {
  const zoom = clamp(wanted, Math.min(fittingZoom(), 1 / 8), ZOOMS.at(-1));
  const shift = 1 / view.zoom - 1 / zoom;
  change({ zoom, x: view.x + dx * shift, y: view.y + (dy * shift) / view.tall });
}

const zoomIn = () => zoomTo(ZOOMS.find((zoom) => zoom > view.zoom) ?? view.zoom);
const zoomOut = () => zoomTo(ZOOMS.findLast((zoom) => zoom < view.zoom) ?? 0);
const fit = () => zoomTo(fittingZoom());
const pan = (dx, dy) => change({ x: view.x + dx / view.zoom, y: view.y + dy / view.zoom / view.tall });

function readPixel({ canvas, bitmap }, offsetX, offsetY) {
  const [left, top, width, height] = placement(canvas);
  const x = Math.floor(((offsetX * devicePixelRatio - left) / width) * view.width);
  const y = Math.floor(((offsetY * devicePixelRatio - top) / height) * view.height);
  if (!bitmap || x < 0 || y < 0 || x >= view.width || y >= view.height) return $("#pixel").replaceChildren();
  const scale = bitmap.width / view.width;
  probe.clearRect(0, 0, 1, 1);
  probe.drawImage(bitmap, Math.floor(x * scale), Math.floor(y * scale), 1, 1, 0, 0, 1, 1);
  const [red, green, blue, alpha] = probe.getImageData(0, 0, 1, 1).data;
  const color = `#${[red, green, blue].map((part) => part.toString(16).padStart(2, "0")).join("")}`;
  // A canvas rounds the color under partial alpha.
  const value = `${scale < 1 || alpha % 255 ? "≈" : ""}${color}${alpha < 255 ? `  alpha ${alpha}` : ""}`;
  $("#pixel").replaceChildren(`${x}, ${y} `, swatch(color), alpha ? value : "transparent");
}

for (const pane of panes) {
  const { canvas } = pane;
  const touches = new Map();
  const fromMiddle = (event) => [event.offsetX - canvas.clientWidth / 2, event.offsetY - canvas.clientHeight / 2];
  const apart = (a, b) => Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY) || 1;

  canvas.onpointerdown = (event) => {
    canvas.setPointerCapture(event.pointerId);
    touches.set(event.pointerId, event);
    readPixel(pane, event.offsetX, event.offsetY);
  };
  canvas.onlostpointercapture = (event) => touches.delete(event.pointerId);
  canvas.onpointermove = (event) => {
    const last = touches.get(event.pointerId);
    const other = [...touches.values()].find((touch) => touch !== last);
    if (last && other) zoomTo((view.zoom * apart(event, other)) / apart(last, other), ...fromMiddle(event));
    else if (last) pan(last.clientX - event.clientX, last.clientY - event.clientY);
    if (last) touches.set(event.pointerId, event);
    readPixel(pane, event.offsetX, event.offsetY);
  };
  canvas.onwheel = (event) => {
    event.preventDefault();
    if (event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY)) pan(event.deltaX || event.deltaY, 0);
    else zoomTo(view.zoom * 2 ** (-clamp(event.deltaY, -120, 120) / 300), ...fromMiddle(event));
  };
  canvas.onkeydown = (event) => {
    const keys = { "+": zoomIn, "=": zoomIn, "-": zoomOut, 0: fit, 1: () => zoomTo(1) };
    const step = event.shiftKey ? 400 : 60;
    const action = PANS[event.key] ? () => pan(...PANS[event.key].map((sign) => sign * step)) : keys[event.key];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
    readPixel(pane, canvas.clientWidth / 2, canvas.clientHeight / 2);
  };
}

$("#zoom-in").onclick = zoomIn;
$("#zoom-out").onclick = zoomOut;
$("#fit").onclick = fit;
$("#scrub").oninput = ({ target }) => {
  const [least, most] = travel(view.width, room()[0], view.zoom);
  change({ x: least + ((most - least) * target.value) / 1000 });
};
new ResizeObserver(() => requestAnimationFrame(refresh)).observe(panes[0].canvas);
