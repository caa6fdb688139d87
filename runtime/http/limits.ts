import { httpFault } from "./errors.js";

/** How much a request may hold. Each refusal names the limit that it met. */
export interface Limits {
  /** A JSON, form or text body, after decompression; and the text fields of a multipart body together. 1 MiB. */
  bodyBytes: number;
  /** A multipart or binary body. 100 MiB. */
  uploadBytes: number;
  /** Files in a multipart body. 100. */
  files: number;
  /** Fields in a query or a form. 1,000. */
  fields: number;
  /** Levels of nesting in JSON. 128. */
  nesting: number;
  /** Validation errors in one response. 100. */
  validationErrors: number;
}

const defaults: Limits = {
  bodyBytes: 1024 * 1024,
  uploadBytes: 100 * 1024 * 1024,
  files: 100,
  fields: 1000,
  nesting: 128,
  validationErrors: 100,
};

export function resolveLimits(given: Partial<Limits> = {}): Limits {
  const stated = Object.entries(given).filter(([, value]) => value !== undefined);
  for (const [name, value] of stated) {
    if (!Object.hasOwn(defaults, name)) {
      throw httpFault("SWYTCH_OPTION_INVALID", `limits has no ${name} (it has: ${Object.keys(defaults).join(", ")})`);
    }
    if (typeof value !== "number" || !(value > 0)) {
      throw httpFault("SWYTCH_OPTION_INVALID", `limits.${name} must be a positive number`);
    }
  }
  return { ...defaults, ...Object.fromEntries(stated) };
}
