import { aligned, type Both, both, type Finding, finding, type Side, within } from "./change.js";
import { compareEvents } from "./compare-events.js";
import type { Comparison } from "./comparison.js";
import type { Members } from "./document.js";
import { fieldsOf } from "./schemas/fields.js";

/** Letter case and the usual charset make no other media type. */
const mediaTypeOf = (text: string): string =>
  text
    .toLowerCase()
    .replace(/[\s"]/g, "")
    .replace(/;charset=utf-8\b/, "");

/** The most exact of `ranges` that holds a media type. */
function rangeFor(type: string, ranges: readonly string[]): string | undefined {
  const bare = type.replace(/;.*/, "");
  return [type, bare, bare.replace(/\/.*/, "/*"), "*/*"].find((range) => ranges.includes(range));
}

/** Compares how a parameter or a form field is written as text. */
export function compareStyles(holders: Both<Members>, location: string, isScalar: boolean): Finding[] {
  const usual = location === "path" || location === "header" ? "simple" : "form";
  const [was, is] = both(holders, ({ style = usual, explode = style === "form" }) =>
    isScalar || style === "deepObject" ? String(style) : `${style} (${explode ? "" : "not "}exploded)`,
  );
  const allowances = ["allowReserved", "allowEmptyValue"].flatMap((keyword) => {
    const [old, now] = both(holders, (holder) => holder[keyword] === true);
    return old === now ? [] : [finding("serialization", old, `${keyword} is ${now ? "now" : "no longer"} set.`)];
  });
  return [
    ...(was === is ? [] : [finding("serialization", true, `The style went from ${was} to ${is}.`)]),
    ...allowances,
  ];
}

function compareEncodings(comparison: Comparison, media: Both<Members>, side: Side): Finding[] {
  const encodings = both(media, ({ encoding }, at) => comparison.documents[at].entries(encoding, "encoding"));
  if (encodings.every(({ size }) => size === 0)) return [];
  const fields = both(comparison.readers, (reader, at) =>
    reader.read([media[at].schema]).variants.flatMap((variant) => [...fieldsOf(variant, reader, side).keys()]),
  );
  return aligned(encodings).flatMap(([name, old = {}, now = {}]) => {
    if (!fields.every((names) => names.includes(name))) return [];
    const [was, is] = both([old, now], ({ contentType = "*/*" }) =>
      String(contentType).split(",").map(mediaTypeOf).sort(),
    );
    const [sent, taken] = side === "request" ? [was, is] : [is, was];
    const message = `The part's media type went from ${was.join(", ")} to ${is.join(", ")}.`;
    return within(`.${name}`, [
      ...compareStyles([old, now], "query", false),
      ...(was.join() === is.join()
        ? []
        : [
            finding(
              "media-type",
              sent.some((type) => !rangeFor(type, taken)),
              message,
            ),
          ]),
    ]);
  });
}

function compareMedia(comparison: Comparison, type: string, media: Both<Members>, side: Side): readonly Finding[] {
  // OpenAPI 3.1 lets raw text and bytes go without a schema.
  if (!/json|form/.test(type) && media.some(({ schema }) => schema === undefined)) return [];
  const unions = comparison.read(both(media, ({ schema }) => [schema]));
  const events = type === "text/event-stream" && side === "response" ? compareEvents(comparison, unions) : undefined;
  return events ?? [...comparison.compare(unions, side), ...compareEncodings(comparison, media, side)];
}

/** Compares two `content` objects. On either side, each media type that an old client uses must still be there. */
export function compareContent(comparison: Comparison, contents: Both<unknown>, side: Side): Finding[] {
  const [old, now] = both(contents, (content, at) => comparison.documents[at].entries(content, "content", mediaTypeOf));
  const [oldTypes, newTypes] = [[...old.keys()], [...now.keys()]];
  const findings = [...old].flatMap(([type, media]) => {
    const narrower = side === "response" ? newTypes.find((other) => rangeFor(other, [type])) : undefined;
    const successor = side === "request" || now.has(type) ? rangeFor(type, newTypes) : narrower;
    const counterpart = successor === undefined ? undefined : now.get(successor);
    if (!counterpart) return [finding("media-type", true, `The media type ${type} is gone.`)];
    return within(
      old.size > 1 ? ` (${type})` : "",
      compareMedia(comparison, successor ?? type, [media, counterpart], side),
    );
  });
  const gained = newTypes.filter((type) => !oldTypes.includes(type));
  return [...findings, ...gained.map((type) => finding("media-type", false, `The media type ${type} is new.`))];
}
