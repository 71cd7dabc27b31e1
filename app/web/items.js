// The files on the page: those uploaded one by one, and the members of archives.
// An item is "waiting", "uploading", "ready" or "failed". Once it is stored, `path` follows a route, as in info/PATH.

import { loadAbilities, refuseIfTooLarge } from "./abilities.js";
import { call, discard, formOf, json } from "./api.js";
import { sum } from "./dom.js";
import { emit, track } from "./events.js";
import { grouped, partOf } from "./gather.js";
import { traitsOf } from "./looks.js";

const AT_ONCE = 3;

export let items = [];

let working = 0;

export const isDamaged = ({ state, problem }) => state === "failed" && problem.code !== "unknown-format";

export const isPicture = ({ state, isIndex }) => state === "ready" && !isIndex;

/** An archive's file that is not a picture. It gets no tile. */
export const isOther = ({ archive, state, problem }) => Boolean(archive) && state === "failed" && problem.code === "unknown-format";

export function update(item, changes) {
  Object.assign(item, changes);
  if (items.includes(item)) emit("item", item);
}

/** `reading` has the options that the file is read with, and `choices` those that suit this picture alone. */
export function insert(newcomers) {
  const added = newcomers.map((fields) => ({ state: "waiting", frame: 0, reading: {}, choices: {}, traits: [], ...fields }));
  items = items.concat(added);
  emit("list");
  startWork();
  return added;
}

export function forget(isDoomed) {
  items = items.filter((item) => !isDoomed(item));
  emit("list");
}

/** Returns the new items. */
export function addFiles(files) {
  // The rest of an Img set may come in a later drop.
  const keys = new Set(files.map(({ name }) => partOf(name)?.key).filter(Boolean));
  for (const item of items.filter(({ state, files }) => state === "failed" && files?.length < 4)) {
    if (keys.has(partOf(item.files[0].name)?.key) && !item.names.some((name) => files.some((file) => file.name === name))) {
      files = [...files, ...item.files];
      forget((each) => each === item);
    }
  }
  const fieldsOf = (group) => {
    const names = group.map(({ name }) => name);
    const size = sum(group.map(({ blob }) => blob.size));
    return { files: group, names, size, name: group.length > 1 ? partOf(names[0]).stem : names[0] };
  };
  return insert(grouped(files).map(fieldsOf));
}

export function readAgain(item, reading) {
  update(item, { reading, state: "waiting", progress: undefined, info: undefined, choices: {} });
  startWork();
}

export async function remove(item) {
  // Once all of it is sent, an upload is let finish and then deleted: it could be stored with its id unknown.
  if (item.progress !== undefined) item.sending.abort();
  if (item.path) await discard(`upload/${item.path}`);
  forget((each) => each === item);
}

/** An archive's members are described only when they are looked at. */
export async function describe(item, signal) {
  item.info ??= await json(call("GET", `info/${item.path}`, { options: item.reading, signal }));
  return item.info;
}

function startWork() {
  for (let item; working < AT_ONCE && (item = items.find(({ state }) => state === "waiting")); ) {
    working++;
    update(item, { state: "uploading" });
    track(
      load(item)
        .catch((problem) => update(item, { state: "failed", progress: undefined, problem }))
        .finally(() => {
          working--;
          startWork();
        }),
    );
  }
}

async function load(item) {
  await loadAbilities();
  if (!item.path) await upload(item);
  if (!items.includes(item)) return item.archive || discard(`upload/${item.path}`);
  const info = await describe(item);
  const [{ width, height }] = info.frames;
  update(item, { state: "ready", format: info.format, width, height, frames: info.frames.length, traits: traitsOf(info) });
}

async function upload(item) {
  refuseIfTooLarge(item.size);
  const { signal } = (item.sending = new AbortController());
  const onProgress = (share) => emit("progress", Object.assign(item, { progress: share < 1 ? share : undefined }));
  const { id, info } = await json(call("POST", "upload", { options: item.reading, body: formOf(item.files), onProgress, signal }));
  Object.assign(item, { path: id, info, storedReading: item.reading, progress: undefined });
}
