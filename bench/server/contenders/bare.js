// node:http with no router. With COMPILE it validates by hand, and without it not at all.
import { createServer } from "node:http";
import { verify } from "../verify.js";
import { addOrder, announce, findOrder, listShipments } from "../work.js";

const schemas = process.env.COMPILE && (await import("../schemas.js"));
const check = (name, value) => (schemas ? schemas[name].parse(value) : value);

function send(response, name, value) {
  const text = JSON.stringify(check(name, value));
  response.writeHead(200, {
    "content-type": "application/json; charset=utf-8",
    "content-length": Buffer.byteLength(text),
  });
  response.end(text);
}

function refuse(response) {
  response.statusCode = 400;
  response.end();
}

const server = createServer((request, response) => {
  const attempt = (answer) => {
    try {
      answer();
    } catch {
      refuse(response);
    }
  };
  if (request.method === "POST") {
    const chunks = [];
    request.on("data", (chunk) => chunks.push(chunk));
    request.on("end", () =>
      attempt(() => send(response, "Order", addOrder(check("NewOrder", JSON.parse(Buffer.concat(chunks)))))),
    );
    return;
  }
  attempt(() => {
    if (request.url === "/shipments") return send(response, "Shipments", listShipments());
    const [, kind, id, limit] = /^\/(\w+)\/(\w+)\?limit=(\w+)$/.exec(request.url);
    if (kind === "mine") check("Claims", verify(request.headers.authorization));
    send(
      response,
      "Order",
      findOrder(check("Params", { id: Number(id) }).id, check("Query", { limit: Number(limit) }).limit),
    );
  });
});
server.listen(0, "127.0.0.1", () => announce(server.address().port));
