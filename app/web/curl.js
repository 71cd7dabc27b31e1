// A conversion as a command for a POSIX shell.

import { token, urlOf } from "./api.js";

const quoted = (text) => `'${text.replaceAll("'", `'\\''`)}'`;

export function curlCommand(paths, options, output) {
  // "./" keeps a file named "-" from meaning standard input. Within -F, curl has quoting of its own.
  const inputs = paths.map((path) =>
    paths.length === 1 ? `--data-binary ${quoted(`@./${path}`)}` : `-F ${quoted(`file=@"./${path.replace(/["\\]/g, "\\$&")}"`)}`,
  );
  const authorization = token() ? ['-H "Authorization: Bearer $PALEOPIX_API_TOKEN"'] : [];
  const name = paths.includes(output) ? `converted-${output}` : output;
  const words = ["curl -sS --fail-with-body", ...authorization, ...inputs, quoted(urlOf("convert", options)), `-o ${quoted(`./${name}`)}`];
  return words.join(" \\\n  ");
}
