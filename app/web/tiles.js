// One file's tile.

import { counted, el, isStrip, lastPart } from "./dom.js";
import { thumbnailOf } from "./thumbnails.js";

const SHORT_CAUSES = {
  damaged: "damaged",
  unsupported: "not supported",
  "unknown-format": "not a picture",
  "limit-exceeded": "too large",
  "not-found": "expired",
  interrupted: "not uploaded",
};

export function progressOf({ state, progress: share }) {
  const progress = el("progress", { ariaLabel: "Progress" });
  if (state === "waiting" || share !== undefined) progress.value = share ?? 0;
  return progress;
}

export function thumbnailImage(src) {
  const image = el("img", { src, alt: "" });
  image.onload = () => {
    const { naturalWidth: width, naturalHeight: height } = image;
    image.className = isStrip({ width, height }) ? "strip" : height > 240 ? "tall" : Math.max(width, height) < 100 ? "tiny" : "";
  };
  return image;
}

export function drawTile(tile, item) {
  let [picture, note] = [progressOf(item), item.state];
  if (item.state === "ready") {
    const url = thumbnailOf(item);
    const kind = item.isIndex ? "whole font" : (item.traits.find((trait) => trait !== "animation") ?? `${item.width} × ${item.height}`);
    [picture, note] = [url && thumbnailImage(url), item.frames > 1 ? counted(item.frames, "frame") : kind];
  } else if (item.state === "failed") {
    [picture, note] = ["!", SHORT_CAUSES[item.problem.code] ?? "failed"];
  }
  const thumb = el("span", { className: "thumb", ariaHidden: "true" }, picture);
  tile.className = `tile ${item.state}`;
  tile.replaceChildren(thumb, el("span", {}, lastPart(item.name)), el("small", {}, note));
}
