import type { Api } from "../../runtime/contract/api.js";
import { type Auth, type Requirement, requirementOf, type Scheme } from "../../runtime/contract/auth.js";
import type { Members } from "../../runtime/contract/group.js";
import type { Policies } from "../../runtime/contract/policies.js";

function credentialOnly(auth: Scheme | Requirement): Requirement {
  const { scheme, allowsAnonymous } = requirementOf(auth);
  return { kind: "requirement", scheme: { ...scheme, claims: undefined }, allowsAnonymous, roles: [] };
}

function lenientOptions<Options extends { auth?: Auth | undefined; policies?: Policies }>(options: Options): Options {
  const copy = { ...options, ...(options.auth && { auth: credentialOnly(options.auth) }) };
  delete copy.policies;
  return copy;
}

function lenientMembers(members: Members): Members {
  return Object.fromEntries(
    Object.entries(members).map(([key, member]) => [
      key,
      member.kind === "route"
        ? { ...member, options: lenientOptions(member.options) }
        : { ...member, options: lenientOptions(member.options), routes: lenientMembers(member.routes) },
    ]),
  );
}

/** A copy of `spec` without what only the real app can supply: claims, roles and every kind of policy. */
export function lenientSpec(spec: Api): Api {
  const routes = lenientMembers(spec.routes);
  return { ...spec, options: { ...lenientOptions(spec.options), routes }, routes };
}
