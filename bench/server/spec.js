import { api, bearer, route } from "swytch/contract";
import { Claims, NewOrder, Order, otherSchema, Params, Query, Shipments } from "./schemas.js";

export const user = bearer("user", { claims: Claims });
const get = { method: "GET", params: Params, query: Query, responses: { 200: Order } };

export function specWith(others) {
  const other = (name) => [
    name,
    route({ method: "GET", path: `/${name}/{id}`, params: Params, responses: { 200: otherSchema(name) } }),
  ];
  const routes = {
    ...Object.fromEntries(Array.from({ length: others }, (_, at) => other(`other${at}`))),
    get: route({ ...get, path: "/orders/{id}" }),
    mine: route({ ...get, path: "/mine/{id}", auth: user }),
    add: route({ method: "POST", path: "/orders", body: NewOrder, responses: { 200: Order } }),
    shipments: route({ method: "GET", path: "/shipments", responses: { 200: Shipments } }),
  };
  return api({ title: "Orders", version: "1.0.0", routes });
}
