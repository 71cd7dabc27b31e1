// Ties the parts together: which file is chosen, and what is shown for it.

import { loadAbilities } from "./abilities.js";
import { bitmapOf } from "./bitmaps.js";
import { showConvert } from "./convert.js";
import { showDetails } from "./details.js";
import { $, announce, lastPart } from "./dom.js";
import { fromInput, fromTransfer } from "./gather.js";
import { add, items, listeners, remove, restore } from "./items.js";
import { showNotice } from "./notice.js";
import { addTile, drawTile, markTile, removeTile } from "./strip.js";
import { showOriginal } from "./viewer.js";
import { showWelcome } from "./welcome.js";

const tabs = [$("#details-tab"), $("#convert-tab")];

let chosen, showing;

function choose(item) {
  chosen = item;
  $("#welcome").hidden = Boolean(item);
  for (const selector of ["#workspace", "#add", "#delete", "#delete-all"]) $(selector).hidden = !item;
  markTile(item);
  show();
}

function setPictureVisible(visible) {
  for (const selector of ["#stage", "#tools", "#panel"]) $(selector).hidden = !visible;
  $("#notice").hidden = visible;
}

async function show() {
  showing?.abort();
  const { signal } = (showing = new AbortController());
  const item = chosen;
  showConvert(null);
  if (!item) return;
  $("#name").textContent = item.name;
  if (item.state !== "ready") {
    setPictureVisible(false);
    return showNotice(item);
  }
  const { frames } = item.info;
  // The last picture stays for a moment, so that stepping through files does not flicker, but no longer.
  const slow = setTimeout(() => signal.aborted || (setPictureVisible(false), showNotice(item)), 300);
  try {
    const bitmap = await bitmapOf(item.id, frames[item.frame], { ...item.reading, frame: item.frame }, signal);
    setPictureVisible(true);
    $("#frames").hidden = frames.length < 2;
    $("#frame").textContent = `Frame ${item.frame + 1} of ${frames.length}`;
    showOriginal(bitmap, frames[item.frame]);
    showDetails(item, bitmap);
    if (!$("#convert").hidden) showConvert(item);
  } catch (problem) {
    if (signal.aborted) return;
    setPictureVisible(false);
    showNotice(item, problem);
  } finally {
    clearTimeout(slow);
  }
}

function selectTab(wanted) {
  for (const tab of tabs) {
    Object.assign(tab, { ariaSelected: String(tab === wanted), tabIndex: tab === wanted ? 0 : -1 });
    $(`#${tab.getAttribute("aria-controls")}`).hidden = tab !== wanted;
  }
  wanted.focus();
  showConvert($("#convert").hidden ? null : chosen);
}

function step(by) {
  const count = chosen.info.frames.length;
  chosen.frame = (chosen.frame + by + count) % count;
  show();
}

function take(files) {
  const first = add(files);
  if (!first) return announce("There were no files in that.");
  choose(first);
  $("#strip [aria-current]").focus();
}

async function deleteItems(doomed) {
  try {
    for (const item of doomed) await remove(item);
    announce("Deleted from the server.");
    $(chosen ? "#strip [aria-current]" : "#welcome .primary").focus();
  } catch (problem) {
    announce(`Not deleted: ${problem.message}`);
  }
}

listeners.added = (item) => addTile(item, () => choose(item));
listeners.changed = (item) => {
  drawTile(item);
  if (item === chosen) show();
  if (item.state === "ready" || item.state === "failed") {
    announce(`${lastPart(item.name)} ${item.state === "ready" ? "is ready" : "could not be opened"}.`, { passing: true });
  }
};
listeners.removed = (item, place) => {
  removeTile(item);
  if (item === chosen) choose(items[place] ?? items.at(-1));
};

for (const button of document.querySelectorAll("[data-choose]")) button.onclick = () => $(`#${button.dataset.choose}`).click();
for (const input of [$("#files"), $("#folder")]) {
  input.onchange = () => {
    take(fromInput(input.files));
    input.value = "";
  };
}
for (const [place, tab] of tabs.entries()) {
  tab.onclick = () => selectTab(tab);
  tab.onkeydown = ({ key }) => void (["ArrowLeft", "ArrowRight"].includes(key) && selectTab(tabs[1 - place]));
}
$("#previous").onclick = () => step(-1);
$("#next").onclick = () => step(1);
$("#delete").onclick = () => deleteItems([chosen]);
$("#delete-all").onclick = () => deleteItems([...items].reverse());

const takeTransfer = (transfer) => fromTransfer(transfer).then(take, (error) => announce(`That could not be read: ${error.message}`));
document.ondragover = (event) => {
  event.preventDefault();
  document.body.classList.add("dragging");
};
document.ondragleave = () => document.body.classList.remove("dragging");
document.ondrop = (event) => {
  event.preventDefault();
  document.body.classList.remove("dragging");
  takeTransfer(event.dataTransfer);
};
document.onpaste = (event) => void (event.target.matches?.("input") || takeTransfer(event.clipboardData));

restore();
choose(items[0]);
loadAbilities().then(() => showWelcome(take), (problem) => announce(`The page cannot start: ${problem.message}. Reload to try again.`));
