// Talking to the service: progress, the token, retries when it is busy, and problems as errors.

import { $ } from "./dom.js";

const ROOT = new URL("..", import.meta.url);
const TOKEN_KEY = `token ${ROOT}`;
const MOST_RETRIES = 20;

export class Problem extends Error {
  constructor({ code, detail, kind, missing }) {
    super(detail);
    Object.assign(this, { code, kind, missing });
  }

  toJSON() {
    return { code: this.code, detail: this.message, kind: this.kind };
  }

  /** The service's advice is for people with curl. Here it becomes a control. */
  get reason() {
    return this.message.replace(/; (salvage=true|from=FORMAT|width=N|channel=N).*$/, "").replace(/from=\S+ reads it as/, "it may be");
  }
}

export const token = () => sessionStorage.getItem(TOKEN_KEY);

export function urlOf(path, options = {}) {
  const url = new URL(path, ROOT);
  url.search = String(new URLSearchParams(options)).replaceAll("%2C", ",");
  return url.href;
}

/** Files are {name, blob}. */
export function formOf(files) {
  const form = new FormData();
  for (const { name, blob } of files) form.append("file", blob, name);
  return form;
}

/** Resolves to {blob, header(name)}, or rejects with a Problem. */
export async function call(method, path, { options, body, onProgress, signal } = {}) {
  for (let retries = 0; ; retries++) {
    signal?.throwIfAborted();
    const sentToken = token();
    const request = await send(method, urlOf(path, options), body, onProgress, signal);
    if (request.status < 300) return { blob: request.response, header: (name) => request.getResponseHeader(name) };
    if (request.status === 401) {
      if (token() === sentToken) await askForToken();
    } else if (request.status === 429 && retries < MOST_RETRIES) {
      await new Promise((resolve) => setTimeout(resolve, 1000 * (request.getResponseHeader("retry-after") ?? 1)));
    } else {
      const fallback = { code: "network", detail: `the server answered ${request.status}` };
      throw new Problem(await json({ blob: request.response }).catch(() => fallback));
    }
  }
}

/** What has expired is as good as deleted. */
export async function discard(path) {
  await call("DELETE", path).catch((problem) => {
    if (problem.code !== "not-found") throw problem;
  });
}

export const json = async (reply) => JSON.parse(await (await reply).blob.text());

export const warningsOf = (reply) => reply.header("paleopix-warnings")?.split(", ") ?? [];

export function nameOf(reply) {
  const [, plain, exact] = reply.header("content-disposition").match(/filename="(.*)"(?:; filename\*=UTF-8''(.*))?/);
  return exact ? decodeURIComponent(exact) : plain;
}

// Only XMLHttpRequest reports the progress of an upload.
function send(method, url, body, onProgress, signal) {
  return new Promise((resolve, reject) => {
    const request = Object.assign(new XMLHttpRequest(), { responseType: "blob" });
    request.open(method, url);
    if (token()) request.setRequestHeader("authorization", `Bearer ${token()}`);
    if (onProgress) request.upload.onprogress = ({ loaded, total }) => onProgress(loaded / total);
    request.onload = () => resolve(request);
    request.onerror = () => reject(new Problem({ code: "network", detail: "the server could not be reached" }));
    request.onabort = () => reject(signal.reason);
    signal?.addEventListener("abort", () => request.abort());
    request.send(body);
  });
}

let asking;

function askForToken() {
  asking ??= new Promise((resolve, reject) => {
    const dialog = $("#token-dialog");
    $("#token-hint").textContent = token() ? "That token was not accepted." : "It is kept until you close this tab.";
    dialog.returnValue = $("#token").value = "";
    dialog.onclose = () => {
      asking = null;
      if (!dialog.returnValue) return reject(new Problem({ code: "unauthorized", detail: "the server needs a token" }));
      sessionStorage.setItem(TOKEN_KEY, $("#token").value.trim());
      resolve();
    };
    dialog.showModal();
  });
  return asking;
}
