// Text and binary bodies have no schema, only a media type.
import { crc32, deflateSync } from "node:zlib";
import type { Random } from "./data/random.js";
import { word, words } from "./data/sample-texts.js";

export function textBody(mediaType: string, random: Random): string {
  if (/[/+]json$/i.test(mediaType)) return JSON.stringify({ text: words(random) });
  if (/\/csv$/i.test(mediaType)) return `id,name\r\n1,${word(random)}\r\n2,${word(random)}\r\n`;
  if (/\/html$/i.test(mediaType))
    return `<!doctype html>\n<title>${word(random)}</title>\n<p>${words(random, 6)}</p>\n`;
  if (/\/svg\+xml$/i.test(mediaType))
    return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 2 2"><circle cx="1" cy="1" r="1"/></svg>\n`;
  return /[/+]xml$/i.test(mediaType) ? `<text>${words(random)}</text>\n` : `${words(random, 6)}\n`;
}

const bytes = (random: Random, length: number): Buffer =>
  Buffer.from(Array.from({ length }, () => random.integer(0, 255)));

function pngChunk(type: string, data: Buffer): Buffer {
  const chunk = Buffer.concat([Buffer.alloc(4), Buffer.from(type), data, Buffer.alloc(4)]);
  chunk.writeUInt32BE(data.length);
  chunk.writeUInt32BE(crc32(chunk.subarray(4, -4)), chunk.length - 4);
  return chunk;
}

/** One pixel of 8-bit RGB, so that an `<img>` has something to show. */
function png(random: Random): Buffer {
  return Buffer.concat([
    Buffer.from("\x89PNG\r\n\x1a\n", "latin1"),
    pngChunk("IHDR", Buffer.from([0, 0, 0, 1, 0, 0, 0, 1, 8, 2, 0, 0, 0])),
    pngChunk("IDAT", deflateSync(Buffer.from([0, ...bytes(random, 3)]))),
    pngChunk("IEND", Buffer.alloc(0)),
  ]);
}

const familyMembers = new Map([
  ["*/*", "application/octet-stream"],
  ["image/*", "image/png"],
  ["text/*", "text/plain"],
]);

export function binaryBody(mediaType: string, random: Random): Blob {
  const declared = mediaType.toLowerCase();
  const type = familyMembers.get(declared) ?? declared.replace("*", "octet-stream");
  if (/^text\/|[/+](json|xml)$/.test(type)) return new Blob([textBody(type, random)], { type });
  return new Blob([new Uint8Array(type === "image/png" ? png(random) : bytes(random, 64))], { type });
}
