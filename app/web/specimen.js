// A line of the user's own text, set in a font.

import { fieldFor, formatNamed } from "./abilities.js";
import { el, sum } from "./dom.js";

const PANGRAM = "Sphinx of black quartz, judge my vow";
const MARGIN = 4;
const WIDTH = 280; // what the panel has room for
const TALLEST = 16_000;

let typed; // it stays from one font to the next, so that they can be compared

async function glyphsOf({ table, n, columns }) {
  const packed = Uint8Array.from(atob(table), (letter) => letter.charCodeAt(0));
  const stream = new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate"));
  const steps = new Int32Array(await new Response(stream).arrayBuffer());
  const glyphs = Array.from({ length: n }, () => ({}));
  for (const [column, name] of columns.entries()) {
    let value = 0;
    for (const [place, glyph] of glyphs.entries()) glyph[name] = value += steps[column * n + place];
  }
  return glyphs.filter(({ character }) => character >= 0);
}

const codeOf = (text = "") => Number(text.replace(/^u[+ ]/i, "0x")) || 0;

/** A lone subfont's file does not say which character it starts at, so the user may. */
export function specimen({ item, frame }, bitmap) {
  const { font } = frame.metadata;
  const line = el("input", { type: "text", maxLength: 200, spellcheck: false });
  const canvas = el("canvas", { role: "img", ariaLabel: "Your text, set in this font", className: `${font.ink}-ink` });
  const lacking = el("p", { className: "hint", ariaLive: "polite" });
  const option = formatNamed("bdf").options.find(({ name }) => name === "first");
  const first = !font.numbered && fieldFor({ ...option, placeholder: "0" }, item.choices.first);

  glyphsOf(font).then((glyphs) => {
    const set = () => {
      const start = font.numbered ? 0 : codeOf(item.choices.first);
      const byCode = new Map(glyphs.map((glyph) => [glyph.character + start, glyph]));
      line.value = typed ?? sampleOf(byCode);
      const absent = new Set([...line.value].filter((letter) => letter !== " " && !byCode.has(letter.codePointAt(0))));
      lacking.textContent = absent.size ? `The font has no ${[...absent].join(" ")}` : "";
      drawText(canvas, line.value, byCode, frame, bitmap);
    };
    line.oninput = () => {
      typed = line.value;
      set();
    };
    if (first) {
      first.oninput = ({ target }) => {
        item.choices.first = target.value;
        set();
      };
      // Nobody can type control characters, so a subfont with no others is taken for digits until the user says.
      if (item.choices.first === undefined && glyphs.every(({ character }) => character < 32)) item.choices.first = first.control.value = "0x30";
    }
    if (bitmap.width) set(); // else it is closed, and another picture is shown
  });
  const text = el("label", { className: "field" }, el("span", {}, "Your text"), line);
  return [text, el("div", { className: "specimen" }, canvas), lacking, first];
}

function sampleOf(byCode) {
  if ([...PANGRAM].every((letter) => letter === " " || byCode.has(letter.codePointAt(0)))) return PANGRAM;
  const letters = [...byCode.keys()].filter((code) => code <= 0x10ffff).map((code) => String.fromCodePoint(code));
  return letters.filter((letter) => /[\p{L}\p{N}\p{S}]/u.test(letter)).slice(0, 10).join("");
}

/** Each glyph with its pen and its line. Lines break between words, and a glyph that is absent leaves a gap. */
function laidOut(text, byCode, { height }, room) {
  const advanceOf = (letter) => byCode.get(letter.codePointAt(0))?.advance ?? Math.ceil(height / 3);
  const placed = [];
  let [pen, line] = [0, 0];
  for (const word of text.match(/ |[^ ]+/g) ?? []) {
    const letters = [...word];
    for (const [place, letter] of letters.entries()) {
      const needed = place ? advanceOf(letter) : sum(letters.map(advanceOf));
      if (pen && letter !== " " && pen + needed > room) [pen, line] = [0, line + 1];
      placed.push({ ...byCode.get(letter.codePointAt(0)), pen, line });
      pen += advanceOf(letter);
    }
  }
  return placed;
}

/** Boxes may overlap, so only their ink is laid down. */
function drawText(canvas, text, byCode, { origin, metadata: { font } }, bitmap) {
  const scale = font.height < 32 ? 2 : 1;
  const across = Math.floor(WIDTH / scale);
  const placed = laidOut(text, byCode, font, across - 2 * MARGIN);
  const down = ((placed.at(-1)?.line ?? 0) + 1) * font.height + 2 * MARGIN;
  Object.assign(canvas, { width: across, height: Math.min(down, TALLEST) }).style.width = `${across * scale}px`;
  const context = canvas.getContext("2d");
  context.fillStyle = font.ink === "dark" ? "#fff" : "#000";
  context.fillRect(0, 0, canvas.width, canvas.height);
  context.globalCompositeOperation = font.ink === "dark" ? "darken" : "lighten";
  for (const { x, y, width, height, left, rise, pen, line } of placed.filter((glyph) => glyph.width && glyph.height)) {
    const top = MARGIN + line * font.height + font.ascent - rise;
    context.drawImage(bitmap, x - origin[0], y - origin[1], width, height, MARGIN + pen + left, top, width, height);
  }
}
