// The files on the page, and their uploads. An item is "waiting", "uploading", "ready" or "failed".

import { abilities, loadAbilities } from "./abilities.js";
import { Problem, call, formOf, json, urlOf } from "./api.js";
import { bytes, isStrip } from "./dom.js";
import { grouped, isArchive, partOf, unpack } from "./gather.js";

const AT_ONCE = 3;
const SAVED_KEY = `uploads ${urlOf("")}`;

export const items = [];
export const listeners = { changed() {}, added() {}, removed() {} };

let working = 0;

function update(item, changes) {
  Object.assign(item, changes);
  if (items.includes(item)) listeners.changed(item);
}

function insert(fields) {
  const item = { state: "waiting", frame: 0, reading: {}, ...fields };
  items.push(item);
  listeners.added(item);
  return item;
}

function remember() {
  const kept = items.filter(({ id }) => id).map(({ id, name, names, size, reading }) => ({ id, name, names, size, reading }));
  sessionStorage.setItem(SAVED_KEY, JSON.stringify(kept));
}

/** Returns the first new item. */
export function add(files, packed = false) {
  // The rest of an Img set may come in a later drop.
  const keys = new Set(files.map(({ name }) => partOf(name)?.key).filter(Boolean));
  for (const item of items.filter(({ state, files }) => state === "failed" && files?.length < 4)) {
    if (keys.has(partOf(item.files[0].name)?.key) && !item.names.some((name) => files.some((file) => file.name === name))) {
      files = [...files, ...item.files];
      forget(item);
    }
  }
  const added = grouped(files).map((group) => {
    const names = group.map(({ name }) => name);
    const size = group.reduce((sum, { blob }) => sum + blob.size, 0);
    return insert({ files: group, names, size, packed, name: group.length > 1 ? partOf(names[0]).stem : names[0] });
  });
  startWork();
  return added[0];
}

/** So that a reload does not leave uploads that nobody can delete. */
export function restore() {
  for (const saved of JSON.parse(sessionStorage.getItem(SAVED_KEY) ?? "[]")) insert(saved);
  startWork();
}

export function readAgain(item, reading) {
  update(item, { reading, state: "waiting", progress: undefined });
  startWork();
}

export async function remove(item) {
  // An upload under way is let finish, and then deleted: cutting it off could leave it stored with its id unknown.
  if (item.id) await discard(item.id);
  forget(item);
}

async function discard(id) {
  await call("DELETE", `upload/${id}`).catch((problem) => {
    if (problem.code !== "not-found") throw problem;
  });
}

function forget(item) {
  const place = items.indexOf(item);
  if (place < 0) return;
  items.splice(place, 1);
  URL.revokeObjectURL(item.thumbnail);
  remember();
  listeners.removed(item, place);
}

function startWork() {
  for (let item; working < AT_ONCE && (item = items.find(({ state }) => state === "waiting")); working++) {
    update(item, { state: "uploading" });
    load(item)
      .catch((problem) => update(item, { state: "failed", problem }))
      .finally(() => {
        working--;
        remember();
        startWork();
      });
  }
}

async function load(item) {
  await loadAbilities();
  const most = abilities.limits.max_upload_bytes;
  if (item.size > most) throw new Problem({ code: "limit-exceeded", detail: `this server takes up to ${bytes(most)}` });
  const options = item.reading;
  const sending = { options, onProgress: (progress) => update(item, { progress: progress < 1 ? progress : undefined }) };
  if (item.id) {
    item.info = await json(call("GET", `info/${item.id}`, { options }));
  } else if (isArchive(item.name) && !item.packed) {
    const files = await unpack(item.files[0], sending);
    if (!files.length) throw new Problem({ code: "unknown-format", detail: "the archive has no files" });
    if (items.includes(item)) add(files, true);
    return forget(item);
  } else {
    const { id, info } = await json(call("POST", "upload", { ...sending, body: formOf(item.files) }));
    Object.assign(item, { id, info });
    if (!items.includes(item)) return discard(id);
  }
  const size = isStrip(item.info.frames[0]) ? 16_000 : 240; // only a strip's start is shown
  const { blob } = await call("GET", `preview/${item.id}`, { options: { ...options, frame: 0, size } });
  URL.revokeObjectURL(item.thumbnail);
  update(item, { state: "ready", thumbnail: URL.createObjectURL(blob) });
}
