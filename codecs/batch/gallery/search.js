const main = document.querySelector("main");
const [box, format] = document.querySelectorAll("search > *");
const status = document.querySelector("[role=status]");
const everything = status.textContent;
const folded = (text) => text.normalize("NFC").toLowerCase().replaceAll("×", "x");

const folders = [...main.querySelectorAll(".folder")].map((element) => ({ element, wasOpen: element.open }));
const figures = [...main.querySelectorAll("figure")].map((element) => ({
  element,
  text: folded(`${element.title} ${element.textContent}`),
}));

function search() {
  const words = folded(box.value).split(/\s+/).filter(Boolean);
  const isFiltered = words.length > 0 || format.value !== "";
  const counts = new Map();
  const opened = new Set();
  let found = 0;
  for (const { element, text } of figures) {
    const fits = words.every((word) => text.includes(word)) && [element.dataset.format, ""].includes(format.value);
    element.hidden = !fits;
    if (!fits) continue;
    found += 1;
    for (let folder = element; (folder = folder.parentElement.closest(".folder")); ) {
      counts.set(folder, (counts.get(folder) ?? 0) + 1);
      if (found <= main.dataset.pageful) opened.add(folder);
    }
  }
  for (const { element, wasOpen } of folders) {
    element.hidden = !counts.has(element);
    element.open = isFiltered ? opened.has(element) : wasOpen;
    element.querySelector("small").textContent = (counts.get(element) ?? 0).toLocaleString("en");
  }
  status.textContent = isFiltered ? `${found.toLocaleString("en")} of ${everything}` : everything;
}

document.querySelector("search").hidden = false;
document.querySelector("search").addEventListener("input", search);
