import { type Both, both, type Finding, finding, missingFrom } from "./change.js";
import { canonical, type Document, type Members } from "./document.js";
import type { Route } from "./routes.js";

interface Credential {
  readonly scheme: string;
  /** How it travels, in words. */
  readonly form: string;
  readonly roles: readonly string[];
  /** Whether the other document has a scheme of this name too. */
  readonly isInBoth: boolean;
}

/** A way in: credentials that are all needed. With none, it is open to anyone. */
type Way = readonly Credential[];

function formOf({ type, scheme, name, in: location, description, flows, openIdConnectUrl }: Members): string {
  if (type === "http") return String(scheme).toLowerCase();
  if (type !== "apiKey") {
    const urls = [...(canonical(flows ?? {}).match(/(?<=Url":")[^"]*/g) ?? []), openIdConnectUrl];
    return [type, ...new Set(urls)].filter(Boolean).join(" ");
  }
  // The document can give a bearer token's own prefix only in its description.
  const prefix = /Send `(\S+) <token>`\.$/.exec(String(description))?.[1]?.toLowerCase();
  return `${location} ${location === "header" ? String(name).toLowerCase() : name}${prefix ? ` with prefix ${prefix}` : ""}`;
}

const schemesOf = (document: Document): Members =>
  document.members(document.members(document.root.components, "components").securitySchemes, "securitySchemes");

function waysOf({ operation, label }: Route, document: Document, other: Document): Way[] {
  const [schemes, what] = [schemesOf(document), `the security of ${label}`];
  const ways = document.list(operation.security ?? document.root.security, what).map((requirement) =>
    Object.entries(document.members(requirement, what)).map(([scheme, roles]) => {
      if (!Object.hasOwn(schemes, scheme)) document.refuse(`${label} uses the scheme ${scheme}, which is not declared`);
      return {
        scheme,
        form: formOf(document.resolve(schemes[scheme], `the scheme ${scheme}`)),
        roles: document.list(roles, what).map(String).sort(),
        isInBoth: Object.hasOwn(schemesOf(other), scheme),
      };
    }),
  );
  return ways.length > 0 ? ways : [[]];
}

/** Two bearer schemes look alike but take different tokens. So another name is a rename only if it replaces the old. */
const isSameScheme = (a: Credential, b: Credential): boolean =>
  a.form === b.form && (a.scheme === b.scheme || !(a.isInBoth || b.isInBoth));

const hasRoles = (held: Credential, needed: Credential): boolean =>
  isSameScheme(held, needed) && missingFrom(held.roles, needed.roles).length === 0;

const letsAllIn = ([old, now]: Both<Way[]>, serves: (held: Credential, needed: Credential) => boolean): boolean =>
  old.every((held) => now.some((way) => way.every((needed) => held.some((own) => serves(own, needed)))));

function wording(ways: readonly Way[], word: (credential: Credential) => string): string {
  const texts = ways.map((way) => way.map(word).sort().join(" and ") || "no credential");
  return [...new Set(texts)].sort().join(" or ");
}

function compareWays(ways: Both<Way[]>): Finding[] {
  const [was, is] = both(ways, (own) => wording(own, ({ scheme, form }) => `${scheme} (${form})`));
  const keepsSchemes = letsAllIn(ways, isSameScheme);
  const ofSchemes = was === is ? [] : [finding("auth", !keepsSchemes, `It took ${was}, and now takes ${is}.`)];
  const [had, has] = both(ways, (own) =>
    wording(
      own,
      ({ scheme, roles }) => `${scheme} with ${roles.length > 0 ? `the role ${roles.join(" and ")}` : "any role"}`,
    ),
  );
  const namesRoles = ways.flat(2).some(({ roles }) => roles.length > 0);
  if (had === has || !namesRoles || !keepsSchemes) return ofSchemes;
  return [...ofSchemes, finding("auth-role", !letsAllIn(ways, hasRoles), `It needed ${had}, and now needs ${has}.`)];
}

export function compareAuth([old, now]: Both<Document>, routes: Both<Route>): Finding[] {
  const findings = compareWays([waysOf(routes[0], old, now), waysOf(routes[1], now, old)]);
  const [was, is] = both(routes, ({ operation }) => operation["x-policy"]);
  if (canonical(was) === canonical(is)) return findings;
  const change = was === undefined ? `${is} is new` : is === undefined ? `${was} is gone` : `went from ${was} to ${is}`;
  return [...findings, finding("auth-policy", is !== undefined, `The policy ${change}.`)];
}
