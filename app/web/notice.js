// What stands in the picture's place while a file is on its way, or has failed.

import { fieldFor, optionNamed, valuesOf } from "./abilities.js";
import { $, button, el } from "./dom.js";
import { readAgain, remove } from "./items.js";
import { progressOf } from "./tiles.js";

const TITLES = {
  damaged: "This file is damaged",
  "unknown-format": "This is not a picture that we know",
  unsupported: "This kind of picture cannot be shown",
  "limit-exceeded": "This file is too large",
  "not-found": "This upload has expired",
  interrupted: "This file was not uploaded",
};

export function showNotice(item, problem = item.state === "failed" && item.problem) {
  $("#notice").replaceChildren(...(problem ? failure(item, problem) : waiting(item)).filter(Boolean));
}

const doing = ({ state, progress }) => (state === "waiting" ? "Waiting…" : progress === undefined ? "Reading…" : "Uploading…");

const waiting = (item) => [el("h3", {}, doing(item)), progressOf(item), !item.path && button("Cancel", () => remove(item))];

/** The button stays as it is, since it may be under a finger. */
export function showProgress(item) {
  $("#notice h3").textContent = doing(item);
  $("#notice progress")?.replaceWith(progressOf(item));
}

function failure(item, problem) {
  const title = el("h3", {}, TITLES[problem.code] ?? "This file could not be opened");
  const cause = (problem.reason ?? problem.message).replace(/\.?$/, ".");
  return [title, el("p", { role: "alert" }, cause), el("div", { className: "buttons" }, remedies(item, problem))];
}

function remedies(item, { code, kind, message }) {
  const again = (text, reading) => button(text, () => readAgain(item, reading), "primary");
  if (!item.path && !item.files) return code === "damaged" ? "The server did not keep it. Add it again to salvage it." : [];
  if (item.archive && kind === "guess") return again("Read it as a picture", item.reading);
  const [, from] = message.match(/; from=(\S+) reads it as/) ?? [];
  if (from) return again("Read it as a picture", { from });
  const [, wanted] = message.match(/; (width|channel)=N/) ?? [];
  if (wanted) {
    const form = el("form", {}, fieldFor(optionNamed(wanted)), el("button", { className: "primary" }, "Show"));
    form.onsubmit = (event) => {
      event.preventDefault();
      readAgain(item, { ...item.reading, ...valuesOf(form) });
    };
    return form;
  }
  if (code === "damaged" && !item.reading.salvage) {
    // With a part missing there is nothing to salvage.
    if (message.includes("the set lacks")) return item.archive ? [] : "Add the missing files, and they will join these.";
    return again("Salvage what can be read", { ...item.reading, salvage: "true" });
  }
  if (item.path && Object.keys(item.reading).length) return again("Read it as before", {});
  return TITLES[code] ? [] : again("Try again", item.reading);
}
