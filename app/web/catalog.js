// Which items are wanted, by folder, search and format, and how many there are of each.

import { archives } from "./archives.js";
import { emit } from "./events.js";
import { isDamaged, isOther, items } from "./items.js";

export const DAMAGED = "damaged";

const EVERYTHING = { folder: "", search: "", format: "" };
const byName = new Intl.Collator("en", { numeric: true }).compare;

/** A folder ends in a slash. The format may also be DAMAGED. */
export const filter = { ...EVERYTHING };

export function narrow(changes = EVERYTHING) {
  Object.assign(filter, changes);
  emit("filter");
}

const kindOf = (item) => (isDamaged(item) ? DAMAGED : item.format);

function tally(keys) {
  const counts = new Map();
  for (const key of keys) counts.set(key, (counts.get(key) ?? 0) + 1);
  return counts;
}

/** A folder shows all that is below it. Each count is of what choosing that folder or format would show. */
export function survey() {
  const isAlone = archives.length === 1 && items.every(({ archive }) => archive);
  const pathOf = ({ archive, name }) => (archive?.packed && !isAlone ? `${archive.name}/${name}` : name);
  if (items.length && !items.some((item) => pathOf(item).startsWith(filter.folder))) filter.folder = "";

  const words = filter.search.normalize().toLowerCase().split(/\s+/);
  const found = items.filter((item) => {
    const path = pathOf(item);
    const folded = path.normalize().toLowerCase();
    return path.startsWith(filter.folder) && words.every((word) => folded.includes(word));
  });
  const pictures = found.filter((item) => !isOther(item));
  const tiles = pictures.filter((item) => !filter.format || kindOf(item) === filter.format);
  return {
    tiles,
    others: found.filter(isOther),
    formats: tally(pictures.map(kindOf).filter(Boolean)),
    folders: foldersIn(filter.folder, tiles.map(pathOf)),
  };
}

/** As {name, folder, count}. Most archives have one folder at the top, which is no choice, so it is looked into. */
function foldersIn(parent, paths) {
  const found = subfolders(paths.map((path) => path.slice(parent.length))).map(([name, count]) => ({ name, folder: parent + name, count }));
  const deeper = found[0]?.count === paths.length && foldersIn(found[0].folder, paths);
  return deeper?.length ? deeper : found;
}

/** As [name, count] pairs. A folder whose pictures all lie in one other is joined with it, as in usr/lib/. */
function subfolders(paths) {
  const folders = new Map();
  for (const path of paths.filter((each) => each.includes("/"))) {
    const top = path.slice(0, path.indexOf("/"));
    let [shared, count] = folders.get(top) ?? [path.replace(/[^/]*$/, ""), 0];
    while (!path.startsWith(shared)) shared = shared.replace(/[^/]*\/$/, "");
    folders.set(top, [shared, count + 1]);
  }
  return [...folders.values()].sort(([a], [b]) => byName(a, b));
}
