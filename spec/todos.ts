import { actor, binary, events, group, Problem, response, route, text } from "swytch/contract";
import { z } from "zod";
import { user } from "./accounts.js";

const line = z
  .string()
  .min(1)
  .regex(/^\P{Cc}*$/u, "Control characters are not allowed");

export const Todo = z
  .object({
    id: z.int(),
    title: line.max(200).meta({ examples: ["Water the plants"] }),
    done: z.boolean().default(false),
    due: z.date().nullable().default(null).describe("When it should be done."),
    tag: line
      .max(30)
      .meta({ examples: ["home"] })
      .nullable()
      .default(null),
  })
  .meta({ id: "Todo", description: "Something to do." });

const NewTodo = Todo.omit({ id: true }).meta({ id: "NewTodo" });

// A default would reset each field that a change leaves out, so these are plain optionals.
const TodoChanges = z
  .object({
    title: Todo.shape.title,
    done: z.boolean(),
    due: z.date().nullable(),
    tag: Todo.shape.tag.unwrap(),
  })
  .partial()
  .meta({ id: "TodoChanges" });

const params = z.object({ id: z.int().positive() });

export const todos = group(
  { prefix: "/todos", auth: user, description: "Keep a list of things to do." },
  {
    list: route({
      method: "GET",
      path: "",
      summary: "List todos, oldest first",
      query: z.object({
        done: z.boolean().optional(),
        tag: z.array(line).optional().describe("Keeps the todos that have one of these tags."),
        limit: z.int().min(1).max(100).default(20),
        offset: z.int().min(0).default(0),
      }),
      pagination: { offset: "offset", items: "items", total: "total" },
      responses: { 200: z.object({ items: z.array(Todo), total: z.int() }).meta({ id: "TodoPage" }) },
    }),
    create: route({
      method: "POST",
      path: "",
      summary: "Add a todo",
      body: NewTodo,
      idempotent: true,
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
    watch: route({
      method: "GET",
      path: "/changes",
      summary: "Follow changes as they happen",
      responses: { 200: events({ changed: Todo, deleted: z.object({ id: z.int() }) }) },
    }),
    import: route({
      method: "POST",
      path: "/import",
      summary: "Add a todo for each line of a text, in the background",
      body: text(),
      responses: { 202: null },
    }),
    export: route({
      method: "GET",
      path: "/export",
      summary: "Download the list",
      responses: { 200: binary("text/markdown") },
    }),
  },
);

export const importer = actor({
  description: "Adds long lists of todos, so that no request waits for them.",
  messages: { addAll: { payload: z.object({ owner: z.string(), titles: z.array(Todo.shape.title) }) } },
  instances: { min: 1, max: 4 },
  mailbox: 100,
});
