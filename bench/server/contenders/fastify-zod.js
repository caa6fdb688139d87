import Fastify from "fastify";
import { serializerCompiler, validatorCompiler } from "fastify-type-provider-zod";
import { Claims, NewOrder, Order, otherSchema, Params, Query, Shipments } from "../schemas.js";
import { verify } from "../verify.js";
import { addOrder, announce, findOrder, listShipments, otherRoutes } from "../work.js";

// The provider's serializer calls `encode`, which would bypass the compilation.
const parsingSerializer =
  ({ schema }) =>
  (value) =>
    JSON.stringify(schema.parse(value));

const app = Fastify();
app.setValidatorCompiler(validatorCompiler);
app.setSerializerCompiler(process.env.COMPILE ? parsingSerializer : serializerCompiler);
for (const name of otherRoutes) {
  const schema = { params: Params, response: { 200: otherSchema(name) } };
  app.get(`/${name}/:id`, { schema }, (request) => ({ id: request.params.id, [name]: name }));
}
const get = { schema: { params: Params, querystring: Query, response: { 200: Order } } };
const find = (request) => findOrder(request.params.id, request.query.limit);
app.get("/orders/:id", get, find);
app.get("/mine/:id", get, (request) => Claims.parse(verify(request.headers.authorization)) && find(request));
app.post("/orders", { schema: { body: NewOrder, response: { 200: Order } } }, (request) => addOrder(request.body));
app.get("/shipments", { schema: { response: { 200: Shipments } } }, listShipments);
announce(new URL(await app.listen({ port: 0, host: "127.0.0.1" })).port);
