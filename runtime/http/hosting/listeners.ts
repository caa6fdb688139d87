import { once } from "node:events";
import { createServer, type RequestListener, type Server } from "node:http";
import type { AddressInfo } from "node:net";
import type { SecureContextOptions } from "node:tls";
import { httpFault } from "../errors.js";
import type { ListenAddress } from "./listen-urls.js";

export interface ListenOptions {
  /** The certificate and key for `https` URLs. */
  https?: SecureContextOptions;
}

export interface Listening {
  /** The first URL, with the port that was taken. */
  readonly url: string;
  readonly urls: readonly string[];
}

/** The sockets that an app listens on. */
export class Listeners {
  readonly #handle: RequestListener;
  #servers: Server[] = [];

  constructor(handle: RequestListener) {
    this.#handle = handle;
  }

  /** Opens all of `addresses`, or none. */
  async open(addresses: readonly ListenAddress[], options: ListenOptions): Promise<Listening> {
    const opened: Server[] = [];
    const urls: string[] = [];
    try {
      for (const address of addresses) {
        const server = this.#create(address, options);
        opened.push(server);
        urls.push(await listen(server, address));
      }
    } catch (error) {
      for (const server of opened) server.close();
      throw error;
    }
    this.#servers.push(...opened);
    return { url: urls[0] ?? "", urls };
  }

  #create({ secure }: ListenAddress, { https }: ListenOptions): Server {
    if (!secure) return createServer(this.#handle);
    if (!https)
      throw httpFault(
        "SWYTCH_OPTION_INVALID",
        "An https URL needs a certificate: listen(url, { https: { cert, key } })",
      );
    return process.getBuiltinModule("node:https").createServer(https, this.#handle);
  }

  /** Stops accepting, waits for `drain`, then closes the connections that are left. */
  async close(drain: () => Promise<void>): Promise<void> {
    const servers = this.#servers;
    this.#servers = [];
    const closed = servers.map((server) => new Promise((resolve) => server.close(resolve)));
    await drain();
    for (const server of servers) server.closeAllConnections();
    await Promise.all(closed);
  }
}

async function listen(server: Server, { secure, host, port }: ListenAddress): Promise<string> {
  const reachable = { "0.0.0.0": "127.0.0.1", "::": "::1" }[host] ?? host;
  const origin = `${secure ? "https" : "http"}://${reachable.includes(":") ? `[${reachable}]` : reachable}`;
  try {
    await once(server.listen(port, host), "listening");
  } catch (error) {
    throw httpFault(
      "SWYTCH_LISTEN_FAILED",
      `Cannot listen on ${origin}:${port} (${error instanceof Error ? error.message : error})`,
      error,
    );
  }
  // A server on a TCP port has an address object.
  return `${origin}:${(server.address() as AddressInfo).port}`;
}
