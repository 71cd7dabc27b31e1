// The large view. The original and the result share one zoom and position, if they have one size.

import { $, el, swatch } from "./dom.js";
import { View } from "./view.js";

const CHECK = 8;

/** A pane has a `still`, and may have a `film`, which is shown while it plays. Each is {image, view}. */
const paneOf = (figure) => ({
  canvas: $(`${figure} canvas`),
  get shown() {
    return (playing && this.film) || this.still;
  },
});

export const [original, result] = ["#original", "#result"].map(paneOf);
export const panes = [original, result];

/** Each is called with a pane, its context, and a function from the picture's [x, y, w, h] to the canvas's. */
export const overlays = [];

const probe = new OffscreenCanvas(1, 1).getContext("2d", { willReadFrequently: true });

let playing = false;

function viewFor(pane, frame) {
  const shared = original.still?.view;
  return shared?.width === frame.width && shared.height === frame.height ? shared : new View(pane.canvas, frame);
}

/** A bitmap may be smaller than its frame, if that is too large for a browser. None empties the pane. */
export function showStill(pane, image, frame) {
  pane.still?.image.close();
  pane.still = null;
  if (image) pane.still = { image, view: viewFor(pane, frame) };
  $("#pixel").replaceChildren();
  dropFilm(pane);
  draw();
}

/** The browser plays it, in an `img` that lies under the canvas. */
export async function showFilm(pane, blob, signal) {
  const image = el("img", { src: URL.createObjectURL(blob), alt: "" });
  await image.decode().finally(() => URL.revokeObjectURL(image.src));
  signal.throwIfAborted();
  dropFilm(pane);
  pane.film = { image, view: viewFor(pane, { width: image.naturalWidth, height: image.naturalHeight }) };
  pane.canvas.before(image);
  draw();
}

function dropFilm(pane) {
  pane.film?.image.remove();
  pane.film = null;
}

export function setPlaying(wanted) {
  playing = wanted;
  draw();
}

const views = () => new Set(panes.map(({ shown }) => shown?.view).filter(Boolean));

export function draw() {
  for (const view of views()) view.settle();
  panes.forEach(paint);
  if (!original.shown) return;
  const { x, zoom, width, height, travelAcross } = original.shown.view;
  const [least, most] = travelAcross;
  $("#scrub").hidden = !(most > least && width > 4 * height);
  $("#scrub").value = (1000 * (x - least)) / (most - least || 1);
  $("#zoom").textContent = `${(zoom * 100).toFixed(zoom < 0.1 ? 1 : 0)}%`;
}

function paint(pane) {
  const { canvas, shown, film } = pane;
  canvas.width = canvas.clientWidth * devicePixelRatio;
  canvas.height = canvas.clientHeight * devicePixelRatio;
  if (film) film.image.hidden = shown !== film;
  if (!shown || !canvas.width) return;
  const { image, view } = shown;
  const context = canvas.getContext("2d");
  const [left, top, width, height] = view.placement(canvas);
  if (shown === film) {
    for (const [side, pixels] of Object.entries({ left, top, width, height })) image.style[side] = `${pixels / devicePixelRatio}px`;
    image.style.imageRendering = view.zoom < 1 ? "auto" : "pixelated";
  } else {
    context.fillStyle = context.createPattern(checkerboard(), "repeat");
    context.fillRect(left, top, width, height);
    Object.assign(context, { imageSmoothingEnabled: width < image.width, imageSmoothingQuality: "high" });
    context.drawImage(image, left, top, width, height);
  }
  context.strokeStyle = "#80808055";
  context.strokeRect(left - 0.5, top - 0.5, width + 1, height + 1);
  const [across, down] = [width / view.width, height / view.height];
  for (const overlay of overlays) overlay(pane, context, ([x, y, w, h]) => [left + x * across, top + y * down, w * across, h * down]);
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

export function readPixel({ canvas, shown, still }, offsetX, offsetY) {
  const { image, view } = shown;
  const [x, y] = view.pointAt(canvas, offsetX, offsetY).map(Math.floor);
  if (shown !== still || x < 0 || y < 0 || x >= view.width || y >= view.height) return $("#pixel").replaceChildren();
  const scale = image.width / view.width;
  probe.clearRect(0, 0, 1, 1);
  probe.drawImage(image, Math.floor(x * scale), Math.floor(y * scale), 1, 1, 0, 0, 1, 1);
  const [red, green, blue, alpha] = probe.getImageData(0, 0, 1, 1).data;
  const color = `#${[red, green, blue].map((part) => part.toString(16).padStart(2, "0")).join("")}`;
  // A canvas rounds the color under partial alpha.
  const value = `${scale < 1 || alpha % 255 ? "≈" : ""}${color}${alpha < 255 ? `  alpha ${alpha}` : ""}`;
  $("#pixel").replaceChildren(`${x}, ${y} `, swatch(color), alpha ? value : "transparent");
}

for (const [selector, method] of Object.entries({ "#zoom-in": "zoomIn", "#zoom-out": "zoomOut", "#fit": "fit" })) {
  $(selector).onclick = () => {
    for (const view of views()) view[method]();
    draw();
  };
}
$("#scrub").oninput = ({ target }) => {
  const { view } = original.shown;
  const [least, most] = view.travelAcross;
  view.change({ x: least + ((most - least) * target.value) / 1000 });
  draw();
};
new ResizeObserver(() => requestAnimationFrame(draw)).observe(original.canvas);
