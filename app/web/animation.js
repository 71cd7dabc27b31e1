// Playing a file's frames. The server makes them one APNG, so they lie and last as they will in an export.

import { call } from "./api.js";
import { chosen, subject } from "./choices.js";
import { $, announce } from "./dom.js";
import { original, setPlaying, showFilm } from "./viewer.js";

let running;

export const isPlaying = () => Boolean(running);

export function stop() {
  running?.abort();
  running = undefined;
  $("#play").textContent = "Play";
  $("#frames").classList.remove("playing");
  setPlaying(false);
}

export async function play() {
  if (!subject) return;
  running?.abort();
  const { signal } = (running = new AbortController());
  const { delay } = chosen();
  const options = { ...subject.reading, animate: true, loop: 0, metadata: "strip", ...(delay && { delay }) };
  $("#play").textContent = "Pause";
  $("#frames").classList.add("playing");
  setPlaying(true);
  try {
    await showFilm(original, (await call("GET", `convert/${subject.item.path}`, { options, signal })).blob, signal);
  } catch (problem) {
    if (signal.aborted) return;
    stop();
    announce(`It cannot be played: ${problem.message}`);
  }
}

$("#play").onclick = () => (running ? stop() : play());
