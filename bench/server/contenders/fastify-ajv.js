// Fastify's serializer strips a response but does not check it. With CHECK_OUTPUT, Ajv checks it first.
import Fastify from "fastify";
import { verify } from "../verify.js";
import { addOrder, announce, findOrder, listShipments, otherRoutes } from "../work.js";

const object = (properties) => ({ type: "object", properties, required: Object.keys(properties) });
const [integer, string] = [{ type: "integer" }, { type: "string" }];
const Item = object({
  sku: { ...string, minLength: 1 },
  name: { ...string, maxLength: 200 },
  quantity: { ...integer, minimum: 1 },
  price: { type: "number", minimum: 0 },
});
const fields = {
  customer: object({ id: integer, name: { ...string, minLength: 1 } }),
  note: string,
  items: { type: "array", items: Item, minItems: 1 },
};
const Order = object({ id: integer, status: { ...string, enum: ["open", "paid"] }, limit: integer, ...fields });
const shipments = (sentAt) => ({ type: "array", items: object({ id: integer, carrier: string, sentAt }) });
const params = object({ id: integer });
const querystring = { type: "object", properties: { limit: { ...integer, minimum: 1, maximum: 100, default: 20 } } };

const ajv = process.env.CHECK_OUTPUT && new (await import("ajv")).Ajv();
function checker(schema) {
  const accepts = ajv?.compile(schema);
  return (value) => {
    if (accepts && !accepts(value)) throw new Error("The response is not valid");
    return value;
  };
}
const [checkOrder, checkShipments, checkClaims] = [Order, shipments({ type: "object" }), object({ sub: string })].map(
  checker,
);

const app = Fastify();
for (const name of otherRoutes) {
  const schema = { params, response: { 200: object({ id: integer, [name]: string }) } };
  app.get(`/${name}/:id`, { schema }, (request) => ({ id: request.params.id, [name]: name }));
}
const get = { schema: { params, querystring, response: { 200: Order } } };
const find = (request) => checkOrder(findOrder(request.params.id, request.query.limit));
app.get("/orders/:id", get, find);
app.get("/mine/:id", get, (request) => checkClaims(verify(request.headers.authorization)) && find(request));
app.post("/orders", { schema: { body: object(fields), response: { 200: Order } } }, (request) =>
  checkOrder(addOrder(request.body)),
);
app.get("/shipments", { schema: { response: { 200: shipments({ ...string, format: "date-time" }) } } }, () =>
  checkShipments(listShipments()),
);
announce(new URL(await app.listen({ port: 0, host: "127.0.0.1" })).port);
