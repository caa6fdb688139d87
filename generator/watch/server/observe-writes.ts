import fs from "node:fs";
import { syncBuiltinESMExports } from "node:module";
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";

function opensToWrite(flags: unknown): boolean {
  if (typeof flags === "number") return (flags & (fs.constants.O_WRONLY | fs.constants.O_RDWR)) !== 0;
  return typeof flags === "string" && /[wa+]/.test(flags);
}

type Targets = (inputs: unknown[]) => unknown[];
const first: Targets = (inputs) => inputs.slice(0, 1);
const second: Targets = (inputs) => inputs.slice(1, 2);

/** The paths that each function changes. Streams go through `open`. */
const writers: Record<string, Targets> = {
  open: ([path, flags]) => (opensToWrite(flags) ? [path] : []),
  writeFile: first,
  appendFile: first,
  truncate: first,
  unlink: first,
  rm: first,
  copyFile: second,
  cp: second,
  rename: (inputs) => inputs.slice(0, 2),
};

/** Tells of each path just before `node:fs` changes it. A file system's events do not say who wrote. */
export function observeWrites(onWrite: (path: string) => void): void {
  const observe = (holder: object, name: string, targets: Targets): void => {
    const apply = (write: (...inputs: unknown[]) => unknown, self: unknown, inputs: unknown[]): unknown => {
      for (const target of targets(inputs)) {
        if (typeof target === "string" || Buffer.isBuffer(target)) onWrite(resolve(String(target)));
        else if (target instanceof URL && target.protocol === "file:") onWrite(fileURLToPath(target));
      }
      return Reflect.apply(write, self, inputs);
    };
    Reflect.set(holder, name, new Proxy(Reflect.get(holder, name), { apply }));
  };
  for (const [name, targets] of Object.entries(writers)) {
    observe(fs, name, targets);
    observe(fs, `${name}Sync`, targets);
    observe(fs.promises, name, targets);
  }
  syncBuiltinESMExports();
}
