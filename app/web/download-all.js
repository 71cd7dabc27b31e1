// One ZIP of every picture. It waits for what is still on its way, and keeps a list of all that it cannot have.

import { Problem, call, discard, formOf, json, nameOf } from "./api.js";
import { EXPIRED, archives, expire } from "./archives.js";
import { save } from "./dom.js";
import { settled } from "./events.js";
import { isDamaged, items, update } from "./items.js";
import { manifestOf } from "./manifest.js";
import { COPIES, hideReport, reportFailure, reportProgress, reportResult } from "./report.js";

let running;

export async function downloadAll(options) {
  running?.abort();
  const { signal } = (running = new AbortController());
  const cancel = () => (running.abort(), hideReport());
  const missing = [];
  const copies = new Map();
  try {
    const awaited = archives.filter(({ state }) => state !== "failed");
    reportProgress("Waiting for every file to arrive…", cancel);
    await settled();
    signal.throwIfAborted();
    reportProgress("Converting every picture…", cancel);
    for (const { name } of awaited.filter(({ state }) => state === "removed")) missing.push({ name, reason: "it was cancelled", isMany: true });
    await Promise.all(items.filter(needsCopy).map((item) => copy(item, copies, missing)));
    const reply = await batchOfAll({ ...options, on_error: "continue" }, copies, signal);
    const manifest = reply && (await manifestOf(reply.blob).catch(() => undefined));
    signal.throwIfAborted();
    missing.push(...neverSent());
    if (!reply) return reportFailure("there is no picture to put in it", missing);
    save(reply.blob, nameOf(reply));
    const everyFrame = () => downloadAll({ ...options, frame: "all" });
    reportResult({ name: nameOf(reply), manifest, missing, options, everyFrame, copied: [...copies.keys()] });
  } catch (problem) {
    if (!signal.aborted) reportFailure(problem.message, missing);
  } finally {
    await Promise.allSettled([...copies.values()].map((id) => discard(`upload/${id}`)));
  }
}

/** A batch reads a file as it was stored. So one that is read in another way is stored once more, for a moment. */
function needsCopy({ state, archive, reading, storedReading = {}, info }) {
  const isGuess = archive && info?.warnings.includes("format-guessed");
  return state === "ready" && (isGuess || JSON.stringify(reading) !== JSON.stringify(storedReading));
}

async function copy(item, copies, missing) {
  try {
    const { blob } = await call("GET", `upload/${item.path}`);
    const name = `${item.archive ? COPIES : ""}${item.name}${item.names.length > 1 ? ".zip" : ""}`;
    copies.set(item, (await json(call("POST", "upload", { options: item.reading, body: formOf([{ name, blob }]) }))).id);
  } catch (problem) {
    if (!(problem instanceof Problem)) throw problem;
    if (item.archive) missing.push({ name: `${COPIES}${item.name}`, reason: problem.reason });
    else update(item, { state: "failed", problem });
  }
}

/** What turns out to have expired is marked so, and the rest is asked for again. */
async function batchOfAll(options, copies, signal) {
  for (;;) {
    const isSent = (item) => item.state === "ready" && (!item.archive || copies.has(item));
    const parts = [...archives, ...items].filter(isSent);
    if (!parts.length) return undefined;
    const ids = parts.map((part) => copies.get(part) ?? part.path ?? part.id);
    try {
      return await call("GET", `batch/${ids.join(",")}`, { options, signal });
    } catch (problem) {
      if (problem.code !== "not-found" || !problem.missing?.length) throw problem;
      for (const part of problem.missing.map((place) => parts[place])) {
        if (archives.includes(part)) expire(part);
        else update(part, { state: "failed", problem: EXPIRED });
      }
    }
  }
}

function neverSent() {
  const failed = archives.filter(({ state }) => state === "failed");
  const loose = items.filter((item) => !item.archive && item.state === "failed");
  return [
    ...failed.map(({ name, problem }) => ({ name, reason: problem.reason, isMany: true })),
    ...loose.map((item) => ({ name: item.name, reason: item.problem.reason, isOther: !isDamaged(item) })),
  ];
}
