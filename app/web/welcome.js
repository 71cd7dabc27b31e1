// The examples, and how long uploads are kept.

import { abilities } from "./abilities.js";
import { call } from "./api.js";
import { $, announce, counted, el } from "./dom.js";
import { thumbnailImage } from "./tiles.js";

const EXAMPLES = {
  "spheres.rle": "Utah RLE",
  "dusk.bit": "Plan 9 image",
  "island.p.Z": "Img",
  "ripples.pic": "picfile",
  "digits.subfont": "Plan 9 font",
  "pointer.c": "cursor in C",
};
const UNITS = { day: 86_400, hour: 3600, minute: 60, second: 1 };

export function showWelcome(onFiles) {
  const seconds = abilities.limits.upload_ttl_seconds;
  const [unit, length] = Object.entries(UNITS).find(([, size]) => seconds >= 2 * size) ?? ["second", 1];
  $("#retention").textContent = `Uploads are kept for ${counted(Math.round(seconds / length), unit)}.`;

  for (const [name, kind] of Object.entries(EXAMPLES)) {
    const file = call("GET", `assets/examples/${name}`).then(({ blob }) => ({ name, blob }));
    const thumb = el("span", { className: "thumb" });
    const tile = el("button", { type: "button", className: "tile" }, thumb, el("span", {}, name), el("small", {}, kind));
    tile.onclick = async () => onFiles([await file]);
    $("#examples").append(el("li", {}, tile));
    file
      .then(({ blob }) => call("POST", "preview", { options: { size: 240, cursor: "merged" }, body: blob }))
      .then(({ blob }) => thumb.append(thumbnailImage(URL.createObjectURL(blob))))
      .catch((problem) => announce(`An example could not be shown: ${problem.message}`));
  }
}
