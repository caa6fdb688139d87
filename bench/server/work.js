// What every contender's handlers do. The rows have fields that must not be sent.
import { createSecretKey } from "node:crypto";

export const secret = "a secret for the benchmark alone.";
export const key = createSecretKey(Buffer.from(secret));
export const otherRoutes = Array.from({ length: Number(process.env.ROUTES ?? 100) }, (_, at) => `other${at}`);

const item = (at) => ({
  sku: `SKU-${1000 + at}`,
  name: `A fine product, number ${at}`,
  quantity: at + 1,
  price: 9.99 + at,
});
const items = Array.from({ length: 10 }, (_, at) => item(at));
export const newOrder = { customer: { id: 7, name: "Ada Lovelace" }, note: "Leave it at the door", items };

const hidden = process.env.NOTHING_HIDDEN ? {} : { margin: 0.4 };
const stored = { ...newOrder, items: items.map((each) => ({ ...each, ...hidden })), ...hidden };
const shipments = Array.from({ length: 1000 }, (_, id) => ({
  id,
  carrier: `Carrier ${id % 7}`,
  sentAt: new Date(1772359200000 + id * 3_600_007),
  ...hidden,
}));

export const findOrder = (id, limit) => ({ id, status: "paid", limit, ...stored });
export const addOrder = (order) => ({ id: 1, status: "open", limit: 10, ...order, ...hidden });
export const listShipments = () => shipments;

export const announce = (port) => console.log(port);
