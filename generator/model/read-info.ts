import type { ApiOptions } from "../../runtime/contract/api.js";
import type { FaultList, Owner } from "./fault-list.js";
import type { Model } from "./model.js";
import { contactRules, licenseRules, serverRules, soundOptions } from "./options.js";

/** What the API says of itself. These objects go into the document as they are, where an unknown key is invalid. */
export function readInfo(options: ApiOptions, owner: Owner, faults: FaultList): Pick<Model, "info" | "servers"> {
  const { title, version, description, license, contact } = options;
  const servers = (options.servers ?? []).map((server) => (typeof server === "string" ? { url: server } : server));
  for (const server of servers) soundOptions(server, serverRules, "a server", owner, faults);
  if (license) soundOptions(license, licenseRules, "license", owner, faults);
  if (contact) soundOptions(contact, contactRules, "contact", owner, faults);
  return {
    info: {
      title,
      version,
      ...(description && { description }),
      ...(license && { license }),
      ...(contact && { contact }),
    },
    servers,
  };
}
