import { serve } from "@hono/node-server";
import { zValidator } from "@hono/zod-validator";
import { Hono } from "hono";
import { Claims, NewOrder, Order, otherSchema, Params, Query, Shipments } from "../schemas.js";
import { verify } from "../verify.js";
import { addOrder, announce, findOrder, listShipments, otherRoutes } from "../work.js";

const app = new Hono().onError((_error, c) => c.body(null, 400));
const [params, query] = [zValidator("param", Params), zValidator("query", Query)];
for (const name of otherRoutes) {
  const schema = otherSchema(name);
  app.get(`/${name}/:id`, params, (c) => c.json(schema.parse({ id: c.req.valid("param").id, [name]: name })));
}
const find = (c) => c.json(Order.parse(findOrder(c.req.valid("param").id, c.req.valid("query").limit)));
app.get("/orders/:id", params, query, find);
app.get("/mine/:id", params, query, (c) => Claims.parse(verify(c.req.header("authorization"))) && find(c));
app.post("/orders", zValidator("json", NewOrder), (c) => c.json(Order.parse(addOrder(c.req.valid("json")))));
app.get("/shipments", (c) => c.json(Shipments.parse(listShipments())));
serve({ fetch: app.fetch, port: 0, hostname: "127.0.0.1" }, ({ port }) => announce(port));
