// From what was dropped, chosen or pasted to a flat list of {name, blob}.

const ARCHIVE = /\.(zip|t[agx]z|tbz2?|tzst|tar(\.(gz|z|bz2|xz|zst|uue?))*)$/i;
const IMG_PART = /^(.*)\.([argb])(\.z|\.gz)?$/i;
const LITTER = /(^|\/)(__MACOSX\/|\._|\.DS_Store$|Thumbs\.db$)/;

export const fromInput = (files) => [...files].map((blob) => ({ name: blob.webkitRelativePath || blob.name, blob }));

export async function fromTransfer(transfer) {
  // A transfer can be read only during its event, so all is taken from it before the first await.
  const entries = [...transfer.items].filter(({ kind }) => kind === "file").map((item) => item.webkitGetAsEntry());
  const files = fromInput(transfer.files);
  const text = transfer.getData("text/plain");
  if (entries.some((entry) => entry?.isDirectory)) return (await Promise.all(entries.map(walk))).flat();
  return files.length || !/0x[0-9a-f]/i.test(text) ? files : [{ name: "pasted.txt", blob: new Blob([text]) }];
}

async function walk(entry) {
  if (entry.isFile) return [{ name: entry.fullPath.slice(1), blob: await new Promise(entry.file.bind(entry)) }];
  const reader = entry.createReader();
  const found = [];
  for (let some; (some = await new Promise(reader.readEntries.bind(reader))).length; ) {
    found.push(...(await Promise.all(some.map(walk))).flat());
  }
  return found;
}

export const isArchive = (name) => ARCHIVE.test(name);

/** The stem and the letter, if the name could be one of an Img set's four. */
export function partOf(name) {
  const [, stem, letter] = name.match(IMG_PART) ?? [];
  return stem && { stem, key: stem.toLowerCase(), letter: letter.toLowerCase() };
}

/** One list of files for each picture. */
export function grouped(files) {
  const groups = [];
  const sets = new Map();
  const unlittered = files.filter(({ name }) => !LITTER.test(name));
  const wanted = unlittered.length ? unlittered : [...files];
  for (const file of wanted.sort((a, b) => a.name.localeCompare(b.name, "en", { numeric: true }))) {
    const part = partOf(file.name);
    const set = part && sets.get(part.key);
    if (set?.every(({ name }) => partOf(name).letter !== part.letter)) {
      set.push(file);
    } else {
      groups.push([file]);
      if (part) sets.set(part.key, groups.at(-1));
    }
  }
  return groups;
}
