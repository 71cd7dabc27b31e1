// One file in the viewer and the panel: its frames, its looks, and the two tabs.

import { takesOnlyFonts } from "./abilities.js";
import { isPlaying, play, stop } from "./animation.js";
import { call, json } from "./api.js";
import { expire } from "./archives.js";
import { bitmapOf } from "./bitmaps.js";
import { buildForm, choose, chosen, layout, note, offerChoices, sized, subject } from "./choices.js";
import { clearResult, convert, download } from "./convert.js";
import { setCropping } from "./crop.js";
import { showDetails } from "./details.js";
import { $, button } from "./dom.js";
import { on } from "./events.js";
import "./gestures.js";
import { describe, update } from "./items.js";
import { LOOK_NAMES, lookOf, lookOptions, looks } from "./looks.js";
import { showNotice } from "./notice.js";
import { draw, original, showStill } from "./viewer.js";

const SLOW_MS = 300;
const [detailsTab, convertTab] = [$("#details-tab"), $("#convert-tab")];

let showing, wanted;

function setPictureVisible(visible) {
  for (const selector of ["#stage", "#tools", "#panel"]) $(selector).hidden = !visible;
  $("#notice").hidden = visible;
}

export async function showPicture(item) {
  showing?.abort();
  const { signal } = (showing = new AbortController());
  wanted = item;
  stop();
  clearResult();
  offerChoices(undefined);
  setCropping(false);
  if (!item) return showStill(original, null);
  $("#name").textContent = item.name;
  const notify = (problem) => {
    setPictureVisible(false);
    showNotice(item, problem);
  };
  if (item.state !== "ready") return notify();
  // The last picture stays for a moment, so that stepping through files does not flicker, but no longer.
  const slow = setTimeout(() => signal.aborted || notify(), original.still ? SLOW_MS : 0);
  $("#panel").classList.add("stale");
  try {
    const shown = await subjectOf(item, signal);
    present(shown, await bitmapOf(item.path, shown.frame, { ...shown.reading, frame: item.frame }, signal));
  } catch (problem) {
    if (signal.aborted) return;
    if (problem.code === "not-found" && item.archive) expire(item.archive);
    else if (problem.code === "not-found" || (problem.code === "damaged" && !item.info)) update(item, { state: "failed", problem });
    else notify(problem);
  } finally {
    clearTimeout(slow);
  }
}

async function subjectOf(item, signal) {
  const stored = await describe(item, signal);
  const look = lookOf(stored, item.frame);
  const options = lookOptions(look);
  const reading = { ...item.reading, ...options };
  const info = look in options ? await json(call("GET", `info/${item.path}`, { options: reading, signal })) : stored;
  return { item, look, reading, info, frame: info.frames[item.frame] };
}

function present(shown, bitmap) {
  const { item, info, frame, look } = shown;
  setPictureVisible(true);
  $("#panel").classList.remove("stale");
  $("#frames").hidden = info.frames.length < 2;
  $("#frame").textContent = `Frame ${item.frame + 1} of ${info.frames.length}`;
  showLooks(look);
  offerChoices(shown);
  showStill(original, bitmap, frame);
  showDetails(shown, bitmap, downloadAs);
  showTab();
}

function showLooks(look) {
  const hadFocus = $("#looks").contains(document.activeElement);
  const choice = ([value, text]) => {
    const pick = () => {
      looks[look] = value;
      delete wanted.choices.crop; // it counted the other look's pixels
      showPicture(wanted);
    };
    return Object.assign(button(text, pick), { ariaPressed: String(looks[look] === value) });
  };
  $("#looks").hidden = !look;
  $("#looks").replaceChildren(...Object.entries(LOOK_NAMES[look] ?? {}).map(choice));
  if (hadFocus) $("#looks [aria-pressed=true]")?.focus();
}

function selectTab(selected) {
  if (subject && $("#convert").hidden) buildForm(); // the details may have made choices
  layout.tab = selected.getAttribute("aria-controls");
  showTab();
}

function showTab() {
  for (const name of ["details", "convert"]) {
    const isOpen = name === layout.tab;
    Object.assign($(`#${name}-tab`), { ariaSelected: String(isOpen), tabIndex: isOpen ? 0 : -1 });
    $(`#${name}`).hidden = !isOpen;
  }
  $("#result").hidden = $("#original figcaption").hidden = $("#convert").hidden;
  draw();
  if (!$("#convert").hidden) return subject && convert();
  setCropping(false);
  clearResult();
}

/** Details shows no choices, so those left from another picture would come as a surprise. */
function downloadAs(options) {
  note({ ...sized(""), zoom: "", metadata: "", ...options });
  convertTab.focus();
  selectTab(convertTab);
  download();
}

function step(by) {
  const count = wanted.info?.frames.length ?? 1;
  wanted.frame = (wanted.frame + by + count) % count;
  showPicture(wanted);
}

on("choice", (values) => {
  const wantsMotion = !matchMedia("(prefers-reduced-motion: reduce)").matches;
  if (chosen().animate && (values.frame ? wantsMotion : "delay" in values && isPlaying())) play();
  selectTab(convertTab);
});

for (const [tab, other] of [[detailsTab, convertTab], [convertTab, detailsTab]]) {
  tab.onclick = () => tab.ariaSelected === "true" || selectTab(tab);
  tab.onkeydown = ({ key }) => {
    if (!["ArrowLeft", "ArrowRight"].includes(key)) return;
    selectTab(other);
    other.focus();
  };
}
$("#crop").onclick = () => {
  const isWanted = $("#crop").ariaPressed !== "true";
  if (isWanted && takesOnlyFonts(chosen().to)) choose({ to: "png" });
  if (isWanted && $("#convert").hidden) selectTab(convertTab);
  setCropping(isWanted);
  if (isWanted) original.canvas.focus();
};
$("#previous").onclick = () => step(-1);
$("#next").onclick = () => step(1);
