// A frame's pixels, for the viewer.

import { call } from "./api.js";

const MOST_PIXELS = 1 << 26;
const LONGEST_SIDE = 32767;
const REDUCED_SIDE = 6000;

export const isHuge = ({ width, height }) => width * height > MOST_PIXELS || Math.max(width, height) > LONGEST_SIDE;

/** Of a stored file's path, or of a file's bytes. Without its metadata, a browser applies no gamma. */
export async function bitmapOf(source, frame, options, signal) {
  const [route, more] = isHuge(frame) ? ["preview", { size: REDUCED_SIDE }] : ["convert", { metadata: "strip" }];
  const settings = { options: { ...options, ...more }, signal };
  const stored = typeof source === "string";
  const { blob } = await (stored ? call("GET", `${route}/${source}`, settings) : call("POST", route, { ...settings, body: source }));
  const bitmap = await createImageBitmap(blob);
  signal.throwIfAborted();
  return bitmap;
}
