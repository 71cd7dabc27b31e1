// What is sent in one request, and surveyed on the server: an archive, a folder, or many files.
// It is "sending", "reading", "ready" or "failed".

import { loadAbilities, refuseIfTooLarge } from "./abilities.js";
import { Problem, call, discard, formOf, json } from "./api.js";
import { counted, lastPart, sum } from "./dom.js";
import { emit, track } from "./events.js";
import { partOf } from "./gather.js";
import { forget, insert } from "./items.js";

export const archives = [];

export const EXPIRED = new Problem({ code: "not-found", detail: "it has expired, or was deleted from the server" });

function change(archive, changes) {
  Object.assign(archive, changes);
  emit("archive", archive);
}

/** `packed` tells a zip or a tar from loose files. */
export function addArchive(files, packed) {
  const tops = new Set(files.map(({ name }) => name.split("/")[0]));
  const name = packed ? lastPart(files[0].name) : tops.size === 1 ? [...tops][0] : counted(files.length, "file");
  const archive = { name, packed, files, size: sum(files.map(({ blob }) => blob.size)) };
  archives.push(archive);
  send(archive);
  return archive;
}

/** `members` has, by number, what the user had changed of each. */
export function restoreArchive(archive) {
  archives.push(Object.assign(archive, { isRestored: true }));
  if (archive.id) reopen(archive);
  else change(archive, { state: "failed" });
}

export function send(archive, options = {}) {
  const onProgress = (share) => {
    if (share < 1) emit("progress", Object.assign(archive, { progress: share }));
    else change(archive, { state: "reading", progress: undefined });
  };
  survey(archive, { state: "sending", progress: 0 }, (signal) => {
    refuseIfTooLarge(archive.size, archive.files.length);
    return call("POST", "archive", { options, body: formOf(archive.files), onProgress, signal });
  });
}

export function reopen(archive) {
  survey(archive, { state: "reading" }, (signal) => call("GET", `archive/${archive.id}`, { signal }));
}

function survey(archive, beginning, request) {
  const { signal } = (archive.sending = new AbortController());
  const run = async () => {
    await loadAbilities();
    const { id, warnings, files: rows } = await json(request(signal));
    if (signal.aborted) return discard(`archive/${id}`);
    if (!rows.length) await discard(`archive/${id}`);
    if (!rows.length) throw new Problem({ code: "unknown-format", detail: "it has no files" });
    const members = rows.map((row, number) => memberOf(archive, `${id}/${number}`, row, archive.members?.[number]));
    const count = sum(members.map(({ names }) => names.length));
    Object.assign(archive, { id, warnings, count, state: "ready", files: undefined, members: undefined });
    insert(members);
    emit("archive", archive);
  };
  const fail = (problem) => change(archive, { state: "failed", problem: problem.code === "not-found" ? EXPIRED : problem });
  change(archive, beginning);
  track(run().catch((problem) => signal.aborted || fail(problem)));
}

function memberOf(archive, path, row, changed) {
  const { input, other_inputs, format, width, height, frames, traits, status, error } = row;
  const name = (other_inputs.length && partOf(input)?.stem) || input;
  const facts = { format, width, height, frames, traits, size: row.bytes };
  let outcome = error ? { state: "failed", problem: new Problem(error), isSuspect: status === "suspect" } : { state: "ready" };
  // A .font index is no picture to a batch, but among its subfonts it opens as one font.
  if (error?.kind === "font-index" && traits.includes("font")) outcome = { state: "ready", format: "plan9-font", isIndex: true };
  return { archive, path, name, names: [input, ...other_inputs], ...facts, ...outcome, ...changed };
}

export function expire(archive) {
  if (archive.state !== "ready") return;
  Object.assign(archive, { state: "failed", problem: EXPIRED });
  forget((item) => item.archive === archive);
  emit("archive", archive);
}

/** Cancels it, if it is on its way. */
export async function removeArchive(archive) {
  archive.sending?.abort();
  if (archive.id) await discard(`archive/${archive.id}`);
  if (archives.includes(archive)) archives.splice(archives.indexOf(archive), 1);
  archive.state = "removed";
  forget((item) => item.archive === archive);
  emit("archive", archive);
}
