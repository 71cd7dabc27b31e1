// What /formats says, and the form fields and sentences that are built from it.

import { Problem, call, json } from "./api.js";
import { bytes, counted, el } from "./dom.js";

export let abilities;

export async function loadAbilities() {
  abilities ??= await json(call("GET", "formats"));
}

export const formatNamed = (name) => abilities.formats.find((format) => format.name === name);

export const optionNamed = (name) => abilities.options.find((option) => option.name === name);

export const isLoss = (code) => abilities.warnings.some((warning) => warning.code === code && warning.loss);

export const takesOnlyFonts = (name) => ["bdf", "plan9-font"].includes(name);

/** The formats that can be written, for a `select`. */
export function targetChoices(withFonts, wanted) {
  const targets = abilities.formats.filter(({ name, write }) => write && (withFonts || !takesOnlyFonts(name)));
  const chosen = targets.some(({ name }) => name === wanted) ? wanted : "png";
  return targets.map(({ name, title }) => new Option(title, name, false, name === chosen));
}

export function refuseIfTooLarge(size, count = 1) {
  const { max_upload_bytes: mostBytes, max_batch_files: mostFiles } = abilities.limits;
  const limit = size > mostBytes ? bytes(mostBytes) : count > mostFiles && counted(mostFiles, "file");
  if (limit) throw new Problem({ code: "limit-exceeded", detail: `this server takes up to ${limit} at once` });
}

const LABELS = { chan: "Channels", yuv_order: "Byte order", frame: "Frames", map: "Color map", first: "Starts at", preset: "Size" };

/** `choices` are [value, text] pairs that stand for the option's own. An empty value leaves the option out. */
export function fieldFor(option, value = "", choices) {
  const { name, type } = option;
  const values = type === "boolean" ? [true, false] : option.enum;
  const text = (choice) => ({ true: "yes", false: "no" })[choice] ?? String(choice);
  choices ??= values && [["", "automatic"], ...values.map((choice) => [choice, text(choice)])];
  let control, suggestions;
  if (name === "dither") {
    control = el("input", { type: "checkbox", value: "true", checked: Boolean(value) });
  } else if (name === "background") {
    control = el("input", { type: "color", value: value || `#${option.default}` });
  } else if (choices) {
    control = el("select", {}, choices.map(([choice, label]) => new Option(label, choice, false, String(choice) === value)));
  } else {
    const range = type === "integer" ? { type: "number", min: option.minimum, max: option.maximum } : { type: "text" };
    control = el("input", { ...range, value, placeholder: option.placeholder ?? option.default ?? "automatic", spellcheck: false });
    if (option.examples) {
      suggestions = el("datalist", { id: `${name}-examples` }, option.examples.map((example) => new Option(example)));
      control.setAttribute("list", suggestions.id);
    }
  }
  control.name = name;
  const label = LABELS[name] ?? name[0].toUpperCase() + name.slice(1);
  const help = option.description && el("small", {}, option.description);
  return el("label", { className: "field" }, el("span", {}, label), control, suggestions, help);
}

export const valuesOf = (form) => Object.fromEntries([...new FormData(form)].filter(([, value]) => value !== ""));

export function warningList(codes, details = {}) {
  const entry = ({ code, loss, meaning }) =>
    el("li", { className: loss ? "loss" : "" }, meaning, details[code] && el("small", {}, details[code]));
  return el("ul", { className: "warnings" }, abilities.warnings.filter(({ code }) => codes.includes(code)).map(entry));
}
