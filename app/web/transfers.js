// A line for each archive that is on its way, has failed, or was read only in part.

import { archives, removeArchive, reopen, send } from "./archives.js";
import { $, announce, button, bytes, counted, el } from "./dom.js";
import { on } from "./events.js";
import { progressOf } from "./tiles.js";

const lines = new Map();

const sent = ({ progress, size }) => `${bytes(progress * size)} of ${bytes(size)} sent`;

function contentOf(archive) {
  const { name, state, count, problem, warnings } = archive;
  const title = el("strong", {}, count && state === "failed" ? `${name} (${counted(count, "file")})` : name);
  const drop = (text) => button(text, () => removeArchive(archive).catch(({ message }) => announce(`Not deleted: ${message}`)));
  if (state === "failed") return [title, el("span", { role: "alert" }, `Not open: ${problem.reason}.`), remedy(archive), drop("Dismiss")];
  if (state === "ready") return Object.keys(warnings).length ? [title, el("span", {}, `${Object.values(warnings).join("; ")}.`)] : [];
  const doing = state === "sending" ? sent(archive) : "Looking through it…";
  return [title, el("span", {}, doing), progressOf(archive), !archive.id && drop("Cancel")];
}

function remedy(archive) {
  const { id, files, problem } = archive;
  if (files && problem.message.includes("salvage=true")) return button("Salvage what can be read", () => send(archive, { salvage: "true" }));
  const mayPass = ["network", "busy", "timeout", "unauthorized", "storage-full", "internal-error"].includes(problem.code);
  return mayPass && (id || files) && button("Try again", () => (id ? reopen(archive) : send(archive)));
}

on("archive", (archive) => {
  const content = archives.includes(archive) ? contentOf(archive).filter(Boolean) : [];
  const line = el("li", { className: ["failed", "ready"].includes(archive.state) ? "banner trouble" : "banner" }, content);
  if (content.length) $("#transfers").insertBefore(line, lines.get(archive) ?? null);
  lines.get(archive)?.remove();
  if (content.length) lines.set(archive, line);
  else lines.delete(archive);
});

on("progress", (archive) => {
  const line = archive.state === "sending" && lines.get(archive);
  if (!line) return;
  line.querySelector("span").textContent = sent(archive);
  line.querySelector("progress").value = archive.progress;
});
