// Texts that people can read. Hosts and addresses are the ones reserved for documentation.
import { idName, makeDate } from "./numbers.js";
import type { Random } from "./random.js";

type Sampler = (random: Random) => string;

const vocabulary = `amber birch cedar delta ember fern garden harbor island juniper kettle lantern meadow north orchard
pebble quartz river summit timber upland valley willow yellow`.split(/\s/);

export const word: Sampler = (random) => random.pick(vocabulary) ?? "";
export const words = (random: Random, count = 2): string => Array.from({ length: count }, () => word(random)).join(" ");

const hex = (random: Random, length: number): string =>
  Array.from({ length }, () => random.integer(0, 15).toString(16)).join("");
const moment: Sampler = (random) => makeDate({ kind: "date" }, random).toISOString();
const dateTime: Sampler = (random) => moment(random).replace(".000", "");
const email: Sampler = (random) => `${word(random)}.${word(random)}@example.com`;
const uri: Sampler = (random) => `https://example.com/${word(random)}`;
const uuid: Sampler = (random) =>
  [hex(random, 8), hex(random, 4), `4${hex(random, 3)}`, `a${hex(random, 3)}`, hex(random, 12)].join("-");
const base64url = (value: object): string => Buffer.from(JSON.stringify(value)).toString("base64url");

export const formatSamplers = new Map<string | undefined, Sampler>([
  ["date", (random) => moment(random).slice(0, 10)],
  ["date-time", (random) => (random.chance(0.5) ? moment : dateTime)(random)],
  ["email", email],
  ["hostname", (random) => `${word(random)}.example.com`],
  ["ipv4", (random) => `192.0.2.${random.integer(1, 254)}`],
  ["ipv6", (random) => `2001:db8::${random.integer(1, 0xffff).toString(16)}`],
  ["uri", uri],
  ["uuid", uuid],
]);

/** For what a shape does not show: a checksum, a refinement, or the text that a codec reads. */
export const otherSamplers: readonly Sampler[] = [
  ...formatSamplers.values(),
  word,
  (random) => word(random).toUpperCase(),
  (random) => String(random.integer(1, 999)),
  (random) => String(random.chance(0.5)),
  (random) => `2001:db8:${random.integer(1, 0xffff).toString(16)}::/48`,
  (random) => `${base64url({ alg: "HS256", typ: "JWT" })}.${base64url({ sub: word(random) })}.${hex(random, 16)}`,
  () => "4242424242424242",
  () => "DE89370400440532013000",
  (random) => String.fromCodePoint(random.integer(0x1f600, 0x1f60f)),
  () => "{}",
  () => "",
];

const byName: readonly [name: RegExp, sampler: Sampler][] = [
  [/e-?mail$/i, email],
  [/(url|uri|href)$/i, uri],
  [idName, uuid],
  [/[a-z](At|_at)$/, dateTime],
  [/(token|cursor)$/i, (random) => hex(random, 24)],
  // The rest are headers that clients act on.
  [/^location$/i, (random) => `/mock/${word(random)}/${word(random)}`],
  [/^etag$/i, (random) => `"${hex(random, 12)}"`],
  [/^(last-?modified|expires|sunset)$/i, (random) => new Date(moment(random)).toUTCString()],
  [/^retry-?after$/i, () => "1"],
  [/^set-?cookie$/i, (random) => `${word(random)}=${hex(random, 12)}`],
  [/^content-?encoding$/i, () => "identity"],
];

/** A text that suits a field called `name`. */
export function textForName(name: string, random: Random): string {
  return (byName.find(([pattern]) => pattern.test(name))?.[1] ?? words)(random);
}
