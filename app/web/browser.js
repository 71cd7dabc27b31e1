// All the files at once: counts, search, formats and folders around the grid, and the line of what is no picture.

import { abilities, formatNamed, targetChoices } from "./abilities.js";
import { DAMAGED, filter, narrow, survey } from "./catalog.js";
import { layout } from "./choices.js";
import { $, button, counted, el, longList, sum } from "./dom.js";
import { emit } from "./events.js";
import { showTiles } from "./grid.js";
import { isDamaged, isPicture, items } from "./items.js";

const number = (count) => count.toLocaleString("en");
const filesIn = (some) => sum(some.map(({ names }) => names.length));

let others = [];

export function showBrowser() {
  const found = survey();
  showTiles(found.tiles);
  showCounts(found.tiles.length);
  if (abilities) showFormats(found.formats);
  showFolders(found.folders);
  showOthers(found.others);
}

function showCounts(inGrid) {
  const files = counted(filesIn(items), "file");
  const pictures = counted(items.filter(isPicture).length, "picture");
  const damaged = items.filter(isDamaged).length;
  const isNarrowed = Object.values(filter).some(Boolean);
  $("#counts").textContent = !items.length ? "Opening…" : items.every(isPicture) ? pictures : `${pictures} in ${files}`;
  $("#browse").textContent = items.length > 1 ? `All ${files}` : "All files";
  $("#damaged").textContent = `${number(damaged)} cannot be read`;
  Object.assign($("#damaged"), { hidden: !damaged, ariaPressed: String(filter.format === DAMAGED) });
  $("#matches").textContent = isNarrowed ? `${number(inGrid)} shown` : "";
  $("#widen").hidden = !isNarrowed;
  const why = isNarrowed ? "No picture matches." : "None of these files is a picture that we know.";
  Object.assign($("#nothing"), { hidden: inGrid > 0, textContent: items.length ? why : "Its pictures will appear here." });
  $("#filters").hidden = !items.length;
  if ($("#search").value !== filter.search) $("#search").value = filter.search;
}

function showFormats(counts) {
  if (filter.format && !counts.has(filter.format)) counts.set(filter.format, 0);
  const choice = ([name, count]) => [name, `${name === DAMAGED ? "Cannot be read" : formatNamed(name).title} (${number(count)})`];
  const choices = [["", "Every format"], ...[...counts].sort(([, a], [, b]) => b - a).map(choice)];
  redraw($("#format"), [choices, filter.format], () => choices.map(([name, text]) => new Option(text, name, false, name === filter.format)));
  const withFonts = items.some(({ traits }) => traits.includes("font"));
  redraw($("#all-target"), withFonts, () => targetChoices(withFonts, layout.allTarget));
}

function showFolders(folders) {
  const entry = (name, folder, count) => {
    const link = button([el("span", {}, name.replace(/\/$/, "")), count && el("small", {}, number(count))], () => enter(folder));
    return el("li", {}, Object.assign(link, { title: folder, ariaCurrent: folder === filter.folder ? "true" : null }));
  };
  const parts = filter.folder.match(/[^/]*\//g) ?? [];
  $("#folders").hidden = !parts.length && !folders.length;
  redraw($("#folders"), [parts, folders], () => [
    el("ul", { className: "above" }, entry("All folders", ""), parts.map((part, place) => entry(part, parts.slice(0, place + 1).join("")))),
    ...longList(folders, ({ name, folder, count }) => entry(name, folder, count), { className: "below" }),
  ]);
}

function enter(folder) {
  narrow({ folder });
  $("#folders [aria-current]").focus();
}

function showOthers(found) {
  const files = filesIn(found);
  const suspects = found.filter(({ isSuspect }) => isSuspect).length;
  $("#others").hidden = !files;
  $("#others summary").replaceChildren(
    `${counted(files, "file")} ${files === 1 ? "is not a picture" : "are not pictures"}`,
    suspects ? el("em", {}, `${number(suspects)} worth a look`) : "",
  );
  if (found.length === others.length && found.every((item, place) => item === others[place])) return;
  others = found;
  listOthers();
}

function listOthers() {
  const entry = (item) => {
    const reason = item.problem.reason.replace(/^the file is in no format that we read: /, "");
    return el("li", { className: item.isSuspect ? "suspect" : "" }, button(item.name, () => emit("open", item), "link"), el("span", {}, reason));
  };
  const suspectsFirst = $("#others").open ? others.toSorted((a, b) => b.isSuspect - a.isSuspect) : [];
  $("#others div").replaceChildren(...longList(suspectsFirst, entry, { className: "reasons" }));
}

const drawnFrom = new WeakMap();

/** Only if the facts changed, so that an open menu or a focused button is left alone. */
function redraw(element, facts, draw) {
  const key = JSON.stringify(facts);
  if (drawnFrom.get(element) !== key) element.replaceChildren(...draw());
  drawnFrom.set(element, key);
}

$("#search").oninput = ({ target }) => narrow({ search: target.value });
$("#format").onchange = ({ target }) => narrow({ format: target.value });
$("#all-target").onchange = ({ target }) => (layout.allTarget = target.value);
$("#damaged").onclick = () => narrow({ folder: "", search: "", format: filter.format === DAMAGED ? "" : DAMAGED });
$("#widen").onclick = () => {
  narrow();
  $("#search").focus();
};
$("#others").ontoggle = listOthers;
