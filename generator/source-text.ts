import { isUtf8 } from "node:buffer";

/** A source file's text, and the way back to bytes that changes nothing else about it. */
export interface SourceText {
  /** With its byte-order mark, if it has one. */
  readonly text: string;
  readonly isUnicode: boolean;
  encode(text: string): Buffer;
}

export function decodeSource(bytes: Buffer): SourceText {
  if (bytes.length % 2 === 0 && bytes[0] === 0xfe && bytes[1] === 0xff) {
    const text = Buffer.from(bytes).swap16().toString("utf16le");
    return { text, isUnicode: true, encode: (changed) => Buffer.from(changed, "utf16le").swap16() };
  }
  const encoding = bytes[0] === 0xff && bytes[1] === 0xfe ? "utf16le" : isUtf8(bytes) ? "utf8" : "latin1";
  return {
    text: bytes.toString(encoding),
    isUnicode: encoding !== "latin1",
    encode: (changed) => Buffer.from(changed, encoding),
  };
}

/** The text of a file whose encoding and line ends do not matter. */
export function cleanText(bytes: Buffer): string {
  return decodeSource(bytes)
    .text.replace(/^\uFEFF/, "")
    .replace(/\r\n?/g, "\n");
}
