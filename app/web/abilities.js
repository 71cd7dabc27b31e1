// What /formats says, and the form fields and sentences that are built from it.

import { call, json } from "./api.js";
import { el } from "./dom.js";

export let abilities;

export async function loadAbilities() {
  abilities ??= await json(call("GET", "formats"));
}

export const formatNamed = (name) => abilities.formats.find((format) => format.name === name);

export const optionNamed = (name) => abilities.options.find((option) => option.name === name);

const LABELS = { chan: "Channels", yuv_order: "Byte order", frame: "Frames" };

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
    control = el("input", { ...range, value, placeholder: option.default ?? "automatic", spellcheck: false });
    if (option.examples) {
      suggestions = el("datalist", { id: `${name}-examples` }, option.examples.map((example) => new Option(example)));
      control.setAttribute("list", suggestions.id);
    }
  }
  control.name = name;
  const label = LABELS[name] ?? name[0].toUpperCase() + name.slice(1);
  return el("label", { className: "field" }, el("span", {}, label), control, suggestions, el("small", {}, option.description));
}

export const valuesOf = (form) => Object.fromEntries([...new FormData(form)].filter(([, value]) => value !== ""));

export function warningList(codes, details = {}) {
  const entry = ({ code, loss, meaning }) =>
    el("li", { className: loss ? "loss" : "" }, meaning, details[code] && el("small", {}, details[code]));
  return el("ul", { className: "warnings" }, abilities.warnings.filter(({ code }) => codes.includes(code)).map(entry));
}
