// What a file says about its picture.

import { fieldFor, formatNamed, optionNamed, valuesOf, warningList } from "./abilities.js";
import { isHuge } from "./bitmaps.js";
import { CURSOR } from "./choices.js";
import { $, button, bytes, counted, el, longList, section, swatch } from "./dom.js";
import { readAgain } from "./items.js";
import { specimen } from "./specimen.js";

const GLYPHS_AT_ONCE = 256;
const MOST_LINES = 500;

/** `downloadAs` takes a conversion's options. */
export function showDetails(subject, bitmap, downloadAs) {
  const { item, frame, info } = subject;
  const { warnings, warning_details } = info;
  const { comments, attributes, associated_data, subfont, font } = frame.metadata;
  const lines = attributes?.map((pair) => pair.join("=")) ?? comments;
  const properties = font?.properties?.length > 0 && font.properties;
  const focused = document.activeElement.name;
  const sections = [
    facts(item),
    warnings.length > 0 && warningList(warnings, warning_details),
    ...offers(subject, bitmap, downloadAs),
    frame.palette && section(`Palette of ${frame.palette.length}`, swatches(frame.palette)),
    lines && section(attributes ? "Attributes" : "Comments", verbatim(lines)),
    properties && section("Properties", verbatim(properties)),
    associated_data && section("Associated data", verbatim([associated_data.slice(0, 10_000)])),
    subfont && !isHuge(frame) && section(counted(subfont.n, "glyph"), ...glyphGrid(subfont, frame, bitmap)),
    readingForm(item, frame),
  ];
  $("#details").replaceChildren(...sections.filter(Boolean));
  if (focused) $("#details form")?.elements[focused]?.focus();
}

/** What a font, a cursor or an animation is good for. */
function offers(subject, bitmap, downloadAs) {
  const { frame, info, look } = subject;
  const offer = (text, options) => button(text, () => downloadAs(options));
  const line = frame.metadata.font && !isHuge(frame) && specimen(subject, bitmap);
  const hint = el("p", { className: "hint" }, "The ring marks the hotspot. Click another pixel to move it.");
  return [
    frame.metadata.font && section("Font", line, offer("Download as BDF", { to: "bdf" })),
    look === "cursor" && section("Cursor", hint, offer("Download as C", { to: CURSOR, frame: "" })),
    !look && info.frames.length > 1 && section("Animation", offer("Download as GIF", { to: "gif", frame: "animation" })),
  ];
}

/** Of the file as it is stored, however it is shown. */
function facts({ info, size, frame: number }) {
  const frame = info.frames[number];
  const { chan, type, compressed, font, name, hotspot } = frame.metadata;
  const colors = { palette: "palette", grey: `${frame.depth}-bit grey`, rgb: "RGB" }[frame.color];
  const rows = {
    Format: [formatNamed(info.format).title, type, compressed && "compressed"],
    File: [bytes(size), ...info.wrappers],
    Size: [`${frame.width} × ${frame.height}`, isHuge(frame) && "shown reduced"],
    Origin: [frame.origin.join(", ")],
    Channels: [chan ?? frame.channels],
    Color: [colors, frame.alpha && `${frame.alpha} alpha`],
    Resolution: [frame.resolution && `${frame.resolution.map((value) => +value.toFixed(2)).join(" × ")} per inch`],
    Font: [font && counted(font.n, "glyph"), font && `height ${font.height}, ascent ${font.ascent}`],
    Name: [name],
    Hotspot: [hotspot?.join(", ")],
    Delay: [frame.delay && `${frame.delay} ms`],
  };
  const row = ([term, parts]) => (parts[0] ? [el("dt", {}, term), el("dd", {}, parts.filter(Boolean).join(", "))] : []);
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
  const cell = ([number, glyph]) => {
    const canvas = el("canvas", { width: glyph.width, height });
    canvas.getContext("2d").drawImage(bitmap, glyph.x - origin[0], 0, glyph.width, height, 0, 0, glyph.width, height);
    canvas.style.width = `${glyph.width * (height < 24 ? 2 : 1)}px`;
    return el("li", { title: `advance ${glyph.advance}, left ${glyph.left}` }, canvas, String(number));
  };
  return longList(drawn, cell, { className: "glyphs", ariaLabel: "Glyphs, by number" }, GLYPHS_AT_ONCE);
}

/** Where the file cannot say how it was meant, the reader may. */
function readingForm(item, frame) {
  const { reading, info } = item;
  const applies = {
    alpha: frame.alpha && formatNamed(info.format).fitting_options.includes("alpha"),
    yuv_order: frame.metadata.type === "ccir601",
    width: info.format === "plan9-text" && !frame.metadata.hotspot,
    map: info.format === "plan9" && info.warnings.includes("colors-guessed"),
    channel: info.warnings.includes("channels-dropped"),
  };
  const names = Object.keys(applies).filter((name) => applies[name] || name in reading);
  if (!names.length) return null;
  const form = el("form", {}, section("Read it differently", ...names.map((name) => fieldFor(optionNamed(name), reading[name]))));
  form.onsubmit = (event) => event.preventDefault();
  const unshown = Object.fromEntries(Object.entries(reading).filter(([name]) => !names.includes(name)));
  form.onchange = () => readAgain(item, { ...unshown, ...valuesOf(form) });
  return form;
}
