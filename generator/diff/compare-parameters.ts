import { aligned, type Both, both, type Finding, finding, missingFrom, type Side, within } from "./change.js";
import { compareContent, compareStyles } from "./compare-content.js";
import type { Comparison } from "./comparison.js";
import type { Members } from "./document.js";
import type { Route } from "./routes.js";
import { compareFields, fieldOf } from "./schemas/fields.js";
import type { Union } from "./schemas/schema-reader.js";
import { isPlain, valuesAt } from "./schemas/variant.js";

const isScalar = ({ variants }: Union): boolean => variants.every(({ type }) => type !== "array" && type !== "object");

/** A parameter travels as text: any scalar is a string, and one value is a list of one. */
function compareText(comparison: Comparison, unions: Both<Union>): readonly Finding[] {
  const [old, now] = unions;
  const [list, ...others] = now.variants;
  if (isScalar(old) && list?.type === "array" && others.length === 0) {
    const takesOne =
      valuesAt(list, "prefixItems").length === 0 && valuesAt(list, "minItems").every((least) => Number(least) <= 1);
    const items = comparison.readers[1].read(valuesAt(list, "items"));
    if (takesOne && isScalar(items))
      return [finding("type", false, "It now takes a list of values."), ...compareText(comparison, [old, items])];
  }
  const takesAnyText = isScalar(old) && now.variants.some((variant) => variant.type === "string" && isPlain(variant));
  const findings = comparison.compare(unions, "request");
  return takesAnyText ? findings.map((found) => ({ ...found, breaking: false })) : findings;
}

/** Compares a parameter or a response header that both contracts have. */
export function compareParameter(comparison: Comparison, parameters: Both<Members>, side: Side): Finding[] {
  const fields = both(parameters, ({ schema, required, deprecated, in: location }, at) => {
    const field = fieldOf(comparison.readers[at], [schema], required === true || location === "path");
    return { ...field, deprecated: field.deprecated || deprecated === true };
  });
  const findings = compareFields(fields, side);
  const contents = both(parameters, ({ content }) => content);
  if (contents[0] && contents[1]) return [...findings, ...compareContent(comparison, contents, side)];
  if (contents[0] || contents[1])
    return [
      ...findings,
      finding("serialization", true, `It is ${contents[1] ? "now" : "no longer"} sent as a media type.`),
    ];
  const unions = comparison.read(both(fields, ({ schemas }) => schemas));
  return [
    ...findings,
    ...compareStyles(parameters, String(parameters[1].in ?? "header"), isScalar(unions[0])),
    ...(side === "request" ? compareText(comparison, unions) : comparison.compare(unions, side)),
  ];
}

function comparePathConstraints({ documents }: Comparison, parameters: Both<Members>): Finding[] {
  const [old, now] = both(parameters, (parameter, at) =>
    documents[at].list(parameter["x-constraints"], "x-constraints").map(String),
  );
  const [tookSlashes, takesSlashes] = both(parameters, (parameter) => parameter["x-catch-all"] === true);
  const slashes = `It can ${takesSlashes ? "now" : "no longer"} hold slashes.`;
  const isLooser = (text: string): boolean => {
    const [, name, end, limit] = /^((min|max)(?:length)?)\((-?\d+)\)$/.exec(text) ?? [];
    const earlier = old.filter((other) => other.startsWith(`${name}(`)).map((other) => Number(/-?\d+/.exec(other)));
    return earlier.some((other) => (end === "min" ? Number(limit) <= other : Number(limit) >= other));
  };
  return [
    ...missingFrom(old, now).map((text) =>
      finding("path-constraint", !isLooser(text), `The constraint ${text} is new.`),
    ),
    ...missingFrom(now, old).map((text) => finding("path-constraint", false, `The constraint ${text} is gone.`)),
    ...(tookSlashes === takesSlashes ? [] : [finding("path-constraint", tookSlashes, slashes)]),
  ];
}

export function compareParameters(comparison: Comparison, routes: Both<Route>): Finding[] {
  return aligned(both(routes, ({ parameters }) => parameters)).flatMap(([key, old, now]) => {
    const { name, in: location, required } = now ?? old ?? {};
    const place = `${location} parameter ${name}`;
    if (old && now) {
      const renamed = location === "path" && old.name !== name;
      return within(place, [
        ...(renamed ? [finding("parameter", false, `It was named ${old.name}; the URL is the same.`)] : []),
        ...comparePathConstraints(comparison, [old, now]),
        ...compareParameter(comparison, [old, now], "request"),
      ]);
    }
    // The idempotency rule speaks for this one.
    if (key === "header idempotency-key" && routes[now ? 1 : 0].operation["x-idempotent"] && !required) return [];
    if (!now) return [finding("parameter", false, "The parameter is gone, and is ignored if sent.", place)];
    return [
      finding(
        "parameter",
        required === true,
        `The parameter is new and ${required === true ? "required" : "optional"}.`,
        place,
      ),
    ];
  });
}
