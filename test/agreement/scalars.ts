// A kind is the source text of a schema, so that a failure can be pasted into a spec, with values that a caller may send.
import fc from "fast-check";

export const kind = (source, values, parts = []) => ({ source, values, parts });
const fixed = (source, values) => fc.constant(kind(source, values));
const listed = (source, ...values) => fixed(source, fc.constantFrom(...values));

/** A value as TypeScript source. */
export function code(value) {
  if (typeof value === "bigint") return `${value}n`;
  if (value instanceof Date) return `new Date("${value.toISOString()}")`;
  if (value instanceof File) return `new File([], ${code(value.name)})`;
  if (Array.isArray(value)) return `[${value.map(code).join(", ")}]`;
  if (typeof value !== "object" || value === null) return String(JSON.stringify(value));
  return `{ ${Object.entries(value).map(([key, member]) => `${code(key)}: ${code(member)}`)} }`;
}

/** Texts that look like another kind, or mean something to a URL, a header or a form. */
const awkward = [
  "",
  " ",
  "12",
  "-0",
  "true",
  "null",
  "2026-03-01T10:00:00.000Z",
  "a,b",
  "a+b c",
  "%41",
  "a/b?c#d",
].concat(["a=b&c;d", '"q"', "é", "😀", "\r\n", "a\nb", "\\", "[]", "\ufeffa", "\0"]);
export const texts = fc.oneof(fc.constantFrom(...awkward), fc.string({ unit: "binary", maxLength: 6 }), fc.string());

const dates = (min, max) => fc.date({ min: new Date(min), max: new Date(max), noInvalidDate: true });
const anyDate = dates("0000-01-01T00:00:00.000Z", "9999-12-31T23:59:59.999Z");
// JSON has no negative zero, and the document leaves out the limits of a safe integer.
const doubles = (min = -1e15, max = 1e15) => fc.double({ min, max, noNaN: true }).map((value) => value + 0);
const ranges = fc.tuple(fc.integer({ min: -120, max: 120 }), fc.integer({ min: 2, max: 1200 }));

export const strings = fc.oneof(
  { weight: 4, arbitrary: fixed("z.string()", texts) },
  fc.tuple(fc.nat(3), fc.nat(3)).map(([minLength, more]) => {
    const maxLength = minLength + more;
    const source = more ? `z.string().min(${minLength}).max(${maxLength})` : `z.string().length(${minLength})`;
    return kind(source, fc.string({ unit: fc.constantFrom("a", "Z", "7", "é", "😀"), minLength, maxLength }));
  }),
  fc.oneof(
    listed("z.string().regex(/^[a-f]+\\d?$/i)", "abc", "F7"),
    listed('z.string().startsWith("a.").endsWith("$")', "a.$", "a.b$"),
    listed('z.string().includes("*/")', "*/", "a*/b"),
    listed("z.string().lowercase()", "abc", "é1"),
    listed("z.string().trim()", " a ", "b"),
    listed("z.string().pipe(z.string().min(2))", "ab", "abc"),
    listed('z.templateLiteral(["id-", z.int()])', "id-1", "id--20"),
    listed('z.templateLiteral([z.enum(["a", "b"]), "`", z.string()])', "a`", "b`c"),
    listed("mini.string().check(mini.minLength(1))", "a", "12"),
  ),
  fc.oneof(
    fixed("z.uuid()", fc.uuid({ version: 4 })),
    fixed("z.ipv4()", fc.ipV4()),
    listed("z.ipv6()", "::1", "2001:db8::ff00:42:8329"),
    listed("z.email()", "a@example.com", "first.last+tag@mail.example.org"),
    listed("z.base64()", "YQ==", "+/+/", "1234"),
    listed("z.hex()", "00ff", "12"),
    listed("z.hostname()", "example.com", "localhost"),
    listed("z.iso.date()", "2024-02-29", "0001-01-01"),
    listed("z.iso.time()", "10:00", "23:59:59.5"),
    listed("z.iso.duration()", "P1D", "PT0.5S"),
    listed("z.iso.datetime()", "2026-03-01T10:00:00Z", "2026-03-01T10:00:00.123Z"),
    listed("z.iso.datetime({ offset: true })", "2026-03-01T10:00:00+02:00"),
  ),
);

