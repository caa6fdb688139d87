import { api, bearer, events, group, Problem, route } from "swytch/contract";
import { z } from "zod";

export const user = bearer("user", { claims: z.object({ sub: z.string() }) });

export const Todo = z
  .object({ id: z.int(), title: z.string().min(1), done: z.boolean().default(false), due: z.date().nullable() })
  .meta({ id: "Todo" });

export const todos = group(
  { prefix: "/todos", auth: user },
  {
    get: route({
      method: "GET",
      path: "/{id}",
      params: z.object({ id: z.int() }),
      responses: { 200: Todo, 404: Problem },
    }),
    create: route({ method: "POST", path: "", body: Todo.omit({ id: true }), responses: { 201: Todo } }),
    clear: route({ method: "DELETE", path: "", auth: user.require({ roles: ["admin"] }), responses: { 204: null } }),
    watch: route({ method: "GET", path: "/changes", responses: { 200: events({ changed: Todo }) } }),
  },
);

export default api({ title: "Todos", version: "1.0.0", routes: { todos } });
