// What became of "Download all". Its claims come from the ZIP's own manifest.

import { abilities, isLoss, takesOnlyFonts } from "./abilities.js";
import { Problem } from "./api.js";
import { $, button, counted, el, longList } from "./dom.js";
import { isPicture, items } from "./items.js";

export const COPIES = "read-differently/";

const banner = $("#report");

export const hideReport = () => (banner.hidden = true);

function show(headline, { trouble, controls = [button("Close", hideReport)], notes = [] }) {
  Object.assign(banner, { hidden: false, className: trouble ? "banner trouble" : "banner" });
  $("#report-headline").textContent = headline;
  $("#report-controls").replaceChildren(...controls.filter(Boolean));
  $("#report-notes").replaceChildren(...notes.filter(Boolean));
  banner.scrollIntoView({ block: "nearest" });
}

export function reportProgress(doing, cancel) {
  show(doing, { controls: [el("progress", { ariaLabel: "Making the ZIP" }), button("Cancel", cancel)] });
}

export function reportFailure(cause, missing) {
  show(`No ZIP was made: ${cause}.`, { trouble: true, notes: [listing("Left out", missing, true)] });
}

function listing(title, entries, open = false) {
  const entry = ({ name, reason }) => el("li", {}, el("b", {}, name), el("span", {}, reason));
  const summary = el("summary", {}, `${title} (${entries.length.toLocaleString("en")})`);
  return entries.length > 0 && el("details", { open }, summary, longList(entries, entry, { className: "reasons" }));
}

export function reportResult({ name, manifest, missing: unsent, options, everyFrame, copied }) {
  if (!manifest) {
    const headline = `Saved ${name}. Its manifest.json says what became of each file.`;
    return show(headline, { trouble: unsent.length, notes: [listing("Missing", unsent, true)] });
  }
  const members = copied.filter(({ archive }) => archive);
  const converted = [...new Map(manifest.files.filter(({ output }) => output).map((row) => [row.output, row])).values()];
  const leftOut = [...unsent, ...unconverted(manifest.files, members)];
  const [missing, others] = [leftOut.filter(({ isOther }) => !isOther), leftOut.filter(({ isOther }) => isOther)];
  const cut = Object.entries(manifest.warnings).filter(([code]) => isLoss(code));
  missing.push(...cut.map(([, reason]) => ({ name: "part of an archive", reason })));

  // The page's own count guards against a picture that the batch passed over as something else.
  const noun = takesOnlyFonts(options.to) ? "font" : "picture";
  const isDue = (item) => isPicture(item) && (noun === "picture" || item.traits.includes("font"));
  const shortfall = items.filter(isDue).length - converted.length;
  const isAll = !missing.length && shortfall <= 0;
  const losses = lossesIn(converted);
  const pictures = `${isAll && converted.length > 1 ? "all " : ""}${counted(converted.length, noun)}`;
  const headline = `Saved ${name}, with ${pictures}. ${isAll ? verdict(losses, options) : "It is not everything."}`;
  const dropsFrames = !options.frame && !options.animate && converted.some(({ warnings }) => warnings.includes("frames-dropped"));
  show(headline, {
    trouble: !isAll,
    controls: [dropsFrames && button("Download with every frame", everyFrame), button("Close", hideReport)],
    notes: [
      listing("Missing", missing, true),
      ...losses,
      listing(`Left out, as they are not ${noun}s`, others, !isAll && !missing.length),
      members.length > 0 && el("p", {}, `What you had read in another way is in the folder ${COPIES}`),
    ],
  });
}

/** A file that was left out may still be a picture: in a format that is not read, say, or in an archive within. */
function verdict(losses, { resize, metadata }) {
  const doubts = items.filter((item) => item.state === "failed" && (item.isSuspect || !item.archive)).length;
  const lost = losses.length > 0 && "What they lost is listed below.";
  const doubted = doubts > 0 && `${counted(doubts, "file")} that ${doubts > 1 ? "were" : "was"} left out may be worth a look.`;
  return [lost, doubted].filter(Boolean).join(" ") || (resize || metadata ? "Nothing is lost but what you chose." : "Nothing is lost.");
}

/** A member that could not be read as it is, but whose copy could, is not missing. */
function unconverted(rows, copiedMembers) {
  const rowsOf = (name) => rows.filter(({ input }) => !input.startsWith(COPIES) && [input, input.replace(/^[^/]*\//, "")].includes(name));
  const replaced = copiedMembers.flatMap(({ names }) => names.map(rowsOf)).filter((found) => found.length === 1).flat();
  const left = rows.filter((row) => !row.output && !replaced.includes(row));
  const isOther = ({ status, error }) => error.code === "unknown-format" || (status === "skipped" && error.code === "unsupported");
  return left.map((row) => ({ name: row.input, reason: new Problem(row.error).reason, isOther: isOther(row) }));
}

function lossesIn(rows) {
  const listingOf = ({ code, meaning }) => {
    const affected = rows.filter(({ warnings }) => warnings.includes(code));
    return listing(meaning.replace(/\.$/, ""), affected.map(({ input, warning_details }) => ({ name: input, reason: warning_details[code] })));
  };
  return abilities.warnings.filter(({ loss }) => loss).map(listingOf).filter(Boolean);
}
