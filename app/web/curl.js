// A conversion as a command for a POSIX shell.

import { token, urlOf } from "./api.js";
import { lastPart } from "./dom.js";

const quoted = (text) => `'${text.replaceAll("'", `'\\''`)}'`;

/** An archive's member is not at hand as a file, so it is fetched from where it is stored. */
export function curlCommand({ archive, path: stored, names }, options, output) {
  const paths = archive ? [] : names.map(lastPart);
  // "./" keeps a file named "-" from meaning standard input. Within -F, curl has quoting of its own.
  const inputs = paths.map((path) =>
    paths.length === 1 ? `--data-binary ${quoted(`@./${path}`)}` : `-F ${quoted(`file=@"./${path.replace(/["\\]/g, "\\$&")}"`)}`,
  );
  const authorization = token() ? ['-H "Authorization: Bearer $PALEOPIX_API_TOKEN"'] : [];
  const url = urlOf(archive ? `convert/${stored}` : "convert", options);
  const name = names.map(lastPart).includes(output) ? `converted-${output}` : output;
  return ["curl -sS --fail-with-body", ...authorization, ...inputs, quoted(url), `-o ${quoted(`./${name}`)}`].join(" ");
}
