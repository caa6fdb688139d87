import { IncomingMessage, type RequestListener, ServerResponse } from "node:http";
import type { Socket } from "node:net";
import type { Duplex } from "node:stream";

export type UpgradeListener = (request: IncomingMessage, socket: Duplex, head: Buffer) => void;

/** For each request that may become a WebSocket, the bytes that came after its head. */
export const upgradeHeads = new WeakMap<IncomingMessage, Buffer>();

/** Gives an upgrade a response of its own, so that it goes through middleware, routes and guards like any request. */
export function upgradeListener(handle: RequestListener): UpgradeListener {
  return (request, duplex, head) => {
    // A server's connections are sockets, unless it was handed something else.
    const socket = duplex as Socket;
    socket.on("error", () => socket.destroy());
    const response = new ServerResponse(request);
    response.shouldKeepAlive = false;
    try {
      response.assignSocket(socket);
    } catch {
      // It came in a pipeline, behind a request that is not answered yet.
      return void socket.destroy();
    }
    response.once("finish", () => socket.destroySoon());
    // The server has let go of the socket, so it does neither of these any more.
    socket.on("drain", () => response.emit("drain"));
    socket.once("end", () => response.statusCode === 101 || socket.destroySoon());
    upgradeHeads.set(request, head);
    handle(request, response);
  };
}

/**
 * Once a server listens for upgrades, Node reads no body of any request that offers one, as Java's client does for
 * HTTP/2. This has it treat all but WebSocket offers as plain requests.
 */
export class WebSocketAwareRequest extends IncomingMessage {
  declare isOffering: boolean;

  get upgrade(): boolean {
    return this.isOffering && (this.method === "CONNECT" || this.headers.upgrade?.toLowerCase() === "websocket");
  }

  set upgrade(isOffering: boolean) {
    this.isOffering = isOffering;
  }
}
