// Ties the parts together: what comes in, and whether the welcome, the grid or one picture is shown.

import { loadAbilities } from "./abilities.js";
import { addArchive, archives, removeArchive } from "./archives.js";
import { showBrowser } from "./browser.js";
import { narrow } from "./catalog.js";
import { layout } from "./choices.js";
import { $, announce, counted, lastPart } from "./dom.js";
import { downloadAll } from "./download-all.js";
import { on, track } from "./events.js";
import { fromInput, fromTransfer, grouped, isArchive } from "./gather.js";
import { focusTile, markTile, redrawTile, rewind } from "./grid.js";
import { addFiles, forget, isOther, items, remove } from "./items.js";
import { showProgress } from "./notice.js";
import { showPicture } from "./picture.js";
import { hideReport } from "./report.js";
import { remember, restore } from "./session.js";
import "./transfers.js";
import { showWelcome } from "./welcome.js";

const FEW = 12; // so many files go up one by one, and so many pictures need no grid

let opened; // the item in the viewer; with none, the grid is the whole view
let placeOfOpened = 0; // its neighbour follows it, when it is deleted
let placeBeforeReload;

function open(item) {
  const hadFocus = $("#workspace").contains(document.activeElement);
  [opened, placeOfOpened] = [item, items.indexOf(item)];
  if (item && !history.state) history.pushState("picture", ""); // for Back to lead to the grid
  layOut();
  markTile(item);
  showPicture(item);
  if (hadFocus && isFocusLost()) refocus();
}

const isFocusLost = () => document.activeElement.matches("body, #tiles") || !document.activeElement.checkVisibility?.();

const refocus = () => ($("#welcome").hidden ? focusTile() : $("#welcome .primary").focus());

function layOut() {
  const isEmpty = !items.length && archives.every(({ state }) => state === "failed");
  $("#welcome").hidden = !isEmpty;
  for (const selector of ["#workspace", "#add", "#add-folder", "#delete-all"]) $(selector).hidden = isEmpty;
  $("#workspace").className = opened ? "one" : "all";
  $("#delete").hidden = !opened;
  $("#delete").textContent = opened?.archive ? `Delete ${opened.archive.name}` : "Delete this one";
  showBrowser();
}

function browse() {
  open(undefined);
  focusTile();
}

function take(files) {
  if (!files.length) return announce("There were no files in that.");
  hideReport();
  narrow();
  const isMany = files.some(({ name }) => name.includes("/")) || grouped(files).length > FEW;
  const packed = isMany ? [] : files.filter(({ name }) => isArchive(name));
  if (isMany) addArchive(files, false);
  for (const file of packed) addArchive([file], true);
  const [first] = isMany ? [] : addFiles(files.filter((file) => !packed.includes(file)));
  open(first);
  focusTile();
}

async function deleteAll(doomed) {
  try {
    for (const each of doomed) await (archives.includes(each) ? removeArchive(each) : remove(each));
    hideReport();
    announce("Deleted from the server.");
    refocus();
  } catch (problem) {
    announce(`Not deleted: ${problem.message}`);
  }
}

on("open", open);
on("filter", () => {
  rewind();
  showBrowser();
});
on("list", () => {
  const returning = placeBeforeReload && !opened && items.find(({ path, name }) => (path ?? name) === placeBeforeReload);
  if (returning) {
    placeBeforeReload = undefined;
    open(returning);
  } else if (opened && !items.includes(opened)) {
    open(opened.archive ? undefined : (items[placeOfOpened] ?? items.at(-1)));
  } else {
    layOut();
  }
});
on("item", (item) => {
  if (item.files && item.state === "failed" && item.problem.kind === "archive") {
    // An archive whose name did not give it away.
    addArchive(item.files, true);
    if (item === opened) open(undefined);
    return forget((each) => each === item);
  }
  redrawTile(item);
  showBrowser();
  if (item === opened) showPicture(item);
  if (!item.archive && ["ready", "failed"].includes(item.state)) {
    announce(`${lastPart(item.name)} ${item.state === "ready" ? "is ready" : "could not be opened"}.`, { passing: true });
  }
});
on("progress", (item) => {
  redrawTile(item);
  if (item === opened) showProgress(item);
});
on("archive", (archive) => {
  layOut();
  if (archive.state !== "ready" || archive.isRestored) return;
  const tiles = items.filter((item) => item.archive === archive && !isOther(item));
  announce(`Opened ${counted(archive.count, "file")}.`, { passing: true });
  if (!opened && tiles.length && items.length <= FEW) open(tiles[0]);
});

for (const button of document.querySelectorAll("[data-choose]")) button.onclick = () => $(`#${button.dataset.choose}`).click();
for (const input of [$("#files"), $("#folder")]) {
  input.onchange = () => {
    take(fromInput(input.files));
    input.value = "";
  };
}
$("#browse").onclick = browse;
$("#download-everything").onclick = () => downloadAll({ to: $("#all-target").value || layout.allTarget });
$("#delete").onclick = () => deleteAll([opened.archive ?? opened]);
$("#delete-all").onclick = () => deleteAll([...archives, ...items.filter(({ archive }) => !archive).reverse()]);
$("#workspace").onkeydown = ({ key, target }) => void (key === "Escape" && opened && !target.matches("input, select") && browse());
document.onclick = ({ target }) => {
  const isGone = target.matches("button:not(.more)") && target.checkVisibility?.() === false;
  if (isGone && isFocusLost()) refocus();
};
onpopstate = ({ state }) => state || (opened ? browse() : history.back());

const takeTransfer = (transfer) => track(fromTransfer(transfer).then(take, (error) => announce(`That could not be read: ${error.message}`)));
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

restore((place) => (placeBeforeReload = place));
layOut();

// A phone may drop a hidden page without a word, so ids are saved as they come, too.
const keep = () => remember(opened ? (opened.path ?? opened.name) : placeBeforeReload);
for (const name of ["list", "item", "archive"]) on(name, keep);
addEventListener("pagehide", keep);
document.onvisibilitychange = keep;

loadAbilities().then(
  () => (showWelcome(take), showBrowser()),
  (problem) => announce(`The page cannot start: ${problem.message}. Reload to try again.`),
);
