import express from "express";
import { middleware } from "../middleware.js";
import { Claims, NewOrder, Order, otherSchema, Params, Query, Shipments } from "../schemas.js";
import { verify } from "../verify.js";
import { addOrder, announce, findOrder, listShipments, otherRoutes } from "../work.js";

// No other contender hashes its responses.
const app = express().disable("etag").disable("x-powered-by");
for (const each of await middleware()) app.use(each);
// Express tries its routes in order, so the measured ones stand in the middle.
const addOthers = (names) => {
  for (const name of names) {
    const schema = otherSchema(name);
    app.get(`/${name}/:id`, (request, response) =>
      response.json(schema.parse({ ...Params.parse(request.params), [name]: name })),
    );
  }
};
addOthers(otherRoutes.slice(0, 50));
const find = (request, response) =>
  response.json(Order.parse(findOrder(Params.parse(request.params).id, Query.parse(request.query).limit)));
app.get("/orders/:id", find);
app.get(
  "/mine/:id",
  (request, response) => Claims.parse(verify(request.headers.authorization)) && find(request, response),
);
app.post("/orders", express.json(), (request, response) =>
  response.json(Order.parse(addOrder(NewOrder.parse(request.body)))),
);
app.get("/shipments", (_request, response) => response.json(Shipments.parse(listShipments())));
addOthers(otherRoutes.slice(50));
app.use((_error, _request, response, _next) => response.sendStatus(400));
const server = app.listen(0, "127.0.0.1", () => announce(server.address().port));
