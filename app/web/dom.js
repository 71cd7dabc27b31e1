// Small helpers. Strings only ever become text nodes.

export const $ = (selector) => document.querySelector(selector);

export function el(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children.flat().filter(Boolean));
  return element;
}

let fading;

/** A passing message goes after a few seconds. */
export function announce(message, { passing } = {}) {
  $("#status").textContent = message;
  clearTimeout(fading);
  if (passing) fading = setTimeout(() => announce(""), 3000);
}

/** As fonts are. */
export const isStrip = ({ width, height }) => width > 16 * height;

export function bytes(count) {
  const power = Math.min(3, Math.floor(Math.log10(Math.max(1, count)) / 3));
  const value = (count / 1000 ** power).toLocaleString("en", { maximumSignificantDigits: 3 });
  return `${value} ${["bytes", "kB", "MB", "GB"][power]}`;
}

export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

export const lastPart = (path) => path.split("/").pop();

export const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);

export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

export const button = (text, onclick, className = "") => el("button", { type: "button", className, onclick }, text);

export const section = (title, ...content) => el("section", {}, el("h3", { className: "label" }, title), ...content);

/** A list that may have thousands of entries, drawn some at a time. */
export function longList(entries, draw, properties = {}, atOnce = 200) {
  const list = el("ul", properties);
  const more = button("", addSome, "link more");

  function addSome() {
    list.append(...entries.slice(list.children.length, list.children.length + atOnce).map(draw));
    const left = entries.length - list.children.length;
    Object.assign(more, { hidden: !left, textContent: `Show more (${left.toLocaleString("en")} left)` });
  }

  addSome();
  return [list, more];
}

export function swatch(color) {
  const chip = el("i", { title: color });
  chip.style.background = color;
  return chip;
}

export function save(blob, name) {
  const href = URL.createObjectURL(blob);
  el("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
