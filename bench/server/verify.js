import { createRequire } from "node:module";
import { key } from "./work.js";

let jwt;

/** Loaded on first use and with its key prepared once, as in Swytch. */
export function verify(authorization) {
  jwt ??= createRequire(import.meta.url)("jsonwebtoken");
  return jwt.verify(authorization.slice("Bearer ".length), key, { algorithms: ["HS256"] });
}
