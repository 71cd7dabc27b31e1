// Where a picture lies on a canvas. Its point (x, y) is at the middle, and `tall` is a pixel's height over its width.

import { clamp, isStrip } from "./dom.js";

const ZOOMS = [1 / 64, 1 / 32, 1 / 16, 1 / 8, 1 / 4, 1 / 2, 1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64];
const LARGEST_FIT = 24;
const MARGIN = 24;

/** The least and the most that x or y may be, for the picture to stay in sight. */
function travel(size, side, scale) {
  const reach = (side / 2 - MARGIN) / scale;
  return size <= 2 * reach ? [size / 2, size / 2] : [reach, size - reach];
}

export class View {
  constructor(canvas, { width, height, resolution, metadata }) {
    const aspect = resolution ? resolution[0] / resolution[1] : 1;
    const tall = aspect === clamp(aspect, 1 / 4, 4) ? aspect : 1;
    Object.assign(this, { canvas, width, height, tall, isFont: Boolean(metadata?.font), zoom: 1, x: 0, y: 0, untouched: true });
  }

  get fittingZoom() {
    const [across, down] = [this.canvas.clientWidth, this.canvas.clientHeight].map((side) => Math.max(1, side - 2 * MARGIN));
    const zoom = Math.min(across / this.width, down / (this.height * this.tall), LARGEST_FIT);
    return zoom > 1 ? Math.floor(zoom) : zoom;
  }

  /** Fitted, a font would be a hairline. It opens legible instead, at its start. */
  get firstZoom() {
    const zoom = this.fittingZoom;
    return zoom < 1 && (this.isFont || isStrip(this)) ? clamp(Math.floor(80 / this.height), 1, 4) : zoom;
  }

  get travelAcross() {
    return travel(this.width, this.canvas.clientWidth, this.zoom);
  }

  settle() {
    if (this.untouched) Object.assign(this, { zoom: this.firstZoom, x: 0, y: 0 });
    this.x = clamp(this.x, ...this.travelAcross);
    this.y = clamp(this.y, ...travel(this.height, this.canvas.clientHeight, this.zoom * this.tall));
  }

  /** As [left, top, width, height], in whole device pixels so that its edges are crisp. */
  placement({ width, height }) {
    const [scaleX, scaleY] = [1, this.tall].map((shape) => this.zoom * shape * devicePixelRatio);
    const [left, top] = [width / 2 - this.x * scaleX, height / 2 - this.y * scaleY].map(Math.round);
    return [left, top, this.width * scaleX, this.height * scaleY];
  }

  /** The picture's point at that offset in a canvas. It may have fractions, and lie outside. */
  pointAt(canvas, offsetX, offsetY) {
    const [left, top, width, height] = this.placement(canvas);
    return [((offsetX * devicePixelRatio - left) / width) * this.width, ((offsetY * devicePixelRatio - top) / height) * this.height];
  }

  change(changes) {
    Object.assign(this, changes, { untouched: false });
  }

  /** The point at (dx, dy) from the middle stays where it is. */
  zoomTo(wanted, dx = 0, dy = 0) {
    const zoom = clamp(wanted, Math.min(this.fittingZoom, 1 / 8), ZOOMS.at(-1));
    const shift = 1 / this.zoom - 1 / zoom;
    this.change({ zoom, x: this.x + dx * shift, y: this.y + (dy * shift) / this.tall });
  }

  zoomIn() {
    this.zoomTo(ZOOMS.find((zoom) => zoom > this.zoom) ?? this.zoom);
  }

  zoomOut() {
    this.zoomTo(ZOOMS.findLast((zoom) => zoom < this.zoom) ?? 0);
  }

  fit() {
    this.zoomTo(this.fittingZoom);
  }

  pan(dx, dy) {
    this.change({ x: this.x + dx / this.zoom, y: this.y + dy / this.zoom / this.tall });
  }
}
