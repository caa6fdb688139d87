import { aligned, type Both, both, type Finding, finding, within } from "./change.js";
import { compareContent } from "./compare-content.js";
import { compareParameter } from "./compare-parameters.js";
import type { Comparison } from "./comparison.js";
import { type Members, withoutExtensions } from "./document.js";
import type { Route } from "./routes.js";

/** A client takes any error in its stride, and meets 304 only if it asks for it. */
const isSuccess = (status: string): boolean => /^[23]/.test(status) && status !== "304";

function compareResponse(comparison: Comparison, responses: Both<Members>): Finding[] {
  const { documents } = comparison;
  const headers = both(responses, (response, at) =>
    documents[at].entries(response.headers, "headers", (name) => name.toLowerCase()),
  );
  const ofHeaders = aligned(headers).flatMap(([name, old, now]) =>
    within(
      ` header ${name}`,
      old && now
        ? compareParameter(comparison, [old, now], "response")
        : [finding("response-header", !now, `The header is ${now ? "new" : "gone"}.`)],
    ),
  );
  const contents = both(responses, ({ content }, at) => documents[at].members(content, "content"));
  const [hadBody, hasBody] = both(contents, (content) => Object.keys(content).length > 0);
  const ofBody =
    hadBody === hasBody
      ? compareContent(comparison, contents, "response")
      : [finding("body", hadBody, `The body is ${hasBody ? "new" : "gone"}.`)];
  return [...ofHeaders, ...within(" body", ofBody)];
}

/** The entry that describes a status: its own, that of a range such as `4XX`, or the default. */
function entryFor(status: string, responses: ReadonlyMap<string, Members>): string | undefined {
  const takesDefault = status !== "304" && !(isSuccess(status) && [...responses.keys()].some(isSuccess));
  return [status, `${status[0]}xx`, ...(takesDefault ? ["default"] : [])].find((key) => responses.has(key));
}

export function compareResponses(comparison: Comparison, routes: Both<Route>): Finding[] {
  const [old, now] = both(routes, ({ label, operation }, at) => {
    const [document, what] = [comparison.documents[at], `the responses of ${label}`];
    return document.entries(withoutExtensions(document.members(operation.responses, what)), what, (key) =>
      key.toLowerCase(),
    );
  });
  const continued = new Set<string | undefined>();
  const findings = [...now].flatMap(([status, response]) => {
    const key = entryFor(status, old);
    const earlier = key === undefined ? undefined : old.get(key);
    continued.add(key);
    const added = finding("status", !earlier && isSuccess(status), `The status ${status} is new.`);
    return within(`response ${status}`, [
      ...(key === status ? [] : [added]),
      ...(earlier ? compareResponse(comparison, [earlier, response]) : []),
    ]);
  });
  const gone = [...old.keys()].filter((status) => !continued.has(status));
  return [
    ...gone.map((status) =>
      finding("status", isSuccess(status), `The status ${status} is gone.`, `response ${status}`),
    ),
    ...findings,
  ];
}
