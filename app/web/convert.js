// The convert panel: the options that apply, the result beside the original, and the ways to take it home.

import { abilities, fieldFor, formatNamed, optionNamed, valuesOf, warningList } from "./abilities.js";
import { call, formOf, nameOf, warningsOf } from "./api.js";
import { bitmapOf } from "./bitmaps.js";
import { curlCommand } from "./curl.js";
import { $, announce, bytes, counted, el, lastPart, save } from "./dom.js";
import { items } from "./items.js";
import { showResult } from "./viewer.js";

const form = $("#options");

let item, result, running;

export function showConvert(shown) {
  item = shown;
  running?.abort();
  showResult(null);
  $("#result").hidden = $("#original figcaption").hidden = !item;
  if (!item) return;
  if (!$("#target").length) {
    $("#target").append(...abilities.formats.map(({ name, title }) => new Option(title, name, false, name === "png")));
  }
  buildFields(valuesOf(form));
  convert();
}

function buildFields(values) {
  const target = formatNamed($("#target").value);
  const { frames } = item.info;
  const { alpha, depth } = frames[item.frame];
  const matters = { alpha, background: alpha, dither: depth > 1, yuv_order: values.type === "ccir601" };
  const fitting = target.fitting_options.filter((name) => matters[name] && !(name in item.reading)).map(optionNamed);
  const fields = [...target.options, ...fitting].map((option) => fieldFor(option, values[option.name]));
  if (frames.length > 1) {
    const description = target.holds_several ? "All of them go in one file." : "All of them go in a ZIP.";
    const choices = [["", "the one shown"], ["all", `all ${frames.length}`]];
    fields.push(fieldFor({ ...optionNamed("frame"), description }, values.frame, choices));
  }
  fields.push(fieldFor(optionNamed("metadata"), values.metadata, [["", "keep"], ["strip", "strip"]]));
  $("#target-options").replaceChildren(...fields);
}

function chosenOptions() {
  const { background = "#ffffff", ...values } = valuesOf(form);
  return { to: $("#target").value, ...values, ...(background !== "#ffffff" && { background: background.slice(1) }) };
}

const optionsFor = ({ info, frame, reading }) => ({ ...(info.frames.length > 1 && { frame }), ...reading, ...chosenOptions() });

async function convert() {
  running?.abort();
  const { signal } = (running = new AbortController());
  const options = optionsFor(item);
  const { title } = formatNamed(options.to);
  $("#download").disabled = $("#copy").disabled = $("#command").hidden = true;
  $("#result").ariaBusy = "true";
  $("#original figcaption").textContent = `Original · ${bytes(item.size)}`;
  $("#result figcaption").textContent = title;
  $("#outcome").replaceChildren(el("progress", { ariaLabel: "Converting" }));
  try {
    const fetched = (frame) => call("GET", `convert/${item.id}`, { options: { ...options, ...frame }, signal });
    const reply = await fetched();
    const oneFrame = options.frame === "all" ? await fetched({ frame: item.frame }) : reply;
    const stored = Object.entries(options).filter(([name]) => ["alpha", "yuv_order"].includes(name));
    showResult(await bitmapOf(oneFrame.blob, item.info.frames[item.frame], Object.fromEntries(stored), signal));
    result = { blob: reply.blob, name: nameOf(reply), options };
    $("#result figcaption").textContent = `${title} · ${bytes(reply.blob.size)}`;
    $("#outcome").replaceChildren(...verdict(warningsOf(reply)));
    $("#download").disabled = $("#copy").disabled = false;
  } catch (problem) {
    if (signal.aborted) return;
    showResult(null);
    $("#outcome").replaceChildren(el("p", { className: "refusal" }, problem.message));
  }
  $("#result").ariaBusy = "false";
}

function verdict(codes) {
  const loses = abilities.warnings.some(({ code, loss }) => loss && codes.includes(code));
  const kept = form.elements.metadata.value ? "Every pixel is kept." : "Nothing is lost.";
  const heading = loses ? el("h3", { className: "label" }, "What is lost") : el("p", { className: "lossless" }, kept);
  return codes.length ? [heading, warningList(codes)] : [heading];
}

/** A batch reads all its files alike, so one that is read in its own way goes as PNG, which carries all of it. */
async function filesFor({ id, name, files, reading, info }, everyFrame) {
  if (!Object.keys(reading).length) {
    return files ?? [{ name: info.format === "img-rgb" ? `${name}.zip` : name, blob: (await call("GET", `upload/${id}`)).blob }];
  }
  const frames = everyFrame ? [...info.frames.keys()] : [0];
  const asPng = async (frame) => (await call("GET", `convert/${id}`, { options: { ...reading, frame } })).blob;
  return Promise.all(frames.map(async (frame) => ({ name: frame ? `${name}-${frame}` : name, blob: await asPng(frame) })));
}

async function downloadAll() {
  const options = { ...chosenOptions(), on_error: "continue" };
  const ready = items.filter(({ state }) => state === "ready");
  announce(`Converting ${counted(ready.length, "picture")}…`);
  const files = (await Promise.all(ready.map((each) => filesFor(each, options.frame === "all")))).flat();
  const reply = await call("POST", "batch", { options, body: formOf(files) });
  save(reply.blob, nameOf(reply));
  const failed = Number(reply.header("paleopix-failed"));
  const notes = [failed && `${counted(failed, "file")} could not be converted`, ...warningsOf(reply)].filter(Boolean);
  announce(`Saved ${nameOf(reply)}.${notes.length ? ` See its manifest: ${notes.join(", ")}.` : ""}`);
}

async function copyCommand() {
  const command = curlCommand(item.names.map(lastPart), result.options, result.name);
  Object.assign($("#command"), { textContent: command, hidden: false }).scrollIntoView({ block: "nearest" });
  try {
    await navigator.clipboard.writeText(command);
    announce("The command is copied.");
  } catch {
    announce("The browser keeps its clipboard to itself; copy the command by hand.");
  }
}

form.onsubmit = (event) => event.preventDefault();
form.onchange = ({ target }) => {
  if (target.id === "target") buildFields({ metadata: form.elements.metadata.value });
  if (target.name === "type") {
    buildFields(valuesOf(form));
    form.elements.type.focus();
  }
  convert();
};
$("#download").onclick = () => save(result.blob, result.name);
$("#download-all").onclick = () => downloadAll().catch((problem) => announce(`No ZIP was made: ${problem.message}`));
$("#copy").onclick = copyCommand;
