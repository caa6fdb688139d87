import { z } from "zod";

const ready = process.env.COMPILE ? z.compile : (schema) => schema;
const Item = z.object({
  sku: z.string().min(1),
  name: z.string().max(200),
  quantity: z.int().min(1),
  price: z.number().min(0),
});
const fields = {
  customer: z.object({ id: z.int(), name: z.string().min(1) }),
  note: z.string(),
  items: z.array(Item).min(1),
};

export const Params = ready(z.object({ id: z.coerce.number().int() }));
export const Query = ready(z.object({ limit: z.coerce.number().int().min(1).max(100).default(20) }));
export const NewOrder = ready(z.object(fields));
export const Order = ready(z.object({ id: z.int(), status: z.enum(["open", "paid"]), limit: z.int(), ...fields }));
export const Shipments = ready(z.array(z.object({ id: z.int(), carrier: z.string(), sentAt: z.date() })));
export const Claims = ready(z.object({ sub: z.string() }));
export const otherSchema = (name) => z.object({ id: z.int(), [name]: z.string() });
