import { type PathParameter, renderPath } from "../../contract/path-template.js";
import { httpFault } from "../errors.js";
import type { RouteEntry } from "./route-table.js";
import { accepts } from "./router.js";

type LinkValue = string | number | boolean | bigint | Date;

/** Values for a link, by their names on the wire. */
export type LinkValues = Readonly<Record<string, LinkValue | readonly LinkValue[] | undefined>>;

const textOf = (value: unknown): string => (value instanceof Date ? value.toISOString() : String(value));

export function buildLink({ template, name }: RouteEntry, values: LinkValues = {}): string {
  const fill = (parameter: PathParameter): string => {
    const value = values[parameter.name];
    const pieces = parameter.catchAll ? textOf(value).split("/") : [textOf(value)];
    // An empty first piece could make the link start with two slashes, and so name another host.
    const escapes = pieces.some((piece) => piece === "." || piece === "..") || (pieces[0] === "" && pieces.length > 1);
    if (value === undefined || escapes || !accepts(parameter, textOf(value))) {
      const given = value === undefined ? "no value" : JSON.stringify(textOf(value));
      throw httpFault(
        "SWYTCH_LINK_INVALID",
        `The link to ${name} (${template.text}) has ${given} for {${parameter.name}}`,
      );
    }
    return pieces.map(encodeURIComponent).join("/");
  };
  const query = new URLSearchParams();
  for (const [key, value] of Object.entries(values)) {
    if (value === undefined || template.parameters.some((parameter) => parameter.name === key)) continue;
    for (const item of [value].flat()) query.append(key, textOf(item));
  }
  return renderPath(template, fill) + (query.size > 0 ? `?${query}` : "");
}
