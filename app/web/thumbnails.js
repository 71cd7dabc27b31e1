// Thumbnails: only of the tiles in view, and a few at a time.

import { call } from "./api.js";
import { expire } from "./archives.js";
import { isStrip } from "./dom.js";
import { update } from "./items.js";

const AT_ONCE = 4; // a browser opens six connections, and the viewer needs some
const MOST_KEPT = 2000;
const SIZE = 240;
const WHOLE = 16_000; // of a font or a strip only the start is shown, unreduced
const FAULTS_OF_THE_FILE = ["damaged", "unsupported", "limit-exceeded", "not-found"];
const RETRY_MS = 5000;

const urls = new Map();
const asked = new Set();

let wanted = [];
let onArrival;
let fetching = 0;

const keyOf = ({ path, reading }) => `${path} ${JSON.stringify(reading)}`;

export const thumbnailOf = (item) => urls.get(keyOf(item));

/** These replace all that were wanted before. */
export function wantThumbnails(inView, arrived) {
  [wanted, onArrival] = [inView, arrived];
  fetchSome();
}

function fetchSome() {
  const isDue = (item) => item.state === "ready" && !asked.has(keyOf(item));
  for (let item; fetching < AT_ONCE && (item = wanted.find(isDue)); ) fetchOne(item);
}

async function fetchOne(item) {
  const key = keyOf(item);
  const isFont = item.traits.includes("font");
  const look = isFont ? { glyphs: "sheet" } : item.traits.includes("cursor") && { cursor: "merged" };
  const options = { ...item.reading, ...look, frame: 0, size: isFont || isStrip(item) ? WHOLE : SIZE };
  asked.add(key);
  fetching++;
  try {
    keep(key, (await call("GET", `preview/${item.path}`, { options })).blob);
    onArrival(item);
  } catch (problem) {
    if (problem.code === "not-found" && item.archive) expire(item.archive);
    else if (FAULTS_OF_THE_FILE.includes(problem.code) && key === keyOf(item)) update(item, { state: "failed", problem });
    // A server that is busy or away says nothing about the file. One that gave up, or wants a token, is not pestered.
    if (["busy", "network"].includes(problem.code)) await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
    if (["busy", "network", ...FAULTS_OF_THE_FILE].includes(problem.code)) asked.delete(key);
  }
  fetching--;
  fetchSome();
}

function keep(key, blob) {
  urls.set(key, URL.createObjectURL(blob));
  if (urls.size <= MOST_KEPT) return;
  const [[oldest, url]] = urls;
  URL.revokeObjectURL(url);
  urls.delete(oldest);
  asked.delete(oldest);
}
