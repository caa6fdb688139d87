import { createServer } from "node:http";
import { OpenAPIHandler } from "@orpc/openapi/node";
import { os } from "@orpc/server";
import { Claims, NewOrder, Order, otherSchema, Params, Query, Shipments } from "../schemas.js";
import { verify } from "../verify.js";
import { addOrder, announce, findOrder, listShipments, otherRoutes } from "../work.js";

const get = (path) => os.route({ method: "GET", path });
const order = (path) => get(path).input(Params.extend(Query.shape)).output(Order);
const other = (name) =>
  get(`/${name}/{id}`)
    .input(Params)
    .output(otherSchema(name))
    .handler(({ input }) => ({ ...input, [name]: name }));
const find = ({ input }) => findOrder(input.id, input.limit);

const handler = new OpenAPIHandler({
  ...Object.fromEntries(otherRoutes.map((name) => [name, other(name)])),
  get: order("/orders/{id}").handler(find),
  mine: order("/mine/{id}").handler((call) => Claims.parse(verify(call.context.headers.authorization)) && find(call)),
  add: os
    .route({ method: "POST", path: "/orders" })
    .input(NewOrder)
    .output(Order)
    .handler(({ input }) => addOrder(input)),
  shipments: get("/shipments").output(Shipments).handler(listShipments),
});
const server = createServer((request, response) =>
  handler.handle(request, response, { context: { headers: request.headers } }),
);
server.listen(0, "127.0.0.1", () => announce(server.address().port));
