// What a file says about its picture.

import { fieldFor, formatNamed, optionNamed, valuesOf, warningList } from "./abilities.js";
import { isHuge } from "./bitmaps.js";
import { $, bytes, counted, el, swatch } from "./dom.js";
import { readAgain } from "./items.js";

const GLYPHS_AT_ONCE = 256;
const MOST_LINES = 500;

const section = (title, ...content) => el("section", {}, el("h3", { className: "label" }, title), ...content);

export function showDetails(item, bitmap) {
  const { warnings, warning_details, frames } = item.info;
  const frame = frames[item.frame];
  const { comments, attributes, associated_data, subfont } = frame.metadata;
  const lines = attributes?.map((pair) => pair.join("=")) ?? comments;
  const focused = document.activeElement.name;
  const sections = [
    facts(item, frame),
    warnings.length > 0 && warningList(warnings, warning_details),
    frame.palette && section(`Palette of ${frame.palette.length}`, swatches(frame.palette)),
    lines && section(attributes ? "Attributes" : "Comments", verbatim(lines)),
    associated_data && section("Associated data", verbatim([associated_data.slice(0, 10_000)])),
    subfont && !isHuge(frame) && section(counted(subfont.n, "glyph"), ...glyphGrid(subfont, frame, bitmap)),
    readingForm(item, frame),
  ];
  $("#details").replaceChildren(...sections.filter(Boolean));
  if (focused) $("#details form")?.elements[focused]?.focus();
}

function facts({ info, size }, frame) {
  const { chan, type, compressed, subfont } = frame.metadata;
  const colors = { palette: "palette", grey: `${frame.depth}-bit grey`, rgb: "RGB" }[frame.color];
  const rows = {
    Format: [formatNamed(info.format).title, type, compressed && "compressed"],
    File: [bytes(size), ...info.wrappers],
    Size: [`${frame.width} × ${frame.height}`, isHuge(frame) && "shown reduced"],
    Origin: [frame.origin.join(", ")],
    Channels: [chan ?? frame.channels],
    Color: [colors, frame.alpha && `${frame.alpha} alpha`],
    Resolution: [frame.resolution && `${frame.resolution.map((value) => +value.toFixed(2)).join(" × ")} per inch`],
    Subfont: [subfont && `height ${subfont.height}, ascent ${subfont.ascent}`],
  };
  const row = ([name, parts]) => (parts[0] ? [el("dt", {}, name), el("dd", {}, parts.filter(Boolean).join(", "))] : []);
  return el("dl", {}, Object.entries(rows).flatMap(row));
}

const swatches = (palette) =>
  el("div", { className: "swatches", role: "img", ariaLabel: "The palette's colors" }, palette.map((hex) => swatch(`#${hex}`)));

function verbatim(lines) {
  const rest = lines.length > MOST_LINES ? [`and ${lines.length - MOST_LINES} more`] : [];
  return el("ul", { className: "verbatim" }, [...lines.slice(0, MOST_LINES), ...rest].map((line) => el("li", {}, line)));
}

function glyphGrid({ glyphs }, { origin, width, height }, bitmap) {
  const drawn = [...glyphs.entries()].filter(([, glyph]) => glyph.width > 0 && glyph.width <= width);
  const grid = el("ul", { className: "glyphs", ariaLabel: "Glyphs, by number" });
  const more = el("button", { type: "button", onclick: addSome }, "Show more");

  function addSome() {
    for (const [number, glyph] of drawn.splice(0, GLYPHS_AT_ONCE)) {
      const canvas = el("canvas", { width: glyph.width, height });
      canvas.getContext("2d").drawImage(bitmap, glyph.x - origin[0], 0, glyph.width, height, 0, 0, glyph.width, height);
      canvas.style.width = `${glyph.width * (height < 24 ? 2 : 1)}px`;
      grid.append(el("li", { title: `advance ${glyph.advance}, left ${glyph.left}` }, canvas, String(number)));
    }
    more.hidden = drawn.length === 0;
  }

  addSome();
  return [grid, more];
}

/** Where the file cannot say how it was meant, the reader may. */
function readingForm(item, frame) {
  const { reading, info } = item;
  const applies = {
    alpha: frame.alpha && formatNamed(info.format).fitting_options.includes("alpha"),
    yuv_order: frame.metadata.type === "ccir601",
    width: info.format === "plan9-text",
    channel: info.warnings.includes("channels-dropped"),
  };
  const names = Object.keys(applies).filter((name) => applies[name] || name in reading);
  if (!names.length) return null;
  const form = el("form", {}, section("Read it differently", ...names.map((name) => fieldFor(optionNamed(name), reading[name]))));
  form.onsubmit = (event) => event.preventDefault();
  form.onchange = () => readAgain(item, { ...(reading.salvage && { salvage: "true" }), ...valuesOf(form) });
  return form;
}