const numbers = fc.oneof(
  fixed("z.number()", doubles()),
  fixed("z.int()", fc.integer()),
  listed("z.int32()", -(2 ** 31), 0, 2 ** 31 - 1),
  listed("z.uint32()", 0, 2 ** 32 - 1),
  listed("z.coerce.number().nonnegative()", 0, 1.5, 1e-7),
  ranges.map(([min, span]) =>
    kind(`z.int().min(${min}).max(${min + span})`, fc.constantFrom(min, min + 1, min + span)),
  ),
  ranges.map(([min, span]) => kind(`z.number().gt(${min}).lt(${min + span})`, doubles(min + 0.5, min + span - 1))),
  fc.constantFrom(2, 5, 0.25).chain((step) => listed(`z.number().multipleOf(${step})`, 0, step, -3 * step)),
);

const bigints = fc.oneof(
  { weight: 3, arbitrary: fixed("z.bigint()", fc.bigInt()) },
  listed("z.int64()", -(2n ** 63n), 9007199254740993n, 2n ** 63n - 1n),
  listed("z.uint64()", 0n, 2n ** 64n - 1n),
  listed("mini.bigint()", 0n, -7n),
  listed('z.bigint().refine((value) => typeof value === "bigint")', 12n),
  ranges.map(([min, span]) =>
    kind(`z.bigint().gt(${min}n).lte(${min + span}n)`, fc.constantFrom(BigInt(min + 1), BigInt(min + span))),
  ),
);

const moments = fc.oneof(
  { weight: 3, arbitrary: fixed("z.date()", anyDate) },
  fixed("z.coerce.date()", anyDate),
  fixed("z.date().refine(async (value) => value instanceof Date)", anyDate),
);

const literals = fc.oneof(
  fc
    .uniqueArray(fc.constantFrom("a", "b", "it's", "7", 0, 1.5, -1, true, false, 5n, -9007199254740993n), {
      minLength: 1,
      maxLength: 3,
    })
    .chain((values) => listed(`z.literal(${code(values)})`, ...values)),
  listed('z.enum(["red", "green", "a b"])', "red", "green", "a b"),
  listed('z.enum({ Low: 0, High: 1, 0: "Low", 1: "High" })', 0, 1),
  fixed("z.boolean()", fc.boolean()),
);

/** Each takes every value of its first schema, as that is all that the document describes. */
const codecs = fc.oneof(
  fixed(
    "z.codec(z.int32(), z.date(), { decode: (n) => new Date(n * 1000), encode: (date) => date.getTime() / 1000 })",
    fc.integer(),
  ),
  fixed("z.codec(z.date(), z.int(), { decode: (date) => date.getTime(), encode: (n) => new Date(n) })", anyDate),
  fixed(
    "z.codec(z.bigint(), z.object({ big: z.bigint() }), { decode: (big) => ({ big }), encode: ({ big }) => big })",
    fc.bigInt(),
  ),
  fixed(
    'z.codec(z.string(), z.array(z.string()), { decode: async (text) => text.split(","), encode: (list) => list.join() })',
    texts,
  ),
);

/** What one text can carry. */
export const scalars = fc.oneof(strings, strings, numbers, bigints, moments, literals, codecs);

const anyJson = fc.constantFrom(null, 1, "12", "2026-03-01T10:00:00.000Z", [], [true, { a: "5" }], { a: { b: null } });

export const leaves = fc.oneof(
  { weight: 12, arbitrary: scalars },
  fc.oneof(listed("z.null()", null), fixed("z.json()", anyJson), fixed("z.unknown()", anyJson)),
);
