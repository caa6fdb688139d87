import { aligned, type Both, both, type Change, type Finding, finding, missingFrom, within } from "./change.js";
import { compareAuth } from "./compare-auth.js";
import { compareContent } from "./compare-content.js";
import { compareParameters } from "./compare-parameters.js";
import { compareResponses } from "./compare-responses.js";
import { Comparison } from "./comparison.js";
import { canonical, type Document, type Members } from "./document.js";
import { type Route, routesOf } from "./routes.js";
import { compareDeprecated, compareRequired } from "./schemas/fields.js";

function compareBodies(comparison: Comparison, routes: Both<Route>): Finding[] {
  const [old, now] = both(routes, ({ label, operation: { requestBody } }, at) =>
    requestBody === undefined ? undefined : comparison.documents[at].resolve(requestBody, `the body of ${label}`),
  );
  if (!now) return old ? [finding("body", false, "The body is gone, and is ignored if sent.")] : [];
  const required = now.required === true;
  if (!old) return [finding("body", required, `The body is new and ${required ? "required" : "optional"}.`)];
  return [
    ...compareRequired([old.required === true, required], "request"),
    ...compareContent(comparison, [old.content, now.content], "request"),
  ];
}

function comparePagination({ documents }: Comparison, operations: Both<Members>): Finding[] {
  const pagings = both(operations, (operation, at) => documents[at].members(operation["x-pagination"], "x-pagination"));
  const [old, now] = both(pagings, (paging) => new Map(Object.entries(paging)));
  if (old.size === 0 && now.size === 0) return [];
  if (old.size === 0 || now.size === 0)
    return [finding("pagination", now.size === 0, `It is ${now.size > 0 ? "now" : "no longer"} paginated.`)];
  return aligned([old, now])
    .filter(([, was, is]) => canonical(was) !== canonical(is))
    .map(([key, was, is]) =>
      finding(
        "pagination",
        key !== "total" || was !== undefined,
        `The paging's ${key} went from ${was ?? "none"} to ${is ?? "none"}.`,
      ),
    );
}

function compareRoutes(comparison: Comparison, routes: Both<Route>): Finding[] {
  const operations = both(routes, ({ operation }) => operation);
  const [oldId, newId] = both(operations, ({ operationId }) => operationId ?? "none");
  const [wasIdempotent, isIdempotent] = both(operations, (operation) => Boolean(operation["x-idempotent"]));
  const renamed = `The operationId went from ${oldId} to ${newId}. Code that moves to a new SDK may need the new name.`;
  const idempotency = `It ${isIdempotent ? "now" : "no longer"} honours Idempotency-Key.`;
  return [
    ...(oldId === newId ? [] : [finding("operation-id", false, renamed)]),
    ...compareDeprecated(both(operations, ({ deprecated }) => deprecated === true)),
    ...(wasIdempotent === isIdempotent ? [] : [finding("idempotency", wasIdempotent, idempotency)]),
    ...comparePagination(comparison, operations),
    ...compareAuth(comparison.documents, routes),
    ...compareParameters(comparison, routes),
    ...within("request body", compareBodies(comparison, routes)),
    ...compareResponses(comparison, routes),
  ];
}

function compareServers(documents: Both<Document>): Finding[] {
  const [old, now] = both(documents, (document) =>
    document
      .list(document.root.servers, "servers")
      .map((server) => String(document.members(server, "a server").url).replace(/\/+$/, ""))
      // "/" is what a document says when it names no server.
      .filter((url) => url !== ""),
  );
  return [
    ...missingFrom(now, old).map((url) => finding("server", true, `The server ${url} is gone.`)),
    ...missingFrom(old, now).map((url) => finding("server", false, `The server ${url} is new.`)),
  ];
}

/** Routes of one pattern can differ by their constraints, and then only their labels tell them apart. */
function keyedRoutes(documents: Both<Document>): Both<Map<string, Route>> {
  const routes = both(documents, routesOf);
  const ambiguous = new Set<string>();
  for (const own of routes) {
    const seen = new Set<string>();
    for (const { pattern } of own) (seen.has(pattern) ? ambiguous : seen).add(pattern);
  }
  return both(
    routes,
    (own) => new Map(own.map((route) => [ambiguous.has(route.pattern) ? route.label : route.pattern, route])),
  );
}

/** Every change from the old document to the new one, in the order of the old one's routes. */
export function compareDocuments(old: Document, now: Document): Change[] {
  const comparison = new Comparison([old, now]);
  const changes = (operation: string | null, findings: Finding[]): Change[] =>
    findings.map(({ rule, breaking, place, message }) => ({ rule, breaking, operation, place, message }));
  return [
    ...changes(null, compareServers([old, now])),
    ...aligned(keyedRoutes([old, now])).flatMap(([, was, is]) =>
      changes(
        (is ?? was)?.label ?? null,
        was && is
          ? compareRoutes(comparison, [was, is])
          : [finding("route", !is, `The route is ${is ? "new" : "gone"}.`)],
      ),
    ),
  ];
}
