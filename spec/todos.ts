import { binary, events, group, Problem, response, route, text } from "swytch/contract";
import { z } from "zod";

export const Todo = z
  .object({
    id: z.int(),
    title: z
      .string()
      .min(1)
      .max(200)
      .meta({ examples: ["Water the plants"] }),
    done: z.boolean().default(false),
    due: z.date().nullable().default(null).describe("When it should be done."),
    tags: z.array(z.string().min(1).max(30)).max(10).default([]),
  })
  .meta({ id: "Todo", description: "Something to do." });

const NewTodo = Todo.omit({ id: true }).meta({ id: "NewTodo" });

// A default would reset each field that a change leaves out, so these are plain optionals.
const TodoChanges = z
  .object({
    title: Todo.shape.title,
    done: z.boolean(),
    due: z.date().nullable(),
    tags: Todo.shape.tags.unwrap(),
  })
  .partial()
  .meta({ id: "TodoChanges" });

const params = z.object({ id: z.int().positive() });

export const todos = group(
  { prefix: "/todos", description: "Keep a list of things to do." },
  {
    list: route({
      method: "GET",
      path: "",
      summary: "List todos, oldest first",
      query: z.object({
        done: z.boolean().optional(),
        tag: z.array(z.string()).optional().describe("Keeps the todos that have all of these tags."),
        limit: z.int().min(1).max(100).default(20),
        offset: z.int().min(0).default(0),
      }),
      responses: { 200: z.object({ items: z.array(Todo), total: z.int() }).meta({ id: "TodoPage" }) },
    }),
    create: route({
      method: "POST",
      path: "",
      summary: "Add a todo",
      body: NewTodo,
      responses: { 201: response({ body: Todo, headers: z.object({ location: z.string() }) }) },
    }),
    get: route({ method: "GET", path: "/{id}", summary: "Get a todo", params, responses: { 200: Todo, 404: Problem } }),
    update: route({
      method: "PATCH",
      path: "/{id}",
      summary: "Change a todo",
      params,
      body: TodoChanges,
      responses: { 200: Todo, 404: Problem },
    }),
    delete: route({
      method: "DELETE",
      path: "/{id}",
      summary: "Delete a todo",
      params,
      responses: { 204: null, 404: Problem },
    }),
    clear: route({ method: "DELETE", path: "", summary: "Delete every todo", responses: { 204: null } }),
    watch: route({
      method: "GET",
      path: "/changes",
      summary: "Follow changes as they happen",
      responses: { 200: events({ changed: Todo, deleted: z.object({ id: z.int() }) }) },
    }),
    import: route({
      method: "POST",
      path: "/import",
      summary: "Add a todo for each line of a text",
      body: text(),
      responses: { 201: z.array(Todo) },
    }),
    export: route({
      method: "GET",
      path: "/export",
      summary: "Download the list",
      responses: { 200: binary("text/markdown") },
    }),
  },
);
