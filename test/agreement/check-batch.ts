// What should arrive is worked out by zod alone, from the author's schema: `parse` going in, `encode` coming back.
import { inspect, isDeepStrictEqual } from "node:util";
import { Ajv2020 } from "ajv/dist/2020.js";
import addFormats from "ajv-formats";
import fc from "fast-check";
import { api, form, route } from "swytch/contract";
import { z } from "zod";
import { compile } from "../support/compile.js";
import { removeProjects } from "../support/project.js";
import { serve, stopApps } from "../support/serve.js";
import { mutationsOf } from "./mutations.js";
import { withWireRules } from "./oracle.js";
import { code } from "./scalars.js";
import { absent, build, hasMisfit } from "./schemas.js";

const valuesPerSchema = 4;
const mutationsPerValue = 4;

const inputNames = { path: "params", query: "query", header: "headers", cookie: "cookies" };
const inputOf = ({ place }) => inputNames[place] ?? "body";
const hasReply = ({ place, source }) => place !== "multipart" && !source.includes("z.transform");
const show = (value) => inspect(value, { depth: null, breakLength: Infinity, compact: true });

/** The only schemas made here that the generator may refuse. */
const refusals = [
  {
    problem: /told apart on the wire/,
    source: /(union|Union|xor|nullable|literal)\(.*(date|bigint|int64|\dn)|(date|bigint|int64|\dn).*(union|nullable)/,
  },
  { problem: /as text, .* cannot be told apart/, source: /union|literal/ },
  { problem: /strict object intersected/, source: /intersection.*strictObject/ },
];

function routeOf(item) {
  const { name, place, schema } = item;
  const segments = place === "path" ? Object.keys(schema.shape).map((key) => `/{${key}}`) : [];
  return route({
    method: "POST",
    path: `/${name}${segments.join("")}`,
    [inputOf(item)]: place === "form" ? form(schema) : schema,
    responses: hasReply(item) ? { 200: schema } : { 204: null },
  });
}

/** Reads files, and drops the keys that hold undefined, as no wire tells them from missing ones. */
async function comparable(value) {
  if (value instanceof Blob) return [value.name, value.type, Buffer.from(await value.arrayBuffer())];
  if (typeof value !== "object" || value === null || value instanceof Date) return value;
  if (Array.isArray(value)) return Promise.all(value.map(comparable));
  const entries = Object.entries(value).filter(([, member]) => member !== undefined);
  return Object.fromEntries(await Promise.all(entries.map(async ([key, member]) => [key, await comparable(member)])));
}

/** Leaves out the values that zod itself refuses, such as one that fits two branches of an `xor`. */
async function samplesOf(item, seed) {
  const samples = [];
  const oracle = withWireRules(build(item.source));
  for (const sent of fc.sample(item.values, { seed, numRuns: valuesPerSchema })) {
    if (sent === absent || hasMisfit(sent) || item.canSend?.(sent) === false) continue;
    try {
      const seen = await z.parseAsync(oracle, sent);
      const back = hasReply(item) ? await z.encodeAsync(oracle, seen) : undefined;
      samples.push({ sent: item.toSend?.(sent) ?? sent, seen: await comparable(seen), back: await comparable(back) });
    } catch {}
  }
  return samples;
}

/** Generates and serves the cases. Those that the generator refuses are reported, and left out. */
async function serveAccepted(items, last, onRefusal) {
  const echo = (item) => async (ctx) => {
    last.seen = await comparable(ctx[inputOf(item)]);
    return hasReply(item) ? ctx.toOk(ctx[inputOf(item)]) : ctx.toNoContent();
  };
  const recordingFetch = async (url, init) => {
    const response = await fetch(url, init);
    Object.assign(last, { request: init.body, response: await response.clone().text() });
    return response;
  };
  const byName = (make) => Object.fromEntries(items.map((item) => [item.name, make(item)]));
  try {
    const spec = api({ title: "Agreement", version: "1", routes: byName(routeOf) });
    return { items, ...(await serve(spec, byName(echo), { client: { fetch: recordingFetch } })) };
  } catch (error) {
    const faultsOf = (item) => error.faults?.filter((fault) => fault.subject === item.name) ?? [];
    const accepted = items.filter((item) => faultsOf(item).length === 0);
    if (accepted.length === items.length) throw error;
    for (const item of items) if (!accepted.includes(item)) onRefusal(item, faultsOf(item));
    return serveAccepted(accepted, last, onRefusal);
  }
}

/** Compiles the SDK, with each value and each reply written out against its type. */
async function typeErrors(project, items) {
  const claims = items
    .flatMap((item) =>
      item.samples.flatMap(({ sent, back }) => [
        [item, `client.${item.name}({ ${inputOf(item)}: ${code(sent)} });`],
        ...(hasReply(item) ? [[item, `reply<Awaited<ReturnType<typeof client.${item.name}>>>(${code(back)});`]] : []),
      ]),
    )
    // In an object literal, TypeScript takes the type of this key from Object, not from an index signature.
    .filter(([, line]) => !line.includes('"constructor":'));
  const head = `import type { ApiClient } from "./generated/client/index.js"; export declare const client: ApiClient; export declare function reply<Body>(body: Body): void;`;
  const lines = claims.map(([, line]) =>
    line.replace(/[\u2028\u2029]/g, (end) => `\\u${end.charCodeAt(0).toString(16)}`),
  );
  project.write({ "calls.ts": [head, ...lines].join("\n") });
  return (await compile(project, { include: ["calls.ts"] })).map((error) => {
    const [item, line] = claims[/^calls\.ts\((\d+)/.exec(error)?.[1] - 2] ?? [];
    return [item, `${line ?? ""} ${error}`];
  });
}

function validatorsOf(document) {
  const ajv = new Ajv2020({ strict: false, validateSchema: false, logger: false, code: { optimize: false } });
  addFormats(ajv).addSchema(document, "openapi");
  return (name, part) => ajv.getSchema(`openapi#/paths/~1${name}/post/${part}/content/application~1json/schema`);
}

/** Puts all of `cases` in one project and gives their disagreements. `count` is told of each thing that was tried. */
export async function checkBatch(cases, seed, count = (_what) => {}) {
  const failures = [];
  const fail = (item, check, detail) => failures.push({ item, check, detail });
  const all = cases.map((item, index) => ({ ...item, name: `case${index}`, schema: build(item.source) }));
  const last = {};
  const { items, client, document, project, send, logs } = await serveAccepted(all, last, (item, faults) => {
    count("refused");
    const isFair = (fault) =>
      refusals.some(({ problem, source }) => problem.test(fault.problem) && source.test(item.source));
    for (const fault of faults) if (!isFair(fault)) fail(item, "generates", fault.problem);
  });
  for (const item of items) item.samples = await samplesOf(item, item.seed ?? seed);
  const compiling = typeErrors(project, items);
  const validator = validatorsOf(document);

  async function checkDocument(item, wire, index) {
    const accepts = validator(item.name, "requestBody");
    if (!accepts(wire)) fail(item, "document accepts the request", show(wire));
    if (hasReply(item) && !validator(item.name, "responses/200")(JSON.parse(last.response)))
      fail(item, "document accepts the response", last.response);
    for (const json of fc.sample(mutationsOf(wire), { seed: item.seed + index, numRuns: mutationsPerValue })) {
      last.seen = absent;
      const { status, text } = await send(`/${item.name}`, { json });
      const isAccepted = last.seen !== absent;
      count(isAccepted ? "mutations accepted" : "mutations rejected");
      if (isAccepted !== accepts(json) || (!isAccepted && status !== 400))
        fail(item, "document judges as the server does", `${show(json)} got ${status} ${text}`);
    }
  }

  for (const item of items) {
    count("schemas");
    for (const [index, { sent, seen, back }] of item.samples.entries()) {
      count("round trips");
      const differs = (check, actual, expected) => {
        if (!isDeepStrictEqual(actual, expected))
          fail(item, check, `sent ${show(sent)}, got ${show(actual)}, not ${show(expected)}`);
      };
      try {
        const reply = await client[item.name]({ [inputOf(item)]: sent });
        differs("reaches the handler", last.seen, seen);
        differs("comes back", await comparable(reply), back);
      } catch (error) {
        const cause = error.status === 500 ? logs.at(-1)?.err?.message : show(error.body?.errors);
        fail(item, "call succeeds", `sent ${show(sent)}: ${error.message} ${cause}`);
        continue;
      }
      if (item.place === "json") await checkDocument(item, JSON.parse(last.request), index);
    }
  }
  for (const [item, error] of await compiling) fail(item, "compiles", error);
  await stopApps();
  removeProjects();
  return failures;
}
