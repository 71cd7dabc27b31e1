// The result of the choices: beside the original, with what it loses, and the ways to take it home.

import { formatNamed, isLoss, takesOnlyFonts, warningList } from "./abilities.js";
import { call, json, nameOf, warningsOf } from "./api.js";
import { bitmapOf } from "./bitmaps.js";
import { CURSOR, choose, chosen, chosenForAll, sized, subject } from "./choices.js";
import { curlCommand } from "./curl.js";
import { $, announce, button, bytes, el, save } from "./dom.js";
import { downloadAll } from "./download-all.js";
import { items } from "./items.js";
import { result, showFilm, showStill } from "./viewer.js";

const KEY_REPEAT_MS = 150;

let made, running; // `made` resolves to the latest result, or to nothing if it was refused or given up

const isReshaped = ({ crop, resize, zoom }) => Boolean(crop || resize || zoom);

export function clearResult() {
  running?.abort();
  $("#download").disabled = $("#copy").disabled = true;
  for (const selector of ["#outcome", "#command"]) $(selector).replaceChildren();
  showStill(result, null);
}

function optionsOf({ item, info, reading }) {
  const choices = chosen();
  const { cursor, glyphs, ...asStored } = reading;
  // From a cursor to a cursor, or a font to a font, the way that it is shown has no part.
  const keepsItsKind = takesOnlyFonts(choices.to) || (choices.to === CURSOR && !isReshaped(choices));
  const frame = info.frames.length > 1 && !choices.animate && { frame: item.frame };
  return { ...frame, ...(keepsItsKind ? asStored : reading), ...choices };
}

export function convert() {
  made = make();
}

async function make() {
  const isBusy = running && !running.signal.aborted && $("#result").ariaBusy === "true";
  running?.abort();
  const { signal } = (running = new AbortController());
  const { item } = subject;
  const options = optionsOf(subject);
  const { title } = formatNamed(options.to);
  $("#download").disabled = $("#copy").disabled = true;
  $("#result").ariaBusy = "true";
  $("#original figcaption").textContent = `Original · ${bytes(item.size)}`;
  $("#result figcaption").textContent = title;
  $("#outcome").replaceChildren(el("progress", { ariaLabel: "Converting" }));
  try {
    if (isBusy) await new Promise((resolve) => setTimeout(resolve, KEY_REPEAT_MS));
    const reply = await call("GET", `convert/${item.path}`, { options, signal });
    const size = await preview(reply.blob, options, signal).catch(() => {
      signal.throwIfAborted();
      showStill(result, null);
      return "cannot be shown here";
    });
    const name = nameOf(reply);
    $("#result figcaption").textContent = [title, size, bytes(reply.blob.size)].filter(Boolean).join(" · ");
    $("#outcome").replaceChildren(...verdict(warningsOf(reply), options));
    $("#command").textContent = curlCommand(item, options, name);
    $("#download").disabled = $("#copy").disabled = false;
    return { blob: reply.blob, name };
  } catch (problem) {
    if (signal.aborted) return;
    showStill(result, null);
    $("#command").replaceChildren();
    $("#outcome").replaceChildren(...refusal(problem));
  } finally {
    if (!signal.aborted) $("#result").ariaBusy = "false";
  }
}

function refusal({ message }) {
  const [cause, size] = message.split(/; resize=(\w+) with fit=cover.*/);
  const remedy = size ? button(`Resize to ${size.replace("x", " × ")}`, () => choose(sized(size))) : "";
  return [el("p", { className: "refusal" }, cause), remedy];
}

/** Shows the file that was made, read back. Resolves to its size, where that may differ from the original's. */
async function preview(blob, options, signal) {
  const { item, frame: before } = subject;
  if (options.animate) {
    const first = await createImageBitmap(blob);
    signal.throwIfAborted();
    showStill(result, first, first);
    await showFilm(result, blob, signal);
    return `${first.width} × ${first.height}`;
  }
  if (options.frame === "all") ({ blob } = await call("GET", `convert/${item.path}`, { options: { ...options, frame: item.frame }, signal }));
  const look = options.to === CURSOR ? { cursor: "merged" } : takesOnlyFonts(options.to) && { glyphs: "sheet" };
  const reading = { ...Object.fromEntries(Object.entries(options).filter(([name]) => ["alpha", "yuv_order"].includes(name))), ...look };
  const frame = look || isReshaped(options) ? (await json(call("POST", "info", { options: reading, body: blob, signal }))).frames[0] : before;
  showStill(result, await bitmapOf(blob, frame, reading, signal), frame);
  return isReshaped(options) && `${frame.width} × ${frame.height}`;
}

function verdict(codes, options) {
  const heading = codes.some(isLoss) ? el("h3", { className: "label" }, "What is lost") : el("p", { className: "lossless" }, kept(options));
  return codes.length ? [heading, warningList(codes)] : [heading];
}

/** The server names no loss that was asked for, and speaks of this one result alone. */
function kept({ crop, resize, fit, metadata, frame, cursor }) {
  const ofWhat = typeof frame === "number" ? " of this frame" : items.length > 1 ? " of this picture" : "";
  const asked = [cursor && "merged", crop && "cropped", resize && "resized", fit === "cover" && "trimmed to fit"].filter(Boolean);
  if (!asked.length) return metadata ? `Every pixel${ofWhat} is kept.` : `Nothing${ofWhat} is lost.`;
  const done = new Intl.ListFormat("en").format(asked);
  return metadata ? `It is ${done}, without its metadata.` : `It is ${done}. Nothing else${ofWhat} is lost.`;
}

export async function download() {
  const file = await made;
  if (file) save(file.blob, file.name);
}

async function copyCommand() {
  if (!(await made)) return;
  try {
    await navigator.clipboard.writeText($("#command").textContent);
    announce("The command is copied.");
  } catch {
    announce("The browser keeps its clipboard to itself; copy the command by hand.");
  }
}

// Leaving a field converts again, which disables and moves these buttons. So it is left only once the click is whole.
const isTyping = () => document.activeElement.matches("input");
$(".actions").onmousedown = (event) => void (isTyping() && event.preventDefault());
$(".actions").addEventListener("click", () => isTyping() && document.activeElement.blur(), { capture: true });
$("#download").onclick = download;
$("#download-all").onclick = () => downloadAll(chosenForAll());
$("#copy").onclick = copyCommand;
