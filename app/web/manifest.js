// The manifest.json within a batch's ZIP.

const NAME = "manifest.json";
const END_BYTES = 22;
const ENTRY_BYTES = 46;
const LOCAL_BYTES = 30;
const DEFLATED = 8;

/** Rejects for a ZIP so large that its offsets need 64 bits. */
export async function manifestOf(zip) {
  const read = async (start, length) => new DataView(await zip.slice(start, start + length).arrayBuffer());
  const end = await read(zip.size - END_BYTES, END_BYTES);
  const directory = await read(end.getUint32(16, true), end.getUint32(12, true));
  for (let at = 0; ; ) {
    const [name, extra, comment] = [28, 30, 32].map((field) => directory.getUint16(at + field, true));
    if (name === NAME.length && new TextDecoder().decode(new Uint8Array(directory.buffer, at + ENTRY_BYTES, name)) === NAME) {
      const header = directory.getUint32(at + 42, true);
      const local = await read(header, LOCAL_BYTES);
      const start = header + LOCAL_BYTES + local.getUint16(26, true) + local.getUint16(28, true);
      const stored = zip.slice(start, start + directory.getUint32(at + 20, true)).stream();
      const isDeflated = directory.getUint16(at + 10, true) === DEFLATED;
      return new Response(isDeflated ? stored.pipeThrough(new DecompressionStream("deflate-raw")) : stored).json();
    }
    at += ENTRY_BYTES + name + extra + comment;
  }
}
