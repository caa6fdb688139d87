import fc from "fast-check";
import { z } from "zod";
import * as mini from "zod/mini";
import { code, kind, leaves, texts } from "./scalars.js";

let lastId = 0;

/** What a kind's source may use. */
const scope = {
  z,
  mini,
  named: (schema) => schema.register(z.globalRegistry, { id: `Named${++lastId}` }),
  shared: (schema, use) => use(schema),
  recursive(make) {
    const schema = make(() => schema);
    return schema;
  },
};

export const build = (source) => new Function(...Object.keys(scope), `return ${source};`)(...Object.values(scope));

export const absent = Symbol("absent");
const orAbsent = (values) => fc.oneof(values, values, fc.constant(absent));
const few = (values, maxLength = 2) => fc.array(values, { maxLength });
const sources = (kinds) => kinds.map(({ source }) => source).join(", ");
const anyOf = (kinds) => fc.oneof(...kinds.map(({ values }) => values));
const objectFrom = (entries) => Object.fromEntries(entries.filter(([, value]) => value !== absent));
const merged = (...values) => fc.tuple(...values).map((objects) => Object.assign({}, ...objects));
const keyed = (keys, values) => few(fc.tuple(keys, values)).map(objectFrom);
const wrap = (inner, source, values = inner.values) => kind(source, values, [inner]);
/** A kind that may be absent, and so cannot stand alone. */
const omissible = (inner, source) => ({ ...wrap(inner, source, orAbsent(inner.values)), isField: true });

export const nullable = (inner) =>
  wrap(inner, `z.nullable(${inner.source})`, fc.oneof(inner.values, fc.constant(null)));
export const optional = (inner) => omissible(inner, `z.optional(${inner.source})`);
export const named = (inner) => wrap(inner, `named(${inner.source})`);
export const list = (inner) => wrap(inner, `z.array(${inner.source})`, few(inner.values, 3));
export const union = (options) => kind(`z.union([${sources(options)}])`, anyOf(options), options);

/** `safeParse` still throws when the parts of an intersection give different values. */
function parses(source, value) {
  try {
    return build(source).safeParse(value).success;
  } catch {
    return false;
  }
}

/** Stands for a value that its own schema refuses. A union's other branch might take it, but the SDK's type need not. */
const misfit = Symbol("misfit");
export const hasMisfit = (value) =>
  value === misfit || (typeof value === "object" && value !== null && Object.values(value).some(hasMisfit));

function intersection(parts) {
  const source = `z.intersection(${sources(parts)})`;
  const fitting = (value) => (parses(source.replaceAll("async ", ""), value) ? value : misfit);
  return kind(source, merged(...parts.map(({ values }) => values)).map(fitting), parts);
}

/** A default or a fallback is an output value, so it is made by parsing. That rules out asynchronous schemas. */
export function filledIn(inner, wrapper) {
  if (inner.source.includes("async")) return fc.constant(optional(inner));
  return inner.values.map((value) => {
    if (hasMisfit(value) || !parses(inner.source, value)) return optional(inner);
    const filler = wrapper === "prefault" ? code(value) : `s.parse(${code(value)})`;
    return omissible(inner, `shared(${inner.source}, (s) => z.${wrapper}(s, ${filler}))`);
  });
}

export function object(fields, maker = "z.object") {
  const members = fields.map(([key, field]) => `${code(key)}: ${field.source}`);
  const values = fc.tuple(...fields.map(([key, field]) => field.values.map((value) => [key, value])));
  return kind(
    `${maker}({ ${members.join(", ")} })`,
    values.map(objectFrom),
    fields.map(([, field]) => field),
  );
}

export const fieldsOf = (field, keys, minLength = 0) =>
  fc.uniqueArray(fc.tuple(fc.constantFrom(...keys), field), { selector: ([key]) => key, minLength, maxLength: 3 });

const otherKeys = fc.constantFrom("x", "y z", "7", "constructor");

function records(inner) {
  const record = (maker, keySource, values) => wrap(inner, `z.${maker}(${keySource}, ${inner.source})`, values);
  const both = fc.tuple(inner.values, inner.values).map(([a, b]) => ({ a, b }));
  const anyKey = texts.filter((key) => key !== "__proto__");
  return fc.constantFrom(
    record("record", "z.string()", keyed(fc.oneof(otherKeys, anyKey), inner.values)),
    record("record", "z.string().regex(/^k/)", keyed(fc.constantFrom("k", "key"), inner.values)),
    record("record", "z.int().min(0)", keyed(fc.nat(20), inner.values)),
    record("record", "z.string().refine(async () => true)", keyed(otherKeys, inner.values)),
    record("record", 'z.enum(["a", "b"])', both),
    record("partialRecord", 'z.enum(["a", "b"])', keyed(fc.constantFrom("a", "b"), inner.values)),
  );
}

function tuple([items, last, rest]) {
  const all = last ? [...items, last] : items;
  const head = fc.tuple(...all.map(({ values }) => values));
  const values = fc
    .tuple(head, rest ? few(rest.values) : fc.constant([]))
    .map(([first, more]) => (first.includes(absent) ? first.slice(0, -1) : [...first, ...more]));
  return kind(`z.tuple([${sources(all)}]${rest ? `, ${rest.source}` : ""})`, values, rest ? [...all, rest] : all);
}

