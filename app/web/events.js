// How the parts hear of each other, and of work that is still under way.

const listeners = {};
const underWay = new Set();

/**
 * "list": items came or went. "item", "archive": that one changed. "progress": more of that one was sent.
 * "filter": other items are wanted in the grid. "open": that item is wanted in the viewer.
 * "choice": a conversion's options changed.
 */
export const on = (name, listener) => (listeners[name] ??= []).push(listener);

export function emit(name, subject) {
  for (const listener of listeners[name] ?? []) listener(subject);
}

/** For work that may still bring files to the page. */
export function track(promise) {
  const tracked = promise.finally(() => underWay.delete(tracked));
  underWay.add(tracked);
}

export async function settled() {
  while (underWay.size) await Promise.allSettled(underWay);
}
