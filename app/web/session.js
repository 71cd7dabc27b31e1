// What outlives a reload. The files themselves are on the server; here are their ids, and what the user chose.

import { Problem, urlOf } from "./api.js";
import { archives, restoreArchive } from "./archives.js";
import { filter } from "./catalog.js";
import { layout, settings } from "./choices.js";
import { insert, items } from "./items.js";
import { looks } from "./looks.js";

const KEY = `session ${urlOf("")}`;
const INTERRUPTED = { code: "interrupted", detail: "the page was reloaded before it had arrived; add it again" };
const CHOSEN = { filter, settings, layout, looks };

const isEmpty = (object) => !Object.keys(object).length;

function savedItem({ path, name, names, size, frame, reading, storedReading, choices, state, problem }) {
  const lost = !path && { state: "failed", problem: state === "failed" ? problem : INTERRUPTED };
  return { path, name, names, size, frame, reading, storedReading, choices, ...lost };
}

function savedArchive(archive) {
  const { id, name, packed, size, count, state, problem } = archive;
  const members = { ...archive.members };
  for (const { path, frame, reading, choices } of items.filter((item) => item.archive === archive)) {
    const rereading = !isEmpty(reading) && { reading, state: "waiting" };
    if (frame || rereading || !isEmpty(choices)) members[path.split("/")[1]] = { frame, choices, ...rereading };
  }
  return { id, name, packed, size, count, members, problem: state === "failed" ? problem : INTERRUPTED };
}

/** `place` is the path of the picture in the viewer, if there is one. */
export function remember(place) {
  const uploads = items.filter(({ archive }) => !archive).map(savedItem);
  sessionStorage.setItem(KEY, JSON.stringify({ uploads, archives: archives.map(savedArchive), place, ...CHOSEN }));
}

/** `onPlace` hears the place before any item is back. */
export function restore(onPlace) {
  const saved = JSON.parse(sessionStorage.getItem(KEY));
  if (!saved) return;
  const revived = (entry) => ({ ...entry, problem: entry.problem && new Problem(entry.problem) });
  for (const [name, chosen] of Object.entries(CHOSEN)) Object.assign(chosen, saved[name]);
  onPlace(saved.place);
  insert(saved.uploads.map(revived));
  saved.archives.map(revived).forEach(restoreArchive);
}
