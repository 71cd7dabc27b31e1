// Cursors and fonts can be shown in two ways. The way last chosen holds for the next one too.

export const looks = { cursor: "merged", glyphs: "strip" };

export const LOOK_NAMES = { cursor: { merged: "Merged", planes: "Planes" }, glyphs: { strip: "Strip", sheet: "Sheet" } };

const AS_STORED = ["planes", "strip"];

const hasTwoPlanes = ({ format }, { width, height, depth }) =>
  format === "plan9-text" && depth === 1 && [16, 32].includes(width) && height === 2 * width;

/** The option that decides how this frame looks, if one does. */
export function lookOf(info, number) {
  const frame = info.frames[number];
  return frame.metadata.font ? "glyphs" : hasTwoPlanes(info, frame) ? "cursor" : undefined;
}

export const lookOptions = (name) => (name && !AS_STORED.includes(looks[name]) ? { [name]: looks[name] } : {});

/** As the server gives them for an archive's members. */
export const traitsOf = (info) => ({ glyphs: ["font"], cursor: ["cursor"] })[lookOf(info, 0)] ?? [];
