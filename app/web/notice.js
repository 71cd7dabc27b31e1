// What stands in the picture's place while a file is on its way, or has failed.

import { fieldFor, optionNamed, valuesOf } from "./abilities.js";
import { $, el } from "./dom.js";
import { readAgain } from "./items.js";
import { progressOf } from "./strip.js";

const TITLES = {
  damaged: "This file is damaged",
  "unknown-format": "This is not a picture that we know",
  unsupported: "This kind of picture cannot be shown",
  "limit-exceeded": "This file is too large",
  "not-found": "This upload has expired",
};
// The service's advice is for people with curl. Here it becomes a control.
const ADVICE = /; (salvage=true|from=FORMAT|width=N|channel=N).*$/;

export function showNotice(item, problem = item.problem) {
  const busy = item.state !== "failed" && problem === item.problem;
  const doing = item.state === "waiting" ? "Waiting" : item.progress === undefined ? "Reading" : "Uploading";
  const content = busy ? [el("h3", {}, `${doing}…`), progressOf(item)] : failure(item, problem);
  $("#notice").replaceChildren(...content);
}

function failure(item, { code, message }) {
  const cause = message.replace(ADVICE, "").replace(/\.?$/, ".");
  const title = el("h3", {}, TITLES[code] ?? "This file could not be opened");
  return [title, el("p", { role: "alert" }, cause), el("div", { className: "buttons" }, remedies(item, code, message))];
}

function remedies(item, code, message) {
  const button = (text, reading) => el("button", { className: "primary", onclick: () => readAgain(item, reading) }, text);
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
    if (message.includes("the set lacks")) return "Add the missing files, and they will join these.";
    return button("Salvage what can be read", { ...item.reading, salvage: "true" });
  }
  if (item.id && Object.keys(item.reading).length) return button("Read it as before", {});
  return TITLES[code] ? [] : button("Try again", item.reading);
}