function recursions(inner) {
  const grow = (step, depth = 2) => step(depth === 0 ? undefined : grow(step, depth - 1));
  const children = (smaller) => (smaller ? few(smaller) : fc.constant([]));
  const node = (key, values) =>
    fc.tuple(inner.values, values).map(([a, more]) =>
      objectFrom([
        ["a", a],
        [key, more],
      ]),
    );
  const forms = [
    [
      `z.object({ a: s, get children() { return z.array(self()); } })`,
      grow((smaller) => node("children", children(smaller))),
    ],
    [
      `z.strictObject({ a: s, next: z.lazy(self).optional() })`,
      grow((smaller) => node("next", smaller ? orAbsent(smaller) : fc.constant(absent))),
    ],
    [
      `z.lazy(() => z.union([z.object({ a: s }), z.array(self())]))`,
      grow((smaller) =>
        fc.oneof(
          inner.values.map((a) => ({ a })),
          children(smaller),
        ),
      ),
    ],
    [
      `z.tuple([s, z.lazy(self).nullable()])`,
      grow((smaller) => fc.tuple(inner.values, fc.option(smaller ?? fc.constant(null)))),
    ],
  ];
  return fc
    .tuple(fc.constantFrom(...forms), fc.boolean())
    .map(([[body, values], hasName]) =>
      wrap(inner, `shared(${inner.source}, (s) => recursive((self) => ${hasName ? `named(${body})` : body}))`, values),
    );
}

function wrappers(inner) {
  const { source, values } = inner;
  const pair = fc.tuple(values, fc.option(values)).map(([a, b]) => ({ a, b }));
  return fc.constantFrom(
    nullable(inner),
    named(inner),
    wrap(inner, `z.readonly(${source})`),
    wrap(inner, `z.lazy(() => ${source})`),
    wrap(inner, `${source}.brand("Mark")`),
    wrap(inner, `${source}.check(z.describe("Ends a comment: */"))`),
    wrap(inner, `${source}.check(z.refine(() => true))`),
    wrap(inner, `${source}.check(z.refine(async () => true))`),
    wrap(inner, `z.pipe(${source}, z.transform((value) => ({ was: value })))`),
    wrap(inner, `z.codec(${source}, z.any(), { decode: (value) => [value], encode: (boxed) => boxed[0] })`),
    wrap(inner, `shared(named(${source}), (s) => z.object({ a: s, b: z.nullable(s) }))`, pair),
  );
}

function containersOf(inner) {
  const field = inner.chain((value) =>
    fc.oneof(
      { weight: 6, arbitrary: fc.constant(value) },
      { weight: 2, arbitrary: fc.constant(optional(value)) },
      fc.constant(omissible(value, `z.exactOptional(${value.source})`)),
      { weight: 2, arbitrary: filledIn(value, "_default") },
      fc.constantFrom("prefault", "catch").chain((wrapper) => filledIn(value, wrapper)),
    ),
  );
  // With few keys, the branches of a union and the parts of an intersection often share one.
  const fields = fieldsOf(field, ["a", "b", "c", "d-e", "0"]);
  const makers = fc.constantFrom("z.object", "z.object", "z.strictObject", "z.looseObject", "mini.object");
  const maybeNamed = (kinds) => fc.oneof(kinds, kinds, kinds.map(named));
  const objects = fc.tuple(fields, makers).map(([own, maker]) => object(own, maker));
  const catchalls = fc
    .tuple(
      fields.map((own) => object(own)),
      inner,
    )
    .map(([own, rest]) => {
      const values = merged(own.values, keyed(otherKeys, rest.values));
      return kind(`${own.source}.catchall(${rest.source})`, values, [own, rest]);
    });
  const branch = (tag) =>
    maybeNamed(
      fc
        .tuple(fields, makers)
        .map(([own, maker]) => object([["tag", kind(`z.literal(${code(tag)})`, fc.constant(tag))], ...own], maker)),
    );
  const tagged = fc
    .constantFrom(["a", "b"], ["a", "b", "c"], [1, 2], [true, false], [1n, 2n], ["a", null])
    .chain((tags) => fc.tuple(...tags.map(branch)))
    .map((options) => kind(`z.discriminatedUnion("tag", [${sources(options)}])`, anyOf(options), options));
  const options = fc.array(fc.oneof(inner, maybeNamed(objects)), { minLength: 2, maxLength: 3 });
  const part = maybeNamed(fc.oneof({ weight: 5, arbitrary: objects }, catchalls, tagged));
  return fc.oneof(
    { weight: 2, arbitrary: maybeNamed(objects) },
    catchalls,
    tagged,
    { weight: 2, arbitrary: options.map(union) },
    options.map((own) => kind(`z.xor([${sources(own)}])`, anyOf(own), own)),
    fc.tuple(part, part).map(intersection),
    inner.map((item) =>
      wrap(item, `z.array(${item.source}).min(1).max(2)`, fc.array(item.values, { minLength: 1, maxLength: 2 })),
    ),
    inner.map(list),
    fc.tuple(few(inner), fc.option(field, { freq: 2 }), fc.option(inner, { freq: 2 })).map(tuple),
    inner.chain(records),
    inner.chain(recursions),
    { weight: 3, arbitrary: inner.chain(wrappers) },
  );
}

const upTo = (depth) => (depth === 0 ? leaves : fc.oneof(leaves, containersOf(upTo(depth - 1))));

/** Schemas for a JSON body, up to three containers deep. */
export const jsonCases = fc
  .oneof(containersOf(upTo(0)), containersOf(upTo(1)), containersOf(upTo(2)))
  .map((body) => ({ ...body, place: "json" }));
