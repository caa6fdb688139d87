import { emitSdkPackage } from "../emit/sdk-package.js";
import { displayPath, GenerationError } from "../faults.js";
import { transportSources } from "../load/transport-sources.js";
import type { CheckedSpec } from "../project.js";
import { writeFolder } from "./write-folder.js";

const namePattern = /^(@[a-z\d][a-z\d._-]*\/)?[a-z\d][a-z\d._-]*$/;
const versionPattern = /^(0|[1-9]\d*)\.(0|[1-9]\d*)\.(0|[1-9]\d*)(-[\da-z-]+(\.[\da-z-]+)*)?(\+[\da-z.-]+)?$/i;

const slugOf = (title: string): string =>
  (
    title
      .normalize("NFKD")
      .replace(/\p{M}/gu, "")
      .toLowerCase()
      .match(/[a-z\d]+/g) ?? ["api"]
  ).join("-");

/** Writes the SDK's package, and gives its name and version. */
export function writeSdkPackage(
  { root, specFile, model }: CheckedSpec,
  out: string,
  given: { name: string | undefined; version: string | undefined },
): string {
  const { name = `${slugOf(model.info.title)}-client`, version = model.info.version } = given;
  const refusal = (problem: string, remedy: string): Error =>
    new GenerationError([{ file: displayPath(root, specFile), problem, remedy }]);
  if (!namePattern.test(name) || name.length > 214)
    throw refusal(`npm takes no package named ${JSON.stringify(name)}`, "Give --name one such as @acme/todos-client.");
  if (!versionPattern.test(version))
    throw refusal(`npm takes no version ${JSON.stringify(version)}`, "Give --package-version one such as 1.0.0.");
  writeFolder(emitSdkPackage(model, transportSources(), { name, version }), root, out, "sdk");
  return `${name}@${version}`;
}
