// The convert form: which options apply to the picture and the target, and what the user has made of them.

import { fieldFor, formatNamed, optionNamed, takesOnlyFonts, targetChoices, valuesOf } from "./abilities.js";
import { $ } from "./dom.js";
import { emit } from "./events.js";

export const CURSOR = "plan9-cursor";

const OF_ONE_PICTURE = ["crop", "hotspot", "name", "first"];
const OF_ANY_TARGET = ["metadata", "frame", "delay", "loop", "preset", "resize", "fit", "filter", "zoom"];
const PRESETS = {
  "48x48": "Face, 48 × 48",
  "16x16": "Cursor, 16 × 16",
  "1920x1080": "Wallpaper, HD",
  "2560x1440": "Wallpaper, QHD",
  "3840x2160": "Wallpaper, 4K",
};
const FITS = [["", "keep within"], ["cover", "fill and trim"], ["fill", "stretch"]];
const FILTERS = [["", "smooth"], ["area", "average"], ["nearest", "crisp"]];

/** What holds from one picture to the next. The rest is in each item's `choices`. */
export const settings = { to: "png" };

/** The tab that is open, and the format beside the grid's "Download all". */
export const layout = { tab: "details", allTarget: "png" };

/** The picture in the viewer: its `item`, its `look`, the `reading` options of both, and the `info` and `frame` that they give. */
export let subject;

export function offerChoices(shown) {
  subject = shown;
  if (!subject) return;
  // After a cursor, a picture that cannot be one would open with a refusal.
  if (settings.to === CURSOR && !settings.resize && ![16, 32].includes(subject.frame.width)) note({ to: "png" });
  buildForm();
}

/** Only what the form shows counts, so a setting that does not apply here is not sent. */
export function chosen() {
  const { preset, frame, background = "#ffffff", ...values } = { ...valuesOf($("#options")), ...valuesOf($("#geometry")) };
  if (values.zoom === "1") delete values.zoom;
  if (!values.resize) for (const name of ["fit", "filter"]) delete values[name];
  const frames = frame === "animation" ? { animate: "true" } : frame && { frame };
  return { to: $("#target").value, ...values, ...frames, ...(background !== "#ffffff" && { background: background.slice(1) }) };
}

export function chosenForAll() {
  return Object.fromEntries(Object.entries(chosen()).filter(([name]) => !OF_ONE_PICTURE.includes(name)));
}

export function choose(values) {
  note(values);
  if (!subject) return;
  buildForm();
  emit("choice", values);
}

/** Unlike `choose`, it converts nothing. */
export function note(values) {
  if (values.to && values.to !== settings.to) {
    for (const name of Object.keys(settings)) if (!OF_ANY_TARGET.includes(name)) delete settings[name];
  }
  const own = subject?.item.choices ?? {}; // there is none while the next picture loads
  for (const [name, value] of Object.entries(values)) (OF_ONE_PICTURE.includes(name) ? own : settings)[name] = value;
}

export function buildForm() {
  const focused = document.activeElement.closest("#options, #geometry") && document.activeElement.name;
  $("#target").replaceChildren(...targetChoices(Boolean(subject.frame.metadata.font), settings.to));
  const target = formatNamed($("#target").value);
  const values = { ...(target.name === settings.to ? settings : pick(settings, OF_ANY_TARGET)), ...subject.item.choices };
  const metadata = fieldFor(optionNamed("metadata"), values.metadata, [["", "keep"], ["strip", "strip"]]);
  const isFont = takesOnlyFonts(target.name); // it is made of its metrics, which stripping or reshaping would drop
  $("#options").replaceChildren(...frameFields(target, values), ...targetFields(target, values), isFont ? "" : metadata);
  $("#geometry").replaceChildren(...(isFont ? [] : geometryFields(values)));
  if (focused) $(`:is(#options, #geometry) [name="${focused}"]`)?.focus();
}

const pick = (values, names) => Object.fromEntries(names.map((name) => [name, values[name]]));

function targetFields(target, values) {
  const { alpha, depth, metadata } = subject.frame;
  const matters = { alpha, background: alpha, dither: depth > 1 || values.preset, yuv_order: values.type === "ccir601" };
  const fitting = target.fitting_options.filter((name) => matters[name] && !(name in subject.reading)).map(optionNamed);
  const own = target.options.filter(({ name }) => name !== "first" || !metadata.font.numbered);
  const known = { hotspot: metadata.hotspot?.join(","), name: metadata.name };
  return [...own, ...fitting].map((option) => fieldFor({ ...option, placeholder: known[option.name] }, values[option.name]));
}

function frameFields(target, values) {
  const { frames, loop } = subject.info;
  if (frames.length < 2) return [];
  const animates = target.animates && values.frame === "animation";
  const choices = [["", "the one shown"], ["all", `all ${frames.length}, in ${target.holds_several ? "one file" : "a ZIP"}`]];
  if (target.animates) choices.push(["animation", "an animation"]);
  const timing = [
    { ...optionNamed("delay"), placeholder: frames.at(-1).delay, description: "Milliseconds a frame." },
    { ...optionNamed("loop"), placeholder: loop, description: "How many times it plays; 0 is for ever." },
  ];
  return [fieldFor({ name: "frame" }, values.frame, choices), ...(animates ? timing : []).map((option) => fieldFor(option, values[option.name]))];
}

function geometryFields(values) {
  const field = (name, changes, choices) => fieldFor({ ...optionNamed(name), description: "", ...changes }, values[name], choices);
  const presets = [["", "as it is"], ...Object.entries(PRESETS), ["other", "another size…"]];
  const resizing = [field("resize", { placeholder: "WxH" }), field("fit", {}, FITS), field("filter", {}, FILTERS)];
  return [
    field("crop", { placeholder: "X,Y,W,H" }),
    fieldFor({ name: "preset" }, values.preset, presets),
    ...(values.preset ? resizing : []),
    field("zoom"),
  ];
}

export const sized = (preset) => ({ preset, ...(preset in PRESETS ? { resize: preset, fit: "cover" } : { resize: "", fit: "" }) });

function changed(control) {
  // The page itself writes "48 × 48" and "1, 1".
  if (["crop", "resize", "hotspot"].includes(control.name)) control.value = control.value.replace("×", "x").replace(/ *([x,]) */gi, "$1").trim();
  const { name, value, type, checked } = control;
  if (name === "preset") return choose(sized(value));
  const values = { to: $("#target").value, [name]: type === "checkbox" && !checked ? "" : value };
  if (["type", "frame"].includes(name)) return choose(values); // these decide which other fields there are
  if (name === "resize") $("#geometry").elements.preset.value = values.preset = value in PRESETS ? value : "other";
  note(values);
  if (subject) emit("choice", values);
}

$("#target").onchange = ({ target }) => choose({ to: target.value });
for (const form of [$("#options"), $("#geometry")]) {
  form.onsubmit = (event) => event.preventDefault();
  form.onchange = ({ target }) => changed(target);
}
